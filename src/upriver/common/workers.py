"""The two kinds of workers. Each gets a shared value once, and passes it to every call."""

import logging
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from upriver.common.errors import SettingsError
from upriver.common.progress import change_of_pace

_CONNECT_TIMEOUT_S = 10
_WAIT_FOR_WORKERS_S = 30.0
_LOOK_EVERY_S = 1.0
_LOST = "The Dask scheduler stopped answering. Start it again, or leave out --scheduler."

_in_this_process: dict[str, Any] = {}


class Processes:
    """Not threads, which the draws hold up; and loky, so that a script needs no main guard."""

    def __init__(self, size: int, shared: Any) -> None:
        from multiprocessing import Pipe

        from loky import ProcessPoolExecutor
        from loky.backend.reduction import dumps

        # Sent as an object, it would hold up this process through each one's imports in turn.
        packed = bytearray(dumps(shared))
        self.size, self._lifeline = size, Pipe(duplex=False)
        # With no console, as under upriver-app.exe, loky's fault handler would end each process.
        env = {"OPENBLAS_NUM_THREADS": "1", "PYTHONFAULTHANDLER": ""}
        self._executor = ProcessPoolExecutor(
            size,
            initializer=_start,
            initargs=(packed, self._lifeline[0]),
            env=env,
        )
        self._greeting = self._executor.submit(int)

    @property
    def ready(self) -> bool:
        return bool(self._greeting.done())

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._executor.submit(_with_shared, function, *arguments)

    def answer(self, future: Any) -> Any:
        return future.result()

    def close(self, *, at_once: bool) -> None:
        self._executor.shutdown(kill_workers=at_once or not self.ready)
        for end in self._lifeline:
            end.close()


def _start(packed: bytearray, lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process stops this one
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    _unpack(packed)


def _end_with_parent(lifeline: Any) -> None:
    """Nothing is ever sent, and the pipe breaks however the main process ends."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _unpack(packed: bytearray) -> None:
    _in_this_process["shared"] = pickle.loads(packed)
    packed.clear()


def _with_shared(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(_in_this_process["shared"], *arguments)


class Cluster:
    """The workers of a Dask scheduler."""

    ready = True

    def __init__(self, client: Any, shared: Any) -> None:
        self._client, self._box, self._sent = client, _Box(shared), None

    @property
    def size(self) -> int:
        with suppress(OSError):
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        raise SettingsError(_LOST)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        import dask

        if self._sent is None:  # Unlike scattered data, a task is run again if its worker dies.
            self._sent = self._client.compute(dask.delayed(self._box.open, pure=False)())
        return self._client.submit(function, self._sent, *arguments, pure=False)

    def answer(self, future: Any) -> Any:
        """Dask would wait for ever if the scheduler has no workers."""
        try:
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(timeout=_LOOK_EVERY_S)
                if not future.done() and not self.size:
                    self._wait_for_a_worker()
            return future.result()
        except CancelledError:
            raise SettingsError(_LOST) from None

    def close(self, *, at_once: bool) -> None:
        self._sent = None

    def _wait_for_a_worker(self) -> None:
        address = self._client.scheduler.address
        logging.getLogger("upriver").warning(
            f"The Dask scheduler has no workers. Waiting {_WAIT_FOR_WORKERS_S:g} s for one."
        )
        change_of_pace()
        deadline = time.monotonic() + _WAIT_FOR_WORKERS_S
        while not self.size:  # Dask's `wait_for_workers` is slow to see a scheduler go.
            if time.monotonic() > deadline:
                raise SettingsError(
                    f"The Dask scheduler at '{address}' has no workers. Start one with `dask "
                    f"worker {address}`, or leave out --scheduler."
                )
            time.sleep(_LOOK_EVERY_S)


class _Box:
    """Keeps Dask from taking the shared value apart."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def open(self) -> Any:
        return self.value


def connect(address: str) -> Any:
    """A Dask client."""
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
