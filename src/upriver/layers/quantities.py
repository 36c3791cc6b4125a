"""Our numeric columns, in our units: plain numbers, shares, and ranges."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Values
from upriver.common.errors import SettingsError, listing, suggest
from upriver.layers.by_species import species_column
from upriver.layers.formats import as_text, key
from upriver.layers.purpose import names
from upriver.layers.source import Source

_LENGTH = {"m": 1.0, "cm": 0.01, "km": 1000.0, "ft": 0.3048}
_AREA = {"m2": 1.0, "ha": 1e4, "km2": 1e6, "mi2": 1609.344**2}
_SHARE = {"fraction": 1.0, "%": 0.01}
_FLOW = {"m3/s": 1.0, "l/s": 0.001, "cfs": 0.3048**3}
_FACTORS = {
    "width_m": _LENGTH,
    "length_m": _LENGTH,
    "height_m": _LENGTH,
    "drop_m": _LENGTH,
    "habitat_m2": _AREA,
    "drowned_m2": _AREA,
    "energy_mwh": {"kWh": 0.001, "MWh": 1.0, "GWh": 1000.0},
    "drainage_km2": {unit: factor / 1e6 for unit, factor in _AREA.items()},
    **{f"{of}flow_m3s": _FLOW for of in ("", "migration_", "turbine_", "min_", "bypass_")},
    "guidance": _SHARE,
    "slope": _SHARE,
    "pass_up": _SHARE,
    "pass_smolt": _SHARE,
    "pass_kelt": _SHARE,
}
_NO_DATA = (-9999, -9998, -999, -99999)
_NUMBER = r"(?:[0-9]+(?:[.,\s][0-9]+)*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_RANGE = (
    rf"^(?:(?P<best>{_NUMBER})\s*\(|\[)?\s*(?P<low>{_NUMBER})\s*(?:-|–|—|to|\.\.|;|, )\s*"
    rf"(?P<high>{_NUMBER})[)\]]?$"
)
_CURRENCY = r"[£$€]|\b(?:kr|SEK|NOK|DKK|EUR|GBP|USD|CAD)\b\.?"


def _factors(ours: str) -> Mapping[str, float]:
    """By the units that one of our columns may have."""
    own = species_column(ours)
    return _SHARE if own and not own.end else _FACTORS.get(ours, {})


@dataclass(frozen=True)
class Ranges:
    """A best value between two limits for each row; all three are NaN where there is none."""

    low: Floats
    best: Floats
    high: Floats

    def columns(self, name: str) -> dict[str, Floats]:
        return {name: self.best, f"{name}_min": self.low, f"{name}_max": self.high}


class Quantities:
    """Reads a source's numbers. `units` is the user's setting of that name."""

    def __init__(self, source: Source, units: Mapping[str, str], section: str) -> None:
        for ours, unit in units.items():
            if not _factors(ours) or ours not in source.columns:
                known = [name for name in source.columns if _factors(name)]
                hint = suggest(ours, known) if known else "Name it under 'columns' first."
                raise SettingsError(f"{section}.units: no column is read as '{ours}'. {hint}")
            if unit not in _factors(ours):
                raise SettingsError(
                    f"{section}.units.{ours} is '{unit}', but it should be one of "
                    f"{listing(_factors(ours))}."
                )
        self.source, self.table, self.section = source, source.table, section
        self.units = {**self._schema_units(), **units}

    def numbers(
        self, ours: str, *, minimum: float | None = 0, maximum: float | None = None
    ) -> Floats:
        """One of our columns, NaN where it is blank or -9999."""
        column = self.source.columns[ours]
        values = self._cells(ours, column, ranges=False)[1]
        self.table.check_bounds(column, values, minimum=minimum, maximum=maximum)
        return values

    def ranges(self, ours: str, *, probability: bool = False) -> Ranges:
        """A column with its _min and _max columns. A cell may hold a range such as 0.2-0.6."""
        found = {
            part: self.source.columns[name]
            for part, name in enumerate((f"{ours}_min", ours, f"{ours}_max"))
            if name in self.source.columns
        }
        cells = {part: self._cells(ours, column, ranges=True) for part, column in found.items()}
        if probability and cells:
            cells = self._as_probabilities(ours, found, cells)
        parts = cells.get(1, np.full((3, len(self.table)), np.nan)).copy()
        for part, column in found.items():
            self.table.check_bounds(column, cells[part][0], minimum=0, maximum=None)
            if part != 1:
                parts[part] = np.where(np.isnan(cells[part][part]), parts[part], cells[part][part])
        low, best, high = parts
        best = np.where(np.isnan(best), (low + high) / 2, best)
        for part, column in sorted(found.items(), key=lambda pair: pair[0] == 1):
            given = ~np.isnan(cells[part][1])
            self.table.refuse(
                given & np.isnan(best), column, "but the other limit is blank. Give both."
            )
            disordered = {0: low > best, 1: (low > best) | (best > high), 2: best > high}[part]
            self.table.refuse(
                given & disordered,
                column,
                "but a range must run from its minimum through its best value to its maximum.",
            )
        return Ranges(low, best, high)

    def _cells(self, ours: str, column: str, *, ranges: bool) -> Floats:
        """Three rows in our unit: each cell's minimum, best value and maximum."""
        factor = self._factor(ours, column)
        if pd.api.types.is_numeric_dtype(self.table.frame[column].dtype):
            values = np.tile(self.table.numbers(column), (3, 1))
        else:
            text = self.table.text(column)
            if _factors(ours) is _SHARE:
                factor = np.where(text.str.contains("%"), 0.01, factor)
                text = text.str.replace(r"\s*%", "", regex=True)
            if ours == "cost":
                text = self._without_currency(column, text)
            values = self._parse(column, text, ranges=ranges)
        blank = np.isin(values, _NO_DATA)
        if blank.any():
            self.source.notes.info(
                "Columns",
                f"{self.table.label}: {column} is {values[blank][0]:g} in "
                f"{blank[1].sum():,} rows, which is taken to mean unknown.",
            )
        # Dividing turns 35 % into exactly the number that 0.35 is.
        return np.where(blank, np.nan, values) / (1 / factor)

    def _parse(self, column: str, text: pd.Series, *, ranges: bool) -> Floats:
        spans = text.str.match(_RANGE).to_numpy(dtype=bool, na_value=False) & ranges
        if not spans.any():
            return np.tile(self.table.parse(column, text), (3, 1))
        found = text[spans].str.extract(_RANGE).reindex(text.index)
        low, best, high = (
            self.table.parse(column, as_text(found[part]).where(spans, text))
            for part in ("low", "best", "high")
        )
        return np.array([low, np.where(np.isnan(best), (low + high) / 2, best), high])

    def _without_currency(self, column: str, text: pd.Series) -> pd.Series:
        signs = text.str.extract(f"({_CURRENCY})")[0].dropna().str.rstrip(".")
        if signs.nunique() > 1:
            other = (signs != signs.iloc[0]).reindex(text.index, fill_value=False).to_numpy()
            self.table.refuse(
                other, column, f"but others are in {signs.iloc[0]}. Use one currency."
            )
        return as_text(text.str.replace(_CURRENCY, "", regex=True))

    def _as_probabilities(
        self, ours: str, found: dict[int, str], cells: dict[int, Floats]
    ) -> dict[int, Floats]:
        """Read 50, 20, 80 as percent, but only where nothing else could be meant."""
        values = np.concatenate(list(cells.values()), axis=None)
        positive = values[values > 0]
        unit_known = ours in self.units or any("%" in column for column in found.values())
        if len(positive) and not unit_known and positive.min() > 1 and 10 <= positive.max() <= 100:
            self.source.notes.warn(
                "Passability",
                f"{self.table.label}: {listing(found.values())} runs up to {positive.max():g} and "
                f'was read as percent. Set {self.section}.units.{ours} = "%" to confirm it.',
            )
            return {part: values / 100 for part, values in cells.items()}
        cure = "Correct it."
        if not unit_known and (positive <= 100).all():
            cure = (
                f'Correct it, or set {self.section}.units.{ours} = "%" if the whole column is '
                f"percent. Grades go in {self.section}.columns.grade."
            )
        for part, column in found.items():
            outside = (cells[part][0] < 0) | (cells[part][2] > 1)
            self.table.refuse(outside, column, f"but a passability lies between 0 and 1. {cure}")
        return cells

    def _factor(self, ours: str, column: str) -> Values:
        if ours in self.units:
            return _factors(ours)[self.units[ours]]
        return 0.01 if _factors(ours) is _SHARE and "%" in column else 1.0

    def _schema_units(self) -> dict[str, str]:
        """An agency's units hold for its own columns, not for one that the user has added."""
        schema, columns = self.source.schema, self.source.columns
        return {
            ours: unit
            for ours, unit in schema.units.items()
            if key(columns.get(ours, "")) in map(key, names(schema.columns[ours]))
        }
