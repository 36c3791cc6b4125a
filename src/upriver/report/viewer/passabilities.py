"""Where each species' passabilities came from, and their ranges."""

from typing import Any

import numpy as np
import pandas as pd

from upriver.network import PASS_COLUMNS, is_assumed
from upriver.report.findings import Findings
from upriver.report.viewer.encoding import column_figures, texts


def origins_data(findings: Findings) -> dict[str, Any]:
    """Stock k's stage s is described by `columns[of_stock[k][s]]`, whose `from` is in `texts`."""
    barriers = findings.barriers
    names = [stock.species.name for stock in findings.stocks] or [""]
    own = [
        [
            f"{shared}_{name}" if f"{shared}_{name}_from" in barriers else shared
            for shared in PASS_COLUMNS
        ]
        for name in names
    ]
    columns = list(dict.fromkeys(column for stages in own for column in stages))
    said = np.array([texts(barriers, f"{column}_from") for column in columns], dtype=object)
    codes, distinct = pd.factorize(said.ravel())
    return {
        "texts": distinct.tolist(),
        "of_stock": [[columns.index(column) for column in stages] for stages in own],
        "columns": [
            {
                "from": origin.tolist(),
                "assumed": np.asarray(is_assumed(barriers, column), dtype=int).tolist(),
                "low": column_figures(barriers, f"{column}_min", 3),
                "high": column_figures(barriers, f"{column}_max", 3),
            }
            for column, origin in zip(columns, codes.reshape(said.shape), strict=True)
        ],
    }
