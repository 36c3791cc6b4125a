"""The user's corrections to an agency's file: a table of id, column, value and reason."""

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools
from upriver.common.errors import InputError, listing
from upriver.common.notes import Notes
from upriver.layers.barriers.structure import STRUCTURE_NUMBERS, STRUCTURE_WORDS
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import MEANINGS, Words, mapped, meanings_in
from upriver.layers.by_species import species_column
from upriver.layers.formats import NO_VALUE, TEXT, TextTable, coordinates, key, read_table
from upriver.layers.layer import Layer
from upriver.layers.quantities import Quantities
from upriver.layers.recognition import NO_SCHEMA
from upriver.layers.source import Source

ADDED = "added"
_HEADINGS = ("id", "column", "value", "reason")
_RANGED = ("pass_up", "pass_smolt", "pass_kelt", "cost")
_NUMBERS = tuple(STRUCTURE_NUMBERS)
_TEXT = ("name", "type", "grade", "river", "reach_id", *STRUCTURE_WORDS)
_CHOICES = ("status", "fishway", "use", "natural")
_OURS = {key(name): name for name in (*_RANGED, *_NUMBERS, *_TEXT, *_CHOICES, "x", "y")}
_MOST_LISTED = 100


@dataclass(frozen=True)
class Corrections:
    """`table` has the rows that apply: id, `column` as we or the file call it, value, and the
    barrier's `row`. Our own names take our units, whatever the file has in their place."""

    table: TextTable

    @classmethod
    def read(cls, path: Path, source: BarrierTable) -> "Corrections":
        """Adds the barriers that the corrections add, and changes the file's own columns."""
        table = _read(path, source.notes)
        frame = table.frame
        ours = mapped(frame["column"], {name: _our_name(name) for name in frame["column"]})
        theirs = {name: source.table.find(name) for name in frame["column"][ours.isna()].unique()}
        frame = frame.assign(column=ours.fillna(mapped(frame["column"], theirs)))
        adds = (ours == "status") & (frame["value"].str.lower() == ADDED)
        _append(source, frame["id"][adds & ~frame["id"].isin(source.ids)].unique().tolist())
        frame["row"] = pd.Index(source.ids).get_indexer(pd.Index(frame["id"]))
        fits = (frame["row"] >= 0) & frame["column"].notna()
        _tell(table, frame, fits.to_numpy(), source)
        latest = fits & ~frame.duplicated(["id", "column"], keep="last")
        corrections = cls(replace(table, frame=frame).select(latest.to_numpy()))
        for name in corrections.table.frame["column"].unique():
            corrections._apply(name, source)
        source.words = Words(source.table, source.found.words)
        return corrections

    def free_from_place(self, source: BarrierTable) -> None:
        """A moved barrier loses the file's coordinates, which may be faulty, and its line."""
        rows = self._points().dropna().index
        headings = [source.columns.get("reach_id")]
        if source.geometry is None and len(rows):
            for prefer_grid in (False, True):
                headings += coordinates.coordinate_columns(
                    source.table, source.columns, lines=False, prefer_grid=prefer_grid
                ).values()
        for heading in filter(None, headings if len(rows) else ()):
            _write(source, heading, pd.Series(np.nan, index=rows, dtype=TEXT))

    def move(self, source: BarrierTable, ids: pd.Series, near: Layer | None) -> None:
        """Put barriers at their corrected x and y. `ids` are those from before any was left out."""
        points = self._points()
        places = pd.Index(source.ids).get_indexer(pd.Index(ids[points.index]))
        points, places = points[places >= 0], places[places >= 0]
        if points.empty:
            return
        if source.geometry is None:
            raise InputError(
                f"{self.table.label} gives x or y, but {source.label} or the rivers have no "
                "coordinates. Correct the barrier's reach_id instead."
            )
        crs = near.table.crs if near is not None and near.has_geometry else source.geometry.crs
        before = source.geometry.iloc[places].to_crs(crs).representative_point()
        x, y = (np.where(points[axis].isna(), getattr(before, axis), points[axis]) for axis in "xy")
        in_degrees = crs.is_projected & (np.abs(x) <= 180) & (np.abs(y) <= 90)
        shapes = source.geometry.to_numpy().copy()
        for rows, system in ((in_degrees, "EPSG:4326"), (~in_degrees, crs)):
            given = gpd.GeoSeries(shapely.points(x[rows], y[rows]), crs=system)
            shapes[places[rows]] = given.to_crs(source.geometry.crs).to_numpy()
        shapes[places[np.isnan(x + y)]] = None
        source.geometry = gpd.GeoSeries(shapes, crs=source.geometry.crs)

    def _points(self) -> pd.DataFrame:
        if not self.table.frame["column"].isin(["x", "y"]).any():
            return pd.DataFrame({"x": [], "y": []}, index=pd.Index([], dtype=int))
        parts = {axis: self._of(axis) for axis in "xy"}
        return pd.DataFrame(
            {
                axis: pd.Series(part.numbers("value"), index=part.frame["row"], dtype=float)
                for axis, part in parts.items()
            }
        )

    def _of(self, column: str) -> TextTable:
        return self.table.select((self.table.frame["column"] == column).to_numpy())

    def _apply(self, name: str, source: BarrierTable) -> None:
        part = self._of(name)
        rows = part.frame["row"].to_numpy()
        value = part.text("value").set_axis(rows)
        if _our_name(name) != name:
            _write(source, name, value)
        elif name in _TEXT:
            source.correct(name, value.fillna("unknown"))
        elif name in _CHOICES:
            source.correct(name, _choices(name, part).set_axis(rows))
        elif name not in ("x", "y"):
            for ours, numbers in _numbers(name, part, source.notes).items():
                text = pd.Series([repr(number) for number in numbers.tolist()], index=rows)
                source.correct(ours, text)


def _our_name(column: str) -> str | None:
    own = species_column(column)
    return own.name if own and not own.end else _OURS.get(key(column))


def _read(path: Path, notes: Notes) -> TextTable:
    table = read_table(path, expect=_HEADINGS, notes=notes)
    found = {name: table.find(name) for name in _HEADINGS[:3]}
    if missing := [name for name, heading in found.items() if heading is None]:
        raise InputError(
            f"{table.label} has no column '{missing[0]}'. A table of corrections has the columns "
            f"{listing(_HEADINGS)}."
        )
    frame = pd.DataFrame({name: table.text(str(heading)) for name, heading in found.items()})
    typed = frozenset(["value"] if found["value"] in table.typed_points else [])
    table = replace(table, frame=frame, id_column="id", typed_points=typed)
    for name in ("id", "column"):
        table.refuse(frame[name].isna().to_numpy(), name, "but every correction needs one. Add it.")
    return table


def _tell(table: TextTable, frame: pd.DataFrame, fits: Bools, source: BarrierTable) -> None:
    if fits.any():
        source.notes.info(
            "Corrections",
            f"{table.label} corrects {frame['id'][fits].nunique():,} of the barriers in "
            f"{source.label} ({listing(frame['id'][fits].unique())}).",
        )
    stale = [
        f"row {number} (no barrier '{given.id}')"
        if row < 0
        else f"row {number} (no column '{given.column}')"
        for number, row, given in zip(
            table.rows[~fits], frame["row"][~fits], table.frame[~fits].itertuples(), strict=True
        )
    ]
    if stale:
        source.notes.warn(
            "Corrections",
            f"{table.label}: these corrections match nothing in {source.label}, and are not used: "
            f"{listing(stale, most=_MOST_LISTED)}. Change or delete them. A barrier that the file "
            f"lacks needs a row with the column status and the value {ADDED}.",
        )


def _append(source: BarrierTable, ids: list[str]) -> None:
    """Empty rows with these ids."""
    if not ids:
        return
    table, index = source.table, pd.RangeIndex(len(source.ids) + len(ids))
    whole = {h: "Int64" for h, kind in table.frame.dtypes.items() if kind.kind in "iu"}
    frame = table.frame.astype(whole).reindex(index)
    numbers = table.rows.max(initial=0) + 1 + np.arange(len(ids))
    source.table = replace(table, frame=frame, rows=np.append(table.rows, numbers))
    source.ids = pd.concat([source.ids, pd.Series(ids, dtype=TEXT)], ignore_index=True)
    blanks = {name: False if kind.kind == "b" else "" for name, kind in source.coded.dtypes.items()}
    added = pd.DataFrame(blanks, index=index[-len(ids) :])
    source.coded = pd.concat([source.coded, added])
    if source.geometry is not None:
        source.geometry = source.geometry.reindex(index)


def _write(source: BarrierTable, heading: str, values: pd.Series) -> None:
    cells = source.table.text(heading).copy()
    cells[values.index] = values
    source.table = replace(source.table, frame=source.table.frame.assign(**{heading: cells}))


def _choices(name: str, part: TextTable) -> pd.Series:
    text = part.text("value").fillna("unknown")
    found = meanings_in(name, name, text.unique())
    meanings = {cell: "" if one.other else one.value for cell, one in found.items()}
    for cell in found:
        if cell.lower() in (*MEANINGS[name], *NO_VALUE[:-1]) and not meanings[cell]:
            meanings[cell] = cell.lower() if cell.lower() in MEANINGS[name] else "unknown"
        elif name == "status" and cell.lower() == ADDED:
            meanings[cell] = "standing"
    choices = {"status": (*MEANINGS[name], ADDED), "use": MEANINGS[name]}.get(name, ("yes", "no"))
    values = mapped(text, meanings)
    part.refuse((values == "").to_numpy(), "value", f"but {name} takes one of {listing(choices)}.")
    return values


def _numbers(name: str, part: TextTable, notes: Notes) -> dict[str, np.ndarray]:
    """Read as a column of the barriers would be, but with errors that name the correction."""
    columns = {name: "value"}
    own = Source(part, part.frame["id"], None, pd.DataFrame(), columns, NO_SCHEMA, None, notes)
    is_share = name.startswith("pass_")
    quantities = Quantities(own, {name: "fraction"} if is_share else {}, "barriers")
    if name in _NUMBERS:
        return {name: quantities.numbers(name, maximum=1 if name == "guidance" else None)}
    return quantities.ranges(name, probability=is_share).columns(name)
