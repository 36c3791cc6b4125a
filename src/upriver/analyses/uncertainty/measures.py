"""Rows of the table of measures, as they may be in any draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.offered import pond_capacities, pond_of
from upriver.analyses.uncertainty.costs import UncertainCosts
from upriver.analyses.uncertainty.inputs import Register
from upriver.common.arrays import Bools, Floats, Ints, Values, lookup
from upriver.network import PASS_COLUMNS, Passage
from upriver.population import RiverState, Stock, added_capacity, passage_after


@dataclass(frozen=True)
class Works:
    """What measures do at their barriers, whatever the passabilities turn out to be today.

    Arrays run by whose the passability is (shared first), by PASS_COLUMNS and by measure.
    """

    barrier: Ints
    planned: Floats
    improved: Bools
    worsened: Bools

    @classmethod
    def of(cls, measures: pd.DataFrame, best: RiverState) -> "Works":
        """`best` is the river that the measures were listed for."""
        barrier = measures["barrier"].to_numpy()
        planned = _stacked([passage_after(measures, one) for one in (None, *best.stocks)])
        today, removed = _at(best, barrier), (planned == 1).all(axis=(0, 1))
        return cls(barrier, planned, (planned > today) | removed, planned < today)

    def columns(self, today: RiverState) -> dict[str, Floats]:
        """The measures' passabilities in a river whose barriers are otherwise.

        What a measure leaves alone follows `today`, and an improvement never makes it worse.
        """
        now = _at(today, self.barrier)
        after = np.where(self.improved, np.maximum(now, self.planned), now)
        after = np.where(self.worsened, self.planned, after)
        names = ["", *(f"_{stock.species.name}" for stock in today.stocks)]
        return {
            key + name: values
            for name, chances in zip(names, after, strict=True)
            for key, values in zip(PASS_COLUMNS, chances, strict=True)
        }


@dataclass(frozen=True)
class UncertainMeasures:
    index: pd.Index
    columns: dict[str, Any]
    """Of the table at the best estimates."""
    works: Works
    capacity: list[Floats]
    """What each stock gains, at its density before any fit."""
    by_area: Bools
    """Where that follows from an area, and so from the drawn density."""
    pond: Ints
    """The one that each measure drains, or -1."""
    costs: UncertainCosts | None

    @classmethod
    def of(
        cls, register: Register, modelled: ModelledRiver, table: pd.DataFrame, *, costs: bool = True
    ) -> "UncertainMeasures":
        state = modelled.state
        by_area = (table["barrier"].to_numpy() >= 0) | _follows_area(table, state.stocks[0])
        prior = modelled.posterior.prior if modelled.posterior else modelled
        capacity = [
            added_capacity(table, stock) * np.where(by_area, _density_ratio(before, stock), 1)
            for stock, before in zip(state.stocks, prior.state.stocks, strict=True)
        ]
        pond = np.full(len(table), -1)
        if prior.ponds:
            pond, of_ponds = pond_of(table, prior.ponds), pond_capacities(prior, prior.ponds)
            capacity = [
                np.where(pond >= 0, freed[pond], added)
                for freed, added in zip(of_ponds, capacity, strict=True)
            ]
        known = int(np.sum(modelled.catchment.barriers["cost"] > 0))
        return cls(
            table.index,
            {str(name): column.array for name, column in table.items()},
            Works.of(table, state),
            capacity,
            by_area,
            pond,
            UncertainCosts.of(register, table, known) if costs else None,
        )

    def draw(
        self, today: RiverState, scores: Floats, densities: list[Values], ponds: Floats
    ) -> dict[str, Any]:
        """The table's columns. `today` is the same draw's river.

        Its stocks' `densities` and its `ponds`' areas are over their best estimates.
        """
        size = lookup(ponds, self.pond, 1.0)
        changed = self.works.columns(today)
        names = [f"_{stock.species.name}" for stock in today.stocks]
        for name, capacity, density in zip(names, self.capacity, densities, strict=True):
            changed[f"added_capacity{name}"] = capacity * np.where(
                self.by_area, density * size, 1.0
            )
        changed["added_capacity"] = np.sum([changed[f"added_capacity{name}"] for name in names], 0)
        changed["added_habitat_m2"] = np.asarray(self.columns["added_habitat_m2"]) * size
        if self.costs:
            changed["cost"] = self.costs.draw(scores)
        return self.columns | changed


def _stacked(passages: list[Passage]) -> Floats:
    return np.array([[one.up, one.smolt, one.kelt] for one in passages])


def _at(state: RiverState, barrier: Ints) -> Floats:
    """The passabilities at each measure's barrier; NaN for a measure on a reach."""
    chances = _stacked([state.barriers, *state.passages])
    none = np.full((*chances.shape[:2], 1), np.nan)
    return np.concatenate([chances, none], axis=2)[..., barrier]


def _density_ratio(stock: Stock, other: Stock) -> float:
    ours, theirs = stock.species.fry_per_100m2, other.species.fry_per_100m2
    return float(ours / theirs) if theirs else 1.0


def _follows_area(table: pd.DataFrame, stock: Stock) -> Bools:
    """Where no capacity was given in the area's place."""
    area_m2 = table["added_habitat_m2"].fillna(0).to_numpy()
    from_area = area_m2 * stock.species.fry_per_100m2 / 100
    return (area_m2 > 0) & np.isclose(added_capacity(table, stock), from_area)
