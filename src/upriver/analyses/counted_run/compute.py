"""Spreads a counted run over the reaches, and finds the fry and smolts that follow."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from upriver.analyses.barrier_ascent import ascent_from
from upriver.analyses.counted_run.settings import SpawnerSettings
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.content import Table
from upriver.common.errors import SettingsError, listing, suggest
from upriver.common.notes import Notes
from upriver.common.ranges import stream
from upriver.network import Catchment
from upriver.population import (
    Behaviour,
    RiverState,
    StockState,
    after_crowding,
    life_history_of,
    recruits,
    spread,
)

_SEASONS = 200
_COUNTS = ("females", "fry", "smolts")


@dataclass(frozen=True)
class _Grounds:
    """The reaches that a run can spawn in, the nearest to the sea first."""

    reaches: Ints
    state: StockState
    length_m: Floats
    arriving: Floats
    """The chance that a counted fish gets to the reach that it aims for."""
    favoured: Floats
    """How the barriers that the fish passed before the count weigh each reach."""


@dataclass(frozen=True, kw_only=True)
class CountedRun(Outcome):
    settings: SpawnerSettings
    place: str
    """Where the fish were counted, in words."""


def counted_run(modelled: ModelledRiver, settings: SpawnerSettings | None, *, seed: int) -> Outcome:
    if settings is None:
        return Outcome()
    state, notes = _species(settings, modelled.state), Notes()
    grounds, place = _grounds(modelled.catchment, settings, state, notes)
    behaviours = list(get_args(Behaviour))
    if not state.fish.females[grounds.reaches].any():
        if settings.behaviour == "homing":
            raise SettingsError(
                f"spawners.behaviour is 'homing', but the model has no stock {place} for the "
                "fish to home to. Choose another behaviour, such as 'habitat_quality'."
            )
        behaviours.remove("homing")
    counts = {name: _outcome(grounds, settings, name, seed=seed) for name in behaviours}
    rows = {
        name: {"behaviour": name, **dict(zip(_COUNTS, found.sum(axis=1).tolist(), strict=True))}
        for name, found in counts.items()
    }
    by_reach = np.full((len(_COUNTS), len(modelled.state.river)), np.nan)
    by_reach[:, grounds.reaches] = counts[settings.behaviour]
    table = pd.DataFrame(list(rows.values()))
    return CountedRun(
        summary={"counted_run": rows[settings.behaviour]},
        reaches={f"run_{name}": values for name, values in zip(_COUNTS, by_reach, strict=True)},
        tables=[Table("counted_run", "The run under each behaviour", table)],
        notes=notes,
        settings=settings,
        place=place,
    )


def _outcome(
    grounds: _Grounds, settings: SpawnerSettings, behaviour: Behaviour, *, seed: int
) -> Floats:
    """Females, fry and smolts in each reach; for random choice, the mean of many seasons."""
    stock = grounds.state.stock.take(grounds.reaches)
    rates = life_history_of(stock).rates(grounds.state.routes.take(grounds.reaches))
    fry_per_female = rates.fry_per_female
    size = grounds.length_m * grounds.favoured
    weights = {
        "homing": grounds.state.fish.females[grounds.reaches] / grounds.arriving,
        "habitat_quality": stock.capacity * grounds.favoured,
    }
    seasons, rng = _SEASONS if behaviour == "random" else 1, stream(seed, "spawners")
    total = np.zeros((len(_COUNTS), len(size)))
    for _ in range(seasons):
        females = grounds.arriving * spread(
            settings.females,
            stock.capacity,
            behaviour="homing" if behaviour in weights else behaviour,
            fry_per_female=fry_per_female * grounds.arriving,
            survival=rates.descent * rates.runs * grounds.favoured,
            curve=settings.curve,
            homing=weights.get(behaviour),
            size=size / size.mean(),
            rng=rng,
        )
        if stock.residents is None:
            fry = recruits(females * fry_per_female, stock.capacity, settings.curve)
        else:
            fry = after_crowding(stock, females * fry_per_female)
        total += [females, fry, fry * rates.smolts_per_fry]
    return total / seasons


def _species(settings: SpawnerSettings, today: RiverState) -> StockState:
    states = {state.stock.species.name: state for state in today.stock_states}
    spawning = [name for name, state in states.items() if not state.stock.species.is_eel]
    if settings.species is None and len(spawning) > 1:
        raise SettingsError(f"spawners: add 'species', one of {listing(spawning)}.")
    name = settings.species or next(iter(spawning or states))
    if name not in states:
        raise SettingsError(
            f"spawners.species is '{name}', but the study has no such species. "
            + suggest(name, states)
        )
    if name not in spawning:
        raise SettingsError(
            f"spawners: {name} breed at sea, so there is no run to spread over the river. Name "
            "another species, or leave out [spawners]."
        )
    if today.shares_fry:
        raise SettingsError(
            "spawners: a counted run is of one species, and cannot be combined with fry that "
            "share their room. Leave out species.competitive_strength, or [spawners]."
        )
    if states[name].stock.residents is not None and settings.curve == "ricker":
        raise SettingsError(
            "spawners.curve is 'ricker', but resident trout compete by the Beverton-Holt curve. "
            "Use that curve, or leave out [residents]."
        )
    return states[name]


def _grounds(
    catchment: Catchment, settings: SpawnerSettings, state: StockState, notes: Notes
) -> tuple[_Grounds, str]:
    river, ones = catchment.river, np.ones_like(state.routes.up)
    if settings.barrier is None:
        within, place = _basin(catchment, settings, state, notes)
        arriving, favoured = ones, state.routes.up * within
    else:
        place = f"above barrier {settings.barrier}"
        favoured = ones
        arriving = ascent_from(
            catchment, state.barriers, settings.barrier, setting="spawners.barrier"
        )
    reaches = np.flatnonzero(arriving * favoured * state.stock.capacity > 0)
    if not len(reaches):
        raise SettingsError(
            f"spawners: the fish can reach no rearing habitat {place}. Check the place of the "
            "count, and the passabilities."
        )
    to_sea_m = river.tree.sum_below(river.length_m) - river.length_m / 2
    reaches = reaches[np.argsort(to_sea_m[reaches], kind="stable")]
    length_m = np.maximum(river.length_m[reaches], 1.0)
    return _Grounds(reaches, state, length_m, arriving[reaches], favoured[reaches]), place


def _basin(
    catchment: Catchment, settings: SpawnerSettings, state: StockState, notes: Notes
) -> tuple[Bools, str]:
    basin = catchment.reaches["basin"].to_numpy()
    habitat = pd.Series(state.stock.capacity * (state.routes.up > 0)).groupby(basin).sum()
    number = habitat.idxmax() if settings.basin is None else settings.basin
    if number not in habitat.index:
        raise SettingsError(
            f"spawners.basin is {number}, but the basins are {listing(habitat.index)}."
        )
    if settings.basin is None and (habitat > 0).sum() > 1:
        notes.warn(
            "spawners",
            f"The counted run was placed in basin {number}, which has the most accessible habitat. "
            "Set spawners.basin or spawners.barrier to say where it was counted.",
        )
    return basin == number, f"in basin {number}"
