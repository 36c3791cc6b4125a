"""What is known of the turbines and flows at each barrier, and of its place at a diversion."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints, lookup
from upriver.layers import UNKNOWN_TURBINE
from upriver.network.data import CatchmentData
from upriver.network.edges import Edges
from upriver.network.passability.columns import numbers_in, says, text_in
from upriver.network.passability.routes import Split
from upriver.network.routes import NO_BARRIER

ROUTE_FLOWS = ("turbine_flow_m3s", "min_flow_m3s", "bypass_flow_m3s")


def plants_of(catchment: CatchmentData) -> pd.DataFrame:
    """One row a barrier. `turbine` is "" where there is none.

    `intake_share` is that of the drawn diversion that a barrier stands on. `spills` marks the dam
    in the old channel of a diversion with turbines.
    """
    barriers, reaches = catchment.barriers, catchment.reaches
    table = pd.DataFrame({name: numbers_in(barriers, name) for name in (*ROUTE_FLOWS, "guidance")})
    turbine = text_in(barriers, "turbine")
    has_some = says(barriers, "type", "hydropower") | (table["turbine_flow_m3s"] > 0)
    table["turbine"] = np.where(has_some & (turbine == ""), UNKNOWN_TURBINE, turbine)
    table["screen"] = says(barriers, "screen", "yes")
    mean_m3s = pd.Series(numbers_in(barriers, "flow_m3s"))
    table["reach"] = _reaches_of(catchment.river.edges, len(barriers))
    if "flow_m3s" in reaches:
        of_reach = lookup(numbers_in(reaches, "flow_m3s"), table["reach"].to_numpy(), np.nan)
        mean_m3s = mean_m3s.fillna(pd.Series(of_reach))
    seasonal_m3s = pd.Series(numbers_in(barriers, "migration_flow_m3s"))
    table["flow_m3s"], table["flow_is_mean"] = seasonal_m3s.fillna(mean_m3s), seasonal_m3s.isna()
    return table.assign(**_at_diversions(catchment, (table["turbine"] != "").to_numpy()))


def has_route_flows(plants: pd.DataFrame) -> Bools:
    return plants[list(ROUTE_FLOWS)].notna().any(axis=1).to_numpy()


def split_at(plants: pd.DataFrame) -> Split:
    flow_m3s = np.where(has_route_flows(plants), plants["flow_m3s"], np.nan)
    capacity, minimum, bypass = plants[list(ROUTE_FLOWS)].to_numpy(dtype=float).T
    return Split.of(flow_m3s, capacity_m3s=capacity, minimum_m3s=minimum, bypass_m3s=bypass)


def _reaches_of(edges: Edges, barriers: int) -> Ints:
    """The reach just above each barrier, or for one on an intake that below; -1 if it has none."""
    reach, at = np.full(barriers, -1), edges.barrier_edge
    reach[edges.barrier] = np.where(np.isin(at, edges.intake), edges.lower[at], edges.upper[at])
    return reach


def _at_diversions(catchment: CatchmentData, has_turbines: Bools) -> dict[str, np.ndarray]:
    share, spills = np.full(len(has_turbines), np.nan), np.zeros(len(has_turbines), dtype=bool)
    if len(catchment.river.edges.intake) and has_turbines.any():
        routes = catchment.river.sections.routes(catchment.passability)
        for arms in routes.arms:
            old = [k for k in routes.barrier[arms.old_channel].tolist() if k != NO_BARRIER]
            met = {arms.at_intake, *routes.barrier[arms.diverted].tolist()}
            diverted = list(met - {NO_BARRIER, *old})
            share[diverted] = np.nan_to_num(share[diverted]) + arms.share
            spills[old[:1]] |= has_turbines[diverted].any()
    return {"intake_share": share, "spills": spills & has_turbines & np.isnan(share)}
