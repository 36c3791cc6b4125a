"""Reads the layers that settings name, or data in their place, and hands them to the builder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from upriver.common.dotted_keys import assign
from upriver.common.errors import InputError, SettingsError
from upriver.common.memo import Memo, Same
from upriver.common.options import Options
from upriver.common.progress import stage
from upriver.layers import (
    VALUE_SETTINGS,
    BarrierSettings,
    LakeSettings,
    Layer,
    LayerSettings,
    Raster,
    RasterSettings,
    RiverSettings,
    barriers_from,
    open_barriers,
    read_lakes,
    read_points,
    read_rivers,
)
from upriver.network.build import build_catchment
from upriver.network.data import CatchmentData, Origin
from upriver.network.ledger import Ledger
from upriver.network.overlays import with_lakes, without_overlaps
from upriver.network.passage_settings import PassageSettings
from upriver.network.settings import NetworkSettings, outlet_settings
from upriver.network.snapshots import snapshot

GIVEN_LAYERS = ("rivers", "lakes", "barriers", "outlets")
"""The layers for which tables may stand in."""


def read_and_build(
    origin: Origin, dem: Raster | None, extra_barriers: Layer | None, memo: Memo
) -> CatchmentData:
    """`dem` is the opened `origin.dem`. `extra_barriers` are placed besides those that it names."""
    given = origin.given
    with stage("Reading the layers"):
        rivers = _rivers(origin.rivers, given.get("rivers"), memo)
        frames = given.get("barriers") or [None] * len(origin.barriers)
        layers = [
            _barriers(number, settings, frame, rivers, memo)
            for number, (settings, frame) in enumerate(zip(origin.barriers, frames, strict=True), 1)
        ]
        lakes = None if origin.lakes is None else _lakes(origin.lakes, given, rivers, memo)
        outlets = None
        if origin.network.outlets_path or "outlets" in given:
            settings = LayerSettings(path=origin.network.outlets_path)
            outlets = _outlets(settings, given.get("outlets"), rivers, memo)
    snaps_m = [settings.snap_m for settings in origin.barriers]
    if extra_barriers is not None:
        layers.append(extra_barriers)
        snaps_m.append(max(snaps_m, default=BarrierSettings().snap_m))
    with stage("Building the network"):
        ledger = Ledger()
        rivers = _overlaid(rivers, lakes, origin, ledger, memo)
        built = build_catchment(
            rivers,
            layers,
            settings=origin.network,
            rivers_snap_m=origin.rivers.snap_m,
            barriers_snap_m=snaps_m,
            outlets=outlets,
            dem=dem,
            memo=memo,
        )
    if lakes is not None:
        added = ledger.table(rivers.table.crs)
        built = replace(built, repairs=pd.concat([added, built.repairs], ignore_index=True))
    polygons = None if lakes is None else lakes.table[["name", "geometry"]]
    return replace(built, origin=origin, lakes=polygons)


def _overlaid(
    read: Layer, lakes: Layer | None, origin: Origin, ledger: Ledger, memo: Memo
) -> Layer:
    """The lines with what their files share counted once, and with the lakes."""
    rivers, snap_m, settings = read, origin.rivers.snap_m, origin.lakes
    if read.files is not None:
        rivers = memo.get(
            "join files", (Same(read), snap_m), lambda: without_overlaps(read, snap_m)
        )
    if lakes is None or settings is None:
        return rivers
    return ledger.stage(
        memo,
        "add lakes",
        (Same(rivers), Same(lakes), snap_m, settings.snap_m, settings.joins),
        lambda own: with_lakes(rivers, lakes, settings, snap_m, own),
    )


def _rivers(settings: RiverSettings, data: Any, memo: Memo) -> Layer:
    def read() -> Layer:
        layer = read_rivers(settings, _own(data, memo))
        # A GeoPackage changes when any of its layers does. If the rivers are as they were, take
        # the earlier Layer, by which the later stages are kept.
        return memo.get("new rivers", layer, lambda: layer)

    return memo.get("read rivers", (_without(settings, "snap_m"), data), read)


def _lakes(settings: LakeSettings, given: Mapping[str, Any], rivers: Layer, memo: Memo) -> Layer:
    data = given.get("lakes")
    return memo.get(
        "read lakes",
        (_without(settings, "snap_m", "joins"), data, Same(rivers)),
        lambda: read_lakes(settings, _own(data, memo), rivers),
    )


def _barriers(
    number: int, settings: BarrierSettings, data: pd.DataFrame | None, rivers: Layer, memo: Memo
) -> Layer:
    opened = memo.get(
        f"read barriers {number}",
        (_without(settings, *VALUE_SETTINGS), data, Same(rivers)),
        lambda: open_barriers(settings, _own(data, memo), near=rivers),
    )
    return barriers_from(opened, settings, near=rivers)


def _outlets(
    settings: LayerSettings, data: pd.DataFrame | None, rivers: Layer, memo: Memo
) -> Layer:
    return memo.get(
        "read outlets",
        (settings, data, Same(rivers)),
        lambda: read_points(settings, _own(data, memo), near=rivers, section="outlets"),
    )


def _without(settings: Options, *names: str) -> dict[str, Any]:
    return {name: value for name, value in settings if name not in names}


def _own(data: Any, memo: Memo) -> Any:
    """A layer that is kept must share no array with a table that the user can edit."""
    if isinstance(data, list):
        return [_own(item, memo) for item in data]
    return data.copy() if memo.keep and data is not None else data


def origin_of(
    rivers: RiverSettings,
    barriers: Sequence[BarrierSettings],
    network: NetworkSettings,
    given: Mapping[str, Any],
    dem: RasterSettings | None,
    lakes: LakeSettings | None,
) -> Origin:
    """The record of a build. Later edits of the tables in `given` do not reach it."""
    layers = {name: _as_now(given[name]) for name in GIVEN_LAYERS if name in given}
    return Origin(rivers, list(barriers), network, layers, dem, lakes)


def _as_now(data: Any) -> Any:
    if isinstance(data, list | tuple):
        return [_as_now(item) for item in data]
    return snapshot(data) if isinstance(data, pd.DataFrame | pd.Series) else data


class _Sections(Options):
    rivers: RiverSettings
    lakes: LakeSettings | None = None
    barriers: BarrierSettings
    network: NetworkSettings
    passage: PassageSettings


def from_arguments(
    rivers: Any, barriers: Any, lakes: Any, outlet: Any, dem: Any, settings: Mapping[str, Any]
) -> tuple[Origin, PassageSettings]:
    """What the arguments of `Catchment.from_layers` ask for."""
    given: dict[str, Any] = {}
    values: dict[str, Any] = {"rivers": {}, "barriers": {}, "network": {}, "passage": {}}
    # Whole sections come first, so that a dotted key wins over its section.
    for key in sorted(settings, key=lambda key: key.count(".")):
        assign(values, key.split("."), settings[key])
    values["network"] |= outlet_settings(outlet, given)
    if isinstance(rivers, list | tuple):
        values["rivers"]["files"] = river_files(rivers, given)
    else:
        values["rivers"] |= _path(rivers)
        given["rivers"] = _data(rivers)
    if lakes is not None:
        values["lakes"] = values.get("lakes", {}) | _path(lakes)
        given["lakes"] = _data(lakes)
    sections = _Sections.parse(values)
    if not isinstance(barriers, list | tuple):
        barriers = [] if barriers is None else [barriers]
    given["barriers"] = [_data(source) for source in barriers]
    origin = origin_of(
        sections.rivers,
        [BarrierSettings.parse(values["barriers"] | _path(source)) for source in barriers],
        sections.network,
        given,
        None if dem is None else RasterSettings.parse({"path": dem}),
        sections.lakes,
    )
    return origin, sections.passage


def river_files(sources: Sequence[Any], given: dict[str, Any]) -> list[dict[str, Any]]:
    """The setting `rivers.files` for several paths or tables. The tables are put in `given`."""
    if not sources:
        raise InputError("The list of rivers is empty. Give at least one layer of lines.")
    for source in sources:
        if not _path(source) and not isinstance(source, pd.DataFrame):
            raise InputError(
                f"One of the rivers is a {type(source).__name__}. Give a path, a GeoDataFrame, "
                "or a list of those."
            )
        if _path(source) and os.fspath(source).lower().endswith(".toml"):
            raise SettingsError(
                f"{os.fspath(source)} is a study file, and takes no other file beside it. List "
                'the river files in it, as files = ["a.shp", "b.shp"] under [rivers].'
            )
    if not all(map(_path, sources)):
        given["rivers"] = [_data(source) for source in sources]
    return [_path(source) for source in sources]


def _path(source: Any) -> dict[str, Any]:
    return {"path": source} if isinstance(source, str | os.PathLike) else {}


def _data(source: Any) -> Any:
    return None if _path(source) else source
