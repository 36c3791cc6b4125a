"""A result's barriers that are read again: what was assumed stays so, unless it was changed."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.ranges import Range
from upriver.layers.barriers import types as standard
from upriver.layers.barriers.judging import lenient_numbers
from upriver.layers.barriers.numbers import ENDS
from upriver.layers.barriers.origins import NO_TURBINES, SET_ASIDE, Origins
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.values import EARLIER, NOT_MEASURED, REMARKS, STUDY, Rule
from upriver.layers.barriers.words import standard_type
from upriver.layers.formats import YES

_ORIGINS = {remark: origin for origin, remark in REMARKS.items() if origin != STUDY}
_FROM = re.compile(rf"(.+): ([0-9][0-9.e-]*)({'|'.join(map(re.escape, _ORIGINS))}|)")


@dataclass
class EarlierResults:
    rules: dict[str, list[Rule]] = field(default_factory=dict)
    """By passability, the values that were not a barrier's own."""
    void: dict[str, Bools] = field(default_factory=dict)
    """By our column, the cells that only repeat such a value, or are the limits of an older one."""
    marked: Bools | bool = False
    """Marked as assumed, in a table that does not show what was."""

    @classmethod
    def of(cls, source: BarrierTable) -> "EarlierResults":
        found, table = cls(), source.table
        marks = table.find("assumed")
        if not (marks or table.find("pass_up_from")):
            return found
        assumed = table.text(marks).str.lower().isin(YES).to_numpy() if marks else None
        for name in ("pass_up", "pass_smolt", "pass_kelt", "cost"):
            parts = [_numbers(source, name + end) for end in ENDS]
            origins = source.origin_heading(name)
            low, best, high = parts
            outdated, carried = (low == high) & (best != low), np.zeros(len(best), dtype=bool)
            is_blank = source.text(name).isna().to_numpy()
            rules: list[Rule] = []
            if origins:
                said = Origins(table.text(origins))
                anew = said.estimated | (said.basis == NO_TURBINES)
                carried = anew & (said.still(best) | is_blank)
                rules = _as_labelled(name, table.text(origins).mask(anew), parts)
                rules += _grades_of(said, carried)
                outdated |= _outdated(said, parts)
            was_assumed = _was_assumed(source, assumed, origins)
            for group, value in standard.defaults_of(name).items():
                limited = was_assumed & np.isclose(low, value.low) & np.isclose(high, value.high)
                outdated |= limited
                # An older table names the default that a drawn fishway replaced.
                if not origins or group == "grade fishway":
                    rows = limited & (np.isclose(best, value.best) | is_blank)
                    rules += _as_default(source, rows, group, value)
            found.rules[name] = [rule for rule in rules if rule.rows.any()]
            for rule in found.rules[name]:
                carried |= rule.rows
            found.void[name] = carried
            found.void |= {name + end: carried | outdated for end in ("_min", "_max")}
        for name in source.species_columns():
            found._void_derived(source, name)
        shows_which = table.find("pass_up_from") or "pass_up_min" in source.columns
        if assumed is not None and not shows_which:
            found.marked = assumed
        return found

    def _void_derived(self, source: BarrierTable, name: str) -> None:
        """A species' value that was estimated or copied is worked out anew. So is one that stood
        in the shared column too, and was changed there."""
        origins, shared = source.origin_heading(name), "_".join(name.split("_")[:2])
        if not origins or name.endswith(f"_{SET_ASIDE}"):
            return
        parts = [_numbers(source, name + end) for end in ENDS]
        said = Origins(source.table.text(origins))
        void = (said.replaceable | said.copied) & said.still(parts[1])
        if heading := source.origin_heading(shared):
            copy = Origins(source.table.text(heading))
            is_copy = copy.copied_from(name) & copy.still(parts[1])
            void |= is_copy & ~copy.still(_numbers(source, shared))
        low, best, high = parts
        outdated = _outdated(said, parts) | ((low == high) & (best != low))
        self.void |= {name: void, **{name + end: void | outdated for end in ("_min", "_max")}}


def _numbers(source: BarrierTable, ours: str) -> Floats:
    if ours not in source.columns:
        return np.full(len(source.ids), np.nan)
    return lenient_numbers(source.table.text(source.columns[ours]))


def _outdated(said: Origins, parts: list[Floats]) -> Bools:
    """Where a value was changed, and its limits exclude it or are still those of an estimate."""
    low, best, high = parts
    of_estimate = np.isclose([low, high], said.limits).all(axis=0)
    changed = ~np.isnan(said.value) & ~said.still(best)
    return changed & (of_estimate | ~((low <= best) & (best <= high)))


def _grades_of(said: Origins, rows: Bools) -> list[Rule]:
    """The grades that the estimates in these rows started from."""
    grades = standard.PASS_UP_BY_GRADE
    return [
        Rule(
            rows & (said.basis == f"grade {grade}"),
            value,
            f"grade {grade}",
            NOT_MEASURED if value.uncertain else EARLIER,
        )
        for grade, value in (grades | {standard.FOR_JUVENILES: grades["impassable"]}).items()
        if rows.any()
    ]


def _was_assumed(source: BarrierTable, assumed: Bools | None, origins: str | None) -> Bools:
    if origins:
        return source.table.text(origins).str.endswith(REMARKS[NOT_MEASURED]).to_numpy(dtype=bool)
    return np.ones(len(source.ids), dtype=bool) if assumed is None else assumed


def _as_labelled(name: str, origins: pd.Series, parts: list[Floats]) -> list[Rule]:
    """The values that are still what their origins say."""
    low, best, high = parts
    rules = []
    for text in origins.dropna().unique():
        if not (said := _FROM.fullmatch(text)):
            continue
        group, was, origin = said[1], float(said[2]), _ORIGINS.get(said[3], EARLIER)
        rows = (origins == text).to_numpy() & np.isclose(best, was, rtol=1e-5)
        usual = standard.defaults_of(name).get(group) if origin == NOT_MEASURED else None
        limits = np.column_stack([low, high])
        limits = np.where(np.isnan(limits), (usual.low, usual.high) if usual else was, limits)
        for least, most in np.unique(limits[rows], axis=0):
            same = rows & (limits == (least, most)).all(axis=1)
            value = Range(min(least, was), best[same][0], max(most, was), probability=True)
            rules.append(Rule(same, value, group, origin))
    return rules


def _as_default(source: BarrierTable, rows: Bools, group: str, value: Range) -> list[Rule]:
    """Several types and a grade share their figures, so the type tells which was meant."""
    if group.startswith("type") and group != "type hydropower" and rows.any():
        written = source.text("type").fillna("other")
        named = [w for w in written.unique() if f"type {standard_type(w) or 'other'}" == group]
        rows = rows & written.isin(named).to_numpy()
    return [Rule(rows, value, group, NOT_MEASURED)]
