"""What one change does to a stock that strays: the full model, solved for each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from upriver.common.arrays import Floats, Ints, lookup
from upriver.common.grouping import components
from upriver.common.parallel import Task, map_tasks
from upriver.common.progress import tracked
from upriver.network import Passage, River
from upriver.population.kernel import Kernel, Paths
from upriver.population.life_histories import life_history_of
from upriver.population.stock import Stock
from upriver.population.straying import kernel_for
from upriver.population.straying_windows import Change, Windows, spans

_PLACES_A_TASK = 30_000
_FEW_TASKS = 20
_NOISE = 1e-11
_LARGE_REACHES, _MANY_CHANGES = 5_000, 100
"""A basin with more than both is solved in windows."""
_EXACT_GAINS = 20
_WINDOWS_A_TASK = 25


@dataclass(frozen=True)
class _Trial:
    """Changes to make. Each has a barrier, a reach that gains capacity, or both; -1 is none."""

    barrier: Ints
    after: Passage
    reach: Ints
    capacity: Floats
    basin: Ints

    def take(self, rows: Ints) -> "_Trial":
        columns = self.reach[rows], self.capacity[rows], self.basin[rows]
        return _Trial(self.barrier[rows], self.after.take(rows), *columns)

    def barriers(self, today: Passage) -> Passage:
        new = self.after.take(self.barrier >= 0)
        return today.changed(self.barrier[self.barrier >= 0], new.up, new.smolt, new.kelt)


@dataclass(frozen=True)
class _Group:
    """Some whole basins. They do not affect each other, so one solve tries a change in each."""

    river: River
    barriers: Passage
    stock: Stock
    section: Ints
    basin: Ints
    kernel: Kernel
    place: Ints
    """That of each reach of the river that is in the group."""

    @cached_property
    def today(self) -> tuple[Floats, Floats]:
        """The routes and the totals before any change."""
        routes = self.routes([self.barriers])
        return routes, self.totals(routes, self.stock)

    @cached_property
    def windows(self) -> Windows | None:
        return Windows.of(self.stock, Passage(*self.today[0][:, 0]), self.kernel)

    def routes(self, cases: list[Passage]) -> Floats:
        """U, D and N by case and place; all zero where no fish comes or goes."""
        routes = np.ascontiguousarray(self._products(cases)[self.section].transpose(1, 2, 0))
        return routes * ((routes[0] > 0) | (self.stock.stocked > 0))

    def totals(self, routes: Floats, stock: Stock) -> Floats:
        """Smolts and females, by case and basin."""
        fish = life_history_of(stock).straying(Passage(*routes), self.kernel)
        counts = (fish.smolts, fish.females)
        return np.array([[np.bincount(self.basin, case) for case in part] for part in counts])

    def change(self, one: _Trial) -> Change:
        """Found section by section, so that the work does not grow with the reaches."""
        products = self._products([one.barriers(self.barriers)])[..., 0]
        order, starts = self._by_section
        places = order[
            spans(starts, np.flatnonzero((products != self._products_today).any(axis=1)))
        ]
        grown = self.place[one.reach[one.reach >= 0]]
        places = np.append(grown, places[places != grown[0]]) if len(grown) else places
        up_today = self._products_today[self.section[places], 0]
        up = products[self.section[places], 0]
        used = (up > 0) | (up_today > 0) | (self.stock.stocked[places] > 0)
        stock = self.stock.take(places)
        stock.capacity[: len(grown)] += one.capacity[: len(grown)]
        routes = products[self.section[places[used]]].T
        return Change(places[used], stock.take(used), Passage(*routes))

    def _products(self, cases: list[Passage]) -> Floats:
        """By section, stage and case."""
        sections = self.river.sections
        chances = np.array([[case.up, case.smolt, case.kelt] for case in cases]).T
        if sections.fixed_routes is not None:
            return sections.fixed_routes.product(chances)
        each = [sections.routes(case).product(chances[..., k]) for k, case in enumerate(cases)]
        return np.stack(each, axis=-1)

    @cached_property
    def _products_today(self) -> Floats:
        return self._products([self.barriers])[..., 0]

    @cached_property
    def _by_section(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.section, kind="stable")
        return order, np.searchsorted(self.section[order], np.arange(self.river.sections.count + 1))


def changes(
    stock: Stock,
    river: River,
    barriers: Passage,
    candidates: Ints,
    after: Passage,
    added: tuple[Ints, Floats] | None = None,
) -> tuple[Floats, Floats]:
    """The change in all smolts and all females if barrier `candidates[k]` alone takes `after[k]`.

    `added` has a reach for each, and the capacity that it gains too. A barrier or reach of -1 is
    none. The time taken is that of each basin's candidates times its places: its sections, or
    with `straying_km` its reaches, or those of a window if they are many.
    """
    change = np.zeros((2, len(candidates)))
    reach, capacity = added or (np.full(len(candidates), -1), np.zeros(len(candidates)))
    joined, basin = _basins_of(river, len(barriers), candidates, reach)
    crowd = np.bincount(basin + 1)[basin + 1]
    windowed = (crowd > _MANY_CHANGES) & (lookup(np.bincount(joined), basin, 0) > _LARGE_REACHES)
    # Basins with about as many candidates as each other are solved together.
    kind = np.log2(crowd).astype(np.int64)
    kind = np.where(windowed & _may_use_windows(stock), -1 - basin, kind)
    for one in np.unique(kind[basin >= 0]):
        members = np.flatnonzero((kind == one) & (basin >= 0))
        basins, number = np.unique(basin[members], return_inverse=True)
        group = _group(stock, river, barriers, joined, basins)
        columns = candidates[members], after.take(members), reach[members], capacity[members]
        trials = _Trial(*columns, number)
        quick = one < 0 and group.windows is not None
        change[:, members] = _in_windows(group, trials) if quick else _in_full(group, trials)
    return change[0], change[1]


def gains_are_approximate(stock: Stock, river: River, barriers: int) -> bool:
    """Whether a ranking of all the barriers may solve some of them in windows."""
    if not stock.species.straying or not _may_use_windows(stock):
        return False
    joined, of_barrier = joined_basins(river, barriers)
    reaches = np.bincount(joined)
    crowd = np.bincount(of_barrier[of_barrier >= 0], minlength=len(reaches))
    return bool(((reaches > _LARGE_REACHES) & (crowd > _MANY_CHANGES)).any())


def _may_use_windows(stock: Stock) -> bool:
    return stock.species.straying_km is not None and not stock.species.exact_straying


def _basins_of(river: River, barriers: int, candidates: Ints, reach: Ints) -> tuple[Ints, Ints]:
    """The basin of each reach and each change, where basins that share a change count as one."""
    joined, of_barrier = joined_basins(river, barriers)
    first, second = lookup(of_barrier, candidates, -1), lookup(joined, reach, -1)
    both = (first >= 0) & (second >= 0)
    basin = np.maximum(first, second)
    if (first == second)[both].all():
        return joined, basin
    merged = components(basin.max(initial=joined.max()) + 1, first[both], second[both])
    return merged[joined], lookup(merged, basin, -1)


def joined_basins(river: River, barriers: int) -> tuple[Ints, Ints]:
    """The basin of each reach and each barrier, where basins that share a barrier count as one.

    A barrier that fish go round has -1.
    """
    edges, nodes = river.edges, barriers + river.basin.max() + 1
    spanned = barriers + river.basin[edges.upper[edges.barrier_edge]]
    joined = components(nodes, edges.barrier, spanned)
    on_a_route = np.isin(np.arange(barriers), river.sections.barrier)
    return joined[barriers + river.basin], np.where(on_a_route, joined[:barriers], -1)


def _group(stock: Stock, river: River, barriers: Passage, joined: Ints, chosen: Ints) -> _Group:
    reaches = np.flatnonzero(np.isin(joined, chosen))
    stock, place = stock.take(reaches), np.full(len(river), -1)
    place[reaches] = np.arange(len(reaches))
    if stock.species.straying_km is None:
        # A barrier across two mouths puts two basins in one section.
        stretch = river.basin[reaches] * river.sections.count + river.section[reaches]
        stock, _, pool = stock.pooled(stretch)
        place[reaches] = pool
        reaches = reaches[np.unique(pool, return_index=True)[1]]
        paths = Paths.within(river.basin[reaches])
    else:
        paths = Paths.along(river, reaches)
    basin = np.searchsorted(chosen, joined[reaches])
    kernel = kernel_for(stock, paths)
    return _Group(river, barriers, stock, river.section[reaches], basin, kernel, place)


def _rounds(basin: Ints) -> list[Ints]:
    """The first candidate of every basin, then the second of every basin, and so on."""
    order = np.argsort(basin, kind="stable")
    turn = np.arange(len(basin)) - np.searchsorted(basin[order], basin[order])
    return np.split(order[np.argsort(turn, kind="stable")], np.cumsum(np.bincount(turn))[:-1])


def _in_windows(group: _Group, trials: _Trial) -> Floats:
    """The largest gains, which a report names, are solved in full."""
    rows = np.arange(len(trials.basin))
    blocks = np.split(rows, range(_WINDOWS_A_TASK, len(rows), _WINDOWS_A_TASK))
    change = _shared_out(_try_in_windows, group, [trials.take(block) for block in blocks])
    largest = np.unique(np.argsort(-change, axis=1, kind="stable")[:, :_EXACT_GAINS])
    change[:, largest] = _in_full(group, trials.take(largest))
    return change


def _in_full(group: _Group, trials: _Trial) -> Floats:
    rounds = _rounds(trials.basin)
    size = max(len(group.section), len(group.barriers), group.river.sections.count)
    step, each = max(_PLACES_A_TASK // size, 1), [trials.take(rows) for rows in rounds]
    tasks = [each[start : start + step] for start in range(0, len(each), step)]
    return _shared_out(_try, group, tasks)[:, np.argsort(np.concatenate(rounds))]


def _shared_out(
    function: Callable[[_Group, Task], Floats], group: _Group, tasks: list[Task]
) -> Floats:
    found = map_tasks(function, group, tasks)
    if len(tasks) > _FEW_TASKS:
        slow = "straying" if group.kernel.scale_km is None else "straying_km"
        cure = f"stop it and leave out species.{slow}"
        if slow == "straying_km" and group.stock.species.exact_straying:
            cure = "stop it and set species.exact_straying=false"
        found = tracked(found, "Trying each barrier with straying", len(tasks), cure=cure)
    return np.concatenate(list(found), axis=1)


def _try_in_windows(group: _Group, trials: _Trial) -> Floats:
    assert group.windows is not None
    change = np.zeros((2, len(trials.basin)))
    for row in np.arange(len(trials.basin))[:, None]:
        one = trials.take(row)
        if len((changed := group.change(one)).places):
            gain = group.windows.gain(changed)
            change[:, row] = _try(group, [one]) if gain is None else gain[:, None]
    change[np.abs(change) <= _NOISE * group.today[1][:, 0]] = 0.0
    return change


def _try(group: _Group, trials: list[_Trial]) -> Floats:
    """No two changes of a trial are in the same basin."""
    routes_today, today = group.today
    routes = group.routes([trial.barriers(group.barriers) for trial in trials])
    added = np.zeros(routes.shape[1:])
    for case, trial in zip(added, trials, strict=True):
        case[group.place[trial.reach[trial.reach >= 0]]] = trial.capacity[trial.reach >= 0]
    differs = (routes != routes_today).any(axis=(0, 2)) | added.any(axis=1)
    change = np.zeros((2, len(trials), today.shape[-1]))
    if differs.any():
        stock = replace(group.stock, capacity=group.stock.capacity + added[differs])
        change[:, differs] = group.totals(routes[:, differs], stock) - today
    change[np.abs(change) <= _NOISE * today] = 0.0
    return np.concatenate([change[:, k, trial.basin] for k, trial in enumerate(trials)], axis=1)
