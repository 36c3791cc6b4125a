"""A forest as two arrays, and the linear sweeps over it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from upriver.common.arrays import Floats, Ints
from upriver.common.compiled import compiled

END = -1
"""The downstream neighbour of a root."""


@dataclass(frozen=True)
class Tree:
    """Each node's downstream neighbour, and a downstream-first order.

    The order is depth-first, so a node and all above it are one slice of it. Sweeps take one
    value a node, or a row of values a node (such as draws).
    """

    downstream: Ints
    order: Ints

    @classmethod
    def from_downstream(cls, downstream: ArrayLike) -> "Tree":
        """Raises ValueError if the neighbours form a cycle."""
        neighbours = np.ascontiguousarray(downstream, dtype=np.int64)
        if ((neighbours < END) | (neighbours >= len(neighbours))).any():
            raise ValueError("a downstream neighbour is not a node")
        order = np.empty_like(neighbours)
        if _depth_first(neighbours, order, *np.full((3, len(order)), END)) < len(order):
            raise ValueError("the downstream neighbours form a cycle")
        return cls(neighbours, order)

    def __len__(self) -> int:
        return len(self.downstream)

    @cached_property
    def position(self) -> Ints:
        """Each node's place in `order`."""
        position = np.empty_like(self.order)
        position[self.order] = np.arange(len(self))
        return position

    @cached_property
    def size(self) -> Ints:
        """The number of nodes at or above each node."""
        return self.sum_above(np.ones(len(self))).astype(np.int64)

    @cached_property
    def root(self) -> Ints:
        """The root that each node drains to."""
        own = np.where(self.downstream == END, np.arange(len(self)), 0)
        return self.sum_below(own).astype(np.int64)

    def above(self, node: int) -> Ints:
        """A node and all above it, downstream first."""
        start = self.position[node]
        return self.order[start : start + self.size[node]]

    def sum_above(self, values: ArrayLike, carried: ArrayLike = 1.0) -> Floats:
        """Each node's value plus all above it. A node passes on `carried` times its sum."""
        totals, rows, shares = self._rows(values, carried)
        _sweep_down(self.downstream, self.order, rows, shares)
        return totals

    def sum_below(self, values: ArrayLike, carried: ArrayLike = 1.0) -> Floats:
        """Each node's value plus `carried` times the sum of its downstream neighbour."""
        totals, rows, shares = self._rows(values, carried)
        _sweep_up(self.downstream, self.order, rows, shares)
        return totals

    def product_below(self, values: ArrayLike) -> Floats:
        """The product of the values from each node down to its root, both included."""
        factors = np.asarray(values, dtype=np.float64)
        roots = self.downstream == END
        at_roots = np.zeros_like(factors)
        at_roots[roots] = factors[roots]
        return self.sum_below(at_roots, factors)

    def _rows(self, values: ArrayLike, carried: ArrayLike) -> tuple[Floats, Floats, Floats]:
        totals = np.array(values, dtype=np.float64, order="C")
        if len(totals) != len(self):
            raise ValueError(f"{len(totals)} values for {len(self)} nodes")
        rows = totals.reshape(len(self), math.prod(totals.shape[1:]))
        shares = np.require(carried, np.float64, ["C", "W"])  # one type, to compile once
        shares = shares.reshape(len(self) if shares.ndim else 1, math.prod(shares.shape[1:]))
        if shares.shape[1] not in (1, rows.shape[1]):
            raise ValueError(f"{shares.shape[1]} shares for {rows.shape[1]} values a node")
        return totals, rows, shares


@compiled(by_element=True)
def _depth_first(
    downstream: Ints, order: Ints, first_child: Ints, next_sibling: Ints, stack: Ints
) -> int:
    """Fill `order`, and return how many nodes lead to a root. The rest is scratch, full of END."""
    count, top = len(downstream), 0
    for node in range(count):
        below = downstream[node]
        if below != END:
            next_sibling[node] = first_child[below]
            first_child[below] = node
        if downstream[count - 1 - node] == END:
            stack[top] = count - 1 - node
            top += 1
    done = 0
    while top:
        top -= 1
        order[done] = stack[top]
        child = first_child[stack[top]]
        done += 1
        while child != END:
            stack[top] = child
            top += 1
            child = next_sibling[child]
    return done


@compiled(by_element=True)
def _sweep_down(downstream: Ints, order: Ints, totals: Floats, carried: Floats) -> None:
    """`carried` has the shape of `totals`, or one row or one column that stands for all."""
    by_node, by_column = carried.shape[0] > 1, carried.shape[1] > 1
    for node in order[::-1]:
        below = downstream[node]
        if below != END:
            for column in range(totals.shape[1]):
                share = carried[node * by_node, column * by_column]
                totals[below, column] += share * totals[node, column]


@compiled(by_element=True)
def _sweep_up(downstream: Ints, order: Ints, totals: Floats, carried: Floats) -> None:
    by_node, by_column = carried.shape[0] > 1, carried.shape[1] > 1
    for node in order:
        below = downstream[node]
        if below != END:
            for column in range(totals.shape[1]):
                share = carried[node * by_node, column * by_column]
                totals[node, column] += share * totals[below, column]
