"""The interactive map: a Folium map that carries Leaflet, its scripts and its data within it."""

import base64
import re
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import Any

import folium
import numpy as np
from branca.element import Element, MacroElement

from upriver.report.answer import answer_of
from upriver.report.drawing import EARTH_RADIUS_M
from upriver.report.findings import Findings
from upriver.report.scene import Scene
from upriver.report.settings import ReportSettings
from upriver.report.templates import assets, fill
from upriver.report.viewer import embeddable, page_data

STYLES = ("page.css", "answer.css", "panel.css", "map.css", "print.css")
SCRIPTS = (
    *("text.js", "routes.js", "homing.js", "state.js", "memory.js", "terms.js"),
    *("sheet.js", "symbols.js", "labels.js", "rivers.js", "places.js", "markers.js", "map.js"),
    *("legend.js", "layers.js", "base_maps.js", "card.js", "totals.js", "budget.js", "plan.js"),
    *("table.js", "lists.js", "start.js"),
)
_NOTEBOOK_HEIGHT = "720"
_LINKED = {"brief.pdf": "Brief", "barrier_sheets.pdf": "Barrier sheets", "results.xlsx": "Workbook"}


def make_map(
    findings: Findings,
    settings: ReportSettings,
    *,
    scene: Scene | None = None,
    report: str = "",
    files: Collection[str] = (),
) -> folium.Map:
    """The map with its figures, what-if and tables.

    `report` is markup to put below it, and `files` are the names of those that lie beside it.
    """
    scene = scene or Scene.of(findings)
    x, y = scene.drawing.bounds.reshape(2, 2).mean(axis=0) / EARTH_RADIUS_M
    river_map = folium.Map(
        location=np.degrees([np.arctan(np.sinh(y)), x]).tolist(),
        tiles=None,
        prefer_canvas=True,
        zoom_snap=0.1,
        minZoom=1,
        maxZoom=19,
    )
    # Folium's own links are all to other servers.
    river_map.default_js, river_map.default_css = [], []
    vars(river_map)["glyphicons_css"] = ""
    vars(river_map.get_root())["height"] = _NOTEBOOK_HEIGHT
    head = fill(
        "head.html", title=findings.title, style=assets("styles", *STYLES), **leaflet_assets()
    )
    body = fill(
        "viewer.html",
        title=findings.title,
        warnings=len(findings.notes.warnings),
        has_report=bool(report),
        answer=answer_of(findings) if report else None,
        links={name: label for name, label in _LINKED.items() if name in files},
    )
    data = embeddable(page_data(findings, scene, settings))
    body += f'{report}<script type="application/json" id="upriver-data">{data}</script>'
    script = f'(() => {{"use strict";\n{assets("scripts", *SCRIPTS)}'
    script += f"start({river_map.get_name()});\n}})();"
    _Viewer({"header": head, "html": body, "script": script}).add_to(river_map)
    return river_map


class _Verbatim(Element):
    """Finished text. Any other element's text is run through Jinja, users' names and all."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **options: Any) -> str:
        return self.text


class _Viewer(MacroElement):
    """Adds text to the parts of the page, after the map's own."""

    def __init__(self, parts: dict[str, str]) -> None:
        super().__init__()
        self.parts = parts

    def render(self, **options: Any) -> Any:
        for part, text in self.parts.items():
            getattr(self.get_root(), part).add_child(_Verbatim(text), name="upriver")


def leaflet_assets() -> dict[str, str]:
    folder = Path(import_module("xstatic.pkg.leaflet").BASE_DIR)

    def inline(image: re.Match[str]) -> str:
        encoded = base64.b64encode((folder / image[1]).read_bytes()).decode()
        return f"url(data:image/png;base64,{encoded})"

    style = (folder / "leaflet.css").read_text(encoding="utf-8")
    script = (folder / "leaflet.js").read_text(encoding="utf-8")
    return {
        "leaflet_style": re.sub(r"url\((images/[\w-]+\.png)\)", inline, style),
        "leaflet_script": script.partition("//# sourceMappingURL")[0],
    }
