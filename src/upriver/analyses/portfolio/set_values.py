"""The objective after each of many sets of measures, solved side by side.

A set is a row of booleans, with a column for each row of the table of measures.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from upriver.common.arrays import Bools, Floats, Ints
from upriver.network import Passage
from upriver.population import RiverState, Valuation, barrier_factors, habitat_reach

NOISE = 1e-10
"""Totals that differ by less than this share are equal."""

_VALUES_AT_ONCE = 200_000
# Seconds on an ordinary machine. They only share out the effort.
_A_POOL_S, _A_ROUTING_S, _A_SOLVE_S, _A_SOLVED_PLACE_S = 6e-8, 1.5e-4, 1e-3, 1.5e-6


class SetValues:
    """Each value equals `state.after(the set's rows).total()`."""

    def __init__(self, state: RiverState, measures: pd.DataFrame) -> None:
        self.state, self.measures = state, measures
        self._sections = state.river.sections
        self._barrier = measures["barrier"].to_numpy()
        reach = habitat_reach(measures)
        self._adding = np.flatnonzero(reach >= 0)
        self._added_to = state.river.section[reach[self._adding]]
        adding = measures.iloc[self._adding]
        self._parts = [
            (part, after, state.added_terms(part, adding) if len(adding) else [])
            for part, after in (state.valuations_after(measures) if state.is_additive else [])
        ]
        pools = sum(len(term.section) for part, _, _ in self._parts for term in part.terms)
        self._width = pools + self._sections.count + len(measures)

    @property
    def set_s(self) -> float:
        """About how long one set takes."""
        if not self.state.is_additive:
            places = len(self.state.places.first) * len(self.state.stocks)
            return _A_SOLVE_S + _A_SOLVED_PLACE_S * places
        routings = len(self._parts) * (self._sections.fixed_routes is None)
        return (_A_POOL_S * (1 + routings)) * self._width + _A_ROUTING_S * routings

    def totals(self, sets: Bools) -> Floats:
        totals = np.zeros(len(sets))
        for rows, _, values in self._values(sets):
            totals[rows] += values.sum(axis=1)
        return totals

    def by_section(self, weights: Floats, sets: Bools) -> Floats:
        """For each row of `weights`, the weighted sum over the sets of each section's value."""
        sums = np.zeros((self._sections.count, len(weights)))
        for rows, section, values in self._values(sets):
            # Most weights are 0, and a dense product can crash OpenBLAS 0.3.34 (its issue 6013).
            np.add.at(sums, section, (csr_array(weights[:, rows]) @ values).T)
        return sums.T

    def _values(self, sets: Bools) -> Iterator[tuple[slice, Ints, Floats]]:
        """Some of the sets, some places' sections, and those places' values in those sets."""
        if not self.state.is_additive:
            yield from self._solved_in_turn(sets)
            return
        step = max(_VALUES_AT_ONCE // self._width, 1)
        for start in range(0, len(sets), step):
            rows = slice(start, start + step)
            for part, after, added in self._parts:
                routes = self._routes(part, after, sets[rows])
                for term in part.terms:
                    pools = np.arange(len(term.section))
                    yield rows, term.section, term.value(pools, Passage(*routes[..., term.section]))
                for extra in added:
                    values = extra.value(extra.section, Passage(*routes[..., self._added_to]))
                    yield rows, self._added_to, values * sets[rows, self._adding]

    def _solved_in_turn(self, sets: Bools) -> Iterator[tuple[slice, Ints, Floats]]:
        for row, chosen in enumerate(sets):
            after = self.state.after(self.measures[chosen])
            values = [
                one.stock.weight * one.fish.counted(after.objective) for one in after.stock_states
            ]
            yield slice(row, row + 1), after.places.section, np.sum(values, axis=0)[None]

    def _routes(self, part: Valuation, after: Passage, sets: Bools) -> Floats:
        """The products of the three `barrier_factors`, for each set and section."""
        on_barrier = sets & (self._barrier >= 0)
        if fixed := self._sections.fixed_routes:
            factors = np.repeat(part.factors[:, :, None], len(sets), axis=2)
            row, measure = np.nonzero(on_barrier)
            new = barrier_factors(part.objective, after)
            factors[self._barrier[measure], :, row] = new[measure]
            return np.moveaxis(fixed.product(factors), 0, -1)
        products = []
        for taken in on_barrier:
            chances = (after.up[taken], after.smolt[taken], after.kelt[taken])
            barriers = part.barriers.changed(self._barrier[taken], *chances)
            routes = self._sections.routes(barriers)
            products.append(routes.product(barrier_factors(part.objective, barriers)))
        return np.moveaxis(np.array(products), -1, 0)
