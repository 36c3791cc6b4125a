"""The life histories that a species can have."""

from dataclasses import dataclass, replace

import numpy as np

from upriver.common.arrays import Floats
from upriver.network import Passage
from upriver.population.eel import Eel
from upriver.population.equilibrium import Equilibrium, homing
from upriver.population.kernel import Kernel
from upriver.population.life_history import LifeHistory, SearchBounds
from upriver.population.stock import Stock
from upriver.population.straying import with_straying

_OPEN = Passage.of(1.0)


class Salmonid(LifeHistory):
    """Fry compete for the habitat, leave as smolts and return to spawn (FiMod3)."""

    def homing(self, routes: Passage) -> Equilibrium:
        return homing(self.stock, routes)

    def straying(self, routes: Passage, kernel: Kernel) -> Equilibrium:
        return with_straying(self.stock, routes, kernel)

    def threshold(self) -> Floats:
        """A wild stock dies out once U D is at most 1 / R of the open river."""
        stock = self.stock
        with np.errstate(divide="ignore"):
            least = 1 / self.homing(_OPEN).reproduction
        least = np.where(stock.stocked > 0, 0.0, least * (1 - 1e-9))
        return np.where((stock.capacity > 0) | (stock.stocked > 0), least, np.inf)

    @property
    def bounds(self) -> SearchBounds:
        return _SalmonidBounds(self.stock)


@dataclass(frozen=True)
class _SalmonidBounds:
    stock: Stock
    linear = False

    def upper_bound(self, count: str, both_ways: Floats, round_trip: Floats) -> Floats:
        """For convexity, residents are left out, and fish that retry are never stopped."""
        stock = replace(self.stock, residents=None)
        retry = stock.species.failed_ascent == "retry"
        fish = homing(stock, Passage.of(1.0, both_ways, 1.0 if retry else round_trip))
        return getattr(fish, count) / both_ways

    def curvature(self) -> float:
        """The fry are convex in f = -1 / Zg, so k is the most that -f'' / f' can be."""
        species = self.stock.species
        again = float(species.repeat_survival * species.fecundity_growth)
        if species.max_spawnings == 1 or again == 0:
            return 0.0
        runs = np.polynomial.Polynomial(again ** np.arange(species.max_spawnings))
        round_trips = np.linspace(0, 1, 1001)
        slope = runs.deriv()(round_trips)
        relative_bend = 2 * slope / runs(round_trips) - runs.deriv(2)(round_trips) / slope
        return 1.01 * float(np.max(relative_bend))


LIFE_HISTORIES: dict[str, type[LifeHistory]] = {"salmonid": Salmonid, "eel": Eel}


def life_history_of(stock: Stock) -> LifeHistory:
    return LIFE_HISTORIES[stock.species.life_history](stock)
