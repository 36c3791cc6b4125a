"""CSV files and workbooks as rows of cells, before any row is taken for the headings."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from upriver.common.errors import InputError
from upriver.common.notes import Notes
from upriver.layers.formats import limits
from upriver.layers.formats.cells import cell_text
from upriver.layers.formats.encodings import decode
from upriver.layers.formats.workbooks import read_sheets

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DELIMITERS = "\t;|,"
_LONGEST_CELL = 10**8  # room for a river as well-known text


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet, or of a text file with its `delimiter`."""

    rows: list[list[str]]
    sheet: str | None = None
    delimiter: str | None = None
    typed_points: frozenset[int] = frozenset()
    """The columns of a sheet in which a cell such as 450.000 is text, and not a number."""


def read_grids(
    path: Path, *, sheet: str | None, encoding: str | None, notes: Notes, setting: str
) -> list[Grid]:
    """The named sheet, or else every visible one. The content decides the format, not the name."""
    limits.check_exists(path)
    limits.check_bytes(path.name, path.stat().st_size, limits.MAX_TABLE_BYTES)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be opened ({error.strerror}). Close it in other programs."
        ) from None
    if data.startswith(_WORKBOOK_MARKS):
        return [_sheet_grid(*named) for named in read_sheets(data, path.name, sheet).items()]
    text = decode(data, label=path.name, encoding=encoding, notes=notes, setting=setting).rstrip(
        "\x1a\x00"
    )
    if "\x00" in text:
        raise InputError(f"{path.name} is not a table. Save it as CSV or as an Excel workbook.")
    return [_read_text(text, path.name)]


def _read_text(text: str, label: str) -> Grid:
    csv.field_size_limit(_LONGEST_CELL)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _sniff_delimiter(text[:200_000])
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, delimiter, strict=True))
    except csv.Error:
        odd_row = len(rows)
        rows = list(_rows(text, delimiter, strict=False))
        if any("\n" in cell or "\r" in cell for row in rows[odd_row:] for cell in row):
            raise InputError(
                f"{label}, row {odd_row + 1}: a quotation mark is never closed, so the rows "
                "below it run together. Remove it."
            ) from None
    if declared:
        rows[0] = []
    return Grid(rows, delimiter=delimiter)


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _sniff_delimiter(sample: str) -> str:
    """The mark that cuts the most rows into equally many cells. Commas may be decimal."""

    def regularity(delimiter: str) -> int:
        widths = Counter(map(len, islice(_rows(sample, delimiter, strict=False), 200)))
        return max((count for width, count in widths.items() if width > 1), default=0)

    return max(_DELIMITERS, key=regularity)


def _sheet_grid(name: str, rows: list[list[Any]]) -> Grid:
    typed = {
        place
        for row in rows
        for place, cell in enumerate(row)
        if isinstance(cell, str) and cell[-4:-3] == "." and cell.replace(".", "").isdecimal()
    }
    text = [[cell_text(cell) for cell in row] for row in rows]
    return Grid(text, sheet=name, typed_points=frozenset(typed))
