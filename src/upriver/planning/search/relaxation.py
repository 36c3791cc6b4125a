"""The upper bounds and the diagram that all branches share, and the work that is spent on them."""

from dataclasses import replace

import numpy as np

from upriver.common.arrays import Floats
from upriver.planning.search.diagram import Diagram, Selector, unfold
from upriver.planning.search.pricing import Lagrangian, Priced
from upriver.planning.search.profit_tables import Axes
from upriver.planning.search.selection import SlackSelector
from upriver.planning.search.terms import Terms
from upriver.planning.search.upper_bounds import UpperBounds, axes_for

_FIRST_STEP = 0.46
_MOST_ENTRIES = 160_000_000
MOST_NODES = 5_000_000

# Work is counted in units of a few nanoseconds, so that no machine's speed changes the answer.
_WORK_A_SWEEP = 20_000
_WORK_A_PRICING = 100_000
_WORK_A_LINK = 40
_WORK_A_LEVEL = 40_000
_WORK_AN_ENTRY = 2
_WORK_A_STUB = 12
WORK_AN_UNFOLDED_ARC = 120


class Relaxation:
    """Starts with coarse upper bounds and a diagram of the sea alone; `tighten` refines both.

    `root` is the problem with nothing decided.
    """

    def __init__(self, root: Terms) -> None:
        self.root, problem = root, root.problem
        self.work = 0.0
        self._groups = len(problem.groups)
        self._step = _FIRST_STEP
        self._new_upper_bounds(axes_for(root, self._step, near=0.0), None)
        stubs_only = SlackSelector(root, self.upper_bounds, 0.0, slack=-np.inf)
        diagram = self.unfold(root, stubs_only, most_nodes=1)
        assert diagram
        self.diagram = diagram

    def price(self, lagrangian: Lagrangian, start: float, precision: float) -> Priced:
        """`find_price`, with its work counted."""
        priced = lagrangian.find_price(start=start, precision=precision)
        stubs = self._groups * len(lagrangian.diagram.stub_place) if lagrangian.upper_bounds else 0
        each = _WORK_A_SWEEP + len(lagrangian.diagram.target) + _WORK_A_STUB * stubs
        self.work += priced.sweeps * each + _WORK_A_PRICING + _WORK_A_LINK * self.root.problem.links
        return priced

    def lagrangian(self, terms: Terms) -> Lagrangian:
        """The shared diagram, with the upper bounds brought in line with a branch."""
        self.work += _WORK_AN_ENTRY * self.upper_bounds.update(terms.cost)
        return Lagrangian(terms, self.diagram, self.upper_bounds)

    def unfold(self, terms: Terms, selector: Selector, *, most_nodes: int) -> Diagram | None:
        """`diagram.unfold`, with its work counted, also where it gives up."""
        diagram = unfold(terms, most_nodes=most_nodes, selector=selector)
        arcs = len(diagram.target) if diagram else 3 * most_nodes
        depth = terms.problem.depth
        levels = 1 + (depth[diagram.place[-1]] if diagram else depth.max())
        work = levels * _WORK_A_LEVEL + arcs * WORK_AN_UNFOLDED_ARC * (1 + self._groups) / 2
        self.work += work
        self._unfolding_work += work
        return diagram

    def tighten(self, terms: Terms, price: float, margin: float) -> bool:
        """Unfold more arcs; first refine the upper bounds, if that is cheaper than unfolding was.

        Returns False if the diagram would grow too large.
        """
        # The caps on the stubs hold the price down, but they read the upper bounds at this one.
        uncapped = replace(self.lagrangian(terms), capped=False)
        uncapped_price = self.price(uncapped, price, 1e-3 * price * terms.budget).price
        axes = axes_for(terms, self._step / 2, near=uncapped_price)
        entries = sum(one.entries for one in axes)
        if entries <= min(_MOST_ENTRIES, self._unfolding_work / _WORK_AN_ENTRY):
            self._step, shares = self._step / 2, self.upper_bounds.shares
            del self.upper_bounds  # the two would not fit in memory together
            self._new_upper_bounds(axes, shares)
        old = self.lagrangian(terms)
        selector = SlackSelector(terms, self.upper_bounds, price, old=old, keep=True, margin=margin)
        larger = self.unfold(self.root, selector, most_nodes=MOST_NODES)
        self.diagram = larger or self.diagram
        return larger is not None

    def _new_upper_bounds(self, axes: list[Axes], shares: Floats | None) -> None:
        self.upper_bounds = UpperBounds(self.root.problem, axes, shares)
        self._unfolding_work = 0.0
