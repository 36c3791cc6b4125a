"""Which questions are solved when the effort does not reach to all."""

import numpy as np

from upriver.analyses.questions import Headline, QuestionSettings, open_questions
from upriver.common.questions import Question


def weighed(effort_s, **stakes):
    """Each keyword has a question's topic, bound and true stake. To solve one takes a second."""
    found = open_questions(
        [Question(name, topic, "?", "No", "Yes", "a=b") for name, (topic, *_) in stakes.items()],
        QuestionSettings(effort_s=effort_s),
        Headline(1.0),
        solve=lambda one: Headline(1 - stakes[one.id][2]),
        cost_s=lambda one: 1.0,
        bounds=lambda asked: np.array([stakes[one.id][1] for one in asked]),
    )
    return found.rows("questions").set_index("id")


def test_those_that_could_be_shown_are_solved_before_the_small_ones_of_other_topics():
    gaps = {name: ("Gap", 0.9, stake) for name, stake in zip("abc", (0.4, 0.3, 0.2), strict=True)}
    table = weighed(5, **gaps, d=("Gap", 0.5, 0.5), e=("Link", 0.15, 0.1))
    assert list(table.index) == list("dabce")
    assert list(table["stake_from"]) == ["solved"] * 4 + ["bound"]


def test_a_loose_bound_does_not_push_a_solved_stake_from_the_first_three():
    table = weighed(2, **dict.fromkeys("abcde", ("Gap", 0.9, 0.2)), f=("Gap", 0.1, 0.1))
    assert list(table.index[:3]) == list("abf")
    assert table["stake"][3:].isna().all()
