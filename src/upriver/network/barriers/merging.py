"""Merges barriers that are listed twice, in one layer or in two."""

from dataclasses import replace

import numpy as np
import shapely

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.errors import listing
from upriver.common.grouping import least
from upriver.common.questions import Question
from upriver.layers import STRUCTURE_COLUMNS, species_column
from upriver.network.barriers.asking import TOPIC
from upriver.network.barriers.barrier_list import BarrierList, points_within
from upriver.network.ledger import MERGED, Ledger
from upriver.network.lines import Lines, Near
from upriver.network.passage import PASS_COLUMNS

_FAMILY = {"hydropower": "dam", "weir": "dam", "sluice": "dam", "other": ""}
_SAME_PLACE_M = 1.0
_FILLED = (("name",), ("cost", "cost_min", "cost_max"), *((name,) for name in STRUCTURE_COLUMNS))


def merge_duplicates(
    lines: Lines, barriers: BarrierList, near: Near, stream: Ints, within_m: float, ledger: Ledger
) -> tuple[BarrierList, Near]:
    """Keep one of each set of duplicates: a measured one before an assumed one, then the first.

    It takes the name, cost, height and the like that it lacks from the other, and its places if
    it spans more channels. Two layers may disagree by as much as their `snap_m`.
    """
    if not within_m or len(near.point) < 2:
        return barriers, near
    first, second, apart_m = _neighbours(lines, barriers, near, stream, within_m)
    assumed = barriers.table["assumed"].to_numpy(dtype=bool)
    rank = np.arange(len(barriers)) + len(barriers) * assumed  # The lower rank is kept.
    alike = (rank[first] < rank[second]) & _could_be_one(barriers, first, second)
    first, second, apart_m = first[alike], second[alike], apart_m[alike]
    two = (apart_m > _SAME_PLACE_M) & _listed_as_two(barriers, first, second)
    ids = barriers.table["id"]
    ledger.tell(
        f"Barriers within {within_m:g} m of each other count as two, since each has its own id and "
        "pass_up ({count}): {ids}. If one is listed twice, put it in barriers.exclude.",
        ids.array[first[two]] + " and " + ids.array[second[two]],
        warning=True,
    )
    first, second, apart_m = first[~two], second[~two], apart_m[~two]
    pairs = _pair_off(
        barriers, first, second, np.lexsort((apart_m, rank[first])), apart_m <= within_m
    )
    kept, duplicate, apart_m = first[pairs], second[pairs], apart_m[pairs]
    if not len(pairs):
        return barriers, near

    reasons = [f"it is listed again as barrier {name}" for name in ids[kept]]
    barriers.record(ledger, MERGED, duplicate, reasons, apart_m)
    ledger.tell(
        "Barriers listed twice were merged ({count}): {ids}. To keep them all, set "
        "network.merge_barriers_m = 0.",
        [f"{one} into {other}" for one, other in zip(ids[duplicate], ids[kept], strict=True)],
    )
    if (one_layer := barriers.layer[kept] == barriers.layer[duplicate]).any():
        _ask_if_one(barriers, kept, duplicate[one_layer], within_m, ledger)
    ledger.tell(
        "The layers disagree on the passability of merged barriers ({count}): {ids}. The values of "
        "the layer given first were kept.",
        ids[kept[_measured_apart(barriers, kept, duplicate)]],
        warning=True,
    )
    owner = np.arange(len(barriers))
    owner[duplicate] = kept
    places = np.bincount(near.point, minlength=len(barriers))
    near = near.take(np.isin(near.point, least(owner, -places, rank)))
    return _filled(barriers, kept, duplicate), replace(near, point=owner[near.point])


def _ask_if_one(
    barriers: BarrierList, kept: Ints, duplicate: Ints, within_m: float, ledger: Ledger
) -> None:
    ids = barriers.table["id"]
    x, y = points_within(barriers.shapes[duplicate[:1]])[0].tolist()
    question = Question(
        "listed-twice",
        TOPIC,
        f"Are the barriers that stand within {within_m:g} m of a like one listed twice "
        f"({len(duplicate):,}: {listing(ids[duplicate], most=3)})?",
        "Yes, each pair is one barrier",
        "No, fish must pass both",
        "network.merge_barriers_m=0",
        x=x,
        y=y,
        barriers=tuple(ids[kept]),
    )
    ledger.notes.ask(question)


def _neighbours(
    lines: Lines, barriers: BarrierList, near: Near, stream: Ints, within_m: float
) -> tuple[Ints, Ints, Floats]:
    """Pairs of barriers that stand close together on one stream, both ways round."""
    xy = lines.points(near.line, near.offset_m)[:, :2]
    points, layer, snap_m = (
        shapely.points(xy),
        barriers.layer[near.point],
        barriers.snap_m[near.point],
    )
    widest_m = max(within_m, snap_m.max()) if len(np.unique(layer)) > 1 else within_m
    radius = np.array(lines.ruler.radius(xy, widest_m + 1e-6))
    one, other = shapely.STRtree(points).query(points, predicate="dwithin", distance=radius)
    apart_m = lines.ruler.distance_m(xy[one], xy[other])
    across_m = np.minimum(snap_m[one], snap_m[other]) * (layer[one] != layer[other])
    close = apart_m <= np.maximum(within_m, across_m)
    close &= stream[near.line[one]] == stream[near.line[other]]
    return near.point[one[close]], near.point[other[close]], apart_m[close]


def _could_be_one(barriers: BarrierList, first: Ints, second: Ints) -> Bools:
    """They must be of one family of types. Within a layer, names and measured values must agree.

    A barrier that a scenario adds, marked in the column `planned`, is never a duplicate.
    """

    def clash(values: np.ndarray) -> Bools:
        return (values[first] != values[second]) & (values[first] != "") & (values[second] != "")

    natural = barriers.table["natural"].to_numpy(dtype=bool)
    kinds = clash(barriers.text("type").replace(_FAMILY).to_numpy()) | (
        natural[first] != natural[second]
    )
    names = clash(barriers.text("name").str.casefold().to_numpy())
    if "planned" in barriers.table:
        planned = barriers.table["planned"].eq(True).to_numpy()
        kinds |= planned[first] | planned[second]
    one_layer = barriers.layer[first] == barriers.layer[second]
    return ~(kinds | one_layer & (names | _measured_apart(barriers, first, second)))


def _listed_as_two(barriers: BarrierList, first: Ints, second: Ints) -> Bools:
    """Whether the user assessed both in one layer, under other ids and with no name in common."""
    ids, names = (barriers.text(column).str.casefold().to_numpy() for column in ("id", "name"))
    # The reader calls the second barrier with the id 7 "7-2".
    same = [b.rpartition("-")[0] == a for a, b in zip(ids[first], ids[second], strict=True)]
    same_name = (names[first] == names[second]) & (names[first] != "")
    assessed = barriers.assessed & ~barriers.table["assumed"].to_numpy(dtype=bool)
    one_layer = barriers.layer[first] == barriers.layer[second]
    return one_layer & assessed[first] & assessed[second] & ~(same_name | np.array(same, bool))


def _measured_apart(barriers: BarrierList, first: Ints, second: Ints) -> Bools:
    chances = barriers.table[list(PASS_COLUMNS)].to_numpy(dtype=float)
    measured = ~barriers.table["assumed"].to_numpy(dtype=bool)
    apart = measured[first] & measured[second] & (chances[first] != chances[second]).any(axis=1)
    own = barriers.table[_by_species(barriers)].to_numpy(dtype=float)
    return apart | (abs(own[first] - own[second]) > 0).any(axis=1)


def _by_species(barriers: BarrierList) -> list[str]:
    return [name for name in barriers.table if (own := species_column(name)) and not own.end]


def _pair_off(barriers: BarrierList, first: Ints, second: Ints, order: Ints, beside: Bools) -> Ints:
    """The pairs to merge. A merged barrier takes in no others, so a flight of weirs survives,
    and a barrier takes only one from each other layer unless they stand right beside it."""
    gone: set[int] = set()
    matched: set[tuple[int, int]] = set()
    pairs = []
    for pair in order.tolist():
        kept, duplicate = int(first[pair]), int(second[pair])
        match = (kept, int(barriers.layer[duplicate]))
        if kept not in gone and duplicate not in gone and (beside[pair] or match not in matched):
            gone.add(duplicate)
            matched.add(match)
            pairs.append(pair)
    return np.array(pairs, dtype=np.int64)


def _filled(barriers: BarrierList, kept: Ints, duplicate: Ints) -> BarrierList:
    table = barriers.table.copy()
    names = _by_species(barriers)
    by_species = [tuple(name + end for end in ("", "_min", "_max", "_from")) for name in names]
    for columns in (*_FILLED, *by_species):
        if columns[0] in table:
            known = (barriers.text(columns[0]) != "").to_numpy()
            fill = ~known[kept] & known[duplicate]
            for column in columns:
                table.loc[kept[fill], column] = table[column].to_numpy()[duplicate[fill]]
    return replace(barriers, table=table)
