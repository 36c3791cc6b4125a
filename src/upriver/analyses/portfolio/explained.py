"""A study's plan, chosen as its settings ask, with all that it takes to defend it."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.equilibrium import reachable_km
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.compute import BestMeasures, with_plan
from upriver.analyses.portfolio.drawn import Drawn
from upriver.analyses.portfolio.energy import costs_energy, energy_front
from upriver.analyses.portfolio.horizon import gain_at_horizon
from upriver.analyses.portfolio.modes import chosen_by, on_fresh_draws
from upriver.analyses.portfolio.survey_first import survey_first
from upriver.analyses.portfolio.tables import energy_table, portfolio_table
from upriver.analyses.portfolio.timing import timing
from upriver.analyses.portfolio.work_list import work_list
from upriver.analyses.ranking import Ranking
from upriver.analyses.recovery import RecoverySettings
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.notes import Notes
from upriver.common.plain import plain
from upriver.common.progress import stage
from upriver.common.words import counted
from upriver.planning import PlanSettings, Portfolio
from upriver.population import RiverState

_IN_SUMMARY = [
    *("id", "barrier_id", "reach_id", "name", "measure", "cost", "cost_estimated", "energy_mwh"),
    *("step", "package", "gain_share", "gain_alone", "cost_so_far", "gain_so_far"),
    *("chance_in_plan", "x", "y"),
]
_FEW_DRAWS = 100


def explained_plan(
    modelled: ModelledRiver,
    ranking: Ranking,
    found: Outcome,
    plan: PlanSettings,
    recovery: RecoverySettings,
    draws: UncertaintySettings,
) -> Outcome:
    """`found` is what `best_measures` gave: the best plan at equilibrium and the best estimates."""
    if not isinstance(found, BestMeasures):
        return found
    found, usual = _with_energy_front(found, plan), found.best
    if usual is None:
        return found
    found = replace(found, notes=Notes.of([found.notes]))
    budget = usual.cost if plan.budget is None else plan.budget
    allowed = Allowed(ranking.offers, budget, plan.max_energy_loss_mwh)
    is_drawn = (plan.robust or (draws.draws and plan.effort_s != 0)) and len(allowed.table)
    drawn = Drawn.of(modelled, allowed, draws) if is_drawn else None
    best = usual
    entries: dict[str, Any] = {"horizon_years": plan.horizon_years}
    if plan.robust or plan.horizon_years:
        with drawn.team if drawn else nullcontext():
            found, best = _chosen_otherwise(modelled, found, usual, allowed, drawn, plan, recovery)
    effort_s = _effort_s(plan, len(allowed.table), with_draws=drawn is not None)
    chances, entries["chance_draws"] = _chances(drawn, allowed, effort_s, found.notes)
    with stage("Explaining the plan"):
        alone = ranking.measures["gain"].loc[best.measures.index]
        chosen = best.measures.assign(gain=alone, chance_in_plan=chances.loc[alone.index])
        work, exact = work_list(modelled, chosen)
        entries |= timing(modelled, best, plan.horizon_years, recovery, found.notes)
    survey = survey_first(modelled, allowed, allowed.set_of(usual), effort_s)
    entries |= _after(modelled.state, best) | _listed(work, survey, exact=exact)
    offered, *others = found.tables
    if entries["chance_draws"]:
        by_row = chances.reindex(ranking.measures.index).to_numpy()
        offered = replace(offered, rows=offered.rows.assign(chance_in_plan=by_row))
    portfolio = found.summary["portfolio"] | entries
    portfolio.setdefault("chosen_by", "equilibrium")
    return replace(
        found,
        summary={**found.summary, "portfolio": portfolio},
        tables=[offered, portfolio_table(work), *others, *survey.tables],
        notes=Notes.of([found.notes, survey.notes]),
        asked=survey.asked,
    )


def _with_energy_front(found: BestMeasures, plan: PlanSettings) -> BestMeasures:
    """With a target it is for the plan's cost, and with only a cap for any cost."""
    offers, best = found.planner.offers, found.best
    if not costs_energy(offers) or (best is None and plan.max_energy_loss_mwh is None):
        return found
    budget = plan.budget if plan.budget is not None else best.cost if best else None
    own = best if plan.target is None else None
    spent = offers.most_cost if budget is None else budget
    steps, whole = energy_front(found.planner, spent, plan, own)
    summary = {"budget": budget, "whole": whole, "max_energy_loss_mwh": plan.max_energy_loss_mwh}
    return replace(
        found,
        summary={**found.summary, "energy_front": summary},
        tables=[*found.tables, energy_table(steps)],
    )


def _chosen_otherwise(
    modelled: ModelledRiver,
    found: BestMeasures,
    usual: Portfolio,
    allowed: Allowed,
    drawn: Drawn | None,
    plan: PlanSettings,
    recovery: RecoverySettings,
) -> tuple[BestMeasures, Portfolio]:
    """By plan.robust or plan.horizon_years."""
    if plan.horizon_years and modelled.state.counts_fish and len(allowed.table):
        yardstick = gain_at_horizon(modelled, allowed, plan.horizon_years, recovery)
        called = f"the projected gain after {counted(plan.horizon_years, 'year')}"
    elif plan.robust and drawn:
        yardstick = drawn.mean_gain()
        called = f"the mean gain over {counted(len(drawn.choosing_draws), 'draw')}"
    else:
        if not modelled.state.counts_fish and plan.horizon_years:
            text = f"plan.horizon_years changes nothing, as {plan.objective} is gained at once."
            found.notes.warn("Portfolio", text)
        return found, usual
    best, exhaustive, meaning = chosen_by(yardstick, called, allowed, found.planner, usual)
    entries: dict[str, Any] = {"chosen_by": "horizon", "gap_refers_to": meaning}
    if plan.robust and drawn:
        entries |= {
            "chosen_by": "robust",
            "robust": on_fresh_draws(drawn, best, usual, found.notes),
        }
    found.notes.info(
        "Portfolio",
        f"The plan was chosen by {called}. The budget curve, the energy front, the list of what to "
        "survey and the open questions refer to the equilibrium at the best estimates.",
    )
    found = with_plan(found, modelled, plan, best)
    in_full = found.summary["gap_in_full_model"] and exhaustive and not plan.robust
    summary = {"gap_in_full_model": in_full, "portfolio": found.summary["portfolio"] | entries}
    return replace(found, summary={**found.summary, **summary}), best


def _effort_s(plan: PlanSettings, measures: int, *, with_draws: bool) -> float:
    if plan.effort_s is not None:
        return plan.effort_s
    return min(0.7 + 0.05 * measures, 30) if with_draws else min(0.2 + 0.0015 * measures, 3)


def _chances(
    drawn: Drawn | None, allowed: Allowed, effort_s: float, notes: Notes
) -> tuple[pd.Series, int]:
    if drawn is None or not effort_s:
        return pd.Series(np.nan, allowed.table.index), 0
    chances, count = drawn.chances(effort_s)
    if count < _FEW_DRAWS:
        cure = "uncertainty.draws" if count == drawn.asked else "plan.effort_s"
        said = f"rests on only {counted(count, 'draw')}" if count else "is left out to save time"
        notes.info("Portfolio", f"chance_in_plan {said}. Raise {cure} for a firm figure.")
    if count and not drawn.is_additive:
        notes.info(
            "Portfolio", "chance_in_plan leaves out straying, and competition between species."
        )
    return pd.Series(chances, allowed.table.index), count


def _after(today: RiverState, best: Portfolio) -> dict[str, Any]:
    after = today.after(best.measures)
    species = {
        old.stock.species.name: {
            f"{count}_gain": float((getattr(new.fish, count) - getattr(old.fish, count)).sum())
            for count in ("smolts", "females", *["silver_eel"] * old.stock.species.is_eel)
        }
        for old, new in zip(today.stock_states, after.stock_states, strict=True)
    }
    return {"species": species, "reachable_km": reachable_km(after)}


def _listed(work: pd.DataFrame, survey: Outcome, *, exact: bool) -> dict[str, Any]:
    rows = survey.rows("survey_first").reindex(columns=["id", "survey_value"])
    return {
        "shares_are_exact": exact,
        "order_of_work": plain(work.reindex(columns=_IN_SUMMARY).to_dict("records")),
        "survey_first": rows["id"][rows["survey_value"] > 0].drop_duplicates().head(10).tolist(),
    }
