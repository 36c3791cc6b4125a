"""Tells a river that ends inland from one with a mouth of its own.

An end is inland if it lies within the convex hull of a much longer basin, and is high above that
basin's lowest point or, with no heights, well inside the hull. So is one marked `endorheic`, and
one far from the sea in a layer that shows the sea.
"""

import numpy as np
import shapely

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import greatest_by, marked
from upriver.network.flow.sea import Sea
from upriver.network.flow.ways import basin_ways, way_liking
from upriver.network.lines import Lines, Shapes

SEA_LEVEL_M = 2.0
DEEP, ON_EDGE = 0.05, 0.01
"""Of the width of a basin, taken as the root of the area of its convex hull."""
_SCRAP_M = 250.0
"""A piece this short is taken to have a mouth only at the very edge of a basin."""
_HIGH_M = 20.0
_MUCH_LONGER = 5.0
_FAR_FROM_THE_SEA_M = 2000.0


def inland_reasons(
    lines: Lines, forward: Bools, mouths: Ints, elevation_m: Floats, at_sea: Bools, sea: Sea
) -> np.ndarray:
    """Why each of these ends is taken not to reach the sea; empty if it is taken to."""
    piece = lines.piece[mouths]
    ashore = ~marked(piece[at_sea[mouths]], lines.piece.max() + 1)[piece]
    high, deep = _inside_larger_basins(lines, _basins(lines, forward, mouths), mouths, elevation_m)
    found = {
        "the layer says that it reaches no sea": lines.numbers("endorheic")[lines.end_at(mouths)[0]]
        > 0,
        "a detached piece high inside a larger river's basin": high & ashore,
        "a detached piece deep inside a larger river's basin": deep & ashore,
        "it ends amid the rivers, far from the sea that the layer shows": ashore
        & _far_from_the_sea(lines, mouths, elevation_m, ashore, sea),
    }
    return np.select(list(found.values()), list(found), "").astype(object)


def depth_in_own_piece(lines: Lines, nodes: Ints) -> Floats:
    """How far each node lies inside the convex hull of its piece, as a share of its width."""
    pieces, hulls = _hulls(lines, lines.piece, marked(lines.piece[nodes], lines.piece.max() + 1))
    return _depth(hulls, np.searchsorted(pieces, lines.piece[nodes]), lines.node_xyz[nodes, :2])


def _basins(lines: Lines, forward: Bools, mouths: Ints) -> Ints:
    """A number for each node's basin. The land between two linked basins belongs to neither."""
    pieces = len(np.unique(lines.piece[mouths]))
    if pieces in (1, len(mouths)):
        return lines.piece
    return basin_ways(lines, forward, way_liking(lines, forward)).tree.root


def _inside_larger_basins(
    lines: Lines, basin: Ints, mouths: Ints, elevation_m: Floats
) -> tuple[Bools, Bools]:
    """Which mouths lie inside a much longer river's basin, high above its mouth; and which lie
    deep inside one, where heights are unknown."""
    piece, count = lines.piece[mouths], lines.piece.max() + 1
    length_m = lines.sum_by_piece(lines.length_m)
    host_m = np.bincount(basin[lines.nodes[:, 0]], lines.length_m, basin.max() + 1)
    is_host = host_m >= _MUCH_LONGER * length_m[piece].min()
    if not is_host.any():
        return np.zeros(len(mouths), dtype=bool), np.zeros(len(mouths), dtype=bool)
    hosts, hulls = _hulls(lines, basin, is_host)
    xy = lines.node_xyz[mouths, :2]
    hull, mouth = shapely.STRtree(shapely.points(xy)).query(hulls, predicate="contains")
    smaller = host_m[hosts[hull]] >= _MUCH_LONGER * length_m[piece[mouth]]
    hull, mouth = hull[smaller], mouth[smaller]
    lowest_m = -greatest_by(basin, -elevation_m, len(host_m))
    above_m = elevation_m[mouths[mouth]] - lowest_m[hosts[hull]]
    is_scrap = length_m[piece[mouth]] < _SCRAP_M
    deep = np.isnan(above_m) & (_depth(hulls, hull, xy[mouth]) > np.where(is_scrap, ON_EDGE, DEEP))

    def whole_piece(found: Bools) -> Bools:
        """From pairs of a hull and a mouth, to the mouths of pieces that have only such."""
        return ~marked(piece[~marked(mouth[found], len(mouths))], count)[piece]

    return whole_piece(above_m > _HIGH_M), whole_piece(deep | (above_m > _HIGH_M))


def _far_from_the_sea(
    lines: Lines, mouths: Ints, elevation_m: Floats, ashore: Bools, sea: Sea
) -> Bools:
    """In a layer that shows most of its river to reach the sea, the ends that plainly do not. One
    at the layer's edge may have been clipped there."""
    length_m = lines.sum_by_piece(lines.length_m)
    if not ashore.any() or 2 * length_m[np.unique(lines.piece[mouths[~ashore]])].sum() < (
        length_m.sum()
    ):
        return np.zeros(len(mouths), dtype=bool)
    xy, height_m = lines.node_xyz[mouths, :2], elevation_m[mouths]
    far = np.isnan(height_m) & (len(sea.shapes) > 0)
    far[far] = ~sea.is_within(lines, xy[far], _FAR_FROM_THE_SEA_M)
    hull = shapely.convex_hull(shapely.linestrings([lines.node_xyz[lines.degree > 0, :2]]))
    return (far | (height_m > _HIGH_M)) & (_depth(hull, np.zeros(len(xy), np.int64), xy) > DEEP)


def _hulls(lines: Lines, group: Ints, wanted: Bools) -> tuple[Ints, Shapes]:
    """The wanted groups of nodes, and their convex hulls."""
    nodes = np.flatnonzero(wanted[group] & (lines.degree > 0))
    nodes = np.repeat(nodes[np.argsort(group[nodes], kind="stable")], 2)
    found, index = np.unique(group[nodes], return_inverse=True)
    return found, shapely.convex_hull(shapely.linestrings(lines.node_xyz[nodes, :2], indices=index))


def _depth(hulls: Shapes, hull: Ints, xy: Floats) -> Floats:
    width = np.sqrt(shapely.area(hulls))[hull]
    inside = shapely.distance(shapely.boundary(hulls)[hull], shapely.points(xy))
    return np.where(width > 0, inside / width.clip(1e-12), 0.0)
