"""What each barrier's removal, or any other single change, adds to the objective."""

import numpy as np

from upriver.common.arrays import Floats, Ints, lookup
from upriver.common.slices import members
from upriver.network import NO_BARRIER, SEA, Passage, Routes
from upriver.planning.braids import Braid, find_braids
from upriver.population import (
    LinearPools,
    RiverState,
    Term,
    Valuation,
    barrier_factors,
)

_MANY_PAIRS = 1_000_000
_CUT_OFF = 1e9  # as a count of closed barriers

_RANK_BITS = 32  # gains that agree to about ten digits tie


def removal_gains(state: RiverState) -> Floats:
    """The gain from removing each barrier alone. Each equals a re-solve with the full model."""
    count = len(state.barriers)
    return change_gains(state, np.arange(count), Passage.of(np.ones(count)))


def change_gains(state: RiverState, changed: Ints, after: Passage) -> Floats:
    """The gain from giving barrier `changed[k]` alone the passabilities `after[k]`, for each k."""
    gains = state.gains_outside_valuations(changed, [after] * len(state.stocks))
    return sum((valuation_gains(part, changed, after) for part in state.valuations), gains)


def valuation_gains(valuation: Valuation, changed: Ints, after: Passage) -> Floats:
    """The same for one valuation, in a few sweeps of the tree and without solving again."""
    routes, factors = valuation.routes, valuation.factors
    new = barrier_factors(valuation.objective, after)
    braids = find_braids(valuation.river.sections, routes)

    section = section_above(routes, len(factors))
    for braid in braids:
        section[braid.barriers] = -1
    plain = np.flatnonzero((section[changed] >= 0) & (new != factors[changed]).any(axis=1))
    barrier = changed[plain]
    gains = np.zeros(len(changed))
    logs = _logs(factors)
    along = _along(routes, logs)
    shift = _logs(new[plain]) - logs[barrier]
    for term in valuation.terms:
        if isinstance(term, LinearPools):
            rise = new[plain, 0] - factors[barrier, 0]
            slope = slopes(routes, term, factors[:, 0], below=factors[:, 0])
            gains[plain] += rise * slope[section[barrier]]
        else:
            gains[plain] += _subtree_gains(term, routes, along, section[barrier], shift)
    if braids:
        gains += _Rerouting(valuation, along).gains(braids, changed, after)
    return gains


def routes_after(valuation: Valuation, changed: Ints, after: Passage, section: Ints) -> Passage:
    """U, D and N of `section[k]` if barrier `changed[k]` alone takes `after[k]`; -1 is none."""
    routes, factors, sections = valuation.routes, valuation.factors, valuation.river.sections
    tree, logs = routes.tree, _logs(factors)
    along = _along(routes, logs)[section]
    some = np.flatnonzero(changed >= 0)
    if not len(some):
        return _from_logs(along)
    top = section_above(routes, len(factors))[changed[some]]
    steps_up = tree.position[section[some]] - tree.position[top]
    passing = some[(top >= 0) & (steps_up >= 0) & (steps_up < tree.size[top])]
    new = barrier_factors(valuation.objective, after.take(passing))
    along[passing] += _logs(new) - logs[changed[passing]]
    braided = [barrier for braid in find_braids(sections, routes) for barrier in braid.barriers]
    for k in np.flatnonzero(np.isin(changed, braided)):
        altered = valuation.barriers.changed(changed[k], after.up[k], after.smolt[k], after.kelt[k])
        new = barrier_factors(valuation.objective, altered)
        along[k] = _along(sections.routes(altered), _logs(new))[section[k]]
    return _from_logs(along)


def ranks(gains: Floats, *tie_breakers: Floats) -> Ints:
    """1 for the largest gain. Ties go to the largest of each tie breaker, then to the first.

    >>> ranks(np.array([0.0, 0.3, 0.0, 0.1 + 0.2]), np.array([1.0, 1.0, 2.0, 1.0])).tolist()
    [4, 1, 3, 2]
    """
    fraction, exponent = np.frexp(np.stack([gains, *tie_breakers])[::-1])
    order = np.lexsort(-np.ldexp(np.rint(np.ldexp(fraction, _RANK_BITS)), exponent))
    rank = np.empty(len(order), dtype=np.int64)
    rank[order] = np.arange(1, len(order) + 1)
    return rank


def section_above(routes: Routes, barriers: int) -> Ints:
    """A section whose route to the sea starts over each barrier, or -1."""
    section = np.full(barriers, -1)
    crossing = np.flatnonzero((routes.barrier != NO_BARRIER) & routes.connected)
    section[routes.barrier[crossing]] = crossing
    return section


def slopes(routes: Routes, part: LinearPools, chances: Floats, *, below: Floats) -> Floats:
    """What a linear objective gains for each unit of passability at each section's lower end.

    The barriers have `chances` above that point, and `below` between it and the sea.
    """
    amount = np.bincount(part.section, part.amount, len(routes.tree)) * routes.connected
    above = routes.tree.sum_above(amount, lookup(chances, routes.barrier, 1.0))
    reached = lookup(routes.product(below), routes.tree.downstream, 1.0)
    return above * reached * routes.connected


def _logs(chances: Floats) -> Floats:
    """Three logarithms and three counts of zeros a row, so that any factor can be taken out."""
    closed = chances == 0
    return np.hstack([np.log(chances + closed), closed])


def _from_logs(logs: Floats) -> Passage:
    return Passage(*(np.exp(np.minimum(logs[:, k], 0)) * (logs[:, k + 3] == 0) for k in range(3)))


def _along(routes: Routes, logs: Floats) -> Floats:
    sums = routes.tree.sum_below(np.vstack([logs, np.zeros(6)])[routes.barrier])
    if len(routes.intakes):
        sums[:, 1:3], sums[:, 4:] = routes.descent(logs[:, 1:3], logs[:, 4:])
    sums[~routes.connected, 3:] = _CUT_OFF
    return sums


def _subtree_gains(part: Term, routes: Routes, along: Floats, top: Ints, shift: Floats) -> Floats:
    """The gain from shifting the logarithms of every route at or above each section of `top`."""
    tree = routes.tree
    # Only pools that one change could bring to life are valued, which keeps long rivers cheap.
    best_case = along[part.section, :2].sum(axis=1) + shift[:, :2].sum(axis=1).max(initial=0)
    hopeful = (along[part.section, 3:5] <= 1).all(axis=1)
    pools = np.flatnonzero(hopeful & (np.exp(np.minimum(best_case, 0)) > part.threshold()))
    pools = pools[np.argsort(tree.position[part.section[pools]], kind="stable")]
    position, logs = tree.position[part.section[pools]], along[part.section[pools]]
    start = np.searchsorted(position, tree.position[top])
    stop = np.searchsorted(position, tree.position[top] + tree.size[top])
    now = part.value(pools, _from_logs(logs))

    gains = np.zeros(len(top))
    if (stop - start).sum() > _MANY_PAIRS:
        # Changes that are alike share one pass over the pools.
        shifts, kind = np.unique(shift, axis=0, return_inverse=True)
        kind = kind.ravel()  # NumPy 2.0.0 gives a column
        for common in np.flatnonzero(np.bincount(kind, stop - start) > 10 * len(tree)):
            rise = part.value(pools, _from_logs(logs + shifts[common])) - now
            alike = kind == common
            sums = tree.sum_above(np.bincount(part.section[pools], rise, len(tree)))
            gains[alike], stop[alike] = sums[top[alike]], start[alike]
    for batch, change, pool in members(start, stop):
        moved = logs.take(pool, axis=0) + shift[batch].take(change, axis=0)
        rise = part.value(pools[pool], _from_logs(moved)) - now[pool]
        gains[batch] += np.bincount(change, rise, batch.stop - batch.start)
    return gains


class _Rerouting:
    """Gains inside braids: each change routes its braid anew and revalues the water above."""

    def __init__(self, valuation: Valuation, along: Floats):
        self.objective, self.barriers = valuation.objective, valuation.barriers
        self.tree, self.along = valuation.routes.tree, along
        self.terms = []
        self.least = np.inf
        for part in valuation.terms:
            pools = np.argsort(self.tree.position[part.section], kind="stable")
            self.terms.append((part, pools, self.tree.position[part.section[pools]]))
            self.least = min(self.least, part.threshold().min(initial=np.inf))

    def gains(self, braids: list[Braid], changed: Ints, after: Passage) -> Floats:
        home = np.full(len(self.barriers), -1)
        for number, braid in enumerate(braids):
            home[braid.barriers] = number
        order = np.argsort(home[changed], kind="stable")
        starts = np.searchsorted(home[changed][order], np.arange(len(braids) + 1))
        now = _from_logs(self.along)
        gains = np.zeros(len(changed))
        for number, braid in enumerate(braids):
            here = order[starts[number] : starts[number + 1]]
            if braid.foot == SEA or now.up[braid.foot] * now.smolt[braid.foot] > self.least:
                gains[here] = self._braid_gains(braid, changed[here], after.take(here))
        return gains

    def _braid_gains(self, braid: Braid, changed: Ints, after: Passage) -> Floats:
        local = self.barriers.take(braid.barriers)
        before = self._logs_within(braid, local)
        anchor, first = self._anchors(braid)
        above = []
        for part, pools, position in self.terms:
            span = slice(*np.searchsorted(position, [first, first + len(anchor)]))
            through = anchor[position[span] - first]
            chosen = pools[span][through >= 0]
            logs = self.along[part.section[chosen]]
            now = part.value(chosen, _from_logs(logs))
            above.append((part, chosen, through[through >= 0], logs, now))
        gains = np.zeros(len(changed))
        for k, barrier in enumerate(np.searchsorted(braid.barriers, changed)):
            altered = local.changed(barrier, after.up[k], after.smolt[k], after.kelt[k])
            shift = self._logs_within(braid, altered) - before
            for part, chosen, through, logs, now in above if shift.any() else []:
                gains[k] += (part.value(chosen, _from_logs(logs + shift[through])) - now).sum()
        return gains

    def _logs_within(self, braid: Braid, local: Passage) -> Floats:
        return _along(braid.sections.routes(local), _logs(barrier_factors(self.objective, local)))

    def _anchors(self, braid: Braid) -> tuple[Ints, int]:
        """Where each route enters the braid (or -1), over a span of the order, and its start."""
        start = self.tree.position[braid.members]
        stop = start + self.tree.size[braid.members]
        first = int(start.min())
        anchor = np.full(stop.max() - first, -1)
        for member in np.argsort(start):
            anchor[start[member] - first : stop[member] - first] = member
        return anchor, first
