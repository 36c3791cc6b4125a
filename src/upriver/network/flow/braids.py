"""Which way the arms of a braid flow, where the drawing is too untidy to be believed."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from upriver.common.arrays import Bools, Ints
from upriver.common.grouping import adjacency, least, marked
from upriver.network.flow.evidence import DRAWN, Evidence
from upriver.network.flow.spanning import Rooted, one_node_each, spanning_lines
from upriver.network.lines import Lines

_WEIGHT = 2.5
"""The log of the odds that an arm on the shortest way to the mouth flows along it: an assumption.
A tidy drawing weighs more."""


def with_votes_in_braids(lines: Lines, evidence: Evidence, mouths: Ints) -> Evidence:
    """A reversed arm strands no water, and so shows as no fault. It does lead away from the
    mouth. The same evidence is returned if no braid is in doubt."""
    only_drawn = evidence.total == evidence.votes[DRAWN]
    weak = only_drawn & (np.abs(evidence.total) < _WEIGHT) & ~lines.is_ring
    if not weak.any() or not (weak := weak & _in_a_loop(lines, evidence.forward)).any():
        return evidence
    start, end = lines.nodes.T
    low, high = np.minimum(start, end), np.maximum(start, end)
    step = least(low * lines.node_count + high, lines.length_m)
    graph = adjacency(lines.node_count, low[step], high[step], lines.length_m[step])
    away_m = dijkstra(graph, directed=False, indices=mouths, min_only=True)
    votes = np.zeros(len(lines))
    votes[weak] = _WEIGHT * (away_m[start[weak]] - away_m[end[weak]]) / lines.length_m[weak]
    return replace(evidence, leaning=votes)


def _in_a_loop(lines: Lines, forward: Bools) -> Bools:
    """The lines outside a spanning tree, and those of the tree that lie between their ends."""
    spanning = spanning_lines(lines, forward)
    spare = ~marked(spanning, len(lines))
    if not spare.any():
        return spare
    rooted = Rooted.of(lines, spanning, one_node_each(lines, lines.sum_by_piece(spare) > 0))
    # A spare line's tag cancels above any node that has both its ends above it.
    tag = np.random.default_rng(0).integers(1, 2**30, spare.sum())
    start, end = (np.bincount(nodes, tag, lines.node_count) for nodes in lines.nodes[spare].T)
    return spare | marked(rooted.line[rooted.tree.sum_above(start - end) != 0], len(lines))
