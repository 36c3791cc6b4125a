"""Improves portfolios in the full model, where the search has only a simpler one."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.planning.offers import COST_NOISE
from upriver.planning.search import VALUE_NOISE, energy_of
from upriver.planning.single_measures import measure_gains, undoing
from upriver.population import RiverState

_TOP_UPS = 3


@dataclass(frozen=True)
class Neighbours:
    """A portfolio is some rows of `measures`, to be carried out on `start`."""

    start: RiverState
    measures: pd.DataFrame

    def after(self, chosen: Ints) -> RiverState:
        return self.start.after(self.measures.iloc[chosen])

    def additions(self, chosen: Ints, money: float, energy: float) -> tuple[Ints, Floats]:
        """The measures at other sites that fit beside it, and what each would gain."""
        sites, prices = self.measures["site"].to_numpy(), self.measures["price"].to_numpy()
        lost = energy_of(self.measures)
        fits = (prices <= money - prices[chosen].sum()) & (lost <= energy - lost[chosen].sum())
        open_ = np.flatnonzero(fits & ~np.isin(sites, sites[chosen]))
        return open_, measure_gains(self.after(chosen), self.measures.iloc[open_])

    def tidy(self, chosen: Ints) -> Ints:
        """Drop the measures that add nothing to the others."""
        while len(chosen):
            rows, done = self.measures.iloc[chosen], self.after(chosen)
            floor = (total := done.total()) * (1 - VALUE_NOISE / 10)
            idle = total + measure_gains(done, undoing(self.start, rows)) >= floor
            if not idle.any():
                break
            if self.after(chosen[~idle]).total() < floor:
                # Some stand in for each other, as in a braid, so only the dearest goes.
                idle = np.arange(len(rows)) == np.argmax(np.where(idle, rows["price"], -1))
            chosen = chosen[~idle]
        return chosen

    def top_up(self, chosen: Ints, money: float, energy: float) -> Ints:
        """Spend what is left by gain per cost, as long as that helps."""
        prices, lost = self.measures["price"].to_numpy(), energy_of(self.measures)
        for _ in range(_TOP_UPS):
            open_, gains = self.additions(chosen, money, energy)
            left = (money - prices[chosen].sum(), energy - lost[chosen].sum())
            picked = open_[rank_and_pick(self.measures.iloc[open_], gains, *left)]
            larger = np.union1d(chosen, picked)
            if self.after(larger).total() <= self.after(chosen).total() * (1 + VALUE_NOISE):
                break
            chosen = self.tidy(larger)
        return chosen


@dataclass
class RisingFront:
    """Portfolios in ascending order of cost and total, found by Pareto local search.

    Candidates are taken cheapest first. One that beats all before it is kept, and each measure
    that could be added to it makes another candidate. No budget has a say in that order, so more
    money never finds a worse portfolio.
    """

    neighbours: Neighbours
    energy: float
    expansions: int
    """How many more portfolios may have their additions tried."""
    _queue: list[tuple[float, float, tuple[int, ...]]] = field(default_factory=list)
    _kept: list[tuple[float, float, Ints]] = field(default_factory=list)

    def seed(self, portfolios: Iterable[Ints]) -> None:
        for chosen in portfolios:
            self._push(chosen, np.inf)

    def best(self, money: float) -> Ints:
        while self._queue and self._queue[0][0] <= money:
            cost, negated, rows = heapq.heappop(self._queue)
            chosen = np.array(rows, dtype=np.int64)
            total = -negated if np.isfinite(negated) else self.neighbours.after(chosen).total()
            if not self._kept or total > self._kept[-1][1] * (1 + VALUE_NOISE):
                self._kept.append((cost, total, chosen))
                self._expand(chosen, total)
        return next(chosen for cost, _, chosen in reversed(self._kept) if cost <= money)

    def _expand(self, chosen: Ints, total: float) -> None:
        if self.expansions > 0:
            self.expansions -= 1
            rows, gains = self.neighbours.additions(chosen, np.inf, self.energy * COST_NOISE)
            for row, gain in zip(rows[gains > 0], gains[gains > 0], strict=True):
                self._push(np.union1d(chosen, row), total + gain)

    def _push(self, chosen: Ints, total: float) -> None:
        """An infinite total is one that is still to be solved."""
        cost = float(self.neighbours.measures["price"].to_numpy()[chosen].sum())
        heapq.heappush(self._queue, (cost, -total, tuple(chosen.tolist())))


def rank_and_pick(
    measures: pd.DataFrame, gains: Floats, money: float, energy: float = np.inf
) -> Ints:
    """The rows taken by going down the list of gain per cost, with one measure a site."""
    sites, prices, lost = (
        measures["site"].tolist(),
        measures["price"].to_numpy(),
        energy_of(measures),
    )
    useful = np.flatnonzero(gains > 0)
    picked: dict[int, int] = {}
    for row in useful[np.argsort(prices[useful] / gains[useful], kind="stable")].tolist():
        if prices[row] <= money and lost[row] <= energy and sites[row] not in picked:
            picked[sites[row]] = row
            money, energy = money - prices[row], energy - lost[row]
    return np.array(list(picked.values()), dtype=np.int64)
