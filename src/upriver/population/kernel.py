"""Where strays go: sums of exp(-distance / scale) over a basin, in two sweeps and no matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.tree import END, Tree
from upriver.network import River

FAINT = 1e-100
"""Attraction below this is none. Its inverse and its square are still ordinary numbers."""


@dataclass(frozen=True)
class Paths:
    """A tree whose first nodes are the places, and whose roots are the seas of their basins.

    Other nodes are confluences. The mouths of a basin meet in its sea, at no distance.
    """

    tree: Tree
    step_km: Floats
    """From each node to the next one downstream."""
    places: int

    @classmethod
    def along(cls, river: River, reaches: Ints | None = None) -> "Paths":
        """Between the midpoints of reaches: all, or the ascending `reaches` of whole basins."""
        rows = np.arange(len(river)) if reaches is None else reaches
        count, lower = len(rows), river.tree.downstream[rows]
        basins, basin = np.unique(river.basin[rows], return_inverse=True)
        feet = np.where(lower == END, 2 * count + basin, count + np.searchsorted(rows, lower))
        downstream = np.concatenate([feet, np.arange(count), np.full(len(basins), END)])
        half_km = river.length_m[rows] / 2000
        step_km = np.concatenate([half_km, half_km, np.zeros(len(basins))])
        return cls(Tree.from_downstream(downstream), step_km, count)

    @classmethod
    def within(cls, basin: Ints) -> "Paths":
        """Between places whose distances do not matter."""
        basins, number = np.unique(basin, return_inverse=True)
        downstream = np.append(len(basin) + number, np.full(len(basins), END))
        return cls(Tree.from_downstream(downstream), np.zeros(len(downstream)), len(basin))

    def distances_km(self, place: int) -> Floats:
        """From one place to each; infinite to those of other basins."""
        tree = self.tree
        on_route = tree.sum_above(np.arange(len(tree)) == place)
        to_sea, shared = tree.sum_below(self.step_km), tree.sum_below(self.step_km * on_route)
        distances = np.where(tree.root == tree.root[place], to_sea + to_sea[place], np.inf)
        return (distances - 2 * shared)[: self.places]


@dataclass(frozen=True)
class Kernel:
    """Paths with a distance scale. Without one, every place in a basin is as near as any other.

    Places lie along the last axis. Each row of a two-dimensional array is a case of its own.
    """

    paths: Paths
    scale_km: float | None

    @cached_property
    def decay(self) -> Floats:
        """What is left of a value after each node's step downstream."""
        steps = self.paths.step_km / self._scale_km
        return np.where(self.paths.tree.downstream == END, 0.0, np.exp(-steps))

    def sum(self, values: Floats) -> Floats:
        """For each place, the sum of all values in its basin, each fading with its distance."""
        tree, no_echo = self.paths.tree, np.zeros(self.paths.places)
        rows = np.atleast_2d(values)
        sums = [sweep(tree.downstream, tree.order, self.decay, row, no_echo) for row in rows]
        return np.reshape(sums, values.shape)

    def scatter(self, attraction: Floats, leaving: Floats) -> Floats:
        """The strays that aim for each place. Those with nowhere to go aim for home."""
        nearby = self.sum(attraction)
        remote = nearby < FAINT
        arriving = attraction * self.sum(leaving / np.where(remote, np.inf, nearby))
        for *case, place in np.argwhere(remote & (leaving > 0)).tolist():
            row = tuple(case)
            arriving[row] += leaving[row][place] * self._choice_from_afar(attraction[row], place)
        return arriving

    @property
    def _scale_km(self) -> float:
        return np.inf if self.scale_km is None else max(self.scale_km, 1e-9)

    def _choice_from_afar(self, attraction: Floats, place: int) -> Floats:
        """Only a hatchery release can be so far from all habitat that the sweeps underflow."""
        distances = self.paths.distances_km(place)
        choices = np.flatnonzero((attraction > 0) & np.isfinite(distances))
        weights = np.zeros_like(attraction)
        if len(choices):
            beyond_nearest = distances[choices] - distances[choices].min()
            weights[choices] = attraction[choices] * np.exp(-beyond_nearest / self._scale_km)
        else:
            weights[place] = 1.0
        return weights / weights.sum()


@compiled(steps=lambda downstream, *_: 20 * len(downstream))
def sweep(downstream: Ints, order: Ints, decay: Floats, values: Floats, echo: Floats) -> Floats:
    """Solve field = kernel(values + echo * field) for the places.

    With `inner` the faded sum of all at or above a node, and e its decay,
    field = e field_below + (1 - e²) inner. Going down, each node's `inner` is written as
    own + gain * field and handed on; going up, the fields follow.
    """
    own, gain = np.zeros(len(order)), np.zeros(len(order))
    for place in range(len(values)):
        own[place], gain[place] = values[place], echo[place]
    for node in order[::-1]:
        fade, below = decay[node], downstream[node]
        kept = 1 - fade * fade
        scale = 1 / (1 - kept * gain[node])
        if below != END:
            own[below] += fade * own[node] * scale
            gain[below] += fade * fade * gain[node] * scale
        own[node], gain[node] = kept * own[node] * scale, fade * scale
    for node in order:
        if downstream[node] != END:
            own[node] += gain[node] * own[downstream[node]]
    return own[: len(values)]
