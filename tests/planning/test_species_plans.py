"""Plans for several species, with ponds, braids and lost energy, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from planning_cases import braided_river, planner_of, random_stock
from random_rivers import random_passability, random_river, solve

from upriver.network import PASS_COLUMNS, Passage, River
from upriver.network.edges import Edges
from upriver.planning import Limits, measure_gains
from upriver.planning.search import braid_options
from upriver.population import RiverState, Stock, preset

REACHES = 10


def stock_of(rng, name):
    if name == "eel":
        eel = Stock.of(preset("eel"), rng.uniform(0, 2000, REACHES))
        return replace(eel, travel_survival=rng.uniform(0.2, 1, REACHES))
    stock = random_stock(rng, REACHES, name)
    once = replace(stock.species, max_spawnings=1)
    return replace(stock, species=once) if rng.random() < 0.3 else stock


def random_case(seed, *, braided, barriers=6, most_portfolios=100):
    """Removals that may free a pond, and passes for one species, at prices that often tie."""
    rng = np.random.default_rng(seed)
    river, shared = (braided_river if braided else random_river)(rng, REACHES, barriers)
    names = rng.permutation(["salmon", "trout", "eel"])[: rng.integers(1, 4)]
    stocks = [stock_of(rng, name) for name in names]
    own = [shared if rng.random() < 0.3 else random_passability(rng, barriers) for _ in names]
    objective = rng.choice(["smolts", "smolts", "females"])
    state = RiverState.of(river, stocks, shared, passages=own, objective=objective)

    rows, portfolios, whole = [], 1, rng.random() < 0.5
    for barrier in range(barriers):
        options = int(rng.choice([1, 1, 2]))
        portfolios *= options + 1
        for option in range(options * (portfolios <= most_portfolios)):
            row = {"id": f"{barrier}: {option}", "site": barrier, "barrier": barrier, "reach": -1}
            row["price"] = float(rng.integers(1, 5) if whole else rng.lognormal())
            row["energy_mwh"] = rng.uniform(0, 10) * (rng.random() < 0.6)
            helped = rng.choice(names) if option else None
            for suffix, now in zip(["", *(f"_{n}" for n in names)], [shared, *own], strict=True):
                chances = (
                    np.ones(3) if not option else np.array([*vars(now.take(barrier)).values()])
                )
                chances[0] = 1.0 if suffix == f"_{helped}" else chances[0]
                row |= {
                    key + suffix: value for key, value in zip(PASS_COLUMNS, chances, strict=True)
                }
            above = river.edges.upper[river.edges.barrier_edge[river.edges.barrier == barrier]]
            pond = rng.choice([-1, -1, above[0], above[0], rng.integers(REACHES)])
            taken = option or any(other["habitat_reach"] == pond for other in rows)
            row["habitat_reach"] = -1 if taken else pond
            row |= {"added_habitat_m2": 0.0, "added_capacity": 0.0}
            for name in {"salmon", "trout"} & set(names):
                row[f"added_capacity_{name}"] = (
                    4e4 * (row["habitat_reach"] >= 0) * (barrier + 1) / 3
                )
            rows.append(row)
    return rng, state, pd.DataFrame(rows)


def total_after(state, rows):
    """Species by species and reach by reach."""
    total = 0.0
    for stock, chances in zip(state.stocks, state.passages, strict=True):
        name, capacity = stock.species.name, stock.capacity.copy()
        for row in rows:
            chances = chances.changed(row["barrier"], *(row[f"{c}_{name}"] for c in PASS_COLUMNS))
            capacity[row["habitat_reach"]] += row.get(f"added_capacity_{name}", 0)
        if name == "eel":
            routes = state.river.passage(chances)
            escaping = capacity * stock.travel_survival * routes.up * routes.smolt
            total += escaping.sum() * (state.objective == "smolts")
        else:
            fish = solve(replace(stock, capacity=capacity), state.river, chances)
            total += stock.weight * getattr(fish, state.objective).sum()
    return total


def every_portfolio(state, measures):
    """The cost, the lost energy and the total of each."""
    sites = [[None, *rows.to_dict("records")] for _, rows in measures.groupby("site")]
    portfolios = ([row for row in taken if row] for taken in itertools.product(*sites))
    return np.array(
        [
            [
                *(sum(row[key] for row in rows) for key in ("price", "energy_mwh")),
                total_after(state, rows),
            ]
            for rows in portfolios
        ]
    ).T


@pytest.mark.parametrize("braided", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_cost_and_gain_are_those_of_brute_force(seed, braided):
    rng, state, measures = random_case(seed, braided=braided)
    costs, energies, totals = every_portfolio(state, measures)
    planner = planner_of(state, measures)
    assert planner.searches_full_model
    for cap in (None, rng.uniform(0, energies.max() / 2)):
        for budget in (rng.choice(costs), costs.max()):
            found = planner.best(budget, Limits(), max_energy_mwh=cap)
            allowed = (costs <= budget + 1e-9) & (energies <= (np.inf if cap is None else cap))
            best = totals[allowed].max()
            assert found.total == pytest.approx(best, rel=1e-9)
            assert found.cost == pytest.approx(
                costs[allowed & (totals >= best * (1 - 1e-11))].min()
            )
            assert found.gap == 0
            assert cap is None or found.energy_mwh <= cap


@pytest.mark.parametrize("braided", [False, True])
def test_each_gain_alone_is_that_of_solving_again(braided):
    for seed in range(15):
        _, state, measures = random_case(seed, braided=braided, most_portfolios=1000)
        again = np.array([total_after(state, [row]) for row in measures.to_dict("records")])
        expected = again - total_after(state, [])
        assert measure_gains(state, measures) == pytest.approx(expected, abs=1e-9 * again.max())


@pytest.mark.parametrize("most_routings", [1, 64])
def test_a_braid_that_is_too_large_has_a_true_gap_or_says_not(monkeypatch, most_routings):
    for limit in ("_FEW_SETS", "_MOST_SETS"):
        monkeypatch.setattr(braid_options, limit, 0)
    monkeypatch.setattr(braid_options, "_MOST_ROUTINGS", most_routings)
    claims = set()
    for seed in range(6):
        rng, state, measures = random_case(seed, braided=True, most_portfolios=50)
        costs, _, totals = every_portfolio(state, measures)
        planner, budget = planner_of(state, measures), rng.choice(costs)
        found, best = planner.best(budget, Limits()), totals[costs <= budget + 1e-9].max()
        assert found.total == pytest.approx(total_after(state, found.measures.to_dict("records")))
        assert found.cost <= budget + 1e-9
        assert found.bound >= best * (1 - 1e-9) or not planner.searches_full_model
        claims.add(planner.searches_full_model)
    assert (most_routings > 1) in claims


def islands(count):
    """In a row, each with a dam on its main arm and a sluice on the other. Only the top has fry."""
    foot, main, side, head = (3 * np.arange(count) + k for k in range(4))
    upper, lower = np.r_[0, main, side, head, head], np.r_[-1, foot, foot, main, side]
    is_main = np.arange(len(upper)) <= 3 * count
    closed = 1 + 2 * count + np.arange(2 * count)
    edges = Edges(upper, lower, is_main, closed, np.arange(2 * count))
    river = River.from_edges(edges, np.full(3 * count + 1, 1000.0))
    area = np.isin(np.arange(len(river)), head) * 1.0
    return RiverState.of(
        river, [], Passage.of(np.zeros(2 * count)), habitat_m2=area, objective="habitat"
    )


def test_the_work_adds_up_over_islands_in_a_row():
    count = 30
    every, prices = np.arange(2 * count), np.repeat([900.0, 50.0], count)
    measures = pd.DataFrame({"site": every, "barrier": every, "reach": -1, "price": prices})
    planner = planner_of(islands(count), measures.assign(**dict.fromkeys(PASS_COLUMNS, 1.0)))
    assert planner.searches_full_model
    for budget, opened in ((1000, 20), (1e6, 30)):
        found = planner.best(budget, Limits())
        assert (found.gain, found.cost, found.gap) == (opened, 50 * opened, 0)


def test_with_straying_more_money_never_buys_fewer_fish():
    for seed in range(3):
        _, state, measures = random_case(seed, braided=True, most_portfolios=300)
        straying = replace(preset("salmon"), straying=0.4)
        state = RiverState.of(
            state.river, [Stock.of(straying, np.full(REACHES, 1e4))], state.barriers
        )
        measures = measures.drop(columns=measures.filter(like="_salmon").columns)
        budgets = np.linspace(0, measures["price"].sum(), 6)
        totals = [planner_of(state, measures).best(budget, Limits()).total for budget in budgets]
        assert (np.diff(totals) >= -1e-9 * max(totals)).all()
