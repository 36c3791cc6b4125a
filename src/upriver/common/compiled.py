"""Loops that NumPy cannot express: Python runs them on small rivers, and numba on large ones.

Loading numba takes half a second, and compiling a loop for the first time up to a second more. So
a loop is interpreted until that has cost, or is about to cost, a fair part of this. Both ways must
give the same bits. A loop therefore takes its logarithms from `math`, and adds up its own sums.
"""

import logging
import multiprocessing
import time
from collections.abc import Callable
from functools import cache, cached_property, partial, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, TypeVar

import numpy as np

from upriver.common.clock import clock_stopped, stop_clock_while_compiling
from upriver.common.runtime import explaining_runtime

Answer = TypeVar("Answer")

_A_STEP_S = 5e-7
_WORTH_LOADING_S = 0.4
"""Spent in all loops together."""
_WORTH_COMPILING_S = 0.15
"""Spent in one loop that no earlier run has compiled."""
_MOST_WITHOUT_NUMBA_S = 120.0


def _elements(*arguments: Any) -> float:
    return sum(one.size for one in arguments if isinstance(one, np.ndarray))


def compiled(
    *, steps: Callable[..., float] = _elements, by_element: bool = False
) -> Callable[[Callable[..., Answer]], "Loop[Answer]"]:
    """Make a `Loop` of a function whose arguments are arrays and numbers, given by position.

    `steps` takes the same arguments, and gives about the most array elements that the call reads.
    With `by_element`, Python gets the arrays as memoryviews, which is over twice as quick. That
    suits a loop that only reads and writes single elements, and never divides.
    """
    return partial(Loop, steps=steps, by_element=by_element)


class Loop(Generic[Answer]):
    all_spent_s = 0.0

    def __init__(
        self, function: Callable[..., Answer], steps: Callable[..., float], by_element: bool
    ) -> None:
        update_wrapper(self, function)
        self._function, self._steps, self._by_element = function, steps, by_element
        self._spent_s, self._is_compiled = 0.0, False

    def __call__(self, *arguments: Any) -> Answer:
        self._is_compiled = self._is_compiled or self._is_worth_compiling(arguments)
        if self._is_compiled:
            return self.by_numba(*arguments)
        started = time.thread_time()
        with clock_stopped():
            answer = self.by_python(*arguments)
        spent_s = time.thread_time() - started
        self._spent_s += spent_s
        Loop.all_spent_s += spent_s
        return answer

    def by_python(self, *arguments: Any) -> Answer:
        if self._by_element:
            arguments = tuple(one.data if isinstance(one, np.ndarray) else one for one in arguments)
        with np.errstate(all="ignore"):
            return self._within_python(*arguments)

    @cached_property
    def _within_python(self) -> Callable[..., Answer]:
        return self._calling(lambda inner: inner._within_python)

    @cached_property
    def by_numba(self) -> Any:
        return _njit()(self._calling(lambda inner: inner._within_numba), cache=True, nogil=True)

    @cached_property
    def _within_numba(self) -> Any:
        """Quicker to compile, as Python cannot call it."""
        return _njit()(self._calling(lambda inner: inner._within_numba), no_cpython_wrapper=True)

    def _calling(self, form: Callable[["Loop[Any]"], Any]) -> Any:
        """The function, with each loop that it calls in the same `form`."""
        code, names = self._function.__code__, self._function.__globals__
        loops = {name: form(names[name]) for name in code.co_names if _is_loop(names.get(name))}
        return FunctionType(code, names | loops) if loops else self._function

    def _is_worth_compiling(self, arguments: tuple[Any, ...]) -> bool:
        next_s = _A_STEP_S * self._steps(*arguments)
        if not _njit.cache_info().currsize and Loop.all_spent_s + next_s < _WORTH_LOADING_S:
            return False
        if _lacks_numba() and Loop.all_spent_s < _MOST_WITHOUT_NUMBA_S:
            return False
        return self._spent_s + next_s >= _WORTH_COMPILING_S or self._is_stored

    @cached_property
    def _is_stored(self) -> bool:
        """Whether numba's cache seems to hold it. A wrong answer only costs time."""
        source, dispatcher = Path(self._function.__code__.co_filename), self.by_numba
        try:
            folder = Path(dispatcher.stats.cache_path)
            stored = folder.glob(f"{source.stem}.{self._function.__name__}-*.nbi")
            return any(index.stat().st_mtime >= source.stat().st_mtime for index in stored)
        except (AttributeError, OSError):  # the first where NUMBA_DISABLE_JIT is set
            return False


def _is_loop(value: object) -> bool:
    return isinstance(value, Loop)


@cache
def _lacks_numba() -> bool:
    """As on a PC without the Visual C++ runtime, which many users may not install themselves."""
    try:
        _njit()
    except ImportError as error:
        if multiprocessing.parent_process() is None:  # or each worker would say it again
            logging.getLogger("upriver").warning("Going on slowly, without numba. %s", error)
        return True
    return False


@cache
def _njit() -> Callable[..., Any]:
    with clock_stopped(), explaining_runtime():
        from numba import njit

    stop_clock_while_compiling()
    return partial(njit, error_model="numpy", no_cfunc_wrapper=True)
