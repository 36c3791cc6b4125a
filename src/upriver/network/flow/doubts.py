"""Finds the rivers whose direction is in doubt, and the other end that each might flow to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import least, marked
from upriver.network.flow.evidence import DRAWN, IDS, WEAK, Evidence
from upriver.network.flow.mouths import Mouths
from upriver.network.flow.shape import inflow_heading
from upriver.network.flow.sinks import CLEAR_LEAD
from upriver.network.flow.ways import Ways, channels
from upriver.network.lines import Lines

_MAIN_STEM = 0.25
"""A main stem carries at least this share of its piece."""
_MOST_RIVALS = 3
_AHEAD = 0.3
"""The least for the cosine of the turn towards an end, plus the log of how much further off it is
than the mouth."""


@dataclass(frozen=True)
class Doubts:
    """One value for each rival to the mouth of a piece in doubt."""

    mouth: Ints
    rival: Ints
    cause: np.ndarray
    is_first: Bools
    """Whether it is the likeliest rival in its piece."""


def find_support(lines: Lines, evidence: Evidence, forward: Bools) -> pd.DataFrame:
    """For each piece and kind of evidence: 1 if most of it agrees with the flow, -1 if most of
    it is against, and 0 if it has too little to say."""
    support, count = {}, lines.sum_by_piece(np.ones(len(lines)))
    for kind, votes in evidence.votes.items():
        cast = np.abs(votes) >= WEAK
        agreed = lines.sum_by_piece(cast * np.sign(votes) * np.where(forward, 1, -1))
        enough = np.maximum(lines.sum_by_piece(cast), count / 10)
        support[kind] = np.sign(agreed) * (np.abs(agreed) >= enough / 4)
    support[DRAWN] = np.maximum(support[DRAWN], 0.0)
    return pd.DataFrame(support)


def find_doubts(
    lines: Lines, evidence: Evidence, mouths: Mouths, ways: Ways, support: pd.DataFrame, skip: Bools
) -> Doubts:
    """`skip` marks the pieces whose mouth the user has named."""
    arms, drawing, count = mouths.arms, evidence.drawing, len(skip)
    main = arms.node[arms.is_main & mouths.drains & (mouths.inland == "")]
    main = main[~skip[lines.piece[main]]]
    rivals = (lines.degree == 1) & ~marked(arms.node[mouths.drains], lines.node_count)
    score = np.nan_to_num(mouths.score, nan=-np.inf)
    rivals |= (score > -CLEAR_LEAD) & ~marked(arms.node, lines.node_count)
    close = rivals & (score > -CLEAR_LEAD) & ~marked(arms.node[arms.doubtful], lines.node_count)

    piece_m = lines.sum_by_piece(lines.river_m)
    as_said = mouths.forward == drawing.said_downstream
    turned = ~as_said & (ways.carried_m >= _MAIN_STEM * piece_m[lines.line_piece])
    turned &= ~marked(lines.end_at(arms.node[~mouths.drains])[0], len(lines))
    by_ids = support[IDS].to_numpy() > 0 if IDS in support else False
    causes = {
        "The lines do not show which end is the mouth.": marked(lines.piece[close], count),
        "Its main stem is drawn the other way.": marked(lines.line_piece[turned], count),
        "Its heights or sizes speak against that flow.": (support < 0).any(axis=1).to_numpy()
        & ~np.asarray(by_ids),
        "It is taken as it is drawn, but could be drawn upstream.": drawing.guessed,
    }
    cause = np.select(list(causes.values()), list(causes), "").astype(object)
    mouth = np.full(count, -1)
    mouth[lines.piece[main]] = main
    ahead = _ends_ahead(lines, evidence, mouths, ways, main)
    main = main[cause[lines.piece[main]] != ""]
    if not len(main) and not len(ahead):
        return Doubts(main, main, cause[:0], main > 0)

    # The rival is a close one, or else the end to which the turned stem would flow as drawn.
    line = np.flatnonzero(turned)
    lowest = line[least(lines.line_piece[line], -ways.carried_m[line])]
    above_turned = ways.tree.sum_below(marked(ways.upper[lowest], lines.node_count)) > 0
    nodes = np.flatnonzero(rivals & marked(lines.piece[main], count)[lines.piece])
    far_m = ways.sum_to_end(lines.length_m)[nodes]
    best = nodes[
        least(lines.piece[nodes], ~close[nodes], ~above_turned[nodes], -score[nodes], -far_m)
    ]
    rival = np.full(count, -1)
    rival[lines.piece[best]] = best
    other = drawing.other_mouth
    has_close = marked(lines.piece[close], count)
    other_reading = drawing.guessed | ((drawing.downstream != drawing.said_downstream) & ~has_close)
    rival = np.where(other_reading & (other >= 0) & ~np.isin(other, main), other, rival)
    found = rival[lines.piece[main]]
    found = np.append(found[found >= 0], np.setdiff1d(ahead, found))
    nodes = np.setdiff1d(nodes[score[nodes] > -CLEAR_LEAD], mouths.possible)
    found = _with_further_rivals(lines, ways, found, nodes, score)
    piece = lines.piece[found]
    cause = np.where(cause[piece] == "", "The river heads straight for that end.", cause[piece])
    return Doubts(mouth[piece], found, cause, ~pd.Series(piece).duplicated().to_numpy())


def _ends_ahead(lines: Lines, evidence: Evidence, mouths: Mouths, ways: Ways, main: Ints) -> Ints:
    """For rivers with dead ends or reversed lines, the free end that each heads for just above
    its mouth. If the last line is reversed, an offtake beside it seems the only way out."""
    untidy = lines.sum_by_piece(mouths.forward != evidence.forward) > 0
    main = main[untidy[lines.piece[main]] & ~mouths.at_sea[main]]
    main = main[~evidence.firm[lines.end_at(main)[0]]]
    if not len(main):
        return main
    nodes = np.flatnonzero((lines.degree == 1) & (ways.out >= 0) & np.isin(ways.tree.root, main))
    nodes = nodes[~(evidence.firm | lines.is_artificial)[ways.out[nodes]]]
    junction = ways.lower[channels(lines, mouths.forward)[ways.out[nodes]]]
    xy, to_end_m = lines.node_xyz[:, :2], ways.sum_to_end(lines.length_m)
    step = lines.ruler.step_m(xy[junction], xy[nodes])
    inflow = inflow_heading(lines, mouths.forward, ways.carried_m)[junction]
    onward = (step * inflow).sum(axis=1) / (np.hypot(*step.T) * np.hypot(*inflow.T)).clip(1e-9)
    longer = np.log((to_end_m[nodes] - to_end_m[junction] + 1) / (to_end_m[junction] + 1))
    fits = np.flatnonzero((onward > 0) & (onward + longer.clip(None, 0.5) > _AHEAD))
    return nodes[fits[least(lines.piece[nodes[fits]], -(onward + longer)[fits])]]


def _with_further_rivals(lines: Lines, ways: Ways, found: Ints, nodes: Ints, score: Floats) -> Ints:
    """With the likeliest of `nodes`, up to the most for a piece.

    Ends beside one that is already named say much the same, so one counts for more the further it
    lies from the ways to those.
    """
    for _ in range(_MOST_RIVALS - 1):
        has_room = np.bincount(lines.piece[found], minlength=lines.node_count) < _MOST_RIVALS
        nodes = np.setdiff1d(nodes[has_room[lines.piece[nodes]]], found)
        if not len(nodes):
            break
        named = ways.tree.sum_above(marked(found, lines.node_count)) > 0
        apart_m = ways.sum_to_end(lines.length_m * ~named[ways.upper])[nodes]
        liking = score[nodes] + np.log1p(apart_m)
        found = np.append(found, nodes[least(lines.piece[nodes], -liking)])
    return found
