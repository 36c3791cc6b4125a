"""A barrier layer that has been opened, with what was made of its columns."""

from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from upriver.layers.barriers.columns import Columns
from upriver.layers.barriers.words import Words
from upriver.layers.by_species import species_column
from upriver.layers.formats import TEXT, key
from upriver.layers.source import Source

ROW_ID = "row id"
"""The column of `coded` with the ids of Upriver 0.1.0."""


@dataclass(kw_only=True)
class BarrierTable(Source):
    found: Columns
    words: Words

    def meanings(self, role: str, heading: str) -> pd.Series:
        return self.words.cells(role, heading, self.table)

    def stated(self, name: str) -> pd.Series:
        """What the schema's codes or the corrections say under this name, where they do."""
        if name not in self.coded:
            return self.nothing()
        text = self.coded[name].astype(TEXT)
        return text.mask(text == "")

    def corrected(self, ours: str) -> pd.Series:
        """The user's correction of one of our columns: "unknown" where it is to be blank."""
        return self.stated(f"corrected {ours}")

    def correct(self, ours: str, values: pd.Series) -> None:
        """`values` is indexed by row."""
        self.coded[f"corrected {ours}"] = values.reindex(self.ids.index).astype(TEXT)

    def text(self, ours: str) -> pd.Series:
        if f"corrected {ours}" not in self.coded:
            return super().text(ours)
        text, corrected = super().text(ours), self.corrected(ours)
        return text.mask(corrected.notna(), corrected.mask(corrected == "unknown"))

    def has(self, ours: str) -> bool:
        return ours in self.columns or f"corrected {ours}" in self.coded

    def species_columns(self) -> list[str]:
        """The passabilities that the file or a correction gives for one species, by our names."""
        names = [*self.columns, *(name.removeprefix("corrected ") for name in self.coded)]
        return list(dict.fromkeys(own.name for own in map(species_column, names) if own))

    def origin_heading(self, ours: str) -> str | None:
        """That of the column in which an earlier run said where these values came from."""
        if ours == "pass_up":
            return self.table.find("pass_up_from")
        return next((h for h in self.table.frame if key(h) == key(f"{ours}_from")), None)

    def nothing(self) -> pd.Series:
        return pd.Series(pa.nulls(len(self.ids), pa.large_string()), dtype=TEXT)
