// Step 2: what each column and each word was read as, with a list to change it.

import { app, edit } from "../app.js";
import { alertOf, button, choice, errorAt, heading, next } from "../controls.js";
import { h } from "../dom.js";
import { columnName, plain, whole } from "../words.js";
import { KINDS, leftovers, readingOptions, unplaced } from "./files.js";

const UNITS = [
  [/_m$/, ["m", "cm", "km", "ft"]], [/_m2$/, ["m2", "ha", "km2"]], [/_km2$/, ["km2", "ha", "m2", "mi2"]],
  [/_m3s$/, ["m3/s", "l/s", "cfs"]], [/_mwh$/, ["MWh", "kWh", "GWh"]],
  [/^pass_(?!.*_(min|max)$)/, ["fraction", "%"]], [/^slope$/, ["fraction", "%", "m/km", "degrees"]],
];

export function columnsStep(state) {
  const first = ({ section }) => (section === "barriers" ? 0 : 1);
  const layers = app.layers.filter(({ roles }) => roles).sort((a, b) => first(a) - first(b));
  return [
    heading("Check the columns", "This is what Upriver understood. Change what is wrong; no column is needed but a table's coordinates."),
    unplaced(state),
    app.layers.filter(({ roles, error }) => !roles && error).map(({ error }) => alertOf(error)),
    layers.map((layer) => card(layer, state)),
    leftovers(state),
    next("Go to the map", "questions", Boolean(state.results) || /budget/.test(state.problem)),
  ];
}

function card(layer, state) {
  const { section, number, name, preview, error } = layer;
  return h("section", { class: "card", key: `${section} ${number}`, "aria-label": name },
    h("h3", {}, `${KINDS[section][0]}: ${name}`),
    alertOf(error),
    /has no coordinates/.test(error) && h("p", {}, h("b", {}, "Find the two columns of coordinates below, and choose X and Y for them.")),
    error && readingOptions(layer),
    preview?.columns.length === 0 && h("p", {}, "It has shapes and no columns, which is enough."),
    preview?.columns.length > 0 && h("table", { class: "columns" },
      h("thead", {}, h("tr", {}, ["Your column", "Some of its values", "Read as", ""].map((text) => h("th", { scope: "col" }, text)))),
      h("tbody", {}, preview.columns.map((column) => rows(layer, column, state)))),
  );
}

function rolesOf({ section, roles, preview }, state) {
  const shape = preview.has_geometry || section === "counts" ? [] : section === "rivers" ? ["wkt"] : ["x", "y", "wkt"];
  const species = section === "barriers" && state.tables?.species.length > 1 ? state.tables.species : [];
  const own = species.flatMap(({ label }) => ["up", "smolt", "kelt"].map((way) => `pass_${way}_${label}`));
  const isEnd = (role) => /_(min|max)$/.test(role);
  return [...shape, ...roles.filter((role) => !isEnd(role)), ...own, ...roles.filter(isEnd)];
}

function rows(layer, column, state) {
  const { section, number } = layer;
  const { heading: name, samples, roles: was, in_doubt: inDoubt, words } = column;
  const [place, role] = [`${section} ${number} column ${name}`, was[0] ?? ""];
  const map = (chosen) => ["column", { section, number, heading: name, role: chosen, was }];
  const roles = [...new Set([...rolesOf(layer, state), ...was])].map((one) => [one, columnName(one)]);
  const units = section !== "counts" && UNITS.find(([pattern]) => pattern.test(role))?.[1];
  const setUnit = (unit) => ["unit", { section, number, role, unit }];
  return [
    h("tr", { key: name, class: role ? "read" : "unread" },
      h("th", { scope: "row" }, name),
      h("td", { class: "samples" }, samples.length ? samples.map((text) => h("span", {}, text)) : "(empty)"),
      h("td", {},
        choice(place, [["", "Not read"], ...roles], role, map, { "aria-label": `Read ${name} as` }),
        was.length > 1 && h("small", {}, `Also: ${was.slice(1).map(columnName).join(", ")}`),
        errorAt(place)),
      h("td", {},
        units && choice(`${place} unit`, [["", "Usual unit"], ...units.map((unit) => [unit, unit])], layer.units[role], setUnit, { "aria-label": `Unit of ${name}` }),
        inDoubt && h("span", { class: "doubt" }, h("span", { class: "tag" }, "A guess"), button("Confirm", () => edit(place, ...map(role)), { class: "link", "aria-label": `Confirm ${name}` }))),
    ),
    words.map(({ text, count, meaning }) => {
      const options = [["", "Not understood"], ...column.meanings.map((one) => [one, plain(one)])].slice(meaning ? 1 : 0);
      const mean = (chosen) => ["word", { number, heading: name, word: text, meaning: chosen }];
      return h("tr", { key: `${name}\t${text}`, class: "word" },
        h("td"),
        h("td", {}, `“${text}” `, h("small", {}, `× ${whole(count)}`)),
        h("td", {}, choice(`${place}\t${text}`, options, meaning, mean, { "aria-label": `Meaning of ${text} under ${name}`, class: !meaning && "unknown" }), errorAt(`${place}\t${text}`)),
        h("td"));
    }),
  ];
}
