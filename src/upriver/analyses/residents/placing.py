"""Puts resident trout in the river, where their fry compete with the migrants'."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upriver.analyses.modelled import ModelledRiver
from upriver.common.arrays import Bools, Floats, lookup
from upriver.common.errors import SettingsError, listing, suggest, unknown_barrier
from upriver.common.notes import Notes
from upriver.layers import frame_table
from upriver.network import Catchment
from upriver.population import (
    RESIDENT_SOURCE,
    Residents,
    ResidentSettings,
    SpeciesSettings,
    Stock,
)


def with_residents(modelled: ModelledRiver, notes: Notes) -> ModelledRiver:
    """The river in which the stock that they compete with has its residents."""
    settings, stocks = modelled.residents, list(modelled.state.stocks)
    if settings is None:
        return modelled
    rival = _rival(settings, modelled.species, notes)
    stock = stocks[rival]
    density = _density(settings, modelled.catchment)
    most = float(stock.species.fry_per_100m2)
    residents = Residents(
        settings.fecundity.best,
        settings.fry_to_adult.best,
        settings.repeat_survival.best,
        fry_share=density / most if most else np.zeros_like(density),
    )
    stocks[rival] = replace(stock, residents=residents)
    _record(settings, notes)
    _check(residents, stock, notes)
    return modelled.with_stocks(stocks)


def _rival(settings: ResidentSettings, species: Sequence[SpeciesSettings], notes: Notes) -> int:
    names = [one.label for one in species]
    trout = [k for k, one in enumerate(species) if one.preset in ("trout", "sea_trout")]
    if settings.species is not None and settings.species not in names:
        raise SettingsError(
            f"residents.species is '{settings.species}', but the study has no such species. "
            + suggest(settings.species, names)
        )
    with_fry = [one.label for one in species if not one.is_eel]
    if not with_fry or settings.species not in (None, *with_fry):
        raise SettingsError(
            "residents: resident trout compete with the fry of a salmon or trout, and eel have "
            "none. Name such a species in residents.species, or leave out [residents]."
        )
    if settings.species is None and len(with_fry) > 1 and len(trout) != 1:
        raise SettingsError(f"residents: add 'species', one of {listing(with_fry)}.")
    rival = names.index(settings.species or (names[trout[0]] if trout else with_fry[0]))
    if rival not in trout:
        notes.warn(
            "residents",
            f"The residents' fry compete with those of '{names[rival]}' on equal terms. The model "
            "was made for resident and migrant trout, and may overstate this between species.",
        )
    return rival


def _density(settings: ResidentSettings, catchment: Catchment) -> Floats:
    """Resident fry per 100 m² in each reach."""
    if settings.column is None:
        return np.where(_above(settings.above, catchment), settings.fry_per_100m2.best, 0.0)
    density = _read_density(settings.column, catchment)
    return density * _above(settings.above, catchment) if settings.above else density


def _above(ids: list[str], catchment: Catchment) -> Bools:
    """The reaches whose way to the sea crosses one of these barriers; with none named, any."""
    known = catchment.barriers["id"]
    if unknown := sorted(set(ids) - set(known)):
        raise unknown_barrier(
            f"residents.above names '{unknown[0]}', but no barrier on the river has that id. "
            + suggest(unknown[0], known),
            unknown[0],
            known,
        )
    chosen = known.isin(ids).to_numpy() if ids else np.ones(len(known), dtype=bool)
    routes = catchment.river.sections.routes(catchment.passability)
    crossed = routes.tree.sum_below(lookup(chosen, routes.barrier, False))
    return crossed[catchment.river.section] > 0


def _read_density(column: str, catchment: Catchment) -> Floats:
    table = frame_table(catchment.reach_attributes, "The river layer", row_word="reach")
    heading = table.find(column)
    if heading is None:
        raise SettingsError(
            f"residents.column is '{column}', but the river layer has no such column. "
            + suggest(column, table.frame.columns)
        )
    by_id = replace(table, rows=catchment.reaches["id"].to_numpy())
    return np.nan_to_num(by_id.numbers(heading, minimum=0))


def _record(settings: ResidentSettings, notes: Notes) -> None:
    for key, value in settings.ranges().items():
        usual = value == ResidentSettings.model_fields[key].default
        notes.rests_on(
            f"residents: {key}", value, RESIDENT_SOURCE if usual else "Given in the study"
        )
    if not settings.above and not settings.column:
        source = "Assumption: set residents.above or residents.column"
        notes.rests_on("residents: where they live", "above every barrier", source, assumed=True)


def _check(residents: Residents, stock: Stock, notes: Notes) -> None:
    species = stock.species
    most = 1 - residents.against(species).least_survival
    if most <= 0:
        raise SettingsError(
            "residents: with this fecundity and survival they die out even when alone. Raise "
            "residents.fecundity, fry_to_adult or repeat_survival."
        )
    if not (residents.fry_share * stock.capacity).any():
        notes.warn("residents", "No reach with habitat holds residents, so they change nothing.")
    dense = int((residents.fry_share >= most).sum())
    if dense:
        notes.warn(
            "residents",
            f"In {dense:,} reaches the residents' density is above the "
            f"{most * species.fry_per_100m2:.3g} fry per 100 m² that their life history can keep "
            f"up where the habitat holds {species.fry_per_100m2:g}. They are held at that density, "
            "with no limit on their adults. Check both densities.",
        )
