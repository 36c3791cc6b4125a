"""What says which way each line flows: ids, heights, sizes and the way that it is drawn.

Each kind of evidence votes on each line, with the log of its odds as its weight. `network.flows_to`
and ids are decisive. Z, the DEM, drainage area and order weigh the same, and a tidy drawing a
little more than any one of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import greatest_by
from upriver.layers import Raster
from upriver.network.flow.drawing import Drawing, count_faults, drawing_weight, read_drawing
from upriver.network.flow.ends import Ends
from upriver.network.flow.sizes import by_area, by_order
from upriver.network.lines import Lines

IDS, DRAWN = "next-line or node ids", "the way the lines are drawn"
_AREA, _ORDER, _TOLD = "drainage area", "stream order", "network.flows_to"
CERTAIN, FIRM, WEAK = 100.0, 3.0, 1.0
"""The weights of ids, of a height or size, and of the least vote that is worth a mention."""

TIDY_SHARE = 0.03
"""The most faults a line that a tidy drawing has."""

_CLEAR_SHARE = 0.25
"""Evidence shows how a piece is drawn if, on balance, it speaks for this much of its river."""

_CLEAR_DROP_M = {"Z values": 1.0, "the DEM": 3.0}
_LOWEST_M, _HIGHEST_M = -430.0, 8850.0


@dataclass(frozen=True)
class Evidence:
    """Votes by kind of evidence, one a line: positive where it flows as it is drawn."""

    votes: dict[str, Floats]
    elevation_m: Floats
    """For each node; NaN where it is unknown."""
    drawing: Drawing
    leaning: Floats | float = 0.0
    """Votes that follow from where the mouths were put, and so are no evidence for them."""

    @cached_property
    def total(self) -> Floats:
        return np.sum(list(self.votes.values()), axis=0) + self.leaning

    @cached_property
    def forward(self) -> Bools:
        return self.total >= 0

    @cached_property
    def firm(self) -> Bools:
        """Where more than the drawing speaks for the direction."""
        measured = sum(votes for kind, votes in self.votes.items() if kind != DRAWN)
        return measured * np.sign(self.total) >= FIRM


def end_heights(lines: Lines, dem: Raster | None) -> dict[str, Floats]:
    """Heights at both ends of each line, by source. Z that is 0 throughout says nothing."""
    z = lines.ends[:, :, 2]
    z = np.where((z != 0).any(axis=1)[:, None], plausible(lines, z), np.nan)
    heights = {"Z values": z} if np.nansum(np.abs(z[:, 0] - z[:, 1])) > 0 else {}
    if dem is not None:
        x, y, _ = lines.node_xyz[lines.degree > 0].T
        sampled = np.full(lines.node_count, np.nan)
        sampled[lines.degree > 0] = dem.sample(x, y, lines.layer.table.crs)
        heights["the DEM"] = sampled[lines.nodes]
    return heights


def weigh(lines: Lines, heights: dict[str, Floats], outlets: Ints, ends: Ends) -> Evidence:
    """Gather the votes on each line. The drawing weighs more, the fewer faults it has."""
    votes = {IDS: CERTAIN * _by_ids(lines)}
    elevation_m = np.full((len(lines), 2), np.nan)
    for source, ends_m in heights.items():
        drop_m = np.nan_to_num(ends_m[:, 0] - ends_m[:, 1])
        votes[source] = FIRM * np.clip(drop_m / _CLEAR_DROP_M[source], -1, 1)
        elevation_m = np.where(np.isnan(elevation_m), ends_m, elevation_m)
    if "drainage_km2" in lines.layer.table:
        votes[_AREA] = FIRM * by_area(lines, lines.numbers("drainage_km2"))
    if "order" in lines.layer.table:
        votes[_ORDER] = FIRM * by_order(lines, lines.numbers("order"))
    votes = {kind: values for kind, values in votes.items() if values.any()}

    # GIS tools number nodes along the drawing, whichever way that runs.
    numbered = IDS in votes and "from_node" in lines.layer.table and not lines.layer.schema.name
    numbered = numbered and bool((votes[IDS] >= 0).all())
    telling = {kind: values for kind, values in votes.items() if not (numbered and kind == IDS)}
    shown = _shown_drawing(lines, telling)
    drawing = read_drawing(
        lines, shown, outlets, ends.on_shore(lines), ends.drawn, numbered=numbered
    )
    forward = drawing.downstream[lines.line_piece]
    if numbered:
        votes[IDS] = votes[IDS] * forward
    weight = drawing_weight(lines, count_faults(lines, forward))[lines.line_piece]
    votes[DRAWN] = np.where(lines.is_ring, 0.0, np.where(forward, weight, -weight))
    if ends.flows_to:
        votes[_TOLD] = 10 * CERTAIN * ends.told_flow(lines)
    at_nodes_m = np.full(lines.node_count, np.nan)
    if heights:
        at_nodes_m = greatest_by(lines.nodes.ravel(), elevation_m.ravel(), lines.node_count)
    return Evidence(votes, at_nodes_m, drawing)


def plausible(lines: Lines, z: Floats) -> Floats:
    """Z values in metres; NaN for those that stand for "unknown", such as -9999."""
    crs = lines.layer.table.crs
    axes = [] if crs is None else crs.axis_info
    z_m = z * (axes[2].unit_conversion_factor if len(axes) > 2 else 1.0)
    return np.where((z_m > _LOWEST_M) & (z_m < _HIGHEST_M), z_m, np.nan)


def _shown_drawing(lines: Lines, votes: dict[str, Floats]) -> Floats:
    """For each piece: 1 if the votes show it to be drawn downstream, -1 if upstream, else 0.

    A line counts by its length and size. A small leat thus says little, though its size makes it
    look like a tributary that is drawn backwards.
    """
    if not votes:
        return np.zeros(lines.piece.max() + 1)
    total = np.sum(list(votes.values()), axis=0)
    weight = lines.river_m
    if votes.keys() & {_AREA, _ORDER}:
        size = lines.numbers("drainage_km2") if _AREA in votes else 4 ** lines.numbers("order")
        weight = weight * np.sqrt(np.nan_to_num(size).clip(1e-3))
    net, cast = lines.sum_by_piece(total), lines.sum_by_piece(np.abs(total))
    agreed = lines.sum_by_piece(weight * np.clip(total / FIRM, -1, 1)) * np.sign(net)
    clear = np.abs(net) >= np.maximum(FIRM, cast / 2)
    return np.sign(net) * (clear & (agreed >= _CLEAR_SHARE * lines.sum_by_piece(weight)))


def _by_ids(lines: Lines) -> Floats:
    """A line flows to the end at which it meets its next line, and from its previous one."""
    if (codes := lines.link_codes()) is None:
        return np.zeros(len(lines))
    own_code, next_code = codes

    def at_ends(code: Ints, unknown: int) -> pd.Series:
        """One number for each pair of a line's code and a node of that line: start, then end."""
        pair = code[:, None] * lines.node_count + lines.nodes
        return pd.Series(np.where(code[:, None] >= 0, pair, unknown).ravel())

    own, following = at_ends(own_code, -1), at_ends(next_code, -2)
    meets_next = following.isin(own.to_numpy()).to_numpy()
    meets_previous = own.isin(following.to_numpy()).to_numpy()
    # Where two parts of one feature meet, its ids say nothing.
    within_feature = at_ends(lines.row, -1).duplicated(keep=False).to_numpy()
    is_lower = (meets_next * 1.0 - meets_previous) * ~within_feature
    return np.sign(is_lower[1::2] - is_lower[::2]) * (own_code != next_code)
