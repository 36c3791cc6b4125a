"""What tells a reader where the map is: the names of rivers, the lakes and the mouths."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from upriver.common.tree import END, Tree
from upriver.report.drawing import Drawing
from upriver.report.findings import Findings
from upriver.report.viewer.encoding import Grid, texts

_MOST_COURSES = 3000


def places_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    return {
        "courses": named_courses(texts(findings.reaches.iloc[drawing.lead], "name"), drawing),
        "lakes": _lakes(drawing, grid),
        "outlets": grid.points(drawing.outlets) | {"line": drawing.outlet_lines.tolist()},
    }


def named_courses(names: list[str], drawing: Drawing) -> list[list[int]]:
    """Runs of lines with one name, each from its top down, and the largest river first."""
    river, name = drawing.river, pd.factorize(np.array(names, dtype=object))[0]
    named = np.array([bool(text.strip()) for text in names])
    if not named.any():
        return []
    reach_below = river.tree.downstream[drawing.lead]
    below = np.where(reach_below == END, END, drawing.line[reach_below])
    upstream_m = river.tree.sum_above(river.length_m)[drawing.lead]
    joining = np.flatnonzero(named & (below != END) & (name[below] == name))
    joining = joining[np.argsort(upstream_m[joining], kind="stable")]
    main_source = np.full(len(name), END)
    main_source[below[joining]] = joining
    runs = Tree.from_downstream(np.where(main_source[below] == np.arange(len(name)), below, END))
    feet = np.unique(runs.root[named])
    feet = feet[np.argsort(-upstream_m[feet], kind="stable")][:_MOST_COURSES]
    first = runs.position[feet]
    spans = zip(first, first + runs.size[feet], strict=True)
    return [runs.order[start:stop][::-1].tolist() for start, stop in spans]


def _lakes(drawing: Drawing, grid: Grid) -> dict[str, Any]:
    """Each ring is x, y, x, y and so on. The name goes at the point."""
    inside = shapely.point_on_surface(drawing.lakes)
    return {
        **grid.points(shapely.bounds(inside)[:, :2]),
        "name": drawing.lake_names,
        "rings": [
            [
                grid.cells(shapely.get_coordinates(ring)).astype(np.int64).ravel().tolist()
                for ring in shapely.get_rings(lake)
            ]
            for lake in drawing.lakes
        ],
    }
