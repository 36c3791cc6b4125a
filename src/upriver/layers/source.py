"""The steps that every layer goes through: open, recognise, filter and place."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools, Floats
from upriver.common.errors import InputError, SettingsError, listing
from upriver.common.notes import Notes
from upriver.layers import recognition
from upriver.layers.crs import parse_crs, settle_crs
from upriver.layers.formats import (
    TABLE_SUFFIXES,
    TEXT,
    Features,
    TextTable,
    coordinates,
    frame_table,
    key,
    limits,
    read_table,
    read_vector,
    rows_where,
)
from upriver.layers.ids import check_known, feature_ids, unique_ids
from upriver.layers.layer import Defaults, Layer, Recognised
from upriver.layers.osm_tags import with_tags
from upriver.layers.purpose import Purpose, Schema, names
from upriver.layers.settings import LayerSettings

NOT_WHERE = "does not meet the 'where' condition"
EXCLUDED = "excluded in the study file"


@dataclass
class Source:
    """A layer on its way to being clean. Every member holds the rows that are still in use."""

    table: TextTable
    ids: pd.Series
    geometry: gpd.GeoSeries | None
    coded: pd.DataFrame
    columns: dict[str, str]
    schema: Schema
    layer: str | None
    notes: Notes
    omitted: gpd.GeoDataFrame | None = None

    @property
    def label(self) -> str:
        return self.table.label

    def copy(self) -> Self:
        """One that can be cleaned further while this one stays as it is."""
        notes = Notes()
        notes.extend(self.notes)
        return replace(self, columns=dict(self.columns), notes=notes)

    def omit(self, rows: Bools, reason: str, *, warn: bool = False) -> None:
        """Move rows to the list of omissions, with a note."""
        if not rows.any():
            return
        say = self.notes.warn if warn else self.notes.info
        examples = listing(self.ids[rows].tolist(), most=3)
        say("Left out", f"{self.label}: {rows.sum():,} left out ({examples}): {reason}.")
        gone = gpd.GeoDataFrame(
            {"id": self.ids[rows], "reason": reason},
            geometry=[None] * rows.sum() if self.geometry is None else self.geometry[rows],
        )
        if self.geometry is None and "length_m" in self.columns:
            gone["length_m"] = self.table.select(rows).numbers(self.columns["length_m"])
        self.omitted = pd.concat([self.omitted, gone], ignore_index=True)
        self.table = self.table.select(~rows)
        self.ids = self.ids[~rows].reset_index(drop=True)
        self.coded = self.coded[~rows].reset_index(drop=True)
        if self.geometry is not None:
            self.geometry = self.geometry[~rows].reset_index(drop=True)

    def text(self, ours: str) -> pd.Series:
        """One of our columns as text: the file's cell, or else what the schema's codes say."""
        text = pd.Series(np.nan, index=self.ids.index, dtype=TEXT)
        if ours in self.columns:
            text = self.table.text(self.columns[ours])
        if ours in self.coded:
            text = text.fillna(self.coded[ours].mask(self.coded[ours] == "").astype(TEXT))
        return text

    def flags(self, ours: str) -> Floats:
        """1 for yes, 0 for no and NaN for unknown: the file's cell, or else the schema's codes."""
        coded = np.where(self.coded.get(ours, np.zeros(len(self.ids))), 1, np.nan)
        if ours not in self.columns:
            return coded
        cure = f' If the column means something else, set rivers.columns.{ours} = "".'
        flags = self.table.flags(self.columns[ours], cure=cure)
        return np.where(np.isnan(flags), coded, flags)

    def warn_of_unused(self, ours: str, pattern: str, meaning: str) -> None:
        """Warn of columns that are not read, though their headings match `pattern`."""
        unused = [c for c in self.table.frame if c not in self.columns.values()]
        alike = [c for c in unused if re.search(pattern, key(c))]
        if alike:
            self.notes.warn(
                "Columns",
                f"{self.label}: {listing(alike)} may hold {meaning}, but Upriver does not read "
                f'columns so named. To use one, set it like {ours} = "{alike[0]}".',
            )

    def to_layer(self, clean: Mapping[str, object], defaults: Defaults | None = None) -> Layer:
        table = pd.DataFrame({"id": self.ids, **clean}, copy=False)
        if self.geometry is not None:
            table = gpd.GeoDataFrame(table, geometry=self.geometry)
        found = Recognised(
            name=self.schema.name or None,
            drawn=self.schema.drawn,
            columns=self.columns,
            layer=self.layer,
            coded_columns=recognition.coded_columns(self.table, self.schema),
            defaults=defaults or {},
        )
        attributes = self.table.frame.drop(columns=self.columns.get("wkt", []))
        layer = Layer(table, attributes, self.label, notes=self.notes, schema=found)
        return layer if self.omitted is None else replace(layer, omitted=self.omitted)


def open_source(
    settings: LayerSettings, data: pd.DataFrame | None, purpose: Purpose, near: Layer | None = None
) -> Source:
    """Read `data`, or else the file that `settings` names. `near` is the rivers."""
    notes = Notes()
    features = read_tagged(settings, data, purpose, notes)
    table = features.table
    schema = recognition.find_schema(table, purpose)
    columns = recognition.find_columns(table, settings.columns, purpose, schema)
    table = replace(table, id_column=columns.get("id"))
    recognition.note_recognised(table, schema, columns, notes)
    ids = given_ids = feature_ids(table, notes)
    if purpose.unique_ids:
        ids = unique_ids(given_ids, table.label, notes)
    coded = recognition.read_codes(table, schema, notes)
    source = Source(table, ids, features.geometry, coded, columns, schema, features.layer, notes)
    place_and_omit(source, reasons_to_omit(source, given_ids, settings), settings, purpose, near)
    return source


def place_and_omit(
    source: Source,
    reasons: pd.Series,
    settings: LayerSettings,
    purpose: Purpose,
    near: Layer | None,
) -> None:
    """Give the source its geometry, and leave out the rows that have a reason."""
    _place(source, (reasons == "").to_numpy(), settings, purpose, near)
    for reason in reasons[reasons != ""].unique():
        rows = (reasons == reason).to_numpy()
        source.omit(rows, reason)
        reasons = reasons[~rows]


def read_tagged(
    settings: LayerSettings, data: pd.DataFrame | None, purpose: Purpose, notes: Notes
) -> Features:
    """As `read_features`, with OpenStreetMap's packed tags as columns."""
    features = read_features(settings, data, purpose, notes)
    return replace(features, table=with_tags(features.table, _named_headings(settings, purpose)))


def read_features(
    settings: LayerSettings, data: pd.DataFrame | None, purpose: Purpose, notes: Notes
) -> Features:
    """Every row of a frame, a table or a GIS layer, as it is."""
    if isinstance(data, gpd.GeoSeries):
        data = gpd.GeoDataFrame(geometry=data)
    if data is not None:
        label = f"the table of {purpose.name}"
        limits.check_count(label, len(data), purpose.most_features)
        shapes = [name for name, kind in data.dtypes.items() if kind == "geometry"]
        table = frame_table(pd.DataFrame(data.drop(columns=shapes)), label)
        if not shapes:
            return Features(table)
        active = getattr(data, "active_geometry_name", None) or shapes[0]
        return Features(table, gpd.GeoSeries(data[active].array))
    if settings.path is None:
        raise SettingsError(f"No file is given for the {purpose.name}. Set its 'path'.")
    if settings.path.suffix.lower() not in TABLE_SUFFIXES:
        return read_vector(settings.path, settings, purpose, notes)
    expect = [*recognition.expected_headings(settings.columns, purpose), *coordinates.HEADINGS]
    table = read_table(
        settings.path,
        sheet=settings.layer,
        encoding=settings.encoding,
        encoding_setting=f"{purpose.name}.encoding",
        expect=expect,
        notes=notes,
    )
    limits.check_count(table.label, len(table), purpose.most_features, "rows")
    return Features(table)


def _named_headings(settings: LayerSettings, purpose: Purpose) -> list[str]:
    """Whatever the settings or OpenStreetMap's schema may look for."""
    named = [*settings.columns.values(), *re.findall(r"[\w:]+", settings.where or "")]
    for schema in purpose.schemas:
        if "waterway" in map(key, names(schema.signature[0])):
            groups = [*schema.columns.values(), *(code.column for code in schema.codes)]
            named += [name for group in groups for name in names(group)]
    return named


def reasons_to_omit(source: Source, given_ids: pd.Series, settings: LayerSettings) -> pd.Series:
    """One reason a row, or "" to keep it."""
    reasons = source.coded.get("omit", pd.Series("", index=source.ids.index))
    if settings.where and settings.where.strip():
        met = rows_where(source.table, settings.where)
        reasons = reasons.where(met, NOT_WHERE)
        if len(met) and not met.any():
            source.notes.warn("Left out", f"{source.label}: no row meets {settings.where!r}.")
    if settings.exclude:
        check_known(settings.exclude, source.ids, source.label, "exclude")
        named = source.ids.isin(settings.exclude) | given_ids.isin(settings.exclude)
        reasons = reasons.mask(named, EXCLUDED)
    return reasons


def _place(
    source: Source, used: Bools, settings: LayerSettings, purpose: Purpose, near: Layer | None
) -> None:
    """Give the source geometry in a known coordinate system, if it has any."""
    if near is not None and not near.has_geometry and "reach_id" in purpose.columns:
        source.geometry = None
        return
    found: dict[str, str] = {}
    if source.geometry is None:
        grid = bool(settings.crs) and parse_crs(str(settings.crs), purpose.name).is_projected
        found = coordinates.coordinate_columns(
            source.table, source.columns, lines=purpose.lines, prefer_grid=grid
        )
        if not found:
            return
        source.columns |= found
        source.geometry = _geometry_from(source.table, found, used)
    source.geometry = settle_crs(
        source.geometry,
        settings,
        rivers=near.table.geometry if near is not None and near.has_geometry else None,
        named_degrees=coordinates.named_degrees(found),
        section=purpose.name,
        label=source.label,
        notes=source.notes,
    )
    if source.geometry.crs.is_geographic:
        latitudes = shapely.bounds(source.geometry.to_numpy())[:, 1::2]
        if (beyond := used & (np.abs(latitudes) > 90).any(axis=1)).any():
            raise InputError(
                f"{source.table.place(int(beyond.argmax()))}: the latitude is above 90. "
                "Correct it, or leave it out with 'exclude'."
            )


def _geometry_from(table: TextTable, columns: dict[str, str], used: Bools) -> gpd.GeoSeries:
    shapes = np.full(len(table), None, dtype=object)
    shapes[used] = coordinates.shapes_from(table.select(used), columns)
    with suppress(InputError):  # rows that are left out anyway may be as faulty as they like
        shapes[~used] = coordinates.shapes_from(table.select(~used), columns)
    return gpd.GeoSeries(shapes)
