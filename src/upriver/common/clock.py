"""The time that work takes, apart from the compiling that only a first run has."""

import time

from numba.core import event

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def clock() -> float:
    """Seconds, without those spent compiling."""
    return time.monotonic() - (_compiling.duration if _compiling.done else 0.0)
