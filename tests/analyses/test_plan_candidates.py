"""The sets that limits allow, and the choice among them, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from planning_cases import planner_of, random_case, random_measures
from pytest import approx

from upriver.analyses.portfolio import choosing
from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.set_values import SetValues


def case(seed):
    rng = np.random.default_rng(seed)
    state, passability = random_case(rng, "smolts", 20, 7)
    measures = random_measures(rng, state, passability, most_portfolios=400)
    measures["energy_mwh"] = rng.integers(0, 3, len(measures)).astype(float)
    sites = [[-1, *rows] for rows in measures.groupby("site").indices.values()]
    every = np.array([np.isin(range(len(measures)), one) for one in itertools.product(*sites)])
    return state, measures, every, planner_of(state, measures)


@pytest.mark.parametrize("seed", range(4))
def test_listed_and_exchanged_sets_keep_to_the_limits(seed):
    state, measures, every, planner = case(seed)
    allowed = Allowed(planner.offers, measures["price"].sum() / 3, 3.0)
    fits = (every @ measures["price"] <= allowed.budget + 1e-9) & (
        every @ measures["energy_mwh"] <= 3
    )
    expected = {row.tobytes() for row in every[fits]}
    sets, complete = allowed.cheapest_sets(1000)
    assert complete
    assert sorted(row.tobytes() for row in sets) == sorted(expected)
    values = SetValues(state, measures)
    changes = values.totals(allowed.switched(sets[-1])) - values.totals(sets[-1:])
    assert {row.tobytes() for row in allowed.exchanges(sets[-1], changes)} <= expected


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("listed", [1000, 10])
def test_more_money_never_buys_less_by_the_mean_of_two_rivers(seed, listed, monkeypatch):
    """With few sets listed, the choice rests on the guides' curves."""
    monkeypatch.setattr(choosing, "_MOST_LISTED", listed)
    state, measures, every, planner = case(seed)
    rows = np.arange(len(state.barriers))
    other = state.with_barriers(rows, replace(state.barriers, up=state.barriers.up[::-1]))
    values = [SetValues(one, measures) for one in (state, other)]

    def mean(sets):
        return np.mean([one.totals(sets) for one in values], axis=0)

    yardstick = choosing.Yardstick(mean, 1e-5, lambda: iter([(other, measures)]))
    budgets, found = np.linspace(0, measures["price"].sum() / 2, 8), []
    for budget in budgets:
        choice = choosing.choose(Allowed(planner.offers, budget), planner, every[0], yardstick)
        found.append(mean(choice.chosen[None])[0])
        best = mean(every[every @ measures["price"] <= budget + 1e-9]).max()
        assert found[-1] == approx(best) if choice.exhaustive else found[-1] <= best * (1 + 1e-9)
    assert (np.diff(found) >= -1e-9 * found[-1]).all()
