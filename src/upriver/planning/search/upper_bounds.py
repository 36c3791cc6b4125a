"""Upper bounds on the profit to be had at and above each place, over all groups of stocks.

A table over the states of several groups would be far too large. So each group has its own, pays
a share of each option's cost, and may choose for itself (Lagrangian decomposition). The sum of
their profits is a bound for any shares, and a close one where the shares follow the gains.
"""

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.planning.search.problem import Problem
from upriver.planning.search.profit_tables import Axes, ProfitTables
from upriver.planning.search.terms import Terms

_COARSE_PRICE_STEP = 0.7
_OPEN_WEIGHT = 0.3


def axes_for(terms: Terms, step: float, *, near: float) -> list[Axes]:
    """One for each group, with entries about `step` apart in logarithms.

    Prices are that close only around the price `near`, and nowhere if it is 0.
    """
    problem, prices = terms.problem, _prices(terms, step, near)
    return [Axes.of(problem, number, prices, step) for number in range(len(problem.groups))]


class UpperBounds:
    """Call `update` before `read`."""

    def __init__(self, problem: Problem, axes: list[Axes], shares: Floats | None = None) -> None:
        self.problem = problem
        self._tables = [ProfitTables(problem, number, one) for number, one in enumerate(axes)]
        self.shares = _among_the_helped(problem) if shares is None else shares
        """(options, groups). Each row adds up to 1."""

    def update(self, cost: Floats) -> int:
        """Take these costs of the options. Returns the entries that were worked out."""
        return sum(
            tables.update(np.multiply(cost, share, out=cost.copy(), where=np.isfinite(cost)))
            for tables, share in zip(self._tables, self.shares.T, strict=True)
        )

    def read(
        self, place: Ints, state: Floats, money: Floats, price: float
    ) -> tuple[Floats, Floats]:
        """A value and a cost for each place, whose profit no use of `money` there can beat."""
        value, cost = np.zeros((2, len(place)))
        for number, tables in enumerate(self._tables):
            tables.add_to(value, cost, place, state[:, number], money, price)
        return value, cost

    def share_costs(self, cost: Floats, state: Floats, price: float) -> None:
        """Let each group pay for an option by what it wins over its next best, in `state`."""
        # A group that wins nothing there still pays a little, or it would open its way for free.
        gains = [self._gains(one, price) for one in (state, np.ones_like(state))]
        charge = np.multiply(price, cost, out=np.full(len(cost), 1e300), where=np.isfinite(cost))
        for _ in range(2):
            here, when_open = (
                np.maximum(gain - _next_best(self.problem, gain - charge[:, None] * self.shares), 0)
                for gain in gains
            )
            wins = here + _OPEN_WEIGHT * when_open
            total = wins.sum(axis=1, keepdims=True)
            self.shares = np.divide(wins, total, out=self.shares.copy(), where=total > 0)

    def _gains(self, state: Floats, price: float) -> Floats:
        """(options, groups). The profit above each option, less that above its link's first."""
        problem, unlimited = self.problem, np.full(len(self.problem.place), np.inf)
        after, columns = state[problem.below] * problem.factor, []
        for number, tables in enumerate(self._tables):
            value, cost = np.zeros((2, len(after)))
            tables.add_to(value, cost, problem.place, after[:, number], unlimited, price)
            columns.append(value - price * cost)
        profit = np.column_stack(columns)
        return np.maximum(profit - profit[problem.option_start[problem.link]], 0)


def _next_best(problem: Problem, profit: Floats) -> Floats:
    """For each option and group, the highest `profit` among the link's other options, or 0."""
    starts, link = problem.option_start[:-1], problem.link
    best = np.maximum.reduceat(profit, starts)[link]
    second = np.maximum.reduceat(np.where(profit < best, profit, 0.0), starts)[link]
    return np.maximum(np.where(profit < best, best, second), 0)


def _among_the_helped(problem: Problem) -> Floats:
    """Equal shares for the groups to which an option makes a difference."""
    first = problem.option_start[problem.link]
    helped = (problem.factor != problem.factor[first]).any(axis=2)
    helped |= ~helped.any(axis=1, keepdims=True)
    return helped / helped.sum(axis=1, keepdims=True)


def _prices(terms: Terms, step: float, near: float) -> Floats:
    """The price axis: 0, then from where money hardly counts to where no measure pays."""
    problem = terms.problem
    costs = terms.blend(problem.measure_cost, problem.measure_energy)
    costs, places = costs[costs > 0], np.arange(problem.places)
    open_river = problem.value(places, np.ones((len(places), len(problem.groups), 3))).sum()
    if not (len(costs) and open_river):
        return np.array([0.0, 1.0])
    low, high = np.log(1e-3 * open_river / costs.sum()), np.log(2 * open_river / costs.min())
    logs = np.arange(low, high + _COARSE_PRICE_STEP, _COARSE_PRICE_STEP)
    if near:
        fine = np.arange(np.log(near) - 0.7, np.log(near) + 3, step)
        logs = np.concatenate([logs[logs < fine[0] - step], fine, logs[logs > fine[-1] + step]])
    return np.append(0.0, np.exp(logs))
