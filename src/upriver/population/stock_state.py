"""One stock behind its own passabilities."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from upriver.common.arrays import Bools
from upriver.network import Passage
from upriver.population.equilibrium import Equilibrium, Rates
from upriver.population.kernel import Kernel
from upriver.population.life_cycle import Conditions
from upriver.population.life_histories import life_history_of
from upriver.population.places import Places
from upriver.population.sharing import sharing
from upriver.population.stock import Stock
from upriver.population.straying import attraction, kernel_for


@dataclass(frozen=True)
class StockState:
    """Its results have one value a place, and are worked out when first asked for."""

    stock: Stock
    barriers: Passage
    places: Places
    strays: bool
    rivals: tuple["StockState", ...] = ()
    """The other stocks whose fry share its room, each as if it were alone."""

    @property
    def linked(self) -> bool:
        """Whether a place's fish depend on more than its own route to the sea."""
        return self.strays or bool(self.rivals)

    @cached_property
    def routes(self) -> Passage:
        """U, D and N."""
        routes = self.places.river.sections.routes(self.barriers)
        return routes.passage(self.barriers).take(self.places.section)

    @cached_property
    def rates(self) -> Rates:
        return life_history_of(self.stock).rates(self.routes)

    @cached_property
    def fish(self) -> Equilibrium:
        if self.rivals:
            stocks = [one.stock for one in (self, *self.rivals)]
            return sharing(stocks, [self.alone, *(one.alone for one in self.rivals)])[0]
        return self.alone

    @cached_property
    def alone(self) -> Equilibrium:
        """The fish that it would have with no other species in the river."""
        life = life_history_of(self.stock)
        return life.straying(self.routes, self.kernel) if self.strays else life.homing(self.routes)

    @property
    def kernel(self) -> Kernel:
        """Where its strays go."""
        by_distance = self.stock.species.straying_km is not None
        paths = self.places.paths_by_distance if by_distance else self.places.paths_by_basin
        return kernel_for(self.stock, paths)

    @property
    def conditions(self) -> Conditions:
        """What a year-by-year life cycle runs in. Rivals leave it their share at equilibrium."""
        stock = self.stock
        if self.rivals:
            left = self.fish.fry / np.where(self.alone.fry > 0, self.alone.fry, 1.0)
            stock = replace(stock, capacity=stock.capacity * np.where(self.alone.fry > 0, left, 1))
        scatter = partial(self.kernel.scatter, attraction(stock, self.routes))
        return Conditions(stock, self.routes, scatter)

    def colonised_from(self, seeded: Bools) -> Bools:
        """The places that spawners would aim for, if only those `seeded` had young."""
        if not self.strays:
            return seeded
        basin = self.places.river.basin[self.places.first]
        return np.bincount(basin, seeded * self.routes.smolt)[basin] > 0
