"""What the analyses and the search need to know of a species' way of life."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from upriver.common.arrays import Floats
from upriver.common.errors import SettingsError
from upriver.network import Passage
from upriver.population.equilibrium import Equilibrium, Rates
from upriver.population.kernel import Kernel
from upriver.population.stock import Stock


class SearchBounds(Protocol):
    """What a life history must offer for a portfolio to be proven best.

    planning/search/profit_tables.py says why the bound must be convex.
    """

    @property
    def linear(self) -> bool:
        """Whether all counts are in proportion to U D. `upper_bound` is then for a unit of it."""

    def upper_bound(self, count: str, both_ways: Floats, round_trip: Floats) -> Floats:
        """At least each place's smolts for each unit of D, or its females for each unit of U D.

        `both_ways` is U D and `round_trip` U N. The bound must rise with both, and be convex in
        1 / (U D).
        """

    def curvature(self) -> float:
        """A k for which `upper_bound` is convex in -exp(-k U N), whatever lies upstream."""


@dataclass(frozen=True)
class LifeHistory(ABC):
    """The model that gives a stock's numbers. `routes` hold U, D and N for each of its places."""

    stock: Stock

    def rates(self, routes: Passage) -> Rates:
        return Rates.along(self.stock, routes)

    @abstractmethod
    def homing(self, routes: Passage) -> Equilibrium:
        """The equilibrium where no place depends on another."""

    def straying(self, routes: Passage, kernel: Kernel) -> Equilibrium:
        """The equilibrium where some spawners choose among the places of their basin."""
        raise SettingsError(
            f"{self.stock.species.name}: this life history has no model of straying. Set "
            "straying to 0."
        )

    def threshold(self) -> Floats:
        """A U D for each place, at or below which it has no fish. A higher one only saves work."""
        return np.zeros_like(self.stock.capacity)

    @property
    def bounds(self) -> SearchBounds | None:
        """Without them, portfolios are picked greedily and none is called proven."""
        return None
