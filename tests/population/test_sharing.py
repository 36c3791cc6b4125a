"""Fry that share the room, against iterating their recurrence and against solving again."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hydropower_cases import scheme, works
from planning_cases import braided_river
from random_rivers import random_passability, random_river

import upriver
from upriver.analyses.equilibrium.species_notes import species_notes
from upriver.common.errors import SettingsError
from upriver.network import Passage, River
from upriver.planning import measure_gains, removal_gains
from upriver.population import RiverState, Stock, homing, preset, travel_survival

NAMES = ("vindelalven", "trout", "steelhead")
ONE_REACH = River.from_downstream([-1], [])


def random_state(rng, river, barriers, *, overlap=None):
    stocks = []
    for name in NAMES:
        species = replace(
            preset(name),
            competitive_strength=rng.uniform(0.3, 3),
            fry_overlap=overlap or rng.uniform(0.1, 0.9),
            smolt_survival_per_km=rng.choice([1, 0.99]),
        )
        capacity = rng.uniform(100, 1000, len(river)) * (rng.random(len(river)) > 0.2)
        survival = travel_survival(species, river)
        stocks.append(Stock(species, capacity, survival, 0 * capacity, rng.uniform(0.5, 2)))
    passages = [barriers, *(random_passability(rng, len(barriers)) for _ in NAMES[1:])]
    return RiverState.of(river, stocks, barriers, passages=passages)


def in_one_reach(*species):
    stocks = [Stock.of(one, [1000]) for one in species]
    return RiverState.of(ONE_REACH, stocks, Passage.of([], [], []))


@pytest.mark.parametrize("overlap", [None, 1.0])
def test_the_equilibrium_is_where_the_recurrence_ends(overlap):
    rng = np.random.default_rng(3)
    state = random_state(rng, *random_river(rng, 40, 5), overlap=overlap)
    growth = np.array([homing(one.stock, one.routes).reproduction for one in state.stock_states])
    capacity = np.array([stock.capacity for stock in state.stocks])
    strength = np.array([[stock.species.competitive_strength] for stock in state.stocks])
    overlaps = np.array([[stock.species.fry_overlap] for stock in state.stocks])
    fry = 0.01 * capacity
    for _ in range(10_000):
        hatched = growth * fry
        load = hatched / np.where(capacity > 0, capacity, 1)
        others = (strength * load).sum(axis=0) - strength * load
        fry = hatched / (1 + load + overlaps * others / strength)
    solved = np.array([one.fish.fry for one in state.stock_states])
    assert solved == pytest.approx(fry, abs=1e-5)
    assert ((solved > 0).sum(axis=0) > 1).any() == (overlap is None)
    assert solved.sum() < state.homing().count("fry").sum()


def test_equal_species_halve_the_room_and_a_stronger_one_takes_it():
    salmon = preset("salmon")
    alone = in_one_reach(salmon).count("fry")[0]
    for strength, shares in ((1.0, [0.5, 0.5]), (1.2, [0, 1])):
        state = in_one_reach(salmon, replace(salmon, name="twin", competitive_strength=strength))
        assert [one.fish.fry[0] / alone for one in state.stock_states] == pytest.approx(
            shares, abs=1e-6
        )
    assert "oust the salmon from 100 %" in species_notes(state).warnings[0].text
    assert not state.is_additive
    assert state.homing().is_additive


def test_without_it_the_overlap_is_told():
    state = in_one_reach(preset("salmon"), preset("trout"))
    assert "their totals overlap" in species_notes(state).warnings[0].text


@pytest.mark.parametrize("seed", range(12))
def test_gains_equal_solving_again(seed):
    rng = np.random.default_rng(seed)
    if seed < 2:
        catchment = upriver.Catchment.from_layers(scheme(), works())
        river, barriers = catchment.river, catchment.passability
    else:
        river, barriers = (braided_river if seed % 2 else random_river)(rng, 25, 8)
    state = random_state(rng, river, barriers).valued_by("females" if seed % 3 else "smolts")
    every, today = np.arange(len(barriers)), state.total()
    removed = [state.with_barriers(k, Passage.of(1.0)).total() - today for k in every]
    assert removal_gains(state) == pytest.approx(removed, abs=1e-7 * today)
    assert sum(state.only(k).total() for k in range(3)) == pytest.approx(today)

    after = random_passability(rng, len(every))
    ponds = pd.DataFrame(
        {"barrier": every, "reach": -1, "habitat_reach": rng.integers(0, len(river), len(every))}
    ).assign(pass_up=after.up, pass_smolt=after.smolt, pass_kelt=after.kelt, pass_up_trout=1.0)
    ponds = ponds.assign(added_capacity=300.0, added_habitat_m2=0.0)
    built = [state.after(ponds.iloc[[k]]).total() - today for k in every]
    in_parts = measure_gains(state, ponds.assign(habitat_reach=-1))
    in_parts += state.added_gains_when_sharing(ponds)
    assert in_parts == pytest.approx(built, abs=1e-7 * today)


def test_a_yearly_cycle_settles_where_the_shared_equilibrium_is():
    rng = np.random.default_rng(0)
    for one in random_state(rng, *random_river(rng, 20, 3)).stock_states:
        assert homing(one.conditions.stock, one.routes).fry == pytest.approx(one.fish.fry)


def test_straying_is_refused():
    salmon = replace(preset("salmon"), straying=0.1, competitive_strength=1.0)
    with pytest.raises(SettingsError, match="straying cannot be combined with fry that share"):
        in_one_reach(salmon, preset("trout")).total()
