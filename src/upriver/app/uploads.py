"""Takes in the user's files, and copies them into the study's folder."""

import re
import shutil
from collections.abc import AsyncIterator
from itertools import count
from pathlib import Path, PureWindowsPath

from upriver.app.problems import TooLargeError
from upriver.common.errors import InputError

MOST_BYTES = 2_000_000_000
"""For all the files that are dropped together."""
_FOLDER = "layers"
_LAYERS = (
    *(".shp", ".gpkg", ".geojson", ".json", ".fgb", ".zip"),
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".tif", ".tiff", ".asc", ".img"),
)
_COMPANIONS = (
    *(".shx", ".dbf", ".prj", ".cpg", ".tfw", ".xml", ".csvt", ".ovr"),
    # What QGIS, ArcGIS and GeoServer leave beside a layer, and is chosen along with it.
    *(".qix", ".qmd", ".qml", ".qpj", ".sld", ".cst", ".idx", ".lyr", ".lyrx"),
    *(".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".atx", ".ixs", ".mxs"),
)
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


async def receive(
    arrivals: Path, batch: str, name: str, declared_bytes: int, chunks: AsyncIterator[bytes]
) -> None:
    """Write one file of a batch. A file that is refused or cut short leaves nothing behind."""
    folder = _batch_folder(arrivals, batch)
    _check_name(name)
    room = MOST_BYTES - sum(path.stat().st_size for path in folder.glob("*"))
    too_large = TooLargeError(
        f"{name} is too large: the app takes {MOST_BYTES / 1e9:g} GB at a time. Clip the layer to "
        "your catchment, or name it in the study file."
    )
    if declared_bytes > room:
        raise too_large
    folder.mkdir(exist_ok=True)
    try:
        with (folder / name).open("wb") as file:
            async for chunk in chunks:
                if (room := room - len(chunk)) < 0:
                    raise too_large
                file.write(chunk)
    except BaseException:
        (folder / name).unlink(missing_ok=True)
        raise


def adopt(arrivals: Path, batch: str, study_folder: Path) -> list[str]:
    """Move a batch into the study, over no other file. Returns the paths of its layers there."""
    arrived = sorted(_batch_folder(arrivals, batch).glob("*"))
    layers = [path for path in arrived if path.suffix.lower() in _LAYERS]
    if not layers:
        raise InputError(
            "These files hold no layer. For a shapefile choose all its parts together (.shp, .shx, "
            ".dbf and .prj), or a zip archive of them."
        )
    # A part left from an earlier shapefile of the same name would be read with this one.
    stems = {path.stem.lower() for path in arrived}
    places = (study_folder / _FOLDER / (str(n) if n > 1 else "") for n in count(1))
    place = next(p for p in places if stems.isdisjoint(one.stem.lower() for one in p.glob("*.*")))
    place.mkdir(parents=True, exist_ok=True)
    for path in arrived:
        shutil.move(path, place / path.name)
    return [(place / path.name).relative_to(study_folder).as_posix() for path in layers]


def _batch_folder(arrivals: Path, batch: str) -> Path:
    if not re.fullmatch(r"[0-9a-f-]{8,40}", batch):
        raise InputError("The upload has no proper name. Load the page again.")
    return arrivals / batch


def _check_name(name: str) -> None:
    is_plain = re.fullmatch(r'[^\\/:*?"<>|\x00-\x1f.][^\\/:*?"<>|\x00-\x1f]{0,150}', name)
    if not is_plain or _RESERVED.fullmatch(name):
        raise InputError(f"{name!r} cannot be the name of a file in a study. Rename the file.")
    if PureWindowsPath(name).suffix.lower() not in (*_LAYERS, *_COMPANIONS):
        raise InputError(
            f"{name} is not in a format that Upriver reads. Give a shapefile, GeoPackage, GeoJSON, "
            "FlatGeobuf, zip archive, CSV file, Excel workbook or GeoTIFF."
        )
