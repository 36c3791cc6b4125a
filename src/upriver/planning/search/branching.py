"""Branch and bound: the best portfolio within a budget, and a bound on every other.

At most one measure is taken at a site. This is no plain knapsack, since gains do not add (O'Hanley
and Tomberlin 2005). Nor is value proportional to passability, as in Wu, Sheldon and Zilberstein
(2014): a stock dies out below a threshold and saturates above it. So the best choice in a tributary
depends on its state, the passabilities below it, and states multiply with every barrier.

1. A price on money takes the budget out (Fisher 1981), and `profit_tables` then bound each place.
   Energy is blended with money into one budget, which whatever keeps to both limits keeps to.
2. A decision diagram (Bergman, Cire, van Hoeve and Hooker 2016) lists the promising states exactly,
   for a tighter bound and for real portfolios.
3. Pareto `fronts` solve the tree knapsack among the choices that could still win.
4. Failing that, one costly, disputed site is decided, and each branch starts again (Land and Doig
   1960).

Of portfolios that gain the same, the cheapest wins. The bound is looser where fish retry or live
among resident trout, so those studies take longer to reach the same gap.
"""

import heapq
import itertools
from dataclasses import dataclass, replace

import numpy as np

from upriver.common.arrays import Ints
from upriver.common.grouping import marked
from upriver.planning.offers import COST_NOISE
from upriver.planning.search.blending import best_blend
from upriver.planning.search.draft import LEAVE
from upriver.planning.search.fronts import Front, best_front
from upriver.planning.search.limits import Limits
from upriver.planning.search.pricing import Lagrangian, Pick, Priced
from upriver.planning.search.problem import Choice, Problem
from upriver.planning.search.relaxation import MOST_NODES, WORK_AN_UNFOLDED_ARC, Relaxation
from upriver.planning.search.selection import SlackSelector
from upriver.planning.search.terms import Terms

VALUE_NOISE = 1e-11
"""Totals that differ by this share count as equal."""

JUST_BELOW = 1 - 1e-10

_NONE = np.empty(0, dtype=np.int64)
_FIRST_MARGIN = 0.002
_NEXT_TO_NO_PRICE = 1e-5
_LEAST_EXACT_WORK = 5_000_000


@dataclass(frozen=True)
class Answer:
    """The best portfolio that was found, as rows of the measures, and the objective after it."""

    measures: Ints
    total: float
    bound: float
    """No portfolio within the budget has a higher total."""
    timed_out: bool
    work: float


@dataclass(frozen=True)
class _Branch:
    fixed: dict[int, int]
    """The measure, or LEAVE, of each site that is decided."""
    bound: float = np.inf
    """No portfolio in the branch has a higher total."""
    price: float = 0.0
    """The last price of money, from which the next search for one starts."""
    margin: float = _FIRST_MARGIN
    """How generously to unfold next; see `SlackSelector`."""
    energy_share: float = 0.5
    """See `Terms`."""


class Search:
    """Best-first branch and bound: takes the branch with the highest bound, and decides a site.

    `best` is the incumbent, the best portfolio so far, and `total` the one to beat. `base` is the
    total that gains, and so the gap, are counted from.
    """

    def __init__(
        self,
        problem: Problem,
        budget: float,
        limits: Limits,
        *,
        base: float,
        energy: float = np.inf,
    ) -> None:
        self.problem, self.limits, self.base = problem, limits, base
        self.energy = energy * COST_NOISE
        self.best = problem.choose(_NONE, _NONE)
        self._order = itertools.count()
        self._start(budget, self.best.total)
        self._relaxation = Relaxation(self._terms(_Branch({})))
        self._exact_work = 0.0
        self._may_grow = True
        self._offered: set[bytes] = set()
        self._unpriced: list[float] = []
        """The bounds that were found with money at next to no price. One at a real price also
        rules out that a cheaper portfolio does as well, but these do not."""

    def run(self, *, goal: float | None = None) -> Answer:
        """With a `goal`, stop as soon as it is known whether the total can reach it."""
        timed_out = self._search(goal)
        bound = self._bound()
        tied = np.isclose(self._unpriced, self.total, rtol=10 * VALUE_NOISE, atol=0).any()
        may_tie = tied or self._relaxation.root.money_per_mwh
        if goal is None and may_tie and not self._may_win(bound):
            self._seek_cheaper()
        return Answer(self.best.measures, self.best.total, bound, timed_out, self._relaxation.work)

    def _start(self, budget: float, total: float) -> None:
        self.budget = _spendable(budget * COST_NOISE, self.problem) * COST_NOISE
        self.total = total
        self._queue: list[tuple[float, int, _Branch]] = []
        self._push(_Branch({}))

    def _search(self, goal: float | None) -> bool:
        """Returns whether time ran out."""
        while not self._done(self._bound(), goal):
            self._step(heapq.heappop(self._queue)[2], goal)
            if self.limits.expired():
                return not self._done(self._bound(), goal)
        return False

    def _seek_cheaper(self) -> None:
        """Search again with a little less money than the best needs, until that gains less."""
        total, last = self.best.total, None
        while self.best is not last and self._cost(self.best.measures) > 0:
            last = self.best
            self._start(self._cost(last.measures) * JUST_BELOW, total * (1 - 3 * VALUE_NOISE))
            self._search(goal=total * (1 - VALUE_NOISE))

    def _cost(self, measures: Ints) -> float:
        return float(self.problem.measure_cost[measures].sum())

    def _offer(self, options: Ints, branch: _Branch) -> None:
        """Keep a portfolio if it is the best so far within the limits."""
        problem = self.problem
        taken = problem.measures_of(options)
        if branch.fixed:
            paid = [one for one in branch.fixed.values() if one != LEAVE]
            elsewhere = taken[~np.isin(problem.measure_site[taken], list(branch.fixed))]
            taken = np.union1d(elsewhere, paid).astype(np.int64)
        # Only in a large braid can the same measures have several values.
        if problem.exact and taken.tobytes() in self._offered:
            return
        self._offered.add(taken.tobytes())
        if self._cost(taken) <= self.budget and problem.measure_energy[taken].sum() <= self.energy:
            choice = problem.choose(taken, options)
            as_good = choice.total >= self.best.total * (1 - VALUE_NOISE)
            if self._may_win(choice.total) or (as_good and self._cheaper(choice)):
                self.best, self.total = choice, max(choice.total, self.total)

    def _cheaper(self, choice: Choice) -> bool:
        return self._cost(choice.measures) < self._cost(self.best.measures)

    def _bound(self) -> float:
        """The upper bound on every portfolio: the highest among the open branches."""
        highest = -self._queue[0][0] if self._queue else self.total
        return highest if self._may_win(highest) else self.total

    def _may_win(self, bound: float) -> bool:
        return bound > self.total * (1 + VALUE_NOISE)

    def _done(self, bound: float, goal: float | None) -> bool:
        limits, work = self.limits, self._relaxation.work
        if bound == np.inf:
            return False
        if not self._may_win(bound) or (goal is not None and not self.total < goal <= bound):
            return True
        close = bound - self.total <= limits.gap * (bound - self.base)
        return work > (limits.least_work if close else limits.most_work)

    def _push(self, branch: _Branch) -> None:
        if self._may_win(branch.bound):
            heapq.heappush(self._queue, (-branch.bound, -next(self._order), branch))

    def _terms(self, branch: _Branch) -> Terms:
        terms = Terms.of(self.problem, self.budget, self.energy, branch.fixed)
        return terms.blended(branch.energy_share)

    def _price(self, lagrangian: Lagrangian, branch: _Branch) -> Priced:
        """Find the price with the least bound. A restricted diagram also offers its pick."""
        precision = VALUE_NOISE * self.total / 10
        if branch.bound < np.inf:
            precision += min(0.01 * (branch.bound - self.total), 1e-4 * (branch.bound - self.base))
        priced = self._relaxation.price(lagrangian, branch.price, precision)
        if priced.price * self.budget <= _NEXT_TO_NO_PRICE * priced.bound:
            self._unpriced.append(priced.bound)
        if priced.within and not lagrangian.upper_bounds:
            self._offer(priced.within.options, branch)
        return priced

    def _reblended(self, branch: _Branch) -> _Branch:
        """With the best blend for the diagram, if that is worth filling the tables again."""
        terms = self._terms(branch)
        if not terms.money_per_mwh or branch.bound == np.inf:
            return branch

        def price_at(share: float) -> Priced:
            return self._price(Lagrangian(terms.blended(share), self._relaxation.diagram), branch)

        best = best_blend(terms, price_at)
        if price_at(branch.energy_share).bound <= best.priced.bound + 0.02 * (
            branch.bound - self.total
        ):
            return branch
        return replace(branch, energy_share=best.share, price=best.priced.price)

    def _step(self, branch: _Branch, goal: float | None) -> None:
        """Bound a branch; then tighten the relaxation for it, solve it outright, or divide it."""
        branch = self._reblended(branch)
        relaxation, terms = self._relaxation, self._terms(branch)
        relaxed = self._price(relaxation.lagrangian(terms), branch)
        branch = replace(branch, bound=min(branch.bound, relaxed.bound), price=relaxed.price)
        if not self._may_win(branch.bound):
            return
        restricted = self._price(Lagrangian(terms, relaxation.diagram), branch)
        overtaken = branch.bound < self._bound() - 0.1 * (self._bound() - self.total)
        if overtaken or self._done(max(branch.bound, self._bound()), goal):
            self._push(branch)
            return
        loose = relaxed.bound - restricted.bound > 0.3 * (branch.bound - self.total)
        if loose and self._may_grow and branch.margin < 10:
            self._tighten(branch, terms)
            return
        picks = [pick for pick in (restricted.within, restricted.beyond) if pick]
        site = _site_to_decide(terms, picks, branch)
        if site is None:
            self._offer(restricted.within.options if restricted.within else _NONE, branch)
            return
        if self._exact_work <= relaxation.work / 2:
            started = relaxation.work
            exact_bound = self._solve(branch, terms, relaxed)
            branch = replace(branch, bound=min(branch.bound, exact_bound))
            self._exact_work += relaxation.work - started
        problem = self.problem
        affordable = (problem.measure_cost <= terms.money_left) & (
            problem.measure_energy <= terms.energy_left
        )
        for measure in [
            LEAVE,
            *np.flatnonzero(affordable & (problem.measure_site == site)).tolist(),
        ]:
            self._push(replace(branch, fixed=branch.fixed | {site: measure}, margin=_FIRST_MARGIN))

    def _tighten(self, branch: _Branch, terms: Terms) -> None:
        relaxation, before = self._relaxation, len(self._relaxation.diagram)
        if len(self.problem.groups) > 1:
            relaxation.upper_bounds.share_costs(terms.cost, self.best.state, branch.price)
        self._may_grow = relaxation.tighten(terms, branch.price, branch.margin)
        slow = len(relaxation.diagram) < 1.5 * before
        self._push(replace(branch, margin=branch.margin * (2 if slow else 1)))

    def _solve(self, branch: _Branch, terms: Terms, relaxed: Priced) -> float:
        """Unfold every arc that could still win, or failing that the best. Returns a bound."""
        relaxation = self._relaxation
        effort = int(max(_LEAST_EXACT_WORK, relaxation.work / 5))
        most_nodes = min(effort // WORK_AN_UNFOLDED_ARC + 2 * self.problem.links, MOST_NODES)
        for slack in 1.05 * (relaxed.bound - self.total) / 6.0 ** np.arange(4):
            old = relaxation.lagrangian(terms)
            selector = SlackSelector(
                terms, relaxation.upper_bounds, relaxed.price, old=old, slack=slack
            )
            if diagram := relaxation.unfold(terms, selector, most_nodes=most_nodes):
                without_stubs = self._solve_unfolded(Lagrangian(terms, diagram), branch, effort)
                lagrangian = Lagrangian(terms, diagram, relaxation.upper_bounds)
                guide = lagrangian.guide(relaxed.price)
                upper_bound = guide.profit[0] + relaxed.price * terms.budget
                through_a_stub = upper_bound - guide.slack[diagram.stubs].min(initial=np.inf)
                return max(without_stubs, through_a_stub)
        return np.inf

    def _solve_unfolded(self, lagrangian: Lagrangian, branch: _Branch, effort: int) -> float:
        """Admit more and more slack, until the best is proven or it is too much work."""
        priced = self._price(lagrangian, branch)
        if not self._may_win(priced.bound):
            return priced.bound
        guide = lagrangian.guide(priced.price)
        bound, slack = priced.bound, (priced.bound - self.total) / 1024
        while self._may_win(bound):
            slack = min(4 * slack, priced.bound - self.total)
            leeway = VALUE_NOISE * priced.bound / 10
            front = best_front(lagrangian, guide, most_slack=slack + leeway, most_work=effort)
            self._relaxation.work += front.work if front else effort
            if front is None:
                break
            bound = priced.bound - slack
            if len(front.rows):
                self._offer_best(front, lagrangian.terms, branch)
                if front.value[-1] >= bound:
                    return float(front.value[-1])
            if slack >= priced.bound - self.total:
                break
        return bound

    def _offer_best(self, front: Front, terms: Terms, branch: _Branch) -> None:
        """The front keeps to the blended budget, which is not yet to both limits."""
        fits = np.ones(len(front.rows), dtype=bool)
        if terms.money_per_mwh:
            fits = front.sums(terms.money) <= terms.money_left
            fits &= front.sums(terms.energy) <= terms.energy_left
        if fits.any():
            self._offer(front.options(np.flatnonzero(fits)[-1]), branch)


def _site_to_decide(terms: Terms, picks: list[Pick], branch: _Branch) -> int | None:
    """The costliest site that the picks disagree on, or else the costliest open one."""
    problem = terms.problem
    options, site = len(problem.place), problem.measure_site
    offered = np.ones(options)
    disputed = np.zeros(len(site), dtype=bool)
    if picks:
        taken = [marked(pick.options, options) for pick in picks]
        by_any = np.logical_or.reduce(taken) @ problem.takes > 0
        # A measure on several links is in dispute unless all of them take it.
        paid = np.min([one @ problem.paying for one in taken], axis=0)
        disputed = by_any & (paid < JUST_BELOW)
    undecided = np.flatnonzero((offered @ problem.takes > 0) & ~np.isin(site, list(branch.fixed)))
    if len(undecided) == 0:
        return None
    cost = terms.blend(problem.measure_cost, problem.measure_energy)
    return int(site[undecided[np.lexsort((-cost[undecided], ~disputed[undecided]))[0]]])


def _spendable(money: float, problem: Problem) -> float:
    """The money without the part that round prices cannot use; the bound would count on it."""
    prices = problem.measure_cost
    if not (prices.any() and (prices % 1 == 0).all() and prices.max() < 2**53):
        return money
    return money - money % int(np.gcd.reduce(prices.astype(np.int64)))
