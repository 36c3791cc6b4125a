"""The lines, barriers, sites and repairs that the page draws and describes."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from upriver.habitat import numbers
from upriver.report.drawing import Drawing
from upriver.report.findings import Findings
from upriver.report.repair_kinds import repair_kinds
from upriver.report.viewer.encoding import Grid, column_figures, figures, flags, texts

_MOST_REPAIRS = 20_000
_SPREAD = ("gain_p5", "gain_p95", "chance_top_ten")
_MOST_SAMPLES = 100_000


def lines_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    reaches, river = findings.reaches, drawing.river
    leads = reaches.iloc[drawing.lead]
    steps = np.diff(grid.cells(drawing.vertices), axis=0, prepend=0).astype(np.int64)
    spans = np.hypot(*steps.T)
    spans[drawing.starts[:-1]] = 0
    data = {
        "path": steps.ravel().tolist(),
        "vertices": np.diff(drawing.starts).tolist(),
        "typical_length": float(spans.sum() / len(leads)),
        "size": drawing.size.tolist(),
        "lake": river.lake[drawing.lead].astype(int).tolist(),
        "section": river.section[drawing.lead].tolist(),
        "id": texts(leads, "id"),
        "name": texts(leads, "name"),
        "reaches": figures(drawing.total(np.ones(len(river)))) if drawing.generalised else [],
        "length_km": figures(drawing.total(river.length_m) / 1000),
        "width_estimated": flags(leads, "capacity_estimated"),
    }
    if findings.stocks:
        for column in ("habitat_m2", "fry"):
            data[column] = figures(drawing.total(numbers(reaches, column)))
        counts = findings.state.words.sea_counts
        data["to_sea"] = figures(drawing.total(reaches[list(counts)].to_numpy(float).sum(axis=1)))
    return data


def barriers_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    barriers = findings.barriers
    return {
        **grid.points(drawing.barriers),
        **{name: texts(barriers, name) for name in ("id", "name", "type", "river")},
        **{
            name: flags(barriers, name)
            for name in ("assumed", "natural", "ambiguous", "cost_estimated")
        },
        **{name: column_figures(barriers, name) for name in ("gain", "gain_below_fixed")},
        **{name: column_figures(barriers, name, None) for name in ("rank", "cost")},
        **{name: column_figures(barriers, name, 3) for name in _SPREAD if name in barriers},
        "snap_m": column_figures(barriers, "snap_m", 2),
    }


def sites_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    """One point a site, with its samples as [year, kind of fish, density], latest first."""
    if findings.sites is None:
        return {"x": [], "y": [], "name": [], "samples": []}
    table = findings.sites
    table = table.iloc[np.argsort(-numbers(table, "year"), kind="stable")[:_MOST_SAMPLES]]
    names = texts(table, "site")
    years = [str(year or "") for year in column_figures(table, "year")]
    fish = map(" ".join, zip(texts(table, "species"), texts(table, "age"), strict=True))
    samples: dict[str, list[Any]] = {}
    for name, *sample in zip(names, years, fish, column_figures(table, "density", 3), strict=True):
        samples.setdefault(name, []).append(sample)
    places = pd.DataFrame(drawing.places(table)).groupby(np.array(names), sort=False).first()
    return {
        **grid.points(places.to_numpy()),
        "name": list(samples),
        "samples": list(samples.values()),
    }


def repairs_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    """The gravest first."""
    repairs = findings.catchment.repairs
    kinds = repair_kinds(repairs)
    kind = pd.Index([one.name for one in kinds]).get_indexer(pd.Index(repairs["action"]))
    kept = np.argsort(kind, kind="stable")[:_MOST_REPAIRS]
    repairs = repairs.iloc[kept]
    return {
        **grid.points(drawing.places(repairs)),
        **{name: texts(repairs, name) for name in ("layer", "feature_id", "reason")},
        **{name: column_figures(repairs, name, 3) for name in ("distance_m", "length_m")},
        "kind": kind[kept].tolist(),
        "kinds": [asdict(one) for one in kinds],
    }
