"""Finds room for labels on a printed map, so that none hides another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from upriver.common.arrays import Floats

_TURNS = np.radians([45, 135, 315, 225, 0, 180, 90, 270, 22, 158, 338, 202, 68, 112, 292, 248])
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


class FreeSpace:
    """A frame from (0, 0) to `size`, and the boxes in it that are taken. All is in points."""

    def __init__(self, size: ArrayLike) -> None:
        self._size = np.asarray(size, dtype=float)
        self._centres, self._halves = np.empty((2, 0, 2))

    def take(self, centres: ArrayLike, size: ArrayLike) -> None:
        """Keep boxes of this width and height clear."""
        added = np.asarray(centres, dtype=float).reshape(-1, 2)
        self._centres = np.vstack([self._centres, added])
        self._halves = np.vstack([self._halves, np.broadcast_to(np.divide(size, 2), added.shape)])

    def beside(self, point: Floats, size: ArrayLike, gaps: Sequence[float]) -> Floats | None:
        """Take a free box at the first of these distances that has one, and return its centre."""
        half = np.divide(size, 2)
        for gap in gaps:
            centres = point + _DIRECTIONS * (half + gap)
            boxes = np.abs(centres[:, None] - self._centres) < half + self._halves
            inside = ((centres >= half) & (centres <= self._size - half)).all(axis=1)
            free = centres[inside & ~boxes.all(axis=2).any(axis=1)]
            if len(free):
                self.take(free[0], size)
                return free[0]
        return None

    def claim(self, centres: Floats, size: ArrayLike) -> bool:
        """Take all these boxes, if all are free. A slanted label is a row of small ones."""
        half = np.divide(size, 2)
        hits = (np.abs(centres[:, None] - self._centres) < half + self._halves).all(axis=2)
        if hits.any() or (centres < half).any() or (centres > self._size - half).any():
            return False
        self.take(centres, size)
        return True
