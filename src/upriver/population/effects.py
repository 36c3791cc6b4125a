"""What rows of the table of measures do to a stock.

| Column | Holds |
|---|---|
| `barrier`, `reach` | The row of the place that is worked on; the other is -1 |
| `pass_up`, `pass_smolt`, `pass_kelt` | The shared passabilities after the work |
| `pass_up_<name>` and so on | A species' own. Where absent or blank, it takes the shared one |
| `habitat_reach` | The row of the reach that gains habitat, or -1. Where absent, it is `reach` |
| `added_habitat_m2` | The area that it gains |
| `added_capacity`, `added_capacity_<name>` | The capacity that it gains, for a species if named |
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.network import PASS_COLUMNS, Passage
from upriver.population.stock import Stock

Measures: TypeAlias = pd.DataFrame | Mapping[str, Any]
"""Rows of the table, or just their columns by name, which are far quicker to make and read."""


def passage_after(measures: Measures, stock: Stock | None = None) -> Passage:
    """What each measure leaves at its barrier, for a stock or for no species in particular."""
    chances = []
    for column in PASS_COLUMNS:
        values = np.asarray(measures[column], dtype=float)
        if stock and (own_column := f"{column}_{stock.species.name}") in measures:
            own = np.asarray(measures[own_column], dtype=float)
            values = np.where(np.isnan(own), values, own)
        chances.append(values)
    return Passage.of(*chances)


def habitat_reach(measures: Measures) -> Ints:
    """The reach that gains habitat: a restored one, or one that a removed dam's pond drowned."""
    column = "habitat_reach" if "habitat_reach" in measures else "reach"
    return np.asarray(measures[column], dtype=np.int64)


def added_capacity(measures: Measures, stock: Stock) -> Floats:
    """The fry that each measure makes room for, of this stock's species."""
    own = f"added_capacity_{stock.species.name}"
    return np.asarray(measures[own if own in measures else "added_capacity"], dtype=float)
