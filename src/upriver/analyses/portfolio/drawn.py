"""Plans under the uncertainty draws: their mean gain, and each draw's own best plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.choosing import Yardstick
from upriver.analyses.portfolio.set_values import SetValues
from upriver.analyses.uncertainty import Draw, Model, UncertaintySettings
from upriver.common.arrays import Bools, Floats
from upriver.common.parallel import Team, map_tasks
from upriver.common.progress import tracked
from upriver.population import RiverState

_BLOCK = 10
_GUIDES = 24
_USUAL_DRAWS, _MOST_CHOOSING_DRAWS, _FRESH_DRAWS = 200, 300, 500
_MOST_SEARCHED_DRAWS, _MOST_LISTED = 1000, 4096
_A_DRAW_S, _A_DRAWN_REACH_S = 3e-3, 5e-8  # on an ordinary machine


@dataclass(frozen=True)
class Drawn:
    allowed: Allowed
    model: Model
    asked: int
    """uncertainty.draws, or a usual number where that is 0."""
    team: Team[Model]
    """Works out the `gains`, which a search asks for round after round."""

    @classmethod
    def of(
        cls, modelled: ModelledRiver, allowed: Allowed, settings: UncertaintySettings
    ) -> "Drawn":
        model = Model.of(modelled, allowed.table, settings, baseline=modelled.catchment)
        return cls(allowed, model, settings.draws or _USUAL_DRAWS, Team(model))

    @property
    def choosing_draws(self) -> range:
        """A fit has only so many draws, half of which are kept fresh."""
        fitted = self.model.scores.fitted
        most = _MOST_CHOOSING_DRAWS if fitted is None else max(len(fitted) // 2, 1)
        return range(min(self.asked, _MOST_CHOOSING_DRAWS, most))

    @property
    def fresh_draws(self) -> range:
        fitted, start = self.model.scores.fitted, len(self.choosing_draws)
        stop = start + _FRESH_DRAWS
        return range(start, stop if fitted is None else min(stop, len(fitted)))

    @property
    def is_additive(self) -> bool:
        return self._first.today.is_additive

    def mean_gain(self) -> Yardstick:
        numbers = self.choosing_draws

        def guides() -> Iterator[tuple[RiverState, pd.DataFrame]]:
            return ((draw.today, draw.measures) for draw in self.model.draws(numbers[:_GUIDES]))

        set_s = SetValues(self._first.today, self._first.measures).set_s * len(numbers)
        return Yardstick(lambda sets: self.gains(sets, numbers).mean(axis=0), set_s, guides)

    def gains(self, sets: Bools, numbers: range) -> Floats:
        """A row for each draw, with a column for each set."""
        return np.vstack(list(self.team.map(_gains, [(sets, one) for one in _blocks(numbers)])))

    def chances(self, effort_s: float) -> tuple[Floats, int]:
        """How often each measure is in the best plan of a draw, at that draw's costs, and the
        number of draws that the effort allows."""
        search_s = self.allowed.search_s(self._first.today)
        table, listed = self.allowed.table, self.allowed
        if (table["cost_max"] > table["cost_min"]).any():
            listed = replace(listed, budget=np.inf)
        set_s = SetValues(self._first.today.homing(), self._first.measures).set_s
        sets, complete = listed.cheapest_sets(min(int(2 * search_s / set_s), _MOST_LISTED))
        draw_s = _A_DRAW_S + _A_DRAWN_REACH_S * len(self._first.today.river)
        draw_s += len(sets) * set_s if complete else search_s
        count = min(self.asked, _MOST_SEARCHED_DRAWS, int(effort_s / draw_s))
        if count < min(self.asked, _BLOCK):
            return np.full(len(table), np.nan), 0
        shared = self.model, self.allowed, sets if complete else None
        plans = chain.from_iterable(map_tasks(_best_sets, shared, _blocks(range(count))))
        name, cure = "Finding the best plan of each draw", "stop it and lower plan.effort_s"
        return np.mean(list(tracked(plans, name, count, cure=cure)), axis=0), count

    @cached_property
    def _first(self) -> Draw:
        return next(self.model.draws([0]))


def _blocks(numbers: range) -> list[range]:
    return [numbers[start : start + _BLOCK] for start in range(0, len(numbers), _BLOCK)]


def _gains(model: Model, task: tuple[Bools, range]) -> Floats:
    sets, numbers = task
    sets = np.vstack([sets, sets[0] & False])
    totals = np.array([SetValues(d.today, d.measures).totals(sets) for d in model.draws(numbers)])
    return totals[:, :-1] - totals[:, -1:]


def _best_sets(shared: tuple[Model, Allowed, Bools | None], numbers: range) -> list[Bools]:
    model, allowed, sets = shared
    return [_best_set(draw, allowed, sets) for draw in model.draws(numbers)]


def _best_set(draw: Draw, allowed: Allowed, sets: Bools | None) -> Bools:
    """By the search, or among `sets` if those are all there are. The first has no free measure."""
    table, today = draw.measures, draw.today.homing()
    prices = table["price" if allowed.offers.counts_barriers else "cost"].to_numpy()
    if sets is None:
        return allowed.searched(today, table.assign(price=prices))
    sets = sets[allowed.admits(sets, prices) | (np.arange(len(sets)) == 0)]
    return sets[allowed.best_of(sets, SetValues(today, table).totals(sets), prices)]
