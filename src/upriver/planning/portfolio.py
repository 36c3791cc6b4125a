"""The best portfolio for a budget, and the cheapest for a target, scored with the full model."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Ints, lookup
from upriver.common.errors import SettingsError
from upriver.network import Routes, Sections
from upriver.planning.offers import COST_NOISE, Offers, sum_of_costs
from upriver.planning.search import VALUE_NOISE, Limits, Problem, Search
from upriver.planning.single_measures import measure_gains, undoing
from upriver.population import RiverState

_MOST_ROUTINGS = 64
_MOST_ROUTED_SECTIONS = 20_000
_NONE = np.empty(0, dtype=np.int64)
_TOP_UPS = 3
_JUST_BELOW = 1 - 1e-10
_WORK_A_PROBE = 1e9


@dataclass(frozen=True)
class Portfolio:
    measures: pd.DataFrame
    """Its rows of the table of measures, the forced ones too."""
    total: float
    gain: float
    """In the full model, as is `total`."""
    homing_total: float
    bound: float
    """No portfolio within the budget has a higher `homing_total`."""
    gap: float
    timed_out: bool = False
    work: float = 0.0

    @property
    def cost(self) -> float:
        return sum_of_costs(self.measures["price"])


class Planner:
    """Searches with the homing model on fixed routes: on each possible set, if they are few.

    The search needs bounds from every life history, and stocks that share their passabilities.
    Without them, measures are picked greedily, and the gap is 1: nothing is proven.
    """

    def __init__(self, today: RiverState, offers: Offers) -> None:
        self.today, self.offers = today, offers
        self._start = today.after(offers.forced)
        self._homing = self._start.homing()
        self.today_total = today.total()
        self._homing_today = today.homing().total()
        self._base = min(self._homing_today, self._homing.total())
        first, *others = (part for part, _ in self._homing.valuations_after(offers.free))
        self.has_bounds = not others and all(term.has_bounds for term in first.terms)
        every = _every_routing(today.river.sections, first.routes)
        self.covers_all_routes = every is not None
        routings = (every or [first.routes]) if self.has_bounds else []
        self.problems = [Problem.of(self._homing, routes, offers.free) for routes in routings]

    @property
    def searches_full_model(self) -> bool:
        return self.has_bounds and self.covers_all_routes and self._is_exact

    @property
    def overrates_diversions(self) -> bool:
        """Whether the search counts too many fish past some diversion. Its bound still holds."""
        return not all(problem.exact for problem in self.problems)

    @property
    def _is_exact(self) -> bool:
        return self.today.is_additive and not self.overrates_diversions

    def best(
        self, budget: float, limits: Limits, *, goal: float | None = None, quick: bool = False
    ) -> Portfolio:
        """With a `goal`, stop as soon as it is known whether the total can reach it.

        A `quick` portfolio is scored with straying, but not adjusted for it.
        """
        self.offers.check(budget)
        left = _spendable(budget * COST_NOISE - self.offers.forced_cost, self.offers.free["price"])
        if not self.has_bounds:
            return self.score(self._top_up(self._start, _NONE, left), np.inf)
        share = 1 / len(self.problems)
        limits = replace(limits, least_work=limits.least_work * share)
        answers = [
            Search(problem, left, limits, base=self._base).run(goal=goal)
            for problem in self.problems
        ]
        bound = max(answer.bound for answer in answers)
        start = self._homing if quick else self._start
        found = [answer.measures for answer in answers]
        chosen = self._tidy(start, max(found, key=self._total) if len(found) > 1 else found[0])
        proven = math.isclose(start.after(self.offers.free.iloc[chosen]).total(), bound)
        if not (proven and self.covers_all_routes):
            chosen = self._top_up(start, chosen, left)
        return replace(
            self.score(chosen, bound),
            timed_out=any(answer.timed_out for answer in answers),
            work=sum(answer.work for answer in answers),
        )

    def cheapest(self, target: float, limits: Limits) -> Portfolio:
        """Here the gap is the share of the cost that a cheaper portfolio might yet save."""
        found = self.score(_NONE, np.inf)
        goal = target * (1 - VALUE_NOISE)
        if found.total >= goal:
            return replace(found, gap=0.0)
        additive = self.today.is_additive
        quick = replace(limits, least_work=0, most_work=_WORK_A_PROBE, gap=limits.gap / 10)
        probes: list[tuple[float, Portfolio]] = []

        def probe(budget: float) -> Portfolio:
            probes.append((budget, self.best(budget, quick, goal=goal if self._is_exact else None)))
            return probes[-1][1]

        found, low = probe(self.offers.most_cost), self.offers.forced_cost
        if found.total < goal:
            found = self.best(self.offers.most_cost, limits)
            if found.total < goal:
                raise SettingsError(
                    f"plan.target is {target:,.12g}, but the most that the measures were found to "
                    f"give is {found.total:,.6g}. Lower the target, or offer more measures."
                )
        while low < found.cost * _JUST_BELOW and not limits.expired():
            close = found.cost - low <= max(limits.gap, 1e-4) * found.cost
            if close and limits.gap and sum(tried.work for _, tried in probes) > limits.least_work:
                break
            budget = found.cost * _JUST_BELOW if close else (low + found.cost) / 2
            tried = probe(budget)
            low, found = (low, tried) if tried.total >= goal else (budget, found)
        needed = goal if additive else found.homing_total * (1 - VALUE_NOISE)
        too_little = [budget for budget, tried in probes if tried.bound < needed]
        least = max([self.offers.forced_cost, *too_little])
        exact = least >= found.cost * _JUST_BELOW
        gap = 0.0 if exact else 1 - least / found.cost
        return replace(
            found, gap=gap, bound=np.inf, timed_out=gap > limits.gap and limits.expired()
        )

    def score(self, chosen: Ints, bound: float, *, total: float | None = None) -> Portfolio:
        """The portfolio of these free measures and the forced ones. `total` saves solving it."""
        free, forced = self.offers.free.iloc[chosen], self.offers.forced
        homing_total = total = self._total(chosen) if total is None else total
        if not self.today.is_additive:
            homing_total = self._homing.after(free).total()
        short = bound - homing_total
        gap = 0.0 if short <= 10 * VALUE_NOISE * homing_total else 1.0
        if gap and short < bound - self._base:
            gap = short / (bound - self._base)
        measures = pd.concat([forced, free]).sort_index() if len(forced) else free
        gain = total - self.today_total if len(measures) else 0.0
        return Portfolio(measures, total, gain, homing_total, bound, gap)

    def gain_bound(self, portfolio: Portfolio) -> float:
        """The most that any portfolio within its budget gains in the homing model."""
        return max(portfolio.bound, portfolio.homing_total) - self._homing_today

    def _total(self, chosen: Ints) -> float:
        return self._start.after(self.offers.free.iloc[chosen]).total()

    def _tidy(self, start: RiverState, chosen: Ints) -> Ints:
        """Drop the measures that add nothing to the others."""
        while len(chosen):
            rows = self.offers.free.iloc[chosen]
            done = start.after(rows)
            floor = (total := done.total()) * (1 - VALUE_NOISE / 10)
            idle = total + measure_gains(done, undoing(start, rows)) >= floor
            if not idle.any():
                break
            if start.after(rows[~idle]).total() < floor:
                # Some stand in for each other, as in a braid, so only the dearest goes.
                idle = np.arange(len(rows)) == np.argmax(np.where(idle, rows["price"], -1))
            chosen = chosen[~idle]
        return chosen

    def _top_up(self, start: RiverState, chosen: Ints, money: float) -> Ints:
        """Spend what is left by gain per cost in the full model, as long as that helps."""
        free = self.offers.free
        sites, prices = free["site"].to_numpy(), free["price"].to_numpy()
        for _ in range(_TOP_UPS):
            left = money - prices[chosen].sum()
            open_ = np.flatnonzero(~np.isin(sites, sites[chosen]) & (prices <= left))
            done = start.after(free.iloc[chosen])
            picked = rank_and_pick(free.iloc[open_], measure_gains(done, free.iloc[open_]), left)
            larger = np.union1d(chosen, open_[picked])
            if start.after(free.iloc[larger]).total() <= done.total() * (1 + VALUE_NOISE):
                break
            chosen = self._tidy(start, larger)
        return chosen


def rank_and_pick(measures: pd.DataFrame, gains: np.ndarray, money: float) -> Ints:
    """The rows taken by going down the list of gain per cost, with one measure a site."""
    sites, prices = measures["site"].tolist(), measures["price"].to_numpy()
    useful = np.flatnonzero(gains > 0)
    picked: dict[int, int] = {}
    for row in useful[np.argsort(prices[useful] / gains[useful], kind="stable")].tolist():
        if prices[row] <= money and sites[row] not in picked:
            picked[sites[row]] = row
            money -= prices[row]
    return np.array(list(picked.values()), dtype=np.int64)


def _spendable(money: float, prices: pd.Series) -> float:
    """The money without the part that round prices cannot use; the bound would count on it."""
    if not (prices.any() and (prices % 1 == 0).all() and prices.max() < 2**53):
        return money
    return money - money % int(np.gcd.reduce(prices.to_numpy(dtype=np.int64)))


def _every_routing(sections: Sections, routes: Routes) -> list[Routes] | None:
    """Each way of giving every section one route to the sea, or None if there are too many."""
    links = sections.ways[lookup(routes.drains, sections.lower[sections.ways], True)]
    exits = np.bincount(sections.upper[links], minlength=sections.count)
    forks = np.flatnonzero(exits > 1)
    if len(forks) == 0:
        return [routes]
    most = min(_MOST_ROUTINGS, _MOST_ROUTED_SECTIONS / len(exits))
    if len(forks) > most or math.prod(exits[forks].tolist()) > most:
        return None
    only = np.append(links[exits[sections.upper[links]] == 1], np.flatnonzero(sections.share))
    routings = (
        sections.take(np.append(only, taken)).fixed_routes
        for taken in itertools.product(*(links[sections.upper[links] == fork] for fork in forks))
    )
    return [routing for routing in routings if routing]
