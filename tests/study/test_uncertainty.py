import numpy as np
import pandas as pd
import pytest
from small_study import EXACT, barriers, by_id, reaches, run

from upriver.analyses.uncertainty import compute as uncertainty
from upriver.analyses.uncertainty.draws import draw_totals
from upriver.analyses.uncertainty.settings import UncertaintySettings
from upriver.common import progress
from upriver.population import straying_gains
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

COUNTS = ("fry", "females", "smolts")
RESTORATION = {"reach": "A", "measure": "gravel", "cost": 2, "added_habitat_m2": 5000}


def ranged(**limits):
    """The barriers, with a range of pass_up for those named."""
    table = barriers().set_index("id")
    table["pass_up_min"] = table["pass_up_max"] = table["pass_up"]
    for name, values in limits.items():
        table.loc[name, ["pass_up_min", "pass_up", "pass_up_max"]] = values
    return table.reset_index()


@pytest.mark.parametrize(
    "sections",
    [
        {},
        {"plan": {"objective": "habitat", "budget": 110}},
        {"plan": {"objective": "dci"}},
        {"plan": {"budget": 12, "measures": [RESTORATION]}},
        {"species": {"straying": 0.1}, "stocking": {"reach": "D", "smolts": 300}},
        {"species": {"straying": 0.1, "straying_km": 2, "smolt_survival_per_km": 0.98}},
        {"residents": {}, "species": {"fecundity": 2000}, "plan": {"objective": "females"}},
    ],
)
def test_with_exact_inputs_every_draw_is_the_equilibrium(sections):
    result = run(uncertainty={"draws": 3}, **sections)
    spread = result.summary["uncertainty"]
    for level in ("p5", "p95"):
        for name in COUNTS:
            assert spread[name][level] == pytest.approx(result.summary[name])
            found = result.reaches[f"{name}_{level}"].tolist()
            assert found == pytest.approx(result.reaches[name].tolist())
        assert result.barriers[f"rank_{level}"].tolist() == [1, 2, 3]
        gains = result.barriers["gain"].tolist()
        assert result.barriers[f"gain_{level}"].tolist() == pytest.approx(gains)
    best = result.summary.get("portfolio", {"gain": gains[0]})["gain"]
    assert spread["gain"]["p50"] == pytest.approx(best)


def test_percentiles_and_the_chance_of_missing_follow_the_one_range():
    """Fish rise with passability, so their percentiles are the fish at its percentiles."""

    def females(chance):
        return run(obstacles=ranged(weir=[chance] * 3)).summary["females"]

    settings = {"draws": 1000, "target_females": females(0.3)}
    result = run(obstacles=ranged(weir=[0.2, 0.4, 0.6]), uncertainty=settings)
    spread = result.summary["uncertainty"]
    tail = 0.2 * np.sqrt(0.1)
    assert spread["females"]["p5"] == pytest.approx(females(0.2 + tail), rel=0.01)
    assert spread["females"]["p95"] == pytest.approx(females(0.6 - tail), rel=0.01)
    assert spread["targets"][0]["chance_of_missing"] == pytest.approx(0.125, abs=0.02)
    assert result.tables["sensitivity"]["input"].tolist() == ["pass_up of barrier weir"]


def test_each_reach_and_rank_equals_a_study_run_with_that_draw():
    result = run(species={"fry_to_adult": [0.0002, 0.002]}, uncertainty={"draws": 1, "seed": 3})
    females_a_fry = result.reaches["females_p50"][0] / result.reaches["fry_p50"][0]
    again = run(species={"fry_to_adult": females_a_fry / (0.5 * 1.2)})
    assert result.reaches["smolts_p50"].tolist() == pytest.approx(again.reaches["smolts"].tolist())
    gains = by_id(again.barriers, "gain")
    assert by_id(result.barriers, "gain_p50") == pytest.approx(gains, rel=1e-5)


def test_equal_barriers_share_the_places_in_the_top_ten():
    names = [f"R{k}" for k in range(20)]
    river = pd.DataFrame({"id": names, "next_id": None, "length_m": 1000, "width_m": 3})
    obstacles = pd.DataFrame({"id": names, "reach_id": names, "type": "culvert"})
    found = run(river, obstacles, uncertainty={"draws": 300}).barriers
    assert found["chance_top_ten"].sum() == pytest.approx(10)
    assert found["chance_top_ten"].between(0.38, 0.62).all()
    assert (found["rank_p5"] <= 3).all()
    assert (found["rank_p95"] >= 18).all()


def test_a_shared_error_does_not_average_out():
    names = [f"R{k}" for k in range(200)]
    river = pd.DataFrame({"id": names, "next_id": None, "length_m": 1000, "capacity": 1000})
    river = river.assign(capacity_min=800, capacity_max=1200)
    obstacle = barriers().head(1).assign(reach_id="R0")

    def relative_spread(share):
        result = run(river, obstacle, uncertainty={"draws": 400, "shared_error": share})
        fry = result.summary["uncertainty"]["fry"]
        return (fry["p95"] - fry["p5"]) / fry["p50"] / (0.4 * 1.645 / 1.96)

    assert relative_spread(0.5) == pytest.approx(np.sqrt(0.5 + 0.5 / 200), rel=0.12)
    assert relative_spread(0.0) == pytest.approx(np.sqrt(1 / 200), rel=0.12)


def test_estimated_widths_bring_their_own_range():
    result = run(reaches().drop(columns=["width_m", "flow_m3s"]), uncertainty={"draws": 200})
    fry = result.summary["uncertainty"]["fry"]
    assert fry["p95"] > 3 * fry["p5"]
    assert "estimated widths, all together" in result.tables["sensitivity"]["input"].tolist()


@pytest.mark.parametrize(
    ("share", "best", "low"),
    [(None, 1, np.sqrt(0.05)), ([0.2, 0.6], 0.4, 0.2 + 0.2 * np.sqrt(0.1))],
)
def test_water_with_no_class_brings_its_own_range(share, best, low):
    river = reaches().assign(habitat_class=[None, 3, 3, 3, 3])
    habitat = {"unclassified_share": share} if share else {}
    result = run(river, habitat=habitat, uncertainty={"draws": 300})
    unclassified, classified = result.reaches.head(2).to_dict("records")
    assert unclassified["fry_p5"] == pytest.approx(unclassified["fry"] * low / best, rel=0.15)
    assert classified["fry_p5"] == pytest.approx(classified["fry"])
    assert result.tables["sensitivity"]["input"].tolist() == ["habitat: unclassified_share"]


def test_a_long_wait_is_announced_once_with_its_cure(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_TRIAL_S", 0)
    monkeypatch.setattr(progress, "_steady_wait_s", lambda marks: 600)
    monkeypatch.setattr(straying_gains, "_PLACES_A_TASK", 1)
    monkeypatch.setattr(straying_gains, "_FEW_TASKS", 0)
    run(species={"straying": 0.1, "straying_km": 2})
    assert "leave out species.straying_km" in caplog.messages[0]
    caplog.clear()
    run(uncertainty={"draws": 3})
    assert sum("lower uncertainty.draws" in text for text in caplog.messages) == 1


def test_the_residents_ranges_reach_the_migrants():
    def smolts(density, **sections):
        residents = {"fry_per_100m2": density}
        return run(species={"fecundity": 2000}, residents=residents, **sections).summary

    spread = smolts([6, 14], uncertainty={"draws": 300})["uncertainty"]["smolts"]
    most = 10 + 4 * 1.645 / 1.96
    loss = smolts(10)["smolts"] - smolts(most)["smolts"]
    assert spread["p50"] - spread["p5"] == pytest.approx(loss, rel=0.2)
    assert loss > 0


def test_the_portfolio_has_a_spread_of_gain_and_cost():
    obstacles = barriers().assign(cost_min=[50, 80, 10], cost_max=[50, 120, 10])
    species = {"fry_per_100m2": [20, 60]}
    sections = {"plan": {"budget": 100}, "uncertainty": {"draws": 1000}}
    result = run(obstacles=obstacles, species=species, **sections)
    spread, gain = result.summary["uncertainty"], result.summary["portfolio"]["gain"]
    assert spread["chance_over_budget"] == pytest.approx(0.5, abs=0.05)
    assert spread["gain"]["p95"] == pytest.approx(gain * (1 + 0.5 * 1.645 / 1.96), rel=0.03)


def test_results_follow_the_seed_and_not_the_workers():
    def drawn(seed, workers):
        sections = {"uncertainty": {"draws": 45, "seed": seed}, "compute": {"workers": workers}}
        return run(species={"fecundity": [2000, 9000]}, **sections).reaches["fry_p5"].tolist()

    assert drawn(1, 1) == drawn(1, 3) != drawn(2, 1)


def test_scenarios_share_their_draws_though_one_has_another_barrier():
    def setup(obstacles):
        settings = {"species": EXACT | {"fecundity": [2000, 9000]}}
        river = reaches().drop(columns="width_m")
        request = make_request(river, barriers=obstacles, settings=settings)
        return Workspace().prepare(request.study, request.given).modelled

    obstacles = ranged(weir=[0.2, 0.4, 0.6], dam=[1, 1, 1])
    baseline, more = setup(obstacles.query("id != 'dam'")), setup(obstacles[::-1])
    draws = UncertaintySettings(draws=30)
    first, second = (
        draw_totals(s, None, draws, baseline=baseline.catchment) for s in (baseline, more)
    )
    assert first["smolts"].std() > 0
    pd.testing.assert_frame_equal(first, second)


def test_it_is_said_when_details_rest_on_fewer_draws(monkeypatch):
    monkeypatch.setattr(uncertainty, "_MOST_KEPT", 1)
    monkeypatch.setattr(uncertainty, "_MOST_STRAYING_SOLVES", 1)
    result = run(species={"straying": [0.01, 0.1]}, uncertainty={"draws": 101})
    notes = " ".join(result.notes["text"])
    assert "rest on the first 100 draws" in notes
    assert "rank intervals are left out" in notes
    assert "rank_p5" not in result.barriers
