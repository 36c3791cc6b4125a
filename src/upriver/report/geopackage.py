"""results.gpkg: our columns beside the user's own, in the rivers' coordinate system."""

import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
from pandas.api.types import is_float_dtype, is_string_dtype
from pyogrio.errors import DataLayerError, DataSourceError

from upriver.common.errors import OutputError, listing
from upriver.common.notes import Notes
from upriver.report.column_names import gives_way
from upriver.report.findings import Findings
from upriver.report.plans import plan_table

_PLAN_COLUMNS = [
    *("mark", "id", "barrier_id", "reach_id", "name", "measure", "cost", "cost_estimated"),
    *("step", "gain_share", "gain_alone", "chance_in_plan"),
]
_RESERVED = ("fid", "geom", "geometry")
_STORABLE = (
    pa.types.is_boolean,
    pa.types.is_integer,
    pa.types.is_floating,
    pa.types.is_string,
    pa.types.is_large_string,
    pa.types.is_binary,
    pa.types.is_timestamp,
    pa.types.is_date,
)


def write_geopackage(findings: Findings, path: Path) -> list[str]:
    """Write every layer that the findings have, and return the names of those with geometry."""
    catchment = findings.catchment
    layers = {
        "reaches": (findings.reaches, catchment.reach_attributes),
        "barriers": (findings.barriers, catchment.barrier_attributes),
        "repairs": (catchment.repairs, pd.DataFrame()),
    }
    if findings.sites is not None:
        layers["sites"] = (findings.sites, pd.DataFrame())
    if (plan := plan_table(findings)) is not None and "geometry" in findings.reaches:
        places = gpd.points_from_xy(plan["x"], plan["y"], crs=findings.reaches.crs)
        filled = plan.filter(_PLAN_COLUMNS).astype({"barrier_id": "string", "reach_id": "string"})
        if "chance_in_plan" in filled:
            filled = filled.astype({"chance_in_plan": float})
        layers["plan"] = (gpd.GeoDataFrame(filled, geometry=places), pd.DataFrame())
    for name, (ours, theirs) in layers.items():
        write_layer(_side_by_side(ours, theirs, name, findings.notes), path, name)
    return [name for name, (ours, _) in layers.items() if isinstance(ours, gpd.GeoDataFrame)]


def _side_by_side(
    ours: pd.DataFrame, theirs: pd.DataFrame, layer: str, notes: Notes
) -> pd.DataFrame:
    """One table in which no two names differ only in case, which a GeoPackage forbids."""
    given, renamed = _gathered(ours, theirs)
    if renamed:
        notes.info(
            "Output",
            f"In the layer '{layer}' of results.gpkg, your columns keep their names, so some of "
            f"Upriver's have other ones: {listing(renamed, most=3)}.",
        )
    wanted = {name.casefold() for name, _ in given}
    taken = set(_RESERVED)
    columns, renamed = {}, []
    for name, values in given:
        free = _free_name(f"{name}_input", taken | wanted) if name.casefold() in taken else name
        if free != name:
            renamed.append(f"{name} as {free}")
        taken.add(free.casefold())
        columns[free] = _storable(values.reset_index(drop=True))
    if renamed:
        notes.info(
            "Output",
            f"In the layer '{layer}' of results.gpkg, your columns that differ from Upriver's of "
            f"the same name are kept under new ones: {listing(renamed, most=3)}.",
        )
    table = pd.DataFrame(columns, copy=False)
    if isinstance(ours, gpd.GeoDataFrame):
        return gpd.GeoDataFrame(table, geometry=ours.geometry.array, copy=False)
    return table


def _gathered(
    ours: pd.DataFrame, theirs: pd.DataFrame
) -> tuple[list[tuple[str, pd.Series]], list[str]]:
    """Our columns and then the user's, with no values twice, and which of ours were renamed."""
    own = {str(name).casefold(): values for name, values in theirs.items()}
    twins = {str(name).casefold(): values for name, values in ours.items()}
    spelling = {str(name).casefold(): str(name) for name in theirs.columns[::-1]}
    given, renamed = [], []
    for name, values in ((str(name), values) for name, values in ours.items()):
        lower = name.casefold()
        if lower not in own or not gives_way(lower, own):
            given += [] if name == "geometry" else [(name, values)]
        elif not _repeats(own[lower], values):
            given.append((free := _free_name(f"{name}_upriver", {*own, *twins}), values))
            renamed.append(f"{name} as {free}")
            del twins[lower]
        elif is_float_dtype(values):  # A CSV file's numbers are read as text.
            given.append((spelling[lower], values))
        else:
            del twins[lower]
    twins["id"] = twins.get("source_id", twins.get("id", pd.Series()))
    given += [
        (str(name), values)
        for name, values in theirs.items()
        if not _repeats(values, twins.get(str(name).casefold()))
    ]
    return given, renamed


def _repeats(theirs: pd.Series, ours: pd.Series | None) -> bool:
    """Whether our column holds the very values of the user's, perhaps as another type."""
    if ours is None or len(ours) != len(theirs):
        return False
    try:
        wanted = pa.array(ours, from_pandas=True)
        found = pa.array(theirs, from_pandas=True)
        if pa.types.is_boolean(wanted.type) and is_string_dtype(theirs):
            found = pa.array(theirs.str.lower().replace({"yes": "1", "no": "0"}), from_pandas=True)
        elif pa.types.is_boolean(wanted.type):
            wanted = wanted.cast(found.type)  # the other way, any number would be true
        return bool(found.cast(wanted.type).equals(wanted))
    except (pa.ArrowException, OverflowError, TypeError):
        return False


def _free_name(name: str, taken: set[str]) -> str:
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name}{number}"
    return free


def _storable(values: pd.Series) -> pd.Series:
    """The column as it is, or as text where no GeoPackage type would hold it unchanged."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return values.dt.tz_convert("UTC")  # the only zone that the format allows
    try:
        kind = pa.array(values, from_pandas=True).type
    except (pa.ArrowException, OverflowError, TypeError):
        kind = pa.null()
    if pa.types.is_uint64(kind):
        if not (values >= 2**63).any():
            return values.astype("Int64")
    elif any(check(kind) for check in _STORABLE):
        return values
    return values.astype(object).map(str, na_action="ignore").astype("string")


def write_layer(table: pd.DataFrame, path: Path, name: str) -> None:
    is_blank = isinstance(table, gpd.GeoDataFrame) and table.geometry.isna().all()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="'crs' was not provided")
            pyogrio.write_dataframe(
                table,
                path,
                layer=name,
                driver="GPKG",
                geometry_type="Point" if is_blank else None,
                use_arrow=True,
                dataset_options={"VERSION": "1.2"},  # older QGIS warns of later versions
            )
    except (DataLayerError, DataSourceError) as error:
        raise OutputError(
            f"The layer '{name}' of {path.name} cannot be written ({error}). Check that the "
            "disk has room, or choose another folder with --out."
        ) from None
