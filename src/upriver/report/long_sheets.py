"""Fills a workbook's long sheets a column at a time. XlsxWriter would take 6 µs a cell."""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

EXACT_INTEGERS = 10**15
"""Excel rounds larger ones."""

_ROWS_AT_ONCE = 20_000
_LONGEST_TEXT = 1000
_NEEDS_CARE = r"^[=+\-@]|_x[0-9A-Fa-f]{4}_|[\x00-\x1f\x{fffe}\x{ffff}]"


def plain_columns(rows: pd.DataFrame) -> list[Any] | None:
    """The columns in Arrow, or None if any cell needs more care than `save_filled` takes."""
    try:
        columns = [pa.array(values, from_pandas=True) for _, values in rows.items()]
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
        return None
    return columns if all(map(_is_plain, columns)) else None


def _is_plain(column: Any) -> bool:
    if pa.types.is_floating(column.type):
        odd = pc.is_inf(column)
    elif pa.types.is_integer(column.type):
        odd = pc.greater_equal(pc.abs(column.cast(pa.float64(), safe=False)), EXACT_INTEGERS)
    elif _is_text(column):
        too_long = pc.greater(pc.utf8_length(column), _LONGEST_TEXT)
        odd = pc.or_(too_long, pc.match_substring_regex(column, _NEEDS_CARE))
    else:
        return bool(pa.types.is_boolean(column.type) or pa.types.is_null(column.type))
    return not pc.any(odd).as_py()


def _is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def save_filled(book: IO[bytes], path: Path, sheets: Mapping[int, Sequence[Any]]) -> None:
    """Copy `book` to `path`, with columns under the headings of the sheets of these numbers."""
    parts = {f"xl/worksheets/sheet{number}.xml": columns for number, columns in sheets.items()}
    with (
        zipfile.ZipFile(book) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            if (columns := parts.get(name)) is None:
                target.writestr(name, source.read(name))
                continue
            head, end, tail = source.read(name).partition(b"</sheetData>")
            area = f'<dimension ref="A1:{xl_col_to_name(len(columns) - 1)}{len(columns[0]) + 1}"'
            is_huge = len(columns) * len(columns[0]) > 20_000_000
            with target.open(name, "w", force_zip64=is_huge) as part:
                part.write(re.sub(rb'<dimension ref="[^"]*"', area.encode(), head))
                part.writelines(_rows(columns))
                part.write(end + tail)


def _rows(columns: Sequence[Any]) -> Iterator[bytes]:
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        block = [column[start : start + _ROWS_AT_ONCE] for column in columns]
        row = pa.array(range(start + 2, start + 2 + len(block[0]))).cast(pa.string())
        cells = [_cells(values, xl_col_to_name(place), row) for place, values in enumerate(block)]
        rows = pc.binary_join_element_wise('<row r="', row, '">', *cells, "</row>", "")
        yield "".join(rows.to_pylist()).encode()


def _cells(values: Any, letters: str, row: Any) -> Any:
    """Each cell's XML, which is empty for a blank."""
    opening, closing = '"><v>', "</v></c>"
    if pa.types.is_boolean(values.type):
        opening, values = '" t="b"><v>', values.cast(pa.int8())
    text = values.cast(pa.string())
    if _is_text(values):
        opening, closing = '" t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
        text = pc.if_else(pc.equal(text, ""), None, text)
        for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
            text = pc.replace_substring(text, sign, entity)
    cells = pc.binary_join_element_wise(f'<c r="{letters}', row, opening, text, closing, "")
    return cells.fill_null("")
