"""Groups reaches into sections: those that share their best route, whatever the passabilities.

Routes run with the flow, with one exception. An arm that gets at least half of its river through a
fork, as round an island, can also be reached from that fork. A ditch that leads from a fork into a
larger river does not make that river an arm, so it opens no way round the river's dams.
"""

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.compiled import compiled
from upriver.common.grouping import components, greatest_by, marked
from upriver.common.tree import END, Tree
from upriver.network.edges import Edges
from upriver.network.routes import NO_BARRIER
from upriver.network.sections import SEA, Sections


def find_sections(edges: Edges, tree: Tree, length_m: Floats) -> tuple[Ints, Sections]:
    """Each reach's section, and the links between the sections."""
    chains, upper, lower = edges.chains(), edges.upper, edges.lower
    # The reach above an intake is a section of its own, so that only its fish divide there.
    dividing = marked(upper[edges.intake[edges.intake_share > 0]], len(length_m))
    plain = edges.two_way & ~dividing[upper] & ~lookup(dividing, lower, False)
    in_use = ~marked(edges.intake[edges.intake_share == 0], len(upper))
    is_open = ~marked(edges.barrier_edge, len(upper)) & (lower != SEA) & plain
    only_way = np.bincount(upper, in_use)[upper] == 1
    joins = is_open & only_way
    if (is_open & ~only_way).any():
        joins |= is_open & _feeds_an_arm(edges, tree, length_m, joins)

    # Tributaries that meet just above a barrier are joined to the first of them.
    meeting: dict[tuple[int, int], int] = {}
    pairs = []
    for edge, chain in chains.items():
        if not plain[edge]:
            continue
        below_barrier = (int(lower[edge]), chain[0])
        pairs.append((upper[edge], meeting.setdefault(below_barrier, int(upper[edge]))))
    joined = np.concatenate(
        [np.array(pairs, dtype=np.int64).reshape(-1, 2), np.column_stack([upper, lower])[joins]]
    )
    section = components(len(length_m), joined[:, 0], joined[:, 1])
    count = int(section.max(initial=-1)) + 1
    links = in_use & ~joins
    above, below = section[upper[links]], lookup(section, lower[links], SEA)
    section = _merge_equivalent_sections(count, above, below, is_open[links])[section]
    # An old channel starts with an open link, on which the search puts the diversion's plant.
    for edge in np.flatnonzero(dividing[upper] & edges.two_way).tolist():
        chains[edge] = (NO_BARRIER, *chains.get(edge, ()))
    return section, _links(edges, chains, section, in_use)


def _feeds_an_arm(edges: Edges, tree: Tree, length_m: Floats, joins: Bools) -> Bools:
    """Whether each edge still brings half of the river at the next barrier, fork or mouth."""
    count, inland = len(length_m), edges.lower != SEA
    upper, lower = edges.upper[inland], edges.lower[inland]
    order = np.argsort(upper, kind="stable")
    starts = np.searchsorted(upper[order], np.arange(count + 1))
    above_m = _length_above_m(starts, lower[order], length_m, tree.sum_above(length_m))
    downstream = np.full(count, END)
    downstream[edges.upper[joins]] = edges.lower[joins]
    stretch = Tree.from_downstream(downstream)
    brought_m = above_m[edges.upper] + stretch.sum_below(length_m)[edges.lower]
    return inland & (2 * brought_m >= above_m[stretch.root[edges.lower]])


@compiled()
def _length_above_m(starts: Ints, lower: Ints, length_m: Floats, main_m: Floats) -> Floats:
    """The river above each reach's foot: that of its main channels, or more from a fork.

    `lower[starts[r] : starts[r + 1]]` are the reaches that reach r flows into. `main_m` is the
    length above each foot by main channels alone.
    """
    above_m = main_m.copy()
    waiting = np.zeros(len(length_m), np.int64)
    for reach in lower:
        waiting[reach] += 1
    ready = [reach for reach in range(len(length_m)) if waiting[reach] == 0]
    while ready:
        reach = ready.pop()
        for below in lower[starts[reach] : starts[reach + 1]]:
            above_m[below] = max(above_m[below], above_m[reach] + length_m[below])
            waiting[below] -= 1
            if waiting[below] == 0:
                ready.append(below)
    return above_m


def _merge_equivalent_sections(count: int, above: Ints, below: Ints, is_open: Bools) -> Ints:
    """New numbers for the sections, with those merged that can have no route of their own.

    Such are sections open to each other, and one whose ways all lead to one that it is open to.
    """
    label = np.arange(count)
    while True:
        apart = above != below
        above, below, is_open = above[apart], below[apart], is_open[apart]
        first, second = above[is_open], below[is_open]
        cycle = components(count, first, second, strong=True)
        one_way = greatest_by(above, below, count) == -greatest_by(above, -below, count)
        mergeable = one_way[first] | (cycle[first] == cycle[second])
        if not mergeable.any():
            return label
        merged = components(count, first[mergeable], second[mergeable])
        label, above, below = merged[label], merged[above], lookup(merged, below, SEA)
        count = int(merged.max()) + 1


def _links(
    edges: Edges, chains: dict[int, tuple[int, ...]], section: Ints, in_use: Bools
) -> Sections:
    count = int(section.max(initial=-1)) + 1
    above, below = section[edges.upper], lookup(section, edges.lower, SEA)
    one_way = marked(edges.one_way, len(above))
    shares = dict(zip(edges.intake.tolist(), edges.intake_share.tolist(), strict=True))
    crossings: dict[tuple[int, int, tuple[int, ...], bool, bool], tuple[bool, float]] = {}
    for edge in np.flatnonzero((above != below) & in_use).tolist():
        chain = chains.get(edge, (NO_BARRIER,))
        key = (int(above[edge]), int(below[edge]), chain, bool(one_way[edge]), edge in shares)
        main, share = crossings.get(key, (False, 0.0))
        crossings[key] = (main or bool(edges.main[edge]), share + shares.get(edge, 0.0))

    links: list[tuple[int, int, int, bool, bool]] = []
    taken: list[float] = []
    for (top, bottom, chain, closed, _), (main, share) in crossings.items():
        stops = [top, *range(count, count + len(chain) - 1), bottom]
        count += len(chain) - 1
        links += [(stops[k], stops[k + 1], on, main, closed) for k, on in enumerate(chain)]
        taken += [share] + [0.0] * (len(chain) - 1)
    upper, lower, barrier, is_main, is_closed = np.array(links, np.int64).reshape(-1, 5).T.copy()
    return Sections(count, upper, lower, barrier, is_main > 0, np.array(taken), is_closed > 0)
