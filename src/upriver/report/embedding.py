"""The report's map in parts, for a page that gets its data from a server."""

from typing import Any

from upriver.report.drawing import Drawing, Plane, draw_catchment
from upriver.report.findings import Findings
from upriver.report.hillshade import shade_relief
from upriver.report.map import SCRIPTS, STYLES, leaflet_assets
from upriver.report.scene import Scene
from upriver.report.settings import ReportSettings
from upriver.report.templates import assets, fill
from upriver.report.themes import themes_of
from upriver.report.viewer import page_data

__all__ = ["MapData", "Plane", "map_markup", "map_script", "map_style"]


def map_markup() -> str:
    return fill("viewer.html", title="", warnings=0, has_report=False, answer=None, links={})


def map_style() -> str:
    return f"{leaflet_assets()['leaflet_style']}\n{assets('styles', *STYLES)}"


def map_script() -> str:
    """Leaflet and the report's scripts, whose names become global. It starts nothing."""
    return f"{leaflet_assets()['leaflet_script']};\n{assets('scripts', *SCRIPTS)}"


class MapData:
    """Makes the data that those scripts read, and draws a network only when it has changed."""

    def __init__(self) -> None:
        self._drawn_from: tuple[Any, ...] = ()
        self._drawing: Drawing

    def of(self, findings: Findings, settings: ReportSettings) -> tuple[dict[str, Any], Plane]:
        """With the plane that takes the rivers' coordinates to the map's."""
        catchment = findings.catchment
        shapes = catchment.barriers.get("geometry")
        places = () if shapes is None else shapes.to_wkb().tolist()
        drawn_from = (id(catchment.river), places, settings, findings.dem)
        if drawn_from != self._drawn_from:
            self._drawing = draw_catchment(catchment)  # It holds the river, whose id stays taken.
            self._relief = shade_relief(findings.dem, self._drawing)
            self._drawn_from = drawn_from
        scene = Scene(self._drawing, themes_of(findings), self._relief)
        return page_data(findings, scene, settings), self._drawing.plane
