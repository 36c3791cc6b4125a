"""The order in which to carry out a plan: at each step, the most gain for the money.

A measure that gains nothing yet comes in one step with those that it needs, as a package.
"""

import numpy as np

from upriver.analyses.portfolio.series import Series
from upriver.analyses.portfolio.set_values import NOISE, SetValues
from upriver.common.arrays import Bools, Floats

Step = list[int]
"""Positions in the plan, downstream first."""

_FEWEST_SETS = 32
_A_STEP_S = 1e-3
_NEARLY_AS_WELL = 0.5


def order_of_work(values: SetValues, series: Series, shares: Floats, effort_s: float) -> list[Step]:
    """A plan that is too large to solve step by step goes by the `shares` for their cost."""
    count = len(shares)
    if count**2 > max((effort_s - count * _A_STEP_S) / values.set_s, _FEWEST_SETS):
        return _by_shares(values, series, shares)
    steps, done = [], np.zeros(count, dtype=bool)
    noise = NOISE * values.totals(np.stack([done, ~done])).max()
    while not done.all():
        steps.append(_next_step(values, series, done, noise))
        done[steps[-1]] = True
    return steps


def gains_so_far(values: SetValues, steps: list[Step], effort_s: float) -> Floats:
    """After each step. In a very large plan only some are solved, and the rest are NaN."""
    most = min(len(steps), max(int(effort_s / values.set_s), _FEWEST_SETS))
    solved = np.unique(np.linspace(len(steps) - 1, 0, most).round().astype(np.int64))
    step_of = np.empty(len(values.measures), dtype=np.int64)
    step_of[np.concatenate(steps)] = np.repeat(np.arange(len(steps)), list(map(len, steps)))
    before, *totals = values.totals(step_of <= np.append(-1, solved)[:, None])
    gains = np.full(len(steps), np.nan)
    gains[solved] = np.array(totals) - before
    return gains


def _next_step(values: SetValues, series: Series, done: Bools, noise: float) -> Step:
    left = np.flatnonzero(~done).tolist()
    options = [[one] for one in left]
    alone = dict(zip(left, _gains(values, done, options), strict=True))
    chains = [series.with_those_below(one, done) for one in left if alone[one] <= noise]
    chains = [chain for chain in chains if len(chain) > 1]
    together = _gains(values, done, chains + [chain[:-1] for chain in chains]).reshape(2, -1)
    helps = together[0] - together[1] > noise
    options += [chain for chain, helped in zip(chains, helps, strict=True) if helped]
    gains = np.append(list(alone.values()), together[0][helps])
    if gains.max() <= noise:
        return _without_spare(values, done, left, noise)
    best = _best_value(values, options, gains, noise)
    # What the package's last measure can do without, and is of use alone, is a step of its own.
    while useful := [one for one in best[:-1] if alone[one] > noise]:
        fewer = [[other for other in best if other != one] for one in useful]
        without = _gains(values, done, fewer + [rest[:-1] for rest in fewer]).reshape(2, -1)
        spare = np.flatnonzero(without[0] - without[1] > noise).tolist()
        if not spare:
            break
        options = [[useful[k]] for k in spare] + [fewer[k] for k in spare]
        gains = np.append([alone[useful[k]] for k in spare], without[0, spare])
        best = _best_value(values, options, gains, noise)
    return _lowest_part_that_pays(values, done, best)


def _lowest_part_that_pays(values: SetValues, done: Bools, step: Step) -> Step:
    """Measures that pay nearly as well without those above them are no package with them."""
    if len(step) == 1:
        return step
    gains = _gains(values, done, [step[: k + 1] for k in range(len(step))])
    per_cost = _per_cost(gains, values.measures["price"].to_numpy()[step].cumsum())
    return step[: int(np.argmax(per_cost >= _NEARLY_AS_WELL * per_cost[-1])) + 1]


def _best_value(values: SetValues, options: list[Step], gains: Floats, noise: float) -> Step:
    prices = values.measures["price"].to_numpy()
    costs = np.array([prices[option].sum() for option in options])
    return options[int(np.argmax(np.where(gains > noise, _per_cost(gains, costs), -np.inf)))]


def _without_spare(values: SetValues, done: Bools, step: Step, noise: float) -> Step:
    """A part of `step` that gains only as a whole. If nothing gains, its first measure."""
    if _gains(values, done, [step])[0] <= noise:
        return step[:1]
    for one in step:
        fewer = [other for other in step if other != one]
        step = fewer if _gains(values, done, [fewer])[0] > noise else step
    return step


def _gains(values: SetValues, done: Bools, options: list[Step]) -> Floats:
    if not options:
        return np.zeros(0)
    sets = np.tile(done, (len(options) + 1, 1))
    for row, option in enumerate(options):
        sets[row, option] = True
    totals = values.totals(sets)
    return totals[:-1] - totals[-1]


def _by_shares(values: SetValues, series: Series, shares: Floats) -> list[Step]:
    measures = values.measures
    idle = measures["gain"].to_numpy() <= 0
    comes_with_another = idle & np.isin(np.arange(len(shares)), series.below[idle])
    per_cost = _per_cost(shares, measures["price"].to_numpy())
    steps, done = [], np.zeros(len(shares), dtype=bool)
    for one in np.lexsort((-per_cost, comes_with_another)).tolist():
        if not done[one]:
            steps.append(series.with_those_below(one, done) if idle[one] else [one])
            done[steps[-1]] = True
    return steps


def _per_cost(gains: Floats, costs: Floats) -> Floats:
    """Free measures come first, by their gain."""
    return gains / np.maximum(costs, 1e-12 * (costs.max() or 1.0))
