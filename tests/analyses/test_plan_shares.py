"""Shares of a plan's gain and its order of work, against the definition and by hand."""

import itertools

import numpy as np
import pandas as pd
import pytest
from planning_cases import OBJECTIVES, random_case, random_measures, worth_after
from pytest import approx

from upriver.analyses.portfolio.order import gains_so_far, order_of_work
from upriver.analyses.portfolio.series import Series
from upriver.analyses.portfolio.set_values import SetValues
from upriver.analyses.portfolio.shares import gain_shares
from upriver.network.passage import Passage
from upriver.network.river import River
from upriver.planning import measure_gains
from upriver.population.state import RiverState


def random_plan(seed, count, *, braided, barriers=6):
    rng = np.random.default_rng(seed)
    state, passability = random_case(rng, OBJECTIVES[seed % 4], 30, barriers, braided=braided)
    measures = random_measures(rng, state, passability, most_portfolios=np.inf)
    plan = measures.drop_duplicates("site").tail(count)
    return state, passability, plan.assign(gain=measure_gains(state, plan))


@pytest.mark.parametrize("seed", range(10))
def test_shares_are_the_mean_over_every_order_of_work(seed):
    state, passability, plan = random_plan(seed, 5, braided=seed % 3 == 0)
    rows, count = list(plan.itertuples()), len(plan)
    worth = {
        frozenset(some): worth_after(state, passability, [rows[k] for k in some])
        for size in range(count + 1)
        for some in itertools.combinations(range(count), size)
    }
    added = [
        [worth[frozenset(order[: k + 1])] - worth[frozenset(order[:k])] for k in np.argsort(order)]
        for order in itertools.permutations(range(count))
    ]
    shares, exact = gain_shares(SetValues(state, plan), Series.of(state, plan), 1.0)
    assert exact
    assert shares == approx(np.mean(added, axis=0), abs=1e-9 * max(worth.values()))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("effort_s", [0.0, 0.05])
def test_shares_and_steps_add_up_however_small_the_effort(seed, effort_s):
    state, _, plan = random_plan(seed, 16, braided=seed % 2 == 0, barriers=18)
    values, series = SetValues(state, plan), Series.of(state, plan)
    shares, _ = gain_shares(values, series, effort_s)
    steps = order_of_work(values, series, shares, effort_s)
    assert sorted(itertools.chain(*steps)) == list(range(len(plan)))
    so_far = [
        state.after(plan.iloc[list(itertools.chain(*steps[: k + 1]))]).total() - state.total()
        for k in range(len(steps))
    ]
    assert gains_so_far(values, steps, effort_s) == approx(so_far, abs=1e-7)
    assert shares.sum() == approx(so_far[-1], abs=1e-7)


def removals(below, area_m2, prices):
    """A closed barrier at the foot of each reach, and all of them removed."""
    every = np.arange(len(below))
    river, closed = River.from_downstream(below, every), Passage.of(np.zeros(len(below)))
    state = RiverState.of(river, [], closed, habitat_m2=np.array(area_m2), objective="habitat")
    plan = pd.DataFrame({"barrier": every, "reach": -1, "price": prices})
    plan = plan.assign(pass_up=1.0, pass_smolt=1.0, pass_kelt=1.0)
    plan["gain"] = measure_gains(state, plan)
    return SetValues(state, plan), Series.of(state, plan)


@pytest.mark.parametrize("effort_s", [0.0, 1.0])
def test_dams_that_work_only_together_are_one_package(effort_s):
    """Three in a row with water above the last alone, and three rivers with one each."""
    values, series = removals([-1, 0, 1, -1, -1, -1], [0.0, 0, 90, 50, 20, 10], 1.0)
    shares, _ = gain_shares(values, series, effort_s)
    assert shares == approx([30, 30, 30, 50, 20, 10])
    assert order_of_work(values, series, shares, effort_s) == [[3], [0, 1, 2], [4], [5]]


def test_a_large_plan_of_short_rows_has_exact_shares():
    below = [-1, *[0] * 300]
    values, series = removals(below, [0.0, *[2.0] * 300], 1.0)
    shares, exact = gain_shares(values, series, 0.0)
    assert exact
    assert shares == approx([300, *[1] * 300])
