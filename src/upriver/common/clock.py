"""The time that work takes, apart from what the loops of `compiled` need to get up to speed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_stopped_s = 0.0
_compiling: list[Any] = []


def clock() -> float:
    """Seconds, without those spent compiling."""
    return time.monotonic() - _stopped_s - sum(one.duration for one in _compiling if one.done)


@contextmanager
def clock_stopped() -> Iterator[None]:
    global _stopped_s
    started = time.monotonic()
    try:
        yield
    finally:
        _stopped_s += time.monotonic() - started


def stop_clock_while_compiling() -> None:
    from numba.core import event

    _compiling.append(event.TimingListener())
    event.register("numba:compiler_lock", _compiling[-1])
