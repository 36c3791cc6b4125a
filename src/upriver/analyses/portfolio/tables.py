"""The measures on offer, those of the portfolio, and the curve of gain against budget."""

import pandas as pd

from upriver.common.arrays import lookup
from upriver.common.content import Table
from upriver.common.errors import listing
from upriver.planning import Curve, Portfolio

_SOLVER_COLUMNS = ["barrier", "reach", "site", "asked", "price", "habitat_reach"]
_FIRST_COLUMNS = [
    *("id", "barrier_id", "reach_id", "name", "measure", "step", "package", "cost", "gain_share"),
    *("gain_alone", "cost_so_far", "gain_so_far", "chance_in_plan", "x", "y"),
]
_MOST_LISTED = 100


def offered_table(measures: pd.DataFrame, reach_ids: pd.Series) -> Table:
    rows = measures.assign(selected=False)
    if "habitat_reach" in rows:
        ids = lookup(reach_ids.to_numpy(dtype=object), rows["habitat_reach"], None)
        rows["habitat_reach_id"] = pd.array(ids, dtype="string")
    return Table("measures", "Measures on offer", _public(rows))


def portfolio_table(work: pd.DataFrame) -> Table:
    rows = _public(work)
    rows = rows[[*_FIRST_COLUMNS, *rows.columns.drop(_FIRST_COLUMNS)]]
    return Table("portfolio", "The measures of the plan, in the order of work", rows)


def curve_tables(measures: pd.DataFrame, curve: Curve) -> list[Table]:
    spans = curve.spans()
    spans.insert(0, "measure_id", measures["id"].loc[spans.pop("row")].to_numpy())
    return [
        Table("budget_curve", "Gain against budget", _steps(curve.steps)),
        Table("budget_curve_measures", "Measures along the curve", spans),
    ]


def energy_table(steps: list[Portfolio]) -> Table:
    rows = _steps(steps)
    rows.insert(1, "energy_mwh", [step.energy_mwh for step in steps])
    rows.insert(4, "total", [step.total for step in steps])
    return Table("energy_front", "Gain against lost energy", rows)


def _public(measures: pd.DataFrame) -> pd.DataFrame:
    return measures.drop(columns=_SOLVER_COLUMNS, errors="ignore").reset_index(drop=True)


def _steps(portfolios: list[Portfolio]) -> pd.DataFrame:
    rows = [
        (step.cost, step.gain, step.gap, len(ids), listing(ids, most=_MOST_LISTED))
        for step in portfolios
        for ids in [step.measures["id"].tolist()]
    ]
    steps = pd.DataFrame(rows, columns=["cost", "gain", "gap", "count", "portfolio"])
    return steps.rename_axis("step").reset_index()
