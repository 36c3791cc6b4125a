"""What every run says of its headline: the range, the productivity and a failing stock."""

import pandas as pd
import pytest
from small_study import barriers, reaches, run

import upriver
from upriver.analyses.equilibrium import why_outside
from upriver.common.words import rounded
from upriver.report.terminal_lines import digest

PUBLISHED = {"species.preset": "vindelalven"}


def said(result):
    return " ".join(result.notes["text"])


def test_the_range_agrees_with_many_draws():
    quick, full = (
        upriver.run(
            reaches(),
            barriers=barriers(),
            settings={"uncertainty.draws": draws, "compute.workers": 1},
        )
        for draws in (0, 1500)
    )
    for count in ("smolts", "females"):
        spread, truth = (result.summary["uncertainty"][count] for result in (quick, full))
        assert spread["p5"] < quick.summary[count] < spread["p95"]
        for key in ("p50", "p95"):
            assert spread[key] == pytest.approx(truth[key], rel=0.2)
        assert spread["p5"] == pytest.approx(truth["p5"], abs=0.1 * truth["p50"])
    assert "smolts_p5" not in quick.reaches and "uncertainty" not in quick.tables
    assert any("(90 %)" in line for line in digest(quick._findings))


def test_the_range_of_one_input_is_that_inputs_own():
    result = run(species={"fry_per_100m2": {"min": 4, "best": 40, "max": 400, "scale": "log"}})
    spread, best = result.summary["uncertainty"]["smolts"], result.summary["smolts"]
    factor = 10 ** (1.645 / 1.96)
    assert [spread["p5"], spread["p95"]] == pytest.approx([best / factor, best * factor], rel=0.06)


def two_branches(far_m, **settings):
    """Much water lies behind a poor passage, which only a productive stock makes use of."""
    river = pd.DataFrame(
        {"id": list("ABCD"), "next_id": [None, "A", "A", "C"], "length_m": [10, 1000, 10, far_m]}
    ).assign(width_m=5, habitat_class=3)
    obstacles = pd.DataFrame(
        {"id": ["near", "fall", "far"], "reach_id": list("BCD"), "pass_up": [0, 0.1, 0]}
    ).assign(natural=[False, True, False], pass_smolt=1, pass_kelt=1)
    return upriver.run(river, barriers=obstacles, settings=PUBLISHED | settings)


@pytest.mark.parametrize("plan", [{}, {"plan.budget": 1}])
def test_productivity_is_asked_when_it_changes_the_plan(plan):
    result = two_branches(5000, **plan)
    (row,) = result.tables["questions"].query("topic == 'Productivity'").to_dict("records")
    key, value = row["other_answer"].split("=")
    other = two_branches(5000, **plan, **{key: float(value)})
    best, other_best = (one.barriers.set_index("id")["gain"] for one in (result, other))
    assert (best.idxmax(), other_best.idxmax(), row["changes_plan"]) == ("far", "near", True)
    assert row["stake"] == pytest.approx(1 - other_best["far"] / best["far"])
    confirmed = two_branches(5000, **plan, **{row["answer"].split("=")[0]: True})
    for answered in (other, confirmed):
        assert "Productivity" not in set(answered.tables["questions"]["topic"])


def test_productivity_is_not_asked_when_the_plan_holds():
    assert "Productivity" not in set(two_branches(500).tables["questions"]["topic"])


def test_a_stock_that_cannot_keep_itself_up_is_told_even_when_stocked():
    poor = {"fry_to_adult": 0.0003, "max_spawnings": 1}  # R = 10,000 x 0.3 x 0.0003 / 2
    result = run(species=poor, stocking={"reach": "A", "smolts": 5000})
    assert result.summary["fry"] > 0
    for words in ("cannot keep itself up", "leaves 0.45 spawners", "stocking", "every barrier"):
        assert words in said(result)
    assert "keep itself up" not in said(run())


def test_an_estimate_above_its_range_is_explained():
    findings = run(reaches().drop(columns="habitat_class"))._findings
    best, spread = findings.summary["smolts"], findings.summary["uncertainty"]["smolts"]
    assert spread["p95"] == pytest.approx(
        best * 0.95**0.5, rel=0.01
    )  # of a triangle that ends at 1
    why = why_outside(best, spread, findings.outcomes)
    assert all(words in why for words in ("above", "no habitat class", rounded(spread["p50"])))
    assert why in " ".join(digest(findings, width=1000))
    assert "habitat class" not in why_outside(0, spread, findings.outcomes)
    assert why_outside(spread["p50"], spread, findings.outcomes) == ""


@pytest.mark.parametrize("draws", [0, 20])
def test_todays_range_is_the_same_in_a_run_and_a_comparison(draws):
    listed = barriers().assign(type="dam", height_m=[1, 4, 2], cost=[50_000, None, None])
    settings = {"uncertainty.draws": draws, "questions.effort_s": 0}
    plan = {"plan.budget": 1e7, "plan.curve_steps": 0, "plan.effort_s": 0}
    planned = upriver.run(reaches(), barriers=listed, settings=settings | plan)
    scenarios = {
        "scenarios": [{"name": "No dam", "measures": [{"barrier": "dam", "measure": "removal"}]}]
    }
    compared = upriver.compare(reaches(), barriers=listed, settings=settings | scenarios)
    assert planned.tables["portfolio"]["cost_estimated"].any()
    for count in ("smolts", "females"):
        ours, theirs = (one.summary["uncertainty"][count] for one in (planned, compared))
        assert ours == pytest.approx(theirs, rel=1e-9)
