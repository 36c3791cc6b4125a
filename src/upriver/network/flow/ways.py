"""Follows the water from every node to one end, taking one way on at each fork.

The lines must be directed so that no water runs in a circle.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.compiled import compiled
from upriver.common.grouping import components, greatest_by
from upriver.common.tree import END, Tree
from upriver.network.flow.shape import straightness
from upriver.network.lines import Lines

_STRAIGHT, _SAME_NAME, _LESSER = 1.5, 2.0, 3.0
"""What speaks for a way on, each as the log of odds. They are assumptions."""
_ONLY_STRAIGHT = 0.8
"""A line that only looks built counts for less than one that is said to be."""


@dataclass(frozen=True)
class Ways:
    lines: Lines
    upper: Ints
    lower: Ints
    out: Ints
    """The line that is taken from each node; -1 at an end."""

    @classmethod
    def any(cls, lines: Lines, forward: Bools, liking: Floats | None = None) -> "Ways":
        """By the best liked line at each fork, or else by any."""
        upper, lower = lines.oriented(forward)
        line = np.flatnonzero(~lines.is_ring)
        if liking is not None:
            line = line[np.argsort(liking[line], kind="stable")]
        out = np.full(lines.node_count, END)
        out[upper[line]] = line
        return cls(lines, upper, lower, out)

    def chosen(self, liking: Floats, gain: Floats, end_liking: Floats, power: float) -> "Ways":
        """By the best sum of a line's `liking`, that of the end which it leads to, and `power`
        times the log of all `gain` on the way there."""
        line = np.flatnonzero(~self.lines.is_ring)
        height = height_order(self.lines.node_count, self.upper[line], self.lower[line])
        line = line[np.argsort(height[self.upper[line]], kind="stable")]
        out = _choose(line, self.upper, self.lower, liking, gain, end_liking.copy(), power)
        return Ways(self.lines, self.upper, self.lower, out)

    @cached_property
    def tree(self) -> Tree:
        return Tree.from_downstream(lookup(self.lower, self.out, END))

    @cached_property
    def above_m(self) -> Floats:
        """The river that drains through each node."""
        count = self.lines.node_count
        return self.tree.sum_above(np.bincount(self.lower, self.lines.river_m, count))

    @cached_property
    def carried_m(self) -> Floats:
        """The river that drains through each line's foot."""
        taken = self.out[self.upper] == np.arange(len(self.lines))
        return self.lines.river_m + taken * self.above_m[self.upper]

    @cached_property
    def sources(self) -> Floats:
        """The number of free ends that drain through each node."""
        return self.tree.sum_above((self.lines.degree == 1) & (self.out != END))

    @cached_property
    def crossings(self) -> Ints:
        """The lines that lead from the water of one end to that of another."""
        return np.flatnonzero(self.tree.root[self.upper] != self.tree.root[self.lower])

    def sum_to_end(self, values: Floats) -> Floats:
        """For each node, the sum of one value a line on its way."""
        return self.tree.sum_below(lookup(values, self.out, 0.0))


def basin_ways(lines: Lines, forward: Bools, liking: Floats) -> Ways:
    """The ways that part linked basins: by the best liked line, and the shorter way to a mouth."""
    return Ways.any(lines, forward).chosen(liking, lines.length_m, np.zeros(lines.node_count), -1.0)


def way_liking(lines: Lines, forward: Bools) -> Floats:
    """How much each line looks like the river's own way on from the fork at its head."""
    ways = Ways.any(lines, forward)
    liking = _STRAIGHT * straightness(lines, forward, ways.carried_m)
    built = np.maximum(lines.is_artificial, _ONLY_STRAIGHT * lines.looks_built)
    liking -= _LESSER * (built + np.nan_to_num(lines.numbers("side_channel")))
    line = np.flatnonzero(lines.count_at(ways.upper)[ways.upper] > 1)
    fork = ways.upper[line]
    for column, ratio in (("drainage_km2", 1.5), ("order", 1.01), ("width_m", 1.5)):
        size = lines.numbers(column)[line]
        liking[line] -= _LESSER * (size * ratio < greatest_by(fork, size, lines.node_count)[fork])
    inflow = np.full(lines.node_count, END)
    by_size = np.flatnonzero(np.isin(ways.lower, fork))
    by_size = by_size[np.argsort(ways.carried_m[by_size], kind="stable")]
    inflow[ways.lower[by_size]] = by_size
    line = line[inflow[fork] != END]
    above = inflow[ways.upper[line]]
    for own, other, weight in (("name", "name", _SAME_NAME), ("next_id", "id", _LESSER)):
        liking[line] += weight * lines.agree(own, above, other, line)
    liking[line] += _SAME_NAME * (lines.row[above] == lines.row[line])
    return liking


def channels(lines: Lines, forward: Bools) -> Ints:
    """For each line, the last of the run of lines with no junction between them that it is in."""
    upper, lower = lines.oriented(forward)
    line_out = np.full(lines.node_count, END)
    line_out[upper] = np.arange(len(lines))
    goes_on = (lines.degree == 2)[lower] & (line_out[lower] != END)
    run = components(len(lines), np.flatnonzero(goes_on), line_out[lower[goes_on]])
    last = np.empty(len(lines), np.int64)
    last[run] = np.arange(len(lines))  # A closed circle has no last line, and takes any.
    last[run[~goes_on]] = np.flatnonzero(~goes_on)
    return last[run]


def height_order(count: int, upper: Ints, lower: Ints) -> Ints:
    """Each node's place in an order that has it after all that it flows into."""
    starts = np.append(0, np.cumsum(np.bincount(lower, minlength=count)))
    by_lower = np.argsort(lower, kind="stable")
    return _order_from_sea(starts, upper[by_lower], np.bincount(upper, minlength=count))


@compiled()
def _choose(
    order: Ints,
    upper: Ints,
    lower: Ints,
    liking: Floats,
    gain: Floats,
    end_liking: Floats,
    power: float,
) -> Ints:
    """The line out of each node. `order` has every line after those below it.

    `upper`, `lower`, `liking` and `gain` have one value a line. `end_liking` has one a node, and
    is overwritten with that of the end which the node drains to.
    """
    out = np.full(len(end_liking), END, np.int64)
    gained, best = np.zeros(len(out)), np.zeros(len(out))
    for line in order:
        top, foot = upper[line], lower[line]
        total = gained[foot] + gain[line]
        score = liking[line] + end_liking[foot] + power * math.log(max(total, 0.0) + 1e-9)
        if out[top] == END or score > best[top]:
            out[top], best[top], gained[top], end_liking[top] = line, score, total, end_liking[foot]
    return out


@compiled()
def _order_from_sea(starts: Ints, upper: Ints, outflows: Ints) -> Ints:
    """Each node's place in an order that has it after all that it flows into (Kahn's method).

    `upper[starts[n] : starts[n + 1]]` are the nodes that flow straight into node n. `outflows` is
    the number of lines out of each node, and is used up.
    """
    queue = np.empty(len(outflows), np.int64)
    place = np.empty(len(outflows), np.int64)
    size = 0
    for node in range(len(outflows)):
        if outflows[node] == 0:
            queue[size] = node
            size += 1
    for done in range(len(outflows)):
        node = queue[done]
        place[node] = done
        for edge in range(starts[node], starts[node + 1]):
            outflows[upper[edge]] -= 1
            if outflows[upper[edge]] == 0:
                queue[size] = upper[edge]
                size += 1
    return place
