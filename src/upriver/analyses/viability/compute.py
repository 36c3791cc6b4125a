"""Simulates each chosen basin or sub-population, before and after the measures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.after_measures import AfterMeasures, before_and_after
from upriver.analyses.barrier_ascent import ascent_from
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.viability.local import Basin, simulate_basin
from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.content import Table
from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.parallel import map_tasks
from upriver.common.progress import stage, tracked
from upriver.network import Catchment
from upriver.population import (
    Paths,
    RiverState,
    Simulation,
    StockState,
    Viability,
    ViabilitySettings,
    risk_table,
)

_MOST_LINKED_SECTIONS = 3000
_MEASURES = ("extinction_risk", "years_without_spawning", "chance_of_missed_year", "mean_females")
_SOURCE = "Leonardsson & Nilsson 2021, ch. 5, read as a coefficient of variation"


@dataclass(frozen=True)
class _Population:
    name: str
    basin: int
    reaches: Ints
    """All of its basin."""
    counted: Bools


@dataclass(frozen=True, kw_only=True)
class ExtinctionRisk(Outcome):
    simulation: Simulation
    risks_by_year: list[list[Floats]]
    """A pair for each row of the table: today, and after the measures."""
    measures: str | None
    """What "after" refers to."""


def extinction_risk(
    modelled: ModelledRiver, after: AfterMeasures | None, settings: ViabilitySettings, *, seed: int
) -> Outcome:
    notes, catchment = Notes(), modelled.catchment
    if not settings.runs:
        if settings.basins or settings.above or settings.capacities:
            notes.warn("viability", "Viability is left out. Set viability.runs = 1000.")
        return Outcome(notes=notes)
    if modelled.state.shares_fry:
        raise SettingsError(
            "viability: the simulation follows one species at a time, and cannot be combined with "
            "fry that share their room. Leave out species.competitive_strength, or viability.runs."
        )
    if modelled.state.words.has_eel:
        notes.warn(
            "viability",
            "Eel are left out of the viability: they are one stock across many rivers and breed "
            "at sea, so no river's eel die out on their own.",
        )
        if not modelled.state.words.has_salmonids:
            return Outcome(notes=notes)
    simulation = Simulation.of(settings, seed=seed)
    rows, cases = [], []
    for today, then in before_and_after(modelled.state, after):
        if today.stock.species.is_eel:
            continue
        for population in _populations(catchment, settings, today, then):
            species = today.stock.species.name
            rows.append(
                {"species": species, "basin": population.basin, "population": population.name}
            )
            cases.append((_basin(today, population), _basin(then, population)))
    pairs = map_tasks(_before_and_after, simulation, cases)
    cure = "stop it and lower viability.runs, or name a few viability.basins"
    sizes = [1 + len(np.unique(basin.section[basin.followed()])) for _, basin in cases]
    found = list(tracked(pairs, "Simulating viability", len(cases), cure=cure, sizes=sizes))
    table = _table(rows, found, after=after is not None)
    _record(modelled, settings, notes)
    tables = [Table("viability", f"Viability over {settings.years} years", table)] if rows else []
    if settings.capacities:
        risks = _risks(modelled.state, settings, simulation)
        tables.append(Table("risk_table", "Extinction risk by capacity and passability", risks))
    return ExtinctionRisk(
        summary={"viability": table.to_dict("records")},
        tables=tables,
        notes=notes,
        simulation=simulation,
        risks_by_year=[[viability.risk_by_year for viability in pair] for pair in found],
        measures=after.label if after else None,
    )


def _before_and_after(simulation: Simulation, case: tuple[Basin, Basin]) -> list[Viability]:
    today, after = case
    first = simulate_basin(simulation, today)
    old, new = ([b.stock.capacity, b.routes.up, b.routes.smolt, b.routes.kelt] for b in case)
    return [first, first if np.array_equal(old, new) else simulate_basin(simulation, after)]


def _populations(
    catchment: Catchment, settings: ViabilitySettings, today: StockState, after: StockState
) -> list[_Population]:
    """Those that the study names, or else every basin that holds a stock, the largest first."""
    reaches = catchment.reaches
    members = reaches.groupby("basin").indices
    numbers = settings.basins
    if not numbers and not settings.above:
        females = pd.Series(today.fish.females + after.fish.females, index=reaches["basin"])
        totals = females.groupby(level=0).sum().sort_values(ascending=False, kind="stable")
        numbers = totals.index[totals > 0].tolist()
    populations = []
    for number in numbers:
        if number not in members:
            raise SettingsError(
                f"viability.basins names {number}, but the basins are {listing(members)}."
            )
        whole = np.ones(len(members[number]), dtype=bool)
        populations.append(_Population(f"basin {number}", number, members[number], whole))
    for name in settings.above:
        ascent = ascent_from(catchment, today.barriers, name, setting="viability.above")
        above = ~np.isnan(ascent)
        number = int(reaches["basin"].iloc[above.argmax()])
        rows = members[number]
        populations.append(_Population(f"above barrier {name}", number, rows, above[rows]))
    return populations


def _basin(state: StockState, population: _Population) -> Basin:
    river, rows, species = state.places.river, population.reaches, state.stock.species
    by_distance = state.strays and species.straying_km is not None
    basin = Basin(
        state.stock.take(rows),
        state.routes.take(rows),
        state.fish.fry[rows],
        river.section[rows],
        population.counted,
        Paths.along(river, rows) if by_distance else None,
        state.strays,
    )
    if by_distance and len(np.unique(basin.section[basin.followed()])) > _MOST_LINKED_SECTIONS:
        raise SettingsError(
            f"viability: basin {population.basin} has over {_MOST_LINKED_SECTIONS:,} accessible "
            "stretches between barriers, too many to simulate with straying_km. Leave out "
            "straying_km, or choose smaller basins with viability.basins."
        )
    return basin


def _table(rows: list[dict], found: list[list[Viability]], *, after: bool) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["species", "basin", "population"])
    for state, suffix in enumerate(["", "_after"] if after else [""]):
        for name in _MEASURES:
            table[name + suffix] = [getattr(pair[state], name) for pair in found]
    return table


def _risks(state: RiverState, settings: ViabilitySettings, simulation: Simulation) -> pd.DataFrame:
    with stage("Simulating the table of risks"):
        tables = {
            stock.species.name: risk_table(
                stock.species, settings.capacities, settings.passabilities, simulation
            )
            for stock in state.stocks
            if not stock.species.is_eel
        }
    return pd.concat(tables, names=["species"]).reset_index(level=0).reset_index(drop=True)


def _record(modelled: ModelledRiver, settings: ViabilitySettings, notes: Notes) -> None:
    for species in modelled.species:
        if not species.is_eel:
            species.record(notes, "smolt_ages", "sea_winters")
    for key in ("variation", "capacity_variation", "sea_variation"):
        value = getattr(settings, key)
        if value is not None:
            usual = value == type(settings).model_fields[key].default
            notes.rests_on(f"viability: {key}", value, _SOURCE if usual else "Given in the study")
    if any(stock.stocked.any() for stock in modelled.state.stocks):
        notes.warn(
            "viability",
            "Hatchery fish count as spawners, so the extinction risk holds only while the "
            "releases go on. Leave out the stocking to judge the wild stock.",
        )
