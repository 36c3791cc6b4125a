"""Runs one job at a time in the worker process. A newer job cancels the one under way."""

import multiprocessing
import threading
import time
from dataclasses import dataclass
from typing import Any

from upriver.app.worker import Job, work

_PAUSE_S = 2.0
"""A job waits this long for the next edit, and leaves the processor to the page meanwhile."""
_GRACE_S = 4.0
"""A worker that has not noticed a cancellation by then is ended."""
_TO_LEAVE_S = 2.0
_DIED = "The analysis stopped unexpectedly. The machine may be out of memory."


@dataclass
class Run:
    """A job and how far it has come. `state` goes from running to done, failed or cancelled."""

    job: Job
    state: str = "running"
    stage: str = "Starting"
    share: float | None = None
    outcome: Any = None
    """What the worker made, or its message of failure."""


class Background:
    def __init__(self) -> None:
        self.run: Run | None = None
        self._context = multiprocessing.get_context("spawn")
        # No lock, which a worker that is ended could take with it.
        self._cancelled = self._context.RawValue("b", 0)
        self._dismissed = self._context.RawValue("b", 0)
        self._process: Any = None
        self._pipe: Any = None
        self._wake, self._closed = threading.Event(), False
        threading.Thread(target=self._serve, daemon=True).start()

    def start(self, job: Job | None) -> None:
        """With None, there is no run any more."""
        self.cancel()
        self.run = Run(job) if job else None
        self._wake.set()

    def cancel(self) -> None:
        if (run := self.run) and run.state == "running":
            run.state = "cancelled"

    def close(self) -> None:
        self._closed = True
        self.start(None)
        self._end_worker()

    def _serve(self) -> None:
        while self._wake.wait() and not self._closed:
            self._wake.clear()
            run = self.run
            if run is None or (not run.job.out and self._wake.wait(_PAUSE_S)):
                continue
            try:
                if run.state == "running":
                    self._follow(run)
            except (EOFError, OSError):
                self._end_worker()
                if run.state == "running":
                    run.outcome, run.state = _DIED, "failed"

    def _follow(self, run: Run) -> None:
        if self._process is None:
            self._pipe, theirs = self._context.Pipe()
            self._dismissed.value = 0
            arguments = (theirs, self._cancelled, self._dismissed)
            process = self._context.Process(target=work, args=arguments)
            process.start()
            self._process = process
            theirs.close()
        self._cancelled.value, deadline, has_begun = 0, None, False
        self._pipe.send(run.job)
        while deadline is None or time.monotonic() < deadline:
            if run.state != "running":
                self._cancelled.value = 1
                if has_begun and deadline is None:  # One that is still importing is let be.
                    deadline = time.monotonic() + _GRACE_S
            if not self._pipe.poll(0.05):
                continue
            kind, value = self._pipe.recv()
            if kind == "stage":
                has_begun, (run.stage, run.share) = True, value
                continue
            if run.state == "running":
                run.outcome, run.state = value, kind
            return
        self._end_worker()

    def _end_worker(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            self._dismissed.value = 1
            process.join(_TO_LEAVE_S)
            process.kill()
            process.join()
