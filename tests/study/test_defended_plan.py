"""Energy, uncertainty, surveys and time in a plan. The river is OptiPass's first example."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from small_study import EXACT
from study.test_plan import BARRIERS, RIVERS

import upriver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio import best_measures, explained_plan, with_proof
from upriver.analyses.ranking import ranking
from upriver.common.errors import SettingsError
from upriver.common.parallel import ComputeSettings, computing
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

WORKSPACE = Workspace()
POWERED = BARRIERS.assign(energy_mwh=[10, 2, 0, 0, 0, 0])
# Two rivers. The first has a stock below its dam, and the second none, but more water above.
TWO_RIVERS = pd.DataFrame(
    {
        "id": ["low", "high", "empty"],
        "next_id": [None, "low", None],
        "length_m": 1000.0,
        "habitat_m2": [40_000, 10_000, 12_000],
    }
)
TWO_DAMS = pd.DataFrame({"id": ["near", "far"], "reach_id": ["high", "empty"], "cost": 1.0})
TWO_DAMS = TWO_DAMS.assign(pass_up=0.0, pass_smolt=1.0, pass_kelt=1.0)


def planned(barriers, rivers=RIVERS, sections=None, **plan):
    """The plan's own analyses, without the rest of a run."""
    plan = {"objective": "habitat" if rivers is RIVERS else "smolts", "curve_steps": 0} | plan
    settings = {"species": EXACT, "plan": plan} | (sections or {})
    request = make_request(rivers, barriers=barriers, settings=settings)
    study = request.study
    modelled = WORKSPACE.prepare(study, request.given).modelled
    ranked = ranking(modelled, study.plan)
    found = best_measures(modelled, ranked, study.plan)
    with computing(ComputeSettings(workers=1)):
        return explained_plan(
            modelled, ranked, found, study.plan, study.recovery, study.uncertainty
        )


def removed(found):
    return "".join(found.summary["portfolio"]["barriers"])


def warned(found, text):
    return any(text in note.text for note in found.notes.warnings)


def test_the_front_of_fish_against_energy_has_the_plan_that_no_price_finds():
    found = planned(POWERED, budget=500, max_energy_loss_mwh=10)
    front = found.rows("energy_front")
    assert front["energy_mwh"].tolist() == [0, 2, 10, 12]
    assert front["total"].tolist() == approx([1.52, 3.60, 3.80, 8.52])
    plans = front["portfolio"].str.replace(": removal|, ", "", regex=True)
    assert plans.tolist() == ["EF", "BCEF", "AEF", "ABCF"]
    assert (removed(found), found.summary["energy_front"]["whole"]) == ("AEF", True)


def test_the_cap_holds_for_a_target_the_curve_and_forced_measures():
    found = planned(POWERED, target=3.7, max_energy_loss_mwh=10, curve_steps=10)
    assert removed(found) == "AEF"
    assert found.rows("budget_curve")["gain"].max() == approx(3.80 - 1.238)
    with pytest.raises(SettingsError, match="forced measures"):
        planned(POWERED, budget=500, max_energy_loss_mwh=9, force_in=["A"])


def test_a_power_station_without_an_energy_figure_is_warned_of():
    unknown = POWERED.assign(type="hydropower", energy_mwh=[None, 2, 0, 0, 0, 0])
    assert warned(planned(unknown, budget=500, max_energy_loss_mwh=5), "(1: A: removal)")


def test_the_whole_sum_is_planned_first_and_then_put_in_order():
    found = planned(BARRIERS, budget=500)
    work = found.rows("portfolio")
    assert found.summary["portfolio"]["total"] == approx(8.52)
    assert work["barrier_id"].tolist() == list("BCAF")
    assert work["step"].tolist() == [1, 2, 3, 4]
    assert work["cost_so_far"].tolist() == [120, 190, 440, 490]
    assert (work["gain_so_far"] + 1.238).tolist() == approx([2.114, 3.318, 8.295, 8.52])
    assert work["gain_share"].sum() == approx(8.52 - 1.238)
    done = ""
    for _ in range(3):  # by the third year, nothing more is within a year's money
        spent = BARRIERS["cost"][BARRIERS["id"].isin(list(done))].sum()
        yearly = planned(BARRIERS, budget=spent + 100, force_in=list(done))
        done = removed(yearly)
    assert yearly.summary["portfolio"]["total"] == approx(1.52)


def in_doubt(barrier):
    wide = BARRIERS["id"] == barrier
    best = BARRIERS["pass_up"]
    return BARRIERS.assign(
        pass_up=best.mask(wide, 0.5), pass_up_min=best.mask(wide, 0), pass_up_max=best.mask(wide, 1)
    )


@pytest.mark.parametrize(
    ("budget", "values", "listed"),
    [(200, [0.096, 0.045, 0], 100), (300, [0.095, 0.045, 0.145], 1)],
)
def test_the_value_of_a_survey(budget, values, listed, monkeypatch):
    """Once among all sets, and once by the search."""
    monkeypatch.setattr("upriver.analyses.portfolio.survey_value._MOST_LISTED", listed)
    rows = pd.concat(planned(in_doubt(one), budget=budget).rows("survey_first") for one in "BCE")
    assert rows["survey_value"].tolist() == approx(values, abs=5e-4)


def test_an_assumed_passability_worth_a_survey_is_a_question_until_it_is_answered():
    settings = {
        "plan": {"objective": "habitat", "budget": 200, "curve_steps": 0},
        "barriers.types.gate.pass_up": [0, 1],
    }
    gate = BARRIERS["id"] == "B"
    barriers = BARRIERS.assign(type=BARRIERS["type"].mask(gate, "gate"))
    barriers["pass_up"] = barriers["pass_up"].mask(gate)
    result = upriver.run(RIVERS, barriers=barriers, settings=settings)
    question = result.tables["questions"].set_index("id").loc["pass_up-B"]
    assert question["changes_plan"]
    assert not result.summary["portfolio"]["proven_best"]
    key, value = question["other_answer"].split("=")
    answered = upriver.run(RIVERS, barriers=barriers, settings=settings | {key: float(value)})
    assert answered.summary["portfolio"]["barriers"] != result.summary["portfolio"]["barriers"]
    assert answered.summary["portfolio"]["proven_best"]


def test_the_chance_in_plan_is_that_of_being_the_better_choice():
    """Removing `near` gains 10,000 (1 - p), which beats 6,000 where the triangular p < 0.4."""
    dams = TWO_DAMS.assign(pass_up=0.5, pass_up_min=[0, 0.5], pass_up_max=[1, 0.5])
    draws = {"uncertainty": {"draws": 200}}
    found = planned(dams, TWO_RIVERS, draws, budget=1, objective="habitat")
    assert found.summary["portfolio"]["chance_draws"] == 200
    assert found.rows("measures")["chance_in_plan"].tolist() == approx([0.32, 0.68], abs=0.1)


def test_a_robust_plan_wins_what_a_skewed_range_hides(monkeypatch):
    """At the best estimate `near` gains 10,000 x 0.9, but on average only 10,000 x 19 / 30."""
    monkeypatch.setattr("upriver.analyses.portfolio.drawn._FRESH_DRAWS", 200)
    dams = TWO_DAMS.assign(pass_up=[0.1, 0.4], pass_up_min=[0, 0.4], pass_up_max=[1, 0.4])
    found = planned(dams, TWO_RIVERS, budget=1, objective="habitat", robust=True, effort_s=0)
    tried = found.summary["portfolio"]["robust"]
    assert removed(found) == "far"
    assert tried["wins"] == approx(7200 - 10_000 * 19 / 30, abs=3 * tried["wins_se"])
    assert tried["wins_se"] == approx(10_000 * np.sqrt(0.91 / 18 / 200), rel=0.1)
    assert not found.summary["gap_in_full_model"]


def test_a_near_horizon_chooses_the_river_that_has_a_stock():
    usual, soon, late = (
        planned(TWO_DAMS, TWO_RIVERS, budget=1, horizon_years=years) for years in (None, 10, 150)
    )
    assert [removed(one) for one in (usual, soon, late)] == ["far", "near", "far"]
    assert warned(usual, "100 % is in basins that have no stock")
    assert "after 10 years" in soon.summary["portfolio"]["gap_refers_to"]
    plan = late.summary["portfolio"]
    assert plan["gain_after_years"]["150"] == approx(plan["gain"])


def test_the_gain_in_time_is_that_of_the_projection_beside_the_river_left_alone():
    def run(**plan):
        settings = {"species": EXACT, "recovery.years": 25, "questions.effort_s": 0, "plan": plan}
        settings["stocking"] = {"reach": "low", "smolts": 5000, "years": 8}
        return upriver.run(TWO_RIVERS, barriers=TWO_DAMS, settings=settings)

    both, none = run(budget=2), run(budget=0)
    gains = both.tables["projection"]["smolts"] - none.tables["projection"]["smolts"]
    assert both.summary["portfolio"]["gain_after_years"] == approx(
        {"10": gains[10], "25": gains[25]}
    )


def test_without_strays_the_plan_says_that_its_water_stays_empty():
    none = {"recovery": {"strays_within_basin": 0, "strays_from_other_rivers": 0}}
    found = planned(TWO_DAMS, TWO_RIVERS, none, budget=2)
    assert found.summary["portfolio"]["gain_after_years"] == {"10": 0, "25": 0}
    assert warned(found, "100 % is in water that has no stock to fill it")


@pytest.mark.parametrize(
    ("gap", "in_full", "changes", "stake", "proven"),
    [
        (0, True, False, 0.5, True),
        (0, True, None, 0.0, True),
        (0, True, None, 0.5, False),
        (0, True, None, np.nan, False),
        (0, True, True, 0.5, False),
        (0, False, False, 0.5, False),
        (0.01, True, False, 0.5, False),
    ],
)
def test_proven_best_needs_the_full_model_and_no_doubt(gap, in_full, changes, stake, proven):
    plan = {"gap": gap, "gap_refers_to": ""}
    found = Outcome(summary={"portfolio": plan, "gap_in_full_model": in_full})
    questions = pd.DataFrame({"changes_plan": pd.array([changes], "boolean"), "stake": stake})
    claims = with_proof(found, questions).summary["portfolio"]
    assert claims["proven_best"] is proven
    assert ("proven best" in claims["proof"]) is proven


def test_a_scenario_keeps_to_the_cap_and_says_that_it_is_not_robust():
    plan = {"objective": "habitat", "max_energy_loss_mwh": 2, "robust": True}
    result = upriver.compare(
        RIVERS,
        barriers=POWERED,
        scenarios=[{"name": "Best", "budget": 500}],
        settings={"species": EXACT, "plan": plan, "questions.effort_s": 0},
    )
    assert result.tables["scenario_measures"]["barrier_id"].tolist() == list("BCEF")
    assert "plan.robust plays no part" in result.notes["text"].str.cat()
