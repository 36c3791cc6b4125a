"""Runs independent tasks on this machine's cores or on a Dask cluster, in a fixed order."""

import logging
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from pydantic import Field

from upriver.common.errors import SettingsError
from upriver.common.options import Options
from upriver.common.progress import change_of_pace

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

_CONNECT_TIMEOUT_S = 10
_WAIT_FOR_WORKERS_S = 30.0
_LOOK_EVERY_S = 1.0
_WORTH_A_PROCESS_S = 3.0
"""A new process spends about this long on imports, so it needs at least as much work."""


class ComputeSettings(Options):
    workers: int | None = Field(None, ge=1)
    """The most cores to use on this machine, for work that is long enough to gain from them."""
    scheduler: str | None = None
    """The address of a Dask scheduler that runs draws and basins instead."""


@dataclass(frozen=True)
class _Pool:
    workers: int = os.cpu_count() or 1
    cluster: Any = None


_pool: ContextVar[_Pool | None] = ContextVar("pool", default=None)
_in_this_process: dict[str, Any] = {}


@contextmanager
def computing(settings: ComputeSettings) -> Iterator[None]:
    """Apply `settings` to every `map_tasks` inside this block."""
    if settings.scheduler:
        pool = _Pool(cluster=_connect(settings.scheduler))
    else:
        pool = _Pool(settings.workers) if settings.workers else _Pool()
    token = _pool.set(pool)
    try:
        yield
    finally:
        _pool.reset(token)
        if pool.cluster:
            pool.cluster.close()


def map_tasks(
    function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Iterable[Task]
) -> Iterator[Answer]:
    """Yield `function(shared, task)` for each task in order, holding only a few answers at once.

    `function` must be pure and defined at module level, and a task must carry its own seed: then
    the answers do not depend on where they were computed.
    """
    from upriver.common.clock import clock

    pool, waiting = _pool.get() or _Pool(), deque(tasks)
    if pool.cluster:
        yield from _on_cluster(function, shared, waiting, pool.cluster)
    # The first tasks show whether the rest are worth other processes. The very first may import.
    total, spent_s = len(waiting), 0.0
    while waiting:
        start = clock()
        answer = _alone(function, shared, waiting.popleft())
        timed = total - len(waiting) - 1
        spent_s += clock() - start if timed else 0.0
        yield answer
        worth = int(spent_s / max(timed, 1) * len(waiting) / _WORTH_A_PROCESS_S)
        if (workers := min(pool.workers, len(waiting), worth)) > 1:
            yield from _in_processes(function, shared, waiting, workers)
            pool = _Pool(workers=1)  # for what is left if the processes died
            change_of_pace()


def _in_processes(function: Any, shared: Any, tasks: deque[Any], workers: int) -> Iterator[Any]:
    """Not threads, which the draws hold up; and loky, so that a script needs no main guard."""
    from loky import ProcessPoolExecutor

    processes = ProcessPoolExecutor(
        workers,
        initializer=_start_process,
        initargs=(function, shared),
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    submit = partial(processes.submit, _run_in_process)
    change_of_pace()
    try:
        yield from _in_order(submit, Future.result, tasks, lambda: workers)
    except BrokenExecutor:
        pass
    finally:
        processes.shutdown(kill_workers=bool(tasks))


def _start_process(function: Any, shared: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process stops this one
    _in_this_process.update(function=function, shared=shared)


def _run_in_process(task: Any) -> Any:
    return _alone(_in_this_process["function"], _in_this_process["shared"], task)


def _alone(function: Any, shared: Any, task: Any) -> Any:
    """Run a task that starts no workers of its own, since the other tasks fill the cores."""
    with computing(ComputeSettings(workers=1)):
        return function(shared, task)


def _on_cluster(function: Any, shared: Any, tasks: deque[Any], cluster: Any) -> Iterator[Any]:
    import dask

    # A task, unlike scattered data, is computed again when its worker dies.
    sent = cluster.compute(dask.delayed(_Box(shared).open, pure=False)())
    submit = partial(cluster.submit, _alone, function, sent, pure=False)
    try:
        yield from _in_order(submit, partial(_awaited, cluster), tasks, partial(_threads, cluster))
    except CancelledError:
        raise _lost() from None


def _awaited(cluster: Any, future: Any) -> Any:
    """The answer, for which Dask would wait for ever if the scheduler has no workers."""
    deadline = None
    while not future.done():
        with suppress(TimeoutError):
            future.exception(timeout=_LOOK_EVERY_S)
        if future.done() or _threads(cluster):
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + _WAIT_FOR_WORKERS_S
            change_of_pace()
            logging.getLogger("upriver").warning(
                f"The Dask scheduler has no workers. Waiting {_WAIT_FOR_WORKERS_S:g} s for one."
            )
        elif time.monotonic() > deadline:
            address = cluster.scheduler.address
            raise SettingsError(
                f"The Dask scheduler at '{address}' has no workers. Start one with `dask worker "
                f"{address}`, or leave out --scheduler."
            )
    return future.result()


def _threads(cluster: Any) -> int:
    try:
        if cluster.status == "running":
            return sum(cluster.nthreads().values())
    except OSError:
        pass
    raise _lost()


def _lost() -> SettingsError:
    return SettingsError(
        "The Dask scheduler stopped answering. Start it again, or leave out --scheduler."
    )


class _Box:
    """Keeps Dask from taking the shared value apart."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def open(self) -> Any:
        return self.value


def _in_order(
    submit: Callable[[Any], Any],
    awaited: Callable[[Any], Any],
    tasks: deque[Any],
    workers: Callable[[], int],
) -> Iterator[Any]:
    """A task leaves `tasks` only once it is answered."""
    pending: deque[Any] = deque()
    while tasks:
        ahead = min(len(tasks), 2 * max(workers(), 1))
        while len(pending) < ahead:
            pending.append(submit(tasks[len(pending)]))
        answer = awaited(pending.popleft())
        tasks.popleft()
        yield answer


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError(
            "A scheduler needs Dask. Install Upriver with its 'dask' extra, or leave out "
            "--scheduler."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SettingsError(
            f"No Dask scheduler answers at '{address}' ({error}). Check the address, or leave "
            "out --scheduler."
        ) from None
