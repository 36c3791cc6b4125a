"""Moves new results into their folder, so that a kill at any moment can be undone.

The manifest leaves first and arrives last, so a folder that has one is whole. Until then nothing
is deleted: each file is in the folder, in the staging folder or set aside. The caller holds the
folder's lock.
"""

import logging
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from upriver.common.errors import OutputError, listing
from upriver.report.manifest import MANIFEST, checksum, files_in, read_manifest

STAGING = ".upriver-new-"
KEPT = "kept"
"""The subfolder for result files that the user may have edited. No run clears it."""

_EARLIER = ".upriver-earlier"
_EDITED = ".upriver-edited"


def swap(staging: Path, out: Path, new: list[str], stale: list[str], edited: set[str]) -> None:
    """Set the earlier files aside and move the new ones in. `settle` must follow in any case."""
    name = ""
    try:
        for name in [MANIFEST, *new, *stale]:
            if (out / name).exists():
                _move(out, out / (_EDITED if name in edited else _EARLIER), name)
        for name in [*new, MANIFEST]:
            _move(staging, out, name)
    except PermissionError as error:
        raise in_use(out / name) from error


def settle(out: Path) -> None:
    """Finish a swap that got to its end, undo one that did not, and clear away its folders."""
    stagings = list(out.glob(STAGING + "*"))
    if not (out / MANIFEST).exists():
        for staging in stagings:
            _take_back(staging, out)
        _put_back(out)
    elif edited := files_in(out / _EDITED):
        listed = read_manifest(out / _EARLIER)
        _keep(out / _EDITED, edited, out, certain=all(map(listed.get, edited)))
    for folder in [out / _EDITED, out / _EARLIER, *stagings]:
        emptied = [out / path.relative_to(folder) for path in folder.rglob("*") if path.is_dir()]
        remove_if_empty(sorted(emptied, reverse=True))
        shutil.rmtree(folder, ignore_errors=True)


def _take_back(staging: Path, out: Path) -> None:
    """Return the files that have left `staging`, which its manifest tells."""
    try:
        new = read_manifest(staging)
    except OutputError:  # half written, so no file has moved
        return
    earlier = read_manifest(out / _EARLIER)
    aside = {*files_in(out / _EARLIER), *files_in(out / _EDITED)}
    edited = []
    for name, written in new.items():
        carried_over = name in earlier and earlier[name] == written and name not in aside
        if carried_over or (staging / name).exists() or not (out / name).is_file():
            continue
        if written in (None, checksum(out / name)):
            _move(out, staging, name)
        else:
            edited.append(name)
    _keep(out, edited, out)


def _put_back(out: Path) -> None:
    for aside in (out / _EDITED, out / _EARLIER):
        names = sorted(files_in(aside), key=lambda name: name == MANIFEST)
        _keep(out, [name for name in names if (out / name).exists()], out, certain=False)
        for name in names:
            _move(aside, out, name)


def _keep(source: Path, names: list[str], out: Path, *, certain: bool = True) -> None:
    if not names:
        return
    now = time.strftime("%Y-%m-%d %H.%M")
    folders = (out / KEPT / (f"{now} ({number})" if number > 1 else now) for number in count(1))
    folder = next(folder for folder in folders if not folder.exists())
    for name in names:
        _move(source, folder, name)
    text = f"Your edits to {listing(names)} are kept in {folder}."
    if not certain:
        text = (
            f"Upriver cannot tell whether you have edited the earlier results, so {listing(names)} "
            f"moved to {folder}. If you have not, delete that folder."
        )
    logging.getLogger("upriver.kept").warning(text)


def _move(source: Path, target: Path, name: str) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).replace(target / name)


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def in_use(path: Path, hint: str = "") -> OutputError:
    return OutputError(
        f"{path} is open in another program, such as QGIS or Excel, or is read-only. Close it "
        f"and run again, or choose another --out folder.{hint} Earlier results are unchanged."
    )
