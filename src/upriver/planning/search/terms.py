"""What is left to spend in a branch, and what each option takes from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from upriver.common.arrays import Floats, Values
from upriver.common.grouping import marked
from upriver.planning.search.draft import LEAVE
from upriver.planning.search.problem import Problem


@dataclass(frozen=True)
class Terms:
    """The problem once some sites are decided and paid for.

    Two limits are searched as one: `cost` and `budget` are a blend of money and energy. Whatever
    keeps to both limits keeps to the blend, so every blend gives a bound (surrogate relaxation).
    """

    problem: Problem
    money: Floats
    """Of each option: nothing if it is paid for, and infinite if it is ruled out."""
    money_left: float
    energy: Floats
    energy_left: float
    money_per_mwh: float
    """What makes the two whole limits equal; 0 if energy sets no limit."""
    energy_share: float = 0.0
    """Of the weight in the blend."""

    @classmethod
    def of(
        cls,
        problem: Problem,
        money: float,
        energy: float = np.inf,
        fixed: dict[int, int] | None = None,
    ) -> "Terms":
        """`fixed` has the measure, or LEAVE, of each site that is decided."""
        fixed = fixed or {}
        limited = 0 < energy < problem.measure_energy.sum()
        money_per_mwh = (money or 1.0) / energy if limited else 0.0
        paid = marked([one for one in fixed.values() if one != LEAVE], len(problem.measure_site))
        money -= problem.measure_cost[paid].sum()
        energy -= problem.measure_energy[paid].sum()
        too_much = (problem.measure_cost > money) | (problem.measure_energy > energy)
        barred = ~paid & (too_much | np.isin(problem.measure_site, list(fixed)))
        held = problem.takes @ paid
        leaves_out = held < np.maximum.reduceat(held, problem.option_start[:-1])[problem.link]
        cost = problem.paying @ (problem.measure_cost * ~paid)
        lost = problem.paying @ (problem.measure_energy * ~paid)
        ruled_out = leaves_out | (problem.takes @ barred > 0) | (cost > money) | (lost > energy)
        cost[ruled_out] = np.inf
        return cls(problem, cost, float(money), lost, float(energy), money_per_mwh)

    def blended(self, energy_share: float) -> "Terms":
        return replace(self, energy_share=energy_share if self.money_per_mwh else 0.0)

    def blend(self, money: Floats, energy: Values) -> Floats:
        share = self.energy_share
        return (1 - share) * money + share * self.money_per_mwh * energy if share else money

    @cached_property
    def cost(self) -> Floats:
        allowed = np.isfinite(self.money)
        return np.where(allowed, self.blend(np.where(allowed, self.money, 0), self.energy), np.inf)

    @property
    def budget(self) -> float:
        return float(self.at_most(np.array(self.money_left)))

    def at_most(self, money: Floats) -> Floats:
        """The most `cost` that there is room for, where no more than `money` is left."""
        return self.blend(np.clip(money, 0, self.money_left), self.energy_left)
