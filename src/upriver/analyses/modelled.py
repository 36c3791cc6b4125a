"""A study's river, ready to be analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.common.ranges import Range
from upriver.network import Catchment, River
from upriver.planning import Ponds
from upriver.population import (
    ResidentSettings,
    RiverState,
    SpeciesSettings,
    Stock,
    StockingSettings,
)


@dataclass(frozen=True)
class Posterior:
    """What counts have made of a river's uncertain inputs."""

    prior: "ModelledRiver"
    """The river before the fit, whose ranges turn scores into values."""
    names: pd.Index
    scores: Floats
    """A row for each draw, with a column for each name. Before the fit all are standard normal."""


@dataclass(frozen=True)
class ModelledRiver:
    """A state, with the names, marks and ranges that its arrays leave out."""

    catchment: Catchment
    habitat: pd.DataFrame
    """One row a reach: its width and area, and how far they may be out."""
    unclassified_share: Range
    """The share of river without a habitat class that was counted as habitat."""
    state: RiverState
    species: Sequence[SpeciesSettings]
    """One for each of the state's stocks."""
    stocking: Sequence[StockingSettings] = ()
    residents: ResidentSettings | None = None
    posterior: Posterior | None = None
    """With one, the state and the catchment's passabilities are those fitted to counts."""
    passabilities: Sequence[pd.DataFrame] = ()
    """For each stock, the barriers' table with the passabilities, ranges and origins that are its
    own. None is given where all stocks take the shared ones."""
    ponds: Ponds | None = None
    """The river that dams drown. `habitat` and the state are without it."""

    def barriers_for(self, number: int) -> pd.DataFrame:
        """The table of barriers as one of the stocks meets them."""
        return self.passabilities[number] if self.passabilities else self.catchment.barriers

    def with_stocks(self, stocks: Sequence[Stock]) -> "ModelledRiver":
        return replace(self, state=self.state.with_stocks(stocks))

    @property
    def basin_numbers(self) -> Ints:
        """What the results call each of the river's basins."""
        basin = self.state.river.basin
        called = np.zeros(basin.max() + 1, dtype=np.int64)
        called[basin] = self.catchment.reaches["basin"]
        return called


def basin_sums(river: River, values: np.ndarray) -> Floats:
    """The sum of one value a reach over each basin."""
    return np.bincount(river.basin, values).astype(np.float64)
