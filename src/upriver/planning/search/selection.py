"""Chooses which arcs of a diagram to unfold. A poor choice costs time, never a wrong bound."""

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.planning.search.diagram import CUT, Arcs
from upriver.planning.search.pricing import Lagrangian
from upriver.planning.search.terms import Terms
from upriver.planning.search.upper_bounds import UpperBounds

_NEW = -1  # in place of a node of the old diagram, where it has none


class SlackSelector:
    """Favours the arcs that give up little profit at `price`, counted all the way from the sea.

    Little is at most `slack`, plus the share `margin` of the value above the arc. Profit is read
    from an `old` diagram where that has been unfolded, and from the upper bounds elsewhere. With
    `keep`, all that was unfolded stays so.
    """

    def __init__(
        self,
        terms: Terms,
        upper_bounds: UpperBounds,
        price: float,
        *,
        old: Lagrangian | None = None,
        keep: bool = False,
        slack: float = 0.0,
        margin: float = 0.0,
    ) -> None:
        self.terms, self.upper_bounds, self.price = terms, upper_bounds, price
        self.keep, self.most_slack, self.margin = keep, slack, margin
        self.old = old and (old.diagram, old.guide(price).profit)
        # One entry for each node of the current level; between the two calls, for each arc.
        self.old_node = np.array([0 if old else _NEW])
        self.slack = np.zeros(1)

    def favours(self, arcs: Arcs) -> Bools:
        problem, live = self.terms.problem, np.flatnonzero(arcs.target == 0)
        value, profit = np.zeros(len(arcs.option)), np.where(arcs.target == CUT, -np.inf, 0.0)
        place, money = problem.place[arcs.option[live]], self.terms.at_most(arcs.money)
        value[live], cost = self.upper_bounds.read(
            place, arcs.state.take(live, axis=0), money[live], self.price
        )
        profit[live] = value[live] - self.price * cost
        old_source, self.old_node = self.old_node[arcs.source], np.full(len(value), _NEW)
        if self.old:
            diagram, old_profit = self.old
            known = live[old_source[live] != _NEW]
            old_arc = diagram.arc_start[old_source[known]] + arcs.offset[known]
            old_target = diagram.target[old_arc]
            unfolded = (old_target >= 0) & (old_target < len(diagram))
            self.old_node[known[unfolded]] = old_target[unfolded]
            profit[known[unfolded]] = old_profit[old_target[unfolded]]

        self.slack = self.slack[arcs.source] + self._given_up(arcs.option, profit)
        promising = self.slack <= self.most_slack + self.margin * value
        return promising | (self.old_node != _NEW) if self.keep else promising

    def advance(self, arcs: Ints, starts: Ints) -> None:
        self.old_node = np.maximum.reduceat(self.old_node[arcs], starts)
        self.slack = np.minimum.reduceat(self.slack[arcs], starts)

    def _given_up(self, option: Ints, profit_above: Floats) -> Floats:
        """How much less profit each arc gives than the best option of its link from its node."""
        cost = self.terms.cost[option]
        allowed = np.isfinite(cost) & np.isfinite(profit_above)
        charge = self.price * np.where(allowed, cost, 0)
        profit = np.where(allowed, profit_above - charge, -np.inf)
        starts_link = self.terms.problem.is_first[option]
        best_of_link = np.maximum.reduceat(profit, np.flatnonzero(starts_link))
        best = best_of_link[np.cumsum(starts_link) - 1]
        return np.subtract(best, profit, out=np.full(len(best), np.inf), where=allowed)
