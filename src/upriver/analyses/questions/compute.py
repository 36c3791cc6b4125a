"""Measures what is at stake in each question, within a bound on the work."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from upriver.analyses.outcome import Outcome
from upriver.analyses.questions.headline import Headline
from upriver.analyses.questions.settings import QuestionSettings
from upriver.common.arrays import Floats, Ints
from upriver.common.content import Table
from upriver.common.errors import UpriverError
from upriver.common.progress import stage
from upriver.common.questions import Question

_COLUMNS = {
    **dict.fromkeys(("id", "topic", "question", "assumed", "alternative"), "string"),
    "stake": float,
    "changes_plan": "boolean",
    **dict.fromkeys(("answer", "other_answer"), "string"),
    **dict.fromkeys(("x", "y"), float),
    "stake_from": "string",
}
SHOWN = 3
"""The questions that the terminal shows."""
_LEAST_TO_SOLVE, _MATTERS = 1e-4, 0.01
_PATIENCE = 30  # times the effort, on a machine that is busy or still compiling


@dataclass(frozen=True, kw_only=True)
class OpenQuestions(Outcome):
    """Its table "questions" has the largest stake first."""

    def joined(self, more: Sequence[pd.DataFrame]) -> "OpenQuestions":
        """With further rows of questions, which were weighed apart."""
        table, *others = self.tables
        rows = _by_stake(
            pd.concat([part for part in (table.rows, *more) if len(part)] or [table.rows])
        )
        summary = {**self.summary, "questions": self.summary["questions"] | _counts(rows)}
        return replace(self, summary=summary, tables=[replace(table, rows=rows), *others])


def open_questions(
    questions: Sequence[Question],
    settings: QuestionSettings,
    today: Headline,
    *,
    solve: Callable[[Question], Headline],
    cost_s: Callable[[Question], float],
    bounds: Callable[[Sequence[Question]], Floats] | None = None,
) -> OpenQuestions:
    """`solve` gives the headline under a question's alternative, in about `cost_s` seconds.

    Those that may be among the first three are solved first, as far as the effort goes. The others
    are solved only while half of it is left.
    """
    asked = [one for one in questions if not settings.confirmed.get(one.id)]
    bound = bounds(asked) if bounds and asked else np.full(len(asked), np.nan)
    stake = np.full(len(asked), np.nan)
    changes_plan: list[bool | None] = [None] * len(asked)
    waiting = [k for k in _solving_order(asked, bound) if not bound[k] < _LEAST_TO_SOLVE]
    left_s, deadline = settings.effort_s, time.monotonic() + _PATIENCE * settings.effort_s
    with stage("Weighing the open questions"):
        while waiting := [k for k in waiting if cost_s(asked[k]) <= left_s]:
            to_beat = _last_shown(stake)
            number = next((k for k in waiting if not bound[k] <= to_beat), waiting[0])
            is_spare = left_s - cost_s(asked[number]) >= settings.effort_s / 2
            if time.monotonic() > deadline or (bound[number] <= to_beat and not is_spare):
                break
            waiting.remove(number)
            left_s -= cost_s(asked[number])
            # An alternative that cannot be run, such as a column with bad values, stays unsolved.
            with suppress(UpriverError):
                other = solve(asked[number])
                stake[number] = today.stake_against(other)
                changes_plan[number] = today.plan_differs(other)
    solved = ~np.isnan(stake)
    bound = _without_loose_bounds(asked, bound, stake)
    table = pd.DataFrame(map(asdict, asked), columns=list(_COLUMNS)).assign(
        stake=np.where(solved, stake, bound),
        changes_plan=changes_plan,
        stake_from=pd.Series(np.where(solved, "solved", "bound")).where(solved | ~np.isnan(bound)),
    )
    table = _by_stake(table.astype(_COLUMNS))
    return OpenQuestions(
        summary={"questions": _counts(table)}, tables=[Table("questions", "Open questions", table)]
    )


def _by_stake(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("stake", ascending=False, kind="stable", ignore_index=True)


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    return {"open": len(rows), "change_the_plan": int(rows["changes_plan"].sum())}


def _solving_order(questions: Sequence[Question], bound: Floats) -> Ints:
    """By the bound over the rank within the topic, so that no one topic takes all the effort."""
    most = pd.Series(np.nan_to_num(bound, nan=1.0))
    rank = most.groupby([one.topic for one in questions]).rank(method="first", ascending=False)
    return np.argsort(-(most / rank).to_numpy(), kind="stable")


def _last_shown(stake: Floats) -> float:
    """The stake that a question must beat to be shown before those that are solved."""
    return float(np.sort(np.append(np.zeros(SHOWN), np.nan_to_num(stake)))[-SHOWN])


def _without_loose_bounds(questions: Sequence[Question], bound: Floats, stake: Floats) -> Floats:
    """A bound must not push a solved stake that matters out of the first three, nor say only that
    all may be at stake. Where a likelier question of its topic was solved, such a one is blank."""
    topic = np.array([one.topic for one in questions])
    shown = stake[stake >= max(_last_shown(stake), _MATTERS)]
    above = (bound[:, None] > shown).any(axis=1) & np.isnan(stake)
    crowds = above & (above.sum() + len(shown) > SHOWN)
    return np.where(
        (crowds | (bound == 1)) & np.isin(topic, topic[~np.isnan(stake)]), np.nan, bound
    )
