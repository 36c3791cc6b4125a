"""Collects the places, links and options of a problem, in any order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from upriver.common.arrays import Floats, Ints, lookup
from upriver.common.grouping import ranges
from upriver.network import Passage, Routes
from upriver.population import RiverState, Valuation, barrier_factors, habitat_reach

LEAVE = -1
"""In place of a measure: do nothing."""


@dataclass(frozen=True)
class Links:
    """Some links, with their options in order."""

    below: Ints
    """The place that each link starts from."""
    link: Ints
    """Of each option, as are the next three."""
    place: Ints
    factor: Floats
    measures: Ints
    """A row of measures, filled up with LEAVE."""
    share: Floats | float = 1.0
    """Of their cost."""


@dataclass
class Draft:
    """Its places are the sections, the habitat that each measure adds, the sea, an empty place,
    and then those that braids need. Their `order` puts each after all that lead to it."""

    state: RiverState
    groups: list[tuple[Valuation, Passage]]
    """Each with what the measures would leave at their barriers."""
    measures: pd.DataFrame
    links: list[Links] = field(default_factory=list)
    covers_all_routes: bool = True
    exact_diversions: bool = True
    exact: bool = True

    def __post_init__(self) -> None:
        self.routes: Routes = self.groups[0][0].routes
        self.sites = self.measures["site"].to_numpy(dtype=np.int64)
        self.cost = self.measures["price"].to_numpy(dtype=float)
        self.energy = energy_of(self.measures)
        self.added_section = lookup(self.state.river.section, habitat_reach(self.measures), -1)
        self.adding = np.flatnonzero(self.added_section >= 0)
        sections, position = len(self.routes.tree), self.routes.tree.position
        self.added_place = np.full(len(self.sites), -1)
        self.added_place[self.adding] = sections + np.arange(len(self.adding))
        self.unplaced = self.added_section >= 0
        """The measures whose added habitat no option leads to yet."""
        self.sea = sections + len(self.adding)
        self.empty = self.sea + 1
        above = position[self.added_section[self.adding]] + 0.8
        self.order = np.concatenate([position, above, [-1, np.inf]])

    def new_places(self, foot: int, steps: Floats) -> Ints:
        """Places without pools, each so many `steps` above the place `foot`."""
        first = len(self.order)
        self.order = np.append(self.order, self.order[foot] + 0.5 * steps / steps.max())
        return np.arange(first, len(self.order))

    def measures_at(self, sites: Ints) -> tuple[Ints, Ints]:
        """For each of `sites`, LEAVE and then its measures; and which of `sites` each is for."""
        first = np.searchsorted(self.sites, sites)
        offset, owner = ranges(0, 1 + np.searchsorted(self.sites, sites, side="right") - first)
        return np.where(offset > 0, first[owner] + offset - 1, LEAVE), owner

    def passages(self, barrier: Ints, measure: Ints) -> list[Passage]:
        """For each group, what each barrier passes after its measure. No barrier passes all."""
        return [
            Passage(
                *(
                    np.where(measure == LEAVE, lookup(now, barrier, 1.0), lookup(new, measure, 1.0))
                    for now, new in zip(
                        vars(today.barriers).values(), vars(after).values(), strict=True
                    )
                )
            )
            for today, after in self.groups
        ]

    def factors(self, barrier: Ints, measure: Ints) -> Floats:
        """The same as (barriers, groups, 3) factors of the objective."""
        objective = self.state.objective
        by_group = [barrier_factors(objective, one) for one in self.passages(barrier, measure)]
        return np.stack(by_group, axis=1)

    def no_change(self, count: int) -> Floats:
        return np.ones((count, len(self.groups), 3))

    def join(self, below: Ints, above: Ints, factor: Floats | None = None) -> None:
        """Links with one option each."""
        count = len(below)
        factor = self.no_change(count) if factor is None else factor
        self.links.append(Links(below, np.arange(count), above, factor, np.full((count, 1), LEAVE)))

    def paying(self) -> csr_array:
        """The options of all `links`, end to end, by the measures."""
        rows, columns, shares, first = [], [], [], 0
        for some in self.links:
            option, column = np.nonzero(some.measures != LEAVE)
            rows.append(first + option)
            columns.append(some.measures[option, column])
            shares.append(np.broadcast_to(some.share, len(some.link))[option])
            first += len(some.link)
        share, option, measure = map(np.concatenate, (shares, rows, columns))
        # A pond that has a link of its own pays half.
        halved = self.unplaced & (self.sites < len(self.state.barriers))
        share = share * np.where(halved[measure], 0.5, 1.0)
        return csr_array((share, (option, measure)), shape=(first, len(self.sites)))


def energy_of(measures: pd.DataFrame) -> Floats:
    """The MWh a year that each measure loses; 0 where none is given."""
    if "energy_mwh" not in measures:
        return np.zeros(len(measures))
    return measures["energy_mwh"].to_numpy(dtype=float, na_value=0.0)
