"""Reads one layer of a GIS file, through Arrow so that ids and blanks keep their types."""

import codecs
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from upriver.common.errors import InputError, listing, suggest
from upriver.common.notes import Notes
from upriver.layers.formats import geojson, limits
from upriver.layers.formats.datasets import Dataset, datasets_in
from upriver.layers.formats.shapefiles import attribute_encoding
from upriver.layers.formats.tables import frame_table
from upriver.layers.formats.text_table import TextTable
from upriver.layers.purpose import Purpose
from upriver.layers.settings import LayerSettings

_WKB_FLAT_OR_Z = {base + z for base in range(1, 8) for z in (0, 1000, 0x80000000)}
_NULLABLE = {pa.bool_(): "boolean", pa.int16(): "Int16", pa.int32(): "Int32", pa.int64(): "Int64"}


@dataclass(frozen=True)
class Features:
    """A layer as it was read. `layer` is its name if the file has several."""

    table: TextTable
    geometry: gpd.GeoSeries | None = None
    layer: str | None = None


def read_vector(path: Path, settings: LayerSettings, purpose: Purpose, notes: Notes) -> Features:
    with _plain_errors(path.name, notes), datasets_in(path) as datasets:
        dataset = _choose(datasets, settings.layer, purpose, path.name)
        if len(datasets) == 1:
            return _read(dataset, path.name, settings.encoding, purpose, notes)
        if settings.layer is None:
            others = listing(other.name for other in datasets if other is not dataset)
            notes.info(
                "Layers",
                f"{path.name}: took the layer '{dataset.name}' for the {purpose.name}, and not "
                f"{others}.",
            )
        label = f"{path.name} ({dataset.name})"
        features = _read(dataset, label, settings.encoding, purpose, notes)
        return replace(features, layer=dataset.name)


@contextmanager
def _plain_errors(label: str, notes: Notes) -> Iterator[None]:
    """Turn GDAL's failures into one message, and its warnings into one note."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except (DataSourceError, DataLayerError, OSError, pa.ArrowException) as error:
        reason = str(error).split("; ")[0].rstrip(".")
        raise InputError(
            f"{label} cannot be read ({reason}). Close it in other programs, or export it again."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{label} is not UTF-8 text. Save it as UTF-8.") from None
    if said := [str(w.message) for w in caught if w.category is RuntimeWarning]:
        notes.info("Layers", f"{label}: GDAL remarks: {listing(dict.fromkeys(said), most=2)}")


def _choose(datasets: list[Dataset], name: str | None, purpose: Purpose, label: str) -> Dataset:
    wanted = (name or purpose.name).casefold()
    for dataset in datasets:
        if wanted in (dataset.name.casefold(), f"{dataset.name}.shp".casefold()):
            return dataset
    if name is not None:
        raise InputError(
            f"{label} has no layer '{name}'. {suggest(name, (d.name for d in datasets))}"
        )
    drawn = [dataset for dataset in datasets if dataset.shape] or datasets
    mixed = [d for d in drawn if d.shape in ("Unknown", "GeometryCollection")]
    fitting = [d for d in drawn if d in mixed or _is_lines(d) == purpose.lines] or drawn
    if len(fitting) == 1:
        return fitting[0]
    if purpose.lines and not any(d in mixed or _is_lines(d) for d in drawn):
        raise InputError(
            f"{label} has no layer of lines, only {_describe(drawn)}. Give river lines."
        )
    flag = f"--{purpose.name}-layer or " if purpose.schemas else ""
    raise InputError(
        f"{label} has several layers that could be the {purpose.name}: {_describe(fitting)}. "
        f"Name one with {flag}the 'layer' setting."
    )


def _is_lines(dataset: Dataset) -> bool:
    return any(word in (dataset.shape or "") for word in ("Line", "Curve"))


def _describe(datasets: list[Dataset]) -> str:
    return listing((f"{d.name} ({d.shape or 'table'})" for d in datasets), most=30)


def _read(
    dataset: Dataset, label: str, encoding: str | None, purpose: Purpose, notes: Notes
) -> Features:
    options: dict[str, Any] = {"layer": dataset.layer}
    if dataset.is_shapefile:
        encoding = encoding or attribute_encoding(
            dataset.path, label=label, notes=notes, setting=f"{purpose.name}.encoding"
        )
        # ADJUST_TYPE keeps whole numbers of 19 digits from being read as floats.
        options |= {"encoding": codecs.lookup(encoding).name.upper(), "ADJUST_TYPE": "YES"}
    is_json = dataset.path.suffix.lower().endswith("json")
    if not is_json:  # counting would parse it all
        count = pyogrio.read_info(dataset.address, force_feature_count=True, **options)["features"]
        limits.check_count(label, count, purpose.most_features)
    meta, arrow = pyogrio.read_arrow(dataset.address, return_fids=True, **options)
    limits.check_count(label, len(arrow), purpose.most_features)
    if is_json:
        geojson.refuse_skipped_features(dataset.path, len(arrow))
    geometry = None
    if meta["geometry_type"] is not None:
        shapes = _shapes(arrow.column(arrow.num_columns - 1), dataset)
        geometry = gpd.GeoSeries(shapes, crs=meta["crs"])
        arrow = arrow.remove_column(arrow.num_columns - 1)
    numbers = arrow.column(0).to_numpy()
    key, *headings = (name.lower() for name in arrow.column_names)
    if key in ("fid", "ogc_fid", *headings):
        arrow = arrow.remove_column(0)
    columns = {place: _series(column) for place, column in enumerate(arrow.columns)}
    frame = pd.DataFrame(columns, index=pd.RangeIndex(len(numbers)), copy=False)
    table = frame_table(frame.set_axis(arrow.column_names, axis=1), label, row_word="feature")
    own_numbers = len(numbers) and numbers.min() > 0 and key not in headings
    return Features(replace(table, rows=numbers) if own_numbers else table, geometry)


def _shapes(wkb: pa.ChunkedArray, dataset: Dataset) -> np.ndarray:
    """Geometries without M values, and with curves as short straight pieces."""
    binary = pa.chunked_array([getattr(c, "storage", c) for c in wkb.chunks] or [[]], pa.binary())
    heads = pc.unique(pc.binary_slice(binary, 0, 5)).drop_null().to_pylist()
    codes = {int.from_bytes(head[1:], "little" if head[:1] == b"\1" else "big") for head in heads}
    if codes <= _WKB_FLAT_OR_Z:
        cells = binary.to_numpy()
    else:
        cells = pyogrio.raw.read(dataset.address, layer=dataset.layer, columns=[])[2]
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(cells, on_invalid="fix")


def _series(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_string(column.type):
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:
            cells = column.cast(pa.binary()).to_pylist()
            column = pa.chunked_array([[c if c is None else _mend(c) for c in cells]], pa.string())
    if column.null_count and column.type in _NULLABLE:
        nullable = pd.api.types.pandas_dtype(_NULLABLE[column.type])
        return column.to_pandas(types_mapper={column.type: nullable}.get)
    return column.to_pandas(date_as_object=False)


def _mend(cell: bytes) -> str:
    """Text that is not UTF-8: a letter cut in half at the field's end, or else Latin-1."""
    try:
        return cell.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data" and cell[error.start] in b"\xc2\xc3":
            return cell.decode("utf-8", "ignore")
        text = cell.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda odd: chr(ord(odd[0]) - 0xDC00), text)
