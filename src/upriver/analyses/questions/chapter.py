"""The open questions in words, for the page and the terminal."""

import re
import textwrap
from typing import Any

import pandas as pd

from upriver.analyses.questions.compute import SHOWN, OpenQuestions
from upriver.common.content import Chapter
from upriver.common.words import counted, percentage

_HEADINGS = {
    "question": "Question",
    "assumed": "Assumed",
    "alternative": "Alternative",
    "stake": "At stake (0 to 1)",
    "changes_plan": "Changes the plan",
    "answer": "To confirm",
    "other_answer": "To take the alternative",
}


def questions_chapter(found: OpenQuestions) -> list[Chapter]:
    rows = found.rows("questions")
    if rows.empty:
        return []
    changing = int(rows["changes_plan"].sum())
    paragraphs = [
        f"The results rest on {counted(len(rows), 'guess', 'guesses')} that you can settle."
        + (f" The plan would be another if {changing:,} of them were wrong." if changing else ""),
        "The stake is the share by which the alternative would move the total or the gain of the "
        "plan, whichever moves more. Where the alternative was not solved it is an upper bound, or "
        "blank. Give either setting to --set, and the question is asked no more.",
    ]
    return [Chapter("questions", "Open questions", paragraphs, {"questions": _HEADINGS})]


def question_lines(rows: pd.DataFrame) -> list[str]:
    """The largest questions with their answers, and a count of the rest."""
    shown = rows[rows["stake"] != 0].head(SHOWN)
    lines = ["", "Open questions:"] if len(shown) else []
    for number, row in enumerate(shown.to_dict("records"), start=1):
        text = f"{row['question']} ({at_stake(row)})"
        lines += textwrap.wrap(text, 100, initial_indent=f"  {number}. ", subsequent_indent=" " * 5)
        for words, option in (("assumed", "answer"), ("alternative", "other_answer")):
            lines.append(f"       {row[words].rstrip('.')}: --set {for_a_shell(row[option])}")
    if rest := len(rows) - len(shown):
        words = (
            "other question" if rows["stake"].drop(shown.index).isna().any() else "smaller question"
        )
        lines.append(f"  ... and {counted(rest, words)} in questions.csv")
    return lines if len(shown) else []


def at_stake(row: dict[Any, Any]) -> str:
    if pd.isna(row["stake"]):
        return "stake not measured"
    text = f"{'up to ' if row['stake_from'] == 'bound' else ''}{percentage(row['stake'])} at stake"
    return text + ("; it changes the plan" if row["changes_plan"] is True else "")


def for_a_shell(option: str) -> str:
    """Quoted in the one way that both Command Prompt and Unix shells read."""
    if re.fullmatch(r"[\w.:/=,+-]+", option):
        return option
    return '"' + option.replace('"', '\\"') + '"'
