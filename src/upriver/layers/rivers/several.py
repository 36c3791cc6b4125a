"""Several river files, such as tiles or counties, as one layer.

Each file is read by itself, so formats, schemas and coordinate systems may differ. Node numbers
hold only within their file. An id that two files use for different lines gets the file's name in
front, also in `exclude`, pins and `reach_id`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools
from upriver.common.errors import InputError, listing
from upriver.common.notes import Notes
from upriver.layers.crs import crs_name
from upriver.layers.formats import as_text
from upriver.layers.ids import check_known
from upriver.layers.layer import Layer, Recognised, stacked
from upriver.layers.rivers.ids import looked_up

_SAME_PLACE_M = 10.0
_METRES_A_DEGREE = 111_000.0


@dataclass(frozen=True)
class RiverPart:
    """One file's lines. `following` is their next_id as the file has it, in terms of `keys`."""

    layer: Layer
    keys: pd.Series
    following: pd.Series | None
    name: str = ""
    """Goes before an id that another file uses for another line."""


def short_names(paths: Sequence[Path | None]) -> list[str]:
    """The files' own names if they differ, or else their folders', or else numbers."""
    numbers = [f"file{number}" for number in range(1, len(paths) + 1)]
    named = [path or Path(number, number) for path, number in zip(paths, numbers, strict=True)]
    for names in ([path.stem for path in named], [path.parent.name for path in named]):
        if len(set(names)) == len(paths):
            return names
    return numbers


def combined(parts: Sequence[RiverPart], exclude: Sequence[str], notes: Notes) -> Layer:
    """In the coordinate system of the first. Lines that two files share are still there twice."""
    for part in parts:
        if not part.layer.has_geometry:
            raise InputError(
                f"{part.layer.label} has no lines, and only layers of lines can be combined. Put "
                "all the reaches in one table."
            )
    crs = parts[0].layer.table.crs
    drawn = {part.layer.schema.drawn for part in parts}
    layers = [_aligned(part.layer, crs, turn=len(drawn) > 1) for part in parts]
    notes = Notes.of([notes, *(layer.notes for layer in layers)])
    label = listing((layer.label for layer in layers), most=3)
    notes.info("Layers", f"{label} make one network, in {crs_name(crs)}.")

    table = stacked([layer.table for layer in layers])
    file = np.repeat(np.arange(len(parts)), [len(layer.table) for layer in layers])
    prefix = as_text(pd.Series([part.name for part in parts]).take(file).reset_index(drop=True))
    clash = _clashing_ids(table, file)
    if clash.any():
        table["id"] = table["id"].mask(clash, prefix + ":" + table["id"])
        notes.info(
            "Ids",
            f"{clash.sum():,} lines have an id that another file uses for another line, and are "
            f"called {listing(table['id'][clash], most=3)}.",
        )
    if "next_id" in table:
        table["next_id"] = _next_ids(parts, table["id"], file, clash)
    for column in {"from_node", "to_node"} & set(table):  # each file may number its nodes anew
        table[column] = prefix + ":" + table[column]
    omitted = pd.concat([layer.omitted for layer in layers], ignore_index=True)
    layer = Layer(
        table,
        _attributes([layer.attributes for layer in layers]),
        label,
        omitted,
        notes,
        _common_schema([layer.schema for layer in layers]),
        files=pd.Series(pd.Categorical.from_codes(file, [part.name for part in parts])),
    )
    return _without(layer, exclude)


def _aligned(layer: Layer, crs: object, *, turn: bool) -> Layer:
    """In `crs`. With `turn`, a layer that is known to be drawn upstream runs like the others."""
    table, omitted, schema = layer.table.to_crs(crs), layer.omitted, layer.schema
    omitted = omitted.to_crs(crs) if omitted.crs else omitted.set_crs(crs)
    drawn = ~(table.geometry.isna() | table.geometry.is_empty).to_numpy()
    if not np.isfinite(table.geometry.bounds.to_numpy()[drawn]).all():
        raise InputError(
            f"{layer.label} lies outside the first river file's coordinate system. Check its crs, "
            "or give another file first."
        )
    if turn and schema.drawn == "upstream":
        table = table.set_geometry(table.geometry.reverse())
        schema = replace(schema, drawn="downstream")
    return replace(layer, table=table, omitted=omitted, schema=schema)


def _clashing_ids(table: gpd.GeoDataFrame, file: np.ndarray) -> Bools:
    """The lines whose id means another line in another file.

    An agency's feature may be in two tiles, whole or cut at the edge, and then keeps its id. That
    is so if the two touch, as do most others that their files have in common.
    """
    code = pd.factorize(table["id"])[0]
    shared = np.flatnonzero(pd.Series(file).groupby(code).transform("nunique") > 1)
    if not len(shared):
        return np.zeros(len(table), dtype=bool)
    unit_m = table.crs.axis_info[0].unit_conversion_factor
    within = _SAME_PLACE_M / (_METRES_A_DEGREE if table.crs.is_geographic else unit_m)
    shapes, own_code, own_file = table.geometry.to_numpy()[shared], code[shared], file[shared]
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", distance=within)
    same = (own_code[one] == own_code[other]) & (own_file[one] != own_file[other])
    touches = pd.Series(np.isin(np.arange(len(shared)), one[same]))
    touches = touches.groupby([own_code, own_file]).transform("any")
    agrees = touches & (touches.groupby(own_file).transform("mean") > 0.5)
    return np.isin(code, own_code[~agrees])


def _next_ids(
    parts: Sequence[RiverPart], ids: pd.Series, file: np.ndarray, clash: Bools
) -> pd.Series:
    """Looked up in a line's own file, and failing that in those whose keys mean the same."""
    keys = pd.concat([part.keys for part in parts], ignore_index=True)
    schemas = np.array([part.layer.schema.name or "" for part in parts])[file]
    own_numbering = np.isin(file, file[clash])
    found = []
    for number, part in enumerate(parts):
        own = file == number
        if part.following is None:
            found.append(pd.Series(np.nan, index=part.keys.index, dtype=ids.dtype))
            continue
        following = looked_up(part.following, keys[own], ids[own])
        if not own_numbering[own].any():
            alike = (schemas == schemas[own][0]) & ~own_numbering
            following = following.fillna(looked_up(part.following, keys[alike], ids[alike]))
        found.append(following)
    return pd.concat(found, ignore_index=True)


def _attributes(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Headings match in any letter case. A column that holds text in one file is text in all."""
    spelling: dict[str, str] = {}
    renamed = []
    for frame in frames:
        cases = Counter(name.casefold() for name in frame)
        single = [name for name in frame if cases[name.casefold()] == 1]
        renamed.append(
            frame.rename(columns={n: spelling.setdefault(n.casefold(), n) for n in single})
        )
    # Long whole numbers would lose digits as decimals, which blanks would make of them.
    nullable = [
        frame.astype(dict.fromkeys(frame.select_dtypes("integer").columns, "Int64"))
        for frame in renamed
    ]
    table = pd.concat(nullable, ignore_index=True)
    mixed = [name for name in table if table[name].dtype == object]
    return table.assign(**{name: as_text(table[name]) for name in mixed})


def _common_schema(schemas: Sequence[Recognised]) -> Recognised:
    """What holds for every file."""
    first = schemas[0]

    def common(name: str) -> bool:
        return all(getattr(schema, name) == getattr(first, name) for schema in schemas)

    return Recognised(
        name=first.name if common("name") else None,
        drawn=first.drawn if common("drawn") else None,
        columns={
            ours: theirs
            for ours, theirs in first.columns.items()
            if all(schema.columns.get(ours) == theirs for schema in schemas)
        },
        coded_columns=first.coded_columns if common("coded_columns") else (),
    )


def _without(layer: Layer, exclude: Sequence[str]) -> Layer:
    if not exclude:
        return layer
    ids = layer.table["id"]
    check_known(exclude, pd.concat([ids, layer.omitted["id"]]), layer.label, "exclude")
    named, reason = ids.isin(exclude).to_numpy(), "excluded in the study file"
    if named.all():
        raise InputError(f"{layer.label} have no lines. All are left out: {reason}.")
    examples = listing(ids[named], most=3)
    layer.notes.info("Left out", f"{layer.label}: {named.sum():,} left out ({examples}): {reason}.")
    return layer.leaving_out(named, reason)
