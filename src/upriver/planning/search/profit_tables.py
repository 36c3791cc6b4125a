"""Bounds on the profit that one group gives at and above each place, at any price and state.

A state is U, D and N: the chances that a spawner gets up to a place, and that a smolt and a kelt
get down from it. Profit is value less the price of its cost, as in `pricing`.

Value is a scale (D for smolts, and otherwise U D) times a function of U D and U N. So
the best profit for each unit of scale depends on price / scale, U D and U N alone, and one sweep
down the river fills a table of it for each place. The best profit is a maximum of functions that
are convex along each of the three `Axes`. Interpolating between a table's entries therefore errs
upwards, and only in the second order of their spacing.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.grouping import ranges
from upriver.common.slices import members
from upriver.planning.search.problem import Group, Problem

_LEAST_PASSAGE = 1e-4  # a lower U D is read as this one


@dataclass(frozen=True)
class Axes:
    """The ascending coordinates of a table's entries."""

    price: Floats
    """The price of money, over the scale. The first is 0."""
    inverse_passage: Floats
    """1 / (U D), from 1 up: a row of the table each."""
    round_trip: Floats
    """U N, from 0 to 1: a column each. A single 1 where no fish spawns twice."""
    curvature: float
    """The k for which profit is convex in -exp(-k U N). Columns are interpolated in that."""
    rows: Ints
    """How many rows each place needs to cover the worst state that it can be in."""

    @classmethod
    def of(cls, problem: Problem, number: int, prices: Floats, step: float) -> "Axes":
        """For one of the groups. Entries are about `step` apart in logarithms."""
        group = problem.groups[number]
        log_last_row = 0.0 if group.linear else -np.log(_LEAST_PASSAGE)
        inverse_passage = np.exp(np.arange(0, log_last_row + step / 2, step))
        worst = np.maximum(problem.worst_passage[:, number], _LEAST_PASSAGE)
        rows = np.minimum(np.searchsorted(inverse_passage, 1 / worst) + 2, len(inverse_passage))
        curvature = max(part.curvature() for part, _, _ in group.pools)
        round_trip = np.linspace(0, 1, 1 + int(np.ceil(0.45 / step))) if curvature else np.ones(1)
        return cls(prices, inverse_passage, round_trip, curvature or 1.0, rows)

    @property
    def entries(self) -> int:
        return int(self.rows.sum()) * len(self.round_trip) * len(self.price)


class ProfitTables:
    """A table of one group's best profit for each place. Call `update` before `add_to`."""

    def __init__(self, problem: Problem, number: int, axes: Axes) -> None:
        self.problem, self.group, self.axes = problem, problem.groups[number], axes
        row_start = np.append(0, np.cumsum(axes.rows))
        self._own_value = _own_value(self.group, axes)
        self._table = np.repeat(self._own_value[:, :, None], len(axes.price), axis=2)
        self._grid: tuple[Ints, Floats, Floats, Floats, float] = (
            row_start,
            axes.price,
            axes.inverse_passage,
            axes.round_trip,
            axes.curvature,
        )
        self._threshold = problem.threshold[:, number].copy()
        self._factors = _coordinates(self.group, problem.factor[:, number])
        self._cost = np.full(len(problem.place), np.nan)

    def update(self, cost: Floats) -> int:
        """Take these costs of the options, infinite for those that are ruled out.

        Only the tables below a changed cost are filled again. Returns the entries worked out.
        """
        problem, changed, self._cost = self.problem, cost != self._cost, cost
        graph = (problem.link_start, problem.option_start, self._threshold, self._own_value)
        options = (problem.place, changed, cost, *self._factors)
        count = len(self.axes.price)
        scratch = (
            np.zeros(problem.places, dtype=bool),
            np.zeros((len(self.axes.inverse_passage), len(self.axes.round_trip), count)),
            np.zeros(count + 1),
            np.zeros(count, dtype=np.int64),
            np.zeros(count),
        )
        rows = _fill(self._table, *self._grid, *graph, *options, *scratch)
        return rows * self._table[0].size

    def add_to(
        self, value: Floats, cost: Floats, place: Ints, state: Floats, money: Floats, price: float
    ) -> None:
        """Add a value and a cost for each place, whose profit no use of `money` there can beat.

        `state` has a row of U, D and N for each place.
        """
        coordinates = _coordinates(self.group, state)
        _read(self._table, *self._grid, place, *coordinates, money, float(price), value, cost)


def _coordinates(group: Group, state: Floats) -> tuple[Floats, Floats, Floats]:
    """The scale, U D and U N of each state or factor."""
    up, smolt, kelt = state.T
    if group.linear:
        return up * smolt, (up * smolt > 0) * 1.0, np.ones(len(up))
    return smolt * (up if group.objective == "females" else 1.0), up * smolt, up * kelt


def _own_value(group: Group, axes: Axes) -> Floats:
    """By row and column, an upper bound on the value of each place itself, for a unit of scale."""
    row, place = ranges(0, axes.rows)
    both_ways = 1 / axes.inverse_passage[row]
    value = np.zeros((len(place), len(axes.round_trip)))
    for part, start, stop in group.pools:
        for batch, owner, pools in members(start[place], stop[place]):
            for column, round_trip in enumerate(axes.round_trip):
                values = part.upper_bound(pools, both_ways[batch][owner], round_trip)
                value[batch, column] += np.bincount(owner, values, batch.stop - batch.start)
    return value


def _steps_to_fill(*arguments: Any) -> float:
    *_, round_trip, _stale, best, _by_price, _price_low, _price_weight = arguments
    return 5 * len(round_trip) * best.size


@compiled()
def _bracket(axis: Floats, count: int, at: float) -> tuple[int, int, float]:
    """The two entries around `at` among an axis' first `count`, and the second one's weight.

    Beyond the last entry, or if there is only one, both are that one.
    """
    low, high = 0, count - 1
    if at >= axis[high] or high == 0:
        return high, high, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if axis[middle] <= at:
            low = middle
        else:
            high = middle
    return low, high, (at - axis[low]) / (axis[high] - axis[low])


@compiled()
def _bracket_curved(axis: Floats, curvature: float, at: float) -> tuple[int, int, float]:
    """As `_bracket`, with a weight that is linear in exp(-curvature * at)."""
    low, high, weight = _bracket(axis, len(axis), at)
    if weight > 0:
        whole_step = math.expm1(curvature * (axis[low] - axis[high]))
        weight = math.expm1(curvature * (axis[low] - at)) / whole_step
    return low, high, weight


@compiled(steps=_steps_to_fill)
def _fill(
    table: Floats,
    row_start: Ints,
    prices: Floats,
    inverse_passages: Floats,
    round_trips: Floats,
    curvature: float,
    link_start: Ints,
    option_start: Ints,
    threshold: Floats,
    own_value: Floats,
    place: Ints,
    changed: Bools,
    cost: Floats,
    scale: Floats,
    both_ways: Floats,
    round_trip: Floats,
    stale: Bools,
    best: Floats,
    by_price: Floats,
    price_low: Ints,
    price_weight: Floats,
) -> int:
    """Fill each stale table, upstream first, with its own value and each link's best profit.

    Returns the rows that were added up.

    The tables:
        table: (rows of all places, round trips, prices). Profit for each unit of scale.
        row_start: (places + 1). Place p has the rows from row_start[p] to row_start[p + 1].
        prices, inverse_passages, round_trips, curvature: See `Axes`.

    The places:
        link_start, option_start: See `Problem`.
        threshold: (places). The U D at or below which nothing from there up has value.
        own_value: (rows of all places, round trips). That of the place's own pools.

    One entry for each option:
        place: The place that it leads to.
        changed: Whether its cost has changed.
        cost: Its cost; infinite if it is ruled out.
        scale, both_ways, round_trip: The factors by which it multiplies the scale, U D and U N.

    Scratch, which comes as 0, since a loop that makes no arrays compiles sooner:
        stale: (places). Whether a cost has changed anywhere above.
        best: (most rows, round trips, prices). The best profit of one link so far.
        by_price: (prices + 1). The table above, at one state. The spare entry has no weight.
        price_low, price_weight: (prices). Where each price lies in the table above.
    """
    count, done = len(prices), 0
    for below in range(len(threshold) - 1, 0, -1):  # nothing reads the sea's
        for option in range(option_start[link_start[below]], option_start[link_start[below + 1]]):
            stale[below] |= changed[option] or stale[place[option]]
        if not stale[below]:
            continue
        first_row, rows = row_start[below], row_start[below + 1] - row_start[below]
        for row in range(first_row, first_row + rows):
            for column in range(len(round_trips)):
                for k in range(count):
                    table[row, column, k] = own_value[row, column]
        for link in range(link_start[below], link_start[below + 1]):
            done += rows
            for option in range(option_start[link], option_start[link + 1]):
                if cost[option] == np.inf or both_ways[option] == 0:
                    continue
                for k in range(count):
                    price_low[k], _, price_weight[k] = _bracket(
                        prices, count, prices[k] / scale[option]
                    )
                start, stop = row_start[place[option]], row_start[place[option] + 1]
                for column in range(len(round_trips)):
                    trip_above = round_trips[column] * round_trip[option]
                    left, right, across = _bracket_curved(round_trips, curvature, trip_above)
                    for row in range(rows):
                        inverse_above = inverse_passages[row] / both_ways[option]
                        if inverse_above * threshold[place[option]] >= 1:
                            break
                        low, high, down = _bracket(inverse_passages, stop - start, inverse_above)
                        low_row, high_row = table[start + low], table[start + high]
                        for k in range(count):
                            at_low = (1 - across) * low_row[left, k] + across * low_row[right, k]
                            at_high = (1 - across) * high_row[left, k] + across * high_row[right, k]
                            by_price[k] = (1 - down) * at_low + down * at_high
                        for k in range(count):
                            above = by_price[price_low[k]]
                            above += price_weight[k] * (by_price[price_low[k] + 1] - above)
                            profit = scale[option] * above - prices[k] * cost[option]
                            so_far = best[row, column, k]
                            best[row, column, k] = profit if profit > so_far else so_far
            for row in range(rows):
                for column in range(len(round_trips)):
                    for k in range(count):
                        table[first_row + row, column, k] += best[row, column, k]
                        best[row, column, k] = 0.0  # leaving everything alone gives at least this
    return done


@compiled(steps=lambda *arguments: 60 * len(arguments[-1]))
def _read(
    table: Floats,
    row_start: Ints,
    prices: Floats,
    inverse_passages: Floats,
    round_trips: Floats,
    curvature: float,
    place: Ints,
    scale: Floats,
    both_ways: Floats,
    round_trip: Floats,
    money: Floats,
    price: float,
    value: Floats,
    cost: Floats,
) -> None:
    """Interpolate the tables at one `price`, and split each profit into a value and a cost.

    The first six arguments are the tables, as in `_fill`. The arrays after them have one entry
    for each reading:
        place: Whose table to read.
        scale, both_ways, round_trip: The scale, U D and U N there.
        money: The most that may be spent there and above.
        value, cost: Added to. value - price * cost is the upper bound.
    """
    for k in range(len(place)):
        if both_ways[k] == 0:
            continue
        start, stop = row_start[place[k]], row_start[place[k] + 1]
        low, high, down = _bracket(inverse_passages, stop - start, 1 / both_ways[k])
        left, right, across = _bracket_curved(round_trips, curvature, round_trip[k])
        entry = _bracket(prices, len(prices), price / scale[k])[0]
        # The fall in profit between two prices is a cost. Where that is more than the money, a
        # higher price bounds what the money itself can buy.
        spent, capped, profit = np.inf, False, 0.0
        while spent == np.inf or spent > money[k]:
            following = entry + (entry + 1 < len(prices))
            profit = next_profit = 0.0
            for row, row_weight in ((start + low, 1 - down), (start + high, down)):
                for column, column_weight in ((left, 1 - across), (right, across)):
                    profit += row_weight * column_weight * table[row, column, entry]
                    next_profit += row_weight * column_weight * table[row, column, following]
            capped, spent = spent < np.inf, 0.0
            if following > entry:
                spent = (profit - next_profit) / (prices[following] - prices[entry])
            entry += 1
        spent = money[k] if capped else spent
        cost[k] += spent
        value[k] += scale[k] * (profit + spent * prices[entry - 1])
