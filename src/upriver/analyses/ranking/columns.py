"""Why each barrier ranks where it does: what lies below and above it, and what it holds back."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.grouping import marked
from upriver.common.tree import END
from upriver.network import NO_BARRIER, SEA, Passage, River, Routes
from upriver.planning import (
    Potamodromous,
    measure_gains,
    ranks,
    removal_gains,
    section_above,
    slopes,
    valuation_gains,
)
from upriver.population import FishPools, LinearPools, RiverState, Valuation, habitat_reach

_LISTED_BELOW = 10
_TINY = 1e-300
_MOST_VALUATIONS = 30_000_000


def ranking_columns(
    state: RiverState,
    ids: pd.Series,
    ranked: Bools,
    inland: Potamodromous,
    removals: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """One row a barrier. Only those that are `ranked` get ranks and gains.

    `removals` are rows of the table of measures, of which only the ponds are read.
    """
    draining = None if removals is None else removals[habitat_reach(removals) >= 0]
    draining = draining if draining is not None and len(draining) else None
    river, length_km = state.river, state.river.length_m / 1000
    routes = river.sections.routes(state.barriers)
    below = _below(river, routes, ids)
    by_species = {
        f"gain_{stock.species.name}": _gains(state.only(number), draining)
        for number, stock in enumerate(state.stocks)
        if len(state.stocks) > 1 and state.counts_fish
    }
    gain = np.sum(list(by_species.values()), axis=0) if by_species else _gains(state, draining)
    later = np.sum([gains_below_fixed(part, ranked) for part in state.homing().valuations], axis=0)
    if draining is not None:
        cleared = state.homing().with_barriers(np.flatnonzero(ranked), Passage.of(1.0))
        later[draining["barrier"]] += measure_gains(cleared, draining)
    nothing_to_fix = _sum_below(river, routes, ranked.astype(float)) == 0
    by_length = RiverState.of(river, [], state.barriers, habitat_m2=length_km, objective="habitat")
    opened_km = removal_gains(by_length)
    habitat_above = _sum_above(river, routes, state.habitat_m2, len(ids))
    length_above = _sum_above(river, routes, length_km, len(ids))

    nothing_to_fix[_diverted(routes)] = False  # The dam at its intake may be in the way.
    later = np.where(nothing_to_fix, gain, later)
    columns = {
        "rank": _ranks_among(ranked, gain, np.nan_to_num(later), habitat_above),
        "gain": np.where(ranked, gain, np.nan),
        **{name: np.where(ranked, part, np.nan) for name, part in by_species.items()},
        "gain_below_fixed": np.where(ranked, later, np.nan),
        "bottleneck": _bottlenecks(state.homing(), gain),
        **below,
        "length_above_km": length_above,
        "habitat_above_m2": habitat_above,
        "opened_km": np.where(ranked, opened_km, np.nan),
        "rank_by_km": _ranks_among(ranked, opened_km, length_above),
        "dci_diadromous_gain": removal_gains(state.valued_by("dci")),
        "dci_potamodromous_gain": inland.gains,
    }
    return pd.DataFrame(columns)


def _gains(state: RiverState, draining: pd.DataFrame | None) -> Floats:
    """Of each barrier's removal, with the pond that it drains."""
    gains = removal_gains(state)
    if draining is not None:
        gains[draining["barrier"]] = measure_gains(state, draining)
    return gains


def gains_below_fixed(valuation: Valuation, removable: Bools) -> Floats:
    """Each removable barrier's homing gain once the removable ones on its route are gone.

    It is NaN for a barrier on a channel that no route takes or at a diversion that kills fish in
    several places, and for all if the river is so long and so passable that the work would
    grow with the square of its barriers.
    """
    sections, routes, chances = valuation.river.sections, valuation.routes, valuation.factors
    lasting = np.where(removable[:, None], 1.0, chances)
    in_the_way = lookup((lasting != chances).any(axis=1), routes.barrier, False)
    at_work = routes.steps(chances) / np.maximum(routes.steps(lasting), _TINY)
    at_work[~in_the_way & ~marked(routes.intakes.upper, len(at_work))] = 1.0
    in_the_way[routes.intakes.upper] = True
    gains = np.zeros(len(routes.tree))
    for part in valuation.terms:
        if isinstance(part, LinearPools):
            rise = 1 - lookup(chances[:, 0], routes.barrier, 1.0)
            gains += in_the_way * rise * slopes(routes, part, chances[:, 0], below=lasting[:, 0])
        else:
            gains += _walk_down(part, routes, at_work, routes.product(lasting), in_the_way)
    by_barrier = np.bincount(routes.barrier + 1, gains, len(chances) + 1)[1:].astype(float)
    unused = np.setdiff1d(sections.barrier, np.append(routes.barrier, NO_BARRIER))
    by_barrier[unused] = np.nan
    _charge_plants(by_barrier, gains, routes, chances[:, 1:].min(axis=1) < 1)
    return by_barrier


def _diverted(routes: Routes) -> Ints:
    """The barriers that only fish on their way down a diversion meet."""
    on_no_way_up = np.append(
        routes.barrier[routes.drains & ~routes.connected], routes.intakes.barrier
    )
    return np.setdiff1d(on_no_way_up, np.append(routes.barrier[routes.connected], NO_BARRIER))


def _charge_plants(by_barrier: Floats, gains: Floats, routes: Routes, kills: Bools) -> None:
    """What a fork takes goes to its plant. With losses at several barriers, it cannot be shared."""
    diverted = _diverted(routes)
    by_barrier[diverted] = 0.0
    plants = set(diverted.tolist())
    intakes = np.bincount(routes.intakes.upper)
    for fork, arms in zip(routes.intakes.upper, routes.arms, strict=True):
        met = {arms.at_intake, *routes.barrier[arms.old_channel + arms.diverted].tolist()}
        met.discard(NO_BARRIER)
        killing = [barrier for barrier in met if kills[barrier]]
        if len(killing) == 1 and killing[0] in plants and intakes[fork] == 1:
            by_barrier[killing] += gains[fork]
        elif killing:
            by_barrier[list(met)] = np.nan


def _walk_down(
    part: FishPools, routes: Routes, steps: Floats, lasting: Floats, in_the_way: Bools
) -> Floats:
    """Put the barriers back one by one below each pool, and charge each with what it takes."""
    tree = routes.tree
    nearest = _nearest(routes, in_the_way)
    threshold = part.threshold()
    pools, state, at = np.arange(len(threshold)), lasting[part.section], nearest[part.section]
    value = part.value(pools, Passage(*state.T))
    gains, valued = np.zeros(len(tree)), 0
    while (going := (at != END) & (state[:, 0] * state[:, 1] > threshold[pools])).any():
        pools, at, before = pools[going], at[going], value[going]
        valued += len(pools)
        if valued > _MOST_VALUATIONS:
            return np.full(len(tree), np.nan)
        state = state[going] * steps[at]
        value = part.value(pools, Passage(*state.T))
        np.add.at(gains, at, before - value)
        at = nearest[tree.downstream[at]]
    return gains


def _nearest(routes: Routes, chosen: Bools) -> Ints:
    """The first chosen section on the route of each, itself included, or END; and END for END."""
    own = np.where(chosen, np.arange(len(chosen)) + 1, 0)
    return np.append(routes.tree.sum_below(own, ~chosen).astype(np.int64) - 1, END)


def _bottlenecks(state: RiverState, gain: Floats) -> np.ndarray:
    """The direction whose repair alone gains more; where neither gains, the less passable one."""
    barriers, every = _worst(state), np.arange(len(gain))
    up, down = np.zeros((2, len(gain)))
    for part in state.valuations:
        now = part.barriers
        up += valuation_gains(part, every, Passage.of(1.0, now.smolt, now.kelt))
        down += valuation_gains(part, every, Passage.of(now.up, 1.0, 1.0))
    alike = np.isclose(up, down, rtol=1e-9, atol=0)
    cases = [
        (~alike & (up > down), "upstream"),
        (~alike, "downstream"),
        ((gain > 0) & (barriers.up < 1) & (barriers.smolt < 1), "both"),
        (barriers.up < barriers.smolt, "upstream"),
        (barriers.up > barriers.smolt, "downstream"),
        (barriers.up < 1, "both"),
        (barriers.kelt < 1, "downstream"),
        (gain > 0, "pond"),
    ]
    return np.select([case for case, _ in cases], [word for _, word in cases], "none")


def _worst(state: RiverState) -> Passage:
    """The passabilities of whichever counted species passes each barrier least."""
    if not state.counts_fish:
        return state.barriers
    chances = [
        [own.up, own.smolt, own.smolt if stock.species.is_eel else own.kelt]
        for stock, own in zip(state.stocks, state.passages, strict=True)
    ]
    return Passage(*np.min(chances, axis=0))


def _ranks_among(ranked: Bools, *values: Floats) -> pd.arrays.IntegerArray:
    rank = np.zeros(len(ranked), dtype=np.int64)
    rank[ranked] = ranks(*(value[ranked] for value in values))
    return pd.arrays.IntegerArray(rank, ~ranked)


def _sum_above(river: River, routes: Routes, values: Floats, barriers: int) -> Floats:
    """A plant on a diversion has the water above its intakes."""
    above = routes.tree.sum_above(river.sum_by_section(values * ~river.closed))
    sums = np.bincount(routes.barrier + 1, above, barriers + 1)[1:].astype(float)
    plants = set(_diverted(routes).tolist())
    for fork, arms in zip(routes.intakes.upper, routes.arms, strict=True):
        sums[list(plants & {arms.at_intake, *routes.barrier[arms.diverted].tolist()})] += above[
            fork
        ]
    return sums


def _section_below(river: River, routes: Routes, barriers: int) -> Ints:
    """The section at the foot of each barrier, or the SEA."""
    edges, sections = river.edges, river.sections
    below = np.full(barriers + 1, SEA)
    below[edges.barrier] = river.section[edges.upper[edges.barrier_edge]]
    below[sections.barrier] = sections.lower
    above = section_above(routes, barriers)
    return np.where(above >= 0, routes.tree.downstream[above], below[:-1])


def _sum_below(river: River, routes: Routes, values: Floats) -> Floats:
    """The sum of one value a barrier over those between each barrier and the sea."""
    sums = routes.tree.sum_below(lookup(values, routes.barrier, 0.0))
    return lookup(sums, _section_below(river, routes, len(values)), 0.0)


def _below(river: River, routes: Routes, ids: pd.Series) -> dict[str, pd.Series]:
    count = _sum_below(river, routes, np.ones(len(ids))).astype(np.int64)
    names = np.array([*ids, None], dtype=object)
    barrier = np.append(routes.barrier, NO_BARRIER)
    barred = _nearest(routes, routes.barrier != NO_BARRIER)
    at = barred[_section_below(river, routes, len(ids))]
    nearest = names[barrier[at]]
    listed = nearest.copy()
    for step in range(1, _LISTED_BELOW):
        more = count > step
        at[more] = barred[routes.tree.downstream[at[more]]]
        listed[more] += "; " + names[barrier[at[more]]]
    listed[count > _LISTED_BELOW] += "; ..."
    return {
        "next_barrier_below": pd.Series(nearest, dtype="string"),
        "barriers_below": pd.Series(count),
        "barriers_below_ids": pd.Series(listed, dtype="string"),
    }
