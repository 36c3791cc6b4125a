"""The rivers as a map draws them: in Web Mercator, and no finer than a page can carry."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from upriver.common.arrays import Floats, Ints
from upriver.common.tree import END, Tree
from upriver.network import Catchment, River

MERCATOR = "EPSG:3857"
EARTH_RADIUS_M = 6_378_137.0
MOST_LINES = 80_000
LINE_WIDTHS = (1.4, 1.8, 2.3, 3.0, 3.8, 4.8)
"""In pixels, from a headwater to the main stem."""

_LEAST_VERTICES = 350_000
_VERTICES_A_LINE = 10
_MOST_LAKES = 5000
_MOST_LAKE_VERTICES = 150_000
_FINEST_M = 1.0
_NOT_DRAWN = -1


@dataclass(frozen=True)
class Plane:
    """Takes the rivers' coordinates to Web Mercator.

    Without a place on Earth, they are set in metres at the origin, where its scale is true.
    """

    transformer: Transformer | None
    centre: Floats
    metres_a_unit: float

    def project(self, coordinates: Floats) -> Floats:
        if self.transformer is None:
            return (coordinates - self.centre) * self.metres_a_unit
        projected = np.column_stack(self.transformer.transform(*coordinates.T))
        middle = self.transformer.transform(*self.centre)[0]
        around = 2 * np.pi * EARTH_RADIUS_M  # keeps a river whole across the date line
        with np.errstate(invalid="ignore"):
            projected[:, 0] -= around * np.round((projected[:, 0] - middle) / around)
        return projected


@dataclass(frozen=True)
class Drawing:
    """Lines to draw. Each is one reach or, in a large network, a few that follow each other."""

    river: River
    line: Ints
    """Each reach's line, or -1 if it is not drawn."""
    lead: Ints
    """Each line's lowest reach."""
    vertices: Floats
    starts: Ints
    """Line k runs downstream through `vertices[starts[k]:starts[k + 1]]`."""
    size: Ints
    """Each line's place in LINE_WIDTHS."""
    tolerance_m: float
    plane: Plane
    barriers: Floats
    schematic: bool
    lakes: np.ndarray
    """The polygons of the lakes near the rivers, largest first."""
    lake_names: list[str]

    @property
    def generalised(self) -> bool:
        return len(self.lead) < len(self.line)

    @cached_property
    def bounds(self) -> Floats:
        return np.concatenate([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @cached_property
    def outlet_lines(self) -> Ints:
        """The lines that end at a mouth, the largest river first."""
        drawn = self.line[self.river.outlets]
        drawn = drawn[drawn != _NOT_DRAWN]
        return drawn[np.argsort(-self.size[drawn], kind="stable")]

    @property
    def outlets(self) -> Floats:
        return self.vertices[self.starts[self.outlet_lines + 1] - 1]

    def total(self, values: Floats) -> Floats:
        """The sum over each line's reaches, in which NaN counts as nothing."""
        sums = np.bincount(self.line + 1, np.nan_to_num(values), len(self.lead) + 1)
        return sums[1:].astype(np.float64)

    def mean(self, values: Floats) -> Floats:
        """The mean along each line; NaN where none of its reaches has a value."""
        if not self.generalised:
            return values[self.lead]
        weights = np.where(np.isnan(values), 0.0, self.river.length_m)
        with np.errstate(invalid="ignore"):
            return self.total(values * weights) / self.total(weights)

    def places(self, points: pd.DataFrame) -> Floats:
        """Where each row of a layer lies; NaN if it has no geometry."""
        if self.schematic or not isinstance(points, gpd.GeoDataFrame):
            return np.full((len(points), 2), np.nan)
        return _places(points, self.plane)


def draw_catchment(catchment: Catchment, *, most_lines: int = MOST_LINES) -> Drawing:
    """The drawing of a catchment. One with no geometry is laid out as a diagram."""
    river, reaches = catchment.river, catchment.reaches
    schematic = not isinstance(reaches, gpd.GeoDataFrame)
    shapes = _diagram(river) if schematic else reaches.geometry.to_numpy()
    upstream_m = river.tree.sum_above(river.length_m)
    line, lead = _choose_lines(river, upstream_m, most_lines)
    drawn = np.flatnonzero(line != _NOT_DRAWN)
    drawn = drawn[np.lexsort((-river.tree.position[drawn], line[drawn]))]

    coordinates, part = shapely.get_coordinates(shapes[drawn], return_index=True)
    units = shapely.length(shapes[drawn]).sum()
    metres_a_unit = 1.0 if schematic or not units else river.length_m[drawn].sum() / units
    plane = _plane(None if schematic else reaches.crs, coordinates[0], metres_a_unit)
    lines = np.asarray(shapely.linestrings(coordinates, indices=line[drawn][part]))
    lines, tolerance_m = _simplify(lines, float(river.length_m[drawn].sum()), metres_a_unit)

    vertices = plane.project(shapely.get_coordinates(lines))
    starts = np.append(0, np.cumsum(shapely.get_num_coordinates(lines)))
    relative = (upstream_m[lead] / max(upstream_m.max(), 1e-9)) ** 0.28
    size = np.clip(relative * (len(LINE_WIDTHS) + 1) - 1, 0, len(LINE_WIDTHS) - 1).astype(np.int64)
    if schematic:
        barriers = plane.project(_diagram_barriers(river, shapes, len(catchment.barriers)))
    else:
        barriers = _places(catchment.barriers, plane)
    lakes = _lakes(getattr(catchment, "lakes", None), lines, plane, tolerance_m / metres_a_unit)
    return Drawing(
        river, line, lead, vertices, starts, size, tolerance_m, plane, barriers, schematic, *lakes
    )


def _lakes(
    lakes: pd.DataFrame | None, lines: np.ndarray, plane: Plane, tolerance: float
) -> tuple[np.ndarray, list[str]]:
    """Those within the rivers' extent: a layer may hold a whole country's."""
    if not isinstance(lakes, gpd.GeoDataFrame):
        return np.empty(0, dtype=object), []
    polygons, row = shapely.get_parts(lakes.geometry.to_numpy(), return_index=True)
    near = np.flatnonzero(shapely.intersects(polygons, shapely.box(*shapely.total_bounds(lines))))
    kept = near[np.argsort(-shapely.area(polygons[near]), kind="stable")][:_MOST_LAKES]
    polygons = shapely.simplify(polygons[kept], tolerance)
    for doubling in range(1, 12):
        if shapely.get_num_coordinates(polygons).sum() > _MOST_LAKE_VERTICES:
            polygons = shapely.simplify(polygons, tolerance * 2**doubling)
    names = lakes["name"].astype("string").fillna("").take(row[kept]).tolist()
    return shapely.transform(polygons, plane.project), names


def _plane(crs: CRS | None, centre: Floats, metres_a_unit: float) -> Plane:
    on_earth = crs is not None and (crs.is_projected or crs.is_geographic)
    transformer = Transformer.from_crs(crs, MERCATOR, always_xy=True) if on_earth else None
    if transformer and not np.isfinite(transformer.transform(*centre)).all():
        transformer = None
    return Plane(transformer, centre, metres_a_unit)


def _places(points: pd.DataFrame, plane: Plane) -> Floats:
    if not isinstance(points, gpd.GeoDataFrame):
        return np.full((len(points), 2), np.nan)
    inside = shapely.point_on_surface(points.geometry.to_numpy())
    projected = plane.project(shapely.bounds(inside)[:, :2])
    return np.where(np.isfinite(projected), projected, np.nan)


def _choose_lines(river: River, upstream_m: Floats, most: int) -> tuple[Ints, Ints]:
    """Join reaches that follow each other with no barrier between, and keep the largest rivers."""
    count, below = len(river), river.tree.downstream
    if count <= most:
        return np.arange(count), np.arange(count)
    largest_last = np.argsort(upstream_m, kind="stable")
    main_source = np.full(count + 1, END)
    main_source[below[largest_last]] = largest_last
    follows = (below != END) & (main_source[below] == np.arange(count))
    follows &= (river.section[below] == river.section) & (river.lake[below] == river.lake)
    place_in_run = river.tree.sum_below(follows, follows).astype(np.int64)
    follows &= place_in_run % (2 * -(-count // most)) > 0
    foot = Tree.from_downstream(np.where(follows, below, END)).root
    lead = np.sort(largest_last[~follows[largest_last]][-most:])
    line = np.full(count, _NOT_DRAWN)
    line[lead] = np.arange(len(lead))
    return line[foot], lead


def _simplify(lines: np.ndarray, length_m: float, metres_a_unit: float) -> tuple[np.ndarray, float]:
    budget = max(_LEAST_VERTICES, _VERTICES_A_LINE * len(lines))
    too_many = shapely.get_num_coordinates(lines).sum() > budget
    tolerance_m = max(_FINEST_M, length_m / budget / 50 if too_many else 0.0)
    tolerance_m = min(tolerance_m, length_m / len(lines) / 10) or _FINEST_M
    while True:
        lines = shapely.simplify(lines, tolerance_m / metres_a_unit, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() <= budget:
            return lines, tolerance_m
        tolerance_m *= 2


def _diagram(river: River) -> np.ndarray:
    """The reaches as a tree, with the sea at the bottom and the headwaters side by side."""
    tree = river.tree
    is_source = tree.size == 1
    sources_before = (np.cumsum(is_source[tree.order]) - is_source[tree.order])[tree.position]
    across = sources_before + tree.sum_above(is_source) / 2
    top = 1000 * tree.sum_below(np.ones(len(tree)))
    across *= min(1.3 * top.max() / is_source.sum(), 2000)
    foot = np.where(tree.downstream == END, across, across[tree.downstream])
    bends = [(across, top), (across, top - 650), (foot, top - 1000)]
    return np.asarray(shapely.linestrings(np.transpose(bends, (2, 0, 1))))


def _diagram_barriers(river: River, shapes: np.ndarray, count: int) -> Floats:
    """Each barrier on the last leg of the reach above it; those in a row are spread along it."""
    edges = river.edges
    on_edge = pd.Series(edges.barrier_edge).groupby(edges.barrier_edge)
    along = 0.4 + 0.6 * (on_edge.cumcount() + 1) / (on_edge.transform("size") + 1)
    above = shapes[edges.upper[edges.barrier_edge]]
    points = shapely.line_interpolate_point(above, along.to_numpy(), normalized=True)
    places = np.full((count, 2), np.nan)
    places[edges.barrier] = shapely.get_coordinates(points)
    return places
