"""Strays that fill water which is short of spawners.

Each year a place gets a share of the first-time spawners that it lacks for its equilibrium.
So strays speed it on its way there, and leave the equilibrium as it is.
"""

from dataclasses import dataclass

import numpy as np

from upriver.analyses.recovery.settings import RecoverySettings
from upriver.common.arrays import Bools, Floats, Ints
from upriver.population import Fate, LifeCycle, StockState


@dataclass(frozen=True)
class Colonising:
    """One value a place in each array."""

    settled: Floats
    """The first-time spawners that aim for it at equilibrium."""
    basin: Ints
    within_basin: float
    from_other_rivers: float

    @classmethod
    def of(cls, after: StockState, settings: RecoverySettings) -> "Colonising":
        """A species' own straying, which the life cycle has already, counts towards the rate."""
        conditions, places = after.conditions, after.places
        return cls(
            LifeCycle(conditions, after.fish.fry, Fate()).first_timers(conditions),
            places.river.basin[places.first],
            max(settings.strays_within_basin - float(after.stock.species.straying), 0.0),
            settings.strays_from_other_rivers,
        )

    def __call__(self, aiming: Floats) -> Floats:
        """The first-time spawners with the strays added."""
        full = np.bincount(self.basin, self.settled)
        filled = np.minimum(np.bincount(self.basin, aiming) / np.where(full > 0, full, 1), 1)
        share = np.minimum(self.within_basin * filled + self.from_other_rivers, 1)
        return aiming + share[self.basin] * np.maximum(self.settled - aiming, 0)

    def in_basins_with(self, seeded: Bools) -> Bools:
        """The places whose basin has one that is `seeded`."""
        return np.bincount(self.basin, seeded)[self.basin] > 0

    def reached_from(self, seeded: Bools) -> Bools:
        """The places that these strays find, if only those `seeded` have young."""
        from_basin = self.in_basins_with(seeded) & (self.within_basin > 0)
        return from_basin | (self.from_other_rivers > 0)
