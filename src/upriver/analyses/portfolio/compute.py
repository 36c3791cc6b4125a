"""The best set of measures for a budget or a target, and the best gain at every budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio.search import find_portfolio, gap_meaning, limits_of
from upriver.analyses.portfolio.tables import curve_tables, offered_table
from upriver.analyses.ranking import Ranking
from upriver.common.arrays import Floats
from upriver.common.notes import Notes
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
_MOST_WHOLE_CURVE_MEASURES = 1000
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


def best_measures(modelled: ModelledRiver, ranking: Ranking, plan: PlanSettings) -> Outcome:
    """With no portfolio and no curve to find, it only lists the measures on offer."""
    today, offers, measures, notes = modelled.state, ranking.offers, ranking.measures, Notes()
    asked = plan.budget is not None or plan.target is not None
    steps = _curve_steps(plan, len(offers.free), asked, notes)
    reach_ids = modelled.catchment.reaches["id"]
    summary: dict[str, Any] = {"currency": plan.currency}
    if not (asked or steps):
        tables = [offered_table(measures, None, reach_ids)]
        return Outcome(summary=summary, tables=tables, notes=notes)
    offers.explain(plan.budget, notes)
    planner, limits = Planner(today, offers), limits_of(plan)
    best = find_portfolio(planner, plan, limits, notes) if asked else None
    curve = _curve(planner, steps, limits, best, notes) if steps else None

    summary["gap_in_full_model"] = planner.searches_full_model
    reaches: dict[str, Floats] = {}
    barriers: dict[str, Any] = {}
    tables, after = [offered_table(measures, best, reach_ids)], None
    if best:
        after = AfterMeasures("the portfolio", best.measures, today.after(best.measures))
        summary["portfolio"] = _summary(planner, plan, best)
        reaches = {f"{name}_gain": after.state.count(name) - today.count(name) for name in COUNTS}
        names = best.measures[best.measures["barrier"] >= 0].set_index("barrier")["measure"]
        barriers["portfolio_measure"] = names.reindex(range(len(today.barriers))).array
    if curve:
        summary["curve_is_whole"] = curve.whole
        barriers["lowest_budget"] = curve.lowest_budgets(len(today.barriers))
        tables += curve_tables(measures, curve)
    return BestMeasures(
        summary=summary,
        reaches=reaches,
        barriers=barriers,
        tables=tables,
        notes=notes,
        unit=today.unit,
        counts_barriers=offers.counts_barriers,
        best=best,
        after=after,
        curve=curve,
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
    planner: Planner, steps: int, limits: Limits, best: Portfolio | None, notes: Notes
) -> Curve:
    curve = whole_curve(planner) if len(planner.offers.free) <= _MOST_WHOLE_CURVE_MEASURES else None
    if curve is None:
        curve = sampled_curve(planner, steps, limits)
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
        "gap_refers_to": gap_meaning(planner, plan),
        "stopped_by_time": best.timed_out,
        "measures": [
            ({"barrier": row.barrier_id} if row.barrier >= 0 else {"reach": row.reach_id})
            | {"measure": row.measure, "cost": row.price}
            for row in measures.itertuples()
        ],
    }
