"""Which set of measures the outputs are about."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import pandas as pd

from upriver.analyses.measure_details import DetailedPlan, MeasureDetails
from upriver.report.findings import Findings
from upriver.report.wording import marks_of


def main_plan(findings: Findings) -> DetailedPlan | None:
    """The portfolio, a comparison's only scenario, or else the top ten. A check has none."""
    scenarios = scenario_plans(findings)
    return scenarios[0] if len(scenarios) == 1 else next(iter(_plans(findings)), None)


def scenario_plans(findings: Findings) -> list[DetailedPlan]:
    return [plan for plan in _plans(findings) if plan.scenario is not None]


def measure_rows(findings: Findings, plan: DetailedPlan) -> list[dict[Any, Any]]:
    """Each measure with its `mark` and, in a portfolio, its entry in the order of work."""
    rows = plan.measures.assign(mark=marks_of(plan.measures)).to_dict("records")
    if not plan.together or plan.scenario is not None:
        return rows
    steps = findings.summary["portfolio"]["order_of_work"]
    return [step | row for row, step in zip(rows, steps, strict=True)]


def plan_table(findings: Findings) -> pd.DataFrame | None:
    """The `measure_rows` of the portfolio or of the only scenario, if there are any."""
    plan = main_plan(findings)
    if plan is None or not plan.together or plan.measures.empty:
        return None
    return pd.DataFrame(measure_rows(findings, plan))


def plan_cost(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The portfolio's `cost`, and `cost_estimated` if any part of it is."""
    plan = summary["portfolio"]
    is_estimated = any(row.get("cost_estimated") for row in plan["order_of_work"])
    return {"cost": plan["cost"], "cost_estimated": is_estimated}


def gain_columns(findings: Findings) -> list[str]:
    """The reaches' columns whose sum is the portfolio's gain in fish to the sea."""
    if not findings.summary.get("portfolio", {}).get("measures"):
        return []
    names = (f"{count}_gain" for count in findings.state.words.sea_counts)
    return [name for name in names if name in findings.reaches]


def packages(rows: list[dict[Any, Any]]) -> list[str]:
    """The marks of each set of measures that share a step in the order of work.

    >>> packages([{"mark": mark, "step": step} for mark, step in zip("ABCDEF", [1, 1, 2, 3, 3, 3])])
    ['A and B', 'D to F']
    """
    steps = groupby(rows, key=lambda row: row.get("step", row["mark"]))
    marks = [[row["mark"] for row in step] for _, step in steps]
    return [f"{m[0]} {'and' if len(m) == 2 else 'to'} {m[-1]}" for m in marks if len(m) > 1]


def _plans(findings: Findings) -> list[DetailedPlan]:
    found = [outcome for outcome in findings.outcomes if isinstance(outcome, MeasureDetails)]
    return [plan for outcome in found for plan in outcome.plans]
