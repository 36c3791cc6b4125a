"""Each barrier's type and grade, from all the columns that speak of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import is_only, label, mapped, meanings_in
from upriver.layers.formats import YES
from upriver.layers.settings import BarrierTypeSettings

MAY_HAVE_TURBINES = ("dam", "weir", "sluice", "other")
_OF_GRADES = ("passable", "impassable", "partial", "total", "barrier", "denial")
_NOT_ALWAYS_BLOCKED = 0.1


@dataclass(frozen=True)
class Kinds:
    """As the file writes them, and as our standard words. A grade may be missing."""

    written_type: pd.Series
    type: pd.Series
    written_grade: pd.Series
    grade: pd.Series
    natural: Floats
    """1 or 0 where the file says so, and else NaN."""
    fishway: Bools

    @classmethod
    def of(
        cls, source: BarrierTable, types: Mapping[str, BarrierTypeSettings], pass_up: Floats
    ) -> "Kinds":
        """`pass_up` has the barriers' own numbers."""
        written_type, kind = written_and_standard(source, "type")
        kind = kind.fillna("other").replace("bridge", "other")
        kind = kind.mask(_has_turbines(source) & kind.isin(MAY_HAVE_TURBINES), "hydropower")
        written_grade, grade = written_and_standard(source, "grade")
        grade = grade.mask(_is_barrier_in_part(written_grade, grade, pass_up))
        in_type = written_type.mask(is_set(written_type, types) & (kind != "other"))
        grade = grade.fillna(_grade_in_type(in_type))
        fishway = _has_fishway(source, in_type)
        grade = grade.mask(grade.isna() & fishway, "fishway")
        built_since = source.corrected("fishway").isin(["some", "fishway"])
        grade = grade.mask(built_since & (grade == "impassable"), "fishway")
        never_built = (source.corrected("fishway") == "no_fishway") & (grade == "fishway")
        grade = grade.mask(never_built)
        return cls(written_type, kind, written_grade, grade, _natural(source), fishway)

    @property
    def sounds_natural(self) -> Bools:
        by_word = _standard("natural", self.written_type) == "natural"
        return ((self.type == "fall") | by_word).to_numpy()


def is_set(written: pd.Series, types: Mapping[str, BarrierTypeSettings]) -> Bools:
    """Where the study file has a pass_up for this very word."""
    labels = {label(name) for name, values in types.items() if values.pass_up is not None}
    return written.isin([w for w in written.dropna().unique() if label(w) in labels]).to_numpy()


def written_and_standard(source: BarrierTable, role: str) -> tuple[pd.Series, pd.Series]:
    """A correction comes first, then the file's cell, then the schema's codes."""
    written, standard = source.nothing(), source.nothing()
    for heading in word_columns(source, role):
        text = source.table.text(heading)
        if heading not in source.found.of(role):
            text = text.mask(text.str.contains("[0-9]"))
        written = written.fillna(text)
        meanings = source.meanings(role, heading)
        standard = standard.fillna(
            meanings.where(text.notna() | (heading in source.found.of(role)))
        )
    coded, corrected = source.stated(role), source.corrected(role)
    standard = standard.fillna(_standard(role, coded.mask(written.notna() & (role == "type"))))
    standard = standard.mask(corrected.notna(), _standard(role, corrected))
    return written.fillna(coded).mask(corrected.notna(), source.text(role)), standard


def word_columns(source: BarrierTable, role: str) -> list[str]:
    """Grades may also stand among the numbers of a passability column."""
    numbers = source.found.of("pass_up") if role == "grade" else []
    return [
        *source.found.of(role),
        *(h for h in numbers if source.table.frame[h].dtype.kind == "O"),
    ]


def _standard(role: str, text: pd.Series) -> pd.Series:
    if text.isna().all():
        return text
    found = meanings_in(role, "", text.dropna().unique())
    known = {cell: one.value for cell, one in found.items() if one.value not in ("", "unknown")}
    return mapped(text, known)


def _grade_in_type(written: pd.Series) -> pd.Series:
    """A type may be "Partial barrier". One that is just "Barrier" says nothing."""
    found = meanings_in("grade", "", written.dropna().unique())
    sure = {
        cell: one.value
        for cell, one in found.items()
        if one.value in ("passable", "partial", "impassable")
        and is_only(cell, *_OF_GRADES)
        and not is_only(cell, "barrier")
        and not one.other
    }
    return mapped(written, sure)


def _is_barrier_in_part(written: pd.Series, grade: pd.Series, pass_up: Floats) -> Bools:
    """Where a list's "Barrier" also covers those that some fish pass, it is no certain 0."""
    bare = [w for w in written.dropna().unique() if is_only(w, "barrier") or w.lower() in YES]
    rows = (written.isin(bare) & (grade == "impassable")).to_numpy()
    numbers = pass_up[rows & ~np.isnan(pass_up)]
    return rows & bool((numbers > 0).sum() > _NOT_ALWAYS_BLOCKED * len(numbers))


def _says(source: BarrierTable, role: str, meaning: str) -> Bools:
    rows = np.zeros(len(source.ids), dtype=bool)
    for heading in source.found.of(role):
        rows |= (source.meanings(role, heading) == meaning).to_numpy()
    return rows


def _has_turbines(source: BarrierTable) -> Bools:
    corrected = source.corrected("use")
    by_file = _says(source, "use", "hydropower") & source.corrected("type").isna()
    return np.where(corrected.notna(), corrected == "hydropower", by_file)


def _has_fishway(source: BarrierTable, written_type: pd.Series) -> Bools:
    """A plain yes counts, unless another column shows that it is for eels or out of order."""
    named = _says(source, "fishway", "fishway") | (_standard("fishway", written_type) == "fishway")
    plain = _says(source, "fishway", "some") & ~_says(source, "fishway", "unsuited")
    corrected = source.corrected("fishway")
    return np.where(corrected.notna(), corrected.isin(["some", "fishway"]), named | plain)


def _natural(source: BarrierTable) -> Floats:
    said = source.nothing()
    for heading in source.found.of("natural"):
        said = source.meanings("natural", heading)
    said = source.corrected("natural").fillna(said)
    return np.select([said == "natural", said == "built"], [1.0, 0.0], np.nan)
