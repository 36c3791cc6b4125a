"""Ponds, against the same river with no dam in it and against areas worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from by_hand import smolts
from small_study import EXACT

from upriver.analyses.offered import offered
from upriver.analyses.ranking import best_removal, ranking
from upriver.analyses.uncertainty import Model, UncertaintySettings
from upriver.common.notes import Notes
from upriver.planning import Planner
from upriver.planning.search import Limits
from upriver.study.migrations import migrated
from upriver.study.request import make_request
from upriver.study.variants import Variants
from upriver.study.workspace import Workspace

FISHWAY = {"measure": "fishway", "barrier": "mill", "pass_up": 1.0, "cost": 1}


def reaches(**columns):
    """sea - A -[mill]- B - C, with the brook D behind a culvert on A. B rises 1.5 m."""
    table = {"id": list("ABCD"), "next_id": [None, "A", "B", "A"], "slope": 0.001}
    table |= {"length_m": [1000, 1500, 3000, 500], "width_m": [10, 10, 8, 2]}
    return pd.DataFrame(table | columns)


def barriers(**columns):
    table = {"id": ["mill", "pipe"], "reach_id": ["B", "D"], "type": ["dam", "culvert"]}
    return pd.DataFrame(table | {"pass_up": [0.95, 0.0], "height_m": 2.0, "cost": 1} | columns)


def prepared(river=None, dams=None, **settings):
    settings = {"species": EXACT, "habitat.unclassified_share": 1} | settings
    request = make_request(
        reaches() if river is None else river,
        barriers=barriers() if dams is None else dams,
        settings=settings,
    )
    return Workspace(keep=0).prepare(request.study, request.given), request.study.plan


def ranked(*layers, **settings):
    found, plan = prepared(*layers, **settings)
    return found.modelled, ranking(found.modelled, plan)


POND_M2 = 1500 * 10 + 500 * 8  # 2 m over a slope of 0.001 is 2 km
WHOLE_M2 = 10_000 + 15_000 + 24_000


def test_a_mill_dam_goes_from_last_to_first_and_no_water_counts_twice():
    assert ranked(**{"plan.estimate_ponds": False})[1].ranked["id"].tolist() == ["pipe", "mill"]
    modelled, found = ranked(**{"plan.measures": FISHWAY})
    mill, pipe = (row for _, row in found.ranked.iterrows())
    assert (mill["id"], mill["drowned_estimated"]) == ("mill", True)
    areas = mill[["drowned_m2_min", "drowned_m2", "drowned_m2_max"]].tolist()
    assert areas == pytest.approx([10_000, POND_M2, 15_000 + 2500 * 8])
    assert np.isnan(pipe["drowned_m2"])
    today = modelled.state.total()
    assert best_removal(modelled.state, found).state.total() == pytest.approx(today + mill["gain"])
    assert today + mill["gain"] == pytest.approx(smolts(0.4 * WHOLE_M2))
    fishway = found.measures.set_index("measure").loc["fishway"]
    assert today + fishway["gain"] == pytest.approx(smolts(0.4 * (WHOLE_M2 - POND_M2)))


NO = np.nan
LAKE = {"lake": [False, True, False, False]}
THREE = pd.concat([barriers(), barriers().head(1).assign(id="top", reach_id="C", height_m=NO)])


@pytest.mark.parametrize(
    ("river", "dams", "given_back_m2", "today_m2"),
    [
        ({}, barriers(drowned_m2=[3000, NO]), 3000, WHOLE_M2 - 3000),
        ({}, barriers(drowned_m2=[50_000, NO]), 50_000, 10_000),
        ({}, barriers(drowned_m2=[0, NO]), 0, WHOLE_M2),
        ({}, THREE, 15_000, WHOLE_M2 - 15_000),
        ({}, barriers(type=["fall", "culvert"]), 0, WHOLE_M2),
        ({"slope": NO}, barriers(), 0, WHOLE_M2),
        (LAKE | {"width_m": [10, 300, 8, 2]}, barriers(), 15_000, 34_000),
        (LAKE, barriers(drowned_m2=[3000, NO]), 3000, 34_000),
        (LAKE, barriers(height_m=0.5), 0, 34_000),
        ({"habitat_class": [3, 0, 3, 3]}, barriers(), 15_000, 34_000),
        ({"habitat_m2": [NO, 9000, 24_000, NO]}, barriers(), 6000, 43_000),
    ],
    ids=[
        "given",
        "given, and more than is mapped",
        "given as none",
        "up to the next barrier",
        "a fall",
        "no slope",
        "a reservoir, at the width of the river below",
        "given under a reservoir",
        "a natural lake",
        "surveyed as barren",
        "the surveyed area stands",
    ],
)
def test_what_is_given_back_and_what_is_left_today(river, dams, given_back_m2, today_m2):
    found, plan = prepared(reaches(**river), dams)
    table = offered(found.modelled, plan, Notes()).table
    assert table["added_habitat_m2"].sum() == pytest.approx(given_back_m2)
    assert table["added_capacity"].sum() == pytest.approx(0.4 * given_back_m2)
    assert found.modelled.state.habitat_m2[:3].sum() == pytest.approx(today_m2)
    is_estimated = given_back_m2 > 0 and "drowned_m2" not in dams
    assert ("ponds-estimated" in found.notes.questions) == is_estimated


def test_each_species_regains_its_own_water_and_eel_keep_theirs():
    species = [EXACT, EXACT | {"name": "big", "min_width_m": 9}, {"preset": "eel"}]
    modelled, found = ranked(species=species)
    mill = found.removals.iloc[0]
    added = mill[[f"added_capacity_{name}" for name in ("salmon", "big", "eel")]].tolist()
    assert added == pytest.approx([0.4 * POND_M2, 0.4 * 15_000, 0])
    undrowned = prepared(species=species, **{"plan.estimate_ponds": False})[0].modelled.state
    np.testing.assert_allclose(modelled.state.stocks[2].capacity, undrowned.stocks[2].capacity)
    after = modelled.state.after(found.removals.head(1))
    for number, name in enumerate(("salmon", "big", "eel")):
        gain = after.only(number).total() - modelled.state.only(number).total()
        assert found.ranked[f"gain_{name}"].iloc[0] == pytest.approx(gain)


def test_the_gain_with_the_barriers_below_fixed_counts_the_pond():
    low = barriers().head(1).assign(id="low", reach_id="A", pass_up=0.0, height_m=NO)
    mill = ranked(None, pd.concat([barriers(), low]))[1].ranked.set_index("id").loc["mill"]
    assert mill["gain"] == 0
    assert mill["gain_below_fixed"] == pytest.approx(ranked()[1].ranked["gain"].iloc[0])


def test_a_drawn_pond_takes_from_today_what_its_removal_gives_back():
    modelled, found = ranked(**{"plan.budget": 1})
    model = Model.of(modelled, found.measures, UncertaintySettings(), baseline=modelled.catchment)
    areas = []
    for draw in model.draws(range(40)):
        mill = draw.measures.head(1)
        assert draw.today.after(mill).total() == pytest.approx(smolts(0.4 * WHOLE_M2))
        areas.append(mill["added_habitat_m2"].iloc[0])
    assert np.mean(np.less(areas, POND_M2)) == pytest.approx(0.5, abs=0.25)
    best = Planner(draw.today, found.offers.as_in(draw.measures)).best(1, Limits())
    assert best.total == pytest.approx(smolts(0.4 * WHOLE_M2))


def test_a_barrier_that_a_scenario_builds_in_a_pond_does_not_drain_it():
    built = {"id": "new", "reach": "C", "type": "weir", "pass_up": 1}
    settings = {"species": EXACT, "scenarios": [{"name": "new", "new_barriers": built}]}
    request = make_request(reaches(), barriers=barriers(), settings=settings)
    workspace = Workspace()
    today = workspace.prepare(request.study, request.given).modelled
    variant = Variants(request, today, workspace).of(request.study.scenarios[0])
    assert variant.modelled.state.total() == pytest.approx(today.state.total())


def test_a_study_of_format_1_estimates_nothing():
    plan = migrated({"format_version": 1}, "study.toml")[0]["plan"]
    assert (plan["estimate_ponds"], plan["estimate_costs"]) == (False, False)
