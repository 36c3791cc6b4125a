"""Gives a catchment's barriers the passabilities with which a study's species meet them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.common.errors import SettingsError, suggest, unknown_barrier
from upriver.common.ranges import Range
from upriver.layers import SET_ASIDE, key, species_column
from upriver.network.data import CatchmentData
from upriver.network.passability.columns import (
    ENDS,
    Chances,
    Estimate,
    is_assumed,
    limits,
    only_marked,
    own_columns,
)
from upriver.network.passability.defaults import EEL
from upriver.network.passability.downstream import down_by_type, estimate_down, stage_of
from upriver.network.passability.plants import plants_of
from upriver.network.passability.telling import Met, notes_on
from upriver.network.passability.upstream import estimate_up
from upriver.network.passage import PASS_COLUMNS
from upriver.network.passage_settings import PassageSettings
from upriver.network.snapshots import snapshot

Kind = TypeVar("Kind", bound=CatchmentData)


def as_met_by(catchment: Kind, species: Mapping[str, str], settings: PassageSettings) -> Kind:
    """`species` has the kind of each fish, such as "sea_trout", by its name in the study.

    A species takes its own value, else a shared one that the user gave, else its own estimate.
    With one species, the shared columns become its own. With several, each gets columns, and the
    shared values that were not given are those of the first that is no eel.
    A catchment that has met other species may be given: only what was not derived is kept of it.
    """
    met_by, is_edited = tuple(species.items()), catchment.edited
    if (catchment.met_by, catchment.passage_settings) == (met_by, settings) and not is_edited:
        return catchment
    if not len(catchment.barriers) and not settings.barriers:
        return replace(catchment, met_by=met_by, passage_settings=settings)
    if SET_ASIDE in map(key, species):
        raise SettingsError(f"species.name cannot be '{SET_ASIDE}', which a column has. Change it.")
    meeting = _Meeting(catchment, species, settings, plants_of(catchment))
    before = catchment.barriers
    own, strangers = own_columns(before, species)
    columns: dict[str, Any] = {}
    for name in strangers:
        chances = Chances.of(before, name)
        if not np.isnan((given := chances.where(_is_derived(chances), _blank())).best).all():
            columns |= given.columns(name)
    unused = [name for name in strangers if name in columns]
    found: list[Met] = []
    for name in PASS_COLUMNS:
        columns |= meeting.columns(name, {one: own.get((name, one)) for one in species}, found)
    stems = [*own.values(), *strangers, *(f"{name}_{SET_ASIDE}" for name in PASS_COLUMNS)]
    replaced = {stem + end for stem in stems for end in ENDS} - set(columns)
    table = before.drop(columns=[name for name in before if name in replaced]).assign(**columns)
    used = [*PASS_COLUMNS, *(f"{name}_{one}" for name in PASS_COLUMNS for one in species)]
    table["assumed"] = np.any([only_marked(before), *(is_assumed(table, n) for n in used)], axis=0)
    return replace(
        catchment,
        barriers=table,
        notes=notes_on(catchment, found, unused, meeting.plants, species, settings),
        met_by=met_by,
        passage_settings=settings,
        as_built=catchment.as_built if is_edited else (catchment.as_built[0], snapshot(table)),
    )


def leading_species(species: Mapping[str, str]) -> str:
    """The one whose values stand in for shared ones: the first that is no eel, if there is one."""
    return min(species, key=lambda one: species[one] == EEL)


@dataclass(frozen=True)
class _Meeting:
    catchment: CatchmentData
    species: Mapping[str, str]
    settings: PassageSettings
    plants: pd.DataFrame

    def columns(
        self, name: str, headings: Mapping[str, str | None], found: list[Met]
    ) -> dict[str, Any]:
        """All those of one passability. What each species was given is added to `found`."""
        barriers = self.catchment.barriers
        shared, own = _as_given(barriers, name, headings)
        shared = self._overruled(shared, own, name)
        said = shared.said
        is_open = (said.replaceable & said.still(shared.best)) | np.isnan(shared.best)
        by_species = any(own.passability == name for own in map(species_column, barriers) if own)
        met = {}
        for one, fish in self.species.items():
            estimate = self._estimate(name, said.basis, one, fish)
            rows = is_open & (~estimate.plain | said.estimated | np.isnan(shared.best))
            given = ~np.isnan(own[one].best)
            met[one] = shared.where(rows, estimate.chances).where(given, own[one])
            changed = by_species or bool((rows | given).any())
            found.append(Met(name, one, met[one], estimate, is_open & ~given, ~given, changed))

        first = leading_species(self.species)
        is_alone = len(self.species) == 1
        borrowed = ~np.isnan(own[first].best) & (is_open | is_alone)
        derived = shared.where(is_open, met[first])
        result = derived.where(borrowed, met[first].copied_from(f"{name}_{first}"))
        columns = result.columns(name)
        if borrowed.any():
            aside = Chances.of(barriers, None).where(borrowed, shared)
            columns |= aside.columns(f"{name}_{SET_ASIDE}")
        if is_alone:
            return columns | (own[first].columns(f"{name}_{first}") if borrowed.any() else {})
        if not all(chances.equals(result).all() for chances in met.values()):
            copy = result.copied_from(name)
            for one, chances in met.items():
                is_copy = ~is_open & np.isnan(own[one].best)
                columns |= chances.where(is_copy, copy).columns(f"{name}_{one}")
        return columns

    def _estimate(self, name: str, basis: np.ndarray, one: str, fish: str) -> Estimate:
        barriers, settings = self.catchment.barriers, self.settings
        if name == "pass_up":
            return estimate_up(barriers, basis, one, fish, settings)
        if settings.estimate or fish == EEL:
            return estimate_down(self.plants, stage_of(name, fish), settings)
        return down_by_type(barriers, name)

    def _overruled(self, shared: Chances, own: dict[str, Chances], name: str) -> Chances:
        """With the values of `passage.barriers`, which are also written into `own`."""
        ids = self.catchment.barriers["id"]
        for barrier, given in self.settings.barriers.items():
            row = (ids == barrier).to_numpy(dtype=bool)
            if not row.any():
                message = f"passage.barriers: no barrier has the id '{barrier}'. "
                raise unknown_barrier(message + suggest(barrier, ids), barrier, ids)
            keys, _ = own_columns(given.by_species, self.species)
            if (value := getattr(given, name)) is not None:
                shared = shared.where(row, _set(value))
            for one in own:
                if (name, one) in keys:
                    own[one] = own[one].where(row, _set(given.by_species[keys[name, one]]))
                elif value is not None:
                    own[one] = own[one].where(row, _blank())
        return shared


def _set(value: Range) -> Chances:
    origin = f"this barrier: {value.best:g}, from the study file"
    return Chances(limits(value), np.array([origin], dtype=object))


def _blank() -> Chances:
    return Chances(np.full((3, 1), np.nan), np.array([""], dtype=object))


def _as_given(
    barriers: pd.DataFrame, name: str, headings: Mapping[str, str | None]
) -> tuple[Chances, dict[str, Chances]]:
    """The shared values and each species' own, without what an earlier meeting derived."""
    shared = Chances.of(barriers, name)
    said = shared.said
    is_copy = said.copied & said.still(shared.best)
    own = {}
    for one, heading in headings.items():
        chances = Chances.of(barriers, heading)
        if heading is not None:
            # An edit of a copy in the shared column is meant for the species that it came from.
            edited_there = said.copied_from(heading) & ~is_copy & said.still(chances.best)
            chances = _as_edited(chances.where(_is_derived(chances) | edited_there, _blank()))
        own[one] = chances
    aside = Chances.of(barriers, f"{name}_{SET_ASIDE}")
    return _as_edited(shared).where(is_copy, aside), own


def _is_derived(chances: Chances) -> Bools:
    said = chances.said
    return (said.replaceable | said.copied) & said.still(chances.best)


def _as_edited(chances: Chances) -> Chances:
    """A value that is no longer what its origin says is the user's, and loses an assumed range."""
    said, (low, best, high) = chances.said, chances.values
    edited = ~np.isnan(said.value + best) & ~said.still(best)
    alone = (edited & said.assumed) | ~((low <= best) & (best <= high))
    return Chances(
        np.where(alone, best, chances.values), np.where(edited, "table", chances.origins)
    )
