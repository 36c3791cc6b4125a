"""What measures may cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.uncertainty.inputs import Column, Errors, Register
from upriver.common.arrays import Floats, Ints
from upriver.common.ranges import Z_95


@dataclass(frozen=True)
class UncertainCosts:
    """An estimated cost is lognormal between its limits."""

    given: Column
    estimated: Ints
    median: Floats
    spread: Floats
    """The standard deviation of each one's logarithm."""
    errors: Errors

    @classmethod
    def of(cls, register: Register, measures: pd.DataFrame, known: int) -> "UncertainCosts":
        """Estimates share the error of having been scaled to only so many `known` costs."""
        limits = measures[["cost_min", "cost", "cost_max"]].to_numpy(dtype=float, copy=True)
        names = "cost of " + measures["id"].astype(str)
        rows = np.flatnonzero(measures.get("cost_estimated", []))
        spread = np.log(limits[rows, 2] / limits[rows, 0]) / (2 * Z_95)
        median = np.sqrt(limits[rows, 0] * limits[rows, 2])
        limits[rows] = limits[rows, 1:2]
        given = Column.of(register, pd.DataFrame(limits), names, probability=False)
        common = ["estimated costs, all together" if known else None] * len(rows)
        errors = Errors.of(register, names.iloc[rows].tolist(), common, 1 / (known + 1))
        return cls(given, rows, median, spread, errors)

    def draw(self, scores: Floats) -> Floats:
        costs = self.given.draw(scores)
        drawn = self.median * np.exp(self.spread * self.errors.draw(scores))
        costs[self.estimated] = np.where(np.isnan(drawn), costs[self.estimated], drawn)
        return costs
