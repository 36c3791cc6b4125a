"""The files that the app writes: each is replaced whole, and each change can be taken back."""

import glob
import hashlib
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from upriver.app.problems import ConflictError
from upriver.common.errors import OutputError
from upriver.study.settings import Study

Contents = dict[Path, bytes | None]
"""None stands for a file that does not exist."""
_MOST_STEPS = 200
_TRIES = 10


@dataclass(frozen=True)
class Step:
    label: str
    before: Contents
    after: Contents


class Store:
    """A study file, its layers, and the app's STUDY-corrections.csv and STUDY-counts.csv."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.done: list[Step] = []
        self.undone: list[Step] = []

    @property
    def results(self) -> Path:
        """Studies that share a folder keep their results apart."""
        stem = self.path.stem
        return self.path.with_name("results" if stem.lower() == "study" else f"{stem}-results")

    def tables(self) -> list[Path]:
        found = self.path.parent.glob(f"{glob.escape(self.path.stem)}-*.csv")
        return sorted(path for path in found if self._is_table(path))

    def may_replace(self, path: Path, first_line: bytes) -> bool:
        """A file of the user's may have the name of a table, and columns that the app's lacks."""
        return self._is_table(path) and (_read(path) or b"").startswith(first_line)

    def stamps(self, study: Study | None) -> tuple[object, ...]:
        """They change when a layer is saved anew. No layer is opened, which could lock it."""
        stamps = []
        for path in study.input_paths() if study else ():
            # QGIS saves its edits of a GeoPackage in a log beside it.
            parts = (path, path.with_suffix(".dbf"), path.with_suffix(".prj"), Path(f"{path}-wal"))
            for part in () if self._is_table(path) else parts:
                with suppress(OSError):
                    if (status := part.stat()).st_size:
                        stamps.append((part, status.st_size, status.st_mtime_ns))
        return tuple(stamps)

    def _is_table(self, path: Path) -> bool:
        named = rf"{re.escape(self.path.stem)}-(corrections|counts)(-\d+)?\.csv"
        return path.parent == self.path.parent and bool(re.fullmatch(named, path.name))

    def revision(self) -> str:
        """It changes with any of these files, whoever wrote to it."""
        paths = [self.path, *self.tables()]
        return hashlib.sha256(repr([(p, _read(p)) for p in paths]).encode()).hexdigest()[:20]

    def check(self, revision: str) -> None:
        if revision != self.revision():
            raise ConflictError

    def commit(self, label: str, contents: Contents) -> None:
        """Tables must come before the study file, which may be the first to name them."""
        before = {path: _read(path) for path in contents}
        if before != contents:
            _write_all(contents, before)
            self.done = [*self.done[-_MOST_STEPS:], Step(label, before, contents)]
            self.undone = []

    def undo(self) -> None:
        if self.done:
            step = self.done[-1]
            _write_all(dict(reversed(step.before.items())), step.after)
            self.undone.append(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            _write_all(self.undone[-1].after, self.undone[-1].before)
            self.done.append(self.undone.pop())

    def forget_steps(self) -> None:
        """After an edit from outside, which an undo would wipe out."""
        self.done, self.undone = [], []


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _write_all(contents: Contents, before: Contents) -> None:
    written: list[Path] = []
    try:
        for path, content in contents.items():
            _replace(path, content)
            written.append(path)
    except OSError as error:
        for earlier in reversed(written):
            _replace(earlier, before[earlier])
        raise OutputError(
            f"Cannot write {path.name}: {error.strerror}. If it is open in Excel or another "
            "program, close it there and try again. The edit was not made."
        ) from None


def _replace(path: Path, content: bytes | None) -> None:
    """A reader, or a kill at any moment, finds either the old file or the new one."""
    if content is None:
        path.unlink(missing_ok=True)
        return
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for tries_left in reversed(range(_TRIES)):
            try:
                partial.replace(path)
                return
            except PermissionError:  # Windows refuses while anything reads the file.
                if not tries_left:
                    raise
                time.sleep(0.05)
    finally:
        partial.unlink(missing_ok=True)
