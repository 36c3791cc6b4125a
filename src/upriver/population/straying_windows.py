"""Gains with `straying_km` on a large river, without a solve of the whole basin for each.

The full model is solved in a window around the places that a change reaches, with the strays from
outside as they are today. What the rest of the basin then gains or loses follows to first order
from today's adjoint: the worth of one more stray at each place. The window grows until two
answers agree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.tree import END, Tree
from upriver.network import Passage
from upriver.population.kernel import Kernel, sweep
from upriver.population.stock import Stock
from upriver.population.straying import Cycle

_AGREEMENT = 3e-4
"""Between two windows, as a share of the gain."""
_INFLUENCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8)
"""A window holds the places that send at least about this share of their strays to the change."""
_PATCH_NODES = 24
_REMOTE = 1e-7  # of the greatest attraction


@dataclass(frozen=True)
class _Patches:
    """The paths, cut into small connected pieces. Windows are made of whole ones."""

    tree: Tree
    decay: Floats
    """Never so steep that a patch is out of its neighbours' reach."""
    of_node: Ints
    nodes: Ints
    """By patch, and downstream first. The patches are numbered downstream first too."""
    starts: Ints

    @classmethod
    def of(cls, kernel: Kernel) -> "_Patches":
        tree, below = kernel.paths.tree, kernel.paths.tree.downstream
        grade = tree.size // _PATCH_NODES
        is_foot = (below == END) | ((grade > 0) & (grade != grade[below]))
        feet = tree.order[is_foot[tree.order]]
        numbers = np.zeros(len(tree))
        numbers[feet] = np.arange(len(feet))
        of_node = tree.sum_below(numbers, ~is_foot).astype(np.int64)
        lower = np.where(below[feet] == END, END, of_node[below[feet]])
        from_sea_km = tree.sum_below(kernel.paths.step_km)[feet]
        step_km = np.maximum(from_sea_km - from_sea_km[lower], 0) + 1e-9
        decay = np.where(lower == END, 0.0, np.exp(-step_km / (step_km + (kernel.scale_km or 0))))
        nodes = tree.order[np.argsort(of_node[tree.order], kind="stable")]
        starts = np.searchsorted(of_node[nodes], np.arange(len(feet) + 1))
        return cls(Tree.from_downstream(lower), decay, of_node, nodes, starts)

    def near(self, places: Ints, values: Floats) -> Floats:
        """Roughly `Kernel.sum`, for each patch."""
        sums = np.bincount(self.of_node[places], values, len(self.tree)).astype(np.float64)
        return sweep(self.tree.downstream, self.tree.order, self.decay, sums, np.zeros(len(sums)))

    def joined(self, chosen: Bools) -> Ints:
        """The nodes of these patches and of all between them, downstream first."""
        above = self.tree.sum_above(chosen)
        holds_all = above == above[self.tree.root]
        forks = np.bincount(self.tree.downstream[above > 0] + 1, minlength=len(above) + 1)[1:] > 1
        patches = np.flatnonzero(chosen | forks | ((above > 0) & ~holds_all))
        return self.nodes[spans(self.starts, patches)]


def spans(starts: Ints, rows: Ints) -> Ints:
    """All from `starts[row]` up to `starts[row + 1]`, for each of the rows.

    >>> spans(np.array([0, 2, 3, 6]), np.array([2, 0])).tolist()
    [3, 4, 5, 0, 1]
    """
    sizes = starts[rows + 1] - starts[rows]
    return np.arange(sizes.sum()) + np.repeat(starts[rows] - np.cumsum(sizes) + sizes, sizes)


@dataclass(frozen=True)
class Change:
    """The places that differ from today, with their stock and their U, D and N afterwards."""

    places: Ints
    stock: Stock
    routes: Passage


@dataclass(frozen=True)
class Windows:
    """Today's equilibrium, and what it would lose or win by each small change."""

    stock: Stock
    kernel: Kernel
    patches: _Patches
    cycle: Cycle
    counts: Floats
    """Smolts and females, by place."""
    sources: Floats
    """By place: its attraction; its strays, for each unit of the attraction around it; and for
    smolts and for females, what a unit more of each of those two fields there is worth."""
    fields: Floats
    """The kernel's sum of each row of `sources`."""

    @classmethod
    def of(cls, stock: Stock, routes: Passage, kernel: Kernel) -> "Windows | None":
        """None where the first order cannot be trusted."""
        cycle, tree = Cycle.of(stock, routes), kernel.paths.tree
        nearby = kernel.sum(cycle.pull)
        if cycle.has_remote_release(nearby, _REMOTE * cycle.pull.max()):
            return None
        leaving, released = cycle.strays_for(nearby)
        hatchery = cycle.released_home + cycle.pull * kernel.sum(released)
        share = cycle.solve(tree.downstream, tree.order, kernel.decay, leaving, hatchery)
        sent = leaving * share + released
        field = kernel.sum(sent)
        slope = cycle.crowding * (1 - share) ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            rise = slope * cycle.pull / (1 - slope * cycle.staying)
        direct = cycle.counts(rise, cycle.staying * rise + cycle.pull)
        echo = leaving * rise
        worth = np.array(
            [sweep(tree.downstream, tree.order, kernel.decay, r, echo) for r in direct]
        )
        diverted = worth * sent / np.where(sent > 0, nearby, np.inf)
        sources = np.vstack([cycle.pull, sent, direct + echo * worth, diverted])
        if not np.isfinite(sources).all() or (worth < 0).any():
            return None
        counts = cycle.counts(share, cycle.aiming(share, field))
        return cls(stock, kernel, _Patches.of(kernel), cycle, counts, sources, kernel.sum(sources))

    def gain(self, change: Change) -> Floats | None:
        """The change in all smolts and all females, or None if it takes a solve of the basin."""
        places, after = change.places, Cycle.of(change.stock, change.routes)
        drawing = np.maximum(after.pull, self.cycle.pull[places])
        near = self.patches.near(places, drawing)
        influence = near / np.maximum(near + self._attraction, np.finfo(float).tiny)
        influence[~self._in_use] = 0.0
        influence[self.patches.of_node[places]] = 1.0
        last, size = None, 0
        for least in _INFLUENCES:
            nodes = self.patches.joined(influence >= least)
            if 2 * len(nodes) > len(self.patches.nodes):
                return None
            if len(nodes) > size and (found := self._in_window(nodes, places, after)) is None:
                return None
            assert found is not None
            gain, exchanged = found
            # What the first order leaves out is about this part of the exchange with the outside.
            left_out = influence[influence < least].max(initial=0) * exchanged
            if last is not None and (abs(gain - last) + left_out <= _AGREEMENT * abs(gain)).all():
                return gain
            last, size = gain, len(nodes)
        return None

    @cached_property
    def _attraction(self) -> Floats:
        return self.patches.near(np.arange(len(self.cycle.pull)), self.cycle.pull)

    @cached_property
    def _in_use(self) -> Bools:
        of_place = self.patches.of_node[: len(self.cycle.pull)]
        drawn_or_stocked = self.cycle.pull + self.cycle.released
        return np.bincount(of_place, drawn_or_stocked, len(self.patches.tree)) > 0

    @cached_property
    def _remote(self) -> float:
        return _REMOTE * float(self.cycle.pull.max())

    def _in_window(self, nodes: Ints, changed: Ints, after: Cycle) -> tuple[Floats, Floats] | None:
        """The gain, and how many fish outside the window it wins and loses in all."""
        is_place = nodes < self.kernel.paths.places
        places = nodes[is_place]
        ordered = np.concatenate([places, nodes[~is_place]])
        number = np.full(len(self.patches.nodes) + 1, END, np.int32)
        number[ordered] = np.arange(len(ordered))
        downstream = number[self.kernel.paths.tree.downstream[ordered]].astype(np.int64)
        order, rows = number[nodes].astype(np.int64), number[changed].astype(np.int64)
        decay = np.where(downstream == END, 0.0, self.kernel.decay[ordered])
        no_echo = np.zeros(len(places))

        def within(values: Floats) -> Floats:
            return sweep(downstream, order, decay, values, no_echo)

        sources = self.sources.take(places, axis=1)
        outside = self.fields.take(places, axis=1) - [within(row) for row in sources]
        outside = np.maximum(outside, 0.0)
        cycle = self.cycle.take(places).with_places(rows, after)
        nearby = outside[0] + within(cycle.pull)
        if cycle.has_remote_release(nearby, self._remote):
            return None
        leaving, released = cycle.strays_for(nearby)
        arriving = outside[1] + (within(released) if released.any() else 0.0)
        hatchery = cycle.released_home + cycle.pull * arriving
        share = cycle.solve(downstream, order, decay, leaving, hatchery)
        counts = cycle.counts(share, cycle.aiming(share, arriving + within(leaving * share)))
        inside = (counts - self.counts.take(places, axis=1)).sum(axis=1)
        won = outside[2:4] @ (leaving * share + released - sources[1])
        lost = outside[4:] @ (cycle.pull - sources[0])
        return inside + won - lost, abs(won) + abs(lost)
