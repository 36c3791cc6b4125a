"""Leaves out river that is drawn twice, so that no habitat is counted twice.

The first line is kept, with its attributes. A copy that shares no vertices with its original is
found only if both run between the same two nodes and keep together at equal shares of their
lengths. One that runs past a confluence, or cuts off bends, is missed and becomes a side channel.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from upriver.common.arrays import Bools, Ints
from upriver.common.grouping import least, marked, ranges, run_starts
from upriver.network.ledger import LEFT_OUT, Ledger
from upriver.network.lines.lines import SLIP_M, TOUCH_M, Lines
from upriver.network.lines.measure import Shapes, Vertices, batches
from upriver.network.lines.nearest import lines_near

_SPREAD = np.uint64(0x9E3779B97F4A7C15)
_MOST_ROUNDS = 20
_DRAWN_TWICE = "drawn twice: it runs along line "


def drop_duplicates(lines: Lines, within_m: float, ledger: Ledger) -> Lines:
    """Of lines between the same two nodes that never part by `within_m`, keep the first."""
    pair = lines.nodes.min(axis=1) * lines.node_count + lines.nodes.max(axis=1)
    order = np.argsort(pair, kind="stable")
    later = ~run_starts(pair[order])
    left = order[later | np.roll(later, -1)]
    dropped = np.zeros(len(lines), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        first = run_starts(pair[left])
        first_of_group = left[first][np.cumsum(first) - 1]
        kept, left = first_of_group[~first], left[~first]
        if not len(left):
            break
        same = _run_together(lines, left, kept, within_m)
        _record(lines, left[same], kept[same], ledger)
        dropped[left[same]] = True
        left = left[~same]
    return lines.take(~dropped) if dropped.any() else lines


def drop_shared_stretches(lines: Lines, ledger: Ledger) -> Lines:
    """Where lines run through the same vertices, keep that stretch in the first of them only."""
    keys = _segment_keys(lines.geometry)
    ordered = np.sort(keys)
    repeated = np.unique(ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] > 0)])
    if not len(repeated):
        return lines
    nearest_repeated = np.take(repeated, np.searchsorted(repeated, keys), mode="clip")
    shared = np.flatnonzero(nearest_repeated == keys)
    counts = shapely.get_num_coordinates(lines.geometry).astype(np.int64)
    first_vertex = np.cumsum(counts) - counts
    line = np.searchsorted(first_vertex, shared, side="right") - 1
    group = np.searchsorted(repeated, keys[shared])
    keeper = line[least(group, line)][group]
    again = line != keeper
    if not again.any():
        return lines
    segment = (shared - first_vertex[line])[again]
    return _without_segments(lines, line[again], segment, keeper[again], ledger)


def tell_overlaps(ledger: Ledger) -> None:
    rows = ledger.table(None, with_geometry=False)
    rows = rows[rows["reason"].str.startswith(_DRAWN_TWICE)]
    length_km = rows["length_m"].sum() / 1000
    text = f"River drawn twice was counted once ({length_km:,.3f} km left out): lines {{ids}}."
    ledger.tell(text, rows["feature_id"])


def warn_of_rough_copies(lines: Lines, ledger: Ledger) -> None:
    """Name the arms that hug another line. Only the user can tell a rough copy from a channel.

    `lines` are drawn downstream. An arm has to be long enough to leave the junctions at its ends.
    """
    upper = lines.nodes[:, 0]
    arms = np.flatnonzero((lines.count_at(upper)[upper] > 1) & (lines.length_m > 10 * SLIP_M))
    if not len(arms):
        return
    step, arm = ranges(1, np.full(len(arms), 9))
    own = arms[arm]
    xy = lines.points(own, step / 10 * lines.length_m[own])[:, :2]
    near = lines_near(lines.geometry, xy, SLIP_M, lines.ruler, wanted=lambda k, to: own[k] != to)
    hugging = np.bincount(arm[np.unique(near.point)], minlength=len(arms)) == 9
    ledger.tell(
        f"Some lines keep within {SLIP_M:g} m of another all the way from a fork, and may be one "
        "river drawn twice: {ids}. All are counted, as channels of their own. List any copy in "
        "rivers.exclude.",
        lines.ids(arms[hugging]),
        warning=True,
    )


def _without_segments(
    lines: Lines, line: Ints, segment: Ints, keeper: Ints, ledger: Ledger
) -> Lines:
    """Cut segment number `segment[k]` out of `line[k]`, since line `keeper[k]` has it too."""
    used, index = np.unique(line, return_inverse=True)
    vertices = Vertices.of(lines.geometry[used], lines.ruler)
    origin_m = vertices.along_m[vertices.first[index]]
    start_m, end_m = (
        vertices.along_m[vertices.first[index] + segment + k] - origin_m for k in (0, 1)
    )
    opens = run_starts(line) | (start_m > np.roll(end_m, 1) + 2 * TOUCH_M)
    line, keeper, start_m, end_m = (
        line[opens],
        keeper[opens],
        start_m[opens],
        end_m[np.roll(opens, -1)],
    )
    top, foot = start_m > TOUCH_M, end_m < lines.length_m[line] - TOUCH_M
    real = (end_m - start_m > 2 * TOUCH_M) | ~(top | foot)
    top, foot = top & real, foot & real
    cut, ending = lines.cut(np.append(line[top], line[foot]), np.append(start_m[top], end_m[foot]))
    cuts = np.bincount(np.append(line[top], line[foot]), minlength=len(lines))
    first_piece = np.arange(len(lines)) + np.cumsum(cuts) - cuts
    duplicate = first_piece[line]
    duplicate[top] = ending[: top.sum()] + 1
    _record(cut, duplicate[real], first_piece[keeper[real]], ledger)
    return cut.take(~marked(duplicate[real], len(cut))).with_exact_nodes()


def _segment_keys(geometry: Shapes) -> NDArray[np.uint64]:
    """For each vertex, a hash of the segment that starts there, the same in both directions.

    It is 0 at the end of a line and for a segment with no length.
    """
    keys = []
    for batch in batches(len(geometry)):
        x, y = (shapely.get_coordinates(geometry[batch]) + 0.0).view(np.uint64).T
        vertex = _scramble(_scramble(x) + y)
        following = np.roll(vertex, -1)
        key = np.where(vertex == following, np.uint64(0), vertex + following)
        key[np.cumsum(shapely.get_num_coordinates(geometry[batch])) - 1] = 0
        keys.append(key)
    return np.concatenate(keys)


def _scramble(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        bits = (bits ^ (bits >> np.uint64(32))) * _SPREAD
    return bits ^ (bits >> np.uint64(32))


def _run_together(lines: Lines, first: Ints, second: Ints, within_m: float) -> Bools:
    """Whether the two lines of each pair keep together, at nine places along them."""
    step, pair = ranges(1, np.full(len(first), 9))
    one, other, share = first[pair], second[pair], step / 10
    here = lines.points(one, share * lines.length_m[one])[:, :2]
    apart_m = [
        lines.ruler.distance_m(here, lines.points(other, part * lines.length_m[other])[:, :2])
        for part in (share, 1 - share)
    ]
    widest_m = np.reshape(apart_m, (2, -1, 9)).max(axis=2)  # drawn the same way, and opposite
    return widest_m.min(axis=0) <= np.clip(within_m, TOUCH_M, SLIP_M)


def _record(lines: Lines, duplicates: Ints, kept: Ints, ledger: Ledger) -> None:
    lines.record(
        ledger, LEFT_OUT, duplicates, [f"{_DRAWN_TWICE}{name}" for name in lines.ids(kept)]
    )
