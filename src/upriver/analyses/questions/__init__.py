"""The open questions, in the order of what is at stake."""

from upriver.analyses.questions.bounds import stake_bounds
from upriver.analyses.questions.chapter import (
    at_stake,
    for_a_shell,
    question_lines,
    questions_chapter,
)
from upriver.analyses.questions.compute import OpenQuestions, open_questions
from upriver.analyses.questions.headline import Headline
from upriver.analyses.questions.settings import QuestionSettings

__all__ = [
    "Headline",
    "OpenQuestions",
    "QuestionSettings",
    "at_stake",
    "for_a_shell",
    "open_questions",
    "question_lines",
    "questions_chapter",
    "stake_bounds",
]
