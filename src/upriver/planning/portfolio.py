"""The best portfolio for a budget, and the cheapest for a target, scored with the full model."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Ints
from upriver.common.errors import SettingsError, listing
from upriver.planning.local_search import Neighbours, RisingFront
from upriver.planning.offers import COST_NOISE, Offers, sum_of_costs
from upriver.planning.search import (
    JUST_BELOW,
    VALUE_NOISE,
    Limits,
    Search,
    WholeFront,
    energy_of,
    lay_out,
)
from upriver.population import RiverState

_NONE = np.empty(0, dtype=np.int64)
_WORK_A_PROBE = 1e9
_MOST_WHOLE_MEASURES = 1000
_MOST_STEPS = 2000
MOST_SOLVED_REACHES = 2_000_000
_MOST_EXPANDED_REACHES = 4_000_000
"""Portfolios times measures times reaches."""
_MOST_EXPANSIONS = 300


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

    @property
    def energy_mwh(self) -> float:
        """Lost a year. A measure with no figure counts as none."""
        return sum_of_costs(pd.Series(energy_of(self.measures)))


class Planner:
    """Searches with the homing model, and improves on that in the full one where the two differ.

    The search needs bounds from every life history. Without them, measures are added one by one,
    and the gap is 1: nothing is proven.
    """

    def __init__(self, today: RiverState, offers: Offers) -> None:
        self.today, self.offers = today, offers
        start = today.after(offers.forced)
        self._full, self._homing = (Neighbours(one, offers.free) for one in (start, start.homing()))
        self.today_total = today.total()
        self._homing_today = today.homing().total()
        homing = self._homing.start
        self._base = min(self._homing_today, homing.total())
        self.has_bounds = all(term.has_bounds for part in homing.valuations for term in part.terms)
        self.problem = lay_out(homing, offers.free) if self.has_bounds else None
        self._whole: dict[float, WholeFront | None] = {}
        self._rising: dict[float, RisingFront | None] = {}

    @property
    def covers_all_routes(self) -> bool:
        """False if some braid is too large for every route through it to be tried."""
        return self.problem is None or self.problem.covers_all_routes

    @property
    def overrates_diversions(self) -> bool:
        """Whether the search counts too many fish past some diversion. Its bound still holds."""
        return self.problem is not None and not self.problem.exact_diversions

    @property
    def searches_full_model(self) -> bool:
        simpler = self.overrates_diversions or not (
            self.covers_all_routes and self.today.is_additive
        )
        return self.has_bounds and not simpler

    def best(
        self,
        budget: float,
        limits: Limits,
        *,
        max_energy_mwh: float | None = None,
        goal: float | None = None,
        quick: bool = False,
    ) -> Portfolio:
        """With a `goal`, stop as soon as it is known whether the total can reach it.

        A `quick` portfolio is scored in the full model, but not adjusted for it.
        """
        self.offers.check(budget)
        left = max(budget * COST_NOISE - self.offers.forced_cost, 0.0)
        energy = self._energy_left(max_energy_mwh)
        if self.problem is None:
            return self.score(self._improved(_NONE, left, energy), np.inf)
        answer = Search(self.problem, left, limits, base=self._base, energy=energy).run(goal=goal)
        model = self._homing if quick else self._full
        chosen = model.tidy(answer.measures)
        if not (quick or self.searches_full_model):
            chosen = self._improved(chosen, left, energy)
        elif not (
            self.covers_all_routes and math.isclose(model.after(chosen).total(), answer.bound)
        ):
            chosen = model.top_up(chosen, left, energy)
        found = self.score(chosen, answer.bound)
        return replace(found, timed_out=answer.timed_out, work=answer.work)

    def whole_front(self, max_energy_mwh: float | None = None) -> WholeFront | None:
        """Every step of the homing model, unless there are too many or one passes the cap."""
        return self._whole_front(self._energy_left(max_energy_mwh), strict=True)

    def _whole_front(self, energy: float, *, strict: bool) -> WholeFront | None:
        if self.problem is None or len(self.offers.free) > _MOST_WHOLE_MEASURES:
            return None
        if energy not in self._whole:
            self._whole[energy] = WholeFront.of(self.problem, energy)
        front, lost = self._whole[energy], self.problem.measure_energy
        if front is None or len(front) > _MOST_STEPS:
            return None
        if strict and lost.sum() > energy:
            steps = range(len(front))
            return None if any(lost[front.measures(k)].sum() > energy for k in steps) else front
        return front

    def _energy_left(self, max_energy_mwh: float | None) -> float:
        if max_energy_mwh is None:
            return np.inf
        forced = energy_of(self.offers.forced)
        if forced.sum() > max_energy_mwh * COST_NOISE:
            raise SettingsError(
                f"The forced measures ({listing(self.offers.forced['id'][forced > 0])}) lose "
                f"{forced.sum():,.12g} MWh a year, which is above plan.max_energy_loss_mwh of "
                f"{max_energy_mwh:,.12g}. Raise it, or force fewer in."
            )
        return max(max_energy_mwh * COST_NOISE - float(forced.sum()), 0.0)

    def _improved(self, chosen: Ints, money: float, energy: float) -> Ints:
        """The best that is found in the full model, given the search's choice."""
        if energy not in self._rising:
            self._rising[energy] = self._rising_front(energy)
        front, full = self._rising[energy], self._full
        found = [front.best(money)] if front else []
        # The front alone rises with the budget, so others join only where it may have missed them.
        if not (front and front.expansions and energy == np.inf):
            found.append(full.top_up(chosen, money, energy))
        return full.tidy(max(found, key=lambda one: full.after(one).total()))

    def _rising_front(self, energy: float) -> RisingFront | None:
        """None if its seeds are too many to solve."""
        reaches, seeds = len(self.today.river), [_NONE]
        if self.problem is not None:
            whole = self._whole_front(energy, strict=False)
            if whole is None or len(whole) * reaches > MOST_SOLVED_REACHES:
                return None
            seeds += [whole.measures(step) for step in range(len(whole))]
        lost = energy_of(self.offers.free)
        expansions = _MOST_EXPANDED_REACHES // (reaches * max(len(lost), 1))
        front = RisingFront(self._full, energy, min(expansions, _MOST_EXPANSIONS))
        front.seed(one for one in seeds if lost[one].sum() <= energy)
        return front

    def cheapest(
        self, target: float, limits: Limits, *, max_energy_mwh: float | None = None
    ) -> Portfolio:
        """Here the gap is the share of the cost that a cheaper portfolio might yet save."""
        self._energy_left(max_energy_mwh)
        found = self.score(_NONE, np.inf)
        goal = target * (1 - VALUE_NOISE)
        if found.total >= goal:
            return replace(found, gap=0.0)
        additive = self.today.is_additive
        quick = replace(limits, least_work=0, most_work=_WORK_A_PROBE, gap=limits.gap / 10)
        probes: list[tuple[float, Portfolio]] = []

        def probe(budget: float) -> Portfolio:
            aim = goal if self.searches_full_model else None
            probes.append(
                (budget, self.best(budget, quick, max_energy_mwh=max_energy_mwh, goal=aim))
            )
            return probes[-1][1]

        found, low = probe(self.offers.most_cost), self.offers.forced_cost
        if found.total < goal:
            found = self.best(self.offers.most_cost, limits, max_energy_mwh=max_energy_mwh)
            if found.total < goal:
                capped = "" if max_energy_mwh is None else " raise plan.max_energy_loss_mwh,"
                raise SettingsError(
                    f"plan.target is {target:,.12g}, but the most that the measures were found to "
                    f"give is {found.total:,.6g}. Lower the target,{capped} or offer more measures."
                )
        while low < found.cost * JUST_BELOW and not limits.expired():
            close = found.cost - low <= max(limits.gap, 1e-4) * found.cost
            if close and limits.gap and sum(tried.work for _, tried in probes) > limits.least_work:
                break
            budget = found.cost * JUST_BELOW if close else (low + found.cost) / 2
            tried = probe(budget)
            low, found = (low, tried) if tried.total >= goal else (budget, found)
        needed = goal if additive else found.homing_total * (1 - VALUE_NOISE)
        too_little = [budget for budget, tried in probes if tried.bound < needed]
        least = max([self.offers.forced_cost, *too_little])
        exact = least >= found.cost * JUST_BELOW
        gap = 0.0 if exact else 1 - least / found.cost
        return replace(
            found, gap=gap, bound=np.inf, timed_out=gap > limits.gap and limits.expired()
        )

    def score(self, chosen: Ints, bound: float, *, total: float | None = None) -> Portfolio:
        """The portfolio of these free measures and the forced ones. `total` saves solving it."""
        free, forced = self.offers.free.iloc[chosen], self.offers.forced
        homing_total = total = self._full.after(chosen).total() if total is None else total
        if not self.today.is_additive:
            homing_total = self._homing.after(chosen).total()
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
