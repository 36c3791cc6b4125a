"""Each barrier's gain if it alone is removed, the connectivity indices, and each measure's gain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.offered import offered
from upriver.analyses.outcome import Outcome
from upriver.analyses.ranking.columns import ranking_columns
from upriver.common.arrays import Bools, Floats, lookup
from upriver.common.grouping import marked
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.network import PASS_COLUMNS
from upriver.planning import (
    COST_COLUMNS,
    REMOVAL,
    Offers,
    PlanSettings,
    measure_gains,
    potamodromous,
)
from upriver.population import RiverState


@dataclass(frozen=True, kw_only=True)
class Ranking(Outcome):
    unit: str
    """That of the gains."""
    ranked: pd.DataFrame
    """The barriers that have a rank, best first, indexed by their rows in the catchment."""
    offers: Offers
    measures: pd.DataFrame
    """The rows of the table of measures that the study asks for, each with its `gain` alone."""

    @property
    def removals(self) -> pd.DataFrame:
        """A measure that takes each of the `ranked` barriers away whole, in their order."""
        removals = _whole(self.measures[self.measures["measure"] == REMOVAL])
        return removals.iloc[pd.Index(removals["barrier"]).get_indexer(self.ranked.index)]


def ranking(modelled: ModelledRiver, plan: PlanSettings) -> Ranking:
    state, barriers, notes = modelled.state, modelled.catchment.barriers, Notes()
    catalogue = offered(modelled, plan, notes)
    offers = Offers.of(catalogue, plan)
    offers.check_unit(plan.budget, plan.currency)
    offers.check(plan.budget)
    table = catalogue.table
    measures = table[table["asked"] | table.index.isin(offers.forced.index)].copy()
    removals = measures[measures["measure"] == REMOVAL]
    ranked = marked(removals["barrier"].to_numpy(), len(barriers))
    with stage("Ranking the barriers"):
        inland = potamodromous(state.river, state.barriers)
        columns = ranking_columns(state, barriers["id"], ranked, inland, _whole(removals))
        measures["gain"] = _gains_alone(state, measures, columns["gain"].to_numpy())
    measures["offered"] = measures.index.isin(offers.free.index.union(offers.forced.index))
    columns = _with_costs(columns, barriers, removals)
    if modelled.ponds:
        columns = columns.join(modelled.ponds.columns(len(barriers)))
    _explain_ranking(columns, state, ranked, inland.approximate, notes)
    named = columns.assign(id=barriers["id"], name=barriers["name"])
    return Ranking(
        summary={
            "objective": state.objective,
            "dci_diadromous": state.valued_by("dci").total(),
            "dci_potamodromous": inland.index,
            "cost_unit": "barriers" if offers.counts_barriers else "money",
        },
        barriers={str(name): values.array for name, values in columns.items()},
        notes=notes,
        unit=state.unit,
        ranked=named[ranked].sort_values("rank"),
        offers=offers,
        measures=measures,
    )


def best_removal(today: RiverState, found: Ranking) -> AfterMeasures | None:
    """The river without the top-ranked barrier, if that gains anything."""
    best = found.ranked.head(1)
    if not (best["gain"] > 0).any():
        return None
    row = best.iloc[0]
    called = f"{row['name']} ({row['id']})" if row["name"] else row["id"]
    measures = found.removals.head(1).assign(id=row["id"])
    label = f"the removal of top-ranked barrier {called}"
    return AfterMeasures(label, measures, today.after(measures))


def _whole(removals: pd.DataFrame) -> pd.DataFrame:
    """The ranking is of barriers that are gone, also where a study's removal leaves a sill."""
    return removals.assign(**dict.fromkeys(_passabilities(removals), 1.0))


def _passabilities(measures: pd.DataFrame) -> list[str]:
    return [name for name in measures.columns if name.startswith(PASS_COLUMNS)]


def _with_costs(
    columns: pd.DataFrame, barriers: pd.DataFrame, removals: pd.DataFrame
) -> pd.DataFrame:
    """A removal's cost, which the study may have set, goes before the barrier layer's."""
    costs = pd.DataFrame(barriers[COST_COLUMNS], dtype=float, copy=True)
    costs.iloc[removals["barrier"].to_numpy()] = removals[COST_COLUMNS].to_numpy(dtype=float)
    if "cost_estimated" in removals:
        estimated = removals["barrier"][removals["cost_estimated"]].to_numpy()
        costs["cost_estimated"] = marked(estimated, len(barriers))
    table = costs.join(columns)
    per_cost = table["gain"] / table["cost"].where(table["cost"] > 0)
    table.insert(list(table).index("bottleneck"), "gain_per_cost", per_cost)
    return table


def _gains_alone(state: RiverState, measures: pd.DataFrame, removal_gain: Floats) -> Floats:
    is_open = (measures[_passabilities(measures)].fillna(1.0) == 1).all(axis=1)
    is_removal = (measures["measure"] == REMOVAL) & is_open
    gains = lookup(removal_gain, measures["barrier"], np.nan)
    gains[~is_removal.to_numpy(dtype=bool)] = measure_gains(state, measures[~is_removal])
    return gains


def _explain_ranking(
    columns: pd.DataFrame, state: RiverState, ranked: Bools, approximate: int, notes: Notes
) -> None:
    if not ranked.all():
        notes.info(
            "Ranking",
            f"Natural barriers ({(~ranked).sum():,}) are not ranked or offered for removal. Set "
            "plan.include_natural to true to include them.",
        )
    if blank := columns["gain_below_fixed"][ranked].isna().sum():
        notes.info(
            "Ranking",
            f"gain_below_fixed is left blank for some barriers ({blank:,}): they stand on channels "
            "that no route takes today, or behind thousands of nearly open barriers in a row.",
        )
    if approximate:
        notes.info(
            "Ranking",
            f"Many barriers ({approximate:,}) stand in loops. Their dci_potamodromous_gain keeps "
            "to today's channels, so it may be too low.",
        )
    if state.gains_are_approximate:
        notes.info(
            "Ranking",
            "With straying_km in so large a basin, the 20 largest gains are solved in full and "
            "the others to about 0.1 %.",
        )
    if state.objective == "habitat" and not state.habitat_m2.any():
        notes.warn("Ranking", "The objective is habitat, but no reach has any habitat area.")
