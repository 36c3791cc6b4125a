"""The measures on offer, with what is estimated about them. Every analysis takes them from here."""

from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.common.arrays import Floats, Ints, lookup
from upriver.common.notes import Notes
from upriver.habitat import numbers
from upriver.planning import REMOVAL, Catalogue, PlanSettings, Ponds, with_estimated_costs


def offered(modelled: ModelledRiver, plan: PlanSettings, notes: Notes) -> Catalogue:
    """A removal gives back its pond, and has an estimated cost where it can and must."""
    catalogue = Catalogue.of(modelled.catchment, modelled.state.stocks, plan, notes)
    catalogue = with_estimated_costs(catalogue, plan, notes)
    if modelled.ponds is None:
        return catalogue
    return replace(catalogue, table=_with_ponds(catalogue.table, modelled, modelled.ponds))


def pond_of(measures: pd.DataFrame, ponds: Ponds) -> Ints:
    """The pond that each measure drains, or -1."""
    pond = pd.Index(ponds.barrier).get_indexer(measures["barrier"])
    return np.where(measures["measure"] == REMOVAL, pond, -1)


def pond_capacities(modelled: ModelledRiver, ponds: Ponds) -> list[Floats]:
    """For each stock, the fry that each pond's river would hold."""
    state, own = modelled.state, ~np.isnan(numbers(modelled.catchment.reaches, "capacity"))
    return [ponds.capacity(stock, state.habitat_m2, own) for stock in state.stocks]


def _with_ponds(table: pd.DataFrame, modelled: ModelledRiver, ponds: Ponds) -> pd.DataFrame:
    pond, stocks = pond_of(table, ponds), modelled.state.stocks
    capacities = pond_capacities(modelled, ponds)
    added = {"added_habitat_m2": ponds.given_back_m2(), "added_capacity": np.sum(capacities, 0)}
    if len(stocks) > 1:
        names = [f"added_capacity_{stock.species.name}" for stock in stocks]
        added |= dict(zip(names, capacities, strict=True))
    return table.assign(
        **{name: table[name] + lookup(values, pond, 0.0) for name, values in added.items()},
        habitat_reach=np.where(pond >= 0, ponds.reach[pond], table["reach"]),
        drowned_estimated=lookup(ponds.estimated, pond, False),
    )
