"""Edits of the values by type, the measures, the species, the counts and the plan."""

from typing import Any

from upriver.app.draft import Draft
from upriver.app.edits.context import Context
from upriver.app.typed import as_shown, as_typed, typed_money, typed_number, typed_range
from upriver.common.errors import InputError
from upriver.layers import read_counts
from upriver.study.settings import Study

TYPE_COLUMNS = ("pass_up", "pass_smolt", "pass_kelt", "cost")
MEASURE_COLUMNS = ("measure", "barrier", "type", "cost", "pass_up", "pass_smolt", "pass_kelt")
COUNT_COLUMNS = ("what", "year", "count", "se", "species", "barrier", "reach_id", "of")
_COUNTED = ("year", "count", "se", "of")
_OF_A_FILE = ("layer", "encoding", "where", "columns")


def types(draft: Draft, context: Context, cells: list[list[str]]) -> str:
    """Each is a type, a column and what was typed. They hold in every layer of barriers."""
    for kind, column, text in cells:
        what, is_money = f"{column} of {kind}", column == "cost"
        value = typed_range(text, what, is_money=is_money) if text.strip() else None
        for number in range(len(draft.values["barriers"])):
            draft.put("barriers", number, "types", kind, column, value=value)
    return "values by type"


def measures(draft: Draft, context: Context, rows: list[dict[str, Any]]) -> str:
    """The whole table. A row's `key` is its place before, whose other settings it keeps."""
    before, listed = draft.section("plan").get("measures", []), []
    before = before if isinstance(before, list) else [before]
    for number, row in enumerate(rows, start=1):
        entry, shown = {}, {}
        if isinstance(key := row.get("key"), int):
            entry, shown = (
                dict(before[key]),
                context.study.plan.measures[key].model_dump(mode="json"),
            )
        for column in MEASURE_COLUMNS:
            text = row.get(column, "").strip()
            if not text:
                entry.pop(column, None)
            elif text != as_shown(shown.get(column)):
                what, is_money = f"{column} in row {number}", column == "cost"
                is_number = column in TYPE_COLUMNS
                entry[column] = typed_range(text, what, is_money=is_money) if is_number else text
        listed.append(entry)
    draft.put("plan", "measures", value=listed or None)
    return "the measures"


def species(draft: Draft, context: Context, presets: list[str]) -> str:
    """Those that stay keep their own values."""
    if not presets:
        raise InputError("A study needs a species. Tick the new one first.")
    entries = zip(draft.values["species"], context.study.species, strict=True)
    kept = [(one.preset, entry) for entry, one in entries if one.preset in presets]
    added = [{"preset": name} for name in presets if name not in dict(kept)]
    draft.values["species"] = [entry or {"preset": name} for name, entry in kept] + added
    return "the species"


def returns(draft: Draft, context: Context, number: int, text: str) -> str:
    value = typed_range(text, "smolt_to_adult") if text.strip() else None
    draft.put("species", number, "smolt_to_adult", value=value)
    return "the share of smolts that return"


def counts_of(study: Study) -> list[dict[str, str]]:
    if study.counts is None:
        return []
    table = read_counts(study.counts).table[list(COUNT_COLUMNS)]
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return [{str(name): as_typed(value) for name, value in row.items()} for row in rows]


def counts(draft: Draft, context: Context, rows: list[dict[str, Any]]) -> str:
    """The whole table, which takes the place of any file of the user's in the study."""
    if not rows:
        draft.put("counts", value=None)
        return "the counts"

    def cell(number: int, column: str) -> str:
        text = rows[number].get(column, "").strip()
        if text and column in _COUNTED:
            return as_typed(typed_number(text, f"{column} in row {number + 1}"))
        return text

    table = [[cell(number, column) for column in COUNT_COLUMNS] for number in range(len(rows))]
    section = draft.section("counts")
    section["path"] = draft.table("counts", section.get("path"), [COUNT_COLUMNS, *table])
    for key in _OF_A_FILE:
        section.pop(key, None)
    return "the counts"


def plan(draft: Draft, context: Context, name: str, text: str) -> str:
    if name not in ("budget", "currency", "objective", "include_natural"):
        raise InputError(f"The app does not set 'plan.{name}'.")
    value: Any = text.strip() or None
    if name == "include_natural" and value:
        value = True
    if name == "budget" and value:
        value = typed_money(value, "The budget")
        draft.put("plan", "target", value=None)
    draft.put("plan", name, value=value)
    return "which barriers may be worked on" if name == "include_natural" else f"the {name}"
