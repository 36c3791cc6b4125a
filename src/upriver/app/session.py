"""The study that is open: its files, its latest results, and the run in the background."""

import hashlib
import logging
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import click

from upriver.app.alternatives import shapes_of
from upriver.app.background import Background
from upriver.app.draft import Draft
from upriver.app.edits import EDITS, OF_READING, Context
from upriver.app.layer_views import layers_view
from upriver.app.problems import message_of
from upriver.app.store import Store
from upriver.app.studies import write_empty_study
from upriver.app.views import as_json, results_view, settings_view, study_view
from upriver.app.weighed import still_open, with_stakes
from upriver.app.worker import Job
from upriver.common.errors import InputError, UpriverError
from upriver.common.memo import Memo
from upriver.report import Findings
from upriver.report.embedding import MapData, Plane
from upriver.study import Request
from upriver.study.preview import left_to_the_run, preview_study
from upriver.study.settings import Study
from upriver.study.study_file import read_study
from upriver.study.workspace import Workspace

_PAPERS = ("brief.pdf", "barrier_sheets.pdf", "report.html", "results.xlsx", "results.gpkg")


@dataclass(frozen=True)
class Shown:
    """A study as it was last read. With a `problem`, it has no findings."""

    revision: str = ""
    stamps: tuple[Any, ...] = ()
    study: Study | None = None
    problem: str = ""
    findings: Findings | None = None
    plane: Plane | None = None
    map: bytes = b"null"
    results: dict[str, Any] | None = None
    tables: dict[str, Any] | None = None
    provisional: str = ""
    """Why the whole run may give other figures."""
    is_whole: bool = False
    weighed: list[dict[str, Any]] = field(default_factory=list)
    """The questions of the last whole run, whose stakes keep the list in order until the next."""


class Session:
    """One request at a time reads or changes the study. Only `status` never waits for that."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._scratch = tempfile.TemporaryDirectory(prefix="upriver-", ignore_cleanup_errors=True)
        self.arrivals = Path(self._scratch.name).resolve()
        self._background = Background()
        self._store: Store | None = None
        self.close_study()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._background.close()
        self._scratch.cleanup()

    def open(self, path: Path, *, create: bool = False) -> None:
        path = path.expanduser().resolve()
        if path.suffix.lower() != ".toml" or not (path.is_file() or create):
            raise InputError(f"{path} is not a study file. Choose one that ends in .toml.")
        if not path.exists():
            write_empty_study(path, path.parent.name if path.stem == "study" else path.stem)
        with self._lock:
            self.close_study()
            self._store = Store(path)

    def close_study(self) -> None:
        with self._lock:
            self._background.start(None)
            self._store = None
            self._shown, self._saved = Shown(), ("", ())
            self._workspace, self._maps, self._previews = Workspace(keep=2), MapData(), Memo(1)

    def status(self) -> dict[str, Any]:
        """`version` changes whenever `state` would."""
        store, shown, run = self._store, self._shown, self._background.run
        job = run and {
            **{name: getattr(run, name) for name in ("state", "stage", "share")},
            "saving": run.job.out is not None,
            "error": run.outcome if run.state == "failed" else "",
        }
        parts = (
            store and (store.revision(), store.stamps(shown.study)),
            run and (id(run), run.state),
        )
        return {"version": _digest(repr(parts).encode()), "job": job}

    def state(self) -> bytes:
        with self._lock:
            if self._store is None:
                return as_json(self.status() | {"study": None})
            self._current()
            status = self.status()  # Taken first, so that a run that ends now is not missed.
            store, shown = self._store, self._current()
            title = shown.study.title if shown.study else None
            saved = [name for name in _PAPERS if self.result_file(name)]
            state = {
                "study": {"title": title or store.path.stem, "path": str(store.path)},
                "is_empty": bool(shown.study and not _has_rivers(shown.study)),
                **{name: getattr(shown, name) for name in ("revision", "problem", "results")},
                **{name: getattr(shown, name) for name in ("tables", "provisional", "is_whole")},
                "settings": shown.study and settings_view(shown.study, fails=bool(shown.problem)),
                "map": shown.findings and _digest(shown.map),
                "undo": store.done[-1].label if store.done else None,
                "redo": store.undone[-1].label if store.undone else None,
                "saved": {
                    "folder": str(store.results),
                    "files": saved,
                    "is_current": self._saved == (shown.revision, shown.stamps),
                },
            }
            return as_json(status | state)

    def layers(self) -> list[dict[str, Any]]:
        with self._lock:
            shown = self._current()
            return layers_view(shown.study, shown.problem, self._previews) if shown.study else []

    def map_json(self) -> bytes:
        return self._shown.map

    def alternatives(self, id: str) -> dict[str, Any] | None:
        with self._lock:
            self._current()
            context = self._context()
            return next((shapes_of(q, context) for q in context.questions if q["id"] == id), None)

    def edit(self, revision: str, kind: str, values: dict[str, Any]) -> bytes:
        """An edit that would stop a working study is refused, unless it concerns the reading."""
        with self._lock:
            store, before = self._checked(revision), self._current()
            needs_findings = kind not in (*OF_READING, "forget", "plan")
            if before.study is None or (needs_findings and before.findings is None):
                raise InputError(before.problem or "Add the rivers first.")
            draft = Draft(store)
            label = EDITS[kind](draft, self._context(), **values)
            stamps = store.stamps(draft.study())
            tried = self._previewed(Request(draft.study(self.arrivals)))
            if tried.problem and not before.problem and kind not in OF_READING:
                raise InputError(tried.problem)
            contents = draft.contents()
            store.check(revision)
            store.commit(label, contents)
            self._show(replace(tried, study=draft.study(), stamps=stamps), store.revision())
            return self.state()

    def undo(self, revision: str) -> bytes:
        with self._lock:
            self._checked(revision).undo()
            self._read()
            return self.state()

    def redo(self, revision: str) -> bytes:
        with self._lock:
            self._checked(revision).redo()
            self._read()
            return self.state()

    def analyse(self, out: Path | None = None) -> None:
        """Start the whole run. One that was saving is followed by one that saves too."""
        with self._lock:
            shown, run = self._shown, self._background.run
            if run and run.state == "running":
                out = out or run.job.out
            if out:  # It may be cut short after it has replaced the files.
                self._saved = ("", ())
            if self._store and shown.findings:
                self._background.start(Job(self._store.path, bool(shown.provisional), out))
            else:
                self._background.start(None)

    def save(self, revision: str) -> None:
        with self._lock:
            self.analyse(self._checked(revision).results)

    def cancel(self) -> None:
        self._background.cancel()

    def reveal(self) -> None:
        """Show the results in the file manager."""
        click.launch(str(self._open_store().results))

    def result_file(self, name: str) -> Path | None:
        """None for anything that is not a file within the study's results, links followed."""
        if self._store is None or any(mark in name for mark in ("\\", ":", "\0", "//")):
            return None
        folder = self._store.results
        with suppress(OSError):
            path = (folder / name).resolve()
            return path if path.is_relative_to(folder) and path.is_file() else None
        return None

    def _open_store(self) -> Store:
        if self._store is None:
            raise InputError("No study is open. It may have been closed in another tab.")
        return self._store

    def _checked(self, revision: str) -> Store:
        self._current()
        self._open_store().check(revision)
        return self._open_store()

    def _context(self) -> Context:
        shown: Any = self._shown  # The edits that need findings are refused without them.
        questions = shown.results["questions"] if shown.results else []
        return Context(
            shown.study, shown.findings, shown.plane, questions, self._workspace, self.arrivals
        )

    def _current(self) -> Shown:
        """Follows what happened on disk and in the background."""
        store, shown, run = self._open_store(), self._shown, self._background.run
        if (revision := store.revision()) != shown.revision:
            store.forget_steps()
        if revision != shown.revision or store.stamps(shown.study) != shown.stamps:
            self._read()
        elif run and run.state == "done":
            results, drawn = run.outcome
            whole = {"results": results, "weighed": results["questions"], "provisional": ""}
            self._shown = replace(shown, map=drawn or shown.map, is_whole=True, **whole)
            if run.job.out:
                self._saved = (shown.revision, shown.stamps)
        return self._shown

    def _read(self) -> None:
        store = self._open_store()
        revision = store.revision()
        try:
            study, notes = read_study(store.path)
        except UpriverError as error:
            self._show(Shown(problem=str(error)), revision)
        else:
            stamps = store.stamps(study)  # Taken first: a layer may be saved while it is read.
            previewed = self._previewed(Request(study, notes=notes))
            self._show(replace(previewed, stamps=stamps), revision)

    def _previewed(self, request: Request) -> Shown:
        study = request.study
        if not _has_rivers(study):
            return Shown(study=study)
        try:
            findings = preview_study(request, self._workspace)
            data, plane = self._maps.of(findings, study.report)
            results, tables = results_view(findings), study_view(study, findings)
        except Exception as error:
            if not isinstance(error, UpriverError):
                logging.getLogger("upriver").exception("The preview failed.")
            return Shown(study=study, problem=message_of(error))
        return Shown(
            study=study,
            findings=findings,
            plane=plane,
            map=as_json(data),
            results=results,
            tables=tables,
            provisional=left_to_the_run(study, findings),
        )

    def _show(self, new: Shown, revision: str) -> None:
        weighed = self._shown.weighed
        if new.study and new.findings and new.results:
            before = self._shown.findings.notes.questions if self._shown.findings else {}
            weighed = still_open(weighed, new.results["questions"], before, new.study)
            new.results["questions"] = with_stakes(new.results["questions"], weighed)
        self._shown = replace(new, revision=revision, weighed=weighed)
        self.analyse()


def _has_rivers(study: Study) -> bool:
    return bool(study.rivers.path or study.rivers.files)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
