"""Long steps announce themselves here; the command line and the benchmarks listen."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

Item = TypeVar("Item")
Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_TRIAL_S = 3.0
_LONG_WAIT_S = 180.0
_STEADY = 1.2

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
    """Yield `items` as a stage, and say early if the wait will be long.

    `sizes` are in proportion to each item's work, where that differs. A note would be read only
    after the wait, so this goes to the log, and by default to stderr.
    """
    from upriver.common.clock import clock

    work = [1.0] * total if sizes is None else sizes
    left, pace, said = float(sum(work)), None, False
    marks: list[tuple[float, float]] = []
    with stage(name, total) as advance:
        for item, size in zip(items, work, strict=False):
            now, left = clock(), left - size
            if pace != _changes_of_pace.get():  # what came before is start-up, or another pace
                pace, marks = _changes_of_pace.get(), [(now, left)]
            elif not said and now - marks[-1][0] >= _TRIAL_S and left < marks[-1][1]:
                marks.append((now, left))
                if (left_s := _long_wait_s(marks)) is not None:
                    wait = f"{left_s / 3600:.1f} h" if left_s > 5400 else f"{left_s / 60:.0f} min"
                    text = f"{name} will take about {wait} more. For a quicker run, {cure}."
                    logging.getLogger("upriver").warning(text)
                    said = True
            advance(1)
            yield item


def _long_wait_s(marks: list[tuple[float, float]]) -> float | None:
    """The time left, if it is long, and much the same without the slowest spell, maybe a pause.

    A mark is a time and the work that was left then, and a spell lies between two.
    """
    spells = [(end[0] - start[0], start[1] - end[1]) for start, end in pairwise(marks)]
    spells.sort(key=lambda spell: spell[0] / spell[1])
    if len(spells) < 2:
        return None
    steady_s, overall_s = (
        marks[-1][1] * sum(spent_s for spent_s, _ in some) / sum(work for _, work in some)
        for some in (spells[:-1], spells)
    )
    return steady_s if steady_s > _LONG_WAIT_S and overall_s < _STEADY * steady_s else None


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
