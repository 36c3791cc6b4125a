"""The layers in a GIS file, folder or zip archive.

GDAL picks its driver by a file's content, and some drivers follow links to other files or to the
web. So only files that start as their suffix promises are handed to it.
"""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyogrio

from upriver.common.errors import InputError
from upriver.common.gdal_paths import readable_as
from upriver.layers.formats import geojson, limits

_STARTS = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".fgb": rb"fgb\x03",
    ".geojson": rb"(?:\xef\xbb\xbf)?\s*\{",
    ".json": rb"(?:\xef\xbb\xbf)?\s*\{",
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_FORMATS = "a shapefile, GeoPackage, GeoJSON, FlatGeobuf or file geodatabase, zipped or not"


@dataclass(frozen=True)
class Dataset:
    """One layer of one file. `name` is the user's word; `layer` and `address` are GDAL's."""

    path: Path
    name: str
    layer: str
    shape: str | None
    address: str

    @property
    def is_shapefile(self) -> bool:
        return self.path.suffix.lower() == ".shp"


@contextmanager
def datasets_in(path: Path) -> Iterator[list[Dataset]]:
    """Every layer at `path`. An archive stays unpacked until the block ends."""
    limits.check_exists(path)
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        path = sidecar(path, ".shp") or path
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        yield _list(_layer_files(path, Path(scratch)), path.name, Path(scratch))


def _layer_files(path: Path, scratch: Path) -> list[Path]:
    if path.suffix.lower() == ".zip":
        _unpack(path, scratch)
        return _files_in(scratch, "**/*")
    if path.is_dir() and path.suffix.lower() != ".gdb":
        return _files_in(path, "*")
    if not _is_layer_file(path):
        raise InputError(
            f"{path.name} is not in a format that Upriver reads. Give {_FORMATS}, or a CSV or "
            "Excel table."
        )
    return [path]


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in either case."""
    candidates = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((other for other in candidates if other.is_file()), None)


def _is_layer_file(path: Path) -> bool:
    suffix = path.suffix.lower()
    return suffix == ".gdb" if path.is_dir() else suffix in _STARTS


def _files_in(folder: Path, pattern: str) -> list[Path]:
    files = sorted(p for p in folder.glob(pattern) if _is_layer_file(p) and p.name[0] != ".")
    return [p for p in files if p.suffix.lower() != ".json"] or files  # else it is metadata


def _unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            room = min(limits.MAX_LAYER_BYTES, shutil.disk_usage(folder).free)
            limits.check_unpacked(path.name, archive, room)
            for name in archive.namelist():
                if name.lower().endswith((*_STARTS, *_SHAPEFILE_PARTS)) or ".gdb/" in name.lower():
                    archive.extract(name, folder)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Fetch it again, or unpack it yourself."
        ) from None


def _list(files: list[Path], label: str, scratch: Path) -> list[Dataset]:
    found = []
    for file in files:
        _check_file(file)
        address = _address(readable_as(file, scratch))
        for layer, shape in pyogrio.list_layers(address):
            name = layer if file.suffix.lower() in (".gpkg", ".gdb") else file.stem
            if layer != "layer_styles":
                found.append((file, name, layer, shape, address))
    if not found:
        raise InputError(f"{label} holds no layer. Give {_FORMATS}.")
    uses = Counter(name for _, name, *_ in found)
    return [
        Dataset(file, name if uses[name] == 1 else f"{file.parent.name}/{file.name}/{name}", *rest)
        for file, name, *rest in found
    ]


def _address(path: Path) -> str:
    is_json = path.suffix.lower().endswith("json")
    return f"GeoJSON:{path}" if is_json else str(path)


def _check_file(path: Path) -> None:
    if path.is_dir():
        size = sum(part.stat().st_size for part in path.iterdir())
        limits.check_bytes(path.name, size, limits.MAX_LAYER_BYTES)
        return
    suffix = path.suffix.lower()
    limit = limits.MAX_GEOJSON_BYTES if suffix.endswith("json") else limits.MAX_LAYER_BYTES
    limits.check_bytes(path.name, path.stat().st_size, limit)
    with path.open("rb") as file:
        start = file.read(2048)
        cut_short = suffix == ".shp" and path.stat().st_size < 2 * int.from_bytes(start[24:28])
        if cut_short or not re.match(_STARTS[suffix], start) or b"<OGRVRT" in start:
            raise InputError(
                f"{path.name} is empty, damaged or not the {suffix} file that its name says. "
                "Export or fetch it again."
            )
    if suffix.endswith("json"):
        geojson.refuse_linked_crs(path)
    for part in (".shx", ".dbf") if suffix == ".shp" else ():
        if sidecar(path, part) is None:
            raise InputError(
                f"{path.name} has no {path.stem}{part} beside it. A shapefile is several files: "
                "copy them all, or give the zip archive."
            )
