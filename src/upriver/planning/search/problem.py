"""The choice of measures as places, the links just above each, and each link's options."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.grouping import marked, ranges
from upriver.common.slices import members
from upriver.network import Passage
from upriver.population import AddedPools, ObjectiveName, Term

SEA_PLACE = 0


@dataclass(frozen=True)
class Group:
    """Stocks that every barrier and measure treats alike, so that they share a state."""

    objective: ObjectiveName
    linear: bool
    """Whether its value is in proportion to U D."""
    pools: list[tuple[Term | AddedPools, Ints, Ints]]
    """Pools, and where those of each place start and stop among them."""

    def value(self, place: Ints, state: Floats) -> Floats:
        """The value of each place behind its row of U, D and N."""
        total = np.zeros(len(place))
        for part, start, stop in self.pools:
            for batch, owner, pools in members(start[place], stop[place]):
                values = part.value(pools, Passage(*state[batch].T.take(owner, axis=1)))
                total[batch] += np.bincount(owner, values, batch.stop - batch.start)
        return total


@dataclass(frozen=True)
class Choice:
    """A portfolio, as the problem values it."""

    measures: Ints
    total: float
    state: Floats
    """That of each place; 1 where the portfolio does not lead."""


@dataclass(frozen=True)
class Problem:
    """An AND/OR graph: a portfolio takes one option of every link above each place that it meets.

    An option leads to a place, whose pools are valued at its state: for each group, the product
    U, D, N of the factors on the way. Place 0 is the sea, and options lead to later places. Links
    are in the order of their places, and options in that of their links. A link's first option
    takes no measure.
    """

    link_start: Ints
    """Where the links just above each place start."""
    option_start: Ints
    place: Ints
    """Of each option."""
    factor: Floats
    """(options, groups, 3)."""
    paying: csr_array
    """The share of each measure's cost that each option pays. A measure that is on several links,
    such as a dam across two channels, is shared among them, which only raises the bound."""
    measure_site: Ints
    measure_cost: Floats
    measure_energy: Floats
    groups: list[Group]
    covers_all_routes: bool
    """False if some braid is too large for all its routes to be tried."""
    exact_diversions: bool
    """False if a diversion makes the totals too high."""
    exact: bool
    """Whether each portfolio has just one value, its true one, and pays for all its measures."""

    @property
    def places(self) -> int:
        return len(self.link_start) - 1

    @property
    def links(self) -> int:
        return len(self.option_start) - 1

    @cached_property
    def link(self) -> Ints:
        """Of each option."""
        return np.repeat(np.arange(self.links), np.diff(self.option_start))

    @cached_property
    def below(self) -> Ints:
        """The place that each option starts from."""
        return np.repeat(np.arange(self.places), np.diff(self.link_start))[self.link]

    @cached_property
    def is_first(self) -> Bools:
        return marked(self.option_start[:-1], len(self.place))

    @cached_property
    def takes(self) -> csr_array:
        """1 for each measure of each option."""
        return (self.paying > 0).astype(np.float64)

    @cached_property
    def depth(self) -> Ints:
        """The most links between each place and the sea."""
        depth = [0] * self.places
        for below, above in zip(self.below.tolist(), self.place.tolist(), strict=True):
            depth[above] = max(depth[above], depth[below] + 1)
        return np.array(depth)

    @cached_property
    def threshold(self) -> Floats:
        """(places, groups). Nothing at or above a place has value while its U D is at most this."""
        columns = []
        for number, group in enumerate(self.groups):
            own = np.full(self.places, np.inf)
            for part, start, stop in group.pools:
                by_pool = part.threshold()
                for batch, owner, pools in members(start, stop):
                    np.minimum.at(own[batch], owner, by_pool[pools])
            lowest = own.tolist()
            for below, above, both_ways in reversed(self._open_options(number)):
                lowest[below] = min(lowest[below], lowest[above] / both_ways)
            columns.append(lowest)
        return np.maximum(np.array(columns).T, 1e-200)  # so that a state can be divided by

    @cached_property
    def worst_passage(self) -> Floats:
        """(places, groups). The lowest U D with which a place can be met and still have value."""
        columns = []
        for number, least_alive in enumerate(self.threshold.T.tolist()):
            worst = [1.0] * self.places
            for below, above, both_ways in self._open_options(number):
                worst[above] = min(worst[above], max(worst[below] * both_ways, least_alive[above]))
            columns.append(worst)
        return np.array(columns).T

    def _open_options(self, group: int) -> list[tuple[int, int, float]]:
        """The two places and the U D of each option that lets a group through."""
        both_ways = self.factor[:, group, 0] * self.factor[:, group, 1]
        columns = (values[both_ways > 0].tolist() for values in (self.below, self.place, both_ways))
        return list(zip(*columns, strict=True))

    def value(self, place: Ints, state: Floats) -> Floats:
        """The value of each place in its state."""
        values = [group.value(place, state[:, number]) for number, group in enumerate(self.groups)]
        return sum(values[1:], values[0])

    def measures_of(self, options: Ints) -> Ints:
        """The measures among some options, one a site."""
        start = self.takes.indptr
        entries, _ = ranges(start[options], start[options + 1] - start[options])
        measures = np.sort(self.takes.indices[entries].astype(np.int64))
        return measures[np.unique(self.measure_site[measures], return_index=True)[1]]

    def choose(self, measures: Ints, options: Ints) -> Choice:
        """Each link takes as many of `measures` as it can. `options` settle its ties."""
        size = np.diff(self.takes.indptr)
        fits = self.takes @ marked(measures, len(self.measure_site)) == size
        merit = np.where(fits, size + 0.5 * marked(options, len(size)), -1.0)
        state = np.ones((self.places, len(self.groups), 3))
        graph = (self.link_start, self.option_start, self.place, self.factor)
        taken = np.empty(len(self.option_start), np.int64)
        taken = taken[: _follow(*graph, merit, state, np.zeros(self.places, np.int64), taken)]
        met = self.place[taken]
        return Choice(self.measures_of(taken), float(self.value(met, state[met]).sum()), state)


@compiled(by_element=True)
def _follow(
    link_start: Ints,
    option_start: Ints,
    place: Ints,
    factor: Floats,
    merit: Floats,
    state: Floats,
    met: Ints,
    taken: Ints,
) -> int:
    """From the sea up, the option with the most merit of every link that is met. Returns how many.

    link_start to factor: See `Problem`.
    merit: (options).
    state: (places, groups, 3). Comes as 1, and is written for the places that are met.
    met: (places). Comes as 0, and is 1 for those places.
    taken: (links + 1). Written: the options.
    """
    count, met[SEA_PLACE] = 0, 1
    for below in range(len(state)):
        for link in range(link_start[below], link_start[below + met[below]]):
            best = option_start[link]
            for option in range(best + 1, option_start[link + 1]):
                best = option if merit[option] > merit[best] else best
            for group in range(state.shape[1]):
                for k in range(3):
                    state[place[best], group, k] = state[below, group, k] * factor[best, group, k]
            met[place[best]], taken[count] = 1, best
            count += 1
    return count
