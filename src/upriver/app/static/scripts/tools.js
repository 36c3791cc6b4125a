// What floats on the map: the tools, and what can be done with the selected line or barrier.

import { app, change, edit } from "./app.js";
import { button, errorAt } from "./controls.js";
import { h } from "./dom.js";
import { map } from "./map.js";
import { TYPES, plain } from "./words.js";

const PLACE = "map";
let newType = "weir";

export function select(selection) {
  map()?.reveal(selection);
  change({ selection });
}

/** The network may have had to overrule the edit, or to cut water off: say so at once. */
async function editHere(kind, values) {
  const warnings = () => app.state.results?.warnings.filter(({ topic }) => topic === "Network").map(({ text }) => text) ?? [];
  const before = warnings();
  const worked = await edit(PLACE, kind, values);
  if (worked) change({ notice: warnings().filter((text) => !before.includes(text)).slice(0, 2).join(" ") });
  return worked;
}

/** Asks for a place on a line. `edited` gives the edit's kind and values from what was picked. */
function pick(prompt, edited, extra) {
  app.errors.delete(PLACE);
  change({ picking: { prompt, extra, done: (picked) => editHere(...edited(picked)) } });
  map()?.focus();
}

export function onMap({ tables, results }) {
  const { picking } = app;
  const canEdit = tables.has_places && ["questions", "barriers"].includes(app.step);
  const isAfter = app.step === "results" && results.plan?.length > 0;
  return [
    h("div", { class: "tools", key: "tools" }, picking ? prompt(picking) : [finder(), canEdit && tools(tables), isAfter && h("span", { class: "float caption" }, "The river after the plan")]),
    h("div", { class: "below", key: "below" },
      app.errors.has(PLACE) && h("div", { class: "float" }, errorAt(PLACE), button("Dismiss", dismiss, { class: "link" })),
      !picking && canEdit && selected(tables),
    ),
  ];
}

function dismiss() {
  app.errors.delete(PLACE);
  change();
}

const prompt = ({ prompt: text, extra, isMissed }) =>
  h("div", { class: "float prompt", role: "status" },
    h("span", {}, h("b", {}, isMissed && "No river line is there. ", text), h("small", {}, "Or bring it under the cross with the arrow keys, and press Enter.")),
    extra?.(),
    button("Cancel", () => change({ picking: null })),
  );

function finder() {
  const onkeydown = ({ key, target }) => {
    if (key !== "Enter" || !target.value.trim()) return;
    const found = map()?.find(target.value);
    app.errors.delete(PLACE);
    if (found) return select(found);
    app.errors.set(PLACE, `No barrier or line on the map is called '${target.value}'.`);
    change();
  };
  return h("input", { type: "search", placeholder: "Find by id or name", "aria-label": "Find a barrier or line", onkeydown });
}

function tools({ has_mouth: hasMouth }) {
  const mouth = (only, text) => () => pick(text, (picked) => ["mouth", { ...picked, only }]);
  const types = () =>
    h("select", { "aria-label": "Type of the new barrier", value: newType, onchange: ({ target }) => (newType = target.value) },
      TYPES.map((type) => h("option", { value: type }, plain(type))));
  return [
    button("Set the mouth", mouth(true, "Click where the river meets the sea. Water that does not run there is cut off.")),
    hasMouth && button("Add a mouth", mouth(false, "Click the further mouth.")),
    button("Add a barrier", () => pick("Click where the barrier stands.", ({ at, reach }) => ["add_barrier", { at, reach, type: newType }], types)),
  ];
}

function selected(tables) {
  const { selection } = app;
  const row = selection?.kind === "barrier" && tables.barriers.rows.find(({ key }) => key === selection.id);
  if (!selection || (selection.kind === "barrier" && !row)) return null;
  const title = row ? `${row.type === "other" ? "Barrier" : plain(row.type)} ${row.key}` : `Line ${selection.id}`;
  return h("section", { class: "float selected", "aria-label": "Selection" },
    h("h3", {}, title, (row || selection).name && ` · ${(row || selection).name}`),
    h("div", { class: "row" }, row ? barrierActions(row.key) : lineActions(selection.id)),
    button("×", () => change({ selection: null }), { class: "close", "aria-label": "Close" }),
  );
}

const final = (kind, values) => async () => (await editHere(kind, values)) && change({ selection: null });

function barrierActions(barrier) {
  const pin = (also, text) => () => pick(text, ({ reach }) => ["pin", { barrier, reach, also }]);
  return [
    button("Move it", () => pick("Click where it really stands.", ({ at, reach }) => ["move", { barrier, at, reach }])),
    button("Pin it to a line", pin(false, "Click the line that it stands on.")),
    button("It closes another line too", pin(true, "Click the other line that it closes.")),
    button("Remove it from the study", final("remove_barrier", { barrier })),
  ];
}

const lineActions = (reach) => [
  button("Turn its flow", () => editHere("turn", { reach })),
  button("Join it to another line", () => pick("Click the line that it flows into.", ({ reach: into }) => ["join", { reach, into }])),
  button("Leave it out", final("exclude", { reach })),
];
