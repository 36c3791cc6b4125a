"""Edges from each reach to the next ones, and the choice of the main channel at a fork.

The main channel is the first to stand out by: not being a tunnel, headrace or fishway beside a
stream, no `side_channel` flag, `next_id`, a clearly larger drainage area, stream order, not being
built, the same name, width, and the straightest way on.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import least, marked, matches, reached
from upriver.common.tree import END, Tree
from upriver.network.lines import ARTIFICIAL, Lines
from upriver.network.sections import SEA

_AT_THE_FORK_M = 20.0


@dataclass(frozen=True)
class Links:
    """Edges between reaches, before there are barriers on them."""

    upper: Ints
    lower: Ints
    main: Bools
    cut_off: Bools
    """One a reach: whether it has no way to the sea."""

    @cached_property
    def tree(self) -> Tree:
        downstream = np.full(len(self.cut_off), END)
        downstream[self.upper[self.main]] = self.lower[self.main]
        return Tree.from_downstream(downstream)

    def streams(self, size: Floats) -> Ints:
        """A number for each reach, shared along a stream. At a confluence the largest goes on."""
        below = self.tree.downstream
        goes_on = marked(least(below, -size), len(below))
        return Tree.from_downstream(np.where(goes_on, below, END)).root


def link_lines(lines: Lines, outlets: Ints) -> Links:
    """Each directed line leads into all that start at its foot, or at an outlet into the sea."""
    head, foot = lines.nodes.T
    at_outlet = marked(outlets, lines.node_count)[foot]
    leaving = np.flatnonzero(~lines.is_ring)
    upper, lower = matches(foot, head[leaving])
    inland = ~at_outlet[upper]
    upper = np.append(upper[inland], np.flatnonzero(at_outlet))
    lower = np.append(leaving[lower[inland]], np.full(at_outlet.sum(), SEA))
    upper, lower, cut_off = without_dead_ends(len(lines), upper, lower)
    fork = np.flatnonzero(np.bincount(upper)[upper] > 1)  # edges of a reach that has several
    above, below = upper[fork], lower[fork]
    keys = main_channel_keys(lines.layer.table, lines.row[above], lines.row[below])
    main = ~marked(fork, len(upper))
    best = least(above, *keys, _bend(lines, above, below))
    main[fork[best]] = True
    return Links(upper, lower, main, cut_off)


def _bend(lines: Lines, above: Ints, below: Ints) -> Floats:
    """The turn from one line into the next. It is taken close to the fork, so that a barrier
    further along does not change the main channel."""
    before = lines.points(above, lines.length_m[above] - _AT_THE_FORK_M)[:, :2]
    after = lines.points(below, np.full(len(below), _AT_THE_FORK_M))[:, :2]
    into = lines.ruler.step_m(before, lines.ends[above, 1, :2]) @ [1, 1j]
    onward = lines.ruler.step_m(lines.ends[below, 0, :2], after) @ [1, 1j]
    return np.abs(np.angle(onward * into.conj())).round(4)


def without_dead_ends(count: int, upper: Ints, lower: Ints) -> tuple[Ints, Ints, Bools]:
    """The edges, less those from river that reaches the sea into river that does not; and the
    reaches that do not."""
    inland = lower != SEA
    cut_off = ~reached(count, lower[inland], upper[inland], upper[~inland])
    keep = ~inland | (cut_off[upper] == cut_off[lower])
    return upper[keep], lower[keep], cut_off


def main_channel_keys(table: pd.DataFrame, above: Ints, below: Ints) -> list[Floats]:
    """Keys that sort the main channel first, for the ways on from rows `above` to rows `below`."""

    def numbers(column: str) -> Floats:
        if column not in table:
            return np.zeros(len(below))
        return table[column].iloc[below].to_numpy(dtype=float, na_value=0.0)

    def differs(own: str, other: str) -> Floats:
        if own not in table:
            return np.zeros(len(below))
        first, second = table[own].iloc[above], table[other].iloc[below]
        same = first.reset_index(drop=True) == second.reset_index(drop=True)
        return 1.0 - same.to_numpy(dtype=float, na_value=0.0)

    kind = table["kind"].iloc[below] if "kind" in table else pd.Series("", index=below)
    # Some agencies give both arms the whole drainage area, so only a clear lead counts.
    area = np.round(np.log(np.maximum(numbers("drainage_km2"), 1e-9)), 9)
    largest = pd.Series(area).groupby(above).transform("max").to_numpy()
    built = kind.isin(ARTIFICIAL).to_numpy(dtype=bool)
    beside_a_stream = np.isin(above, above[~built])
    return [
        (built & (kind != "canal").to_numpy(dtype=bool, na_value=True) & beside_a_stream) * 1.0,
        np.nan_to_num(numbers("side_channel")),
        differs("next_id", "id") * (above != below),
        (area < largest - np.log(1.5)) * 1.0,
        -np.nan_to_num(numbers("order")),
        built * 1.0,
        differs("name", "name"),
        -np.nan_to_num(numbers("width_m")),
    ]
