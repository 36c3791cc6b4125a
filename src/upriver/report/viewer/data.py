"""Gathers all the page's data."""

import base64
import hashlib
import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from upriver.analyses.equilibrium import why_outside
from upriver.common.palette import EASY_PASSAGE, LAKE, PASSAGE
from upriver.population import COUNT_WORDS
from upriver.report.drawing import LINE_WIDTHS, Drawing
from upriver.report.findings import Findings
from upriver.report.hillshade import Hillshade
from upriver.report.scene import Scene
from upriver.report.settings import PUBLIC_BASE_MAPS, WITHDRAWN_BASE_MAPS, ReportSettings
from upriver.report.themes import Theme
from upriver.report.viewer.encoding import Grid, figures
from upriver.report.viewer.features import barriers_data, lines_data, repairs_data, sites_data
from upriver.report.viewer.measures import measures_data
from upriver.report.viewer.passabilities import origins_data
from upriver.report.viewer.places import places_data
from upriver.report.viewer.plans import plans_data
from upriver.report.viewer.what_if import what_if_data
from upriver.report.viewer.words import words_data

_WORKED_OUT_IN_THE_PAGE = ("access", "share", "density", "smolts", "change")
_TODAY = (
    "length_km",
    "accessible_km",
    "reachable_km",
    "outlets",
    "smolts",
    "females",
    "silver_eel",
)


def page_data(findings: Findings, scene: Scene, settings: ReportSettings) -> dict[str, Any]:
    drawing = scene.drawing
    west, _, _, north = drawing.bounds.tolist()
    grid = Grid((west, north), drawing.tolerance_m / 2)
    measures = measures_data(findings, drawing, grid)
    can_change = bool(measures["name"])
    base_maps = _base_maps(settings) if drawing.plane.transformer else []
    data = {
        "grid": asdict(grid),
        "schematic": drawing.schematic,
        "generalised": "Generalised; the totals count every reach." if drawing.generalised else "",
        "line_widths": LINE_WIDTHS,
        "lake_colour": LAKE,
        "passage": {"labels": [*PASSAGE], "colours": [*PASSAGE.values()], "easy": EASY_PASSAGE},
        "words": words_data(findings),
        "spread": _spread(findings),
        "today": _today(findings),
        "themes": [_theme(t, drawing) for t in scene.themes if can_change or t.key != "change"],
        "lines": lines_data(findings, drawing, grid),
        "barriers": barriers_data(findings, drawing, grid),
        "sites": sites_data(findings, drawing, grid),
        "repairs": repairs_data(findings, drawing, grid),
        "origins": origins_data(findings),
        "measures": measures,
        "hillshade": scene.relief and _hillshade(scene.relief, grid),
        "base_maps": base_maps,
        "base_map": settings.base_map,
        "withdrawn_base_maps": WITHDRAWN_BASE_MAPS,
        **places_data(findings, drawing, grid),
        **what_if_data(findings, drawing),
        **plans_data(findings, drawing, grid),
    }
    return data | {"fingerprint": _fingerprint(data)}


def _fingerprint(data: dict[str, Any]) -> str:
    """It changes with whatever would give a kept plan another meaning."""
    parts = [data[name] for name in ("today", "measures", "portfolio", "curve")]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _today(findings: Findings) -> dict[str, Any]:
    """A stock's own totals end in its number."""
    summary = findings.summary
    totals = {name: summary.get(name) for name in _TODAY}
    for number, stock in enumerate(findings.stocks):
        own = summary["species"][stock.species.name]
        totals[f"to_sea_{number}"] = own["silver_eel" if stock.species.is_eel else "smolts"]
        totals |= {f"{name}_{number}": own[name] for name in ("females", "reachable_km")}
    return totals


def _spread(findings: Findings) -> list[dict[str, Any]]:
    drawn = findings.summary.get("uncertainty", {})
    return [
        {
            "what": COUNT_WORDS[count],
            "p5": drawn[count]["p5"],
            "p95": drawn[count]["p95"],
            "outside": why_outside(findings.summary[count], drawn[count], findings.outcomes),
        }
        for count in findings.state.words.sea_counts
        if count in drawn
    ]


def _base_maps(settings: ReportSettings) -> list[dict[str, Any]]:
    own = [base.model_dump(exclude_none=True) for base in settings.base_maps]
    return [*own, *map(asdict, PUBLIC_BASE_MAPS)]


def _theme(theme: Theme, drawing: Drawing) -> dict[str, Any]:
    live = theme.key in _WORKED_OUT_IN_THE_PAGE
    return {
        **{
            name: getattr(theme, name) for name in ("key", "title", "unit", "breaks", "shows_reach")
        },
        "swatches": [asdict(swatch) for swatch in theme.swatches],
        "values": None if live else figures(drawing.mean(theme.values), 4),
    }


def _hillshade(relief: Hillshade, grid: Grid) -> dict[str, Any]:
    from PIL import Image

    picture = io.BytesIO()
    Image.fromarray(relief.pixels).save(picture, "JPEG", quality=85)
    return {
        "image": "data:image/jpeg;base64," + base64.b64encode(picture.getvalue()).decode(),
        "corners": grid.points(np.reshape(relief.bounds, (2, 2))),
    }
