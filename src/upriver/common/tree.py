"""A forest as two arrays, and the linear sweeps over it."""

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
        order = _depth_first(neighbours)
        if len(order) < len(neighbours):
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
        rows = totals.reshape(len(self), int(np.prod(totals.shape[1:])))
        shares = np.asarray(carried, dtype=np.float64)
        if shares.ndim:
            shares = shares.reshape(len(self), int(np.prod(shares.shape[1:])))
        return totals, rows, np.broadcast_to(shares, rows.shape)


@compiled(steps=lambda downstream: 6 * len(downstream))
def _depth_first(downstream: Ints) -> Ints:
    count = len(downstream)
    first_child = np.full(count, END, np.int64)
    next_sibling = np.full(count, END, np.int64)
    stack = np.empty(count, np.int64)
    top = 0
    for node in range(count):
        below = downstream[node]
        if below != END:
            next_sibling[node] = first_child[below]
            first_child[below] = node
        if downstream[count - 1 - node] == END:
            stack[top] = count - 1 - node
            top += 1
    order = np.empty(count, np.int64)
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
    return order[:done]


@compiled(by_element=True)
def _sweep_down(downstream: Ints, order: Ints, totals: Floats, carried: Floats) -> None:
    for node in order[::-1]:
        below = downstream[node]
        if below != END:
            for column in range(totals.shape[1]):
                totals[below, column] += carried[node, column] * totals[node, column]


@compiled(by_element=True)
def _sweep_up(downstream: Ints, order: Ints, totals: Floats, carried: Floats) -> None:
    for node in order:
        below = downstream[node]
        if below != END:
            for column in range(totals.shape[1]):
                totals[node, column] += carried[node, column] * totals[below, column]
