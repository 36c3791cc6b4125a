"""The written part of report.html: the chapters, the notes and the assumptions."""

import base64
import re
from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from upriver._version import __version__
from upriver.common.content import MAIN_TABLES, Chapter, Table
from upriver.common.glossary import plain_words, setting_in
from upriver.common.notes import Notes
from upriver.common.words import rounded
from upriver.report.templates import assets, fill

_ROWS_SHOWN = 25
_FEW_ROWS = 8
_COLUMNS_OF_NAMES = ("input", "quantity")
_LEADING = (
    "scenarios",
    "overview",
    "calibration",
    "portfolio",
    "energy",
    "survey_first",
    "questions",
    "priorities",
    "uncertainty",
    "recovery",
)


def chapters_html(
    chapters: Sequence[Chapter],
    tables: Mapping[str, Table],
    notes: Notes,
    pictures: Mapping[str, bytes],
    *,
    below_map: bool = True,
) -> str:
    """The chapters, notes and assumptions. `pictures` holds each chart as PNG, by name."""
    markup = fill(
        "chapters.html",
        chapters=sorted(filter(_has_content, chapters), key=_precedence),
        notes=notes,
        pictures={name: base64.b64encode(png).decode() for name, png in pictures.items()},
        below_map=below_map,
        excerpts=partial(_excerpts, tables=tables, below_map=below_map),
        plain_words=plain_words,
        setting_in=setting_in,
        shortened=_shortened,
        version=__version__,
    )
    return re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", markup)


def plain_page(
    title: str,
    chapters: Sequence[Chapter],
    tables: Mapping[str, Table],
    notes: Notes,
    pictures: Mapping[str, bytes],
) -> str:
    """A whole page with no map and no script."""
    return fill(
        "plain.html",
        title=title,
        warnings=len(notes.warnings),
        style=assets("styles", "page.css"),
        chapters=chapters_html(chapters, tables, notes, pictures, below_map=False),
    )


def _precedence(chapter: Chapter) -> int:
    """What a decision rests on comes first; the rest keep their order."""
    return _LEADING.index(chapter.name) if chapter.name in _LEADING else len(_LEADING)


def _has_content(chapter: Chapter) -> bool:
    return bool(chapter.paragraphs or chapter.charts or any(chapter.shown.values()))


def _excerpts(
    chapter: Chapter, tables: Mapping[str, Table], *, below_map: bool
) -> list[dict[str, Any]]:
    """Below a map, tables are folded away unless a decision or a chapter rests on them."""
    excerpts: list[dict[str, Any]] = []
    for name, headings in chapter.shown.items():
        table = tables.get(name)
        if table is None or table.rows.empty or not headings:
            continue
        is_short = len(table.rows) <= _FEW_ROWS
        if below_map:
            file, is_open = table.file, name in MAIN_TABLES or (is_short and not chapter.charts)
        else:
            file, is_open = f"{name}.csv", is_short or not excerpts
        excerpts.append(_excerpt(table, headings) | {"file": file, "open": is_open})
    return excerpts


def _shortened(text: str) -> str:
    """
    >>> _shortened("0.10333696 (0.04 to 0.2)")
    '0.1033 (0.04 to 0.2)'
    """
    return re.sub(r"\b(0\.0*[1-9]\d{4,})\b", lambda found: f"{float(found[0]):.4g}", text)


def _excerpt(table: Table, headings: Mapping[str, str]) -> dict[str, Any]:
    """The first rows of a table, as text."""
    shown = table.rows.head(_ROWS_SHOWN)
    names = [name for name in headings if name in shown]
    columns = [[cell_text(value, name) for value in shown[name]] for name in names]
    return {
        "title": table.title,
        "headings": [headings[name] for name in names],
        "numeric": [is_numeric_dtype(shown[n]) and not is_bool_dtype(shown[n]) for n in names],
        "rows": list(zip(*columns, strict=True)),
        "total": len(table.rows),
    }


def cell_text(value: object, column: str) -> str:
    """A table's cell in a page. Counts, years and money are shown in full; estimates are rounded.

    >>> cell_text(2015, "year"), cell_text(12345.0, "cost"), cell_text(12345.6, "smolts")
    ('2015', '12,345', '12,300')
    """
    if pd.isna(value) is True:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return plain_words(str(value)) if column in _COLUMNS_OF_NAMES else str(value)
    number = float(value)
    if column.split("_")[-1] == "year":
        return f"{number:g}"
    is_money = column.split("_")[0] in ("cost", "budget") and abs(number) >= 1000
    if isinstance(value, Integral) or is_money:
        return f"{number:,.0f}"
    if 0 < abs(number) < 0.1:
        return np.format_float_positional(round(number, 9), 2, fractional=False, trim="-")
    return rounded(number)
