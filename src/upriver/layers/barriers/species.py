"""The passabilities that a list, its corrections or its types give for single species."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from upriver.common.errors import InputError
from upriver.layers.barriers.numbers import OwnNumbers
from upriver.layers.barriers.origins import SET_ASIDE
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.values import BarrierValues
from upriver.layers.settings import BarrierTypeSettings


def own_by_species(
    source: BarrierTable,
    numbers: OwnNumbers,
    values: BarrierValues,
    types: Mapping[str, BarrierTypeSettings],
) -> dict[str, Any]:
    """Each with its limits and origin. A blank stays, since the study settles what fills it."""
    names = [*source.species_columns(), *(n for one in types.values() for n in one.by_species)]
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(names):
        try:
            own = numbers.ranges(name)
        except InputError as error:  # It is an error only in a study that has this species.
            source.notes.warn("Columns", f"The column is not read as {name}. {error}")
            continue
        columns |= values.fill(name, own).columns(name)
        origins = values.origins[name].mask(np.isnan(columns[name]))
        if name.endswith(f"_{SET_ASIDE}") and (heading := source.origin_heading(name)):
            origins = source.table.text(heading)
        columns[f"{name}_from"] = origins
    return columns
