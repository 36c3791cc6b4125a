"""The bounds, on rivers too deep for brute force, against the exact tree knapsack."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planning_cases import OBJECTIVES, planner_of, random_stock

from upriver.network.passage import Passage
from upriver.network.river import River
from upriver.planning.curve import whole_curve
from upriver.planning.search.limits import Limits
from upriver.planning.search.terms import Terms
from upriver.planning.search.upper_bounds import UpperBounds, axes_for
from upriver.population.presets import preset
from upriver.population.state import RiverState
from upriver.population.stock import Stock


def removals(prices):
    every = np.arange(len(prices))
    columns = {"site": every, "barrier": every, "reach": -1, "price": prices}
    return pd.DataFrame(columns).assign(
        pass_up=1.0, pass_smolt=1.0, pass_kelt=1.0, added_capacity=0.0
    )


def deep_case(seed, name, count=14):
    rng = np.random.default_rng(seed)
    downstream = np.maximum(np.arange(count) - rng.choice([1, 1, 1, 3], count), -1)
    river = River.from_downstream(downstream, np.arange(count))
    stocks = [random_stock(rng, count, rng.choice(["salmon", "trout"]))]
    area = rng.uniform(0, 1e4, count)
    barriers = Passage(*rng.uniform(rng.choice([0.3, 0.8]), 1, (3, count)))
    state = RiverState.of(river, stocks, barriers, habitat_m2=area, objective=name)
    planner = planner_of(state, removals(rng.lognormal(0, 1, count)))
    return rng, planner, whole_curve(planner).steps


@settings(max_examples=16)
@given(st.integers(0, 2**32), st.sampled_from(OBJECTIVES), st.sampled_from([0.46, 0.03]))
def test_no_portfolio_beats_the_upper_bounds(seed, name, step):
    rng, planner, steps = deep_case(seed, name)
    problem, terms = planner.problem, Terms.of(planner.problem, np.inf)
    cost, total = np.array([(one.cost, one.total) for one in steps]).T
    typical = total[-1] / terms.cost.sum()
    upper_bounds = UpperBounds(problem, axes_for(terms, step, near=typical))
    upper_bounds.update(np.where(terms.cost > 1, np.inf, terms.cost))
    upper_bounds.update(terms.cost)
    mouths = np.flatnonzero(problem.below == 0)
    for price in typical * np.exp(rng.uniform(-3, 3, 10)):
        money = rng.choice([np.inf, rng.uniform(0, cost[-1])])
        at = (problem.place[mouths], problem.factor[mouths], np.full(len(mouths), money))
        value, spent = upper_bounds.read(*at, price)
        profit = pd.Series(value - price * (spent + terms.cost[mouths]))
        upper_bound = profit.groupby(problem.link[mouths]).max().sum()
        assert upper_bound >= (total - price * cost)[cost <= money].max() * (1 - 1e-12)


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from(OBJECTIVES))
def test_the_search_finds_each_step_of_the_exact_curve(seed, name):
    rng, planner, steps = deep_case(seed, name)
    step = steps[rng.integers(len(steps))]
    found = planner.best(step.cost, Limits())
    assert (found.total, found.gap) == (pytest.approx(step.total, rel=1e-9), 0)


def test_a_dam_that_takes_most_of_the_budget_is_decided_exactly():
    rng, count = np.random.default_rng(1), 60
    river = River.from_downstream(np.append(-1, np.arange(count - 1) // 3), np.arange(count))
    stock = Stock.of(preset("vindelalven"), rng.uniform(1e3, 1e5, count))
    barriers = Passage(*rng.uniform(0.4, 1, (3, count))).changed(0, 0.1, 0.6, 0.2)
    prices = np.append(100, rng.uniform(1, 9, count - 1))
    planner = planner_of(RiverState.of(river, [stock], barriers), removals(prices))
    steps = whole_curve(planner).steps
    for budget in (99.0, 101.0, 130.0):
        best = max(step.total for step in steps if step.cost <= budget)
        found = planner.best(budget, Limits())
        assert (found.total, found.gap) == (pytest.approx(best, rel=1e-9), 0)
        assert (0 in found.measures.index) == (budget > 100)
