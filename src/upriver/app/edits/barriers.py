"""Edits of single barriers. They go into a table of corrections, and never into the user's file."""

from collections.abc import Hashable, Mapping
from datetime import date
from functools import lru_cache
from itertools import count
from pathlib import Path

from upriver.app.draft import Draft
from upriver.app.edits.context import Context
from upriver.app.typed import as_typed, typed_range
from upriver.common.errors import InputError
from upriver.common.notes import Notes
from upriver.common.stamps import file_stamp
from upriver.common.words import counted
from upriver.layers import BarrierSettings, read_table

_HEADINGS = ("id", "column", "value", "reason")
_TEXT = ("name", "type")
_Changes = Mapping[tuple[str, str], str | None]


def corrections_of(settings: BarrierSettings) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of a layer's corrections. The user's further columns come last."""
    if settings.corrections_file is None:
        return list(_HEADINGS), []
    return _read(settings.corrections_file, file_stamp(settings.corrections_file))


@lru_cache(maxsize=8)
def _read(path: Path, stamp: Hashable) -> tuple[list[str], list[list[str]]]:
    table = read_table(path, expect=_HEADINGS, notes=Notes())
    ours = [table.find(name) for name in _HEADINGS]
    others = [heading for heading in table.frame if heading not in ours]
    blank = [""] * len(table)
    columns = [table.text(one).fillna("") if one else blank for one in (*ours, *others)]
    return [*_HEADINGS, *others], [list(row) for row in zip(*columns, strict=True)]


def correct(draft: Draft, context: Context, number: int, changes: _Changes) -> None:
    """By id and column. None takes a correction back."""
    headings, rows = corrections_of(context.study.barriers[number])
    rows = [row for row in rows if (row[0], row[1]) not in changes]
    rest = [f"set in the app, {date.today()}", *[""] * (len(headings) - len(_HEADINGS))]
    rows += [[*cell, value, *rest] for cell, value in changes.items() if value is not None]
    section = draft.section("barriers", number)
    name = draft.table("corrections", section.get("corrections_file"), [headings, *rows])
    section["corrections_file"] = name


def cells(draft: Draft, context: Context, cells: list[list[str]]) -> str:
    """Each is a barrier, a column and what was typed. A blank goes back to the file's value."""
    by_layer: dict[int, dict[tuple[str, str], str | None]] = {}
    for barrier, column, text in cells:
        number, own_id = context.barrier(barrier)
        value = text.strip() or None
        if value and column not in _TEXT:
            value = as_typed(
                typed_range(value, f"{column} of {barrier}", is_money=column == "cost")
            )
        by_layer.setdefault(number, {})[own_id, column] = value
        draft.put("passage", "barriers", barrier, column, value=None)  # It would overrule this.
    for number, changes in by_layer.items():
        correct(draft, context, number, changes)
    return f"{cells[0][1]} of {cells[0][0]}" if len(cells) == 1 else counted(len(cells), "cell")


def move(draft: Draft, context: Context, barrier: str, at: list[float], reach: str) -> str:
    number, own_id = context.barrier(barrier)
    correct(draft, context, number, _at(own_id, context.place(at, reach)))
    draft.put("barriers", number, "pin", own_id, value=None)
    return f"moving {barrier}"


def pin(draft: Draft, context: Context, barrier: str, reach: str, also: bool) -> str:
    """With `also`, it goes on closing the lines that it closes now."""
    (number, own_id), barriers = context.barrier(barrier), context.findings.barriers
    lines = []
    if also:
        stands_on = barriers.loc[barriers["id"] == barrier, "reach_id"].iloc[0]
        lines = context.study.barriers[number].pin.get(own_id) or [
            context.line_of(one) for one in stands_on.split("; ")
        ]
    lines = list(dict.fromkeys([*lines, context.line_of(reach)]))
    draft.put("barriers", number, "pin", own_id, value=lines)
    return f"pinning {barrier}"


def add(draft: Draft, context: Context, at: list[float], reach: str, type: str) -> str:
    place, taken = context.place(at, reach), set(context.findings.barriers["id"])
    for settings in context.study.barriers:
        taken |= {row[0] for row in corrections_of(settings)[1]}
    name = next(name for n in count(1) if (name := f"new-{n}") not in taken)
    if context.study.barriers:
        described = {(name, "status"): "added", (name, "type"): type}
        correct(draft, context, 0, described | _at(name, place))
    else:  # Corrections need a list to correct.
        rows = [["id", "type", "x", "y"], [name, type, *map(as_typed, place)]]
        crs = context.findings.reaches.crs
        if crs is None:
            raise InputError("The rivers have no coordinate system. Give it under Files.")
        layer = {"path": draft.table("barriers", None, rows), "crs": crs.to_string()}
        draft.values["barriers"].append(layer)
    return f"adding {name}"


def remove(draft: Draft, context: Context, barrier: str) -> str:
    number, own_id = context.barrier(barrier)
    rows = [row for row in corrections_of(context.study.barriers[number])[1] if row[0] == own_id]
    changes: _Changes = {(own_id, "status"): "removed"}
    if any(row[1:3] == ["status", "added"] for row in rows):
        changes = {(own_id, row[1]): None for row in rows}
    correct(draft, context, number, changes)
    draft.put("barriers", number, "pin", own_id, value=None)
    draft.put("passage", "barriers", barrier, value=None)
    return f"removing {barrier}"


def _at(barrier: str, place: list[float]) -> dict[tuple[str, str], str | None]:
    return {(barrier, axis): as_typed(value) for axis, value in zip("xy", place, strict=True)}
