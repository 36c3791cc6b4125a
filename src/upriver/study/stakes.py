"""Solves a study again under the alternative of each open question.

Stakes keep to plan.max_energy_loss_mwh, but not to plan.robust or plan.horizon_years. A bound
leaves out that estimated widths move with the river above them.
"""

from collections.abc import Callable
from functools import partial

import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio import BestMeasures, best_measures
from upriver.analyses.questions import Headline, OpenQuestions, open_questions, stake_bounds
from upriver.analyses.ranking import Ranking, ranking
from upriver.common.dotted_keys import parse_setting
from upriver.common.notes import Notes
from upriver.common.questions import Question
from upriver.network import Catchment
from upriver.planning import REMOVAL, removal_gains
from upriver.population import RiverState
from upriver.study.request import Request
from upriver.study.reuse import NETWORK_SECTIONS, changed_sections, from_layers_again
from upriver.study.settings import Study
from upriver.study.study_file import with_overrides
from upriver.study.workspace import Workspace

# Seconds on an ordinary machine. They only share out the effort.
_SOLVE_S, _SOLVE_A_REACH_S = 0.06, 4e-6
_BUILD_S, _BUILD_A_REACH_S = 0.2, 4e-5
_PLAN_A_BARRIER_S = 1e-3
_STRAYING_A_PAIR_S = 2e-7

Judge = Callable[[Study, Catchment, Workspace], Headline]


def weigh_questions(
    request: Request,
    catchment: Catchment,
    state: RiverState,
    notes: Notes,
    *,
    today: Headline,
    judge: Judge,
) -> OpenQuestions:
    """Those in `notes`. `judge` gives the headline of another study, as `today` is of this one."""
    study, workspace = request.study, Workspace()

    def alternative(question: Question) -> Study:
        return with_overrides(study, dict([parse_setting(question.other_answer)]))

    def is_answered(question: Question) -> bool:
        """The network asks before the settings under `passage` are applied to it."""
        of_passage = question.other_answer.startswith("passage.")
        return of_passage and alternative(question).passage == study.passage

    def solve(question: Question) -> Headline:
        other = alternative(question)
        if not changed_sections(study, other):
            return judge(other, catchment, workspace)
        layers = from_layers_again(request.given, "Other layer settings")
        return judge(other, workspace.catchment(other, layers), workspace)

    def cost_s(question: Question) -> float:
        reaches = len(state.river)
        seconds = _SOLVE_S + _SOLVE_A_REACH_S * reaches
        if question.other_answer.startswith(NETWORK_SECTIONS):
            seconds += _BUILD_S + _BUILD_A_REACH_S * reaches
        return seconds + _SOLVE_S * has_goal(study) + choosing_s(study, state)

    return open_questions(
        [one for one in notes.questions.values() if not is_answered(one)],
        study.questions,
        today,
        solve=solve,
        cost_s=cost_s,
        bounds=partial(stake_bounds, catchment=catchment, state=state, today=today),
    )


def has_goal(study: Study) -> bool:
    return study.plan.budget is not None or study.plan.target is not None


def choosing_s(study: Study, state: RiverState) -> float:
    """What a search for a plan, and gains with straying, add to the time of a solve."""
    a_barrier_s = _PLAN_A_BARRIER_S * has_goal(study)
    if not state.is_additive:
        a_barrier_s += _STRAYING_A_PAIR_S * len(state.river)
    return a_barrier_s * len(state.barriers)


def headline_of(state: RiverState, ranked: Ranking, chosen: Outcome) -> Headline:
    """From the outcomes of a run."""
    measures = ranked.measures
    if isinstance(chosen, BestMeasures) and chosen.best:
        return Headline.of(state, measures, chosen.best.measures)
    top = ranked.ranked.head(1).query("gain > 0").index
    removal = measures["barrier"].isin(top) & (measures["measure"] == REMOVAL)
    return Headline.of(state, measures, measures[removal])


def judge_by_fish(study: Study, modelled: ModelledRiver) -> Headline:
    plan = study.plan.model_copy(update={"curve_steps": 0})
    ranked = ranking(modelled, plan)
    return headline_of(modelled.state, ranked, best_measures(modelled, ranked, plan))


def state_by_length(catchment: Catchment) -> RiverState:
    """Valued by the river that spawners reach, for a check that runs no model."""
    river = catchment.river
    return RiverState.of(
        river, [], catchment.passability, habitat_m2=river.length_m, objective="habitat"
    )


def judge_by_length(study: Study, catchment: Catchment, workspace: Workspace) -> Headline:
    catchment = workspace.met(catchment, study)
    state, ids = state_by_length(catchment), catchment.barriers["id"]
    removable = ~catchment.barriers["natural"].to_numpy(dtype=bool) | study.plan.include_natural
    gains = pd.Series(removal_gains(state), ids)[removable]
    best = gains[gains > 0].nlargest(1)
    return Headline(
        state.total(),
        float(best.sum()),
        frozenset(best.index),
        lambda plan: float(gains.reindex(list(plan)).sum()),
    )
