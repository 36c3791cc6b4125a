"""CSV files and workbooks as people save them: any encoding and delimiter, titles, gaps."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from upriver.common.errors import InputError, listing
from upriver.common.notes import Notes
from upriver.layers.formats.cells import TEXT, as_text, key
from upriver.layers.formats.grids import Grid, read_grids
from upriver.layers.formats.text_table import TextTable, unique_headings

__all__ = ["TextTable", "frame_table", "read_table"]

_HEADER_SEARCH_ROWS = 100


def read_table(
    source: Path | pd.DataFrame,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    encoding_setting: str = "encoding",
    expect: Iterable[str] = (),
    notes: Notes,
) -> TextTable:
    """Read a table as text. The headings in `expect` help to find its sheet and its header row."""
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, "the table")
        text = pd.DataFrame({column: table.text(column) for column in table.frame})
        return TextTable(table.label, text, table.rows)
    expected = {key(heading) for heading in expect}
    grids = read_grids(
        source, sheet=sheet, encoding=encoding, notes=notes, setting=encoding_setting
    )
    grid = _choose_sheet(grids, expected, source.name, notes)
    label = f"{source.name}, sheet {grid.sheet}" if len(grids) > 1 or sheet else source.name
    return _below_header(grid, _header_row(grid, expected), label, notes)


def frame_table(frame: pd.DataFrame, label: str, *, row_word: str = "row") -> TextTable:
    """A table in memory with its types kept. A named index counts as a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    frame = frame.set_axis(unique_headings([str(name) for name in frame.columns]), axis="columns")
    return TextTable(label, frame, np.arange(1, len(frame) + 1), row_word)


def _choose_sheet(grids: list[Grid], expected: set[str], label: str, notes: Notes) -> Grid:
    filled = [grid for grid in grids if any(map(_filled, grid.rows))]
    if not filled:
        raise InputError(f"{label} is empty. It needs a row of headings, and rows below it.")
    if len(filled) == 1:
        return filled[0]
    fitting = [g for g in filled if _matches(g.rows[_header_row(g, expected)], expected) > 1]
    if len(fitting) != 1:
        names = listing((grid.sheet for grid in fitting or filled), most=20)
        raise InputError(f"{label} has several sheets: {names}. Name one with the 'layer' setting.")
    notes.info("Layers", f"{label}: read the sheet '{fitting[0].sheet}', the only one that fits.")
    return fitting[0]


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _matches(row: list[str], expected: set[str]) -> int:
    return len({key(cell[:100]) for cell in row} & expected)


def _header_row(grid: Grid, expected: set[str]) -> int:
    """The row with most expected headings, or else the first that is about as full as most."""
    filled = (number for number, row in enumerate(grid.rows) if _filled(row))
    counts = {n: _filled(grid.rows[n]) for n in islice(filled, _HEADER_SEARCH_ROWS)}
    best = max(counts, key=lambda number: _matches(grid.rows[number], expected))
    if _matches(grid.rows[best], expected) > 1:
        return best
    usual = max(Counter(counts.values()).items(), key=lambda pair: pair[0] * pair[1])[0]
    return next(number for number, count in counts.items() if count > 0.6 * usual)


def _below_header(grid: Grid, header: int, label: str, notes: Notes) -> TextTable:
    headings, body = grid.rows[header], grid.rows[header + 1 :]
    width = len(headings)
    for number, row in enumerate(body, header + 2):
        if len(row) > width and _filled(row[width:]):
            raise InputError(
                f"{label}, row {number} has {len(row)} cells under {width} headings. Put quotation "
                f"marks around any text or number that holds a '{grid.delimiter}'."
            )
    even = [row if len(row) == width else (row + [""] * width)[:width] for row in body]
    cells = pd.DataFrame(even, columns=range(width), dtype=object)
    names = unique_headings(headings)
    frame = pd.DataFrame({name: as_text(cells[n].astype(TEXT)) for n, name in enumerate(names)})
    unused = [not h.strip() and frame[c].isna().all() for h, c in zip(headings, frame, strict=True)]
    frame = frame.loc[:, ~np.array(unused)]
    repeated = (frame == list(frame.columns)).all(axis="columns").to_numpy()
    if skipped := sum(bool(_filled(row)) for row in grid.rows[:header]) + repeated.sum():
        notes.info(
            "Layers",
            f"{label}: the headings are in row {header + 1}. Rows of titles or repeated headings "
            f"passed over: {skipped}.",
        )
    typed = frozenset(names[place] for place in grid.typed_points)
    numbers = np.arange(len(frame)) + header + 2
    table = TextTable(label, frame, numbers, delimiter=grid.delimiter, typed_points=typed)
    return table.select(frame.notna().any(axis="columns").to_numpy() & ~repeated)
