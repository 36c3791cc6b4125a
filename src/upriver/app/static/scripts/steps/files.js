// Step 1: the study's files, each kind with a box to drop them on.

import { upload } from "../api.js";
import { app, change, edit, editTyped } from "../app.js";
import { alertOf, button, choice, errorAt, field, heading, labelled, next } from "../controls.js";
import { h } from "../dom.js";
import { counted } from "../words.js";
import { settled } from "./questions.js";

export const KINDS = {
  rivers: ["Rivers", "Centre lines: a shapefile (all its parts, or zipped), GeoPackage or GeoJSON."],
  barriers: ["Barriers", "Dams, weirs and culverts: a GIS layer, or an Excel or CSV table with coordinates."],
  outlets: ["River mouths", "Points. You can also click the mouth on the map."],
  lakes: ["Lakes", "Polygons, which carry fish but rear no fry."],
  dem: ["Heights", "A GeoTIFF, for slopes and the direction of flow."],
  sites: ["Electrofishing", "Catches by site and pass."],
  counts: ["Counts of fish", "Smolts, adults or redds by year."],
};
const ENCODINGS = [["", "Find out"], ["utf-8", "UTF-8"], ["cp1252", "Western European"], ["cp1250", "Central European"], ["cp1257", "Baltic"], ["cp850", "DOS"]];
const reading = new Set();

export function filesStep(state) {
  const [rivers, barriers, ...optional] = Object.keys(KINDS).map(box);
  const hasOptional = app.layers.some(({ section }) => !["rivers", "barriers"].includes(section));
  return [
    heading("Add your files", "Upriver works on copies, so your own files are never changed."),
    unplaced(state),
    h("div", { class: "boxes" }, rivers, barriers),
    h("details", { open: hasOptional }, h("summary", {}, "More layers, if you have them"), h("div", { class: "boxes" }, optional)),
    leftovers(state),
    next("Check the columns", "columns", app.layers.some(({ section }) => section === "rivers")),
  ];
}

/** A problem that names no file. */
export const unplaced = ({ problem }) => !app.layers.some(({ error }) => error === problem) && alertOf(problem);

/** What was settled for an earlier file, or under other ids, may be what stops the study. */
export const leftovers = ({ problem, settings }) => problem && settings && settled(settings.decisions);

function box(section) {
  const [title, hint] = KINDS[section];
  const layers = app.layers.filter((layer) => layer.section === section);
  const add = async (files) => {
    if (!files.length) return;
    reading.add(section);
    await edit(section, "add_files", async () => ({ section, batch: await upload(files) }));
    reading.delete(section);
    change();
  };
  const hover = (isOver) => (event) => {
    event.preventDefault();
    event.currentTarget.classList.toggle("over", isOver);
    if (event.type === "drop") add([...event.dataTransfer.files]);
  };
  const onchange = ({ target }) => {
    add([...target.files]);
    target.value = "";
  };
  const label = !layers.length ? "Choose files…" : section === "barriers" ? "Add another list…" : "Replace…";
  return h("section", { class: `card box${layers.length ? " filled" : ""}`, "aria-label": title, ondragover: hover(true), ondragleave: hover(false), ondrop: hover(false) },
    h("h3", {}, title),
    !layers.length && h("p", {}, hint),
    layers.map(file),
    reading.has(section) && h("p", { role: "status" }, "Reading… The very first file takes up to a minute."),
    errorAt(section),
    h("div", { class: "row" },
      button(label, ({ target }) => target.nextSibling.click(), { key: "choose" }),
      h("input", { type: "file", multiple: true, hidden: true, onchange }),
      h("small", {}, "or drop them here")),
  );
}

function file(layer) {
  const { section, number, name, preview } = layer;
  const things = section === "rivers" ? "line" : "row";
  const needsColumns = preview && !preview.has_geometry && /coordinates|no column/.test(layer.error);
  return h("div", { class: "file", key: number },
    h("div", { class: "row" },
      h("b", {}, name),
      preview && h("span", {}, counted(preview.rows, things), preview.schema && `, recognised as ${preview.schema}`),
      button("Take out", () => edit(section, "remove_file", { section, number }), { class: "link", "aria-label": `Take out ${name}` })),
    alertOf(layer.error),
    needsColumns && h("p", {}, "You can say which column is which in the next step."),
    readingOptions(layer),
  );
}

export function readingOptions({ section, number, options, layers, error }) {
  const place = (option) => `${section} ${number} ${option}`;
  const set = (option) => (value) => ["layer_option", { section, number, option, value }];
  const onchange = ({ target }) => editTyped(place("swap_xy"), target.checked, ...set("swap_xy")(target.checked));
  const names = [["", "Find out"], ...layers.map((name) => [name, name])];
  return [
    (layers.length > 1 || options.layer) && labelled("Layer or sheet", choice(place("layer"), names, options.layer, set("layer"))),
    Object.keys(options).length > 0 && h("details", { open: /crs|swap_xy|encoding/.test(error) },
      h("summary", {}, "Coordinates and letters"),
      "crs" in options && field(place("crs"), "Coordinate system", options.crs, set("crs"), { placeholder: "As the file says", hint: "An EPSG code, such as 3006. QGIS shows it at the bottom right." }),
      "swap_xy" in options && h("label", { class: "tick" }, h("input", { type: "checkbox", checked: app.typed.get(place("swap_xy")) ?? options.swap_xy, onchange }), "X and Y are the wrong way round"),
      "encoding" in options && labelled("Letters", choice(place("encoding"), ENCODINGS, options.encoding, set("encoding"))),
    ),
  ];
}
