"""A river with its stocks and barriers: what every analysis starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.network import Passage, River
from upriver.population.effects import Measures, added_capacity, habitat_reach, passage_after
from upriver.population.objective import (
    FISH_OBJECTIVES,
    UNITS,
    AddedPools,
    FishPools,
    LinearPools,
    ObjectiveName,
    Term,
    Valuation,
    barrier_factors,
    pooled_terms,
)
from upriver.population.places import Places
from upriver.population.sharing import pooled_together, sharing_stocks
from upriver.population.sharing_gains import OwnRoutes, SharedPools, shared_value
from upriver.population.stock import Stock
from upriver.population.stock_state import StockState
from upriver.population.straying_gains import changes, gains_are_approximate
from upriver.population.vocabulary import Words

_SOLVER_PRECISION = 1e-11  # of an equilibrium with straying


@dataclass(frozen=True)
class _Grounds:
    """All that work on barriers leaves as it is. States share it, and so its pooled terms."""

    places: Places
    stocks: tuple[Stock, ...]
    habitat_m2: Floats
    known_terms: dict[str, list[Term]] = field(default_factory=dict)

    def terms(self, objective: ObjectiveName) -> list[Term]:
        """One for each stock, or one in all if the objective counts no fish."""
        if objective not in self.known_terms:
            self.known_terms[objective] = self._pool(objective)
        return self.known_terms[objective]

    def _pool(self, objective: ObjectiveName) -> list[Term]:
        places, river = self.places, self.places.river
        if places.pooled and objective in FISH_OBJECTIVES:
            order = np.argsort(places.section, kind="stable")  # as the search needs them
            section = places.section[order]
            return [FishPools(stock.take(order), section, objective) for stock in self.stocks]
        every = np.arange(len(river))
        return pooled_terms(objective, river, every, river.section, self.stocks, self.habitat_m2)


@dataclass(frozen=True)
class RiverState:
    """It solves itself, applies measures and totals an objective. No method changes it.

    >>> from upriver.population.presets import preset
    >>> river = River.from_downstream([-1, 0], barrier_below=[1])
    >>> salmon = Stock.of(preset("salmon"), capacity=[1000, 3000])
    >>> today = RiverState.of(river, [salmon], Passage.of(0.0), habitat_m2=np.array([1.0, 3.0]))
    >>> today.valued_by("habitat").total()
    1.0
    >>> round(today.with_barriers(0, Passage.of(1.0)).total() / today.total())
    4
    """

    _grounds: _Grounds
    barriers: Passage
    """The passabilities for no species in particular. Lengths, areas and the DCI count by them."""
    passages: tuple[Passage, ...]
    """Each stock's own."""
    objective: ObjectiveName = "smolts"
    _full_model: bool = True

    @classmethod
    def of(
        cls,
        where: River | Places,
        stocks: Sequence[Stock],
        barriers: Passage,
        *,
        habitat_m2: Floats | None = None,
        objective: ObjectiveName = "smolts",
        passages: Sequence[Passage] | None = None,
    ) -> "RiverState":
        """`stocks` have one value a place, and `habitat_m2` one a reach.

        Without `passages`, every stock meets the shared `barriers`.
        """
        places = where if isinstance(where, Places) else Places.each_reach(where)
        area = np.zeros(len(places.river)) if habitat_m2 is None else habitat_m2
        own = _shared_where_equal(barriers, passages or [barriers] * len(stocks))
        return cls(_Grounds(places, tuple(stocks), area), barriers, own, objective)

    @property
    def river(self) -> River:
        return self._grounds.places.river

    @property
    def places(self) -> Places:
        return self._grounds.places

    @property
    def stocks(self) -> tuple[Stock, ...]:
        return self._grounds.stocks

    @property
    def habitat_m2(self) -> Floats:
        return self._grounds.habitat_m2

    @cached_property
    def routes(self) -> Passage:
        """U, D and N of each reach, by the shared passabilities."""
        return self.river.passage(self.barriers)

    @cached_property
    def stock_states(self) -> list[StockState]:
        """Each stock with its equilibrium. This is where straying and shared fry are chosen."""
        places = self._grounds.places
        alone = [
            StockState(stock, barriers, places, self._full_model and bool(stock.species.straying))
            for stock, barriers in zip(self.stocks, self.passages, strict=True)
        ]
        together = self._sharing
        return [
            replace(one, rivals=tuple(alone[k] for k in together if k != number))
            if number in together
            else one
            for number, one in enumerate(alone)
        ]

    def count(self, name: str) -> Floats:
        """One of `words.counts` in each place, over all species and unweighted."""
        return np.sum([getattr(one.fish, name) for one in self.stock_states], axis=0)

    @property
    def words(self) -> Words:
        return Words.of(stock.species.is_eel for stock in self.stocks)

    @property
    def shares_fry(self) -> bool:
        """Whether the fry of several species compete for the same room."""
        return bool(self._sharing)

    @cached_property
    def _sharing(self) -> list[int]:
        return sharing_stocks(self.stocks) if self._full_model else []

    @property
    def shared_pools(self) -> tuple[list[Stock], Ints, Ints]:
        """The stocks that share, in common pools; each pool's section, and each place's pool."""
        return pooled_together([self.stocks[k] for k in self._sharing], self.places.section)

    # The objective

    @property
    def counts_fish(self) -> bool:
        return self.objective in FISH_OBJECTIVES

    @property
    def unit(self) -> str:
        """That of the total, and of gains."""
        weighted = self.counts_fish and any(stock.weight != 1 for stock in self.stocks)
        return ("weighted " if weighted else "") + self.words.retell(UNITS[self.objective])

    @property
    def is_additive(self) -> bool:
        """Whether the `valuations` are the whole objective. Strays and shared fry make it more."""
        return not self._linked

    @property
    def gains_are_approximate(self) -> bool:
        """Whether strays in a large basin have the barriers' gains found to 0.1 % only."""
        stocks = (one.stock for one in self._linked if one.strays)
        return any(gains_are_approximate(one, self.river, len(self.barriers)) for one in stocks)

    @cached_property
    def valuations(self) -> list[Valuation]:
        """The part of the objective in which each place depends on its own route alone."""
        terms = self._grounds.terms(self.objective)
        if not self.counts_fish:
            return [Valuation(self.objective, self.river, terms, self.barriers)]
        sharing: dict[int, list[int]] = {}
        for number, one in enumerate(self.stock_states):
            if not one.linked:
                sharing.setdefault(id(one.barriers), []).append(number)
        return [self._valuation(numbers) for numbers in sharing.values()]

    def valuations_after(self, measures: pd.DataFrame) -> list[tuple[Valuation, Passage]]:
        """The `valuations`, each with what these measures would leave at their barriers.

        Stocks stay together only if the measures treat them alike, and their terms are of a kind.
        """
        if not self.counts_fish:
            return [(self.valuations[0], passage_after(measures))]
        own = [passage_after(measures, stock) for stock in self.stocks]
        after, found = _shared_where_equal(own[0], own), []
        for part in self.valuations:
            alike: dict[tuple[int, bool], list[int]] = {}
            for number, term in zip(part.stocks, part.terms, strict=True):
                alike.setdefault((id(after[number]), term.linear), []).append(number)
            found += [
                (part if len(alike) == 1 else self._valuation(numbers), after[numbers[0]])
                for numbers in alike.values()
            ]
        return found

    def added_terms(
        self, part: Valuation, measures: pd.DataFrame
    ) -> list[AddedPools | LinearPools]:
        """The habitat that each measure adds to a valuation, as a section of its own."""
        if not self.counts_fish:
            area = measures["added_habitat_m2"].to_numpy(dtype=float)
            return [LinearPools(area * (self.objective == "habitat"), np.arange(len(area)))]
        place = self.places.of_reach[habitat_reach(measures)]
        return [
            AddedPools.of(stock.take(place), added_capacity(measures, stock), self.objective)
            for stock in (self.stocks[number] for number in part.stocks)
        ]

    def _valuation(self, numbers: list[int]) -> Valuation:
        terms = [self._grounds.terms(self.objective)[number] for number in numbers]
        return Valuation(self.objective, self.river, terms, self.passages[numbers[0]], numbers)

    def total(self) -> float:
        """The objective in the full model."""
        if self.counts_fish and self._grounds.places.pooled:
            return self._solved_total(self.stock_states)
        return sum(part.total() for part in self.valuations) + self._solved_total(self._linked)

    def gains_outside_valuations(
        self, changed: Ints, afters: Sequence[Passage], measures: pd.DataFrame | None = None
    ) -> Floats:
        """What linked stocks gain if barrier `changed[k]` alone takes `after[k]`, for each k.

        There is one `after` for each stock. Stocks that stray also get the habitat that row k of
        `measures` adds, and then a barrier may be -1.
        """
        if self.shares_fry and self.counts_fish:
            pools = SharedPools(*self.shared_pools[:2], self._ways_of_sharing, self.objective)
            return pools.gains(changed, [afters[k] for k in self._sharing])
        gains = np.zeros(len(changed))
        for one, after in zip(self.stock_states, afters, strict=True):
            if not (one.strays and self.counts_fish):
                continue
            new = barrier_factors(self.objective, after)
            now = np.vstack([barrier_factors(self.objective, one.barriers), np.ones(3)])[changed]
            differs = (new != now).any(axis=1) & (changed >= 0)
            stock, added = one.places.in_reaches(one.stock), None
            if measures is not None:
                differs |= (reach := habitat_reach(measures)) >= 0
                added = reach[differs], added_capacity(measures, stock)[differs]
            smolts, females = changes(
                stock, self.river, one.barriers, changed[differs], after.take(differs), added
            )
            gains[differs] += stock.weight * (smolts if self.objective == "smolts" else females)
        noise = _SOLVER_PRECISION * self._solved_total(self._linked)
        return np.where(abs(gains) > noise, gains, 0.0)

    def added_gains_when_sharing(self, measures: pd.DataFrame) -> Floats:
        """What each measure's new habitat adds for stocks that share, once its barrier is changed.

        Each of the `measures` must add some.
        """
        place = self.places.of_reach[habitat_reach(measures)]
        barrier, section = measures["barrier"].to_numpy(), self.places.section[place]
        before = [self.stocks[k].take(place) for k in self._sharing]
        after = [
            replace(one, capacity=one.capacity + added_capacity(measures, one)) for one in before
        ]
        routes = [
            way.of_sections(barrier, passage_after(measures, stock), section)
            for way, stock in zip(self._ways_of_sharing, before, strict=True)
        ]
        return np.subtract(*(shared_value(one, routes, self.objective) for one in (after, before)))

    @cached_property
    def _ways_of_sharing(self) -> list[OwnRoutes]:
        return [OwnRoutes(self.river.sections, self.passages[k]) for k in self._sharing]

    @property
    def _linked(self) -> list[StockState]:
        return [one for one in self.stock_states if one.linked and self.counts_fish]

    def _solved_total(self, states: list[StockState]) -> float:
        return sum(
            one.stock.weight * float(one.fish.counted(self.objective).sum()) for one in states
        )

    # Other states

    def valued_by(self, objective: ObjectiveName) -> "RiverState":
        return self if objective == self.objective else replace(self, objective=objective)

    def homing(self) -> "RiverState":
        """The simpler model in which no fish stray, and each species has the water to itself.

        It is additive.
        """
        return self if self.is_additive else replace(self, _full_model=False)

    def only(self, number: int) -> "RiverState":
        """With one of the stocks alone, whose part of a total or a gain it then gives.

        Stocks that share its room stay behind it in `stocks`, and count for nothing.
        """
        rivals = [k for k in self._sharing if k != number and number in self._sharing]
        idle = [replace(self.stocks[k], weight=0.0) for k in rivals]
        alone = self.with_stocks([self.stocks[number], *idle])
        return replace(alone, passages=tuple(self.passages[k] for k in (number, *rivals)))

    def with_stocks(
        self, stocks: Sequence[Stock], habitat_m2: Floats | None = None
    ) -> "RiverState":
        """The same species with other capacities or rates."""
        area = self.habitat_m2 if habitat_m2 is None else habitat_m2
        return replace(self, _grounds=_Grounds(self._grounds.places, tuple(stocks), area))

    def with_barriers(
        self, rows: Ints | int, after: Passage, own: Sequence[Passage] | None = None
    ) -> "RiverState":
        """With new passabilities at these barriers: `after`, or each stock's `own`."""
        rows = np.atleast_1d(rows)
        shared, *passages = (
            now.changed(rows, new.up, new.smolt, new.kelt)
            for now, new in zip(
                (self.barriers, *self.passages),
                (after, *(own or [after] * len(self.stocks))),
                strict=True,
            )
        )
        return replace(self, barriers=shared, passages=_shared_where_equal(shared, passages))

    def after(self, measures: Measures) -> "RiverState":
        """Once these rows of the table of measures are carried out. See `effects`."""
        barrier, reach = np.asarray(measures["barrier"]), habitat_reach(measures)
        on_barrier, on_reach = barrier >= 0, reach >= 0
        shared, *own = (
            passage_after(measures, one).take(on_barrier) for one in (None, *self.stocks)
        )
        state = self.with_barriers(barrier[on_barrier], shared, own)
        if not on_reach.any():
            return state

        def by_reach(added: Floats) -> Floats:
            return np.bincount(reach[on_reach], added[on_reach], len(self.river)).astype(float)

        stocks = [
            replace(stock, capacity=stock.capacity + self.places.sum(by_reach(added)))
            for stock in self.stocks
            for added in [added_capacity(measures, stock)]
        ]
        area = self.habitat_m2 + by_reach(np.asarray(measures["added_habitat_m2"]))
        return state.with_stocks(stocks, area)


def _shared_where_equal(first: Passage, passages: Sequence[Passage]) -> tuple[Passage, ...]:
    """Equal passages as one object, so that their stocks share routes."""
    known = [first]
    for passage in passages:
        known.append(next((other for other in known if other.equals(passage)), passage))
    return tuple(known[1:])
