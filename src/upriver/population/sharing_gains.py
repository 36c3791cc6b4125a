"""What single measures add to stocks whose fry share the room, without solving for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.slices import members
from upriver.network import SEA, Passage, Routes, Sections
from upriver.population.equilibrium import homing
from upriver.population.life_histories import life_history_of
from upriver.population.sharing import sharing
from upriver.population.stock import Stock

_SHUT = 1e-30  # stands for 0, so that a barrier's part in a route can be divided out again
_NOISE = 1e-9  # of the water above a barrier: a tie is solved to about this


def shared_value(stocks: Sequence[Stock], routes: Sequence[Passage], objective: str) -> Floats:
    """What each place adds to the objective, behind each stock's own U, D and N."""
    alone = [homing(stock, route) for stock, route in zip(stocks, routes, strict=True)]
    together = zip(stocks, sharing(stocks, alone), strict=True)
    return np.sum([stock.weight * fish.counted(objective) for stock, fish in together], axis=0)


@dataclass(frozen=True)
class OwnRoutes:
    """One stock's routes, today and with one barrier changed. Arrays have a row of U, D and N."""

    sections: Sections
    barriers: Passage

    @cached_property
    def routes(self) -> Routes:
        return self.sections.routes(self.barriers)

    @cached_property
    def today(self) -> Floats:
        return self.routes.product(_rows(self.barriers))

    @cached_property
    def top(self) -> Ints:
        """The section above each barrier that all water above it must pass; else -1."""
        sections, tree = self.sections, self.routes.tree
        # Where each link adds a mark at its top and takes it off at its foot, a section with all
        # above it sums to the marks of the links that leave that water.
        marks = np.random.default_rng(0).integers(1, 2**24, len(sections.upper)).astype(float)
        inland = sections.lower != SEA
        leaving = np.bincount(sections.upper, marks, len(tree))
        leaving -= np.bincount(sections.lower[inland], marks[inland], len(tree))
        only_way = tree.sum_above(leaving)[sections.upper] == marks
        only_way &= self.routes.barrier[sections.upper] == sections.barrier
        links = np.bincount(sections.barrier[sections.barrier >= 0], minlength=len(self.barriers))
        only_way &= lookup(links, sections.barrier, 0) == 1
        top = np.full(len(self.barriers), -1)
        top[sections.barrier[only_way]] = sections.upper[only_way]
        return top

    def factor(self, changed: Ints, after: Passage) -> Floats:
        """By which each change multiplies the routes that pass its barrier."""
        return _rows(after) / _rows(self.barriers)[changed]

    def anew(self, barrier: int, after: Passage) -> Floats:
        barriers = self.barriers.changed(barrier, after.up, after.smolt, after.kelt)
        return self.sections.routes(barriers).product(_rows(barriers))

    def of_sections(self, changed: Ints, after: Passage, section: Ints) -> Passage:
        """Those of `section[k]` if barrier `changed[k]` alone takes `after[k]`; -1 is none."""
        tree, found = self.routes.tree, self.today[section]
        top = lookup(self.top, changed, -1)
        steps_up = tree.position[section] - tree.position[top]
        passing = np.flatnonzero((top >= 0) & (steps_up >= 0) & (steps_up < tree.size[top]))
        found[passing] *= self.factor(changed[passing], after.take(passing))
        for k in np.flatnonzero((top < 0) & (changed >= 0)):
            found[k] = self.anew(changed[k], after.take(k))[section[k]]
        return _passage(found)


@dataclass(frozen=True)
class SharedPools:
    """Stocks in the same pools, each with its own routes."""

    stocks: Sequence[Stock]
    section: Ints
    ways: Sequence[OwnRoutes]
    objective: str

    def gains(self, changed: Ints, afters: Sequence[Passage]) -> Floats:
        """If barrier `changed[k]` alone takes each stock's `after[k]`, for each k."""
        every = np.arange(len(self.section))
        now = self._value(every, [way.today[self.section] for way in self.ways])
        pairs = list(zip(self.ways, afters, strict=True))
        factors = [way.factor(changed, after) for way, after in pairs]
        differs = np.any([(factor != 1).any(axis=1) for factor in factors], axis=0)
        top = self.ways[0].top[changed]
        plain = np.all([way.top[changed] == top for way in self.ways], axis=0) & (top >= 0)

        gains = np.zeros(len(changed))
        rows = np.flatnonzero(differs & plain)
        gains[rows] = self._gains_above(top[rows], [factor[rows] for factor in factors], now)
        for k in np.flatnonzero(differs & ~plain):
            routes = [way.anew(changed[k], after.take(k))[self.section] for way, after in pairs]
            gains[k] = _rise(self._value(every, routes), now).sum()
        return gains

    def _gains_above(self, top: Ints, factors: Sequence[Floats], now: Floats) -> Floats:
        """The water above each `top` is the same for all stocks, whatever their routes in it."""
        tree = self.ways[0].routes.tree
        pools = np.flatnonzero(self._could_live(factors))
        pools = pools[np.argsort(tree.position[self.section[pools]], kind="stable")]
        position = tree.position[self.section[pools]]
        start = np.searchsorted(position, tree.position[top])
        stop = np.searchsorted(position, tree.position[top] + tree.size[top])
        gains = np.zeros(len(top))
        for batch, change, member in members(start, stop):
            pool = pools[member]
            routes = [
                way.today[self.section[pool]] * factor[batch][change]
                for way, factor in zip(self.ways, factors, strict=True)
            ]
            rise = _rise(self._value(pool, routes), now[pool])
            gains[batch] = np.bincount(change, rise, batch.stop - batch.start)
        return gains

    def _could_live(self, factors: Sequence[Floats]) -> Bools:
        """The pools that have fish, or that one change could bring to life."""
        lives = []
        for stock, way, factor in zip(self.stocks, self.ways, factors, strict=True):
            most = (factor[:, 0] * factor[:, 1]).max(initial=1.0)
            both_ways = way.today[self.section, 0] * way.today[self.section, 1]
            lives.append(both_ways * most > life_history_of(stock).threshold())
        return np.any(lives, axis=0)

    def _value(self, pools: Ints, routes: Sequence[Floats]) -> Floats:
        stocks = [stock.take(pools) for stock in self.stocks]
        return shared_value(stocks, list(map(_passage, routes)), self.objective)


def _rise(after: Floats, before: Floats) -> Floats:
    return np.where(abs(after - before) > _NOISE * before, after - before, 0.0)


def _rows(chances: Passage) -> Floats:
    return np.maximum(np.column_stack([chances.up, chances.smolt, chances.kelt]), _SHUT)


def _passage(rows: Floats) -> Passage:
    return Passage(*np.minimum(rows, 1.0).T)
