"""The details of a portfolio, of a scenario, or of the best single removals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from upriver.analyses.measure_details.access import Ways
from upriver.analyses.measure_details.surroundings import Change, Surroundings
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio import BestMeasures
from upriver.analyses.ranking import Ranking
from upriver.analyses.scenarios import Comparison
from upriver.common.arrays import lookup
from upriver.common.plain import plain
from upriver.network import Catchment, Passage
from upriver.planning import REMOVAL, measure_gains
from upriver.population import RiverState

_TOP = 10
_MOST_DETAILED = 200


@dataclass(frozen=True)
class DetailedPlan:
    modelled: ModelledRiver
    measures: pd.DataFrame
    """Rows of the table of measures, with `name`, `river`, `gain_alone`, `on_reach` (a row) and,
    if the rivers have geometry, `x` and `y`. Single removals have a `rank`."""
    surroundings: list[Surroundings]
    """Of the first measures."""
    access: NDArray[np.int8]
    """Each section's `Access`."""
    scenario: str | None = None

    @property
    def together(self) -> bool:
        """Whether the measures are one plan, and not each an option of its own."""
        return "rank" not in self.measures


@dataclass(frozen=True, kw_only=True)
class MeasureDetails(Outcome):
    plans: Sequence[DetailedPlan]


def measure_details(modelled: ModelledRiver, ranking: Ranking, chosen: Outcome) -> MeasureDetails:
    """Of the portfolio if it holds a measure, and else of the top ten removals."""
    if isinstance(chosen, BestMeasures) and chosen.after and len(chosen.after.measures):
        table, measures = chosen.rows("portfolio"), chosen.after.measures
        in_order = measures.iloc[pd.Index(measures["id"]).get_indexer(pd.Index(table["id"]))]
        in_order = in_order.assign(gain_alone=table["gain"].to_numpy())
        plan = _together(modelled, in_order, modelled.state, chosen.after.state)
    else:
        plan = _each_alone(modelled, ranking, ranking.ranked.head(_TOP))
    return MeasureDetails(summary=top_barriers(ranking), plans=[plan])


def top_barriers(ranking: Ranking) -> dict[str, Any]:
    """The summary's entry for the best single removals."""
    top = ranking.ranked.head(_TOP).filter(["rank", "id", "name", "gain", "cost", "cost_estimated"])
    return {"top_barriers": plain(top.to_dict("records"))}


def scenario_details(compared: Comparison) -> MeasureDetails:
    """A scenario's new barriers count as part of what it changes."""
    plans, built = [], compared.rows("scenario_barriers").reindex(columns=["scenario", "id"])
    for name, (modelled, after) in compared.carried_out.items():
        state, measures = modelled.state, after.measures
        new = modelled.catchment.barriers["id"].isin(built["id"][built["scenario"] == name])
        before = state.with_barriers(np.flatnonzero(new), Passage.of(1.0)) if new.any() else state
        gains = measure_gains(state, measures) if len(measures) else 0.0
        measures = measures.assign(gain_alone=gains)
        plans.append(_together(modelled, measures, before, after.state, name))
    return MeasureDetails(plans=plans)


def _together(
    modelled: ModelledRiver,
    measures: pd.DataFrame,
    before: RiverState,
    after: RiverState,
    scenario: str | None = None,
) -> DetailedPlan:
    placed, change = _placed(measures, modelled.catchment), Change(Ways(before), Ways(after))
    first = placed[["barrier", "on_reach"]].to_numpy(dtype=int)[:_MOST_DETAILED]
    surroundings = [change.around(barrier, reach) for barrier, reach in first]
    return DetailedPlan(modelled, placed, surroundings, change.access, scenario)


def _each_alone(modelled: ModelledRiver, ranking: Ranking, top: pd.DataFrame) -> DetailedPlan:
    removals = ranking.measures[ranking.measures["measure"] == REMOVAL]
    removals = removals.iloc[pd.Index(removals["barrier"]).get_indexer(top.index)]
    removals = removals.assign(rank=top["rank"].to_numpy(), gain_alone=top["gain"].to_numpy())
    placed, today = _placed(removals, modelled.catchment), Ways(modelled.state)
    surroundings = [
        Change(today, Ways(modelled.state.after(removals.iloc[[row]]))).around(barrier, reach)
        for row, (barrier, reach) in enumerate(placed[["barrier", "on_reach"]].to_numpy(dtype=int))
    ]
    return DetailedPlan(modelled, placed, surroundings, Change(today, today).access)


def _placed(measures: pd.DataFrame, catchment: Catchment) -> pd.DataFrame:
    barriers, reaches, edges = catchment.barriers, catchment.reaches, catchment.river.edges
    barrier = measures["barrier"].to_numpy(dtype=int)
    reach_above = np.zeros(len(barriers), dtype=int)
    reach_above[edges.barrier] = edges.upper[edges.barrier_edge]
    reach = np.where(barrier >= 0, lookup(reach_above, barrier, 0), measures["reach"]).astype(int)
    river = _texts(reaches, "name", reach)
    placed = measures.reset_index(drop=True).assign(
        on_reach=reach,
        name=_texts(barriers, "name", barrier),
        river=river.where(river != "", _texts(barriers, "river", barrier)),
    )
    if not isinstance(reaches, gpd.GeoDataFrame):
        return placed
    points = shapely.line_interpolate_point(reaches.geometry.array[reach], 0.5, normalized=True)
    if isinstance(barriers, gpd.GeoDataFrame):
        at = barrier >= 0
        points[at] = shapely.point_on_surface(barriers.geometry.array[barrier[at]])
    return placed.assign(x=shapely.get_x(points), y=shapely.get_y(points))


def _texts(table: pd.DataFrame, column: str, rows: np.ndarray) -> pd.Series:
    """A column's text in these rows; empty for a row of -1."""
    values = (
        table[column].array.take(rows, allow_fill=True) if column in table else [None] * len(rows)
    )
    return pd.Series(values, dtype="string").fillna("")
