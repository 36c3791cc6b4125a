"""The part of a run that is quick enough to follow every edit."""

from upriver.analyses.equilibrium import equilibrium
from upriver.analyses.measure_details import top_barriers
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio import best_measures, explained_plan, with_proof
from upriver.analyses.ranking import ranking
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.notes import Notes
from upriver.report import Findings
from upriver.study.fitting import checked_counts
from upriver.study.request import Request
from upriver.study.settings import Study
from upriver.study.stakes import headline_of, judge_by_length, weigh_questions
from upriver.study.workspace import Workspace

_SEARCH_S = 2.0
_NO_EXTRAS = {"curve_steps": 0, "effort_s": 0, "robust": False, "horizon_years": None}


def preview_study(request: Request, workspace: Workspace) -> Findings:
    """Today's fish, the ranking and the plan, with no fit, no draws and only bounds on stakes."""
    study, kept = request.study, workspace.kept
    prepared = workspace.prepare(study, request.given)
    modelled, catchment = prepared.modelled, prepared.modelled.catchment
    limit = {"time_limit_s": min(study.plan.time_limit_s, _SEARCH_S)}
    plan = study.plan.model_copy(update=_NO_EXTRAS | limit)
    ranked = kept(ranking, modelled, plan)
    searched = kept(best_measures, modelled, ranked, plan)
    chosen = kept(
        explained_plan, modelled, ranked, searched, plan, study.recovery, UncertaintySettings()
    )
    outcomes = [Outcome(notes=request.notes), Outcome(notes=prepared.notes)]
    outcomes += [checked_counts(request, catchment), kept(equilibrium, modelled), ranked]
    no_effort = study.questions.model_copy(update={"effort_s": 0})
    questions = weigh_questions(
        Request(study.model_copy(update={"questions": no_effort}), request.given),
        catchment,
        modelled.state,
        Notes.of(outcome.notes for outcome in (*outcomes, chosen)),
        today=headline_of(modelled.state, ranked, searched),
        judge=judge_by_length,
    )
    title = study.title or "Upriver study"
    outcomes += [with_proof(chosen, questions.rows("questions")), questions]
    outcomes.append(Outcome(summary=top_barriers(ranked)))
    return Findings.of(title, catchment, modelled.state, outcomes, [], dem=study.dem)


def left_to_the_run(study: Study, previewed: Findings) -> str:
    """Why `run_study` may give other figures or another plan than the preview; empty if not."""
    plan = previewed.summary.get("portfolio", {})
    if study.counts is not None:
        return "not yet fitted to your counts"
    if plan and (study.plan.robust or study.plan.horizon_years):
        return "the plan is not yet chosen for the draws or the horizon"
    return "the search for the best plan goes on" if plan.get("gap") else ""
