"""The tree knapsack, solved exactly by Pareto fronts of cost and value.

A node's front holds the portfolios above it that no other beats in both. Fronts are added up from
the headwaters down, as Nemhauser and Ullmann (1969) do for a plain knapsack.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.common.compiled import compiled
from upriver.planning.search.diagram import DEAD
from upriver.planning.search.pricing import Guide, Lagrangian

_COST, _VALUE, _LEFT, _RIGHT, _OPTION = range(5)
"""The columns of a point. It is the sum of the points in rows _LEFT and _RIGHT, joined by taking
_OPTION; that is -1 for a point that is made of no others."""
_NOISE = 1 + 1e-14
_MOST_POINTS = 4_000_000
_WIDEST = 200_000
_LITTLE_WORK = 5_000
"""Tried first, since that much needs no compiling."""


@dataclass(frozen=True)
class Front:
    """A Pareto front: portfolios in ascending order of both cost and value."""

    points: Floats
    """Rows of a cost, a value, and the two rows and the option that make them up."""
    rows: Ints
    """Those of `points` that are on the front. The others are their parts."""
    work: int

    @property
    def cost(self) -> Floats:
        return self.points[self.rows, _COST]

    @property
    def value(self) -> Floats:
        return self.points[self.rows, _VALUE]

    def sums(self, by_option: Floats) -> Floats:
        """The sum over the options of each portfolio."""
        return _sums(self.points[: self.rows.max(initial=0) + 1], by_option)[self.rows]

    def options(self, step: int) -> Ints:
        """The options of the front's portfolio number `step`, traced back through its parts."""
        found, pending = [], self.rows[[step]]
        while len(pending := pending[self.points[pending, _OPTION] >= 0]):
            found.append(self.points[pending, _OPTION])
            pending = self.points[pending, _LEFT : _RIGHT + 1].astype(np.int64).ravel()
        return np.concatenate([[], *found]).astype(np.int64)


def best_front(
    lagrangian: Lagrangian, guide: Guide, *, most_slack: float, most_work: int
) -> Front | None:
    """The Pareto front of the portfolios with at most `most_slack`; None if over `most_work`."""
    diagram, terms = lagrangian.diagram, lagrangian.terms
    points = np.empty((min(most_work, _MOST_POINTS) + 1, 5))
    points[0] = 0.0, 0.0, -1, -1, -1  # no cost and no value: the front of DEAD and of each stub
    span = np.zeros((len(guide.profit), 2), dtype=np.int64)
    span[DEAD] = span[diagram.stubs] = 0, 1
    slack_left = np.where(guide.slack < np.inf, most_slack, -1.0) - guide.slack
    given = (*lagrangian.graph, diagram.value, terms.cost, terms.at_most(diagram.money))
    pruning = (slack_left, guide.profit, float(guide.price))
    buffers = np.empty((2, _WIDEST, 5))
    for allowed in sorted({min(_LITTLE_WORK, most_work), most_work}):
        if (work := _add_up_fronts(*given, *pruning, points, span, buffers, allowed)) >= 0:
            return Front(points, np.arange(*span[0]), work)
    return None


@compiled()
def _sums(points: Floats, by_option: Floats) -> Floats:
    """For each row of `points`, the sum of `by_option`. A point comes after its parts."""
    sums = np.zeros(len(points))
    for row in range(len(points)):
        if points[row, _OPTION] >= 0:
            parts = sums[int(points[row, _LEFT])] + sums[int(points[row, _RIGHT])]
            sums[row] = parts + by_option[int(points[row, _OPTION])]
    return sums


@compiled(steps=lambda place, *others: 30 * (len(place) + others[-1]))
def _add_up_fronts(
    place: Ints,
    arc_start: Ints,
    target: Ints,
    link_start: Ints,
    option_start: Ints,
    value: Floats,
    cost: Floats,
    money: Floats,
    slack_left: Floats,
    profit: Floats,
    price: float,
    points: Floats,
    span: Ints,
    buffers: Floats,
    most_work: int,
) -> int:
    """Build each node's Pareto front, upstream first, by adding the links above it one by one.

    What is given:
        place to option_start: The diagram; see `Lagrangian.graph`.
        value: (nodes). That of each node's own place.
        cost: (options). Infinite for those that are ruled out.
        money: (nodes). The most that may be spent above each node.

    What drops the points that cannot win:
        slack_left: (targets). How far below the best profit a point there may fall. A node
            where it is negative is skipped.
        profit: (targets). The best profit at `price`.

    What is written:
        points: (capacity, 5). The points of all fronts. Row 0 comes filled in.
        span: (targets, 2). The first row of each target's front in `points`, and the row after it.
        buffers: (2, widest front, 5). Scratch: each merge reads one and writes the other.

    Returns the work done, or -1 if that passes `most_work` or an array is full.
    """
    used, work = 1, 0
    for node in range(len(place) - 1, -1, -1):
        if not slack_left[node] >= 0 or profit[node] == -np.inf:
            continue
        if used == len(points):
            return -1
        points[used, _COST], points[used, _VALUE], points[used, _OPTION] = 0.0, value[node], -1
        start, stop, used = used, used + 1, used + 1
        least_profit = value[node] - slack_left[node]
        shift = arc_start[node] - option_start[link_start[place[node]]]
        for link in range(link_start[place[node]], link_start[place[node] + 1]):
            best = -np.inf
            for option in range(option_start[link], option_start[link + 1]):
                here = profit[target[option + shift]] - price * cost[option]
                if cost[option] < np.inf and here > best:
                    best = here
            least_profit += best
            size = side = used - used  # for a plain 0, `_merge` would be compiled twice
            for option in range(option_start[link], option_start[link + 1]):
                if cost[option] > money[node]:
                    continue
                # Each point of the shorter front is added to the whole of the longer one.
                above = target[option + shift]
                few, few_end = span[above, 0], span[above, 1]
                many, many_end = start, stop
                if few_end - few > stop - start:
                    few, few_end, many, many_end = start, stop, few, few_end
                for one in range(few, few_end):
                    work += size + many_end - many
                    if work > most_work or size + many_end - many > buffers.shape[1]:
                        return -1
                    size = _merge(
                        points,
                        one,
                        many,
                        many_end,
                        option,
                        cost[option],
                        money[node],
                        price,
                        least_profit,
                        buffers[side],
                        size,
                        buffers[1 - side],
                    )
                    side = 1 - side
            if used + size > len(points):
                return -1
            for row in range(size):
                for column in range(5):
                    points[used + row, column] = buffers[side, row, column]
            start, stop, used = used, used + size, used + size
        span[node, 0], span[node, 1] = start, stop
    return work


@compiled()
def _merge(
    points: Floats,
    one: int,
    many: int,
    many_end: int,
    option: int,
    option_cost: float,
    money: float,
    price: float,
    least_profit: float,
    old: Floats,
    old_size: int,
    new: Floats,
) -> int:
    """Write the Pareto front of an old front and some new points, and return its size.

    points: (capacity, 5). The points of all fronts.
    one, many, many_end: The new points are row `one` plus each row from `many` to `many_end`.
    option, option_cost: What joins them, and its cost.
    money, price, least_profit: A new point is dropped if it costs more than `money`, or if its
        profit at `price` is under `least_profit`.
    old: (widest front, 5). The front so far, in its first `old_size` rows.
    new: (widest front, 5). Written.
    """
    count, row, to_beat = 0, 0, -1.0
    for other in range(many, many_end + 1):  # the extra turn takes the rest of `old`
        cost, value = np.inf, -np.inf
        if other < many_end:
            cost = points[one, _COST] + points[other, _COST] + option_cost
            value = points[one, _VALUE] + points[other, _VALUE]
            if cost > money or value - price * cost < least_profit:
                continue
        while row < old_size and old[row, _COST] <= cost:
            beaten = old[row, _COST] == cost and old[row, _VALUE] * _NOISE < value
            if old[row, _VALUE] > to_beat and not beaten:
                for column in range(5):
                    new[count, column] = old[row, column]
                count, to_beat = count + 1, old[row, _VALUE] * _NOISE
            row += 1
        if value > to_beat:
            new[count, _COST], new[count, _VALUE], new[count, _OPTION] = cost, value, option
            new[count, _LEFT], new[count, _RIGHT] = one, other
            count, to_beat = count + 1, value * _NOISE
    return count
