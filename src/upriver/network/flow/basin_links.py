"""Finds the channels that lead from one basin into another, and whether fish use them.

Each basin keeps its mouth and direction. A link is open if it looks like a natural fork or outlets
are given, but never through a tunnel, headrace or fishway unless `network.links` says so. A closed
link is parted at its upper end, and is a tributary of the basin below it.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Ints
from upriver.common.grouping import marked
from upriver.network.flow.ends import Ends
from upriver.network.flow.shape import flow_heading
from upriver.network.flow.ways import basin_ways, channels, way_liking
from upriver.network.lines import Lines

_FANS_OUT = 0.5
"""The arms of a natural fork part at less than 60 degrees."""
_CLEARLY_LESSER = 0.5


@dataclass(frozen=True)
class BasinLinks:
    """One value a link."""

    line: Ints
    """The first line of the link."""
    end: Ints
    """The number of its upper end."""
    is_open: Bools
    mouths: Ints
    """The last nodes of the basin that it leaves, and of the one that it enters."""


def find_links(
    lines: Lines, forward: Bools, ends: Ends, drains: Ints, *, given: bool
) -> BasinLinks:
    """`drains` are the nodes that water runs to, and `given` is whether outlets are.

    The arms of a delta have no river of their own, and so are not linked basins.
    """
    if len(np.unique(lines.piece[drains])) == len(drains):
        none = drains[:0]
        return BasinLinks(none, none, none > 0, np.zeros((0, 2), np.int64))
    liking = way_liking(lines, forward)
    ways = basin_ways(lines, forward, liking)
    line = ways.crossings
    mouths = ways.tree.root[np.column_stack([ways.upper[line], ways.lower[line]])]
    fork = ways.upper[line]
    at_divide = lines.count_at(ways.lower)[fork] == 0
    linked = (ways.sources[mouths[:, 1]] > 0) | at_divide
    # A tunnel that ends by the sea, beside its river, is a fork within that basin.
    line, mouths, fork, at_divide = line[linked], mouths[linked], fork[linked], at_divide[linked]

    channel = channels(lines, forward)
    built = marked(channel[lines.looks_built], len(lines))[channel[line]]
    works = lines.of_kind("tunnel", "headrace", "fishway")
    piped = marked(channel[works], len(lines))[channel[line]]
    main = ways.out[fork]
    heading = flow_heading(lines, forward)
    last = channel[line]
    joins_a_river = ways.above_m[ways.lower[last]] > 2 * ways.carried_m[last]
    looks_natural = ((heading[line] * heading[main]).sum(axis=1) > _FANS_OUT) & ~joins_a_river
    said_natural = lines.is_artificial.any() | (lines.numbers("side_channel")[line] > 0)
    to_sea_m = ways.sum_to_end(lines.length_m)
    longer = np.log((lines.length_m[line] + to_sea_m[ways.lower[line]]) / to_sea_m[fork])
    unclear = liking[main] - liking[line] + longer < _CLEARLY_LESSER
    is_open = (given | ~built & (looks_natural | said_natural | unclear) & ~at_divide) & ~piped

    end = lines.end_number[line, 1 - forward[line]]
    told = [ends.links.get(number) for number in end.tolist()]
    is_open = np.array([*map(_or_else, told, is_open)], dtype=bool)
    return BasinLinks(line, end, is_open, mouths)


def _or_else(told: bool | None, guess: bool) -> bool:
    return guess if told is None else told
