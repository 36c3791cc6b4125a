"""The field list of passabilities to survey first, and the questions that it raises."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.places import places_of
from upriver.analyses.portfolio.survey_value import Appraiser, Doubt, Valued
from upriver.analyses.questions import Headline, OpenQuestions, QuestionSettings, open_questions
from upriver.common.arrays import Bools, Floats
from upriver.common.content import Table
from upriver.common.dotted_keys import as_option
from upriver.common.notes import Notes
from upriver.common.questions import Question, question_id
from upriver.common.words import barrier_label, percentage
from upriver.network import is_assumed
from upriver.planning import change_gains
from upriver.population import RiverState

_MOST_ASKED = 5
_WHO_PASS = {"pass_up": "spawners get up", "pass_smolt": "smolts get down"}


@dataclass(frozen=True, kw_only=True)
class SurveyFirst(Outcome):
    asked: Sequence[tuple[Question, Headline]] = ()
    """Each question, with the result under its alternative."""


def survey_first(
    modelled: ModelledRiver, allowed: Allowed, usual: Bools, effort_s: float
) -> SurveyFirst:
    """`usual` is the best set at the best estimates."""
    if not (effort_s and len(allowed.offers.free)):
        return SurveyFirst()
    rows, doubts = _doubts(modelled)
    if not doubts:
        return SurveyFirst()
    notes, state = Notes(), modelled.state.homing()
    order = np.argsort(-_swing(state, allowed, usual, rows), kind="stable")
    rows, doubts = rows.iloc[order].reset_index(drop=True), [doubts[k] for k in order]
    appraiser = Appraiser(state, allowed, usual)
    found = appraiser.values(doubts, effort_s)
    rows["survey_value"] = pd.Series([one.value for one in found], dtype=float)
    rows["changes_plan"] = pd.Series([one.value > 0 for one in found], dtype="boolean")
    rows["searched"] = pd.Series([one.searched for one in found], dtype="boolean")
    rows = rows.sort_values("survey_value", ascending=False, kind="stable")
    _explain(rows, modelled.state, notes)
    worth_asking = rows[rows["survey_value"] > 0].head(_MOST_ASKED)
    asked = [
        _asked(modelled.state, appraiser, doubts[number], found[number], rows.loc[number])
        for number in worth_asking.index
    ]
    rows = rows.drop(columns="barrier").reset_index(drop=True)
    rows.insert(0, "rank", pd.Series(range(1, len(found) + 1), dtype="Int64"))
    table = Table("survey_first", "What to survey first", rows)
    return SurveyFirst(tables=[table], notes=notes, asked=asked)


def with_survey_questions(
    found: OpenQuestions,
    asked: Sequence[tuple[Question, Headline]],
    today: Headline,
    settings: QuestionSettings,
) -> OpenQuestions:
    """`found`, and those of `SurveyFirst.asked`, whose alternatives are solved already."""
    solved = dict(asked)
    more = open_questions(
        list(solved), settings, today, solve=solved.__getitem__, cost_s=lambda _: 0.0
    )
    return found.joined([more.rows("questions")])


def _doubts(modelled: ModelledRiver) -> tuple[pd.DataFrame, list[Doubt]]:
    """Each passability that is a range. Its row shows that of the first species which has one."""
    state, barriers = modelled.state, modelled.catchment.barriers
    tables = [barriers, *map(modelled.barriers_for, range(len(state.stocks)))]
    counted = np.arange(1, len(tables)) if state.counts_fish else np.zeros(1, dtype=np.int64)
    parts, doubts = [], []
    for column in list(_WHO_PASS)[: 1 if state.objective == "habitat" else None]:
        names = [f"{column}_min", column, f"{column}_max"]
        low, best, high = np.array([one[names].to_numpy(dtype=float).T for one in tables]).swapaxes(
            0, 1
        )
        low, high = np.fmin(low, best), np.fmax(high, best)
        wide = (high > low)[counted]
        barrier = np.flatnonzero(wide.any(axis=0))
        shown = counted[wide[:, barrier].argmax(axis=0)], barrier
        triangle_mean = (low + best + high)[shown] / 3
        chances = (triangle_mean - low[shown]) / (high - low)[shown]
        doubts += [
            Doubt(row, column, np.array([low[:, row], high[:, row]]), chance)
            for row, chance in zip(barrier.tolist(), chances.tolist(), strict=True)
        ]
        part = barriers[["id", "type"]].iloc[barrier].reset_index(drop=True)
        part = part.join(places_of(modelled.catchment, barrier))[["id", "name", "type", "x", "y"]]
        parts.append(
            part.assign(
                barrier=barrier,
                passability=column,
                estimate=best[shown],
                low=low[shown],
                high=high[shown],
                assumed=np.array([is_assumed(one, column) for one in tables])[shown],
            )
        )
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True), doubts


def _swing(state: RiverState, allowed: Allowed, usual: Bools, rows: pd.DataFrame) -> Floats:
    """How far each range moves the total, after the plan and, counting less, after all the work."""
    barrier, is_up = rows["barrier"].to_numpy(), (rows["passability"] == "pass_up").to_numpy()
    now, swing = state.barriers.take(barrier), np.zeros(len(rows))
    for done, weight in ((usual, 1.0), (~allowed.table["site"].duplicated().to_numpy(), 0.1)):
        after = state.after(allowed.table[done])
        for end, sign in ((rows["low"].to_numpy(), -1), (rows["high"].to_numpy(), 1)):
            chances = replace(
                now, up=np.where(is_up, end, now.up), smolt=np.where(is_up, now.smolt, end)
            )
            swing += weight * sign * change_gains(after, barrier, chances)
    return swing


def _explain(rows: pd.DataFrame, state: RiverState, notes: Notes) -> None:
    searched, valued = int(rows["searched"].sum()), int(rows["survey_value"].count())
    if searched < len(rows):
        notes.info(
            "Portfolio",
            f"Of {len(rows):,} passabilities in doubt, the value of a survey was found by the "
            f"search for {searched:,}, estimated from similar plans for {valued - searched:,}, and "
            f"left blank for {len(rows) - valued:,}. Raise plan.effort_s, to 60 say, to search for "
            "more.",
        )
    if not state.is_additive:
        text = "The value of a survey leaves out straying, and competition between species."
        notes.info("Portfolio", text)


def _asked(
    state: RiverState, appraiser: Appraiser, doubt: Doubt, found: Valued, row: pd.Series
) -> tuple[Question, Headline]:
    """The answer gives all species one value, so that is what is solved."""
    value = float(row["high" if found.end else "low"])
    alike = replace(doubt, ends=np.full_like(doubt.ends, value))
    there, table = appraiser.at_end(alike, found.end, state)
    origin = "which is an assumption" if row["assumed"] else "the best estimate of its range"
    question = Question(
        question_id(doubt.column, row["id"]),
        "Passability",
        f"What share of the {_WHO_PASS[doubt.column]} at {barrier_label(row['id'], row['name'])}?",
        assumed=f"{percentage(row['estimate'])}, {origin}",
        alternative=f"{percentage(value)}, which is plausible too",
        other_answer=as_option("passage", "barriers", row["id"], doubt.column, value=value),
        x=row["x"],
        y=row["y"],
    )
    return question, Headline.of(there, table, table[found.chosen])
