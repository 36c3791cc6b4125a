"""The barriers of all layers as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.dotted_keys import as_option
from upriver.common.grouping import among
from upriver.layers import TEXT, Layer
from upriver.network.ledger import LEFT_OUT, Ledger
from upriver.network.lines import Shapes
from upriver.network.passage import PASS_COLUMNS

_RANGED = [f"{name}{end}" for name in (*PASS_COLUMNS, "cost") for end in ("", "_min", "_max")]
_COLUMNS = {"id": "str", "name": "str", "type": "str", "assumed": "bool", "natural": "bool"}


@dataclass(frozen=True)
class BarrierList:
    """One row a barrier throughout. `shapes` are in the rivers' coordinate system, or None."""

    table: pd.DataFrame
    attributes: pd.DataFrame
    shapes: Shapes
    layer: Ints
    label: Shapes
    snap_m: Floats
    assessed: Bools
    """Whether its layer is the user's own, with an id and a pass_up for each barrier."""
    own_id: Shapes
    """Its id within its layer."""
    layers: int
    headings_read: frozenset[str] = frozenset()
    """Those of `attributes` that the readers took something from."""

    @classmethod
    def of(
        cls, layers: Sequence[Layer], snaps_m: Sequence[float], crs: object, ledger: Ledger
    ) -> "BarrierList":
        types = _COLUMNS | dict.fromkeys(_RANGED, "float64")
        types |= {f"{name}_from": "str" for name in PASS_COLUMNS}
        empty = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})
        tables = [pd.DataFrame(x.table.drop(columns="geometry", errors="ignore")) for x in layers]
        table = pd.concat([t for t in tables if len(t)] or [empty], ignore_index=True)
        layer = np.repeat(np.arange(len(layers)), [len(t) for t in tables]).astype(np.int64)
        ids = distinct(table["id"], layer + 1, keep_first=True)
        ledger.tell(
            "Barrier ids that an earlier layer uses got their layer's number ({count}): {ids}.",
            ids[ids != table["id"]],
        )
        own = [x.attributes for x in layers if len(x.table)] or [pd.DataFrame()]
        return cls(
            table.assign(id=ids),
            pd.concat(own, ignore_index=True).reindex(table.index),
            np.concatenate([np.empty(0, object), *(_shapes(x.table, crs) for x in layers)]),
            layer,
            np.array([x.label for x in layers], dtype=object)[layer],
            np.array(snaps_m, dtype=float)[layer],
            np.array([_is_assessed(x) for x in layers], dtype=bool)[layer],
            table["id"].to_numpy(dtype=object),
            len(layers),
            frozenset(h for x in layers for h in x.schema.headings_read),
        )

    def __len__(self) -> int:
        return len(self.table)

    def only(self, *columns: str) -> "BarrierList":
        """With just these of its columns, for a stage that must not depend on the others."""
        table = self.table[[name for name in columns if name in self.table]]
        unknown = np.zeros(len(self), dtype=bool)
        return replace(
            self,
            table=table,
            attributes=pd.DataFrame(),
            assessed=unknown,
            headings_read=frozenset(),
        )

    def text(self, column: str) -> pd.Series:
        """A column of text, blank where it is missing."""
        if column not in self.table:
            return pd.Series("", index=self.table.index, dtype=TEXT)
        return self.table[column].astype(TEXT).fillna("")

    def pin(self, row: int, lines: Sequence[str]) -> str:
        """The setting that puts a barrier on these lines."""
        layer = [int(self.layer[row]) + 1] if self.layers > 1 else []
        return as_option("barriers", *layer, "pin", self.own_id[row], value=list(lines))

    def record(
        self, ledger: Ledger, action: str, index: Ints, reason: object, distance_m: object = np.nan
    ) -> None:
        """List barriers in the ledger, where their layer has them."""
        ids, xy = self.table["id"].iloc[index], points_within(self.shapes[index])
        ledger.add(action, self.label[index], ids, reason, xy, distance_m=distance_m)


def distinct(ids: pd.Series, number: Ints, *, keep_first: bool = False) -> pd.Series:
    """The ids, with `_number` after those that repeat, and more underscores if that is taken."""
    repeats = ids.duplicated(keep="first" if keep_first else False).to_numpy()
    if not repeats.any():
        return ids
    result, joint = ids.copy(), "_"
    while repeats.any():
        renamed = ids[repeats] + joint + pd.Series(number, ids.index)[repeats].astype("str")
        similar = result[result.str.contains("_", regex=False, na=False)]
        free = ~(among(renamed, similar) | renamed.duplicated().to_numpy())
        result.iloc[np.flatnonzero(repeats)[free]] = renamed[free]
        repeats = repeats.copy()
        repeats[repeats] = ~free
        joint += "_"
    return result


def points_within(shapes: Shapes) -> Floats:
    """x and y of a point on each geometry; NaN where there is none."""
    return shapely.bounds(shapely.point_on_surface(shapes))[:, :2]


def record_omitted(layer: Layer, crs: object, ledger: Ledger, length_m: object = np.nan) -> None:
    """Carry over what the reader noted and left out."""
    ledger.notes.extend(layer.notes)
    rows, xy = layer.omitted, points_within(_shapes(layer.omitted, crs))
    ledger.add(LEFT_OUT, layer.label, rows["id"], rows["reason"], xy, length_m=length_m)


def _is_assessed(layer: Layer) -> bool:
    return layer.schema.name is None and {"id", "pass_up"} <= layer.schema.columns.keys()


def _shapes(table: pd.DataFrame, crs: object) -> Shapes:
    if not isinstance(table, gpd.GeoDataFrame):
        return np.full(len(table), None, dtype=object)
    shapes = table.geometry
    if crs is not None and shapes.crs is not None and len(shapes):
        shapes = shapes.to_crs(crs)
    drawn = shapes.to_numpy().copy()
    drawn[~np.isfinite(shapely.bounds(drawn)).all(axis=1)] = None
    return drawn
