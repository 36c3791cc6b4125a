"""Decides where the water of each piece leaves it, and which of those ends reach the sea."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import least, marked
from upriver.network.flow.arms import Arms, is_large, sort_arms
from upriver.network.flow.braids import with_votes_in_braids
from upriver.network.flow.direction import direct
from upriver.network.flow.ends import INLAND, MAIN_MOUTH, MOUTH, Ends
from upriver.network.flow.evidence import DRAWN, FIRM, Evidence
from upriver.network.flow.inland import SEA_LEVEL_M, inland_reasons
from upriver.network.flow.sinks import CLEAR_LEAD, find_sinks
from upriver.network.lines import Lines


@dataclass(frozen=True)
class Mouths:
    """`drains` and `inland` have one value for each of the `arms`."""

    arms: Arms
    drains: Bools
    """Whether water stays directed to it. Any other is turned, and reached like a tributary."""
    inland: np.ndarray
    """Why an end that drains is cut off from the sea; empty if it is not."""
    outlets: Ints
    at_sea: Bools
    """For each node."""
    score: Floats
    possible: Ints
    """Both as in Sinks."""
    forward: Bools


def find_mouths(lines: Lines, evidence: Evidence, ends: Ends, given: Ints) -> Mouths:
    """A piece with a given outlet along a line still needs a mouth, to tell the river above that
    outlet from the river below it."""
    shore, told, denied = ends.on_shore(lines), ends.said(lines, MOUTH), ends.said(lines, INLAND)
    at_sea = shore | (np.abs(evidence.elevation_m) <= SEA_LEVEL_M)
    known = ends.said(lines, MAIN_MOUTH) | marked(given[lines.degree[given] == 1], len(shore))
    sinks = find_sinks(lines, evidence, known, shore)
    nodes = _beside_inner_outlets(lines, sinks.nodes, sinks.score, known, given)
    nodes = np.union1d(nodes, np.flatnonzero(told))
    # In flat country an offtake too may end at the level of the sea, so its flow must be sure.
    sure = np.abs(evidence.total[lines.end_at(np.arange(len(shore)))[0]]) >= FIRM
    lead = np.where(told, np.inf, sinks.lead)
    arms, forward = _sorted_ends(lines, evidence, nodes, lead, known, shore | (at_sea & sure))

    nodes = arms.node
    piece, count = lines.piece[nodes], lines.piece.max() + 1
    settled = known[nodes] | told[nodes]
    drains = arms.is_mouth & _second_mouths_stand(lines, evidence, arms, known, given)
    dry = denied[nodes] | (denied[nodes] & arms.is_basin)[arms.parent] & ~arms.is_basin
    drains = settled | (drains & ~dry)
    stranded = arms.is_main & ~marked(piece[drains], count)[piece]
    drains |= stranded

    leaning = with_votes_in_braids(lines, evidence, nodes[drains])
    if not drains.all() or leaning is not evidence:
        forward = direct(lines, leaning, nodes[drains])

    inland = np.full(len(nodes), "", dtype=object)
    if len(given):
        inland[drains] = "a piece that reaches no outlet"
        inland[drains & np.isin(piece, lines.piece[given])] = "it lies below the outlet"
    else:
        inland[drains] = inland_reasons(
            lines, forward, nodes[drains], evidence.elevation_m, at_sea | known | told, ends.sea
        )
    inland[stranded & dry] = "network.ends says that it ends inland"
    inland[settled] = ""
    if not len(given) and not (drains & (inland == "")).any() and (drains & ~dry).any():
        inland[np.argmax(arms.own_m * (drains & ~dry))] = ""  # Its lake stands for the sea.
    outlets = np.union1d(given, nodes[drains & (inland == "")])
    return Mouths(arms, drains, inland, outlets, at_sea, sinks.score, sinks.possible, forward)


def _sorted_ends(
    lines: Lines, evidence: Evidence, nodes: Ints, lead: Floats, known: Bools, at_sea: Bools
) -> tuple[Arms, Bools]:
    """The arms, and the flow to all of them. An end that would take a whole basin on slight
    evidence, by `Sinks.lead`, is struck out; if it came close, it stays as a doubtful dead end."""
    struck, own_m = nodes[:0], np.zeros(0)
    while True:
        forward = direct(lines, evidence, nodes)
        ends = np.union1d(nodes, _ends_of_water(lines, forward))
        arms = sort_arms(lines, evidence, forward, ends, known, at_sea)
        weak = arms.is_basin & (lead[ends] < 0) & np.isin(ends, nodes)
        if not weak.any():
            close = (lead[struck] > -CLEAR_LEAD) & ~np.isin(struck, ends)
            return arms.with_dead_ends(struck[close], own_m[close]), forward
        struck, own_m = np.append(struck, ends[weak]), np.append(own_m, arms.own_m[weak])
        is_first_round = len(struck) == weak.sum()
        nodes = np.setdiff1d(nodes, ends[weak]) if is_first_round else nodes[lead[nodes] >= 0]


def _ends_of_water(lines: Lines, forward: Bools) -> Ints:
    upper, _ = lines.oriented(forward)
    return np.flatnonzero((lines.count_at(upper[~lines.is_ring]) == 0) & (lines.degree > 0))


def _second_mouths_stand(
    lines: Lines, evidence: Evidence, arms: Arms, known: Bools, given: Ints
) -> Bools:
    """Whether each end may be a mouth beside a known one.

    None may where the known one is against the evidence. Beside a given outlet, only a large
    basin that is tidily drawn keeps its direction.
    """
    upper, _ = lines.oriented(evidence.forward)
    count, piece = lines.piece.max() + 1, lines.piece[arms.node]
    stands = ~marked(lines.piece[upper[known[upper]]], count)[piece]
    line = lines.end_at(arms.node)[0]
    tidy = evidence.firm[line] | (np.abs(evidence.votes[DRAWN][line]) >= FIRM)
    has_outlet = marked(lines.piece[given[known[given]]], count)[piece]
    large = is_large(arms.own_m, lines.sum_by_piece(lines.river_m)[piece])
    return stands & (~has_outlet | (arms.is_basin & large & tidy))


def _beside_inner_outlets(
    lines: Lines, sinks: Ints, score: Floats, known: Bools, given: Ints
) -> Ints:
    """In doubt, a piece with an outlet along a line drains to the free end nearest to that."""
    if not len(given):
        return sinks
    outlet = np.full(lines.piece.max() + 1, -1)
    outlet[lines.piece[given]] = given
    outlet[lines.piece[known]] = -1
    in_doubt = np.bincount(lines.piece, score > -CLEAR_LEAD) > 1
    ends = np.flatnonzero((lines.degree == 1) & (in_doubt & (outlet >= 0))[lines.piece])
    xy = lines.node_xyz[:, :2]
    away_m = lines.ruler.distance_m(xy[ends], xy[outlet[lines.piece[ends]]])
    ends = ends[least(lines.piece[ends], away_m)]
    return np.append(sinks[~np.isin(lines.piece[sinks], lines.piece[ends])], ends)
