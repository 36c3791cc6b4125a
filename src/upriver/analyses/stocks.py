"""Puts each species in the river: its capacity, its loss to distance and its hatchery releases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.analyses.barrier_ascent import ascent_from
from upriver.common.arrays import Floats, Ints
from upriver.common.errors import SettingsError, listing, suggest
from upriver.common.notes import Notes
from upriver.common.words import percentage
from upriver.habitat import numbers, reach_capacity, species_area_m2
from upriver.network import Catchment
from upriver.population import (
    STEEPEST_ASCENT,
    SpeciesSettings,
    Stock,
    StockingSettings,
    refuse_with_sharing,
    sharing_stocks,
    travel_survival,
)


@dataclass(frozen=True)
class Release:
    """A hatchery release, and the share of it that goes to each of its reaches."""

    settings: StockingSettings
    reaches: Ints
    shares: Floats


def build_stocks(
    species: Sequence[SpeciesSettings],
    stocking: Sequence[StockingSettings],
    catchment: Catchment,
    habitat: pd.DataFrame,
    notes: Notes,
) -> list[Stock]:
    """One stock for each species."""
    _check_names(species, stocking)
    stocks = [_build_stock(one, stocking, catchment, habitat, notes) for one in species]
    if sharing_stocks(stocks):  # these two would otherwise show only in the draws or the years
        for one in species:
            refuse_with_sharing(one.label, "straying", used=one.straying.high > 0)
        for release in stocking:
            refuse_with_sharing(release.species or "", "[[stocking]]", used=True)
    return stocks


def releases(
    stocking: Sequence[StockingSettings], catchment: Catchment, stock: Stock
) -> list[Release]:
    """A stock's releases. The reaches of each share it by capacity."""
    found = []
    for settings in stocking:
        if settings.species in (None, stock.species.name):
            reaches = _reaches_of(settings, catchment)
            capacity = stock.capacity[reaches]
            weights = capacity if capacity.any() else np.ones(len(reaches))
            found.append(Release(settings, reaches, weights / weights.sum()))
    return found


def _build_stock(
    settings: SpeciesSettings,
    stocking: Sequence[StockingSettings],
    catchment: Catchment,
    habitat: pd.DataFrame,
    notes: Notes,
) -> Stock:
    species = settings.to_species()
    settings.record(notes)
    _warn_of_idle_settings(settings, catchment, notes)
    density = float(species.fry_per_100m2)
    if species.is_eel:  # a reach's own capacity is in fry
        capacity = species_area_m2(habitat, species.name) * density / 100
    else:
        capacity = reach_capacity(catchment.reaches, habitat, density, species=species.name)
    _warn_of_steep_river(settings, catchment, numbers(habitat, "slope"), capacity, notes)
    survival = travel_survival(species, catchment.river)
    wild = Stock(species, capacity, survival, np.zeros(len(capacity)), weight=settings.weight)
    stocked = np.zeros(len(capacity))
    for release in releases(stocking, catchment, wild):
        settings.record(notes, "hatchery_survival")
        _record_release(release, wild, notes)
        if release.settings.years is None:
            stocked[release.reaches] += release.settings.smolts.best * release.shares
    return replace(wild, stocked=stocked)


def _check_names(species: Sequence[SpeciesSettings], stocking: Sequence[StockingSettings]) -> None:
    names = [one.label for one in species]
    if len(set(names)) < len(names):
        raise SettingsError(f"Two species share a name ({listing(names)}). Give each a 'name'.")
    for release in stocking:
        place = f"stocking {release.place}"
        if release.species is None and len(names) > 1:
            raise SettingsError(f"{place}: add 'species', one of {listing(names)}.")
        if release.species not in (None, *names):
            raise SettingsError(
                f"{place}: the study has no species '{release.species}'. "
                + suggest(str(release.species), names)
            )
        if species[names.index(release.species or names[0])].is_eel:
            raise SettingsError(
                f"{place}: releases of eel are not modelled. Leave this one out, or give eel a "
                "higher pass_up at the barriers that they are carried past."
            )


def _reaches_of(release: StockingSettings, catchment: Catchment) -> Ints:
    if release.above:
        ascents = [
            ascent_from(catchment, catchment.passability, name, setting="stocking.above")
            for name in release.above
        ]
        return np.flatnonzero(~np.isnan(ascents).all(axis=0))
    for column in ("id", "source_id"):
        rows = np.flatnonzero(catchment.reaches[column] == release.reach)
        if len(rows):
            return rows
    raise SettingsError(
        f"stocking.reach is '{release.reach}', but no reach has that id. Use an id from "
        f"reaches.csv, such as {listing(catchment.reaches['id'].head(3))}."
    )


def _record_release(release: Release, stock: Stock, notes: Notes) -> None:
    settings, name = release.settings, stock.species.name
    lasting = f" for {settings.years} years" if settings.years else ""
    notes.rests_on(
        f"{name}: stocking {settings.place}",
        f"{settings.smolts} smolts a year{lasting}",
        "Given in the study",
    )
    if not stock.capacity[release.reaches].any():
        notes.warn(
            "stocking",
            f"There is no rearing habitat {settings.place}, so the {name} released there return "
            "to it but leave no fry.",
        )


def _warn_of_steep_river(
    settings: SpeciesSettings, catchment: Catchment, slope: Floats, capacity: Floats, notes: Notes
) -> None:
    """The limits of habitat stop no spawner. Only a gradient barrier does that."""
    limit, river = STEEPEST_ASCENT.get(settings.preset), catchment.river
    if limit is None:
        return
    beyond = river.tree.sum_below((slope > limit) & (river.length_m >= 100)) > 0
    reached = capacity * (river.passage(catchment.passability).up > 0)
    if (share := reached[beyond].sum() / (reached.sum() or 1.0)) >= 0.01:
        notes.warn(
            "habitat",
            f"{percentage(share)} of the open habitat of {settings.label} lies above river "
            f"steeper than {100 * limit:g} %, which bcfishpass takes to stop them. To stop them "
            f"here, set network.gradient_limit = {limit:g}.",
        )


def _warn_of_idle_settings(settings: SpeciesSettings, catchment: Catchment, notes: Notes) -> None:
    if settings.is_eel:
        return
    if settings.straying_km is not None and settings.straying.high == 0:
        notes.warn("species", f"{settings.label}: straying_km does nothing while straying is 0.")
    if settings.lake_smolt_survival_per_km is not None and not catchment.river.lake.any():
        notes.warn(
            "species",
            f"{settings.label}: lake_smolt_survival_per_km does nothing, because no reach is "
            "marked as a lake. Give the river layer a 'lake' column.",
        )
