"""What it is worth to know a passability before choosing the plan.

That is the mean total of the best plan with it known, less that of the best plan without. One
passability at a time lies at either end of its range, at the odds that keep its mean. No spread
within the range is wider, so this is about the most that a survey could be worth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.analyses.portfolio.allowed import Allowed, distinct
from upriver.analyses.portfolio.set_values import NOISE, SetValues
from upriver.analyses.uncertainty import Works
from upriver.common.arrays import Bools, Floats
from upriver.common.parallel import map_tasks
from upriver.common.progress import tracked
from upriver.network import PASS_COLUMNS, Passage
from upriver.population import RiverState

_AN_END_S = 2e-3  # on an ordinary machine
_FEWEST, _MOST_LISTED = 16, 4096
_SOLVED_COLUMNS = "^(id|barrier|reach|site|price|habitat_reach|energy_mwh)$|^(pass|added)_"


@dataclass(frozen=True)
class Doubt:
    barrier: int
    column: str
    ends: Floats
    """The low and the high end. Each has the shared value, and then each stock's."""
    chance_high: float


@dataclass(frozen=True)
class Valued:
    value: float
    searched: bool
    """Whether the best plans were searched for, and not only picked among some."""
    end: int
    """The end at which the usual plan falls shortest."""
    chosen: Bools
    """The best set there."""


@dataclass(frozen=True)
class _Candidates:
    sets: Bools
    """The best first."""
    tried: int
    """How many of them each doubt gets."""
    exact: bool
    search: bool

    def picked(self, usual: Bools, at_barrier: Bools) -> Bools:
        """The usual set first. Up to half of the others treat the barrier otherwise."""
        differ = (self.sets[:, at_barrier] != usual[at_barrier]).any(axis=1)
        differ &= differ.cumsum() <= self.tried / 2
        return np.vstack([usual, self.sets[np.argsort(~differ, kind="stable")[: self.tried]]])


@dataclass(frozen=True)
class Appraiser:
    state: RiverState
    allowed: Allowed
    usual: Bools
    """The best set at the best estimates."""

    def values(self, doubts: list[Doubt], effort_s: float) -> list[Valued]:
        """Of the first doubts, as far as the effort goes.

        All are valued among sets near the usual one, and the most promising then by the search.
        """
        here = SetValues(self.state, self.allowed.table)
        search_s = 2 * self.allowed.search_s(self.state)
        most = min(search_s, effort_s / len(doubts)) / (2 * here.set_s)
        sets, complete = self.allowed.cheapest_sets(min(int(most), _MOST_LISTED))
        tried = len(sets)
        if not complete:
            if len(self.usual) * here.set_s > effort_s:
                return []
            totals = here.totals(np.vstack([self.usual, self.allowed.switched(self.usual)]))
            sets = self.allowed.exchanges(self.usual, totals[1:] - totals[0])
            sets = sets[np.argsort(-here.totals(sets), kind="stable")]
            tried = min(max(int(effort_s / (4 * len(doubts) * here.set_s)), _FEWEST), len(sets))
        each_s = 2 * (_AN_END_S + tried * here.set_s)
        doubts = doubts[: int(effort_s / each_s)]
        found = self._each(doubts, _Candidates(sets, tried, complete, search=False))
        searches = 0 if complete else int((effort_s - len(found) * each_s) / (search_s + each_s))
        first = np.argsort([-one.value for one in found], kind="stable")[:searches].tolist()
        closer = self._each([doubts[k] for k in first], _Candidates(sets, tried, True, search=True))
        for number, one in zip(first, closer, strict=True):
            found[number] = one
        return found

    def at_end(self, doubt: Doubt, end: int, state: RiverState) -> tuple[RiverState, pd.DataFrame]:
        """The river and the measures, if the passability lies there."""
        passages = []
        for now, value in zip((state.barriers, *state.passages), doubt.ends[end], strict=True):
            chances = [now.up[doubt.barrier], now.smolt[doubt.barrier], now.kelt[doubt.barrier]]
            chances[PASS_COLUMNS.index(doubt.column)] = value
            passages.append(Passage.of(*chances))
        there = state.with_barriers(doubt.barrier, passages[0], passages[1:])
        columns = self._columns | self._works.columns(there)
        return there, pd.DataFrame(columns, self.allowed.table.index, copy=False)

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        table = self.allowed.table.filter(regex=_SOLVED_COLUMNS)
        return {str(name): column.to_numpy() for name, column in table.items()}

    @cached_property
    def _works(self) -> Works:
        return Works.of(self.allowed.table, self.state)

    def _each(self, doubts: list[Doubt], candidates: _Candidates) -> list[Valued]:
        found = map_tasks(_valued, (self, candidates), doubts)
        name, cure = "Valuing what a survey could tell", "stop it and lower plan.effort_s"
        return list(tracked(found, name, len(doubts), cure=cure)) if doubts else []


def _valued(shared: tuple[Appraiser, _Candidates], doubt: Doubt) -> Valued:
    appraiser, candidates = shared
    allowed = appraiser.allowed
    sets = candidates.picked(appraiser.usual, allowed.table["barrier"].to_numpy() == doubt.barrier)
    ends = [appraiser.at_end(doubt, end, appraiser.state) for end in (0, 1)]
    if candidates.search:
        sets = np.vstack([sets, distinct(np.array([allowed.searched(*end) for end in ends]))])
    totals = np.array([SetValues(*end).totals(sets) for end in ends])
    odds = np.array([1 - doubt.chance_high, doubt.chance_high])
    value = float(odds @ totals.max(axis=1) - (odds @ totals).max())
    end = int(np.argmax(totals.max(axis=1) - totals[:, 0]))
    chosen = sets[allowed.best_of(sets, totals[end])]
    return Valued(value if value > NOISE * totals.max() else 0.0, candidates.exact, end, chosen)
