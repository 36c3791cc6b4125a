"""Braids in a problem. Each is one link, so their work adds up and does not multiply.

A small braid has an option for every set of its measures, in which each species takes its own best
route. That is exact. A large one has an option for every set of routes, above which its barriers
are links as anywhere else. Fish may then take any route, so the bound holds but may stay too high.

The bound by routes holds if all species pass the braid alike. With too many routes as well, a few
likely ones are tried, and the gap is that of this simpler model.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from upriver.common.arrays import Floats, Ints, lookup
from upriver.common.grouping import marked
from upriver.common.tree import END
from upriver.network import NO_BARRIER, SEA, Passage, Routes, Sections
from upriver.planning.braids import Braid
from upriver.planning.search.diversions import InSeries
from upriver.planning.search.draft import LEAVE, Draft, Links
from upriver.population import barrier_factors

_MOST_SETS = 4096
"""Of measures, in one braid."""
_MOST_SET_SECTIONS = 150_000
"""Sets times sections, over all the braids that have more than `_FEW_SETS`."""
_FEW_SETS = 32
_MOST_ROUTINGS = 64
_MOST_ROUTED_SECTIONS = 20_000


def add_braids(draft: Draft, braids: list[Braid]) -> None:
    braids = [one for one in braids if one.foot == SEA or draft.routes.connected[one.foot]]
    sets = [math.prod(np.bincount(draft.measures_at(one.barriers)[1]).tolist()) for one in braids]
    room = _MOST_SET_SECTIONS
    for count, braid in sorted(zip(sets, braids, strict=True), key=lambda pair: pair[0]):
        room -= count * len(braid.members) * (_FEW_SETS < count <= _MOST_SETS)
        if count <= _FEW_SETS or (count <= _MOST_SETS and room >= 0):
            _add_sets(draft, braid)
        else:
            _add_routings(draft, braid)


def _foot(draft: Draft, braid: Braid) -> int:
    return draft.sea if braid.foot == SEA else braid.foot


def _add_sets(draft: Draft, braid: Braid) -> None:
    """Each option leads to a place of its own, and from there to each section and freed pond."""
    sets = _every_set(draft, braid)
    factor = _factors_after(draft, braid, sets)
    pond_section = np.append(draft.added_section, -1)[sets]
    frees = np.isin(pond_section, braid.members)
    draft.unplaced[sets[frees]] = False
    above = np.flatnonzero(braid.members != braid.foot)

    effects = np.hstack([factor[:, above].reshape(len(sets), -1), np.where(frees, sets, LEAVE)])
    kept = _cheapest_of_each(draft, sets, effects)
    sets, factor, frees, pond_section = sets[kept], factor[kept], frees[kept], pond_section[kept]
    foot, count = _foot(draft, braid), len(sets)
    places = draft.new_places(foot, np.ones(count))
    link = np.zeros(count, dtype=np.int64)
    draft.links.append(Links(np.array([foot]), link, places, draft.no_change(count), sets))

    option, column = np.nonzero(factor[:, above][..., 0].any(axis=2))
    draft.join(places[option], braid.members[above[column]], factor[option, above[column]])
    option, member = np.nonzero(frees)[0], np.searchsorted(braid.members, pond_section[frees])
    draft.join(places[option], draft.added_place[sets[frees]], factor[option, member])


def _every_set(draft: Draft, braid: Braid) -> Ints:
    """A row for each set, with a measure or LEAVE for each of the braid's barriers."""
    measure, owner = draft.measures_at(braid.barriers)
    choices = [measure[owner == barrier].tolist() for barrier in range(len(braid.barriers))]
    return np.array(list(itertools.product(*choices)), dtype=np.int64)


def _factors_after(draft: Draft, braid: Braid, sets: Ints) -> Floats:
    """(sets, members, groups, 3), from the foot. All sets are routed at once, as copies."""
    local, count, barriers = braid.sections, len(sets), len(braid.barriers)
    copy, link = np.divmod(np.arange(count * len(local.upper)), len(local.upper))
    links = local.take(link)
    copies = replace(
        links,
        count=count * local.count,
        upper=links.upper + copy * local.count,
        lower=np.where(links.lower == SEA, SEA, links.lower + copy * local.count),
        barrier=np.where(links.barrier == NO_BARRIER, NO_BARRIER, links.barrier + copy * barriers),
    )
    products = [
        copies.routes(passage).product(barrier_factors(draft.state.objective, passage))
        for passage in draft.passages(np.tile(braid.barriers, count), sets.ravel())
    ]
    return np.stack(products, axis=1).reshape(count, local.count, len(products), 3)


def _cheapest_of_each(draft: Draft, sets: Ints, effects: Floats) -> Ints:
    """The sets that no other with the same effects beats in cost and energy, cheapest first."""
    cost, energy = (np.append(each, 0.0)[sets].sum(axis=1) for each in (draft.cost, draft.energy))
    least_energy: dict[bytes, float] = {}
    kept = []
    for row in np.lexsort(((sets != LEAVE).sum(axis=1), energy, cost)).tolist():
        if energy[row] < least_energy.get(key := effects[row].tobytes(), np.inf):
            least_energy[key] = energy[row]
            kept.append(row)
    return np.array(kept)


def _add_routings(draft: Draft, braid: Braid) -> None:
    """Each option leads to a copy of the braid as a tree, and each copied section to the real."""
    measure, owner = draft.measures_at(braid.barriers)
    passages = draft.passages(braid.barriers[owner], measure)
    routings = _every_routing(braid.sections)
    alike = all(passages[0].equals(other) for other in passages)
    draft.covers_all_routes &= routings is not None and (alike or len(routings) == 1)
    routings = routings or _likely_routings(draft, braid, measure, owner)
    draft.exact = False

    worst = np.ones(len(braid.barriers))
    np.minimum.at(worst, owner, draft.factors(braid.barriers[owner], measure)[:, :, 1:].min((1, 2)))
    bases = np.array([_add_copy(draft, braid, routes, worst) for routes in routings])
    foot, count = np.array([_foot(draft, braid)]), len(bases)
    link, nothing = np.zeros(count, dtype=np.int64), np.full((count, 1), LEAVE)
    draft.links.append(Links(foot, link, bases, draft.no_change(count), nothing))


def _add_copy(draft: Draft, braid: Braid, routes: Routes, worst: Floats) -> int:
    """Returns the place at the copy's foot."""
    series = InSeries.of(routes, worst)
    draft.exact_diversions &= series.exact
    # The last place stands for END.
    places = draft.new_places(_foot(draft, braid), np.append(routes.tree.position + 2.0, 1.0))
    section = np.flatnonzero(routes.connected)
    real = section[braid.members[section] != braid.foot]
    draft.join(places[real], braid.members[real])

    barrier = lookup(braid.barriers, series.barrier[section], NO_BARRIER)
    measure, link = draft.measures_at(barrier)
    factor = draft.factors(barrier[link], measure)
    for group in range(factor.shape[1]):
        factor[:, group] = series.weighed(factor[:, group], section[link], routes)
    share = 1 / np.bincount(barrier + 1)[barrier[link] + 1]
    below, above = places[routes.tree.downstream[section]], places[section[link]]
    draft.links.append(Links(below, link, above, factor, measure[:, None], share))
    return int(places[END])


def _every_routing(sections: Sections) -> list[Routes] | None:
    """Each way of giving every section one route, or None if there are too many."""
    links, upper = sections.ways, sections.upper[sections.ways]
    exits = np.bincount(upper, minlength=sections.count)
    forks = np.flatnonzero(exits > 1)
    most = max(min(_MOST_ROUTINGS, _MOST_ROUTED_SECTIONS / sections.count), 1)
    if len(forks) > most or math.prod(exits[forks].tolist()) > most:
        return None
    only = np.append(links[exits[upper] == 1], np.flatnonzero(sections.share))
    routings = (
        sections.take(np.append(only, taken).astype(np.int64)).fixed_routes
        for taken in itertools.product(*(links[upper == fork] for fork in forks))
    )
    return [routes for routes in routings if routes]


def _likely_routings(draft: Draft, braid: Braid, measure: Ints, owner: Ints) -> list[Routes]:
    """Each group's routes today, and with the cheapest quarter, half and all barriers removed."""
    cost = np.full(len(braid.barriers), np.inf)
    np.minimum.at(cost, owner, lookup(draft.cost, measure, np.inf))
    by_cost = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    passages = []
    for today in draft.passages(braid.barriers, np.full(len(cost), LEAVE)):
        passages += [today.changed(by_cost[: len(by_cost) * k // 4]) for k in (0, 1, 2, 4)]
    # And the way that is cheapest to clear.
    cleared = np.exp(-cost / (cost[by_cost].sum() or 1.0))
    passages.append(Passage.of(np.where(marked(by_cost, len(cost)), cleared, passages[0].up)))
    found = [braid.sections.routes(passage) for passage in passages]
    return list({(r.tree.downstream.tobytes(), r.barrier.tobytes()): r for r in found}.values())
