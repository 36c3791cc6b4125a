"""The weighing of questions, with questions made up for the purpose."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_study import run

from upriver.analyses.questions import question_lines
from upriver.common.dotted_keys import as_option, parse_setting, split_key
from upriver.common.questions import Question
from upriver.study import workspace

OPTIONS = {
    "density": ("species.fry_per_100m2=10", {}),
    "weir": ("barriers.exclude=[weir]", {"barriers": ("weir",)}),
    "brook": ("rivers.exclude=[E]", {"lines": ("E",)}),
    "dam": ("barriers.exclude=[dam]", {"barriers": ("dam",)}),
    "broken": ("species.fecundity=many", {}),
}


@pytest.fixture(autouse=True)
def asking(monkeypatch):
    build_stocks = workspace.build_stocks

    def build_and_ask(*arguments):
        for name, (option, water) in OPTIONS.items():
            arguments[-1].ask(Question(name, "Test", f"{name}?", "No", "Yes", option, **water))
        return build_stocks(*arguments)

    monkeypatch.setattr(workspace, "build_stocks", build_and_ask)


def questions(**sections):
    return run(**sections).tables["questions"].set_index("id")


def test_a_stake_is_the_change_that_the_other_answer_brings():
    asked, today = questions(), run()
    assert asked.loc["density", "stake"] == pytest.approx(1 - 10 / 40)
    other = run(rivers={"exclude": ["E"]})
    moved = 1 - other.summary["smolts"] / today.summary["smolts"]
    assert asked.loc["brook", "stake"] == pytest.approx(moved)
    assert asked.loc["dam", "stake"] == 1  # The top barrier's whole gain is lost.
    assert asked["changes_plan"].dropna().to_dict() == {
        name: name == "dam" for name in asked.index[:-1]
    }
    assert asked["stake"].dropna().is_monotonic_decreasing
    assert asked.index[-1] == "broken"


def test_with_no_effort_a_stake_is_a_true_bound_or_blank():
    solved, bounded = questions(), questions(questions={"effort_s": 0})
    named = ["weir", "brook", "dam"]
    assert (bounded["stake"][named] >= solved["stake"][named]).all()
    assert bounded.loc["brook", "stake"] < 0.1
    assert set(bounded["stake_from"][named]) == {"bound"}
    assert bounded["stake"].drop(named).isna().all()


def test_a_confirmed_guess_is_asked_no_more_and_the_terminal_shows_three():
    printed = "\n".join(question_lines(run().tables["questions"]))
    assert printed.count("--set") == 6
    assert "2 other questions" in printed  # One of them has no stake, and so may not be smaller.
    key, value = parse_setting(questions().loc["dam", "answer"])
    assert set(questions(**{key: value}).index) == set(OPTIONS) - {"dam"}


TEXT = st.text(st.characters(exclude_categories=["Cs", "Cc"], exclude_characters='"'), min_size=1)
NAMES = TEXT | st.sampled_from(["1.10", "007", "true", "1e3", "2020-01-01", "a=b", "a b"])


@given(NAMES, NAMES)
def test_an_option_gives_back_its_key_and_its_text(name, text):
    key, value = parse_setting(as_option("barriers", "pin", name, value=text))
    assert (split_key(key), str(value)) == (["barriers", "pin", name], text)
    assert list(map(str, parse_setting(as_option("key", value=[text, name]))[1])) == [text, name]
