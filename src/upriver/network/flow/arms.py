"""Tells the mouths of a piece from its dead ends, where water runs to several ends.

At each fork the river is taken to go the way on which most river joins it. What is left to any
other end is that end's own: a leat has only itself, and a linked basin all its tributaries.
"""

from dataclasses import astuple, dataclass

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.grouping import components, greatest_by, least, marked
from upriver.network.flow.evidence import Evidence
from upriver.network.flow.inland import DEEP, ON_EDGE, SEA_LEVEL_M, depth_in_own_piece
from upriver.network.flow.shape import BACKWARDS, inflow_heading, shape_votes, straightness
from upriver.network.flow.ways import Ways, way_liking
from upriver.network.lines import Lines

_BASIN_SHARE, _BASIN_M, _SMALL_BASIN_M = 0.1, 20_000.0, 2_000.0
"""A basin has this share of its piece, or this length. The last is enough at the piece's edge."""
_DELTA_REACH, _DOUBTFUL_REACH = 0.5, 0.15
"""How far an arm gets from its fork, as a share of how far the river does."""
_LEVEL = 0.75
_DOUBTFUL_SHARE, _DOUBTFUL_M = 0.05, 5_000.0
_INLAND_LIKING, _AT_SEA_LIKING, _KNOWN_LIKING = -3.0, 6.0, 1000.0
_AMID = 3 * DEEP
"""This much further in than the edge, an end is amid its river, and has not just curled round."""
_ANGLES_AGAINST = -2.0
_BRANCHED = 4  # sources
_MOST_NESTED = 8


@dataclass(frozen=True)
class Arms:
    """One value for each end that water runs to."""

    node: Ints
    is_main: Bools
    """True for one end of each piece."""
    is_basin: Bools
    """Whether it drains a river of its own, as a main end does."""
    is_mouth: Bools
    doubtful: Bools
    """Whether a dead end might well be a mouth."""
    parent: Ints
    """The position of the end whose river it leaves; its own if it leaves none."""
    own_m: Floats

    def with_dead_ends(self, node: Ints, own_m: Floats) -> "Arms":
        """With more that are doubtful."""
        no, parent = np.zeros(len(node), dtype=bool), len(self.node) + np.arange(len(node))
        more = Arms(node, no, no, no, ~no, parent, own_m)
        return Arms(*map(np.append, astuple(self), astuple(more)))


def is_large(own_m: Floats, piece_m: Floats) -> Bools:
    return own_m >= np.minimum(_BASIN_SHARE * piece_m, _BASIN_M)


def sort_arms(
    lines: Lines, evidence: Evidence, forward: Bools, ends: Ints, known: Bools, at_sea: Bools
) -> Arms:
    """`known` marks the nodes that are surely main mouths, and `at_sea` those surely mouths."""
    piece, own = lines.piece[ends], np.arange(len(ends))
    piece_m = lines.sum_by_piece(lines.river_m)[piece]
    shared = np.bincount(piece)[piece] > 1
    if not shared.any():
        return Arms(ends, ~shared, ~shared, ~shared, shared, own, piece_m)
    depth = np.zeros(len(ends))
    depth[shared] = depth_in_own_piece(lines, ends[shared])
    depth -= -greatest_by(piece, -depth, piece.max() + 1)[piece]  # A bay makes all mouths deep.
    on_edge = depth <= DEEP

    liking = way_liking(lines, forward)
    end_liking = _KNOWN_LIKING * known + _AT_SEA_LIKING * at_sea
    end_liking[ends] += _INLAND_LIKING * np.clip((depth - DEEP) / _AMID, 0, 1) * ~at_sea[ends]
    first = Ways.any(lines, forward, liking)
    joining_m = lines.river_m + first.above_m[first.lower] - first.carried_m
    ways = first.chosen(liking, joining_m, end_liking, 1.0)
    own_m = ways.above_m[ends]
    is_main = marked(least(piece, ~known[ends], -own_m), len(ends))

    # Each end's feeder is the line by which it takes water from the largest other river.
    position = np.full(lines.node_count, -1)
    position[ends] = own
    end_of = position[ways.tree.root]
    crossing = ways.crossings
    crossing = crossing[least(end_of[ways.lower[crossing]], -ways.above_m[ways.upper[crossing]])]
    feeder = np.full(len(ends), -1)
    feeder[end_of[ways.lower[crossing]]] = crossing
    fed = feeder >= 0
    fork = np.where(fed, ways.upper[feeder], ends)
    parent = end_of[fork]

    def along(values: Floats) -> Floats:
        """The sum from each end's fork down to it."""
        return lookup(values + ways.sum_to_end(values)[ways.lower], feeder, 0.0)

    count = along(np.ones(len(lines)))
    firm = 2 * along(evidence.firm.astype(np.float64)) > count
    natural = 2 * along(lines.is_artificial * lines.length_m) <= along(lines.length_m)
    angles = along(shape_votes(lines) * np.where(forward, 1, -1))
    turn = lookup(straightness(lines, forward, ways.carried_m), feeder, 1.0)

    from_divide = fed & (lines.count_at(ways.lower)[fork] == 0)
    has_source = (ways.sources[ends] > 0) | (from_divide & (firm | (count > 2)))
    large = is_large(own_m, piece_m)
    is_basin = large & (on_edge | firm | (angles >= 0)) | on_edge & (own_m >= _SMALL_BASIN_M)
    is_basin &= has_source & (firm | (angles > _ANGLES_AGAINST))
    # A whole branched river that is drawn to one end outweighs the angles along its stem.
    is_basin |= large & (ways.sources[ends] >= _BRANCHED) & (count > 2)
    is_basin |= from_divide & firm
    is_basin |= _ends_own_river(ways, ends, own_m)
    # A river that a link taps just above its mouth has little of its own, but runs straight on.
    runs_on = lookup(liking, feeder, 0.0) - lookup(liking, ways.out[fork], 0.0) > 0
    tapped = runs_on & is_large(ways.above_m[fork], piece_m) & (depth <= ON_EDGE)
    is_basin |= is_main | (tapped & natural & (own_m[parent] >= 2 * ways.above_m[fork]))

    xy = lines.node_xyz[:, :2]
    arm, river = (lines.ruler.step_m(xy[fork], xy[to]) for to in (ends, ends[parent]))
    reach = np.hypot(*arm.T) / np.hypot(*river.T).clip(1e-9)
    seawards = (turn > BACKWARDS) & ((arm * river).sum(axis=1) > 0) & ~from_divide
    height_m = evidence.elevation_m[ends]
    could_be = fed & natural & on_edge & ~(height_m > height_m[parent] + SEA_LEVEL_M)
    # The arms of a delta end at one coast, and so about level with each other.
    inflow = inflow_heading(lines, forward, ways.carried_m)[fork]
    level = (arm * inflow).sum(axis=1) >= _LEVEL * (river * inflow).sum(axis=1)
    delta = could_be & (seawards | firm) & (reach >= np.where(level, _DELTA_REACH, 1.0))
    is_mouth = is_basin | at_sea[ends] | known[ends]
    for _ in range(_MOST_NESTED):
        is_mouth |= delta & is_mouth[parent]

    doubtful = own_m >= np.minimum(_DOUBTFUL_SHARE * piece_m, _DOUBTFUL_M)
    doubtful |= reach >= np.where(on_edge, _DOUBTFUL_REACH, _DELTA_REACH)
    doubtful |= could_be & (depth <= ON_EDGE) & (runs_on | has_source)
    return Arms(ends, is_main, is_basin, is_mouth, doubtful & ~is_mouth, parent, own_m)


def _ends_own_river(ways: Ways, ends: Ints, own_m: Floats) -> Bools:
    """The chief natural end of each branched river that only built channels link to the rest."""
    lines = ways.lines
    link = lines.looks_built & (lines.count_at(ways.upper)[ways.upper] > 1)
    if not link.any():
        return np.zeros(len(ends), dtype=bool)
    river = components(lines.node_count, ways.upper[~link], ways.lower[~link])
    sources = np.bincount(river, (lines.degree == 1) & (ways.out >= 0))[river[ends]]
    built = lines.looks_built[lines.end_at(ends)[0]]
    chief = marked(least(river[ends], built, -own_m), len(ends))
    return chief & ~built & (sources > 1) & (lines.degree[ends] == 1)
