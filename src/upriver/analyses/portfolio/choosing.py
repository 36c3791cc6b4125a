"""Chooses a plan by a yardstick that the search has no bound for, by comparing candidates.

While it can, it takes candidates that do not hang on the budget: the cheapest sets, and the steps
of the budget curves of some guides. More money then only adds candidates, and never buys less.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.portfolio.allowed import Allowed, distinct
from upriver.common.arrays import Bools, Floats
from upriver.planning import Planner
from upriver.population import RiverState

_EFFORT_S = 15.0  # for each of the three kinds of candidate
_MOST_LISTED, _MOST_MEASURES_TO_LIST = 4096, 16
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Yardstick:
    gains: Callable[[Bools], Floats]
    """Of each of some sets."""
    set_s: float
    """About how long that takes for one."""
    guides: Callable[[], Iterator[tuple[RiverState, pd.DataFrame]]]
    """States of the river, with the measures as they are there, whose best sets may do well."""


@dataclass(frozen=True)
class Choice:
    chosen: Bools
    compared: int
    exhaustive: bool
    """Whether every allowed set was compared."""


def choose(allowed: Allowed, planner: Planner, usual: Bools, yardstick: Yardstick) -> Choice:
    """`usual` is the set that the `planner` found, for the best estimates at equilibrium."""
    affordable = int(_EFFORT_S / yardstick.set_s)
    few = len(allowed.offers.free) <= _MOST_MEASURES_TO_LIST
    sets, exhaustive = allowed.cheapest_sets(min(affordable, _MOST_LISTED) if few else 1)
    if not exhaustive:
        steps = _curve_steps(allowed, planner, yardstick, affordable)
        if steps is None:
            return _near_the_budget(allowed, planner, np.vstack([usual, sets]), yardstick)
        sets = distinct(np.vstack([sets, steps[allowed.admits(steps)]]))
    return Choice(sets[allowed.best_of(sets, yardstick.gains(sets))], len(sets), exhaustive)


def _curve_steps(
    allowed: Allowed, planner: Planner, yardstick: Yardstick, most: int
) -> Bools | None:
    """None unless those of the planner and of at least one guide are few enough."""

    def steps_of(one: Planner) -> Bools | None:
        front = one.whole_front(allowed.max_energy_mwh)
        return None if front is None else allowed.sets_of(map(front.measures, range(len(front))))

    found, steps = None, steps_of(planner)
    for state, table in yardstick.guides() if steps is not None else ():
        more = steps_of(Planner(state, allowed.offers.as_in(table)))
        if steps is None or more is None or len(steps := distinct(np.vstack([steps, more]))) > most:
            break
        found = steps
    return found


def _near_the_budget(
    allowed: Allowed, planner: Planner, sets: Bools, yardstick: Yardstick
) -> Choice:
    """The best of `sets` and the guides' own, improved by exchanging measures."""
    searches = max(int(_EFFORT_S / (allowed.search_s(planner.today) + yardstick.set_s)), 1)
    guided = [
        allowed.searched(*guide)
        for _, guide in zip(range(searches), yardstick.guides(), strict=False)
    ]
    sets = distinct(np.vstack([sets, *guided]))
    best, compared = sets[allowed.best_of(sets, yardstick.gains(sets))], len(sets)
    round_s = 2 * len(allowed.table) * yardstick.set_s
    for _ in range(min(int(2 * _EFFORT_S / round_s), _MOST_ROUNDS)):
        gains = yardstick.gains(np.vstack([best, allowed.switched(best)]))
        sets = np.vstack([best, allowed.exchanges(best, gains[1:] - gains[0])])
        better, compared = sets[allowed.best_of(sets, yardstick.gains(sets))], compared + len(sets)
        if (better == best).all():
            break
        best = better
    return Choice(best, compared, exhaustive=False)
