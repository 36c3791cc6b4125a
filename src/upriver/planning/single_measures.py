"""What rows of the table of measures add to a state, each alone."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, lookup
from upriver.network import PASS_COLUMNS
from upriver.planning.gains import routes_after, valuation_gains
from upriver.population import (
    RiverState,
    habitat_reach,
    passage_after,
)


def measure_gains(state: RiverState, measures: pd.DataFrame) -> Floats:
    """Each equals `state.after(that row).total() - state.total()`."""
    barrier, reach = measures["barrier"].to_numpy(), habitat_reach(measures)
    on_barrier, adding = barrier >= 0, reach >= 0
    gains = np.zeros(len(measures))
    linked = on_barrier if state.shares_fry else on_barrier | adding
    if linked.any() and not state.is_additive:
        rows = measures[linked]
        own = [passage_after(rows, stock) for stock in state.stocks]
        gains[linked] = state.gains_outside_valuations(barrier[linked], own, rows)
    for part, after in state.valuations_after(measures):
        if on_barrier.any():
            gains[on_barrier] += valuation_gains(part, barrier[on_barrier], after.take(on_barrier))
        if adding.any():
            section = state.river.section[reach[adding]]
            routes = routes_after(part, barrier[adding], after.take(adding), section)
            for term in state.added_terms(part, measures[adding]):
                gains[adding] += term.value(term.section, routes)
    if adding.any() and state.shares_fry and state.counts_fish:
        gains[adding] += state.added_gains_when_sharing(measures[adding])
    return gains


def undoing(state: RiverState, measures: pd.DataFrame) -> pd.DataFrame:
    """Measures that would bring each place back to what it is in `state`."""
    names = ["", *(f"_{stock.species.name}" for stock in state.stocks)]
    undone = {column: -measures[column] for column in measures if column.startswith("added_")}
    for name, now in zip(names, (state.barriers, *state.passages), strict=True):
        for column, chances in zip(PASS_COLUMNS, (now.up, now.smolt, now.kelt), strict=True):
            undone[column + name] = lookup(chances, measures["barrier"], np.nan)
    return measures.assign(**undone)
