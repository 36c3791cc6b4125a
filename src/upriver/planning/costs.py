"""Removal costs from a dam's height and flow, scaled to the costs that are known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.common.ranges import Z_95
from upriver.common.words import counted, rounded
from upriver.habitat import numbers
from upriver.network import Catchment
from upriver.planning.dams import dam_heights_m
from upriver.planning.measure_settings import REMOVAL
from upriver.planning.measures import COST_COLUMNS, Catalogue
from upriver.planning.removal_settings import RemovalEstimates

_SOURCE = "Upriver's fit to the US dam removals of Duda et al. (2023)"
# The smallest in those data, and their median runoff.
_LEAST_HEIGHT_M, _LEAST_FLOW_M3S, _M3S_PER_KM2 = 0.3, 0.015, 0.0132
_REFERENCE_HEIGHT_M, _REFERENCE_FLOW_M3S = 2.0, 1.0
_PRIOR_COSTS = 30  # An assumption: the US scatter weighs as much as so many of the user's costs.


@dataclass(frozen=True)
class _Formula:
    """What dams of some sizes cost in the US. The dollars cancel when it is scaled."""

    median: Floats
    mean_over_median: Floats
    variance: Floats
    """Of the logarithm."""

    @classmethod
    def of(cls, height_m: Floats, flow_m3s: Floats) -> "_Formula":
        height, flow = np.maximum(height_m, _LEAST_HEIGHT_M), np.maximum(flow_m3s, _LEAST_FLOW_M3S)
        has_flow = flow_m3s > 0
        return cls(
            np.where(has_flow, 56_584 * height**1.236 * flow**0.388, 57_154 * height**1.464),
            np.where(has_flow, 2.5, 3.4),
            np.where(has_flow, 1.39, 1.61) ** 2,
        )


def estimated_costs(
    height_m: Floats, flow_m3s: Floats, cost: Floats, reference_cost: float | None = None
) -> pd.DataFrame:
    """The COST_COLUMNS of each dam: the expected cost, and a 95 % range around the median.

    They are NaN without a height, or with no known `cost` and no reference to scale by.

    >>> one = np.ones(1)
    >>> estimated_costs(2 * one, one, np.nan * one, 50_000)["cost"].round().tolist()
    [50000.0]
    """
    formula = _Formula.of(height_m, flow_m3s)
    known = (cost > 0) & (height_m > 0)
    factor, factor_variance, scatter = np.nan, 0.0, 1.0
    if reference_cost is not None:
        usual = _Formula.of(np.array([_REFERENCE_HEIGHT_M]), np.array([_REFERENCE_FLOW_M3S]))
        factor = reference_cost / (usual.median * usual.mean_over_median)[0]
    elif known.any():
        misses, weights = np.log(cost[known] / formula.median[known]), 1 / formula.variance[known]
        centre = np.average(misses, weights=weights)
        scatter = (_PRIOR_COSTS + weights @ (misses - centre) ** 2) / (
            _PRIOR_COSTS + known.sum() - 1
        )
        factor, factor_variance = np.exp(centre), 1 / weights.sum()
    median = factor * formula.median
    mean = median * formula.mean_over_median**scatter
    reach = np.exp(Z_95 * np.sqrt(scatter * (formula.variance + factor_variance)))
    return pd.DataFrame({"cost": mean, "cost_min": median / reach, "cost_max": median * reach})


def with_estimated_costs(catalogue: Catalogue, plan: RemovalEstimates, notes: Notes) -> Catalogue:
    """Where any cost is estimated, the table gains the column `cost_estimated`."""
    table, catchment = catalogue.table, catalogue.catchment
    removals = table[(table["measure"] == REMOVAL) & (table["barrier"] >= 0)]
    if not plan.estimate_costs or removals["cost"].notna().all():
        return catalogue
    rows, cost = removals["barrier"].to_numpy(), numbers(removals, "cost")
    height_m = dam_heights_m(catchment.barriers)[rows]
    flow_m3s = _flows_m3s(catchment)[rows] if (height_m > 0).any() else np.zeros(len(rows))
    found = estimated_costs(height_m, flow_m3s, cost, plan.reference_cost)
    found = found.set_axis(removals.index)[np.isnan(cost)].dropna()
    if found.empty:
        if plan.reference_cost is not None:
            text = "plan.reference_cost does nothing: no dam without a cost has a height_m."
            notes.warn("Measures", text)
        return catalogue
    table = table.assign(cost_estimated=table.index.isin(found.index))
    table.loc[found.index, COST_COLUMNS] = found.map(lambda value: float(f"{value:.3g}"))
    known = int(np.sum((cost > 0) & (height_m > 0)))
    basis = "plan.reference_cost" if plan.reference_cost else counted(known, "known cost")
    _record(table.loc[found.index], basis, notes)
    return replace(catalogue, table=table)


def _flows_m3s(catchment: Catchment) -> Floats:
    """The mean flow at each barrier: its own or its reach's, or else from the area drained."""
    barriers, reaches = catchment.barriers, catchment.reaches
    above = pd.Index(reaches["id"]).get_indexer(barriers["reach_id"])
    flow = np.full(len(barriers), np.nan)
    for column, factor in (("flow_m3s", 1.0), ("drainage_km2", _M3S_PER_KM2)):
        for values in (numbers(barriers, column), numbers(reaches, column)[above]):
            flow = np.where(flow > 0, flow, factor * values)
    return flow


def _record(estimated: pd.DataFrame, basis: str, notes: Notes) -> None:
    reach = np.sqrt(estimated["cost_max"] / estimated["cost_min"]).median()
    notes.warn(
        "Measures",
        f"The cost of {counted(len(estimated), 'removal')} "
        f"({listing(estimated['barrier_id'], most=3)}) is estimated from height and flow, scaled "
        f"to {basis}. Budgets count the "
        f"expected cost, but one dam's may be out by a factor of {rounded(reach, 2)} either way. "
        "Get quotes for those in the plan.",
    )
    notes.rests_on("Estimated removal costs", f"scaled to {basis}", _SOURCE)
