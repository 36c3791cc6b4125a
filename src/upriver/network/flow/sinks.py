"""Finds the nodes at which water truly leaves the lines, as against those that a fault makes."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.grouping import greatest_by, least, marked
from upriver.common.tree import END, Tree
from upriver.network.flow.drawing import TIDY, count_faults
from upriver.network.flow.evidence import DRAWN, WEAK, Evidence
from upriver.network.flow.inland import DEEP, depth_in_own_piece
from upriver.network.flow.shape import inflow_heading, shape_votes, stem_votes
from upriver.network.flow.spanning import Rooted, one_node_each, spanning_lines
from upriver.network.flow.ways import channels
from upriver.network.lines import Lines

CLEAR_LEAD = 3.0
"""Evidence that weighs this much settles a doubt: odds of 20 to 1."""
_SINK_LINES = 1.9
"""A node that all its lines run into is as unlikely a mouth as this many reversed lines."""
_SHORE, _INLAND = 3 * TIDY, 2.0
"""What it counts for a mouth to lie on the coast, and against it to lie amid its own river."""
_INNER_NODE = 4 * TIDY
_ROUNDS = 3


@dataclass(frozen=True)
class Sinks:
    nodes: Ints
    score: Floats
    """For each node of a piece with faults, how far the evidence favours it as the mouth: 0 for
    the best, and less for the others. NaN in a piece with no fault."""
    lead: Floats
    """For each node, the evidence that it is the mouth of a basin of its own, less what it takes
    to tell that from a reversed line beside a side arm."""
    possible: Ints
    """Free ends that may be the mouths of further basins."""


def find_sinks(lines: Lines, evidence: Evidence, known: Bools, shore: Bools) -> Sinks:
    """Where the drawing has no fault, every end that water runs to is believed.

    Elsewhere a piece drains to its `known` mouths, or else to the node that the least evidence must
    be overruled to reach. Any other end must then have clear evidence of its own.
    """
    upper, lower = lines.oriented(evidence.forward)
    is_sink = (lines.count_at(upper[~lines.is_ring]) == 0) & (lines.degree > 0)
    faults = count_faults(lines, evidence.forward)
    faulty = (faults > 0) | (np.bincount(lines.piece, is_sink) == 0)
    faulty[lines.piece[(lines.count_at(lower) == 0) & (lines.degree > 1)]] = True
    faulty |= lines.sum_by_piece((np.abs(evidence.total) < WEAK / 2) & ~lines.is_ring) > 0
    faulty[lines.piece[known & ~is_sink]] = True
    in_doubt = faulty[lines.piece] & (lines.degree > 0)
    score, lead = np.full(lines.node_count, np.nan), np.full(lines.node_count, np.inf)
    if not in_doubt.any():
        return Sinks(np.flatnonzero(is_sink), score, lead, _sources_at_ditches(lines, evidence))

    nodes = np.flatnonzero(in_doubt)
    share, beside_another = _last_channels(lines, evidence.forward)
    spanning = spanning_lines(lines, evidence.forward)
    rooted = Rooted.of(lines, spanning, one_node_each(lines, faulty))
    votes = evidence.total - (1 - share) * evidence.votes[DRAWN] + shape_votes(lines)
    votes += stem_votes(lines, rooted.behind(lines.river_m))
    liking = -rooted.tree.sum_below(rooted.sign * rooted.of_lines(votes))
    liking += _SHORE * shore - _penalty(lines, evidence, is_sink)
    piece = lines.piece[nodes]
    best = greatest_by(piece, liking[nodes], len(faulty))[piece]
    likely = nodes[(liking[nodes] > best - CLEAR_LEAD - _INLAND) | is_sink[nodes]]
    inland = np.zeros(lines.node_count)
    inland[likely] = _INLAND * np.minimum(depth_in_own_piece(lines, likely) / DEEP, 1)
    liking -= inland * ~shore
    score[nodes] = liking[nodes] - greatest_by(piece, liking[nodes], len(faulty))[piece]
    leading = nodes[known[nodes] | (score[nodes] == 0)]
    roots = leading[least(lines.piece[leading], ~known[leading], -score[leading])]

    believed = known | marked(roots, lines.node_count) | (is_sink & (~in_doubt | shore))
    last = lines.end_at(np.arange(lines.node_count))[0]
    is_free = lines.degree == 1
    two_lines = (np.abs(evidence.votes[DRAWN]) * (2 - evidence.firm))[last]
    needed = np.where(is_free, two_lines + 2 * inland, _INNER_NODE)
    needed += WEAK + 1.5 * np.log1p(faults)[lines.piece]
    may_be = in_doubt & (is_free | is_sink)
    rooted = Rooted.of(lines, spanning, np.flatnonzero(believed & in_doubt))
    tree, against = rooted.tree, -rooted.sign * rooted.of_lines(votes)
    left, close = against.copy(), score > -CLEAR_LEAD
    # The best end of each further basin is taken first, and uses up the evidence on its way.
    for rounds_left in range(_ROUNDS, -1, -1):
        own, run = _best_run(tree.downstream, tree.order, left)
        lead = np.where(believed, np.inf, own - needed)
        ends = np.flatnonzero(may_be & ~believed)
        ends = ends[least(run[ends], -lead[ends])]
        more = ends[lead[ends] >= 0]
        if not len(more) or not rounds_left:
            break
        believed[more] = True
        best = greatest_by(run[more], lead[more], len(run))[run]
        # An end that is drawn as a mouth yields only to a reversed last line.
        rivals = marked(run[more[is_sink[more]]], len(run))[run]
        believed |= rivals & is_sink & is_free & (lead >= 0)
        close |= lead > best - CLEAR_LEAD
        left[(tree.sum_above(marked(more, len(run))) > 0) & ~np.isnan(best)] = -np.inf
    tapped, gain = _tapped_basins(lines, rooted, against - inland / 2, believed)
    sure = marked(tapped[gain >= WEAK], len(run))
    # Of two arms of one fork, the angles favour either by chance. The arms' own rules choose.
    close &= ~lines.is_artificial[last]
    sure |= close & beside_another & (np.abs(evidence.total)[last] >= CLEAR_LEAD)
    lead[(sure & is_sink) | _plainly_drawn_mouths(lines, evidence)] = np.inf
    is_arm = beside_another & (np.minimum(own, np.abs(evidence.total)[last]) >= CLEAR_LEAD)
    believed |= is_sink & ((lead >= 0) | is_arm)
    ends = ends[is_free[ends] & (lead[ends] > -2 * CLEAR_LEAD) & (own[ends] > two_lines[ends] / 2)]
    ends = ends[run[ends] != ends]  # One reversed line shows no basin.
    possible = np.concatenate([ends, tapped, _sources_at_ditches(lines, evidence)])
    return Sinks(np.flatnonzero(believed), score, lead, np.unique(possible))


def _plainly_drawn_mouths(lines: Lines, evidence: Evidence) -> Bools:
    """Free ends that a confluence points to, in a piece whose drawing strands no water and has
    nothing against it.

    No one reversed line makes such an end, so a sharp fork elsewhere is no reason to doubt it.
    """
    forward = evidence.forward
    upper, lower = lines.oriented(forward)
    strands = (lines.count_at(upper) == 0) & (lines.degree > 1)
    end = lower[channels(lines, forward)]
    is_last = lines.degree[end] == 1
    confluence = (lines.count_at(lower) > 1) & (lines.count_at(upper[~is_last]) == 0)
    sound = ~marked(lines.piece[strands], lines.node_count)[lines.line_piece]
    disputed = np.abs(evidence.total) < np.abs(evidence.votes[DRAWN]) - WEAK
    disputed |= forward != evidence.drawing.downstream[lines.line_piece]
    sound &= (lines.sum_by_piece(disputed) == 0)[lines.line_piece]
    runs_on = shape_votes(lines) * np.where(forward, 1, -1) > WEAK
    return marked(end[is_last & confluence[upper] & runs_on & sound], lines.node_count)


def _sources_at_ditches(lines: Lines, evidence: Evidence) -> Ints:
    """Sources that a river points into where it leaves by a ditch. A last line that is reversed
    there makes no fault in the drawing."""
    upper, lower = lines.oriented(evidence.forward)
    by_ditch = (lines.count_at(upper[~lines.looks_built]) == 0) & (lines.count_at(upper) > 0)
    last = (by_ditch & (lines.degree > 3))[lower] & (lines.degree[upper] == 1) & ~evidence.firm
    if last.any():
        last &= shape_votes(lines) * np.where(evidence.forward, 1, -1) < -WEAK
    return upper[last]


def _tapped_basins(
    lines: Lines, rooted: Rooted, against: Floats, mouths: Bools
) -> tuple[Ints, Floats]:
    """For each river that would drain through a built channel: its likeliest mouth of its own, and
    the evidence for that over the channel. A channel that only carries the river on has none."""
    tree, is_built = rooted.tree, rooted.of_lines(lines.looks_built.astype(np.float64)) > 0
    if not is_built.any():
        return np.zeros(0, np.int64), np.zeros(0)
    natural = Tree.from_downstream(np.where(is_built, END, tree.downstream))
    gain = natural.sum_below(against * ~is_built)
    intake, is_free = natural.root, lines.degree == 1
    branches = np.bincount(intake, is_free, len(tree)) > 1
    is_tapped = is_built & branches & (lines.degree > 2) & ~marked(intake[mouths], len(tree))
    ends = np.flatnonzero(is_free & is_tapped[intake])
    ends = ends[least(intake[ends], -gain[ends])]
    ends = ends[gain[ends] > -2 * CLEAR_LEAD]
    return ends, gain[ends]


def _last_channels(lines: Lines, forward: Bools) -> tuple[Floats, Bools]:
    """Each line's share in the vote of its channel, and the free ends whose channel leaves a fork.

    A channel from a junction to a free end counts as one line, however many it is drawn in: all of
    them agree just as well if it is only an offtake.
    """
    upper, lower = lines.oriented(forward)
    channel = channels(lines, forward)
    first = ~marked(lower[channel != np.arange(len(lines))], lines.node_count)[upper]
    head = np.zeros(len(lines), np.int64)
    head[channel[first]] = upper[first]
    is_last = lines.degree[lower] == 1
    counts_once = (is_last & (lines.degree[head] > 2))[channel]
    share = np.where(counts_once, 1 / np.bincount(channel)[channel], 1.0)
    return share, marked(lower[is_last & (lines.count_at(upper)[head] > 1)], lines.node_count)


def _penalty(lines: Lines, evidence: Evidence, is_sink: Bools) -> Floats:
    """What to take off each node's score as a mouth.

    A mouth is a free end. Lines that all run into a node more often hold a reversed one,
    unless evidence besides the drawing agrees, or they are two that meet in a V.
    """
    _, lower = lines.oriented(evidence.forward)
    line = np.flatnonzero(is_sink[lower] & (lines.degree[lower] > 1))
    believed = (lines.degree == 2) & (np.hypot(*inflow_heading(lines, evidence.forward).T) > 1)
    believed |= lines.count_at(lower[~evidence.firm]) == 0
    weight = np.nan_to_num(greatest_by(lower[line], np.abs(evidence.total[line]), lines.node_count))
    inner = np.where(is_sink, np.where(believed, 0.0, _SINK_LINES * weight + WEAK), 1e9)
    return np.where(lines.degree == 1, 0.0, inner)


@compiled()
def _best_run(downstream: Ints, order: Ints, values: Floats) -> tuple[Floats, Ints]:
    """The greatest sum of `values` from each node of a tree down to any below it (Kadane's rule),
    and the node at which that run stops.

    `downstream` and `order` are those of the Tree.
    """
    best, run = values.copy(), np.arange(len(values))
    for node in order:
        if downstream[node] != END and best[downstream[node]] > 0:
            best[node] += best[downstream[node]]
            run[node] = run[downstream[node]]
    return best, run
