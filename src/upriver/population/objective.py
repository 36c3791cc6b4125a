"""What a plan maximises, as a sum of terms that each depend on one route to the sea."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.network import Passage, River, Routes
from upriver.population.eel import unhindered_silver_eel
from upriver.population.life_histories import life_history_of
from upriver.population.life_history import SearchBounds
from upriver.population.stock import Stock

ObjectiveName = Literal["smolts", "females", "habitat", "dci"]
FISH_OBJECTIVES = ("smolts", "females")
UNITS = {
    "smolts": "smolts a year",
    "females": "females a year",
    "habitat": "m² of accessible habitat",
    "dci": "DCI points",
}
_BOUNDLESS = 1e30


@dataclass(frozen=True)
class FishPools:
    """One species in pools of like reaches, each valued by its homing equilibrium."""

    stock: Stock
    section: Ints
    counted: str

    def value(self, pools: Ints, routes: Passage) -> Floats:
        """What each of `pools` adds to the objective behind its own U, D and N."""
        fish = life_history_of(self.stock.take(pools)).homing(routes)
        return self.stock.weight * fish.counted(self.counted)

    def threshold(self) -> Floats:
        """Each pool adds nothing while U D is at or below this."""
        return life_history_of(self.stock).threshold()

    @property
    def has_bounds(self) -> bool:
        return life_history_of(self.stock).bounds is not None

    @property
    def linear(self) -> bool:
        return self.has_bounds and _bounds_of(self.stock).linear

    def upper_bound(self, pools: Ints, both_ways: Floats, round_trip: Floats) -> Floats:
        """`SearchBounds.upper_bound`, weighted."""
        bounds = _bounds_of(self.stock.take(pools))
        return self.stock.weight * bounds.upper_bound(self.counted, both_ways, round_trip)

    def curvature(self) -> float:
        return _bounds_of(self.stock).curvature()


def _bounds_of(stock: Stock) -> SearchBounds:
    bounds = life_history_of(stock).bounds
    if bounds is None:
        raise TypeError(f"The life history of {stock.species.name} offers the search no bounds.")
    return bounds


@dataclass(frozen=True)
class AddedPools:
    """What more capacity adds to some places. Only where they are stocked is that not linear."""

    added: FishPools
    """The new capacity, as if it stood alone."""
    before: FishPools
    after: FishPools

    @classmethod
    def of(cls, stock: Stock, capacity: Floats, counted: str) -> "AddedPools":
        """Each of the stock's places is a section of its own."""
        each = np.arange(len(capacity))
        before = np.where(stock.stocked > 0, stock.capacity, 0.0)
        stocks = (
            replace(stock, capacity=capacity, stocked=np.zeros(len(each))),
            replace(stock, capacity=before),
            replace(stock, capacity=before + capacity),
        )
        return cls(*(FishPools(one, each, counted) for one in stocks))

    @property
    def section(self) -> Ints:
        return self.added.section

    def value(self, pools: Ints, routes: Passage) -> Floats:
        if not self.before.stock.stocked.any():
            return self.added.value(pools, routes)
        return self.after.value(pools, routes) - self.before.value(pools, routes)

    def threshold(self) -> Floats:
        return self.after.threshold()

    def upper_bound(self, pools: Ints, both_ways: Floats, round_trip: Floats) -> Floats:
        """Stocking can at most fill the new capacity, as a boundless return would."""
        both_ways = np.where(self.before.stock.stocked[pools] > 0, _BOUNDLESS, both_ways)
        return self.added.upper_bound(pools, both_ways, round_trip)

    def curvature(self) -> float:
        return self.added.curvature()


@dataclass(frozen=True)
class LinearPools:
    """An amount in each section that counts by its U. See `barrier_factors`."""

    amount: Floats
    section: Ints
    has_bounds = True
    linear = True

    def value(self, pools: Ints, routes: Passage) -> Floats:
        return self.amount[pools] * routes.up

    def threshold(self) -> Floats:
        return np.where(self.amount > 0, 0.0, np.inf)

    def upper_bound(self, pools: Ints, both_ways: Floats, round_trip: Floats) -> Floats:
        return self.amount[pools]

    def curvature(self) -> float:
        return 0.0


Term = FishPools | LinearPools


def pooled_terms(
    objective: ObjectiveName,
    river: River,
    reaches: Ints,
    section: Ints,
    stocks: Sequence[Stock],
    habitat_m2: Floats,
) -> list[Term]:
    """The terms for `reaches`, which have these stocks and areas, in ascending `section`."""
    if objective in FISH_OBJECTIVES:
        return [FishPools(*_folded(stock).pooled(section)[:2], objective) for stock in stocks]
    amount = habitat_m2
    if objective == "dci":
        amount = 100 * river.length_share[reaches]
    sums = np.bincount(section, amount).astype(np.float64)
    return [LinearPools(sums, np.arange(len(sums)))]


def _folded(stock: Stock) -> Stock:
    """Eel with their decay taken into the capacity, so that a section is one pool."""
    if not stock.species.is_eel:
        return stock
    capacity = unhindered_silver_eel(stock)
    return replace(stock, capacity=capacity, travel_survival=np.ones_like(capacity))


def barrier_factors(objective: ObjectiveName, barriers: Passage) -> Floats:
    """A row of three a barrier. A term is valued at their products along its route."""
    if objective in FISH_OBJECTIVES:
        return np.column_stack([barriers.up, barriers.smolt, barriers.kelt])
    ones = np.ones(len(barriers))
    first = barriers.up * barriers.smolt if objective == "dci" else barriers.up
    return np.column_stack([first, ones, ones])


@dataclass(frozen=True)
class Valuation:
    """Terms that lie behind the same passabilities, and so share their routes."""

    objective: ObjectiveName
    river: River
    terms: Sequence[Term]
    barriers: Passage
    stocks: Sequence[int] = ()
    """The number of each term's stock; none if the objective counts no fish."""

    @cached_property
    def routes(self) -> Routes:
        return self.river.sections.routes(self.barriers)

    @cached_property
    def factors(self) -> Floats:
        return barrier_factors(self.objective, self.barriers)

    def total(self) -> float:
        products = self.routes.product(self.factors)
        values = (
            term.value(np.arange(len(term.section)), Passage(*products[term.section].T))
            for term in self.terms
        )
        return sum(float(value.sum()) for value in values)
