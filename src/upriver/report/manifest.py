"""The list of the files that Upriver wrote into a result folder, with their checksums."""

import hashlib
import json
from pathlib import Path

from upriver._version import __version__
from upriver.common.errors import OutputError

RESULTS_FORMAT = 1
MANIFEST = "manifest.json"

Manifest = dict[str, str | None]
"""Upriver 0.1.0 gave checksums only to settings and inputs."""

_SQLITE_HEADER_BYTES = 100


def read_manifest(folder: Path) -> Manifest:
    """Empty if there is none. Refuses that of another program or a newer release."""
    path = folder / MANIFEST
    if not path.exists():
        return {}
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        version, files = int(manifest["format_version"]), dict(manifest["files"])
    except (ValueError, KeyError, TypeError):
        raise OutputError(
            f"{path} was not written by Upriver, and the results would replace it. Choose "
            "another --out folder."
        ) from None
    if version > RESULTS_FORMAT:
        raise OutputError(
            f"{folder} holds results from a newer Upriver. Upgrade, or choose another --out folder."
        )
    inside = folder.resolve()
    return {name: files[name] for name in files if (folder / name).resolve().is_relative_to(inside)}


def write_manifest(folder: Path, files: Manifest) -> None:
    manifest = {"format_version": RESULTS_FORMAT, "upriver_version": __version__, "files": files}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=2), encoding="utf-8")


def checksum(path: Path) -> str | None:
    """SHA-256, but without the header of results.gpkg, which a GIS rewrites just by opening it."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        file.seek(_SQLITE_HEADER_BYTES if path.name == "results.gpkg" else 0)
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
