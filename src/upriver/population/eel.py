"""Eel, which breed at sea: the river only rears those that come. The formulation is ours.

Each place yields silver eel in proportion to its area, to its nearness to the sea and to the share
of elvers that get there. Elvers that a barrier stops are lost, and do not settle below it.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats
from upriver.network import Passage
from upriver.population.equilibrium import Equilibrium
from upriver.population.life_history import LifeHistory, SearchBounds
from upriver.population.stock import Stock


class Eel(LifeHistory):
    """A stock's `capacity` is in silver eel a year, and its `travel_survival` is the decay."""

    def homing(self, routes: Passage) -> Equilibrium:
        escaping = unhindered_silver_eel(self.stock) * routes.up * routes.smolt
        none = np.zeros_like(escaping)
        return Equilibrium(none, none, none, np.full_like(escaping, np.inf), escaping)

    def threshold(self) -> Floats:
        return np.where(unhindered_silver_eel(self.stock) > 0, 0.0, np.inf)

    @property
    def bounds(self) -> SearchBounds:
        return _EelBounds(self.stock)


def unhindered_silver_eel(stock: Stock) -> Floats:
    """What each place would send to the sea if there were no barriers."""
    return stock.capacity * stock.travel_survival


@dataclass(frozen=True)
class _EelBounds:
    stock: Stock
    linear = True

    def upper_bound(self, count: str, both_ways: Floats, round_trip: Floats) -> Floats:
        return unhindered_silver_eel(self.stock) * np.full_like(both_ways, count == "smolts")

    def curvature(self) -> float:
        return 0.0
