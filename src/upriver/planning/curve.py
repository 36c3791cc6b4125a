"""The best gain at every budget, with the portfolio that gives it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.common.progress import stage
from upriver.planning.offers import COST_NOISE
from upriver.planning.portfolio import MOST_SOLVED_REACHES, Planner, Portfolio
from upriver.planning.search import VALUE_NOISE, Limits

_MOST_SOLVED_STEPS = 250
_LEAST_GAP = 0.01


@dataclass(frozen=True)
class Curve:
    steps: list[Portfolio]
    """In ascending order of both cost and gain."""
    whole: bool
    """Whether every step is there, and not only those of some budgets."""

    def including(self, portfolio: Portfolio) -> "Curve":
        return replace(self, steps=_ascending([*self.steps, portfolio]))

    def lowest_budgets(self, barriers: int) -> Floats:
        """The cost of the first step that holds a measure for each barrier, or NaN."""
        lowest = np.full(barriers + 1, np.nan)
        for step in reversed(self.steps):
            lowest[step.measures["barrier"].to_numpy()] = step.cost
        return lowest[:-1]

    def spans(self) -> pd.DataFrame:
        """The runs of steps that hold each measure: its `row`, `first_step` and `last_step`."""
        rows = np.concatenate([step.measures.index for step in self.steps])
        steps = np.repeat(np.arange(len(self.steps)), [len(step.measures) for step in self.steps])
        order = np.lexsort((steps, rows))
        rows, steps = rows[order], steps[order]
        first = np.append(True, (np.diff(rows) != 0) | (np.diff(steps) != 1))[: len(rows)]
        last = np.roll(first, -1)
        return pd.DataFrame(
            {"row": rows[first], "first_step": steps[first], "last_step": steps[last]}
        )


def whole_curve(planner: Planner, max_energy_mwh: float | None = None) -> Curve | None:
    """Every step, from the exact tree knapsack; None if that is too much work, or the cap binds."""
    front = planner.whole_front(max_energy_mwh)
    if front is None:
        return None
    if front.problem.exact and planner.searches_full_model:
        steps = [
            planner.score(front.measures(step), total, total=total)
            for step, total in enumerate(front.total.tolist())
        ]
        return Curve(_ascending(steps), whole=True)

    # The front rests on a simpler model, so each step is solved again.
    rising = _rising(front.cost, front.total)
    most = int(np.clip(MOST_SOLVED_REACHES / len(planner.today.river), 20, _MOST_SOLVED_STEPS))
    steps = []
    for step in rising[np.unique(np.linspace(0, len(rising) - 1, most).round().astype(np.int64))]:
        chosen = front.measures(step)
        within = front.cost <= front.problem.measure_cost[chosen].sum() * COST_NOISE
        steps.append(planner.score(chosen, float(front.total[within].max())))
    return Curve(_ascending(steps), whole=len(rising) <= most)


def sampled_curve(
    planner: Planner, count: int, limits: Limits, max_energy_mwh: float | None = None
) -> Curve:
    """The best portfolios for `count` budgets, which lie closer together at the cheap end."""
    work = 3e7 + 3e4 * len(planner.offers.free)
    limits = replace(limits, gap=max(limits.gap, _LEAST_GAP), least_work=0, most_work=work)
    low = planner.offers.forced_cost
    best = partial(planner.best, limits=limits, max_energy_mwh=max_energy_mwh, quick=True)
    with stage("Following the curve of gain against budget", count) as advance:
        steps = [best(end) for end in (low, planner.offers.most_cost)]
        for budget in low + (steps[1].cost - low) * np.linspace(0, 1, count + 1)[1:-1] ** 2:
            if not limits.expired():
                steps.append(best(float(budget)))
            advance(1)
    return Curve(_ascending(steps), whole=False)


def _rising(costs: Floats, totals: Floats) -> Ints:
    """The entries that no cheaper one matches and no equally dear one beats, cheapest first."""
    kept: list[int] = []
    for k in np.lexsort((-totals, costs)).tolist():
        if not kept or totals[k] > totals[kept[-1]] * (1 + VALUE_NOISE):
            if kept and costs[k] <= costs[kept[-1]] * COST_NOISE:
                kept.pop()
            kept.append(k)
    return np.array(kept)


def _ascending(steps: list[Portfolio]) -> list[Portfolio]:
    costs, totals = np.array([(step.cost, step.total) for step in steps]).T
    return [steps[k] for k in _rising(costs, totals)]
