"""The map of a plan, and the local map of each measure."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from upriver.analyses.measure_details import Access, DetailedPlan
from upriver.common.arrays import Floats, Ints
from upriver.common.palette import EASY_PASSAGE, GREY, INK, LAKE, LAND, PASSAGE, RED
from upriver.report.drawing import LINE_WIDTHS
from upriver.report.free_space import FreeSpace
from upriver.report.papers.picture import Picture, text_size
from upriver.report.window import MappedRiver, Window
from upriver.report.wording import LONGEST_ID, PLAN_COLOUR, marks_of, round_length, shortened

_WATER = {
    Access.OUT_OF_REACH: ("Out of reach", "#c4b5a5"),
    Access.UNCHANGED: ("Within reach", "#7db7e0"),
    Access.HARDER: ("Harder passage", RED),
    Access.EASIER: ("Easier passage", "#0e9a6c"),
    Access.OPENED: ("Newly within reach", "#16307e"),
}
_NAME_COLOUR = "#2b6a99"
_MOST_LINES = {"whole": 5000, "local": 1200}
_MOST_BARRIERS = 2000
_MOST_MARKS = 78
_MOST_LAKES = 300
_MOST_NAMES = 8
_LOCAL_M = (600, 3000)  # the least and the most that is shown on each side of a measure


class PlanMaps:
    def __init__(self, river: MappedRiver, plan: DetailedPlan) -> None:
        self._river, self._plan, self._drawing = river, plan, river.drawing
        self._marks = marks_of(plan.measures)
        sites = plan.measures[["barrier", "on_reach"]].to_numpy(dtype=int)
        self._places = np.array([river.place(*site) for site in sites]).reshape(-1, 2)
        self._up = np.mean([own.up for own in plan.modelled.state.passages], axis=0)
        self._locators: dict[tuple[float, float], tuple[Window, dict[str, Any]]] = {}

    def whole(self, width: float, height: float) -> dict[str, Any]:
        """The river, or that part of a very large one in which the measures lie."""
        picture, (low, high) = Picture(width, height), self._drawing.bounds.reshape(2, 2)
        places = self._places[np.isfinite(self._places).all(axis=1)]
        if self._drawing.generalised and len(places):
            margin = 0.05 * (high - low).max()
            low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        window = Window.around(low, high, picture.size, 18)
        return self._draw(picture, window, self._plan.access, None)

    def local(self, row: int, width: float, height: float) -> tuple[dict[str, Any], Window | None]:
        """A measure with the nearest of the water that it changes."""
        picture, place = Picture(width, height), self._places[row]
        if np.isnan(place).any():
            return picture.data() | {"legend": []}, None
        access = self._plan.surroundings[row].access
        changed = self._river.boxes[access[self._drawing.river.section] > Access.UNCHANGED]
        corners = np.vstack([changed.reshape(-1, 2), place])
        stretch = 1 / Window(place, 1.0, picture.size).metres_a_point
        least, most = np.multiply(_LOCAL_M, stretch * (3 if self._drawing.schematic else 1))
        low = np.clip(np.nanmin(corners, axis=0), place - most, place - least)
        high = np.clip(np.nanmax(corners, axis=0), place + least, place + most)
        window = Window.around(low, high, picture.size, 14)
        return self._draw(picture, window, access, row), window

    def locator(self, shown: Window | None, width: float, height: float) -> dict[str, Any]:
        """The main rivers, and the `frame` of a local map among them."""
        if (width, height) not in self._locators:
            picture, (low, high) = Picture(width, height), self._drawing.bounds.reshape(2, 2)
            window = Window.around(low, high, picture.size, 5)
            picture.lines(shapely.simplify(self._main_rivers(window), 0.5), "#7db7e0", 0.6)
            self._locators[width, height] = window, picture.data()
        window, data = self._locators[width, height]
        if shown is None:
            return data
        half = np.maximum(shown.size / 2 * window.points_a_unit / shown.points_a_unit, 2)
        low = np.clip(window.points(shown.centre) - half, 1, window.size - 5)
        high = np.clip(window.points(shown.centre) + half, low + 4, window.size - 1)
        return data | {"frame": [*low.tolist(), *(high - low).tolist()]}

    def _main_rivers(self, window: Window) -> np.ndarray:
        river = self._river
        largest = np.argsort(-river.upstream_m[self._drawing.lead], kind="stable")
        lines = river.lines[largest[: _MOST_LINES["whole"]]]
        drawn_pt = np.cumsum(shapely.length(lines)) * window.points_a_unit
        kept = lines[: max(np.searchsorted(drawn_pt, 6 * window.size.sum()), 1)]
        return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(window.shapes(kept))))

    def _draw(
        self, picture: Picture, window: Window, access: np.ndarray, row: int | None
    ) -> dict[str, Any]:
        """`row` is the measure that the map is about, if any."""
        space = FreeSpace(picture.size)
        self._lakes(picture, window)
        reaches, lines, legend = self._rivers(picture, window, access, local=row is not None)
        others, barrier_legend = self._barriers(picture, window)
        if not self._drawing.schematic:
            scale_and_north(picture, window, space)
        self._measures(picture, window, space, row)
        self._mouths(picture, window, space)
        space.take(window.points(self._drawing.barriers[others]), (4, 4))
        for barrier in others[:_MOST_NAMES] if row is not None else ():
            name = self._river.catchment.barriers["id"].iloc[barrier]
            point = window.points(self._drawing.barriers[barrier])
            if len(name) <= LONGEST_ID:
                _label(picture, space, name, point, INK, "")
        self._river_names(picture, space, reaches, lines)
        return picture.data() | {"legend": legend + barrier_legend}

    @cached_property
    def _lake_boxes(self) -> Floats:
        return shapely.bounds(self._drawing.lakes).reshape(-1, 4)

    def _lakes(self, picture: Picture, window: Window) -> None:
        lakes = self._drawing.lakes[window.meets(self._lake_boxes)][:_MOST_LAKES]
        picture.areas(window.shapes(lakes), LAKE)

    def _rivers(
        self, picture: Picture, window: Window, access: np.ndarray, *, local: bool
    ) -> tuple[Ints, np.ndarray, list[dict[str, str]]]:
        """Draws the changed water and the largest rivers, and returns them with their legend."""
        river, network = self._river, self._drawing.river
        reaches = np.flatnonzero(window.meets(river.boxes))
        kinds = access[network.section[reaches]]
        weight = river.upstream_m[reaches] * np.where(kinds > Access.UNCHANGED, 20, 1)
        kept = np.argsort(-weight, kind="stable")[: _MOST_LINES["local" if local else "whole"]]
        reaches, kinds = reaches[kept], kinds[kept]
        lines, sizes = window.shapes(river.shapes(reaches)), river.sizes[reaches]
        thinning = 0.55 * float(np.clip((600 / max(len(lines), 1)) ** 0.3, 0.5, 1.15))
        picture.lines(lines[network.lake[reaches]], LAKE, 11 * thinning)
        legend: list[dict[str, str]] = []
        for kind in np.unique(kinds):
            label, colour = _WATER[Access(kind)]
            if kind <= Access.UNCHANGED and self._plan.together:
                label = (
                    f"Other water, {label.lower()} afterwards" if local else f"{label}, as today"
                )
            legend.insert(0, {"label": label, "colour": colour, "shape": "line"})
            bolder = 1.25 if kind > Access.UNCHANGED else 1.0
            for size in np.unique(sizes[kinds == kind]):
                chosen = lines[(kinds == kind) & (sizes == size)]
                picture.lines(chosen, colour, bolder * thinning * LINE_WIDTHS[size])
        return reaches, lines, legend

    def _barriers(self, picture: Picture, window: Window) -> tuple[Ints, list[dict[str, str]]]:
        """Draws those with no mark, and returns them, least passable first, with their legend."""
        points = window.points(self._drawing.barriers)
        shown = window.holds(points)
        shown[self._plan.measures["barrier"][lambda rows: rows >= 0].to_numpy(dtype=int)] = False
        others = np.flatnonzero(shown)
        if len(others) > _MOST_BARRIERS:
            return others[:0], [{"label": "Too many other barriers to draw", "shape": "none"}]
        others = others[np.argsort(self._up[others], kind="stable")]
        grade = passage_grade(self._up[others])
        radius = float(np.clip(2.3 * (40 / max(len(others), 1)) ** 0.25, 0.9, 2.6))
        legend = []
        for number, (label, colour) in enumerate(PASSAGE.items()):
            if (grade == number).any():
                picture.dots(points[others[grade == number]], radius, colour)
                legend.append({"label": label, "colour": colour, "shape": "dot"})
        return others, legend

    def _measures(
        self, picture: Picture, window: Window, space: FreeSpace, main: int | None
    ) -> None:
        """A dot at each, with its mark as near as there is room."""
        points = window.points(self._places)
        rows = sorted(np.flatnonzero(window.holds(points)).tolist(), key=lambda row: row != main)
        space.take(points[rows[:_MOST_BARRIERS]], (5, 5))
        badges = []
        for row in rows[:_MOST_MARKS]:
            radius = (3.8 + 1.6 * len(self._marks[row])) * (1.55 if row == main else 1)
            across = (2 * radius + 1, 2 * radius + 1)
            if (at := space.beside(points[row], across, [4, 8, 14, 22, 32, 45, 60])) is not None:
                picture.line([points[row], at], PLAN_COLOUR, 0.6)
                badges.append((row, at, radius))
        picture.dots(points[rows], 2.4, PLAN_COLOUR)
        if main is not None:
            picture.dots(points[main], 3.8, PLAN_COLOUR)
        for row, at, radius in badges:
            is_full = main in (None, row)
            colours = (PLAN_COLOUR, "#ffffff") if is_full else ("#ffffff", PLAN_COLOUR)
            picture.dots(at, radius, *colours)
            picture.text(self._marks[row], at, 10 if row == main else 6.5, colours[1], "bold")

    def _mouths(self, picture: Picture, window: Window, space: FreeSpace) -> None:
        points = window.points(self._drawing.outlets)
        points = points[window.holds(points)]
        picture.dots(points, 1.6, "#ffffff", _NAME_COLOUR)
        for point in points[:1]:
            _label(picture, space, "Outlet", point, _NAME_COLOUR, "name")

    @cached_property
    def _names(self) -> np.ndarray:
        reaches = self._river.catchment.reaches
        names = reaches["name"] if "name" in reaches else pd.Series("", index=reaches.index)
        return names.astype("string").fillna("").to_numpy(dtype=object)

    def _river_names(
        self, picture: Picture, space: FreeSpace, reaches: Ints, lines: np.ndarray
    ) -> None:
        names = self._names[reaches]
        rivers = shapely.STRtree(lines)
        for name in pd.unique(names[names != ""])[:_MOST_NAMES]:
            parts = shapely.get_parts(
                shapely.clip_by_rect(lines[names == name], 0, 0, *picture.size)
            )
            courses = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
            if len(courses):
                _along(
                    picture, space, rivers, shortened(name, 26), max(courses, key=shapely.length)
                )


def _label(
    picture: Picture, space: FreeSpace, text: str, point: Floats, colour: str, kind: str
) -> None:
    """Beside a point if there is room, on a patch of bare land."""
    width, height = text_size(text, 6.5)
    if (at := space.beside(point, (width, height), [4, 7])) is not None:
        half = np.array([(width - height) / 2, 0])
        picture.line([at - half, at + half], LAND, height)
        picture.text(text, at, 6.5, colour, kind)


def _along(
    picture: Picture,
    space: FreeSpace,
    rivers: shapely.STRtree,
    name: str,
    course: shapely.LineString,
) -> None:
    """Set a name beside a straight stretch that has room, across as few rivers as can be."""
    width, height = text_size(name, 7)
    width *= 0.85  # italics are narrow
    if course.length < 0.8 * width:
        return
    middles = np.linspace(0.15, 0.85, 11) * course.length
    steps = np.clip(middles[:, None] + np.linspace(-0.55, 0.55, 9) * width, 0, None)
    stretches = shapely.get_coordinates(shapely.line_interpolate_point(course, steps.ravel()))
    spans = stretches.reshape(len(middles), -1, 2)
    chords = spans[:, -1] - spans[:, 0]
    spans = np.concatenate([spans, spans])  # for the one side and the other
    angles = np.tile(np.arctan(chords[:, 1] / np.where(chords[:, 0], chords[:, 0], 1e-9)), 2)
    forward = np.column_stack([np.cos(angles), np.sin(angles)])
    sides = forward[:, ::-1] * np.repeat([[1, -1], [-1, 1]], len(chords), axis=0)
    centres = (spans[:, 0] + spans[:, -1]) / 2
    bulges = np.einsum("ijk,ik->ij", spans - centres[:, None], sides).max(axis=1)
    centres += sides * (bulges + 0.75 * height)[:, None]
    letters = centres[:, None] + np.linspace(-0.47, 0.47, 12)[:, None] * width * forward[:, None]
    crossed = rivers.query(shapely.linestrings(letters[:, [0, -1]]), "dwithin", height / 2)[0]
    for best in np.argsort(10 * np.bincount(crossed, minlength=len(spans)) + bulges, kind="stable"):
        if space.claim(letters[best], (height, height)):
            picture.line(letters[best, [0, -1]], LAND, 0.8 * height)
            picture.text(name, centres[best], 7, _NAME_COLOUR, "name", math.degrees(angles[best]))
            return


def passage_grade(pass_up: Floats) -> Ints:
    """Each barrier's place in PASSAGE."""
    return (pass_up > 0).astype(int) + (pass_up >= EASY_PASSAGE)


def scale_and_north(picture: Picture, window: Window, space: FreeSpace) -> None:
    width, height = picture.size.tolist()
    length_km = round_length(width / 5 * window.metres_a_point / 1000)
    end, level = 10 + 1000 * length_km / window.metres_a_point, height - 9
    picture.line([(12, level - 5), (end - 2, level - 5)], LAND, 15)
    picture.line([(10, level - 3), (10, level), (end, level), (end, level - 3)], INK, 0.7)
    label = f"{length_km:,g} km" if length_km >= 1 else f"{1000 * length_km:g} m"
    picture.text(label, ((10 + end) / 2, level - 7), 6.5)
    space.take([(10 + end) / 2, level - 4], (end, 18))
    x = width - 13
    picture.line([(x, 30), (x, 17)], GREY, 0.8)
    picture.line([(x - 2.5, 21), (x, 17), (x + 2.5, 21)], GREY, 0.8)
    picture.text("N", (x, 11), 7)
    space.take([x, 18], (12, 28))
