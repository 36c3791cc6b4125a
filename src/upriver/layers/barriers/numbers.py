"""The numbers in a barrier's own row: passabilities, cost, sizes and flows."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.errors import InputError
from upriver.layers.barriers.judging import LENGTHS, lenient_numbers, said_by
from upriver.layers.barriers.structure import STRUCTURE_NUMBERS
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.formats import key
from upriver.layers.quantities import Quantities, Ranges

ENDS = ("_min", "", "_max")
_ALWAYS_READ = ("height_m", "drainage_km2")
_UNITS = {"cm": "cm", "ft": "ft", "ha": "ha", "gwh": "GWh", "kwh": "kWh", "cfs": "cfs"}


class OwnNumbers:
    """A correction comes first, then the file's cell, then the schema's codes."""

    def __init__(
        self, source: BarrierTable, units: Mapping[str, str], void: Mapping[str, Bools]
    ) -> None:
        """`void` has, by our column, the cells that are not to be read."""
        self._source = source
        cells = {}
        for ours, heading in source.columns.items():
            rows = void.get(ours, False) | self._overruled(ours) | self._no_number(ours, heading)
            if np.any(rows):
                cells[heading] = source.table.text(heading).mask(rows)
        table = replace(source.table, frame=source.table.frame.assign(**cells))
        units = {**self._units_in_headings(), **units}
        self._quantities = Quantities(replace(source, table=table), units, "barriers")

    def ranges(self, name: str) -> Ranges:
        own = self._quantities.ranges(name, probability=name != "cost")
        coded = np.where(self._overruled(name), np.nan, _floats(self._source.stated(name)))
        parts = [
            self._corrected(name + end, np.where(np.isnan(values), coded, values))
            for end, values in zip(ENDS, (own.low, own.best, own.high), strict=True)
        ]
        return Ranges(*parts)

    def plain(self, *names: str) -> dict[str, Floats]:
        """Those of `names` that the file or a correction has."""
        source, columns = self._source, {}
        for name in names:
            if (values := self._plain(name)) is not None:
                columns[name] = self._corrected(name, values)
            elif source.corrected(name).notna().any():
                columns[name] = _floats(source.corrected(name))
        return columns

    def _plain(self, name: str) -> Floats | None:
        """A list that ran with Upriver 0.1.0 may have a column of that name for something else."""
        source = self._source
        if name not in source.columns:
            return None
        try:
            return self._quantities.numbers(name, maximum=1 if name == "guidance" else None)
        except InputError as error:
            if name in _ALWAYS_READ or source.columns[name] in source.found.chosen:
                raise
            source.notes.warn("Columns", f"No barrier's {name} is read from the list. {error}")
            return None

    def _corrected(self, name: str, values: Floats) -> Floats:
        corrected = self._source.corrected(name)
        return np.where(corrected.notna(), _floats(corrected), values)

    def _overruled(self, ours: str) -> Bools:
        name = ours.removesuffix("_min").removesuffix("_max")
        if not name.startswith("pass_") and name not in ("cost", *STRUCTURE_NUMBERS):
            return np.zeros(len(self._source.ids), dtype=bool)
        rows = self._source.corrected(name).notna()
        if name == "pass_up":
            rows |= self._source.corrected("grade").notna()
        return rows.to_numpy()

    def _no_number(self, ours: str, heading: str) -> Bools | bool:
        """Words for "unknown" may stand among any numbers. Under an agency's own heading, so may
        grades and negative codes."""
        source = self._source
        if ours not in ("pass_up", "pass_smolt", "pass_kelt", *LENGTHS, "cost"):
            return False
        text, is_ours = source.table.text(heading), key(heading) == key(ours)
        rows = np.zeros(len(text), dtype=bool)
        if source.table.frame[heading].dtype.kind == "O":
            words = text[~text.str.contains("[0-9]")].dropna().unique()
            meanings = source.words.of("grade", heading) if len(words) else {}
            takes_grades = ours == "pass_up" and not is_ours
            rows |= text.isin([w for w in words if takes_grades or meanings[w].value == "unknown"])
        if not is_ours and ours != "cost" and (negative := text.str.match(r"[-−][0-9]")).any():
            source.notes.info(
                "Columns",
                f"{source.label}: {heading} is negative in {negative.sum():,} rows, which is taken "
                "to mean unknown.",
            )
            rows |= negative
        return np.asarray(rows)

    def _units_in_headings(self) -> dict[str, str]:
        source = self._source
        units = {
            ours: _UNITS[unit]
            for ours, headings in STRUCTURE_NUMBERS.items()
            for heading in headings
            if (unit := heading.rpartition("_")[2]) in _UNITS
            and key(source.columns.get(ours, "")) == key(heading)
        }
        for ours in source.columns.keys() & {*LENGTHS, "pass_up", "pass_smolt", "pass_kelt"}:
            heading = source.columns[ours]
            said = said_by(heading)
            if ours in LENGTHS and said & {"ft", "cm"}:
                units[ours] = "ft" if "ft" in said else "cm"
            elif "percent" in said and (lenient_numbers(source.table.text(heading)) > 1).any():
                units[ours] = "%"
        return units


def _floats(text: pd.Series) -> Floats:
    return text.astype("float64").to_numpy()
