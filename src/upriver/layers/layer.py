"""A user's layer once it has been read and cleaned."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints
from upriver.common.notes import Notes
from upriver.common.ranges import Range

Defaults = dict[str, dict[str, Range]]


@dataclass(frozen=True)
class Recognised:
    """What was made of a layer. `columns` maps our names to the file's."""

    name: str | None = None
    """The agency's schema, if the columns are those of one."""
    drawn: Literal["downstream", "upstream"] | None = None
    """The direction in which the schema's lines are drawn."""
    columns: dict[str, str] = field(default_factory=dict)
    layer: str | None = None
    """The layer that was read, if the file has several."""
    coded_columns: tuple[str, ...] = ()
    """The columns whose codes the schema read."""
    defaults: Defaults = field(default_factory=dict)
    """The passabilities that were assumed, by the type or grade that would set them."""

    @property
    def headings_read(self) -> set[str]:
        return {*self.columns.values(), *self.coded_columns}


def _nothing_omitted() -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame({"id": [], "reason": []}, geometry=[], dtype=str)


@dataclass(frozen=True)
class Layer:
    """Clean columns beside the user's own, and the features that were left out.

    `table` is a GeoDataFrame in the file's coordinate system, or a DataFrame where there is no
    geometry. `attributes` has the same rows. `omitted` has id, reason and geometry (which may be
    missing), and length_m for reaches with no geometry.
    """

    table: pd.DataFrame
    attributes: pd.DataFrame
    label: str
    omitted: gpd.GeoDataFrame = field(default_factory=_nothing_omitted)
    notes: Notes = field(default_factory=Notes)
    schema: Recognised = field(default_factory=Recognised)
    files: pd.Series | None = None
    """For a layer made of several files, the name of each row's, as categories in their order."""

    @property
    def has_geometry(self) -> bool:
        return isinstance(self.table, gpd.GeoDataFrame)

    def take(self, rows: Ints) -> "Layer":
        """With these rows, which may repeat."""
        return replace(
            self,
            table=self.table.take(rows).reset_index(drop=True),
            attributes=self.attributes.take(rows).reset_index(drop=True),
            files=None if self.files is None else self.files.take(rows).reset_index(drop=True),
        )

    def leaving_out(self, rows: Bools, reason: object) -> "Layer":
        """With these features among the omitted. `reason` is one for all, or one for each."""
        gone = self.table.loc[rows, ["id", "geometry"]].assign(reason=reason)
        earlier = [self.omitted] if len(self.omitted) else []
        omitted = pd.concat([*earlier, gone], ignore_index=True)
        return replace(self.take(np.flatnonzero(~rows)), omitted=omitted)


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Tables of river lines as one. Where a column is lacking, a flag is no and a kind a stream."""
    flags = {name for table in tables for name in table.select_dtypes(bool)}
    table = pd.concat(tables, ignore_index=True)
    for name in flags:
        table[name] = table[name].to_numpy(dtype=bool, na_value=False)
    if "kind" in table:
        table["kind"] = table["kind"].fillna("stream")
    return table
