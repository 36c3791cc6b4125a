"""The columns of passabilities in a table of barriers, shared and by species."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.ranges import Range
from upriver.layers import ASSUMED, SET_ASIDE, TAKEN_FROM, TEXT, Origins, key, species_column
from upriver.network.passage import PASS_COLUMNS

ENDS = ("", "_min", "_max", "_from")
_SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Chances:
    """One passability of every barrier."""

    values: Floats
    """Three rows: the minimum, the best value and the maximum."""
    origins: np.ndarray
    """Texts, in the words of `layers.barriers.origins`."""

    @classmethod
    def of(cls, table: pd.DataFrame, name: str | None) -> "Chances":
        """Blank where the table has no such column."""
        values = [numbers_in(table, f"{name}{end}") for end in ("_min", "", "_max")]
        return cls(np.array(values), text_in(table, f"{name}_from"))

    @property
    def best(self) -> Floats:
        return self.values[1]

    @cached_property
    def said(self) -> Origins:
        return Origins(self.origins)

    def where(self, rows: Bools, other: "Chances") -> "Chances":
        """With the other's in these rows."""
        if not rows.any():
            return self
        values = np.where(rows, other.values, self.values)
        return Chances(values, np.where(rows, other.origins, self.origins))

    def equals(self, other: "Chances") -> Bools:
        return np.asarray(
            (self.values == other.values).all(axis=0) & (self.origins == other.origins)
        )

    def copied_from(self, name: str) -> "Chances":
        """The same values, for another column than `name`."""
        places, distinct = pd.factorize(self.best, use_na_sentinel=False)
        origins = np.array([f"{TAKEN_FROM}{name}: {value:g}" for value in distinct], dtype=object)
        return Chances(self.values, origins[places])

    def columns(self, name: str) -> dict[str, Any]:
        low, best, high = self.values
        origins = pd.array([text or None for text in self.origins.tolist()], dtype=TEXT)
        return dict(zip((name + end for end in ENDS), (best, low, high, origins), strict=True))


@dataclass(frozen=True)
class Ground:
    """A figure that the estimates of some barriers rest on."""

    name: str
    value: object
    source: str
    rows: Bools


@dataclass(frozen=True)
class Estimate:
    chances: Chances
    plain: Bools
    """Where it is what the type or grade alone gives."""
    grounds: list[Ground] = field(default_factory=list)

    @classmethod
    def of(
        cls, values: Floats, words: np.ndarray, plain: Bools, grounds: list[Ground]
    ) -> "Estimate":
        """`words` say what each value comes from. With no `grounds`, nothing was assumed."""
        values = values.round(4)
        distinct: dict[tuple[Any, ...], int] = {}
        rows = zip(*values.tolist(), words.tolist(), plain.tolist(), strict=True)
        places = [distinct.setdefault(row, len(distinct)) for row in rows]
        origins = [
            f"{text}: {best:g}"
            + ("" if is_plain else f" ({low:g} to {high:g})")
            + (ASSUMED if grounds and (low < high or not is_plain) else "")
            for low, best, high, text, is_plain in distinct
        ]
        return cls(Chances(values, np.array(origins, dtype=object)[places]), plain, grounds)


def limits(value: Range) -> Floats:
    """As a column that broadcasts to `Chances.values`."""
    return np.array([[value.low], [value.best], [value.high]])


def numbers_in(table: pd.DataFrame, name: str) -> Floats:
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(dtype=float, na_value=np.nan)


def text_in(table: pd.DataFrame, name: str) -> np.ndarray:
    if name not in table:
        return np.full(len(table), "", dtype=object)
    return table[name].astype(TEXT).to_numpy(dtype=object, na_value="")


def says(table: pd.DataFrame, name: str, *words: str) -> Bools:
    if name not in table:
        return np.zeros(len(table), dtype=bool)
    return table[name].isin(words).to_numpy(dtype=bool)


def own_columns(
    headings: Iterable[str], names: Iterable[str]
) -> tuple[dict[tuple[str, str], str], list[str]]:
    """The species' own columns by passability and name, and those that are for none of them.

    Letter case and spaces do not count, and a name may be cut as in a shapefile.

    >>> own_columns(["pass_up", "pass_up_se", "pass_up_sea_trout", "pass_up_eel"], ["Sea trout"])
    ({('pass_up', 'Sea trout'): 'pass_up_sea_trout'}, ['pass_up_eel'])
    """
    by_key = {key(name): name for name in names}
    found, strangers = {}, []
    for heading in sorted(headings, key=len):  # A whole name comes after, and beats, a cut one.
        column = species_column(heading)
        if column is None or column.end or column.species == SET_ASIDE:
            continue
        written = key(column.species)
        begun = [name for name in by_key if name.startswith(written)]
        if written not in by_key and len(heading) == _SHAPEFILE_NAME_LENGTH and len(begun) == 1:
            written = begun[0]
        if written in by_key:
            found[column.passability, by_key[written]] = heading
        else:
            strangers.append(heading)
    return found, strangers


def is_assumed(barriers: pd.DataFrame, column: str) -> Bools:
    """Where a passability, such as "pass_up" or "pass_smolt_eel", is Upriver's own."""
    return Origins(text_in(barriers, f"{column}_from")).assumed


def only_marked(barriers: pd.DataFrame) -> Bools:
    """The barriers that are marked as assumed, though no origin says in what."""
    names = [name.removesuffix("_from") for name in barriers if str(name).endswith("_from")]
    told = np.any([is_assumed(barriers, name) for name in names], axis=0)
    return barriers["assumed"].to_numpy(dtype=bool) & ~told


def table_for(barriers: pd.DataFrame, species: str) -> pd.DataFrame:
    """A catchment's barriers, with one species' passabilities under the plain names."""
    columns: dict[str, Any] = {}
    for name in PASS_COLUMNS:
        if f"{name}_{species}" in barriers:
            own, shared = Chances.of(barriers, f"{name}_{species}"), Chances.of(barriers, name)
            origins = np.where(own.said.copied, shared.origins, own.origins)
            columns |= Chances(own.values, origins).columns(name)
    table = barriers.assign(**columns)
    assumed = np.any([is_assumed(table, name) for name in PASS_COLUMNS], axis=0)
    return table.assign(assumed=assumed | only_marked(barriers))
