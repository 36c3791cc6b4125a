"""The process in which whole runs are made, so that the server stays quick and can stop them."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from upriver.app.problems import message_of
from upriver.app.views import as_json, results_view
from upriver.common.errors import UpriverError
from upriver.common.progress import Advance, listening
from upriver.report.embedding import MapData
from upriver.study import check_destination, make_request, run_study, save
from upriver.study.workspace import Workspace

_TELL_EVERY_S = 0.2


@dataclass(frozen=True)
class Job:
    study: Path
    with_map: bool
    """Whether the map may differ from the preview's."""
    out: Path | None = None
    """Where to save the results, if anywhere."""


class _Cancelled(BaseException):
    """No Exception, so that nothing on the way takes it for a failure of its own."""


def work(pipe: Any, cancelled: Any, dismissed: Any) -> None:
    """Answers each job with any number of ("stage", ...), and then one other message."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_when_dismissed, args=[dismissed], daemon=True).start()
    # It tidies up after a pool that is ended in mid-run, and need not say so in the terminal.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    workspace, maps = Workspace(keep=2), MapData()

    @contextmanager
    def listener(name: str, total: int | None) -> Iterator[Advance]:
        done, told = 0, 0.0

        def advance(amount: int) -> None:
            nonlocal done, told
            if cancelled.value:
                raise _Cancelled
            done += amount
            if time.monotonic() - told > _TELL_EVERY_S:
                told = time.monotonic()
                pipe.send(("stage", (name, done / total if total else None)))

        advance(0)
        yield advance

    while True:
        try:
            job = pipe.recv()
        except EOFError:
            return
        try:
            with listening(listener):
                pipe.send(("done", _carry_out(job, workspace, maps)))
        except _Cancelled:
            pipe.send(("cancelled", None))
        except Exception as error:
            if not isinstance(error, UpriverError):
                logging.getLogger("upriver").exception("The analysis failed.")
            pipe.send(("failed", message_of(error)))


def _carry_out(job: Job, workspace: Workspace, maps: MapData) -> tuple[dict[str, Any], bytes]:
    request = make_request(job.study)
    if job.out:
        check_destination(request, job.out)
    findings = run_study(request, workspace)
    view = results_view(findings)
    drawn = as_json(maps.of(findings, request.study.report)[0]) if job.with_map else b""
    if job.out:
        said = BufferingHandler(capacity=1000)  # where it put result files that the user had edited
        logging.getLogger("upriver.kept").addHandler(said)
        try:
            save(request, findings, job.out)
        finally:
            logging.getLogger("upriver.kept").removeHandler(said)
        view["kept"] = " ".join(record.getMessage() for record in said.buffer)
    return view, drawn


def _leave_when_dismissed(dismissed: Any) -> None:
    """Or when the server is gone. The processes that share its draws would outlive a kill."""
    if parent := multiprocessing.parent_process():
        while parent.is_alive() and not dismissed.value:
            parent.join(0.1)
        for child in multiprocessing.active_children():
            child.terminate()
        os._exit(0)
