from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_rivers import random_passability, random_river, solve
from scipy.sparse.csgraph import shortest_path
from scipy.special import softmax

from upriver.common.errors import UpriverError
from upriver.network.edges import Edges
from upriver.network.passage import Passage
from upriver.network.river import River
from upriver.planning import measure_gains
from upriver.population import RiverState, straying, straying_gains
from upriver.population.presets import preset
from upriver.population.stock import Stock
from upriver.population.straying_gains import changes

SALMON = preset("vindelalven")
seeds = st.integers(0, 10**6)


def random_stock(rng, reaches):
    species = replace(
        SALMON,
        fecundity=rng.uniform(500, 6000),
        straying=rng.choice([0.05, 0.4, 1.0]),
        straying_km=rng.choice([None, 0.5, 8.0]),
        failed_ascent=rng.choice(["lost", "retry"]),
        hatchery_survival=0.5,
    )
    capacity = rng.uniform(100, 50_000, reaches) * (rng.random(reaches) > 0.15)
    stocked = 500.0 * (rng.random(reaches) < 0.05)
    return Stock(species, capacity, rng.uniform(0.5, 1, reaches), stocked)


def braided_river(rng, reaches, barriers):
    """Trees with extra channels, some to the sea. Barrier 0 stands in two places."""
    lower = np.array([rng.integers(-1, i) if i else -1 for i in range(reaches)])
    forks = rng.choice(np.arange(1, reaches), 3, replace=False)
    upper = np.append(np.arange(reaches), forks)
    lower = np.append(lower, [rng.integers(-1, fork) for fork in forks])
    places = rng.choice(len(upper), barriers + 1, replace=False)
    main = np.arange(len(upper)) < reaches
    edges = Edges(upper, lower, main, places, np.append(np.arange(barriers), 0))
    river = River.from_edges(edges, rng.uniform(100, 5000, reaches))
    return river, random_passability(rng, barriers)


def distances_km(river):
    """Between midpoints, by a shortest-path search through the two ends of each reach."""
    count = len(river)
    graph = np.zeros((2 * count + river.basin.max() + 1,) * 2)
    for reach, below in enumerate(river.tree.downstream):
        foot = count + below if below >= 0 else 2 * count + river.basin[reach]
        graph[reach, foot] = graph[reach, count + reach] = river.length_m[reach] / 2000
    return shortest_path(graph, directed=False)[:count, :count]


def iterate_densely(stock, river, barriers):
    species, routes = stock.species, river.passage(barriers)
    up, capacity = routes.up, stock.capacity
    with np.errstate(divide="ignore"):
        scores = np.log(capacity * up) - distances_km(river) / (species.straying_km or 1e300)
    choice = np.eye(len(river))
    has_choice = np.isfinite(scores).any(axis=1)
    choice[has_choice] = softmax(scores[has_choice], axis=1)
    moves = (1 - species.straying) * np.eye(len(river)) + species.straying * choice
    again = 0.2 * (up * routes.kelt + (1 - up) * (species.failed_ascent == "retry"))
    extra = stock.stocked * species.hatchery_survival / species.fry_to_smolt
    fry = capacity.copy()
    for _ in range(100_000):
        aiming = (0.015 * 0.5 * routes.smolt * stock.travel_survival * (fry + extra)) @ moves
        hatched = 0.3 * species.fecundity * up * (1 + 1.3 * again) * aiming
        fry, last = hatched * capacity / np.maximum(capacity + hatched, 1e-300), fry
        if np.abs(fry - last).max() < 1e-10:
            return fry, up * (1 + again) * aiming
    raise AssertionError("the iteration did not settle")


@given(seeds, st.sampled_from([random_river, braided_river]))
def test_equals_dense_iteration(seed, make_river):
    rng = np.random.default_rng(seed)
    river, barriers = make_river(rng, 14, 6)
    stock = random_stock(rng, 14)
    fry, females = iterate_densely(stock, river, barriers)
    found = solve(stock, river, barriers)
    assert found.fry == pytest.approx(fry, rel=1e-8, abs=1e-6)
    assert found.females == pytest.approx(females, rel=1e-8, abs=1e-6)


@given(seeds)
def test_vanishing_straying_gives_the_closed_form(seed):
    rng = np.random.default_rng(seed)
    river, barriers = random_river(rng, 20, 8)
    stock = random_stock(rng, 20)
    homing, barely = (
        solve(replace(stock, species=replace(stock.species, straying=share)), river, barriers)
        for share in (0.0, 1e-15)
    )
    for name in ("fry", "females", "smolts", "reproduction"):
        assert getattr(barely, name) == pytest.approx(getattr(homing, name), abs=1e-5)


@pytest.mark.parametrize("scale_km", [None, 0.001, 5.0])
@pytest.mark.parametrize("share", [0.05, 1.0])
def test_one_reach_is_vindelalven_and_closed_water_changes_nothing(share, scale_km):
    stock = Stock.of(replace(SALMON, straying=share, straying_km=scale_km), [3e6, 9e6])
    river = River.from_downstream([-1, 0], [0, 1])
    found = solve(stock, river, Passage.of([0.4, 0], 0.85, 0.2))
    assert found.females == pytest.approx([6777.102, 0], abs=5e-4)


@pytest.mark.parametrize("reproduction", [1 - 1e-9, 1.0, 1 + 1e-9, 1 + 1e-4])
def test_converges_at_the_extinction_threshold(reproduction):
    fecundity = reproduction / (0.3 * 0.015 * 0.5)
    species = replace(SALMON, fecundity=fecundity, max_spawnings=1, straying=0.3, straying_km=2.0)
    river = River.from_downstream(np.arange(-1, 199), [])
    found = solve(Stock.of(species, np.ones(200)), river, Passage.of([]))
    if reproduction <= 1:
        assert not found.fry.any()
    else:  # the ends of the river export a little, which no place can make up for at once
        assert found.fry.mean() == pytest.approx(1 - 1 / reproduction, rel=0.02)


def test_says_so_when_it_does_not_converge(monkeypatch):
    monkeypatch.setattr(straying, "_MOST_STEPS", 1)
    stock = Stock.of(replace(SALMON, straying=0.1), 1000.0)
    with pytest.raises(UpriverError, match="did not converge"):
        solve(stock, River.from_downstream([-1], []), Passage.of([]))


def test_hatchery_strays_find_habitat_beyond_underflow():
    species = replace(SALMON, straying=1.0, straying_km=0.01, fecundity=0.0, max_spawnings=1)
    stock = replace(Stock.of(species, [0, 0, 10, 10]), stocked=np.array([1000.0, 0, 0, 0]))
    river = River.from_downstream([-1, 0, 1, 2], [], 500_000.0)
    females = solve(stock, river, Passage.of([])).females
    assert females == pytest.approx([0, 0, 1000 / species.fry_to_smolt * 0.015 * 0.5, 0])


@given(seeds, st.sampled_from([random_river, braided_river]))
def test_each_gain_equals_a_full_solve(seed, make_river):
    rng = np.random.default_rng(seed)
    river, barriers = make_river(rng, 25, 10)
    stock = random_stock(rng, 25)
    candidates, after = rng.integers(0, 10, 12), random_passability(rng, 12)
    smolts, females = changes(stock, river, barriers, candidates, after)
    today = solve(stock, river, barriers)
    for k, barrier in enumerate(candidates):
        changed = barriers.changed(barrier, after.up[k], after.smolt[k], after.kelt[k])
        then = solve(stock, river, changed)
        assert smolts[k] == pytest.approx(then.smolts.sum() - today.smolts.sum(), abs=1e-6)
        assert females[k] == pytest.approx(then.females.sum() - today.females.sum(), abs=1e-6)


@given(seeds, st.sampled_from([random_river, braided_river]))
def test_a_gain_with_new_habitat_equals_a_full_solve(seed, make_river):
    rng = np.random.default_rng(seed)
    river, barriers = make_river(rng, 25, 10)
    stock = random_stock(rng, 25)
    candidates, after = rng.integers(-1, 10, 4), random_passability(rng, 4)
    reach, added = rng.integers(-1, 25, 4), rng.uniform(0, 20_000, 4)
    smolts, _ = changes(stock, river, barriers, candidates, after, (reach, added))
    today = solve(stock, river, barriers).smolts.sum()
    for k, barrier in enumerate(candidates):
        changed = barriers.changed(barrier, after.up[k], after.smolt[k], after.kelt[k])
        grown = replace(stock, capacity=stock.capacity + added[k] * (np.arange(25) == reach[k]))
        then = solve(grown, river, changed if barrier >= 0 else barriers).smolts.sum()
        assert smolts[k] == pytest.approx(then - today, abs=1e-6)


@pytest.mark.parametrize("scale_km", [None, 2.0])
def test_ponds_and_restorations_beside_a_stock_that_homes(scale_km):
    rng = np.random.default_rng(3)
    river, barriers = random_river(rng, 20, 3)
    salmon = Stock.of(replace(SALMON, straying=0.2, straying_km=scale_km), rng.uniform(0, 1e4, 20))
    trout = Stock.of(preset("trout"), rng.uniform(0, 1e4, 20))
    state = RiverState.of(river, [salmon, trout], barriers)
    measures = pd.DataFrame(
        {"barrier": [0, 1, -1], "reach": [-1, -1, 2], "habitat_reach": [-1, 1, 2]}
    ).assign(pass_up=1.0, pass_smolt=1.0, pass_kelt=1.0, added_habitat_m2=0.0, added_capacity=5e3)
    again = [state.after(measures.iloc[[k]]).total() - state.total() for k in range(3)]
    assert all(again[1:])
    assert measure_gains(state, measures) == pytest.approx(again)


def large_case(seed, reaches=2000, count=60):
    """One basin with a few braids, and changes for better and for worse, some with new habitat."""
    rng = np.random.default_rng(seed)
    lower = np.array([rng.integers(max(i - 40, 0), i) if i else -1 for i in range(reaches)])
    forks = rng.choice(np.arange(50, reaches), 3, replace=False)
    upper, lower = np.append(np.arange(reaches), forks), np.append(lower, forks - 45)
    places = rng.choice(np.arange(50, len(upper)), count, replace=False)
    edges = Edges(upper, lower, np.arange(len(upper)) < reaches, places, np.arange(count))
    river = River.from_edges(edges, rng.uniform(100, 2000, reaches))
    stock = random_stock(rng, reaches)
    stock = replace(
        stock,
        species=replace(stock.species, straying_km=rng.choice([0.5, 5.0, 100.0])),
        stocked=stock.stocked * (stock.capacity > 0) * (np.arange(reaches) < 50),
    )
    added = np.where(rng.random(count) < 0.3, upper[places], -1), rng.uniform(0, 20_000, count)
    today, after = random_passability(rng, count), random_passability(rng, count)
    return stock, river, today, np.arange(count), after, added


@pytest.mark.parametrize("seed", range(6))
def test_gains_in_windows_are_within_a_thousandth_of_full_solves(seed, monkeypatch):
    case = large_case(seed)
    exact = np.array(changes(*case))
    for name in ("_LARGE_REACHES", "_MANY_CHANGES"):
        monkeypatch.setattr(straying_gains, name, 0)
    monkeypatch.setattr(straying_gains, "_EXACT_GAINS", 1)
    quick = np.array(changes(*case))
    assert quick == pytest.approx(exact, rel=1e-3, abs=1e-6)
    assert quick.max(axis=1) == pytest.approx(exact.max(axis=1), rel=1e-12)
    assert (quick != exact).sum() > 10


def test_strays_keep_to_their_basin_behind_a_barrier_across_two_mouths():
    upper, lower = np.arange(3), np.array([-1, -1, 1])
    edges = Edges(upper, lower, np.ones(3, dtype=bool), np.arange(3), np.array([0, 0, 1]))
    river, barriers = River.from_edges(edges, [1000] * 3), Passage.of([0.5, 0.05])
    stock = Stock.of(replace(SALMON, straying=0.5), [9000, 100, 5000])
    (gain,), _ = changes(stock, river, barriers, np.array([1]), Passage.of(1.0))
    today, after = (solve(stock, river, b).smolts.sum() for b in (barriers, barriers.changed(1)))
    assert gain == pytest.approx(after - today)
