// Step 4: passabilities and costs, one by one or by type, and the measures besides removal.

import { app, change } from "../app.js";
import { button, heading, next } from "../controls.js";
import { h } from "../dom.js";
import { cellGrid, listGrid } from "../grid.js";
import { select } from "../tools.js";
import { TYPES, counted, plain, shortName } from "../words.js";

const AT_A_TIME = 60;
const VALUES = ["pass_up", "pass_smolt", "pass_kelt", "cost"];
const TABS = { "One by one": oneByOne, "By type": byType, "Other measures": measures };
const view = { tab: "One by one", filter: "", most: AT_A_TIME };

function set(values) {
  Object.assign(view, values);
  change();
}

const numbers = (keys) => keys.map((key) => ({ key, label: shortName(key) }));

export function barriersStep({ tables }) {
  const tab = (name) => button(name, () => set({ tab: name }), { "aria-pressed": String(name === view.tab) });
  return [
    heading("Passabilities and costs", "Type a share from 0 to 1, a percentage, or a range such as 0.2-0.6. You can paste cells from Excel."),
    h("div", { class: "tabs" }, Object.keys(TABS).map(tab)),
    TABS[view.tab](tables),
    next("Go to fish and budget", "fish"),
  ];
}

function oneByOne({ barriers }) {
  if (!barriers.rows.length) return h("p", {}, "The study has no barriers yet. Add a file of them, or use “Add a barrier” on the map.");
  const wanted = view.filter.toLowerCase();
  const rows = barriers.rows.filter(({ key, name, type }) => `${key} ${name} ${type}`.toLowerCase().includes(wanted));
  const cell = ({ key }) => button(key, () => select({ kind: "barrier", id: key }), { class: "link", title: "Show it on the map" });
  const oninput = ({ target }) => set({ filter: target.value, most: AT_A_TIME });
  return [
    h("div", { class: "row" },
      h("input", { type: "search", placeholder: "Filter by id, name or type", "aria-label": "Filter the barriers", value: view.filter, oninput }),
      h("span", { class: "aside" }, counted(rows.length, "barrier")),
      h("span", { class: "key guessed" }, "Assumed"), h("span", { class: "key corrected" }, "Yours")),
    cellGrid("cells", {
      name: "Barriers", rows, all: barriers.rows, most: view.most,
      id: { key: "id", label: "Id", kind: "text", cell },
      columns: [{ key: "name", label: "Name", kind: "text" }, { key: "type", label: "Type", kind: "word", list: TYPES }, ...numbers(barriers.numbers)],
      isSelected: ({ key }) => app.selection?.kind === "barrier" && app.selection.id === key,
    }),
    rows.length > view.most && button("Show more", () => set({ most: view.most + 4 * AT_A_TIME }), { class: "link" }),
    h("p", { class: "aside" }, "Cost is that of removal. Empty a cell to go back to your file's value. Copy headings along, with one called Id, and each row goes to its barrier in any order."),
  ];
}

function byType({ types, barriers }) {
  if (!barriers.rows.length) return oneByOne({ barriers });
  const cell = ({ key, count }) => (key === "default" ? "Any type left blank" : [plain(key), count > 0 && h("small", {}, ` × ${count}`)]);
  return [
    h("p", { class: "aside" }, "These hold for every barrier of the type that has no value of its own. Where a cell is empty, Upriver assumes one."),
    cellGrid("types", { name: "Types", rows: types, id: { key: "type", label: "Type", kind: "text", cell }, columns: numbers(VALUES) }),
  ];
}

function measures({ measures: saved, barriers }) {
  const columns = [
    { key: "measure", label: "Measure", kind: "text", list: ["fishway", "bypass channel", "baffles", "smolt screen", "removal"] },
    { key: "barrier", label: "At barrier", kind: "word", list: barriers.rows.slice(0, 500).map(({ key }) => key) },
    { key: "type", label: "Or at every", kind: "word", list: TYPES },
    ...numbers(["cost", ...VALUES.slice(0, 3)]),
  ];
  const lacks = (row) => {
    if (!row.measure) return "the name of the measure";
    if (row.was != null) return "";
    if (!row.barrier && !row.type) return "a barrier or a type";
    return row.measure === "removal" || row.pass_up || row.pass_smolt || row.pass_kelt ? "" : "a passability after the work";
  };
  return [
    h("p", { class: "aside" }, "Any built barrier can be removed. List here what else could be done, such as a fishway, with its cost and the shares that pass after the work."),
    listGrid("measures", { name: "Measures", saved, columns, lacks }),
  ];
}
