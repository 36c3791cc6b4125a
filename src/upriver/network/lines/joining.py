"""Closes gaps between lines, and splits a line where another ends on it.

A wide gap is closed only where that connects separate pieces, so that a large `snap_m` makes no
loops. Lines that share only an inner vertex, with no end there, are taken to cross.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from upriver.common.arrays import Bools, Ints
from upriver.common.grouping import adjacency, components, least, marked
from upriver.network.ledger import Ledger
from upriver.network.lines.lines import SLIP_M, TOUCH_M, Lines
from upriver.network.lines.nearest import Near, lines_near

_MIDDLE = -1
_STRAIGHT_AHEAD = 0.9
"""The cosine of 25 degrees."""


def join(lines: Lines, snap_m: float, ledger: Ledger) -> Lines:
    """Join ends to the lines within `snap_m`. Lines that merely cross stay apart."""
    near = _gaps(lines, snap_m)
    slip_m = min(snap_m, SLIP_M)
    target = _end_within_reach(lines, near, slip_m)
    chosen = _joins_pieces(lines, near) | _closes_loop(lines, near, target, slip_m)
    near, target = _aim_at_nodes(lines, near.take(chosen), target[chosen], snap_m)
    return _apply(lines, near, target, ledger)


def _aim_at_nodes(lines: Lines, near: Near, target: Ints, snap_m: float) -> tuple[Near, Ints]:
    """Across a wide gap, a line that points at a junction joins that, not a branch beside it."""
    wide = np.flatnonzero((near.distance_m > SLIP_M) & (target == _MIDDLE))
    if not len(wide):
        return near, target
    point, line = near.point[wide], near.line[wide]
    node = lines.nodes[line, (2 * near.offset_m[wide] > lines.length_m[line]).astype(int)]
    step = lines.ruler.step_m(lines.node_xyz[point, :2], lines.node_xyz[node, :2])
    gap_m = np.hypot(*step.T)
    ahead_m = (step * lines.heading_out(*lines.end_at(point))).sum(axis=1)
    aimed = (gap_m <= snap_m + TOUCH_M) & (ahead_m > _STRAIGHT_AHEAD * gap_m)
    target, distance_m = target.copy(), near.distance_m.copy()
    target[wide[aimed]], distance_m[wide[aimed]] = node[aimed], gap_m[aimed]
    return replace(near, distance_m=distance_m), target


def _apply(lines: Lines, near: Near, target: Ints, ledger: Ledger) -> Lines:
    """Make each node one with its `target` node, or with a new node in the middle of its line."""
    if not len(target):
        return lines
    middle = target == _MIDDLE
    cut, ending = lines.cut(near.line[middle], near.offset_m[middle])
    target = target.copy()
    target[middle] = cut.nodes[ending, 1]
    ending = np.unique(ending)
    reason = "another line ends on it here"
    ledger.add("split", lines.layer.label, cut.ids(ending), reason, cut.ends[ending, 1])
    ledger.tell("Lines were split where another ends on them ({count}): {ids}.", cut.ids(ending))

    gap_m = np.zeros(cut.node_count)
    mutual = np.isin(target * cut.node_count + near.point, near.point * cut.node_count + target)
    loose = ~mutual | (cut.degree[near.point] <= cut.degree[target])
    np.maximum.at(gap_m, near.point[loose], near.distance_m[loose])
    merged = components(cut.node_count, near.point, target)
    return replace(cut, nodes=merged[cut.nodes], gap_m=np.maximum(cut.gap_m, gap_m[cut.nodes]))


def record_joins(lines: Lines, ledger: Ledger) -> None:
    line, side = np.nonzero(lines.gap_m > 1e-6)
    node = lines.nodes[line, side]
    # Where every end at a node was loose, one of them is what the others were joined to.
    anchor = marked(least(node, lines.gap_m[line, side]), len(node))
    anchor &= (lines.count_at(node) == lines.degree)[node]
    line, side = line[~anchor], side[~anchor]
    ids, gap_m = lines.ids(line), lines.gap_m[line, side]
    reason = "its end stops short of another line"
    ledger.add("joined", lines.layer.label, ids, reason, lines.ends[line, side], distance_m=gap_m)
    widest = f"{gap_m.max(initial=0):.3g} m"
    ledger.tell(f"Gaps of up to {widest} were closed ({{count}}), at lines {{ids}}.", ids)


def _gaps(lines: Lines, snap_m: float) -> Near:
    """The other lines near each node. A node that water runs through must touch them."""
    starts = lines.count_at(lines.nodes[:, 0])
    loose = (starts == 0) | (starts == lines.degree)
    within_m = np.where(loose, max(snap_m, TOUCH_M), TOUCH_M)

    def is_other(node: Ints, line: Ints) -> Bools:
        return (lines.nodes[line, 0] != node) & (lines.nodes[line, 1] != node)

    return lines_near(lines.geometry, lines.node_xyz[:, :2], within_m, lines.ruler, wanted=is_other)


def _end_within_reach(lines: Lines, near: Near, snap_m: float) -> Ints:
    """The node at the line's nearer end, unless that is far or the point lies right on the line."""
    to_end_m = lines.length_m[near.line] - near.offset_m
    side = (to_end_m < near.offset_m).astype(int)
    along_m = np.minimum(near.offset_m, to_end_m)
    at_end = along_m <= np.where(near.distance_m < 1e-6, TOUCH_M, max(snap_m, TOUCH_M))
    return np.where(at_end, lines.nodes[near.line, side], _MIDDLE)


def _joins_pieces(lines: Lines, near: Near) -> Bools:
    """The narrowest gaps that it takes to connect separate pieces (Kruskal's rule)."""
    pieces = np.sort([lines.piece[near.point], lines.piece[lines.nodes[near.line, 0]]], axis=0)
    gaps = least(pieces[0] * lines.node_count + pieces[1], near.distance_m)
    gaps = gaps[pieces[0, gaps] != pieces[1, gaps]]
    gaps = gaps[np.argsort(near.distance_m[gaps], kind="stable")]
    graph = adjacency(
        lines.piece.max() + 1, pieces[0, gaps], pieces[1, gaps], np.arange(1.0, len(gaps) + 1)
    )
    return marked(gaps[minimum_spanning_tree(graph).data.astype(int) - 1], len(near.point))


def _closes_loop(lines: Lines, near: Near, target: Ints, slip_m: float) -> Bools:
    """Every touch, and the narrow gaps at loose ends, but not the way round a very short line."""
    shortest_m = np.full(lines.node_count + 1, np.inf)
    np.minimum.at(shortest_m, lines.nodes.ravel(), np.repeat(lines.length_m, 2))
    narrowest = marked(least(near.point, near.distance_m), len(target))
    free = (shortest_m[near.point] > 2 * slip_m) & (near.distance_m <= slip_m)
    free &= narrowest | (shortest_m[target] > 2 * slip_m)
    return free | ((near.distance_m <= TOUCH_M) & (shortest_m[near.point] > 2 * TOUCH_M))
