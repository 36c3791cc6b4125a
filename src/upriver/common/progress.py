"""Long steps announce themselves here; the command line and the benchmarks listen."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

from upriver.common.clock import clock

Item = TypeVar("Item")
Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_SPELL_S, _MOST_SPELLS = 3.0, 100
_TRIAL_S, _RETRIAL_S = 15.0, 120.0
_LONG_WAIT_S = 180.0
_STEADY = 1.2
_WRONG, _WRONG_S = 1.4, 60.0
"""A forecast is put right once it is off by this factor, and by this long."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_changes_of_pace: ContextVar[int] = ContextVar("changes_of_pace", default=0)


@contextmanager
def stage(name: str, total: int | None = None) -> Iterator[Advance]:
    """Announce a step. With a `total`, call the yielded function with each amount done."""
    listener = _listener.get()
    if listener is None:
        yield lambda amount: None
    else:
        with listener(name, total) as advance:
            yield advance


def tracked(
    items: Iterable[Item],
    name: str,
    total: int,
    *,
    cure: str,
    sizes: Sequence[float] | None = None,
    more_may_follow: bool = False,
) -> Iterator[Item]:
    """Yield `items` as a stage. Say early if the wait will be long, and again if that proves wrong.

    `sizes` are in proportion to each item's work, where that differs. A note would be read only
    after the wait, so this goes to the log, and by default to stderr.
    """
    work = [1.0] * total if sizes is None else sizes
    left, forecast = float(sum(work)), _Forecast()
    with stage(name, total) as advance:
        for item, size in zip(items, work, strict=False):
            left, first = left - size, forecast.due is None
            if (left_s := forecast.news(clock(), left)) is not None:
                wait = f"{'at least' if more_may_follow else 'about'} {_in_words(left_s)} more"
                text = f"{name} will take {wait}. For a quicker run, {cure}."
                again = f"{name} has changed pace, and will take {wait}."
                logging.getLogger("upriver").warning(text if first else again)
            advance(1)
            yield item


class _Forecast:
    """A mark is a time and the work that was left then, and a spell lies between two."""

    def __init__(self) -> None:
        self.due: float | None = None
        self._pace: int | None = None
        self._marks: deque[tuple[float, float]] = deque(maxlen=_MOST_SPELLS + 1)

    def news(self, now: float, left: float) -> float | None:
        """The seconds that are left, if the user should be told."""
        marks = self._marks
        if self._pace != _changes_of_pace.get():  # what came before is start-up, or another pace
            self._pace = _changes_of_pace.get()
            marks.clear()
        if marks and (now - marks[-1][0] < _SPELL_S or left >= marks[-1][1]):
            return None
        marks.append((now, left))
        if now - marks[0][0] < (_TRIAL_S if self.due is None else _RETRIAL_S):
            return None
        if (left_s := _steady_wait_s(marks)) is None or not self._is_news(now, left_s):
            return None
        self.due, self._pace = now + left_s, None
        return left_s

    def _is_news(self, now: float, left_s: float) -> bool:
        if self.due is None:
            return left_s > _LONG_WAIT_S
        less_s, more_s = sorted([left_s, max(self.due - now, 0.0)])
        return more_s > max(_WRONG * less_s, less_s + _WRONG_S)


def _steady_wait_s(marks: Sequence[tuple[float, float]]) -> float | None:
    """The time left, if it is much the same without the slowest spell, which may be a pause."""
    spells = [(end[0] - start[0], start[1] - end[1]) for start, end in pairwise(marks)]
    spells.sort(key=lambda spell: spell[0] / spell[1])
    if len(spells) < 2:
        return None
    steady_s, overall_s = (
        marks[-1][1] * sum(spent_s for spent_s, _ in some) / sum(work for _, work in some)
        for some in (spells[:-1], spells)
    )
    return steady_s if overall_s < _STEADY * steady_s else None


def _in_words(seconds: float) -> str:
    return f"{seconds / 3600:.1f} h" if seconds > 5400 else f"{max(seconds / 60, 1):.0f} min"


def change_of_pace() -> None:
    """Have `tracked` time the work anew from its next item, as when more cores have joined in."""
    _changes_of_pace.set(_changes_of_pace.get() + 1)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send every stage inside this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
