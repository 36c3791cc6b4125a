"""The overview figure: a static map for a written report."""

import textwrap
from typing import Any

import numpy as np
import shapely

from upriver.analyses.measure_details import DetailedPlan
from upriver.common.palette import GREY, INK, LAKE, PASSAGE
from upriver.common.words import counted, rounded
from upriver.habitat import numbers
from upriver.population import COUNT_WORDS
from upriver.report.answer import answer_of
from upriver.report.drawing import LINE_WIDTHS
from upriver.report.findings import Findings
from upriver.report.free_space import FreeSpace
from upriver.report.papers.maps import passage_grade, scale_and_north
from upriver.report.papers.picture import Picture, text_size
from upriver.report.plans import gain_columns, main_plan
from upriver.report.repair_kinds import repair_kinds
from upriver.report.scene import Scene
from upriver.report.themes import NOTHING, Theme
from upriver.report.window import MappedRiver, Window
from upriver.report.wording import PLAN_BAND, PLAN_COLOUR, marks_of, place_label, shortened

_Entries = list[dict[str, Any]]
"""Lines of the legend; see `symbol` in overview.typ."""

_WIDTH_PT, _HEIGHTS_PT = 520, (410, 650)
_LEGEND_LINE_PT = 11.6
_MARKED = 60
_CROWD = 300


def overview_content(findings: Findings, scene: Scene) -> dict[str, Any]:
    """The river today, in the theme that the page opens with, and the plan or the top ten."""
    figure, theme, plan = Overview(findings, scene), scene.themes[0], main_plan(findings)
    plan = plan if plan and plan.modelled.catchment.river is scene.drawing.river else None
    if scene.relief:
        corners = figure.window.points(np.reshape(scene.relief.bounds, (2, 2)))
        figure.picture.image(scene.relief.pixels, corners)
    band = figure.gain() if plan else []
    rivers, barriers = figure.rivers(theme), figure.barriers()
    groups = [
        (theme.title + ", today" * bool(gain_columns(findings)), theme.unit, rivers),
        ("Barriers", "", barriers),
        ("Repairs to the data", "", [] if findings.stocks else figure.repairs()),
    ]
    if not scene.drawing.schematic:
        scale_and_north(figure.picture, figure.window, figure.space)
    if plan:
        room = int(figure.picture.size[1] / _LEGEND_LINE_PT) - len(rivers + barriers) - 9
        title = "The plan" if plan.together else "Best to remove, each alone"
        groups.insert(0, (title, "", band + figure.measures(plan, max(room, 3))))
    return {
        "title": shortened(findings.title, 75),
        "kind": "overview",
        "headline": _headline(findings),
        "map": figure.picture.data(),
        "groups": [
            {"title": title, "unit": unit, "entries": entries}
            for title, unit, entries in groups
            if entries
        ],
    }


def _headline(findings: Findings) -> list[str]:
    summary = findings.summary
    parts = [
        f"{rounded(summary['reachable_km'])} of {rounded(summary['length_km'])} km within reach",
        counted(len(findings.barriers), "barrier"),
    ]
    if not findings.stocks:
        return ["Today: " + " · ".join(parts)]
    for count in findings.state.words.sea_counts:
        parts.append(f"{rounded(summary[count])} {COUNT_WORDS[count]} to the sea a year")
    answer = textwrap.shorten(answer_of(findings).headline, 400, placeholder=" …")
    return [answer, "Today: " + " · ".join(parts)]


class Overview:
    """Each method draws one layer, and returns its lines of the legend."""

    def __init__(self, findings: Findings, scene: Scene) -> None:
        self._findings, self._drawing = findings, scene.drawing
        self._river = MappedRiver(findings.catchment, scene.drawing)
        low, high = scene.drawing.bounds.reshape(2, 2)
        across, up = np.maximum(high - low, 1e-3)
        self.picture = Picture(_WIDTH_PT, round(np.clip(_WIDTH_PT * up / across, *_HEIGHTS_PT)))
        self.window = Window.around(low, high, self.picture.size, 26)
        self.space = FreeSpace(self.picture.size)
        self._lines = self.window.shapes(self._river.lines)

    def gain(self) -> _Entries:
        """A band under the rivers to which the portfolio brings more fish."""
        gain = self._findings.reaches[gain_columns(self._findings)].to_numpy(dtype=float)
        gains = self._drawing.total(gain.sum(axis=1)) > NOTHING
        width = float(np.clip(8 * (1500 / len(gains)) ** 0.3, 3, 8))
        self.picture.lines(self._lines[gains], PLAN_BAND, width)
        return [_line("More fish with the plan", PLAN_BAND, 7)] if gains.any() else []

    def rivers(self, theme: Theme) -> _Entries:
        drawing, entries = self._drawing, []
        reachable = numbers(self._findings.reaches, "route_up")[drawing.lead] > 0
        classes = theme.classify(drawing.mean(theme.values), reachable)
        thinning = float(np.clip((1500 / len(classes)) ** 0.25, 0.35, 1.0))
        if (in_lake := drawing.river.lake[drawing.lead]).any():
            self.picture.lines(self._lines[in_lake], LAKE, 7 * thinning**2)
            entries.append(_line("Through a lake", LAKE, 6))
        for place, swatch in enumerate(theme.swatches):
            for size in np.unique(drawing.size[classes == place]):
                lines = self._lines[(classes == place) & (drawing.size == size)]
                width = 0.75 * thinning * LINE_WIDTHS[size]
                self.picture.lines(lines, swatch.colour, width, dashed=swatch.dashed)
            if swatch.always or (classes == place).any():
                shape = {"shape": "dashes"} if swatch.dashed else {}
                entries.append(_line(swatch.label, swatch.colour, 2.5) | shape)
        return entries[::-1]

    def barriers(self) -> _Entries:
        barriers, points = self._findings.barriers, self.window.points(self._drawing.barriers)
        if not len(barriers):
            return []
        up, assumed = numbers(barriers, "pass_up"), numbers(barriers, "assumed") == 1
        grade = passage_grade(up)
        gain = np.nan_to_num(numbers(barriers, "gain")).clip(0)
        areas = 26 * min(1.0, (_CROWD / len(barriers)) ** 0.7) + 110 * gain / (gain.max() or 1.0)
        radii, colours = np.round(np.sqrt(areas) / 2, 1), list(PASSAGE.values())
        kinds = np.column_stack([-radii, -grade, assumed])  # small ones on top of large ones
        for kind in np.unique(kinds, axis=0):
            radius, colour = -kind[0], colours[-int(kind[1])]
            fill, rim, rim_pt = ("#ffffff", colour, 1.6) if kind[2] else (colour, INK, 0.5)
            rim_pt *= min(radius / 2.5, 1)
            alike = points[(kinds == kind).all(axis=1)]
            self.picture.dots(alike, radius - rim_pt / 2, fill, rim, rim_pt)
        entries = [_dot(label, colour, INK) for label, colour in PASSAGE.items()]
        entries += [_dot("Hollow: passability assumed", "#ffffff", GREY)] if assumed.any() else []
        return entries + ([_words("Larger: more to gain")] if gain.any() else [])

    def repairs(self) -> _Entries:
        repairs, entries = self._findings.catchment.repairs, []
        points = self.window.points(self._drawing.places(repairs))
        for kind in reversed(repair_kinds(repairs)):  # the gravest on top
            label = f"{kind.name.capitalize()} ({kind.count:,})"
            marks = points[(repairs["action"] == kind.name).to_numpy(dtype=bool)]
            marks = marks[self.window.holds(marks)]
            if kind.unseen or not len(marks):
                entries.append(_words(f"{label}, not marked"))
                continue
            radius = 3.2 * min(1.0, (_CROWD / kind.count) ** 0.35)
            rings = shapely.boundary(shapely.buffer(shapely.points(marks), radius, quad_segs=4))
            self.picture.lines(rings, kind.colour, radius / 2)
            entries.append(_dot(label, "#ffffff", kind.colour))
        return entries[::-1]

    def measures(self, plan: DetailedPlan, room: int) -> _Entries:
        """`room` is the lines left in the legend."""
        rows = plan.measures.assign(mark=marks_of(plan.measures))
        rows = rows if plan.together else rows[rows["gain_alone"] > 0]
        marked = rows.head(_MARKED)
        places = [
            self._river.place(*site) for site in marked[["barrier", "on_reach"]].to_numpy(int)
        ]
        points, badges = self.window.points(np.reshape(places, (-1, 2))), []
        self.space.take(points, (8, 8))
        for mark, point in zip(marked["mark"], points, strict=True):
            width = max(text_size(mark, 8)[0] + 6, 13)
            at = self.space.beside(point, (width + 1, 14), [5, 10, 18, 28, 42, 60])
            if at is not None:
                self.picture.line([point, at], PLAN_COLOUR, 0.8)
                badges.append((mark, at, np.array([(width - 12) / 2, 0])))
        for mark, at, half in badges:
            self.picture.line([at - half, at + half], "#ffffff", 14)
            self.picture.line([at - half, at + half], PLAN_COLOUR, 12)
            self.picture.text(mark, at, 8, "#ffffff", "bold")
        entries = [
            {"shape": "mark", "mark": row["mark"], "label": shortened(place_label(row), 30)}
            for row in marked.head(room).to_dict("records")
        ]
        more = len(rows) - len(entries)
        return entries + ([_words(f"and {more:,} more")] if more else [])


def _line(label: str, colour: str, width: float) -> dict[str, Any]:
    return {"shape": "line", "label": label, "colour": colour, "width": width}


def _dot(label: str, colour: str, rim: str) -> dict[str, Any]:
    return {"shape": "dot", "label": label, "colour": colour, "rim": rim}


def _words(label: str) -> dict[str, Any]:
    return {"shape": "none", "label": label}
