"""Whether each piece is drawn downstream or upstream, and how far its drawing can be trusted.

What the layer says comes first: its ids, heights and sizes, then its schema. Only then does the
shape count, and by the length of river that either reading would have to overrule, so that leats
and side arms, however many, do not turn a main stem.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import greatest_by, marked
from upriver.network.flow.shape import BACKWARDS, shape_votes, straightness
from upriver.network.flow.spanning import Rooted, one_node_each, spanning_lines
from upriver.network.lines import Lines

TIDY = 4.0
"""The most that the drawing weighs, as the log of the odds that a line is drawn like the rest."""
_SCRAMBLED = 1e-4
_CLEAR_LEAD, _OVERWHELMING_LEAD = 0.2, 0.35
"""Shares of a piece's length. The second is needed against the custom of the layer."""
_SLIGHT_LEAD = 0.03
_SMALL_ARM = 0.1
"""An arm with less than this share of its piece may well be an offtake, and counts half."""
_CUSTOM = 0.9
_LINES_OF_PRIOR = 20
_WORD_HOLDS = 0.05
"""With this share of its lines reversed, a layer has shown that its schema's word is no guide."""


@dataclass(frozen=True)
class Drawing:
    """The arrays have one value a piece."""

    downstream: Bools
    guessed: Bools
    """Whether a piece is taken as it is drawn, though something speaks against that."""
    unproven: Bools
    """Whether nothing at all shows which way it is drawn."""
    other_mouth: Ints
    """The end that would be the mouth if it were drawn the other way; -1 if that is unknown."""
    partly_upstream: bool
    """Whether a good part of the layer is drawn upstream."""
    contested: Bools
    """Whether its shape clearly speaks against the word that it is taken on, and nothing for it."""
    said_downstream: bool
    """False only where the user or the schema says that the layer is drawn upstream."""


def read_drawing(
    lines: Lines, measured: Floats, outlets: Ints, shore: Bools, told: str | None, *, numbered: bool
) -> Drawing:
    """`measured` is 1 for a piece that other evidence shows to be drawn downstream, -1 for one
    drawn upstream, and else 0. `numbered` is whether node ids bear out the drawing."""
    length_m = lines.sum_by_piece(lines.length_m)
    lead, at_outlet, mouths = _shape_leads(lines, outlets)
    shown = np.where(measured != 0, measured, np.sign(lead) * (np.abs(lead) >= _CLEAR_LEAD))
    word = {"downstream": 1.0, "upstream": -1.0, None: 0.0}[told or lines.layer.schema.drawn]
    custom = _custom(shown, length_m)

    mostly_downstream = length_m[shown > 0].sum() >= _CUSTOM * length_m.sum()
    needed = _OVERWHELMING_LEAD if custom > 0 or mostly_downstream or numbered else _CLEAR_LEAD
    by_shape = np.where(lead <= -needed, -1.0, (lead >= _CLEAR_LEAD) * 1.0)
    if (by_shape < 0).any():  # One reversed branch of a fork also leaves a tree drawn upstream.
        one_fork = np.bincount(lines.piece, lines.degree > 2) == 1
        by_shape[one_fork & (by_shape < 0) & (lines.sum_by_piece(shape_votes(lines)) > 1)] = 0
    by_outlet = np.sign(at_outlet) * (np.abs(at_outlet) >= _CLEAR_LEAD)
    at_an_end = marked(lines.piece[outlets[lines.degree[outlets] == 1]], len(lead))
    by_shore = np.sign(lines.sum_by_piece(shore[lines.nodes] @ [-1.0, 1.0]))
    way = measured
    for weaker in (by_outlet * at_an_end, word, by_shore, by_shape, by_outlet):
        way = np.where(way != 0, way, weaker)
    unproven = way == 0
    way = np.where(unproven, custom or 1.0, way)

    against = -lead * way >= (_CLEAR_LEAD if word or custom > 0 else _SLIGHT_LEAD)
    partly_upstream = bool(length_m[way < 0].sum() > (1 - _CUSTOM) * length_m.sum())
    guessed = (against & (measured == 0)) | (unproven & (custom == 0) & partly_upstream)
    guessed &= told is None
    contested = guessed & (-lead * way >= _CLEAR_LEAD) & ~at_an_end & (by_shore != way)
    other_mouth = np.where(way > 0, mouths[1], mouths[0])
    return Drawing(way > 0, guessed, unproven, other_mouth, partly_upstream, contested, word >= 0)


def count_faults(lines: Lines, forward: Bools) -> Floats:
    """For each piece, the junctions that only take water, and the forks at which a stream turns
    back. Offtakes, deltas, divides and clipped edges make none of these."""
    upper, _ = lines.oriented(forward)
    outflows = lines.count_at(upper)
    faulty = (lines.degree > 1) & (outflows == 0)
    at_fork = (outflows[upper] > 1) & ~lines.looks_built & ~lines.is_ring
    if at_fork.any():
        faulty[upper[at_fork & (straightness(lines, forward) < BACKWARDS)]] = True
    return np.bincount(lines.piece, faulty).astype(np.float64)


def drawing_weight(lines: Lines, faults: Floats) -> Floats:
    """For each piece, the log of the odds that one of its lines is drawn like the rest."""
    count = lines.sum_by_piece(np.ones(len(lines)))
    in_layer = (faults.sum() + 0.3) / (len(lines) + 1)
    seen = (faults + _LINES_OF_PRIOR * in_layer) / (count + _LINES_OF_PRIOR)
    # Reversed lines hide each other: with half of them reversed, a quarter show as faults.
    share = np.minimum(seen * (1 + 4 * seen), 0.5)
    weight = np.log((1 - share) / share)
    if lines.layer.schema.drawn:
        weight[share < _WORD_HOLDS] *= 2
    return np.clip(weight, _SCRAMBLED, TIDY)


def _custom(shown: Floats, length_m: Floats) -> float:
    """How the layer is drawn, if several pieces with most of its length agree; else 0."""
    for way in (1.0, -1.0):
        agreed_m = length_m[shown == way].sum()
        needed_m = max(_CUSTOM * length_m[shown != 0].sum(), length_m.sum() / 2)
        if (shown == way).sum() > 1 and agreed_m >= needed_m:
            return way
    return 0.0


def _shape_leads(lines: Lines, outlets: Ints) -> tuple[Floats, Floats, Ints]:
    """For each piece, how much less of its length is overruled if it is drawn downstream than if
    upstream: with the best mouth for either, and with its outlet as the mouth. Also those
    two best mouths."""
    total_m = lines.sum_by_piece(lines.river_m)
    count = len(total_m)
    mouths = np.full((2, count), -1)
    sinks = np.bincount(lines.piece, (lines.count_at(lines.nodes[:, 0]) == 0) & (lines.degree > 0))
    if (sinks <= 1).all() and not len(outlets):  # The usual clean layer needs no search.
        return np.zeros(count), np.zeros(count), mouths
    as_drawn = np.ones(len(lines), dtype=bool)
    rooted = Rooted.of(lines, spanning_lines(lines, as_drawn), one_node_each(lines, total_m > 0))
    line_m, piece_m = rooted.of_lines(lines.river_m), total_m[lines.piece].clip(1e-9)
    above_m = rooted.tree.sum_above(line_m)
    down, up = (
        line_m / piece_m * np.where(behind_m < _SMALL_ARM * piece_m, 0.5, 1.0)
        for behind_m in (above_m, piece_m - above_m + line_m)
    )
    downstream, upstream = (
        rooted.cost_as_mouth(down * (way * rooted.sign < 0), up * (way * rooted.sign > 0))
        for way in (1, -1)
    )

    def lead(nodes: Ints) -> Floats:
        piece = lines.piece[nodes]
        best = [greatest_by(piece, -cost[nodes], count) for cost in (downstream, upstream)]
        return np.nan_to_num(best[0] - best[1])

    free = np.flatnonzero(lines.degree == 1)
    piece = lines.piece[free]
    for mouth, cost in zip(mouths, (downstream, upstream), strict=True):
        best = free[-cost[free] == greatest_by(piece, -cost[free], count)[piece]]
        mouth[lines.piece[best]] = best
    return lead(free), lead(outlets), mouths
