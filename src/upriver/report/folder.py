"""Results appear in their folder all at once or not at all, and never destroy a user's work."""

import errno
import logging
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from upriver.common.errors import OutputError
from upriver.common.gdal_paths import plain_spelling
from upriver.report.manifest import (
    RESULTS_FORMAT,
    Manifest,
    checksum,
    files_in,
    read_manifest,
    write_manifest,
)
from upriver.report.swap import STAGING, in_use, remove_if_empty, settle, swap

__all__ = ["INPUTS", "RESULTS_FORMAT", "check_folder", "results_folder"]

INPUTS = "inputs"
"""The subfolder for inputs that Upriver wrote itself. A later run never clears it."""

_LOCK = ".upriver-lock"
_LONGEST_WAIT_S = 600.0
_FULL_BYTES = 1 << 20


@contextmanager
def results_folder(out: Path, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield an empty folder whose files replace the results in `out` if the block succeeds."""
    with _staging(Path(out)) as staging:
        if plain := plain_spelling(staging / "results.gpkg"):
            yield plain.parent
        else:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as elsewhere:
                yield Path(elsewhere)
                shutil.copytree(
                    elsewhere, staging, copy_function=shutil.copyfile, dirs_exist_ok=True
                )
        _publish(staging, Path(out), list(inputs))


def check_folder(out: Path, names: Iterable[str], *, inputs: Iterable[Path] = ()) -> None:
    """Refuse before any work is done if the files `names` could not be written to `out`."""
    with _staging(out):
        earlier = [name for name in read_manifest(out) if not _editable(name)]
        _check_files(out, names, list(inputs))
        for path in (out / name for name in earlier):
            try:
                path.rename(path)  # Windows refuses this while another program has the file open
            except PermissionError:
                raise in_use(path) from None
            except OSError:
                continue


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A folder inside `out` that is gone after the block, as is `out` if new and still empty."""
    # Not mkdtemp: on Windows its files would stay closed to the user's colleagues.
    staging = out / f"{STAGING}{os.getpid()}-{time.time_ns()}"
    created = []
    try:
        created = [folder for folder in (out, *out.parents) if not folder.exists()]
        if out.is_file():
            raise OutputError(f"{out} is a file. --out needs a folder.")
        with _locked(out):
            read_manifest(out)  # refuses a folder of another program or a newer release
            settle(out)  # after a run that was killed
            staging.mkdir()
            try:
                yield staging
            except Exception as error:
                if _disk_full(error, out):  # asked now, while the staged files still fill it
                    raise OSError(errno.ENOSPC, str(error)) from error
                raise
            finally:
                settle(out)
    except Exception as error:
        if _disk_full(error, out):
            raise OutputError(
                f"The disk that holds {out} is full. Free some space or choose another --out "
                "folder. Earlier results are unchanged."
            ) from error
        if isinstance(error, OSError):
            raise OutputError(
                f"Cannot write to {out} ({error.strerror or error}). Choose another --out "
                "folder. Earlier results are unchanged."
            ) from error
        raise
    finally:
        remove_if_empty(created)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """Wait for any other run that writes to `out`. The system frees the lock of one that dies."""
    from filelock import FileLock, Timeout

    lock, deadline, said = FileLock(out / _LOCK), time.monotonic() + _LONGEST_WAIT_S, False
    while not lock.is_locked:
        out.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=min(1.0, _LONGEST_WAIT_S))
        except FileNotFoundError:
            if out.exists():  # else the other run has just removed it, empty
                raise
        except Timeout:
            if time.monotonic() > deadline:
                raise OutputError(
                    f"Another run of Upriver is still writing to {out}. Let it finish, or choose "
                    "another --out folder."
                ) from None
            if not said:
                logging.getLogger("upriver").warning(f"Waiting for another run to leave {out}.")
            said = True
    try:
        yield
    finally:
        if sys.platform != "win32":  # where filelock removes the file itself
            (out / _LOCK).unlink(missing_ok=True)
        lock.release()


def _check_files(out: Path, names: Iterable[str], inputs: list[Path]) -> None:
    ours = read_manifest(out)
    for name in names:
        target = out / name
        if not target.exists():
            continue
        if _among(target, inputs):
            cause = "is an input of this run"
        elif name not in ours or target.is_dir():
            cause = "was not written by Upriver"
        elif _editable(name) and ours[name] != checksum(target):
            cause = "has been edited since Upriver wrote it"
        elif (journal := target.with_name(target.name + "-wal")).exists():
            raise in_use(target, f" If no program has it open, delete {journal.name}.")
        else:
            continue
        raise OutputError(
            f"{target} {cause}, and the results would replace it. Choose another --out folder."
        )


def _publish(staging: Path, out: Path, inputs: list[Path]) -> None:
    earlier = read_manifest(out)
    names = list(files_in(staging))
    with ThreadPoolExecutor(2) as cores:
        sums = cores.map(checksum, (staging / name for name in names))
        written: Manifest = dict(zip(names, sums, strict=True))
    present = {name: checksum(out / name) for name in earlier if (out / name).is_file()}
    new = [n for n in written if not (_editable(n) and written[n] == checksum(out / n))]
    _check_files(out, new, inputs)
    left_over = [name for name in present if name not in written]
    stale = [name for name in left_over if not (_editable(name) or _among(out / name, inputs))]
    # A file with no checksum counts as edited, since copying a folder can reset its dates.
    edited = {
        name for name, now in present.items() if now not in (earlier[name], written.get(name))
    }
    carried_over = {name: earlier[name] for name in left_over if name not in stale}
    write_manifest(staging, carried_over | written)
    swap(staging, out, new, stale, edited)


def _editable(name: str) -> bool:
    return name.endswith(".toml") or name.startswith(INPUTS + "/")


def _among(path: Path, files: list[Path]) -> bool:
    return any(file.exists() and path.samefile(file) for file in files)


def _disk_full(error: Exception, out: Path) -> bool:
    """GDAL and SQLite report a full disk in errors of their own, so look at the disk too."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    if any(words in str(error).lower() for words in ("disk is full", "no space left")):
        return True
    with suppress(OSError):
        return shutil.disk_usage(out).free < _FULL_BYTES
    return False
