"""Barriers' ids, which do not depend on the order of the rows.

A missing id is made from the position, as B-IXCNHDS. An id in several places gets such letters
added, and one that stands twice within 50 m gets -2. A made-up id survives sorting, deleting and
adding rows, but changes if its barrier moves by a metre, the coordinate system changes, or another
barrier comes to or leaves the very same place.
"""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from upriver.common.arrays import Bools, Floats
from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.layers.barriers.columns import Columns
from upriver.layers.barriers.judging import Fit, lenient_numbers, said_by
from upriver.layers.barriers.words import mapped
from upriver.layers.formats import TEXT, TextTable, as_text, coordinates, key
from upriver.layers.headings import UNKNOWN
from upriver.layers.ids import feature_ids, unique_ids
from upriver.layers.purpose import Schema
from upriver.layers.settings import BarrierSettings

_ROW_NUMBERS = ("fid", "objectid", "ogcfid", "gid", "oid", "rowid")
_SAME_PLACE_M = 50
_METRES_A_DEGREE = 1e5
_LETTERS = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", "S1")
_LETTERS_IN_ID = 7
# The ids that Upriver 0.1.0 read, by the heading that made it do so.
_FIRST_RELEASE = {
    "DAMMID": "DAMMID",
    "VandringshinderID": "VandringshinderID",
    "barrier_ind": "falls_id",
    "barrier_status": "aggregated_crossings_id",
    "cabd_id": "cabd_id",
    "Longitude_WGS84": "GUID",
    "LabelAtlas": "GUID",
}


@dataclass(frozen=True)
class Places:
    """Where the file says that each row is, before any coordinate system is settled."""

    table: TextTable
    geometry: gpd.GeoSeries | None
    columns: dict[str, str]

    @cached_property
    def xy(self) -> Floats:
        """To about a metre; NaN where there is none."""
        if self.geometry is not None:
            bounds = shapely.bounds(self.geometry.to_numpy())
            xy = (bounds[:, :2] + bounds[:, 2:]) / 2
        elif "x" in self._coordinates:
            text = [self.table.text(self._coordinates[axis]) for axis in "xy"]
            xy = np.column_stack([lenient_numbers(part) for part in text])
        else:
            xy = np.full((len(self.table), 2), np.nan)
        in_degrees = (np.abs(xy) <= 360).all(axis=1, keepdims=True)
        return np.where(
            np.abs(xy) < 1e12, xy * np.where(in_degrees, _METRES_A_DEGREE, 1), np.nan
        ).round()

    @cached_property
    def keys(self) -> pd.Series:
        x, y = (as_text(pd.Series(axis)) for axis in self.xy.T)
        if np.isfinite(self.xy).all():
            return x + " " + y
        elsewhere = self.cells([self._coordinates.get("wkt"), self.columns.get("reach_id")])
        return (x + " " + y).fillna(elsewhere)

    def together(self, ids: pd.Series) -> Bools:
        """Whether all the rows with a row's id are in one place, and so are one structure."""
        groups = pd.DataFrame(self.xy).groupby(ids.to_numpy(), dropna=False)
        spread = (groups.transform("max") - groups.transform("min")).max(axis="columns")
        is_one = self.keys.groupby(ids.to_numpy(), dropna=False).transform("nunique") == 1
        return (is_one | (spread <= _SAME_PLACE_M)).to_numpy()

    def marks(self) -> pd.Series:
        """Letters that stand for the place, and for more of the row where two share a place."""
        keys = self.keys
        for headings in ([self.columns.get("type"), self.columns.get("name")], [*self.table.frame]):
            if (shared := keys.duplicated(keep=False)).any():
                keys = keys.mask(shared, keys + self.cells(headings))
        digests = b"".join([hashlib.sha256(text.encode()).digest()[:8] for text in keys.tolist()])
        shifts = np.arange(59, 59 - 5 * _LETTERS_IN_ID, -5, dtype=np.uint64)
        letters = _LETTERS[(np.frombuffer(digests, ">u8")[:, None] >> shifts) % len(_LETTERS)]
        return pd.Series(pa.array(letters.view(f"S{_LETTERS_IN_ID}").ravel()), dtype=TEXT)

    def cells(self, headings: Collection[str | None]) -> pd.Series:
        text = pd.Series("", index=self.table.frame.index, dtype=TEXT)
        for heading in sorted(filter(None, headings)):
            text = text + "|" + self.table.text(heading).fillna("")
        return text

    @cached_property
    def _coordinates(self) -> dict[str, str]:
        if self.geometry is not None:
            return {}
        return coordinates.coordinate_columns(
            self.table, self.columns, lines=False, prefer_grid=False
        )


def first_release_column(table: TextTable, settings: BarrierSettings, schema: Schema) -> str | None:
    if "id" in settings.columns:
        return table.find(settings.columns["id"]) if settings.columns["id"] else None
    agency = [theirs for sign, theirs in _FIRST_RELEASE.items() if table.find(sign)][:1]
    if schema.name == "OpenStreetMap":
        agency = ["osm_id"]
    return table.find(*agency, "id", "barrier_id", "fid", "objectid")


def id_column(places: Places, columns: Columns, settings: BarrierSettings) -> str | None:
    """A register's own id beats a row number. A column that is the same throughout is none."""
    table, named = places.table, columns.main.get("id")
    if "id" in settings.columns or named in columns.chosen:
        return named

    def tells_apart(heading: str) -> bool:
        ids = table.text(heading)
        return ids.nunique() > 1 or (ids.notna().any() and bool(places.together(ids).all()))

    if named and key(named) not in _ROW_NUMBERS and tells_apart(named):
        return named
    taken = {*columns.chosen, *(heading for read in columns.read.values() for heading in read)}
    ranks = {}
    for heading in table.frame:
        said = said_by(heading)
        if UNKNOWN in said and key(heading).endswith(("id", "nr")):
            said |= {"id"}
        fit = Fit.of(said, "id")
        if (heading in taken and heading != named) or fit.foreign:
            continue
        if not (fit.named or fit.hinted or _holds_labels(table, heading)):
            continue
        ids = table.text(heading)
        is_distinct = ids.nunique() >= 0.9 * len(ids) and not ids.str.fullmatch(r"\d+\.\d+").all()
        if (is_distinct or (fit.clear and fit.specific > 1)) and tells_apart(heading):
            is_own = key(heading) not in _ROW_NUMBERS
            ranks[heading] = (
                is_own,
                is_distinct,
                fit.named or fit.hinted,
                not fit.strange,
                fit.named,
                fit.specific,
            )
    if named and not any(rank[0] for rank in ranks.values()) and tells_apart(named):
        return named
    return max(ranks, key=ranks.__getitem__, default=None)


def _holds_labels(table: TextTable, heading: str) -> bool:
    """Such as W-11 or ROE4711."""
    cells = table.frame[heading].head(100).astype(str)
    return bool(cells.str.fullmatch(r"[A-Za-z]+[-_ ]?[0-9]+").all())


def row_ids(table: TextTable, notes: Notes) -> pd.Series:
    """As Upriver 0.1.0 gave them, from `table.id_column`."""
    return unique_ids(feature_ids(table, notes), table.label, notes)


def lasting_ids(places: Places, gone: Bools, notes: Notes) -> pd.Series:
    """The file's ids, and ids made from the place where those are missing or repeated.

    Of rows that share an id and a place, one that is not `gone` keeps the id.
    """
    table = places.table
    if table.id_column is None:
        ids = "B-" + places.marks()
        if len(ids):
            notes.info(
                "Ids",
                f"{table.label} has no column of ids, so each barrier got one made from its "
                f"position, such as {ids[0]}. To use a column, name it in barriers.columns.id. "
                "For row numbers, set barriers.row_ids=true.",
            )
    else:
        ids, blank = feature_ids(table, Notes()), table.text(table.id_column).isna()
        apart = ids.duplicated(keep=False)
        if apart.any():
            standing = ids[~gone].duplicated(keep=False).reindex(ids.index, fill_value=True)
            apart &= standing & ~places.together(ids)
        if (blank | apart).any():
            ids = ids.mask(blank | apart, ids.mask(blank, "B") + "-" + places.marks())
            notes.info(
                "Ids",
                f"{table.label}: {(blank | apart).sum():,} have no id, or one that is also used "
                f"elsewhere, and are called {listing(ids[blank | apart], most=3)} after their "
                "positions.",
            )
        if not blank.any():
            feature_ids(table, notes)
    order = np.argsort(gone, kind="stable")
    return unique_ids(ids.iloc[order], table.label, notes).sort_index()


def warn_of_row_order(table: TextTable, ids: pd.Series, notes: Notes) -> None:
    """For `row_ids`, if any of them rests on the order of the rows."""
    if len(ids) and (table.id_column is None or (ids != table.text(table.id_column)).any()):
        notes.warn(
            "Ids",
            f"{table.label}: ids follow the order of the rows, so sorting, deleting or adding rows "
            "moves whatever names them to other barriers. Set barriers.row_ids=false for ids that "
            "last, and put those in your scenarios, pins and measures.",
        )


def warn_of_changed_meaning(table: TextTable, ids: pd.Series, old: pd.Series, notes: Notes) -> None:
    """For ids that Upriver 0.1.0 gave to other barriers of the same table."""
    if table.id_column and (changed := ids != old).any():
        numbers = ids[changed & ids.str.fullmatch("[0-9]+")]
        if len(moved := old[changed & old.isin(set(numbers))]):
            row = moved.index[0]
            notes.warn(
                "Ids",
                f"{table.label}: the ids are those in {table.id_column}. In a setting or scenario "
                f"written for Upriver 0.1.0, '{old[row]}' meant the barrier that is now "
                f"'{ids[row]}'. For such a one, set barriers.row_ids=true; otherwise set "
                f'barriers.columns.id="{table.id_column}".',
            )


def from_row_ids(
    named: Collection[str], ids: pd.Series, old: pd.Series, setting: str, notes: Notes
) -> dict[str, str]:
    """Today's id for each of `named` that can only be one of Upriver 0.1.0, with a warning."""
    stale = set(named) - set(ids[ids.isin(list(named))])
    rows = old.isin(list(stale))
    renamed = dict(zip(old[rows], ids[rows], strict=True))
    for name, now in renamed.items():
        if name.isdecimal() and not now.startswith(f"{name}-") and ids.str.isdecimal().any():
            raise SettingsError(
                f"No barrier has the id '{name}', which '{setting}' names. If that is a row "
                f"number, as in Upriver 0.1.0, name '{now}' or set barriers.row_ids=true."
            )
    if renamed:
        pairs = listing(f"{name} is now {now}" for name, now in renamed.items())
        notes.warn(
            "Ids",
            f"'{setting}' names barriers by their rows, which hits others once the file is sorted "
            f"or edited. Check that these are meant, and name them by their ids: {pairs}.",
        )
    return renamed


def earlier_visits(places: Places, heading: str, standing: Bools) -> Bools:
    """The rows for which there is one of a later date, with the same id and place."""
    table = places.table
    ids = table.text(str(table.id_column))
    rows = ids.where(standing).pipe(lambda own: own.duplicated(keep=False) & own.notna())
    text = table.text(heading).where(rows & places.together(ids))
    days = {cell: _day(cell) for cell in text.dropna().unique()}
    dates = mapped(text, days).fillna("")
    return ((dates != "") & (dates < dates.groupby(ids.fillna("")).transform("max"))).to_numpy()


def _day(text: str) -> str | None:
    is_year_first = text[:4].isdecimal()
    day = pd.to_datetime(text, errors="coerce", format="mixed", dayfirst=not is_year_first)
    return None if pd.isna(day) else day.isoformat()
