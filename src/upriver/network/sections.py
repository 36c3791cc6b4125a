"""Barrier-free sections of river, the links between them, and their routes to the sea.

Each section takes its most passable route: the highest product of `pass_up` and `pass_smolt`,
with ties going to the main channel.
"""

import heapq
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.compiled import compiled
from upriver.common.tree import END, Tree
from upriver.network.passage import Passage
from upriver.network.routes import NO_BARRIER, Intakes, Routes

SEA = -1
_COST_SCALE = 1e11  # logarithms add up exactly as integers, so equal routes tie


@dataclass(frozen=True)
class Sections:
    """`count` sections, joined by links that run from `upper` to `lower` (or the SEA).

    A link carries one barrier, or none at an open mouth or fork. Barriers in a row have sections
    without reaches between them. A barrier has no link if the water on its two sides is one
    section, and several if it spans separate channels.
    """

    count: int
    upper: Ints
    lower: Ints
    barrier: Ints
    main: Bools
    share: Floats = field(default_factory=lambda: np.zeros(0))
    """Above 0 on an intake: a link that no route takes, but this share of smolts and kelts."""
    one_way: Bools = field(default_factory=lambda: np.zeros(0, dtype=bool))
    """Whether spawners cannot swim up the link. Left out, these two are 0 throughout."""

    def __post_init__(self) -> None:
        for name in ("share", "one_way"):
            if not len(values := getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.upper), values.dtype))

    def take(self, links: Ints) -> "Sections":
        """The same sections with only these links."""
        columns = (self.upper, self.lower, self.barrier, self.main, self.share, self.one_way)
        return Sections(self.count, *(column[links] for column in columns))  # type: ignore[arg-type]

    @cached_property
    def ways(self) -> Ints:
        """The links that a route may take: all but the intakes."""
        return np.flatnonzero(self.share == 0)

    @cached_property
    def fixed_routes(self) -> Routes | None:
        """The routes, if no section has a choice; None if they depend on passability."""
        upper = self.upper[self.ways]
        if len(np.unique(upper)) < len(upper):
            return None
        taken = np.full(self.count, -1)
        taken[upper] = self.ways
        try:
            return self._routes_along(taken)
        except ValueError:
            return None

    def routes(self, barriers: Passage) -> Routes:
        """The most passable routes, given each barrier's passabilities."""
        if self.fixed_routes is not None:
            return self.fixed_routes
        up = lookup(barriers.up, self.barrier, 1.0)
        smolt = lookup(barriers.smolt, self.barrier, 1.0)
        loss = -np.log(np.where(up > 0, up, 1.0)) - np.log(np.where(smolt > 0, smolt, 1.0))
        closed = (up == 0) * (len(up) + 1) + (smolt == 0)  # stopping spawners is the worst
        closed += self.one_way * (len(up) + 2) ** 2
        costs = np.stack([closed, np.rint(loss * _COST_SCALE), ~self.main], axis=1)
        by_lower, starts, seeds = self._search_order
        taken = _cheapest_links(self.upper, costs.astype(np.int64), by_lower, starts, seeds)
        return self._routes_along(taken)

    @cached_property
    def _search_order(self) -> tuple[Ints, Ints, Ints]:
        """Links grouped by their lower end, and where to search from: the sea, then dead ends."""
        lower = np.where(self.lower == SEA, self.count, self.lower)
        by_lower = self.ways[np.argsort(lower[self.ways], kind="stable")]
        starts = np.searchsorted(lower[by_lower], np.arange(self.count + 2))
        has_exit = np.bincount(self.upper[self.ways], minlength=self.count) > 0
        return by_lower, starts, np.append(self.count, np.argsort(has_exit, kind="stable"))

    def _routes_along(self, taken: Ints) -> Routes:
        """`taken` is the link by which each section drains, or -1."""
        tree = Tree.from_downstream(lookup(self.lower, taken, END))
        drains = connected = (taken >= 0)[tree.root]
        if self.one_way.any():
            connected = drains & (tree.sum_below(lookup(self.one_way, taken, False)) == 0)
        barrier = lookup(self.barrier, taken, NO_BARRIER)
        return Routes(tree, barrier, connected, drains, self._intakes)

    @cached_property
    def _intakes(self) -> Intakes:
        links = np.flatnonzero(self.share)
        links = links[np.argsort(self.upper[links], kind="stable")]
        return Intakes(self.upper[links], self.lower[links], self.barrier[links], self.share[links])


@compiled()
def _cheapest_links(upper: Ints, costs: Ints, by_lower: Ints, starts: Ints, seeds: Ints) -> Ints:
    """Dijkstra's search upstream from each seed in turn: each section's link, or -1.

    Args:
        upper: The section above each link.
        costs: A row for each link, compared in order: whether it is closed, its loss, and whether
            it is a side channel.
        by_lower: The links, sorted by the section below them. The sea comes after the last section.
        starts: Where the links into each section start in `by_lower`.
        seeds: The sea, and then every section, so that cut-off river gets routes too.
    """
    taken = np.full(len(seeds), -1, np.int64)
    reached = np.zeros(len(seeds), np.bool_)
    for seed in seeds:
        queue = [(0, 0, 0, -1, seed)]
        while queue:
            closed, loss, side, link, section = heapq.heappop(queue)
            if reached[section]:
                continue
            reached[section] = True
            taken[section] = link
            for link in by_lower[starts[section] : starts[section + 1]]:
                step = costs[link]
                entry = (closed + step[0], loss + step[1], side + step[2], link, upper[link])
                heapq.heappush(queue, entry)
    return taken[:-1]
