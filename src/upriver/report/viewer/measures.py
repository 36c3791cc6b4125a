"""The measures on offer: where they are, what they cost and what they add."""

from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.habitat import numbers
from upriver.network import PASS_COLUMNS
from upriver.report.drawing import Drawing
from upriver.report.findings import Findings
from upriver.report.viewer.encoding import Grid, column_figures, figures, flags, rows_of, texts

_COLUMNS = ["id", "barrier_id", "reach_id", "measure", "cost", "added_capacity", *PASS_COLUMNS]


def measures_of(findings: Findings) -> pd.DataFrame:
    """The measures on offer; none if the study made no plan."""
    if "measures" in findings.tables:
        return findings.tables["measures"].rows
    return pd.DataFrame(columns=_COLUMNS)


def habitat_rows(findings: Findings) -> Ints:
    """The reach that each measure restores, or that its dam's pond drowned; else -1."""
    measures = measures_of(findings)
    return rows_of(measures.get("habitat_reach_id", measures["reach_id"]), findings.reaches)


def measures_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    measures, reach = measures_of(findings), habitat_rows(findings)
    line = np.where(reach >= 0, drawing.line[reach], -1)
    return {
        **grid.points(_midpoints(drawing, line)),
        "name": texts(measures, "measure"),
        "cost": column_figures(measures, "cost", None),
        **{name: column_figures(measures, name, 3) for name in ("cost_min", "cost_max")},
        **{name: flags(measures, name) for name in ("cost_estimated", "drowned_estimated")},
        "barrier": rows_of(measures["barrier_id"], findings.barriers).tolist(),
        "reach": texts(measures, "reach_id"),
        "line": line.tolist(),
        "habitat_m2": figures(np.nan_to_num(numbers(measures, "added_habitat_m2"))),
        "energy_mwh": figures(np.nan_to_num(numbers(measures, "energy_mwh")), None),
    }


def _midpoints(drawing: Drawing, lines: Ints) -> Floats:
    first, last = drawing.starts[lines], drawing.starts[lines + 1] - 1
    middle = (drawing.vertices[(first + last) // 2] + drawing.vertices[(first + last + 1) // 2]) / 2
    return np.where(lines[:, None] >= 0, middle, np.nan)
