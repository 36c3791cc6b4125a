"""Which analyses each command runs, in what order, and the chapter that tells of each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.calibration import Calibration, calibration_chapter
from upriver.analyses.counted_run import CountedRun, counted_run, counted_run_chapter
from upriver.analyses.equilibrium import (
    Today,
    access,
    equilibrium,
    headline_range,
    overview_chapter,
    roles,
)
from upriver.analyses.measure_details import measure_details, scenario_details
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio import (
    BestMeasures,
    best_measures,
    explained_plan,
    portfolio_chapter,
    with_proof,
    with_survey_questions,
)
from upriver.analyses.questions import OpenQuestions, questions_chapter
from upriver.analyses.ranking import Ranking, best_removal, priorities_chapter, ranking
from upriver.analyses.recovery import Recovery, recovery, recovery_chapter
from upriver.analyses.residents import ResidentTrout, resident_trout, residents_chapter
from upriver.analyses.scenarios import Comparison, comparison, scenarios_chapter
from upriver.analyses.status import StockStatus, status_chapter, stock_status
from upriver.analyses.survey import Survey, survey_chapters, survey_on_network
from upriver.analyses.uncertainty import (
    Uncertainty,
    uncertainty,
    uncertainty_chapter,
)
from upriver.analyses.viability import ExtinctionRisk, extinction_risk, viability_chapter
from upriver.common.content import Chapter
from upriver.common.notes import Notes
from upriver.common.parallel import computing
from upriver.common.progress import stage
from upriver.network import Catchment
from upriver.population import RiverState
from upriver.report import Findings
from upriver.study.fitting import Fitted, checked_counts
from upriver.study.productivity import with_productivity
from upriver.study.request import Request
from upriver.study.settings import Study
from upriver.study.stakes import (
    headline_of,
    judge_by_length,
    state_by_length,
    weigh_questions,
)
from upriver.study.variants import Variants
from upriver.study.workspace import Prepared, Workspace

_CHAPTERS: dict[type[Outcome], Callable[[Any], Chapter | list[Chapter]]] = {
    Comparison: scenarios_chapter,
    OpenQuestions: questions_chapter,
    Today: overview_chapter,
    Calibration: calibration_chapter,
    ResidentTrout: residents_chapter,
    Survey: survey_chapters,
    Ranking: priorities_chapter,
    BestMeasures: portfolio_chapter,
    CountedRun: counted_run_chapter,
    StockStatus: status_chapter,
    Recovery: recovery_chapter,
    ExtinctionRisk: viability_chapter,
    Uncertainty: uncertainty_chapter,
}


def run_study(request: Request, workspace: Workspace | None = None) -> Findings:
    """Every analysis that the study asks for. A `workspace` spares those that have not changed."""
    study, workspace = request.study, workspace or Workspace(keep=0)
    prepared, kept = workspace.prepare(study, request.given), workspace.kept
    fitted = Fitted.of(request, prepared, workspace)
    modelled, seed, draws = fitted.modelled, study.uncertainty.seed, fitted.drawn(study.uncertainty)
    outcomes = _today(prepared, fitted, workspace)
    with computing(study.compute):
        survey = kept(survey_on_network, modelled, prepared.survey, study.survey)
        ranked = kept(ranking, modelled, study.plan)
        searched = kept(best_measures, modelled, ranked, study.plan)
        chosen = kept(explained_plan, modelled, ranked, searched, study.plan, study.recovery, draws)
        after = kept(_measures_to_follow, modelled, ranked, chosen)
        with stage("Comparing before and after"):
            outcomes.append(kept(headline_range, modelled, draws, after))
            outcomes += [survey, ranked, chosen, kept(roles, modelled.state)]
            outcomes.append(kept(counted_run, modelled, study.spawners, seed=seed))
            outcomes.append(kept(stock_status, modelled, after, study.status))
        outcomes += [
            kept(recovery, modelled, after, study.recovery),
            kept(extinction_risk, modelled, after, study.viability, seed=seed),
            kept(uncertainty, modelled, ranked, after, draws, study.plan),
            Outcome(summary={"after_measures": after.label} if after else {}),
            kept(measure_details, modelled, ranked, chosen),
        ]
        questions = _questions(request, fitted, outcomes, ranked, searched)
    if isinstance(chosen, BestMeasures) and chosen.asked:
        today = headline_of(modelled.state, ranked, searched)
        questions = with_survey_questions(questions, chosen.asked, today, study.questions)
    proven = with_proof(chosen, questions.rows("questions"))
    outcomes = [proven if one is chosen else one for one in outcomes] + [questions]
    return _findings(study, fitted.catchment, modelled.state, outcomes).with_results_first()


def check_study(request: Request, workspace: Workspace | None = None) -> Findings:
    """The network and its repairs, without a model."""
    study, workspace = request.study, workspace or Workspace(keep=0)
    catchment = workspace.catchment(study, request.given)
    state = state_by_length(catchment)
    today = judge_by_length(study, catchment, workspace)
    questions = weigh_questions(
        request, catchment, state, catchment.notes, today=today, judge=judge_by_length
    )
    outcomes = [Outcome(notes=catchment.notes), access(catchment, state), questions]
    outcomes.append(checked_counts(request, catchment))
    return _findings(study, catchment, state, outcomes)


def compare_study(request: Request, workspace: Workspace | None = None) -> Findings:
    """Today's river with its ranking, and each scenario beside it."""
    study, workspace = request.study, workspace or Workspace(keep=0)
    prepared, notes = workspace.prepare(study, request.given), Notes()
    fitted = Fitted.of(request, prepared, workspace)
    modelled, draws = fitted.modelled, fitted.drawn(study.uncertainty)
    if study.plan.budget is not None or study.plan.target is not None:
        notes.info(
            "Scenarios",
            "The study's budget or target plays no part in a comparison. To compare the best "
            "portfolio for a sum, give a scenario a `budget`.",
        )
    outcomes = _today(prepared, fitted, workspace)
    outcomes += [workspace.kept(headline_range, modelled, draws), Outcome(notes=notes)]
    no_goal = {"budget": None, "target": None, "robust": False, "horizon_years": None}
    no_portfolio = study.plan.model_copy(update=no_goal | {"curve_steps": 0})
    with computing(study.compute):
        ranked = workspace.kept(ranking, modelled, no_portfolio)
        offered = best_measures(modelled, ranked, no_portfolio)
        outcomes += [ranked, offered]
        variants = Variants(request, prepared.modelled, workspace)
        today, variant_of = fitted.variant(variants.today), fitted.variants(variants.of)
        known = Notes.of(outcome.notes for outcome in outcomes)
        compared = comparison(today, study.scenarios, variant_of, known=known)
        outcomes += [
            compared,
            measure_details(modelled, ranked, offered),
            scenario_details(compared),
        ]
        unplanned = replace(request, study=study.model_copy(update={"plan": no_portfolio}))
        outcomes.append(_questions(unplanned, fitted, outcomes, ranked, offered))
    return _findings(study, fitted.catchment, modelled.state, outcomes)


def _today(prepared: Prepared, fitted: Fitted, workspace: Workspace) -> list[Outcome]:
    modelled = fitted.modelled
    with stage("Solving the equilibrium"):
        fish = workspace.kept(equilibrium, modelled)
        residents = workspace.kept(resident_trout, modelled.state)
        return [Outcome(notes=prepared.notes), fitted.outcome, fish, residents]


def _questions(
    request: Request,
    fitted: Fitted,
    outcomes: Sequence[Outcome],
    ranked: Ranking,
    chosen: Outcome,
) -> OpenQuestions:
    today = headline_of(fitted.modelled.state, ranked, chosen)
    found = weigh_questions(
        request,
        fitted.catchment,
        fitted.modelled.state,
        Notes.of(outcome.notes for outcome in outcomes),
        today=today,
        judge=partial(fitted.judge, request.given),
    )
    return with_productivity(found, request.study, fitted.with_told_returns(), ranked, today)


def _measures_to_follow(
    modelled: ModelledRiver, ranked: Ranking, chosen: Outcome
) -> AfterMeasures | None:
    """The portfolio if the study asks for one, and else the best single removal."""
    if isinstance(chosen, BestMeasures) and chosen.after:
        return None if chosen.after.measures.empty else chosen.after
    return best_removal(modelled.state, ranked)


def _findings(
    study: Study, catchment: Catchment, state: RiverState, outcomes: Sequence[Outcome]
) -> Findings:
    chapters: list[Chapter] = []
    for kind, tell in _CHAPTERS.items():
        for told in (tell(outcome) for outcome in outcomes if isinstance(outcome, kind)):
            chapters += told if isinstance(told, list) else [told]
    title = study.title or (study.rivers.path.stem if study.rivers.path else "Upriver study")
    return Findings.of(title, catchment, state, outcomes, chapters, dem=study.dem)
