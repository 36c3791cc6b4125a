"""Finds the line that an end would flow into, if the layer only has a gap there.

An end that points at another river, or lies inland beside one, joins the line ahead of it across a
short gap. One that faces a source joins it across a long gap, if its own river is much longer than
the gap. No end is joined uphill, to a much smaller stream, or just beside the other river's mouth.
"""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import adjacency, least, marked
from upriver.network.flow.bridging import FAR_M, FAR_SHARE, NEAR_M, Gaps, landing
from upriver.network.flow.ends import Ends, end_numbers
from upriver.network.flow.evidence import DRAWN, FIRM, Evidence
from upriver.network.flow.mouths import Mouths
from upriver.network.flow.shape import flow_heading, inflow_heading
from upriver.network.flow.sinks import CLEAR_LEAD
from upriver.network.lines import Lines, lines_near

_SHORT_M = 50.0
"""Across a gap this short, it does not matter where the line points."""
_ONWARD, _AHEAD, _IN_LINE = -0.5, 0.3, 0.8
"""Cosines of the angle between a line and the gap."""
_SCRAP = 0.005
"""Of the length of the river beside it."""
_UPHILL_M = 5.0
_NEIGHBOURS = 8


def find_gaps(
    lines: Lines, evidence: Evidence, mouths: Mouths, ends: Ends, skip: Bools
) -> tuple[Gaps, Ints, Ints]:
    """The likeliest way on from each end that has one, but for the nodes in `skip`.

    Also returns the node and the line of each. `closed` marks the gaps that are convincing.
    """
    arms, count = mouths.arms, lines.piece.max() + 1
    either_way = _either_way(lines, evidence)
    # The last line before a gap may be drawn backwards, which makes another end seem the mouth.
    is_arm = marked(arms.node, lines.node_count)
    other_mouth = evidence.drawing.other_mouth[evidence.drawing.guessed & evidence.drawing.unproven]
    is_rival = marked(other_mouth[other_mouth >= 0], lines.node_count)
    is_rival |= mouths.score > -2 * CLEAR_LEAD
    is_rival &= (lines.degree == 1) & ~is_arm & ~either_way
    seeks = is_arm | either_way | is_rival
    tidal = marked(lines.nodes[lines.of_kind("sea")], lines.node_count)
    seeks &= ~(skip | ends.answered(lines) | (ends.on_shore(lines) & ~tidal))
    if len(np.unique(lines.piece[arms.node])) < 2 or not seeks.any():
        return Gaps.concat([]), arms.node[:0], arms.node[:0]
    upper, lower = lines.oriented(mouths.forward)
    is_source = (lines.degree == 1) & ((lines.count_at(lower) == 0) | either_way)
    node, line = _candidates(lines, np.flatnonzero(seeks), upper, is_source)
    fits = _fits_in_size(lines, node, line)
    node, line = node[fits], line[fits]

    gap_m, offset_m = landing(lines, node, line)
    xy, place = lines.node_xyz[node, :2], lines.points(line, offset_m)[:, :2]
    across = lines.ruler.step_m(xy, place) / gap_m.clip(1e-9)[:, None]
    at_node = (offset_m == 0) | (offset_m == lines.length_m[line])
    side = (2 * offset_m > lines.length_m[line]).astype(int)
    target = lines.nodes[line, side]
    to_source, leaves = at_node & is_source[target], at_node & (upper[line] == target)
    ahead = (across * _heading_out(lines, mouths.forward, node)).sum(axis=1)
    flows = flow_heading(lines, mouths.forward)[line]
    onward = (across * np.where(at_node[:, None], -lines.heading_out(line, side), flows)).sum(
        axis=1
    )

    # Two rivers whose mouths lie side by side are two rivers.
    piece, other = lines.piece[node], lines.line_piece[line]
    main = np.zeros(count, np.int64)
    main[lines.piece[arms.node[arms.is_main]]] = arms.node[arms.is_main]
    to_mouth_m = lines.ruler.distance_m(xy, lines.node_xyz[main[other], :2])
    in_line = (ahead > _IN_LINE) & (onward > _IN_LINE) & (to_source | leaves)
    plausible = to_mouth_m > np.where(in_line | to_source, 1.2, 3.0) * gap_m
    plausible |= to_source & either_way[target] & (ahead > 0) & (onward > 0)
    plausible &= ~(at_node & ~leaves & ~to_source) & (gap_m <= FAR_M)
    height_m = evidence.elevation_m
    plausible &= ~(np.fmin(*height_m[lines.nodes[line]].T) > height_m[node] + _UPHILL_M)
    inland = marked(arms.node[mouths.inland != ""], lines.node_count)[node]
    plausible &= (ahead > 0) | inland | (gap_m <= _SHORT_M)

    length_m = lines.sum_by_piece(lines.length_m)
    same_name = lines.agree("name", lines.end_at(node)[0], "name", line)
    facing = to_source & (ahead > np.where(same_name, -_AHEAD, 0)) & (same_name | (onward > 0))
    # A scrap that lies inland is as likely a pond or an oxbow, and an agency may have meant it.
    scrap = inland & (length_m[piece] < _SCRAP * length_m[other])
    aimed = np.where(scrap, ahead > _IN_LINE, (ahead > _AHEAD) | inland) | (gap_m <= _SHORT_M)
    beside = aimed & (5 * length_m[other] >= length_m[piece]) & ~_names_no_next(lines, node)
    is_mouth = marked(arms.node[mouths.drains], lines.node_count)[node] | either_way[node]
    is_mouth &= ~mouths.at_sea[node]
    near = (gap_m <= NEAR_M) & (gap_m <= np.maximum(length_m[piece], _SHORT_M))
    near &= facing | (
        is_mouth & (beside | in_line | (leaves & (ahead > _AHEAD) & (onward > _ONWARD)))
    )
    far = in_line & (to_source | (lines.degree[node] > 1))
    far |= facing & (same_name | inland) & (ahead > _AHEAD)
    far &= (gap_m <= FAR_SHARE * length_m[piece]) & is_mouth
    pointing = (ahead > _IN_LINE) & (leaves | to_source) & (onward > _ONWARD) & (gap_m <= NEAR_M)
    sure = np.where(is_rival[node], pointing, near | far) & ~(scrap & bool(lines.layer.schema.name))
    sure &= ~(lines.numbers("endorheic")[lines.end_at(node)[0]] > 0)
    plausible &= sure | ~(mouths.at_sea | is_rival)[node]

    cost = gap_m * (3 - 2 * ahead) * np.where(to_source, 0.5, np.where(leaves, 0.7, 1.0))
    cost *= np.where(same_name, 0.5, 1.0) * np.where(sure, 0.5, 1.0)
    best = np.flatnonzero(plausible)
    best = best[least(node[best], cost[best])]
    only_one = marked(piece[best[(either_way | is_rival)[node[best]]]], count)[piece]
    best = best[least(np.where(only_one, -1 - piece, node)[best], ~sure[best], cost[best])]
    closed = _without_circles(count, piece[best], other[best], cost[best], sure[best])
    keep = closed | ~sure[best]
    best, closed = best[keep], closed[keep]
    numbers, rows = end_numbers(lines, node[best]), lines.row[line[best]]
    return Gaps(numbers, rows, gap_m[best], closed, np.zeros_like(closed)), node[best], line[best]


def _either_way(lines: Lines, evidence: Evidence) -> Bools:
    """The two ends of unbranched pieces that may flow either way, as other lines do."""
    drawing, free = evidence.drawing, lines.degree == 1
    untidy = len(lines) > 10 and np.median(np.abs(evidence.votes[DRAWN])) < FIRM
    if not (drawing.partly_upstream or untidy):
        return np.zeros(lines.node_count, dtype=bool)
    return free & (drawing.unproven & (np.bincount(lines.piece, free) == 2))[lines.piece]


def _candidates(lines: Lines, seekers: Ints, upper: Ints, is_source: Bools) -> tuple[Ints, Ints]:
    """Pairs of an end and a line of another piece: all that are near, and those that leave the
    nearest nodes and sources further off."""
    from scipy.spatial import KDTree  # slow to import, and a whole river needs none

    xy, piece = lines.node_xyz[:, :2], lines.line_piece

    def is_apart(seeker: Ints, line: Ints) -> Bools:
        return lines.piece[seekers[seeker]] != piece[line]

    near = lines_near(lines.geometry, xy[seekers], NEAR_M, lines.ruler, wanted=is_apart)
    pairs = [(near.point, near.line)]
    line_out = lines.end_at(np.arange(lines.node_count))[0]
    line_out[upper] = np.arange(len(lines))
    radius = lines.ruler.radius(xy[seekers], FAR_M).max()
    for targets in (np.flatnonzero(lines.degree > 1), np.flatnonzero(is_source)):
        tree = KDTree(xy[targets], balanced_tree=False, compact_nodes=False)
        found = tree.query(xy[seekers], _NEIGHBOURS, distance_upper_bound=radius)[1]
        seeker, rank = np.nonzero(found < len(targets))
        line = line_out[targets[found[seeker, rank]]]
        apart = is_apart(seeker, line)
        pairs.append((seeker[apart], line[apart]))
    seeker, line = np.concatenate(pairs, axis=1)
    return seekers[seeker], line


def _fits_in_size(lines: Lines, node: Ints, line: Ints) -> Bools:
    """A river does not flow on in a much smaller one."""
    own, fits = lines.end_at(node)[0], np.ones(len(node), dtype=bool)
    for column, ratio in (("drainage_km2", 2), ("flow_m3s", 2), ("width_m", 4)):
        size = lines.numbers(column)
        fits &= ~((size[line] > 0) & (ratio * size[line] < size[own]))
    order = lines.numbers("order")
    return fits & ~(order[line] < order[own] - 1)


def _names_no_next(lines: Lines, node: Ints) -> Bools:
    """Whether a layer that gives its lines a next one gives none to the line at each node."""
    table = lines.layer.table
    if "next_id" not in table or table["next_id"].notna().mean() < 0.5:
        return np.zeros(len(node), dtype=bool)
    following = table["next_id"].iloc[lines.row[lines.end_at(node)[0]]]
    return (following.isna() | following.isin(["0", "-1", "sea"])).to_numpy()


def _heading_out(lines: Lines, forward: Bools, node: Ints) -> Floats:
    """Where the water at each end is heading."""
    heading = lines.heading_out(*lines.end_at(node))
    if (several := lines.degree[node] > 1).any():
        inflow = inflow_heading(lines, forward)[node[several]]
        heading[several] = inflow / np.hypot(*inflow.T).clip(1e-9)[:, None]
    return heading


def _without_circles(count: int, piece: Ints, other: Ints, cost: Floats, wanted: Bools) -> Bools:
    """The cheapest of the wanted joins that lead no piece back into itself (Kruskal's rule)."""
    low, high = np.minimum(piece, other), np.maximum(piece, other)
    joins = np.flatnonzero(wanted)
    joins = joins[least(low[joins] * count + high[joins], cost[joins])]
    joins = joins[np.argsort(cost[joins], kind="stable")]
    graph = adjacency(count, low[joins], high[joins], np.arange(1.0, len(joins) + 1))
    return marked(joins[minimum_spanning_tree(graph).data.astype(int) - 1], len(piece))
