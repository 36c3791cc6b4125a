"""Fills in the passabilities, cost and naturalness that a barrier's own row does not give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.common.errors import listing
from upriver.layers.barriers import types as standard
from upriver.layers.barriers.kinds import Kinds
from upriver.layers.barriers.origins import ASSUMED, NO_TURBINES
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import label, mapped
from upriver.layers.formats import TEXT, key
from upriver.layers.layer import Defaults
from upriver.layers.quantities import Ranges
from upriver.layers.settings import BarrierTypeSettings

_ALL = "default"
STUDY = "the study file"
NOT_MEASURED = "Upriver's default; not measured"
EARLIER = "an earlier run"
REMARKS = {
    NOT_MEASURED: ASSUMED,
    STUDY: ", from the study file",
    "an earlier run's study file": ", from the study file",
}
"""How `pass_up_from` ends, by a rule's origin."""


@dataclass(frozen=True)
class Rule:
    """A value for the barriers in `rows`, which `group` describes."""

    rows: Bools
    value: Any
    group: str
    origin: str

    @property
    def assumed(self) -> bool:
        return self.origin == NOT_MEASURED

    def __str__(self) -> str:
        return f"{self.group}: {self.value.best:g}{REMARKS.get(self.origin, '')}"


class BarrierValues:
    """A barrier's own cell comes first, then its grade, then its type, then "default".

    For a grade or a type, the study file's value comes first, then an `earlier` run's, and then
    Upriver's.
    """

    def __init__(
        self,
        source: BarrierTable,
        kinds: Kinds,
        types: Mapping[str, BarrierTypeSettings],
        earlier: Mapping[str, list[Rule]],
    ) -> None:
        self.source, self.kinds, self.types, self._earlier = source, kinds, types, earlier
        self.assumed = np.zeros(len(source.ids), dtype=bool)
        self.defaults: Defaults = {}
        self.origins: dict[str, pd.Series] = {}
        """Of each column that has been filled."""
        self._warn_of_unknown_labels()

    @property
    def type(self) -> pd.Series:
        """The standard type, or the user's own word where there is none."""
        known = self.kinds.type != "other"
        return self.kinds.written_type.fillna("other").mask(known, self.kinds.type)

    def fill(self, name: str, own: Ranges) -> Ranges:
        """`own` with its blanks filled. Only a cost, or one species' value, can stay blank."""
        parts = np.array([own.low, own.best, own.high])
        assumed = np.zeros_like(self.assumed)
        is_corrected = self.source.corrected(name).notna()
        origins = np.where(is_corrected, "correction", "table").astype(object)
        for rule in self._rules(name):
            rows = rule.rows & np.isnan(parts[1])
            if rows.any():
                parts[:, rows] = [[rule.value.low], [rule.value.best], [rule.value.high]]
                assumed |= rows & rule.assumed
                self._record(name, rule, rows)
                origins[rows] = str(rule)
            elif rule.origin == STUDY and rule.rows.any():
                self.source.notes.info(
                    "Barriers",
                    f"{self.source.label}: the {name} set for {rule.group} is not used, since each "
                    "has a value or a grade of its own.",
                )
        if assumed.any():
            self.source.notes.warn(
                "Passability",
                f"{self.source.label}: {name} is assumed from the type or grade for "
                f"{assumed.sum():,} of {len(assumed):,} barriers "
                f"({listing(self.source.ids[assumed], most=3)}). Give better values in a {name} "
                "column, or under [barriers.types] in the study file.",
            )
        self.assumed |= assumed
        self.origins[name] = pd.Series(origins, dtype=TEXT)
        return Ranges(*parts)

    def natural(self) -> Bools:
        own = self.kinds.natural
        for rule in self._rules("natural"):
            own = np.where(rule.rows & np.isnan(own), rule.value, own)
        return np.where(np.isnan(own), self.kinds.sounds_natural, own == 1)

    def _rules(self, name: str) -> Iterator[Rule]:
        earlier = self._earlier.get(name, [])
        grades = self.kinds.grade
        for rule in (rule for rule in earlier if rule.group.startswith("grade ")):
            grades = grades.mask(grades.isna() & rule.rows, rule.group.removeprefix("grade "))
        yield from self._set_in_study(name, "grade", self.kinds.written_grade, grades)
        if name == "pass_up":
            closed, group = standard.PASS_UP_BY_GRADE["impassable"], standard.FOR_JUVENILES
            yield Rule(self._closed_to_juveniles(), closed, f"grade {group}", self.source.label)
            for grade, value in standard.PASS_UP_BY_GRADE.items():
                origin = NOT_MEASURED if value.uncertain else self.source.label
                yield Rule(_is(self.kinds.grade, grade), value, f"grade {grade}", origin)
        yield from (rule for rule in earlier if rule.group.startswith("grade "))
        yield from self._set_in_study(name, "type", self.kinds.written_type, self.kinds.type)
        everything = np.ones_like(self.assumed)
        if (default := self._given(name).get(_ALL)) is not None:
            yield Rule(everything, default, "other barriers", STUDY)
        yield from (self._if_type_unchanged(rule) for rule in earlier)
        if name == "pass_up":
            for kind, value in standard.PASS_UP_BY_TYPE.items():
                yield Rule(_is(self.kinds.type, kind), value, f"type {kind}", NOT_MEASURED)
        elif name in standard.PAST_TURBINES:
            turbines = _is(self.kinds.type, "hydropower")
            guided = turbines & np.asarray(self.source.coded.get("guided", False))
            value = standard.GUIDED_PAST_TURBINES[name]
            yield Rule(guided, value, standard.GUIDED, NOT_MEASURED)
            yield Rule(turbines, standard.PAST_TURBINES[name], "type hydropower", NOT_MEASURED)
            yield Rule(everything, standard.OPEN, NO_TURBINES, "")

    def _closed_to_juveniles(self) -> Bools:
        """British Columbia's failed culverts, in bcfishpass or in the province's own PSCIS."""
        source, kind = self.source, self.kinds.type
        if any(key(heading).endswith("barrierresultcode") for heading in source.found.of("grade")):
            graded = _is(kind, "culvert") | _is(kind, "other")
        else:
            coded = np.asarray(source.coded.get("graded_for_juveniles", False), dtype=bool)
            graded = coded & _is(kind, "culvert")
        uncorrected = source.corrected("grade").isna().to_numpy()
        return graded & uncorrected & _is(self.kinds.grade, "impassable")

    def _given(self, name: str) -> dict[str, Any]:
        """The study file's values, by type or grade."""
        given = {kind: (dict(one) | one.by_species).get(name) for kind, one in self.types.items()}
        return {kind: value for kind, value in given.items() if value is not None}

    def _if_type_unchanged(self, rule: Rule) -> Rule:
        kind = rule.group.removeprefix("type ")
        if kind == rule.group:
            return rule
        same = _is(self.kinds.type, kind) | _is(self.kinds.written_type, kind)
        return replace(rule, rows=rule.rows & same)

    def _set_in_study(
        self, name: str, word: str, written: pd.Series, standardised: pd.Series
    ) -> Iterator[Rule]:
        if not (given := self._given(name)):
            return
        labels = mapped(written, {text: label(text) for text in written.dropna().unique()})
        for column in (written, standardised.mask(labels == standardised)):
            for kind, value in given.items():
                yield Rule(_is(column, kind), value, f"{word} {kind}", STUDY)

    def _record(self, name: str, rule: Rule, rows: Bools) -> None:
        if rule.assumed:
            grade = rule.group.removeprefix("grade ")
            for word in self.type[rows].unique() if grade == rule.group else [grade]:
                self.defaults.setdefault(word, {})[name] = rule.value
        if rule.origin:
            self.source.notes.rests_on(
                f"{name} for {rule.group} ({rows.sum():,} in {self.source.label})",
                rule.value,
                rule.origin,
                assumed=rule.assumed,
            )
        else:
            self.source.notes.rests_on(
                f"{name} where none is given", rule.value, "no loss without turbines", assumed=True
            )

    def _warn_of_unknown_labels(self) -> None:
        source, kinds = self.source, self.kinds
        columns = (kinds.written_type, kinds.written_grade, kinds.type, kinds.grade)
        present = {label(text): text for column in columns for text in column.dropna().unique()}
        earlier = {label(r.group.partition(" ")[2]) for r in self._earlier.get("pass_up", [])}
        absent = [name for name in self.types if label(name) not in {_ALL, *present, *earlier}]
        if absent and len(source.ids):
            source.notes.warn(
                "Barriers",
                f"{source.label} has no barrier of the type or grade {listing(absent)}, which "
                f"[barriers.types] names. It has: {listing(present.values(), most=12)}.",
            )


def _is(text: pd.Series, word: str) -> Bools:
    return text.isin([w for w in text.dropna().unique() if label(w) == label(word)]).to_numpy()
