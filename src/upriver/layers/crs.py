"""Settles a layer's coordinate system, and catches a wrong one or exchanged axes.

Refused are rivers with no system, degrees labelled as metres or the reverse, x and y that fit
better when exchanged, and a layer of which every feature is over 100 km from the rivers.
"""

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from upriver.common.arrays import Floats
from upriver.common.errors import InputError, SettingsError
from upriver.common.notes import Notes
from upriver.layers.settings import LayerSettings

_LON_LAT = "EPSG:4326"
_BESIDE_M = 2_000.0
_FAR_M = 100_000.0
_ON_LINE_M = 100.0
_METRES_A_DEGREE = 111_000.0
_AREA_MARGIN_DEGREES = 12.0
_SAMPLE = 2000


def parse_crs(text: str, section: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not _is_usable(crs):
        raise SettingsError(
            f"{section}.crs is {text!r}, which is no known map coordinate system. Give an EPSG "
            'code, such as "EPSG:3006".'
        )
    return crs


def crs_name(crs: pyproj.CRS) -> str:
    code = crs.to_authority()
    return f"{crs.name} ({':'.join(code)})" if code else crs.name


def settle_crs(
    geometry: gpd.GeoSeries,
    settings: LayerSettings,
    *,
    rivers: gpd.GeoSeries | None,
    named_degrees: bool,
    section: str,
    label: str,
    notes: Notes,
) -> gpd.GeoSeries:
    """The geometry with a coordinate system that its coordinates fit, or an InputError."""
    crs = geometry.crs if _is_usable(geometry.crs) else None
    shapes = geometry.to_numpy()
    if settings.swap_xy:
        shapes = _swapped(shapes)
    if settings.crs:
        own, crs = crs, parse_crs(settings.crs, section)
        if own is not None and not own.equals(crs, ignore_axis_order=True):
            notes.info("Layers", f"{label} says {own.name}, but is read as {crs.name}, as set.")
    bounds = _sample_bounds(shapes)
    if not len(bounds):
        crs = crs or (_LON_LAT if rivers is None else rivers.crs)
        return gpd.GeoSeries(shapes, crs=crs)
    check = _Check(bounds, None if rivers is None else _Rivers(rivers), label, section, settings)
    if crs is None:
        crs = check.infer(named_degrees=named_degrees)
        notes.info("Layers", f"{label} names no coordinate system and was read as {crs_name(crs)}.")
    check.verify(crs)
    return gpd.GeoSeries(shapes, crs=crs)


class _Rivers:
    """Tells whether points fall on the rivers."""

    def __init__(self, lines: gpd.GeoSeries) -> None:
        self.lines, self.crs, self.bounds = lines, lines.crs, lines.total_bounds

    def beside(self, xy: Floats, crs: pyproj.CRS, margin_m: float = _BESIDE_M) -> Floats:
        """The points that fall in the bounding box, in the rivers' coordinates."""
        moved, margin = _moved(xy, crs, self.crs), self._in_units(margin_m)
        inside = (moved >= self.bounds[:2] - margin) & (moved <= self.bounds[2:] + margin)
        return moved[inside.all(axis=1)]

    def fit_better_swapped(self, xy: Floats, crs: pyproj.CRS) -> bool:
        given, swapped = self.beside(xy, crs), self.beside(xy[:, ::-1], crs)
        if not len(given) or not len(swapped):
            return len(swapped) > 0
        on_line = self._count_on_line(swapped)
        return on_line > len(swapped) / 2 and on_line > 2 * self._count_on_line(given)

    def _count_on_line(self, xy: Floats) -> int:
        margin = self._in_units(_ON_LINE_M)
        boxes = shapely.STRtree(shapely.box(*(xy - margin).T, *(xy + margin).T))
        return len(np.unique(boxes.query(self.lines.to_numpy(), "intersects")[1]))

    def _in_units(self, metres: float) -> float:
        if self.crs.is_geographic:
            return metres / _METRES_A_DEGREE
        return metres / self.crs.axis_info[0].unit_conversion_factor


class _Check:
    """Tries a sample of a layer's features, given by their bounds, in one system or another."""

    def __init__(
        self,
        bounds: Floats,
        rivers: _Rivers | None,
        label: str,
        section: str,
        settings: LayerSettings,
    ) -> None:
        self.xy = (bounds[:, :2] + bounds[:, 2:]) / 2
        self.typical_size = np.median((bounds[:, 2:] - bounds[:, :2]).max(axis=1))
        self.rivers, self.label, self.section, self.settings = rivers, label, section, settings

    def infer(self, *, named_degrees: bool) -> pyproj.CRS:
        lon_lat, degrees = pyproj.CRS(_LON_LAT), _in_degrees(self.xy)
        if named_degrees and degrees:
            return lon_lat
        tried = ""
        if self.rivers is not None:
            for crs in (self.rivers.crs, lon_lat):
                if len(self.rivers.beside(np.vstack([self.xy, self.xy[:, ::-1]]), crs)):
                    return crs
            tried = f", and in {self.rivers.crs.name} it misses the rivers"
        hint = f'"{_LON_LAT}" if they are degrees' if degrees else 'such as "EPSG:3006"'
        raise InputError(
            f"{self.label} does not name its coordinate system (a shapefile needs its .prj file)"
            f"{tried}. Its coordinates are like {self._example}. Set {self.section}.crs, {hint}."
        )

    def verify(self, crs: pyproj.CRS) -> None:
        xy, yx, rivers = self.xy, self.xy[:, ::-1], self.rivers
        if rivers is not None and rivers.fit_better_swapped(xy, crs):
            raise self._exchanged("the other way round it lies on the rivers")
        if crs.is_geographic and not _in_degrees(xy):
            if _in_degrees(yx):
                raise self._exchanged("no latitude is above 90")
            raise self._wrong_crs(crs, "are not degrees")
        if rivers is not None and len(rivers.beside(xy, crs, _FAR_M)):
            return
        if crs.is_projected and _in_degrees(xy) and self.typical_size < 1 and (xy % 1).any():
            raise self._wrong_crs(crs, f'look like degrees ("{_LON_LAT}")')
        if not _in_area_of_use(xy, crs) and _in_area_of_use(yx, crs):
            raise self._exchanged(f"the other way round it lies where {crs.name} is used")
        if rivers is not None:
            raise self._wrong_crs(
                crs,
                f"lie over {_FAR_M / 1000:.0f} km from the rivers",
                " If it is right, check rivers.crs and rivers.swap_xy.",
            )

    @property
    def _example(self) -> str:
        return "x = {:.10g}, y = {:.10g}".format(*self.xy[len(self.xy) // 2])

    def _exchanged(self, evidence: str) -> InputError:
        return InputError(
            f"{self.label} seems to have x and y swapped ({self._example}): {evidence}. "
            f"Set {self.section}.swap_xy = {str(not self.settings.swap_xy).lower()}."
        )

    def _wrong_crs(self, crs: pyproj.CRS, evidence: str, more: str = "") -> InputError:
        return InputError(
            f"{self.label} is read as {crs_name(crs)}, but coordinates such as {self._example} "
            f"{evidence}. Set {self.section}.crs to the system that they are in.{more}"
        )


def _is_usable(crs: pyproj.CRS | None) -> bool:
    return (
        crs is not None and (crs.is_projected or crs.is_geographic) and "Undefined" not in crs.name
    )


def _swapped(shapes: np.ndarray) -> np.ndarray:
    return shapely.transform(shapes, lambda c: np.hstack([c[:, 1::-1], c[:, 2:]]), include_z=None)


def _sample_bounds(shapes: np.ndarray) -> Floats:
    present = shapes[~shapely.is_missing(shapes)]
    bounds = shapely.bounds(present[:: max(len(present) // _SAMPLE, 1)])
    return bounds[np.isfinite(bounds).all(axis=1)]


def _in_degrees(xy: Floats) -> bool:
    return bool((np.abs(xy) <= (360, 90)).all(axis=1).mean() > 0.5)


def _moved(xy: Floats, source: pyproj.CRS, target: pyproj.CRS) -> Floats:
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def _in_area_of_use(xy: Floats, crs: pyproj.CRS) -> bool:
    code = None if crs.area_of_use else crs.to_epsg()  # a .prj file holds no area
    area = (pyproj.CRS(code) if code else crs).area_of_use
    if area is None:
        return True
    lon, lat = _moved(np.median(xy, axis=0, keepdims=True), crs, pyproj.CRS(_LON_LAT))[0]
    margin = _AREA_MARGIN_DEGREES
    span = (area.east - area.west) % 360 or 360
    within_longitudes = np.isfinite(lon) and (lon - area.west + margin) % 360 <= span + 2 * margin
    return bool(within_longitudes and area.south - margin <= lat <= area.north + margin)
