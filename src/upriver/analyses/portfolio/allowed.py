"""The sets of measures that a budget and an energy cap allow.

A set is a row of booleans over `Allowed.table`, as `SetValues` takes them.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.analyses.portfolio.set_values import NOISE
from upriver.common.arrays import Bools, Floats, Ints
from upriver.planning import COST_NOISE, Limits, Offers, Planner, Portfolio, energy_of
from upriver.population import RiverState

_GAP, _WORK, _WORK_A_MEASURE = 0.005, 3e7, 3e4
# Seconds on an ordinary machine. They only share out the effort.
_SEARCH_S, _A_MEASURE_S, _A_REACH_S = 0.015, 4e-4, 3e-7


@dataclass(frozen=True)
class Allowed:
    offers: Offers
    budget: float
    max_energy_mwh: float | None = None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The forced measures, then the free ones."""
        forced, free = self.offers.forced, self.offers.free
        return pd.concat([forced, free]) if len(forced) else free

    @cached_property
    def _needs(self) -> Floats:
        """The price and the lost energy of each measure."""
        return np.column_stack([self.table["price"].to_numpy(dtype=float), energy_of(self.table)])

    @property
    def _limits(self) -> Floats:
        energy = np.inf if self.max_energy_mwh is None else self.max_energy_mwh
        return np.array([self.budget, energy]) * COST_NOISE

    @property
    def _forced(self) -> int:
        return len(self.offers.forced)

    def sets_of(self, choices: Iterable[Ints | list[int]]) -> Bools:
        """From positions among the free measures."""
        rows = []
        for chosen in choices:
            rows.append(np.arange(len(self.table)) < self._forced)
            rows[-1][self._forced :][chosen] = True
        return np.array(rows, dtype=bool).reshape(len(rows), len(self.table))

    def set_of(self, portfolio: Portfolio) -> Bools:
        return self.table.index.isin(portfolio.measures.index)

    def free_in(self, chosen: Bools) -> Ints:
        return np.flatnonzero(chosen[self._forced :])

    def admits(self, sets: Bools, prices: Floats | None = None) -> Bools:
        return np.asarray((self._used(sets, prices) <= self._limits).all(axis=1))

    def _used(self, sets: Bools, prices: Floats | None) -> Floats:
        needs = self._needs if prices is None else np.column_stack([prices, self._needs[:, 1]])
        return sets @ needs

    def best_of(self, sets: Bools, totals: Floats, prices: Floats | None = None) -> int:
        """Of equal sets, the cheapest, then the one that loses least energy, then the smallest."""
        cost, energy = self._used(sets, prices).T
        short = totals < totals.max() - NOISE * abs(totals.max())
        return int(np.lexsort((sets.sum(axis=1), energy, cost, short))[0])

    def cheapest_sets(self, most: int) -> tuple[Bools, bool]:
        """Those allowed among the `most` cheapest, and whether that is all that are allowed."""
        order = np.argsort(self.offers.free["price"].to_numpy(), kind="stable")
        prices = self._needs[self._forced + order, 0].tolist()
        sites = self.offers.free["site"].to_numpy()[order].tolist()
        money = self._limits[0] - self.offers.forced_cost
        # Each entry is a cost, a set with the cost of that set, and one dearer measure to add.
        queue: list[tuple[float, tuple[int, ...], float, int]] = []
        found: list[tuple[int, ...]] = [()]

        def offer(some: tuple[int, ...], cost: float, added: int) -> None:
            while added < len(sites) and any(sites[added] == sites[one] for one in some):
                added += 1
            if added < len(sites) and cost + prices[added] <= money:
                heapq.heappush(queue, (cost + prices[added], some, cost, added))

        offer((), 0.0, 0)
        while queue and len(found) < most:
            total, some, cost, added = heapq.heappop(queue)
            found.append((*some, added))
            offer(found[-1], total, added + 1)
            offer(some, cost, added + 1)
        sets = self.sets_of(order[list(some)] for some in found)
        return sets[self.admits(sets)], not queue

    def switched(self, chosen: Bools) -> Bools:
        """For each free measure, the set with it taken out, or put in in place of any rival."""
        sites, free = self.table["site"].to_numpy(), np.arange(self._forced, len(self.table))
        sets = chosen & (sites != sites[free, None])
        sets[np.arange(len(free)), free] = ~chosen[free]
        return sets

    def exchanges(self, chosen: Bools, changes: Floats) -> Bools:
        """Allowed sets near `chosen`, given what each of the `switched` changes its total by.

        Each switches one measure, makes room by dropping what is missed least, and fills up again.
        """
        worth = np.where(chosen, -1, 1) * np.append(np.full(self._forced, -np.inf), changes)
        size = (self._needs / np.maximum(self._limits, 1e-300)).sum(axis=1)
        sets, sites = self.switched(chosen), self.table["site"].to_numpy()
        switch = np.arange(self._forced, len(chosen))
        by_worth = switch[np.argsort(worth[switch] / np.maximum(size[switch], 1e-12))].tolist()
        used = sets @ self._needs
        for one in (one for one in by_worth if chosen[one]):
            drop = sets[:, one] & (used > self._limits).any(axis=1) & (switch != one)
            sets[drop, one], used[drop] = False, used[drop] - self._needs[one]
        for one in (one for one in reversed(by_worth) if worth[one] > 0):
            vacant = ~sets[:, sites == sites[one]].any(axis=1) & (switch != one)
            add = vacant & (used + self._needs[one] <= self._limits).all(axis=1)
            sets[add, one], used[add] = True, used[add] + self._needs[one]
        return distinct(sets[self.admits(sets)])

    def searched(self, state: RiverState, table: pd.DataFrame) -> Bools:
        """The best set for another state of the river, with `table` as the measures are there."""
        forced, free = table.iloc[: self._forced], table.iloc[self._forced :]
        offers = replace(self.offers, forced=forced, free=free)
        limits = Limits(_GAP, most_work=_WORK + _WORK_A_MEASURE * len(free))
        budget = max(self.budget, offers.forced_cost)
        planner = Planner(state, offers)
        return self.set_of(
            planner.best(budget, limits, max_energy_mwh=self.max_energy_mwh, quick=True)
        )

    def search_s(self, state: RiverState) -> float:
        """About how long `searched` takes."""
        per_stock = _A_MEASURE_S * len(self.table) + _A_REACH_S * len(state.river)
        return _SEARCH_S + per_stock * max(len(state.stocks) * state.counts_fish, 1)


def distinct(sets: Bools) -> Bools:
    return sets[list({row.tobytes(): number for number, row in enumerate(sets)}.values())]
