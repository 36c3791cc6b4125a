"""The best set of measures for a budget or a target, and the best gain at every budget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio.energy import warn_of_unknown_energy
from upriver.analyses.portfolio.search import gap_meaning, limits_of, searched_portfolio
from upriver.analyses.portfolio.tables import curve_tables, offered_table
from upriver.analyses.questions import Headline
from upriver.analyses.ranking import Ranking
from upriver.common.notes import Notes
from upriver.common.questions import Question
from upriver.planning import (
    Curve,
    Limits,
    Planner,
    PlanSettings,
    Portfolio,
    sampled_curve,
    whole_curve,
)
from upriver.population import COUNTS

_MOST_UNASKED_CURVE_MEASURES = 200
_MOST_CURVE_MEASURES = 20_000


@dataclass(frozen=True, kw_only=True)
class BestMeasures(Outcome):
    unit: str
    counts_barriers: bool
    """Whether a budget is a number of barriers, as no measure has a cost."""
    best: Portfolio | None
    """None without a budget or a target, as is `after`."""
    after: AfterMeasures | None
    curve: Curve | None
    planner: Planner
    asked: Sequence[tuple[Question, Headline]] = ()
    """Passabilities that are worth a survey, each with the result under its alternative."""


def best_measures(modelled: ModelledRiver, ranking: Ranking, plan: PlanSettings) -> Outcome:
    """At equilibrium and the best estimates. With nothing to find, it only lists the measures."""
    today, offers, measures, notes = modelled.state, ranking.offers, ranking.measures, Notes()
    asked = plan.budget is not None or plan.target is not None
    capped = plan.max_energy_loss_mwh is not None
    steps = _curve_steps(plan, len(offers.free), asked, notes)
    summary: dict[str, Any] = {"currency": plan.currency}
    tables = [offered_table(measures, modelled.catchment.reaches["id"])]
    if not asked and (plan.robust or plan.horizon_years):
        key = "robust" if plan.robust else "horizon_years"
        notes.warn("Portfolio", f"plan.{key} changes nothing until the study has a plan.budget.")
    if not (asked or steps or capped):
        return Outcome(summary=summary, tables=tables, notes=notes)
    offers.explain(plan.budget, notes)
    if capped:
        warn_of_unknown_energy(offers, modelled.catchment.barriers, notes)
    planner, limits = Planner(today, offers), limits_of(plan)
    best = searched_portfolio(planner, plan, limits, notes) if asked else None
    curve = _curve(planner, steps, plan.max_energy_loss_mwh, limits, best, notes) if steps else None
    summary["gap_in_full_model"] = planner.searches_full_model
    if curve:
        summary["curve_is_whole"] = curve.whole
        tables += curve_tables(measures, curve)
    found = BestMeasures(
        summary=summary,
        barriers={"lowest_budget": curve.lowest_budgets(len(today.barriers))} if curve else {},
        tables=tables,
        notes=notes,
        unit=today.unit,
        counts_barriers=offers.counts_barriers,
        best=None,
        after=None,
        curve=curve,
        planner=planner,
    )
    return with_plan(found, modelled, plan, best) if best else found


def with_plan(
    found: BestMeasures, modelled: ModelledRiver, plan: PlanSettings, best: Portfolio
) -> BestMeasures:
    """The same findings, with `best` as their portfolio."""
    today, (offered, *others) = modelled.state, found.tables
    after = AfterMeasures("the portfolio", best.measures, today.after(best.measures))
    names = best.measures[best.measures["barrier"] >= 0].set_index("barrier")["measure"]
    done = {"portfolio_measure": names.reindex(range(len(today.barriers))).array}
    selected = offered.rows.assign(selected=offered.rows["id"].isin(best.measures["id"]))
    counts = dict.fromkeys([*COUNTS, *today.words.counts])
    return replace(
        found,
        summary={**found.summary, "portfolio": _summary(found.planner, plan, best)},
        reaches={f"{name}_gain": after.state.count(name) - today.count(name) for name in counts},
        barriers={**done, **found.barriers, **done},
        tables=[replace(offered, rows=selected), *others],
        best=best,
        after=after,
    )


def _curve_steps(plan: PlanSettings, measures: int, asked: bool, notes: Notes) -> int:
    if measures == 0:
        return 0
    if plan.curve_steps is not None:
        return plan.curve_steps
    if measures <= (_MOST_CURVE_MEASURES if asked else _MOST_UNASKED_CURVE_MEASURES):
        return int(np.clip(20_000 / measures, 8, 40))
    notes.info(
        "Portfolio",
        f"With {measures:,} measures the curve of gain against budget is left out. Set "
        "plan.curve_steps to 20, say, to get it.",
    )
    return 0


def _curve(
    planner: Planner,
    steps: int,
    cap_mwh: float | None,
    limits: Limits,
    best: Portfolio | None,
    notes: Notes,
) -> Curve:
    curve = whole_curve(planner, cap_mwh)
    if curve is None:
        curve = sampled_curve(planner, steps, limits, cap_mwh)
        if limits.expired():
            notes.warn("Portfolio", "The time limit cut short the curve of gain against budget.")
    # With a target, the portfolio's gap is one of cost, which does not belong on the curve.
    return curve.including(best) if best and best.bound < np.inf else curve


def _summary(planner: Planner, plan: PlanSettings, best: Portfolio) -> dict[str, Any]:
    measures = best.measures
    goal = {"budget": plan.budget, "bound": planner.gain_bound(best)}
    return {
        "barriers": measures["barrier_id"].dropna().tolist(),
        "cost": best.cost,
        "gain": best.gain,
        "gap": best.gap,
        "total": best.total,
        **(goal if plan.target is None else {"target": plan.target}),
        "currency": plan.currency,
        "unit": planner.today.unit,
        "energy_mwh": best.energy_mwh,
        "max_energy_loss_mwh": plan.max_energy_loss_mwh,
        "gap_refers_to": gap_meaning(planner, plan),
        "stopped_by_time": best.timed_out,
        "measures": [
            ({"barrier": row.barrier_id} if row.barrier >= 0 else {"reach": row.reach_id})
            | {"measure": row.measure, "cost": row.price}
            for row in measures.itertuples()
        ],
    }
