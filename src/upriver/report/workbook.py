"""results.xlsx: sheets for readers, then every table for programs. Text is never a formula."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from upriver.common.content import Table
from upriver.common.palette import INK
from upriver.report.long_sheets import EXACT_INTEGERS, plain_columns, save_filled
from upriver.report.wording import PLAN_COLOUR

_NAME_LENGTH = 31
_TEXT_LENGTH = 32_767
_LONG_ROWS = 200
_FIRST_EXCEL_YEAR = 1901
_NOT_IN_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_NAMES = re.compile(r"[\\/*?:\[\]'\x00-\x1f]")
_PROSE_WIDTHS = (34, 16, 52)
_PROSE: dict[str, dict[str, Any]] = {
    "title": {"font_size": 18, "bold": True},
    "lead": {"font_size": 14},
    "heading": {"font_size": 12, "bold": True, "font_color": PLAN_COLOUR, "valign": "bottom"},
    "text": {"font_size": 11},
}


@dataclass(frozen=True)
class Column:
    heading: str
    values: pd.Series
    number_format: str = "General"


@dataclass(frozen=True)
class Listing:
    """A sheet with a filter on each column, whose first three columns stay in view."""

    name: str
    columns: Sequence[Column]


@dataclass(frozen=True)
class Line:
    """A paragraph in one of the `_PROSE` styles or, with a value, a named figure."""

    text: str
    style: str = "text"
    value: float | None = None
    unit: str = ""
    number_format: str = "General"


def write_workbook(
    tables: Sequence[Table],
    path: Path,
    *,
    most_rows: int,
    answer: Sequence[Line] = (),
    listings: Sequence[Listing] = (),
) -> None:
    """After a sheet of contents come the tables. Longer ones are only named, never cut short."""
    book = _Book()
    taken = {"answer", "contents", "history"}  # Excel keeps "History" for itself
    if answer:
        book.add_prose("Answer", answer)
    for listing in listings:
        book.add_listing(_sheet_name(listing.name, taken), listing.columns)
    contents, sheets = [], {}
    for table in tables:
        if len(table.rows) <= most_rows:
            place = _sheet_name(table.name, taken)
            sheets[place] = table.rows
        else:
            place = f"(too long: see {table.name}.csv)"
        contents.append((place, table.title, len(table.rows)))
    listed = pd.DataFrame(contents, columns=["sheet", "content", "rows"])
    for name, rows in ({"contents": listed} | sheets).items():
        book.add_table(name, rows)
    book.save(path)


def _sheet_name(name: str, taken: set[str]) -> str:
    clean = _NOT_IN_NAMES.sub("_", name)[:_NAME_LENGTH] or "table"
    free, number = clean, 1
    while free.casefold() in taken:
        number += 1
        free = f"{clean[: _NAME_LENGTH - 1 - len(str(number))]}_{number}"
    taken.add(free.casefold())
    return free


class _Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True, "use_zip64": True})
        self._book.set_properties({"author": "Upriver"})
        self._formats: dict[tuple[Any, ...], Any] = {(): None}
        self._long_sheets: dict[int, list[Any]] = {}

    def save(self, path: Path) -> None:
        self._book.close()
        save_filled(self._file, path, self._long_sheets)

    def add_prose(self, name: str, lines: Sequence[Line]) -> None:
        sheet = self._sheet_for_readers(name)
        sheet.hide_gridlines(2)
        for column, width in enumerate(_PROSE_WIDTHS):
            sheet.set_column(column, column, width)
        for row, line in enumerate(lines):
            if line.value is not None:
                self._text(sheet, row, 0, line.text)
                self._cell(sheet, row, 1, line.value, num_format=line.number_format, bold=True)
                self._text(sheet, row, 2, line.unit, indent=1)
                continue
            style: dict[str, Any] = {"text_wrap": True, "valign": "top"} | _PROSE[line.style]
            # No spreadsheet fits a row's height to merged cells.
            wrapped = math.ceil(len(line.text) * style["font_size"] / 11 / sum(_PROSE_WIDTHS))
            gap = 14 if line.style == "heading" else 5
            sheet.set_row(row, min(1.33 * style["font_size"] * max(wrapped, 1) + gap, 409))
            sheet.merge_range(row, 0, row, len(_PROSE_WIDTHS) - 1, "", self._format(**style))
            self._text(sheet, row, 0, line.text, **style)

    def add_listing(self, name: str, columns: Sequence[Column]) -> None:
        sheet = self._sheet_for_readers(name)
        sheet.set_row(0, 64)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        sheet.freeze_panes(1, 3)
        self._headings(sheet, columns, wraps=True)
        for place, column in enumerate(columns):
            self._column(sheet, place, column, align=_side(column), indent=1)

    def add_table(self, name: str, rows: pd.DataFrame) -> None:
        sheet = self._book.add_worksheet(name)
        columns = [Column(str(heading), values) for heading, values in rows.items()]
        sheet.freeze_panes(1, 0)
        self._headings(sheet, columns, wraps=False)
        if len(rows) > _LONG_ROWS and (plain := plain_columns(rows)):
            self._long_sheets[len(self._book.worksheets())] = plain
            return
        for place, column in enumerate(columns):
            self._column(sheet, place, column)

    def _headings(self, sheet: Any, columns: Sequence[Column], *, wraps: bool) -> None:
        style = {"bold": True, "font_color": "#ffffff", "bg_color": INK, "valign": "top"}
        style |= {"text_wrap": True, "indent": 1} if wraps else {}
        for place, column in enumerate(columns):
            sheet.set_column(place, place, _width(column, wraps=wraps))
            self._text(sheet, 0, place, column.heading, align=_side(column), **style)
        if columns:
            sheet.autofilter(0, 0, len(columns[0].values), len(columns) - 1)

    def _sheet_for_readers(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_tab_color(PLAN_COLOUR)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet

    def _column(self, sheet: Any, place: int, column: Column, **style: Any) -> None:
        style |= {} if column.number_format == "General" else {"num_format": column.number_format}
        cells = column.values.reset_index(drop=True).dropna()
        number, number_format = sheet.write_number, self._format(**style)
        for row, value in zip((cells.index + 1).tolist(), cells.tolist(), strict=True):
            if type(value) is float and math.isfinite(value):
                number(row, place, value, number_format)
            else:
                self._cell(sheet, row, place, value, **style)

    def _cell(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        """A number where Excel keeps it as it is, and otherwise text."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif (isinstance(value, float) and math.isfinite(value)) or (
            isinstance(value, int) and abs(value) < EXACT_INTEGERS
        ):
            sheet.write_number(row, column, value, self._format(**style))
        elif isinstance(value, pd.Timestamp) and not value.tz and value.year >= _FIRST_EXCEL_YEAR:
            shown = "yyyy-mm-dd" + ("" if value == value.normalize() else " hh:mm:ss")
            sheet.write_datetime(row, column, value, self._format(num_format=shown))
        else:
            self._text(sheet, row, column, str(value), **style)

    def _text(self, sheet: Any, row: int, column: int, text: str, **style: Any) -> None:
        text = _NOT_IN_TEXT.sub("\ufffd", text)[:_TEXT_LENGTH]
        if text.startswith(("=", "+", "-", "@")):
            style["quote_prefix"] = True  # it stays text when the cell is edited
        cell_format = self._format(**style)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            pieces = [text[0], text[1], text[2:], *filter(None, [cell_format])]
            sheet.write_rich_string(row, column, *pieces)
        elif text:
            sheet.write_string(row, column, text, cell_format)

    def _format(self, **style: Any) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]


def _side(column: Column) -> str:
    return "right" if pd.api.types.is_numeric_dtype(column.values) else "left"


def _width(column: Column, *, wraps: bool) -> float:
    values = column.values.iloc[:200].tolist()
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    if not wraps:
        return min(max(len(column.heading) + 3, longest, 10) + 2, 90)
    sizes = [abs(value) for value in values if isinstance(value, int | float) and value == value]
    is_dated = any(isinstance(value, pd.Timestamp) for value in values)
    word = max(map(len, column.heading.split()), default=0)
    needs = (longest, len(f"{max(sizes, default=0):,.1f}"), 17 * is_dated)
    return min(max(*needs, word + 2, len(column.heading) / 3 + 1) + 3.5, 44)
