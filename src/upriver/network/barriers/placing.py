"""Chooses the line, or lines, that each barrier stands on.

A barrier is ambiguous when another stream is within ten times its distance to the nearest, or
within 1 m. It goes to the line whose name is in its river or name; else to one whose drainage area
is within a factor of 1.5 of its own; else to a stream three times as large; else to the nearest.
Size never moves a culvert, ford or fall, nor a plant off a tunnel or headrace below its first 50 m.
A culvert line that neither follows nor crosses a line is left out, as it carries unmapped water.
All these distances are assumptions.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import least, marked, matches
from upriver.network.barriers.barrier_list import BarrierList, points_within
from upriver.network.barriers.doubts import Doubts
from upriver.network.barriers.fishways import is_fishway
from upriver.network.barriers.pins import pinned_places
from upriver.network.barriers.shapes import (
    END_M,
    between_banks,
    closest_points,
    crossings,
    lying_along,
)
from upriver.network.barriers.streams import Streams
from upriver.network.ledger import LEFT_OUT, Ledger
from upriver.network.lines import TOUCH_M, Lines, Near, lines_near, nearest_lines

PLACING_COLUMNS = ("id", "name", "type", "river", "reach_id", "drainage_km2")
"""The columns that have a say in where a barrier stands."""

_RIVAL_RATIO = 10.0
_LARGER = 3.0
_INTAKE_M = 50.0
_ON_ANY_STREAM = ("culvert", "ford", "fall")
_BUILT_ON_RIVERS = ("dam", "hydropower")
_ACROSS_A_RIVER = (*_BUILT_ON_RIVERS, "weir")
_STILL_NEAR = 10.0
"""Within this many times its `snap_m` of a line, a barrier that is left out is asked about."""


@dataclass(frozen=True)
class Places:
    """Where barriers stand: `near.point` is the barrier, and may repeat."""

    near: Near
    ambiguous: Bools
    """One a barrier."""
    doubts: list[Doubts]


def place_barriers(lines: Lines, barriers: BarrierList, streams: Streams, ledger: Ledger) -> Places:
    """By pin, else on the line that a barrier lies along or all that it crosses, else nearby."""
    xy = points_within(barriers.shapes)
    pinned = pinned_places(lines, barriers, xy, ledger)
    left = ~marked(pinned.point, len(barriers)) & np.isfinite(xy).all(axis=1)
    spans = left & (shapely.get_type_id(barriers.shapes) != shapely.GeometryType.POINT)
    is_line = spans & (shapely.get_dimensions(barriers.shapes) == 1)
    is_culvert = is_line & (barriers.text("type") == "culvert").to_numpy(dtype=bool)
    along = lying_along(lines, barriers, np.flatnonzero(is_line), is_culvert)
    left[along.point] = False
    crossed = crossings(lines, barriers, np.flatnonzero(left & spans), is_culvert)
    left[crossed.point] = False
    # A culvert that neither follows nor crosses a line carries water that is not mapped.
    astray, snapped = left & is_culvert, left & spans & ~is_culvert
    xy[snapped] = closest_points(lines, barriers, snapped)
    xy[~left] = np.nan

    def is_channel(_: Ints, line: Ints) -> Bools:
        """Any line but one so short that closing a gap joined its two ends."""
        drawn_closed = (lines.ends[line, 0, :2] == lines.ends[line, 1, :2]).all(axis=1)
        return ~lines.is_ring[line] | drawn_closed

    near = lines_near(lines.geometry, xy, barriers.snap_m, lines.ruler, wanted=is_channel)
    near = _off_fishways(lines, barriers, near.take(~astray[near.point]))
    chosen, ambiguous, doubts = _choose(lines, barriers, xy, near, streams, ledger)
    placed = Near.concat([pinned, along, crossed, chosen])
    unplaced = ~marked(placed.point, len(barriers))
    doubts.append(Doubts("far", _record_unplaced(lines, barriers, xy, unplaced, astray, ledger)))
    return Places(placed, ambiguous, doubts)


def _off_fishways(lines: Lines, barriers: BarrierList, near: Near) -> Near:
    """A barrier beside a fishway stands on the river. Only one drawn right on it is its own."""
    fishway = is_fishway(lines.layer.table, lines.row[near.line])
    if not fishway.any():
        return near
    is_dam = barriers.text("type").isin(_ACROSS_A_RIVER).to_numpy()[near.point]
    has_river = marked(near.point[~fishway], len(barriers))[near.point]
    return near.take(~(fishway & has_river & (is_dam | (near.distance_m > END_M))))


def _choose(
    lines: Lines, barriers: BarrierList, xy: Floats, near: Near, streams: Streams, ledger: Ledger
) -> tuple[Near, Bools, list[Doubts]]:
    """The nearest line, unless a rival stream has the barrier's river name, drainage area or size.

    Among equally near lines the largest wins, so a barrier on a confluence closes both branches.
    """
    count, size, stream = len(barriers), streams.size, streams.number
    steps = np.round(near.distance_m / (TOUCH_M / 10))
    barrier_and_stream = near.point * len(lines) + stream[near.line]
    near = near.take(least(barrier_and_stream, steps, -size[near.line]))
    # From here on, one value for each stream near a barrier. `own` is that barrier's nearest.
    steps = np.round(near.distance_m / (TOUCH_M / 10))
    first = np.zeros(count, np.int64)
    nearest = least(near.point, steps, -size[near.line])
    first[near.point[nearest]] = nearest
    own = first[near.point]
    is_own = own == np.arange(len(own))
    close = near.distance_m <= np.maximum(_RIVAL_RATIO * near.distance_m[own], END_M)
    larger = size[near.line] >= _LARGER * size[near.line[own]]
    only_joins = (lines.length_m[near.line] - near.offset_m <= TOUCH_M) & (steps > steps[own])
    rival = ~is_own & close & (larger | ~only_joins)

    kind = barriers.text("type").iloc[near.point]
    off_line = (near.distance_m[own] > END_M) & ~kind.isin(_ON_ANY_STREAM).to_numpy()
    by_size = rival & larger & (off_line | kind.isin(_BUILT_ON_RIVERS).to_numpy())
    # A plant stands on its tunnel, however small that is. At the very top, the point is the dam's.
    in_works = lines.of_kind("tunnel", "headrace")[near.line] & (near.offset_m > _INTAKE_M)
    by_size &= ~(in_works[own] & (kind == "hydropower").to_numpy(dtype=bool))
    named = _same_river(lines, barriers, near) & (close | (near.distance_m[own] > END_M))
    fits = _same_drainage(lines, barriers, near) & close
    best = least(near.point, ~named, ~fits, ~(by_size & ~named & ~fits), ~is_own, steps)
    ambiguous = marked(near.point[rival], count)
    ambiguous[near.point[best]] |= ~is_own[best]
    chosen, on_node = _across_nodes(lines, near.take(best))
    ambiguous[on_node] = False

    best_flagged = best[ambiguous[near.point[best]]]
    why = np.select(
        [named[best_flagged], fits[best_flagged], by_size[best_flagged]],
        ["which has its river's name", "whose drainage area fits", "the larger"],
        "the nearest",
    )
    flagged = near.take(best_flagged)
    # The runner-up: the nearest stream if that was passed over, and else the nearest rival.
    passed_over = np.flatnonzero((rival | is_own) & ambiguous[near.point] & ~marked(best, len(own)))
    other = near.take(passed_over[least(near.point[passed_over], steps[passed_over])])
    banks = between_banks(streams, xy, flagged, other) & ~named[best_flagged] & ~fits[best_flagged]
    banks &= ~kind.isin(_ON_ANY_STREAM).to_numpy()[best_flagged]
    why = np.where(banks, "and on the line beside it, as on two banks", why)
    reasons = [
        f"it lies near several streams, and was put on line {line}, {cause}"
        for line, cause in zip(lines.ids(flagged.line), why, strict=True)
    ]
    barriers.record(ledger, "ambiguous", flagged.point, reasons, flagged.distance_m)
    doubts = [
        Doubts("stream", other.take(~banks & (lines.ids(other.line) != lines.ids(flagged.line)))),
        Doubts("banks", flagged.take(banks)),
    ]
    return Near.concat([chosen, other.take(banks)]), ambiguous, doubts


def _across_nodes(lines: Lines, near: Near) -> tuple[Near, Ints]:
    """Put a barrier right on a fork or a shared mouth on every line that ends there, so that it
    closes them all. Also returns those barriers."""
    head, foot = lines.nodes.T
    at_foot = lines.length_m[near.line] - near.offset_m <= TOUCH_M
    node = np.where(at_foot, foot[near.line], head[near.line])
    inflows, outflows = lines.count_at(foot)[node], lines.count_at(head)[node]
    across = (at_foot | (near.offset_m <= TOUCH_M)) & (inflows > 0) & (outflows != 1)
    across &= inflows + outflows > 1
    place, line = matches(node[across], foot)
    own = near.take(across)
    spread = Near(own.point[place], line, own.distance_m[place], lines.length_m[line])
    return Near.concat([near.take(~across), spread]), own.point


def _same_river(lines: Lines, barriers: BarrierList, near: Near) -> Bools:
    """Whether the line's name is the barrier's river, or else is found in the barrier's name."""
    if "name" not in lines.layer.table:
        return np.zeros(len(near.point), dtype=bool)
    river = barriers.text("river")
    hints = _words(river.where(river != "", barriers.text("name")).iloc[near.point])
    names = _words(lines.layer.table["name"].iloc[lines.row[near.line]])
    pairs = zip(names, hints, strict=True)
    return np.array([bool(name.strip()) and name in hint for name, hint in pairs], dtype=bool)


def _words(text: pd.Series) -> list[str]:
    return [f" {' '.join(words.casefold().split())} " for words in text.fillna("").tolist()]


def _same_drainage(lines: Lines, barriers: BarrierList, near: Near) -> Bools:
    if "drainage_km2" not in barriers.table:
        return np.zeros(len(near.point), dtype=bool)
    own = barriers.table["drainage_km2"].to_numpy(dtype=float, na_value=np.nan)[near.point]
    of_line = lines.numbers("drainage_km2")[near.line]
    return (own < 1.5 * of_line) & (of_line < 1.5 * own)


def _record_unplaced(
    lines: Lines, barriers: BarrierList, xy: Floats, unplaced: Bools, astray: Bools, ledger: Ledger
) -> Near:
    """Returns the nearest line to each of those that may belong on it after all."""
    ids, located = barriers.table["id"], np.isfinite(xy).all(axis=1)
    lost = np.flatnonzero(unplaced & ~located)
    barriers.record(ledger, LEFT_OUT, lost, "it has no place and names no line")
    ledger.tell("Barriers with no place were left out ({count}): {ids}.", ids[lost], warning=True)
    far = np.flatnonzero(unplaced & located)
    nearest = nearest_lines(lines.geometry, xy[far], lines.ruler)
    nearest = replace(nearest, point=far[nearest.point])
    why = np.where(astray[far], "the culvert follows no line", "it is too far from any line")
    barriers.record(ledger, LEFT_OUT, far, why, nearest.distance_m)
    ledger.tell(
        "Culverts that neither follow nor cross a line were left out ({count}): {ids}.",
        ids[astray],
    )
    in_doubt = nearest.distance_m <= _STILL_NEAR * barriers.snap_m[far]
    away_m, asked, far = nearest.distance_m[~astray[far]], in_doubt[~astray[far]], far[~astray[far]]
    for layer in np.unique(barriers.layer[far]):
        these = barriers.layer[far] == layer
        label, snap_m = barriers.label[far[these][0]], barriers.snap_m[far[these][0]]
        nearest_m = np.nanmin(np.append(away_m[these], np.inf))
        text = f"Barriers in {label} more than {snap_m:g} m from any line were left out ({{count}})"
        cure = "Raise barriers.snap_m, or pin those that belong under [barriers.pin]."
        if none_placed := unplaced[barriers.layer == layer].all():
            text = f"No barrier in {label} is within {snap_m:g} m of a line, so all were left out"
            if nearest_m > 20 * snap_m:
                cure = (
                    "They may belong to another river, or be in another coordinate system "
                    "(barriers.crs), or have x and y swapped (barriers.swap_xy)."
                )
        text += f": {{ids}}. The nearest is {nearest_m:,.0f} m away. {cure}"
        ledger.tell(text, ids[far[these]], warning=bool(none_placed or not asked[these].all()))
    return nearest.take(in_doubt)
