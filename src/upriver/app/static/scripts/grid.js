// Tables whose cells are edited as in a spreadsheet: typed, reached by the arrow keys, or pasted.

import { app, change, edit, editTyped } from "./app.js";
import { cellsIn, placed } from "./clipboard.js";
import { alertOf, button } from "./controls.js";
import { h } from "./dom.js";

const MOVES = { ArrowDown: 1, ArrowUp: -1, Enter: 1 };

const placeOf = (name, row, column) => `${name}\t${row.key}\t${column}`;
const forgetAt = (place) => [app.errors, app.typed].forEach((kept) => kept.delete(place));

/** `table` has its `name`, `rows`, `columns`, and `save(changes, place)`. */
function grid(table) {
  const { name, rows, columns, id, most = Infinity } = table;
  const cell = (row, down) => (column, across) => {
    const place = placeOf(name, row, column.key);
    const onpaste = (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n]/.test(text)) return;
      event.preventDefault();
      event.target.isTyped = false;
      try {
        table.save(placed(cellsIn(text), table, { row: down, column: across, among: table.all }), place);
      } catch (error) {
        app.errors.set(place, error.message);
        change();
      }
    };
    const onkeydown = (event) => {
      if (event.key === "Escape") {
        forgetAt(place);
        event.target.isTyped = false;
        change();
      }
      if (!MOVES[event.key] || (column.list && event.key !== "Enter")) return;
      const other = event.target.closest("tbody").querySelector(`[data-at="${down + MOVES[event.key]} ${across}"]`);
      if (!other) return;
      event.preventDefault();
      other.focus();
    };
    const marks = ["guessed", "corrected"].filter((mark) => row[mark]?.includes(column.key));
    return h("td", { class: [column.kind ?? "number", ...marks].join(" ") },
      h("input", {
        value: app.typed.get(place) ?? row[column.key] ?? "", autocomplete: "off", spellcheck: "false",
        list: column.list && `${name}-${column.key}`, "data-at": `${down} ${across}`, title: row[column.key],
        style: !column.kind && row[column.key] && `min-width: ${Math.min(row[column.key].length, 16) * 0.85 + 2}ch`,
        "aria-label": `${column.label}, ${id ? row.key : `row ${down + 1}`}`, "aria-invalid": app.errors.has(place) && "true",
        onchange: ({ target }) => table.save([{ row, column: column.key, text: target.value }], place),
        onfocus: ({ target }) => target.select(), onpaste, onkeydown,
      }));
  };
  const line = (row, down) => {
    const error = columns.map(({ key }) => app.errors.get(placeOf(name, row, key))).find(Boolean);
    const message = alertOf(error) || (row.hint && h("p", { class: "notice", role: "status" }, row.hint));
    return [
      h("tr", { key: `row ${row.key}`, class: table.isSelected?.(row) && "selected" },
        id && h("th", { scope: "row" }, id.cell(row)), columns.map(cell(row, down)), table.after && h("td", { class: "after" }, table.after(row, down))),
      message && h("tr", { key: `error ${row.key}` }, h("td", { colspan: columns.length + 1, class: "message" }, message)),
    ];
  };
  return h("div", { class: "grid", key: name },
    h("table", { "aria-label": name },
      h("thead", {}, h("tr", {}, [id, ...columns].map((one) => one && h("th", { scope: "col", class: one.kind ?? "number" }, one.label)), table.after && h("td"))),
      h("tbody", {}, rows.slice(0, most).map(line))),
    columns.map(({ key, list }) => list && h("datalist", { id: `${name}-${key}` }, list.map((value) => h("option", { value })))),
  );
}

/** Its rows are given, and each change goes to the edit `kind` as a row's key, a column and a text. */
export function cellGrid(kind, table) {
  const save = (changes, place) => {
    const cells = changes.map(({ row, column, text }) => [row.key, column, text]);
    const places = changes.map(({ row, column }) => placeOf(table.name, row, column));
    if (places.length === 1 && places[0] === place) return editTyped(place, cells[0][2], kind, { cells });
    places.forEach(forgetAt); // What was refused there must not hide what is pasted over it.
    return cells.length && edit(place, kind, { cells });
  };
  return grid({ ...table, save });
}

/** The user adds and deletes its rows. All are saved together, once none `lacks` anything. */
export function listGrid(kind, { name, saved, columns, lacks }) {
  const isBlank = (row) => columns.every(({ key }) => !row[key]);
  const current = () => app.typed.get(name) ?? saved.map((row) => ({ ...row, was: row.key }));
  const keep = async (rows, place) => {
    for (const old of app.errors.keys()) if (old.startsWith(name)) app.errors.delete(old);
    app.typed.set(name, rows);
    if (rows.some((row) => !isBlank(row) && lacks(row))) return change();
    // Keys name saved rows, which an edit before this one may have renumbered.
    const values = () => ({ rows: rows.filter((row) => !isBlank(row)).map((row) => ({ ...row, key: row.was })) });
    if (await edit(place, kind, values)) {
      const numbers = new Map(rows.filter((row) => !isBlank(row)).map((row, number) => [row.mark, number]));
      if (app.typed.get(name) === rows) app.typed.delete(name);
      else app.typed.get(name)?.forEach((row) => (row.was = numbers.get(row.mark)));
    }
    change();
  };
  const copied = () => current().map((row) => ({ mark: Math.random(), ...row }));
  const save = (changes, place) => {
    const rows = copied();
    for (const { row, column, text } of changes) {
      while (rows.length <= row.key) rows.push({ mark: Math.random() });
      rows[row.key][column] = text;
    }
    keep(rows, place);
  };
  const rows = [...current(), {}].map((row, key) => ({ ...row, key, hint: !isBlank(row) && lacks(row) && `Not saved yet: this row needs ${lacks(row)}.` }));
  const remove = (down) => () => keep(copied().filter((_, other) => other !== down), name);
  const after = (row, down) => down < rows.length - 1 && button("×", remove(down), { class: "close", "aria-label": `Delete row ${down + 1}`, title: "Delete this row" });
  return [grid({ name, rows, columns, save, after, grows: true }), alertOf(app.errors.get(name))];
}
