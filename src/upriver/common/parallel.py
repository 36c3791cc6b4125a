"""Runs independent tasks on this machine's cores or on a Dask cluster, in a fixed order.

joblib is not used: it runs ahead of the reader without limit, sends the shared value with every
task, fails when a process dies, and starts processes for work of any length.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, Self, TypeVar

from pydantic import Field

from upriver.common.clock import clock
from upriver.common.options import Options
from upriver.common.progress import change_of_pace
from upriver.common.workers import Cluster, Processes, connect

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

_WORTH_A_PROCESS_S = 3.0
"""A new process spends about this long on imports, so it needs at least as much work."""
_FOR_MANY_ROUNDS = 8
"""The most processes to start when it is not known how much work is to come."""


class ComputeSettings(Options):
    workers: int | None = Field(None, ge=1)
    """The most cores to use on this machine, for work that is long enough to gain from them."""
    scheduler: str | None = None
    """The address of a Dask scheduler that runs draws, fits and basins instead."""


_cores_and_client: ContextVar[tuple[int | None, Any]] = ContextVar("pool", default=(None, None))


@contextmanager
def computing(settings: ComputeSettings) -> Iterator[None]:
    """Apply `settings` to every `map_tasks` and `Team` inside this block."""
    client = connect(settings.scheduler) if settings.scheduler else None
    token = _cores_and_client.set((settings.workers, client))
    try:
        yield
    finally:
        _cores_and_client.reset(token)
        if client:
            client.close()


def map_tasks(
    function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Iterable[Task]
) -> Iterator[Answer]:
    """Yield `function(shared, task)` for each task in order, holding only a few answers at once.

    `function` must be pure and defined at module level, and a task must carry its own seed: then
    the answers do not depend on where they were computed.
    """
    with Team(shared) as team:
        yield from team.map(function, tasks)


class Team(Generic[Shared]):
    """For several rounds of `map_tasks` with one shared value, which the workers keep."""

    def __init__(self, shared: Shared) -> None:
        cores, client = _cores_and_client.get()
        self.shared, self._cores, self._spent_s = shared, cores or os.cpu_count() or 1, 0.0
        self._workers: Cluster | Processes | None = Cluster(client, shared) if client else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._workers:
            self._workers.close(at_once=error is not None)
        self._workers, self._cores = None, 1

    @property
    def size(self) -> int:
        """How many tasks would run at once, as things stand."""
        return max(self._workers.size, 1) if self._workers and self._workers.ready else 1

    def map(
        self, function: Callable[[Shared, Task], Answer], tasks: Iterable[Task]
    ) -> Iterator[Answer]:
        """As `map_tasks`."""
        waiting = deque(tasks)
        if self._spent_s > 2 * _WORTH_A_PROCESS_S:  # Short rounds have added up, and may go on.
            self._start(_FOR_MANY_ROUNDS)
        while waiting:
            yield from self._here(function, waiting)
            try:
                yield from self._elsewhere(function, waiting)
            except BrokenExecutor as error:  # A process has died, so the rest is done here.
                self.__exit__(error)
                change_of_pace()

    def _here(self, function: Any, waiting: deque[Any]) -> Iterator[Any]:
        """Until workers are ready, or are starting and will be ready sooner than another task."""
        done, after_first_s, each_s = 0, 0.0, 0.0
        while waiting:
            if self._workers and (self._workers.ready or each_s > _WORTH_A_PROCESS_S):
                return
            start = clock()
            answer = _alone(self.shared, function, waiting.popleft())
            took_s = clock() - start
            self._spent_s += took_s
            after_first_s += took_s if done else 0.0
            # Some seconds of the first task may be imports.
            each_s = after_first_s / done if done else took_s - 2 * _WORTH_A_PROCESS_S
            done += 1
            yield answer
            self._start(min(int(each_s * len(waiting) / _WORTH_A_PROCESS_S), len(waiting)))
            if self._workers:
                change_of_pace()

    def _elsewhere(self, function: Any, waiting: deque[Any]) -> Iterator[Any]:
        """A task leaves `waiting` only once it is answered."""
        pending: deque[Any] = deque()
        while waiting and (workers := self._workers):
            for place in range(len(pending), min(len(waiting), 2 * max(workers.size, 1))):
                pending.append(workers.submit(_alone, function, waiting[place]))
            answer = workers.answer(pending.popleft())
            waiting.popleft()
            yield answer

    def _start(self, most: int) -> None:
        if not self._workers and (count := min(most, self._cores)) > 1:
            self._workers = Processes(count, self.shared)


def _alone(shared: Any, function: Any, task: Any) -> Any:
    """Run a task that starts no workers of its own, since the other tasks fill the cores."""
    with computing(ComputeSettings(workers=1)):
        return function(shared, task)
