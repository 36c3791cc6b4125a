"""Writes docs/settings.md from the settings' own docstrings: python docs/write_settings.py"""

import json
import re
import typing
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from upriver.common.descriptions import described_fields
from upriver.common.options import Options, models_in
from upriver.common.ranges import Range
from upriver.study.settings import Study

PAGE = Path(__file__).with_name("settings.md")
OPENING = """<!-- Written by docs/write_settings.py -->
# Settings

These are all the keys of the study file. Paths are relative to that file.

- A section in double brackets may be repeated.
- `--set section.key=value` changes any key. In a repeated section, `barriers.snap_m` changes all,
  `barriers.2.snap_m` the second, and `species.trout.fecundity` the one of that name.
- A key marked ± also takes a [range](uncertainty.md#giving-a-range), such as `[min, max]`.
"""
ASSUMED = re.compile(r" (The default is an|An) assumption\.$")


class Row(NamedTuple):
    key: str
    default: str
    meaning: str


def mentions(annotation: object, wanted: type) -> bool:
    if annotation is wanted or typing.get_origin(annotation) is wanted:
        return True
    return any(mentions(argument, wanted) for argument in typing.get_args(annotation))


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "needed"
    value = field.get_default(call_default_factory=True)
    if value is None or value in ([], {}, ()):
        return ""
    if isinstance(value, Range):
        limits = f" ({value.low:g}-{value.high:g})" if value.uncertain else ""
        return f"`{value.best:g}`{limits}"
    return f"`{json.dumps(to_jsonable_python(value))}`"


def choices_of(annotation: object) -> list[object]:
    """Those of a key that takes one word, and not a table or list of them."""
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    if typing.get_origin(annotation) in (dict, list, tuple):
        return []
    return [choice for inner in typing.get_args(annotation) for choice in choices_of(inner)]


def meaning_of(field: FieldInfo) -> str:
    return " ".join((field.description or "").split()).replace("|", r"\|")


def row_of(key: str, field: FieldInfo) -> Row:
    meaning, is_assumed = ASSUMED.subn("", meaning_of(field))
    choices = [str(choice).lower() for choice in choices_of(field.annotation)]
    if any(choice not in f"{meaning} {field.default}".lower() for choice in choices):
        meaning += f" Choices: `{'`, `'.join(choices)}`."
    ranged = " ±" if mentions(field.annotation, Range) else ""
    return Row(f"`{key}`{ranged}", default_of(field) + ", assumed" * is_assumed, meaning)


def sections(
    model: type[Options], path: str = "", title: str = "Top level", purpose: str = ""
) -> Iterator[tuple[str, str, list[Row]]]:
    rows, inner = [], []
    for name, field in described_fields(model).items():
        key = field.alias or name
        if group := next(models_in(field.annotation), None):
            key = path + key + ".NAME" * mentions(field.annotation, dict)
            heading = f"`[[{key}]]`" if mentions(field.annotation, list) else f"`[{key}]`"
            inner += sections(group, key + ".", heading, meaning_of(field))
        else:
            rows.append(row_of(key, field))
    yield title, purpose, rows
    yield from inner


def table(rows: list[Row]) -> str:
    """Keys that follow each other with one meaning share a row."""
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for (default, meaning), alike in groupby(rows, key=lambda row: row[1:]):
        lines.append(f"| {', '.join(row.key for row in alike)} | {default} | {meaning} |")
    return "\n".join(lines)


def page() -> str:
    """A key that several sections share is explained in the first of them."""
    first_in: dict[Row, str] = {}
    blocks = []
    for title, purpose, rows in sections(Study):
        by_section = defaultdict(list)
        for row in rows:
            by_section[first_in.setdefault(row, title)].append(row)
        own = by_section.pop(title, [])
        blocks += [f"## {title}", purpose]
        for earlier, shared in by_section.items():
            blocks.append(f"As in {earlier}: {', '.join(row.key for row in shared)}.")
        if own:
            blocks.append(table(own))
    return OPENING + "\n" + "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
