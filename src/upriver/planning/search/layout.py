"""Lays a river and its measures out as a problem."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints
from upriver.common.tree import END
from upriver.planning.braids import find_braids
from upriver.planning.search.braid_options import add_braids
from upriver.planning.search.draft import LEAVE, Draft, Links
from upriver.planning.search.problem import Group, Problem
from upriver.population import RiverState, Valuation, habitat_reach


def lay_out(state: RiverState, measures: pd.DataFrame) -> Problem:
    """`state` is additive. `measures` are sorted by site, and have a `price`."""
    draft = Draft(state, state.valuations_after(measures), measures)
    braids = find_braids(state.river.sections, draft.routes)
    plain = draft.routes.connected.copy()
    for braid in braids:
        plain[braid.members[braid.members != braid.foot]] = False
    _add_plain_links(draft, plain)
    add_braids(draft, braids)
    _add_habitat_links(draft)
    draft.exact &= not _adds_twice_where_stocked(draft)
    return _in_order(draft)


def _add_plain_links(draft: Draft, plain: Bools) -> None:
    """The link at the foot of each of these sections, with the measures of its barrier."""
    routes, section = draft.routes, np.flatnonzero(plain)
    barrier, below = routes.barrier[section], routes.tree.downstream[section]
    measure, link = draft.measures_at(barrier)
    place = section[link]
    # An option that frees a pond leads through it.
    frees = np.flatnonzero(np.append(draft.added_section, -1)[measure] == place)
    pond = draft.added_place[measure[frees]]
    draft.join(pond, place[frees])
    draft.order[pond] = draft.order[place[frees]] - 0.1
    draft.unplaced[measure[frees]], place[frees] = False, pond
    factor = draft.factors(barrier[link], measure)
    below = np.where(below == END, draft.sea, below)
    draft.links.append(Links(below, link, place, factor, measure[:, None]))


def _add_habitat_links(draft: Draft) -> None:
    """A link for each reach to restore, and for each pond that is not right above its dam."""
    measure = np.flatnonzero(draft.unplaced)
    ends = np.column_stack([draft.sites[measure], draft.added_section[measure]])
    ends, link = np.unique(ends, axis=0, return_inverse=True)
    link = np.append(np.arange(len(ends)), link)
    order = np.argsort(link, kind="stable")
    link, measure = link[order], np.append(np.full(len(ends), LEAVE), measure)[order]
    place = np.append(draft.added_place, draft.empty)[measure]
    draft.links.append(Links(ends[:, 1], link, place, draft.no_change(len(link)), measure[:, None]))
    draft.exact &= bool((ends[:, 0] >= len(draft.state.barriers)).all())


def _adds_twice_where_stocked(draft: Draft) -> bool:
    """Each addition is valued alone, which overrates two in one stocked reach."""
    state, adding = draft.state, draft.measures.iloc[draft.adding]
    pairs = np.unique([state.places.of_reach[habitat_reach(adding)], adding["site"]], axis=1)
    places, sites = np.unique(pairs[0].astype(np.int64), return_counts=True)
    return any(stock.stocked[places[sites > 1]].any() for stock in state.stocks)


def _in_order(draft: Draft) -> Problem:
    drafted = np.argsort(draft.order, kind="stable")
    number = np.argsort(drafted)
    first_link = np.cumsum([0, *(len(some.below) for some in draft.links)])
    below = number[np.concatenate([some.below for some in draft.links])]
    links = np.argsort(below, kind="stable")
    of_option = [some.link + first for some, first in zip(draft.links, first_link, strict=False)]
    link = np.argsort(links)[np.concatenate(of_option)]
    options = np.argsort(link, kind="stable")
    return Problem(
        link_start=np.searchsorted(below[links], np.arange(len(number) + 1)),
        option_start=np.searchsorted(link[options], np.arange(len(links) + 1)),
        place=number[np.concatenate([some.place for some in draft.links])[options]],
        factor=np.concatenate([some.factor for some in draft.links])[options],
        paying=draft.paying()[options],
        measure_site=draft.sites,
        measure_cost=draft.cost,
        measure_energy=draft.energy,
        groups=[_group(draft, valuation, drafted) for valuation, _ in draft.groups],
        covers_all_routes=draft.covers_all_routes,
        exact_diversions=draft.exact_diversions,
        exact=draft.exact,
    )


def _group(draft: Draft, valuation: Valuation, drafted: Ints) -> Group:
    """`drafted` is each place's number in the draft."""
    added = []
    if len(draft.adding):
        added = draft.state.added_terms(valuation, draft.measures.iloc[draft.adding])
    pools = [
        (part, *(np.searchsorted(part.section + first, drafted + end) for end in (0, 1)))
        for first, parts in ((0, valuation.terms), (len(draft.routes.tree), added))
        for part in parts
    ]
    return Group(valuation.objective, valuation.terms[0].linear, pools)  # type: ignore[arg-type]
