"""The answer's words, and the terminal's screenful."""

import pytest
import small_study

import upriver
from upriver.common.words import rounded
from upriver.report import screenful
from upriver.report.answer import answer_of

NO_COSTS = small_study.barriers().drop(columns="cost")


def said(result):
    answer = answer_of(result._findings)
    return " ".join([answer.headline, answer.outlook, *answer.basis])


@pytest.mark.parametrize(
    ("barriers", "plan", "phrases"),
    [
        (None, {"currency": "£"}, ["remove barrier dam, at a cost of £100.", "No budget was"]),
        (None, {"budget": 1}, ["No measure was found", "The budget was read as 1,"]),
        (None, {"target": 2000}, ["Remove 2 barriers, at a cost of 110.", "total of 2,000 smolts"]),
        (None, {"target": 1}, ["Nothing needs doing"]),
        (None, {"budget": 100, "objective": "habitat"}, ["more m² of accessible habitat"]),
        (NO_COSTS, {"budget": 1}, ["Remove barrier dam. That", "read as 1 barrier, since no"]),
        (NO_COSTS.assign(natural=True), {}, ["All the barriers are natural."]),
    ],
)
def test_the_answer_fits_the_question(barriers, plan, phrases):
    text = said(small_study.run(obstacles=barriers, plan=plan, questions={"effort_s": 0}))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_eel_have_their_own_words():
    result = upriver.run(small_study.reaches(), barriers=NO_COSTS, species="eel", budget=1)
    text = repr(result)
    assert f"{rounded(result.summary['portfolio']['gain'])} more silver eel a year" in said(result)
    assert f"Today: {rounded(result.summary['silver_eel'])} silver eel" in text
    assert "smolts" not in text and "females" not in text


def test_the_screen_gives_up_cures_but_no_warning_that_bears_on_the_answer():
    findings = small_study.run(plan={"budget": 160})._findings
    for number in range(12):
        findings.notes.warn("Network", f"Fault {number}. Set {'this and that ' * 9}right.")
    findings.notes.warn("Survey", "Few catches.")
    findings.notes.warn("Measures", "Some have no cost. Give them one.")
    roomy, tight = (screenful(findings, 119, height) for height in (99, 27))
    assert len(tight) <= 27 < len(roomy)
    assert "Set this and that" in "".join(roomy) and "Set this" not in "".join(tight)
    assert {f"  - Fault {number}." for number in range(12)} <= set(tight)
    assert "  - Some have no cost. Give them one." in tight
    assert any("1 warning on other matters" in line for line in tight)
    assert "The budget was read as 160" in " ".join(" ".join(tight).split())
