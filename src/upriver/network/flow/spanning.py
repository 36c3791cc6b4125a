"""Scores every node as its piece's only mouth, in one sweep over a spanning tree."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.grouping import adjacency, least, search
from upriver.common.tree import END, Tree
from upriver.network.lines import Lines


@dataclass(frozen=True)
class Rooted:
    """A spanning tree of the nodes. The other arrays have one value a node."""

    tree: Tree
    line: Ints
    """The line to the node below; -1 at a root."""
    sign: Floats
    """1 where that line is drawn towards the root, -1 where away from it, and 0 at a root."""

    @classmethod
    def of(cls, lines: Lines, spanning: Ints, roots: Ints) -> "Rooted":
        start, end = lines.nodes[spanning].T
        below = search(lines.node_count, np.append(start, end), np.append(end, start), roots)
        line, sign = np.full(lines.node_count, -1), np.zeros(lines.node_count)
        for top, foot, way in ((start, end, 1), (end, start, -1)):
            used = below[top] == foot
            line[top[used]], sign[top[used]] = spanning[used], way
        return cls(Tree.from_downstream(np.maximum(below, END)), line, sign)

    def of_lines(self, values: Floats) -> Floats:
        """From one value a line to one a node."""
        return lookup(values, self.line, 0.0)

    def behind(self, values: Floats) -> Floats:
        """From one value a line, its sum over each line and all beyond it, seen from the line's
        start and from its end. It is 0 for a line that is not in the tree."""
        own = self.of_lines(values)
        above = self.tree.sum_above(own)
        node = np.flatnonzero(self.line >= 0)
        top = (self.sign[node] < 0).astype(int)
        sums = np.zeros((len(values), 2))
        sums[self.line[node], top] = (above[self.tree.root] - above + own)[node]
        sums[self.line[node], 1 - top] = above[node]
        return sums

    def cost_as_mouth(self, towards_root: Floats, away: Floats) -> Floats:
        """The cost of all water running to each node, from that of each line's two directions."""
        at_root = np.bincount(self.tree.root, towards_root, len(self.tree))[self.tree.root]
        return at_root + self.tree.sum_below(away - towards_root)


def spanning_lines(lines: Lines, forward: Bools) -> Ints:
    """Lines that join all nodes without a loop, with a way out of each node where possible."""
    if len(lines) == lines.node_count - lines.piece.max() - 1:  # There is no loop.
        return np.arange(len(lines))
    upper, lower = lines.oriented(forward)
    first_out = np.full(lines.node_count, -1)
    first_out[upper] = np.arange(len(lines))
    low, high = np.minimum(upper, lower), np.maximum(upper, lower)
    is_spare = first_out[upper] != np.arange(len(lines))
    # The rank serves as the weight, and the line's number can be read back from it.
    rank = np.arange(len(lines)) + len(lines) * (is_spare + 2 * lines.is_artificial)
    line = least(low * lines.node_count + high, rank)
    line = line[~lines.is_ring[line]]
    graph = adjacency(lines.node_count, low[line], high[line], rank[line] + 1.0)
    return (minimum_spanning_tree(graph).data.astype(np.int64) - 1) % len(lines)


def one_node_each(lines: Lines, pieces: Bools) -> Ints:
    """Any node of each marked piece."""
    node = np.full(len(pieces), -1)
    node[lines.line_piece] = lines.nodes[:, 0]
    return node[pieces & (node >= 0)]
