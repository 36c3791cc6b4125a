"""What the angles at the junctions say of the flow."""

import numpy as np

from upriver.common.arrays import Bools, Floats
from upriver.network.lines import Lines

_WEIGHT = 1.5
"""A usual confluence then counts 2.5, about the log of the odds that it names its outflow."""
_STEM_WEIGHT = 2.0
"""What it counts against a way that the main stem turns a right angle into it: an assumption."""
BACKWARDS = -0.3
"""The cosine of a turn that water hardly ever takes."""


def shape_votes(lines: Lines) -> Floats:
    """One vote a line, positive where it seems to flow as it is drawn.

    The line that leaves a confluence is the one that the others point into. Built channels meet a
    river at any angle, and are not asked.
    """
    natural = ~lines.looks_built & ~lines.is_ring
    heading = lines.chord * natural[:, None]
    outward = np.stack([heading, -heading], axis=1)
    sums = _sum_at(lines, lines.nodes.ravel(), outward.reshape(-1, 2))
    leaves = -(outward * (sums[lines.nodes] - outward)).sum(axis=2)
    leaves *= lines.count_at(lines.nodes[natural].ravel())[lines.nodes] > 2
    return _WEIGHT * (leaves[:, 0] - leaves[:, 1])


def stem_votes(lines: Lines, behind_m: Floats) -> Floats:
    """As `shape_votes`, for the rule that the larger river runs on and the smaller one turns.

    `behind_m` is the river that lies beyond each line, seen from its start and from its end.
    """
    outward = np.stack([lines.chord, -lines.chord], axis=1)
    pull = outward * behind_m[:, :, None]
    others = _sum_at(lines, lines.nodes.ravel(), pull.reshape(-1, 2))[lines.nodes] - pull
    total_m = np.bincount(lines.nodes.ravel(), behind_m.ravel())[lines.nodes] - behind_m
    leaves = -(outward * others).sum(axis=2) / total_m.clip(1e-9) * (lines.degree > 2)[lines.nodes]
    return _STEM_WEIGHT * (leaves[:, 0] - leaves[:, 1])


def flow_heading(lines: Lines, forward: Bools) -> Floats:
    return lines.chord * np.where(forward, 1.0, -1.0)[:, None]


def inflow_heading(lines: Lines, forward: Bools, weight: Floats | None = None) -> Floats:
    """For each node, the sum of the headings of the lines that flow into it."""
    heading = flow_heading(lines, forward)
    weighted = heading if weight is None else heading * weight[:, None]
    return _sum_at(lines, lines.oriented(forward)[1], weighted)


def straightness(lines: Lines, forward: Bools, weight: Floats | None = None) -> Floats:
    """The cosine of the turn into each line from those above it; 0 at a source."""
    inflow = inflow_heading(lines, forward, weight)[lines.oriented(forward)[0]]
    return (inflow * flow_heading(lines, forward)).sum(axis=1) / np.hypot(*inflow.T).clip(1e-9)


def _sum_at(lines: Lines, nodes: np.ndarray, vectors: Floats) -> Floats:
    return np.column_stack([np.bincount(nodes, axis, lines.node_count) for axis in vectors.T])
