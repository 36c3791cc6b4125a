"""Lagrangian relaxation: put a price on money, and the budget drops out of the problem.

The price is the Lagrange multiplier, and profit is value less the price of its cost. At any price,
the best profit plus the price of the whole budget is an upper bound on the value of every portfolio
within the budget. The best profit takes one sweep down a decision diagram.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.common.compiled import compiled
from upriver.planning.search.diagram import CUT, Diagram
from upriver.planning.search.terms import Terms
from upriver.planning.search.upper_bounds import UpperBounds

_MOST_SWEEPS = 60


@dataclass(frozen=True)
class Pick:
    """The best options at one price."""

    options: Ints
    value: float
    cost: float


@dataclass(frozen=True)
class Priced:
    """The price with the least bound, and the picks on either side of the budget."""

    price: float
    bound: float
    within: Pick | None
    """The last pick that kept to the budget."""
    beyond: Pick | None
    """The last that did not."""
    sweeps: int
    """How many prices were tried, as a measure of work."""


@dataclass(frozen=True)
class Guide:
    """What one price says of each node and stub of a diagram."""

    price: float
    profit: Floats
    """The best to be had at and above it."""
    slack: Floats
    """How far below the bound every portfolio through it stays: its reduced cost."""


@dataclass(frozen=True)
class Lagrangian:
    """The Lagrangian relaxation on one diagram. Without `upper_bounds`, stubs count as nothing."""

    terms: Terms
    diagram: Diagram
    upper_bounds: UpperBounds | None = None
    capped: bool = True
    """Whether a stub may spend only what is left on the way to it."""

    def find_price(self, *, start: float, precision: float) -> Priced:
        """Search from the price `start` until the bound is within `precision` of its least.

        Each pick gives a straight line in the price, and the bound is the highest of all such
        lines. Once there is a pick on either side of the budget, the next price is where their
        lines cross (the cutting-plane method). Until then the price moves in growing steps.
        """
        budget = self.terms.budget
        within = beyond = None
        price, best_price, bound, step, sweeps = start, start, np.inf, 1.1, 0
        while (sweeps := sweeps + 1) < _MOST_SWEEPS:
            pick = self._pick(price)
            bound_here = pick.value + price * (budget - pick.cost)
            if bound_here < bound:
                best_price, bound = price, bound_here
            if bound < 0:  # no portfolio here is within the budget
                return Priced(start, -np.inf, None, None, sweeps)
            within, beyond = (pick, beyond) if pick.cost <= budget else (within, pick)
            if within and beyond:
                price = max((beyond.value - within.value) / (beyond.cost - within.cost), 0.0)
                if bound - within.value - price * (budget - within.cost) <= precision:
                    break
            elif within and price == 0:
                break
            elif within:
                price = price / step if step < 100 else 0.0
            else:
                price = price * step if price else pick.value / pick.cost
            step = min(step**2, 1e3)
        return Priced(best_price, bound, within, beyond, sweeps)

    def guide(self, price: float) -> Guide:
        """The profit and the slack of every node and stub at this price."""
        charge, profit, _, _ = self._sweep(price)
        slack = np.full(len(profit), np.inf)
        slack[0] = 0.0
        _least_slack(*self.graph, charge, profit, slack)
        return Guide(price, profit, slack)

    @property
    def graph(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The five arrays with which every kernel that walks the diagram starts.

        place: (nodes). The place of each node.
        arc_start: (nodes + 1). Where each node's arcs start in `target`.
        target: (arcs). A node, a stub, DEAD or CUT. The last two are negative, so an array by
            target has the nodes, then the stubs, then an entry each for CUT and DEAD.
        link_start: (places + 1). Where the links just above each place start.
        option_start: (links + 1). Where each link's options start.

        A node's arcs are in the order of their options, so an option's arc is its number plus a
        shift that is the same for the whole node.
        """
        problem, diagram = self.terms.problem, self.diagram
        arcs = (diagram.place, diagram.arc_start, diagram.target)
        return (*arcs, problem.link_start, problem.option_start)

    def _sweep(self, price: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Each option's charge, each target's best profit, and each stub's value and cost."""
        diagram, cost = self.diagram, self.terms.cost
        charge = np.multiply(price, cost, out=cost.copy(), where=np.isfinite(cost))
        value = spent = np.zeros(len(diagram.stub_place))
        if self.upper_bounds:
            place, money = diagram.stub_place, self.terms.at_most(diagram.stub_money)
            money = money if self.capped else money + np.inf
            value, spent = self.upper_bounds.read(place, diagram.stub_state, money, price)
        profit = np.concatenate([diagram.value, value - price * spent, [0.0, 0.0]])
        profit[CUT] = -np.inf
        _best_profits(*self.graph, charge, profit)
        return charge, profit, value, spent

    def _pick(self, price: float) -> Pick:
        """The options with the highest profit at this price, whatever the budget."""
        charge, profit, stub_value, stub_cost = self._sweep(price)
        options, targets = np.zeros((2, self.terms.problem.links + 1), np.int64)
        if profit[0] == -np.inf:
            return Pick(options[:0], -np.inf, 0.0)
        count = _follow_best(*self.graph, charge, profit, options, targets)
        options, targets, nodes = options[1:count], targets[:count], len(self.diagram)
        stubs = targets[targets >= nodes] - nodes
        visited = targets[(targets >= 0) & (targets < nodes)]
        value = self.diagram.value[visited].sum()
        cost = self.terms.cost[options].sum() + stub_cost[stubs].sum()
        return Pick(options, float(value + stub_value[stubs].sum()), float(cost))


@compiled(by_element=True)
def _best_profits(
    place: Ints,
    arc_start: Ints,
    target: Ints,
    link_start: Ints,
    option_start: Ints,
    charge: Floats,
    profit: Floats,
) -> None:
    """Add to each node's profit that of the best option of each link above it, upstream first.

    place to option_start: The diagram; see `Lagrangian.graph`.
    charge: (options). The price times the cost; infinite if the option is ruled out.
    profit: (targets). Comes with each node's own value and each stub's profit, and is added to.
    """
    for node in range(len(place) - 1, -1, -1):
        shift = arc_start[node] - option_start[link_start[place[node]]]
        for link in range(link_start[place[node]], link_start[place[node] + 1]):
            best = -np.inf
            for option in range(option_start[link], option_start[link + 1]):
                best = max(best, profit[target[option + shift]] - charge[option])
            profit[node] += best


@compiled(by_element=True)
def _follow_best(
    place: Ints,
    arc_start: Ints,
    target: Ints,
    link_start: Ints,
    option_start: Ints,
    charge: Floats,
    profit: Floats,
    options: Ints,
    targets: Ints,
) -> int:
    """List the best options from the sea up, with their targets, and return their number.

    place to option_start: The diagram; see `Lagrangian.graph`.
    charge, profit: As `_best_profits` leaves them.
    options: (links + 1). Written: the best option of each link that is reached. Entry 0 is the sea.
    targets: (links + 1). Written: where each of those leads. Also the queue of nodes to visit.
    """
    visited, count = 0, 1
    while visited < count:
        node = targets[visited]
        visited += 1
        if not 0 <= node < len(place):
            continue
        shift = arc_start[node] - option_start[link_start[place[node]]]
        for link in range(link_start[place[node]], link_start[place[node] + 1]):
            best = -np.inf
            for option in range(option_start[link], option_start[link + 1]):
                here = profit[target[option + shift]] - charge[option]
                if here > best:
                    best, options[count], targets[count] = here, option, target[option + shift]
            count += 1
    return count


@compiled(by_element=True)
def _least_slack(
    place: Ints,
    arc_start: Ints,
    target: Ints,
    link_start: Ints,
    option_start: Ints,
    charge: Floats,
    profit: Floats,
    slack: Floats,
) -> None:
    """Find the least profit that is given up on the way from the sea to each target.

    place to option_start: The diagram; see `Lagrangian.graph`.
    charge, profit: As `_best_profits` leaves them.
    slack: (targets). Comes as 0 for the sea and infinite elsewhere, and is lowered.
    """
    for node in range(len(place)):
        shift = arc_start[node] - option_start[link_start[place[node]]]
        for link in range(link_start[place[node]], link_start[place[node] + 1]):
            best = -np.inf
            for option in range(option_start[link], option_start[link + 1]):
                best = max(best, profit[target[option + shift]] - charge[option])
            for option in range(option_start[link], option_start[link + 1]):
                above = target[option + shift]
                given_up = best - (profit[above] - charge[option])
                if slack[node] + given_up < slack[above]:
                    slack[above] = slack[node] + given_up
