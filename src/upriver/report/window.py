"""The part of a river that a printed map shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from upriver.common.arrays import Bools, Floats, Ints
from upriver.network import Catchment
from upriver.report.drawing import EARTH_RADIUS_M, Drawing

_FINEST_PT = 0.25


@dataclass(frozen=True)
class Window:
    """Takes the drawing's plane to the points of a picture."""

    centre: Floats
    points_a_unit: float
    size: Floats

    @classmethod
    def around(cls, low: Floats, high: Floats, size: Floats, margin_pt: float) -> "Window":
        scale = ((size - 2 * margin_pt) / np.maximum(high - low, 1e-3)).min()
        return cls((low + high) / 2, float(scale), size)

    @property
    def bounds(self) -> Floats:
        half = self.size / 2 / self.points_a_unit
        return np.concatenate([self.centre - half, self.centre + half])

    @property
    def metres_a_point(self) -> float:
        """At the centre. Web Mercator stretches with the latitude."""
        return float(1 / self.points_a_unit / np.cosh(self.centre[1] / EARTH_RADIUS_M))

    def points(self, places: Floats) -> Floats:
        return (places - self.centre) * [self.points_a_unit, -self.points_a_unit] + self.size / 2

    def holds(self, points: Floats) -> Bools:
        return np.all((points >= 0) & (points <= self.size), axis=-1)

    def meets(self, boxes: Floats) -> Bools:
        bounds = self.bounds
        return np.all((boxes[:, :2] <= bounds[2:]) & (boxes[:, 2:] >= bounds[:2]), axis=1)

    def shapes(self, shapes: np.ndarray) -> np.ndarray:
        """In points, and no finer than print can show."""
        plain = shapely.simplify(shapes, _FINEST_PT / self.points_a_unit, preserve_topology=False)
        return np.asarray(shapely.transform(plain, self.points))


@dataclass(frozen=True)
class MappedRiver:
    """Each reach in the drawing's plane, also those that a generalised drawing leaves out."""

    catchment: Catchment
    drawing: Drawing

    @cached_property
    def lines(self) -> np.ndarray:
        """The drawing's own."""
        drawing = self.drawing
        line = np.repeat(np.arange(len(drawing.lead)), np.diff(drawing.starts))
        return np.asarray(shapely.linestrings(drawing.vertices, indices=line))

    @cached_property
    def upstream_m(self) -> Floats:
        return self.drawing.river.tree.sum_above(self.drawing.river.length_m)

    @cached_property
    def sizes(self) -> Ints:
        """Each reach's place in LINE_WIDTHS."""
        return np.append(self.drawing.size, 0)[self.drawing.line]

    @cached_property
    def boxes(self) -> Floats:
        """Each reach's bounds; NaN for one that a diagram leaves out."""
        if self._from_drawing:
            return np.vstack([shapely.bounds(self.lines), np.full(4, np.nan)])[self.drawing.line]
        bounds = shapely.bounds(self.catchment.reaches.geometry.to_numpy())
        corners = self.drawing.plane.project(bounds.reshape(-1, 2)).reshape(-1, 2, 2)
        return np.hstack([corners.min(axis=1), corners.max(axis=1)])

    def shapes(self, reaches: Ints) -> np.ndarray:
        if self._from_drawing:
            return self.lines[self.drawing.line[reaches]]
        own = self.catchment.reaches.geometry.to_numpy()[reaches]
        return np.asarray(shapely.transform(own, self.drawing.plane.project))

    def place(self, barrier: int, reach: int) -> Floats:
        """Where a measure is drawn: at its barrier, or else halfway along its reach."""
        if barrier >= 0 and np.isfinite(self.drawing.barriers[barrier]).all():
            return self.drawing.barriers[barrier]
        if np.isnan(self.boxes[reach, 0]):
            return np.full(2, np.nan)
        line = self.shapes(np.array([reach]))[0]
        return shapely.get_coordinates(line.interpolate(0.5, normalized=True))[0]

    @property
    def _from_drawing(self) -> bool:
        return self.drawing.schematic or not self.drawing.generalised
