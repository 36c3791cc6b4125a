"""Estimated removal costs, and budgets that cannot be a number of barriers."""

import numpy as np
import pytest
import small_study

from upriver.analyses.ranking import ranking
from upriver.analyses.uncertainty import Model, UncertaintySettings
from upriver.common.errors import SettingsError
from upriver.planning import estimated_costs
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

NO = np.nan


def ranked(cost, **plan):
    dams = small_study.barriers().assign(type=["weir", "dam", "culvert"], height_m=[2, 4, 1])
    settings = {"species": small_study.EXACT, "plan": plan}
    request = make_request(
        small_study.reaches(), barriers=dams.assign(cost=cost), settings=settings
    )
    modelled = Workspace(keep=0).prepare(request.study, request.given).modelled
    return modelled, ranking(modelled, request.study.plan)


def test_on_fictional_costs_the_sum_is_right_and_the_ranges_cover():
    rng = np.random.default_rng(3)
    height_m, flow_m3s = rng.uniform(1, 4, (2, 20_000))
    cost = 7 * height_m**1.236 * flow_m3s**0.388 * rng.lognormal(0, 1.39, 20_000)
    found = estimated_costs(height_m, flow_m3s, np.where(np.arange(20_000) < 10_000, cost, NO))
    assert found["cost"].sum() == pytest.approx(cost.sum(), rel=0.12)
    inside = (found["cost_min"] < cost) & (cost < found["cost_max"])
    assert inside.mean() == pytest.approx(0.95, abs=0.01)


def test_many_costs_that_scatter_little_give_a_mean_near_them():
    ones = np.ones(500)
    assert 100 < estimated_costs(ones, ones, 100 * ones)["cost"][0] < 110


def test_a_dam_is_scaled_to_known_dams_and_a_culvert_is_neither_scaled_nor_a_scale():
    modelled, found = ranked([1000, NO, NO])
    dam = found.offers.free.set_index("barrier_id").loc["dam"]
    expected = 1000 * 2**1.236 * (1.2 / 1.5) ** 0.388 * 2.5
    assert dam["price"] == dam["cost"] == pytest.approx(expected, rel=0.005)
    assert dam["cost_max"] - dam["cost"] > 2 * (dam["cost"] - dam["cost_min"])
    assert list(found.barriers["cost_estimated"]) == [False, True, False]
    assert found.offers.uncosted["barrier_id"].tolist() == ["culvert"]
    assert len(ranked([NO, NO, 10])[1].offers.uncosted) == 2

    model = Model.of(modelled, found.measures, UncertaintySettings(), baseline=modelled.catchment)
    scores = np.pad(model.scores.at(np.arange(2000)), ((0, 0), (0, 1)))
    drawn = np.array([model.measures.costs.draw(row)[1] for row in scores])
    assert np.mean(drawn < dam["cost_min"]) == pytest.approx(0.025, abs=0.012)
    assert np.mean(drawn > dam["cost_max"]) == pytest.approx(0.025, abs=0.012)


def test_with_no_known_cost_only_a_reference_gives_estimates():
    assert ranked(NO, budget=2)[1].offers.counts_barriers
    weir = ranked(NO, reference_cost=100)[1].measures.iloc[0]
    assert weir["cost"] == pytest.approx(100 * 1.5**0.388, rel=0.005)
    assert len(ranked([1000, NO, NO], estimate_costs=False)[1].offers.uncosted) == 2


def test_money_without_costs_is_refused_but_a_generous_count_is_not():
    assert ranked(NO, budget=999)[1].offers.counts_barriers
    for plan in ({"budget": 1_500_000}, {"budget": 500, "currency": "kEUR"}):
        with pytest.raises(SettingsError, match=r"looks like money.*column `cost`"):
            ranked(NO, **plan)
