"""The passabilities that are left to the counts, each for one species at one barrier.

A crossing is such a pair. Its number is the stock's times the number of barriers, plus the row.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty import COUNTED
from upriver.common.arrays import Bools
from upriver.common.grouping import marked
from upriver.network import PASS_COLUMNS, Passage

LIMITS = ["pass_up_min", "pass_up", "pass_up_max"]
_ANYTHING = (0.0, 0.5, 1.0)


def by_stock(modelled: ModelledRiver, crossings: Iterable[int]) -> Bools:
    """A row for each stock, true at its barriers among these crossings."""
    shape = len(modelled.species), len(modelled.catchment.barriers)
    return marked(np.array(list(crossings), dtype=np.int64), shape[0] * shape[1]).reshape(shape)


def with_freed(
    modelled: ModelledRiver, freed: Iterable[int], tagged: Iterable[int] = ()
) -> ModelledRiver:
    """The river in which the `freed` crossings may let any share of the spawners up.

    Those and the `tagged` ones become the species' own inputs, so that no other species follows.
    """
    free, counted = by_stock(modelled, freed), by_stock(modelled, [*freed, *tagged])
    is_alone = len(modelled.species) == 1
    if not (free if is_alone else counted).any():
        return modelled
    tables = [modelled.barriers_for(number).copy() for number in range(len(free))]
    for table, rows, own in zip(tables, free, counted, strict=True):
        table.loc[rows, LIMITS] = _ANYTHING
        if is_alone:
            table.loc[rows, "assumed"] = False
        else:
            table[COUNTED] = own
    return with_tables(modelled, tables[0] if is_alone else modelled.catchment.barriers, tables)


def with_tables(
    modelled: ModelledRiver, shared: pd.DataFrame, own: Sequence[pd.DataFrame]
) -> ModelledRiver:
    """With other tables of barriers: the shared one, and each stock's `own`."""
    columns: dict[str, pd.Series] = {}
    for key in PASS_COLUMNS if len(own) > 1 else ():
        names = [f"{key}_{species.label}" for species in modelled.species]
        if names[0] in shared or not all(table[key].equals(shared[key]) for table in own):
            for name, table in zip(names, own, strict=True):
                columns |= {name + end: table[key + end] for end in ("", "_min", "_max")}
    passages = [Passage.from_table(table) for table in (shared, *own)]
    return replace(
        modelled,
        catchment=replace(modelled.catchment, barriers=shared.assign(**columns)),
        state=modelled.state.with_barriers(np.arange(len(shared)), passages[0], passages[1:]),
        passabilities=own if len(own) > 1 else (),
    )
