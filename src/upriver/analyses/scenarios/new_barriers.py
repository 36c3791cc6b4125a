"""The barriers that a scenario builds, as a layer to place beside the study's."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.scenarios.overlap import shares
from upriver.analyses.scenarios.settings import ScenarioSettings
from upriver.common.arrays import Floats
from upriver.common.errors import SettingsError
from upriver.layers import BarrierSettings, Layer, read_barriers
from upriver.network import PASS_COLUMNS, Catchment
from upriver.planning import reach_rows, type_key


def new_barrier_layer(
    catchment: Catchment, scenario: ScenarioSettings, layers: Sequence[BarrierSettings]
) -> Layer:
    """They take the values that the study's `layers` give to their types."""
    ids = [barrier.id for barrier in scenario.new_barriers]
    for taken in ids:
        if ids.count(taken) > 1 or (catchment.barriers["id"] == taken).any():
            raise SettingsError(f"new_barriers: another barrier has the id '{taken}'. Change it.")
    kinds = {"default", *(type_key(barrier.type) for barrier in scenario.new_barriers)}
    types = {
        kind: values
        for settings in reversed(layers)
        for kind, values in settings.types.items()
        if type_key(kind) in kinds
    }
    # A "planned dam" stands in its scenario.
    words = {"type": {barrier.type: "standing" for barrier in scenario.new_barriers}}
    settings = BarrierSettings.parse({"types": types, "words": words})
    layer = read_barriers(settings, _new_barriers(catchment, scenario))
    return replace(layer, table=layer.table.assign(planned=True))


def check_placed(catchment: Catchment, scenario: ScenarioSettings) -> None:
    ids = [barrier.id for barrier in scenario.new_barriers]
    for lost in pd.Index(ids).difference(catchment.barriers["id"]):
        reasons = catchment.repairs["reason"][catchment.repairs["feature_id"] == lost]
        raise SettingsError(
            f"the new barrier '{lost}' could not be placed: {'; '.join(reasons)}. Give it a "
            "position on the river, in the rivers' coordinates."
        )


def with_habitat_of(before: ModelledRiver, after: ModelledRiver) -> ModelledRiver:
    """`after`, whose habitat stays as it was however the new barriers cut the reaches."""
    spread, was, now = shares(after.catchment, before.catchment), _kept(before), _kept(after)

    def moved(values: Floats) -> Floats:
        return now * (spread @ (values / was))

    area_m2 = moved(before.habitat["habitat_m2"].to_numpy(dtype=float))
    stocks = [
        replace(new, capacity=spread @ old.capacity if new.species.is_eel else moved(old.capacity))
        for new, old in zip(after.state.stocks, before.state.stocks, strict=True)
    ]
    state = after.state.with_stocks(stocks, np.nan_to_num(area_m2))
    return replace(after, habitat=after.habitat.assign(habitat_m2=area_m2), state=state)


def _kept(modelled: ModelledRiver) -> Floats:
    reaches = len(modelled.habitat)
    return modelled.ponds.kept_by_reach(reaches) if modelled.ponds else np.ones(reaches)


def as_placed(catchment: Catchment, scenario: ScenarioSettings) -> pd.DataFrame:
    barriers = catchment.barriers
    new = barriers[barriers["id"].isin([barrier.id for barrier in scenario.new_barriers])]
    own = [f"{key}_{name}" for name, _ in catchment.met_by for key in PASS_COLUMNS]
    table = pd.DataFrame(new).filter(["id", "type", *PASS_COLUMNS, *own])
    return table.assign(x=new.geometry.x, y=new.geometry.y) if "geometry" in new else table


def _new_barriers(catchment: Catchment, scenario: ScenarioSettings) -> pd.DataFrame:
    table = pd.DataFrame([dict(barrier) for barrier in scenario.new_barriers])
    reaches, named = catchment.reaches, table["reach"].notna()
    wanted = table["reach"][named].tolist()
    on = reaches.iloc[reach_rows(catchment, wanted, ["new_barriers"] * len(wanted))]
    if not isinstance(reaches, gpd.GeoDataFrame):
        if not named.all():
            raise SettingsError("the rivers have no geometry, so give each new barrier a reach.")
        return table.drop(columns=["x", "y", "reach"]).assign(reach_id=on["id"].to_numpy())
    points = shapely.points(table[["x", "y"]].to_numpy(dtype=float))
    points[named] = shapely.force_2d(shapely.get_point(on.geometry.to_numpy(), -1))
    table["reach_id"] = pd.Series(on["source_id"].to_numpy(), index=table.index[named])
    table = table.drop(columns=["x", "y", "reach"])
    return gpd.GeoDataFrame(table, geometry=points, crs=reaches.crs)
