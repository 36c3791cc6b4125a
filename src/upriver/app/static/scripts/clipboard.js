// Reads cells that were copied in Excel, and finds where in a table they belong.

/** Rows of cells. Excel puts a cell with a tab, a quote or a line break in quotes. */
export function cellsIn(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g;
  for (const [, quoted, bare, end] of text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

const folded = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/**
 * The changes that a paste at `row` and `column` makes, each as {row, column, text}.
 * Below a row of headings, cells go by their heading; and by id, if the table's `id` is among them.
 */
export function placed(cells, { rows, columns, id, grows }, at) {
  const isCalled = (text) => ({ key, label }) => [key, label].map(folded).includes(folded(text));
  const named = cells[0].map((text) => columns.find(isCalled(text)));
  const idAt = id ? cells[0].findIndex((text) => isCalled(text)(id)) : -1;
  const hasHeadings = cells.length > 1 && (idAt >= 0 || named.some(Boolean));
  const targets = hasHeadings ? named : cells[0].map((_, across) => columns[at.column + across]);
  const unknown = cells[0].filter((_, across) => !targets[across] && across !== idAt);
  if (unknown.length && hasHeadings) {
    throw new Error(`The table has no column '${unknown[0]}', so nothing was pasted. Its columns are: ${columns.map(({ label }) => label).join("; ")}.`);
  }
  if (unknown.length) throw new Error("What you copied is wider than the table is from this cell, so nothing was pasted.");
  const rowOf = new Map((at.among ?? rows).map((row) => [row.key, row]));
  return cells.slice(hasHeadings ? 1 : 0).flatMap((line, down) => {
    const byId = hasHeadings && idAt >= 0;
    if (byId && !line.some(Boolean)) return [];
    const row = byId ? rowOf.get(line[idAt]) : (rows[at.row + down] ?? (grows && { key: at.row + down }));
    if (!row) {
      throw new Error(byId ? `There is no '${line[idAt]}' in this table, so nothing was pasted.`
        : "What you copied is longer than the table is from this cell, so nothing was pasted.");
    }
    return line.flatMap((text, across) => (targets[across] ? [{ row, column: targets[across].key, text }] : []));
  });
}
