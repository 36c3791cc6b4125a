"""What the user has settled on the map, as a list from which each can be taken back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from upriver.app.draft import Draft
from upriver.app.edits.barriers import correct, corrections_of
from upriver.app.edits.context import Context
from upriver.common.errors import listing
from upriver.study.settings import Study

_ENDS = {"mouth": "a mouth", "main_mouth": "the main mouth", "inland": "inland"}


@dataclass(frozen=True)
class Decision:
    text: str
    keys: tuple[str | int, ...]
    """Of its setting. For a correction: "corrections", the layer, the barrier and the columns."""


def decisions_of(study: Study, *, fails: bool) -> list[Decision]:
    """A study that fails shows no table of measures, and one of them may be the cause."""
    return [*_of_lines(study), *_of_barriers(study), *(_of_measures(study) if fails else ())]


def forget(draft: Draft, context: Context, keys: list[Any]) -> str:
    if keys[0] == "corrections":
        _, number, barrier, *columns = keys
        if {"status", "x"} <= set(columns):  # It was added, and what names it goes too.
            draft.put("barriers", number, "pin", barrier, value=None)
            draft.put("passage", "barriers", barrier, value=None)
        correct(draft, context, number, {(barrier, column): None for column in columns})
    elif isinstance(keys[-1], int):
        listed = draft.section(keys[0])[keys[1]]
        left = [one for n, one in enumerate(listed) if n != keys[-1]]
        draft.put(*keys[:-1], value=(left or None) if isinstance(listed, list) else None)
    else:
        draft.put(*keys, value=None)
    return "taking a decision back"


def _of_lines(study: Study) -> Iterator[Decision]:
    network = study.network
    for number, (x, y) in enumerate(network.outlets):
        yield Decision(f"A mouth is at {x:.8g}, {y:.8g}", ("network", "outlets", number))
    for number, line in enumerate(study.rivers.exclude):
        yield Decision(f"Line {line} is left out", ("rivers", "exclude", number))
    for line, end in network.flows_to.items():
        yield Decision(f"Line {line} flows to its {end}", ("network", "flows_to", line))
    for name, what in network.ends.items():
        yield Decision(f"The line end {name} is {_ENDS[what]}", ("network", "ends", name))
    for name, line in network.joins.items():
        yield Decision(f"The line end {name} flows into line {line}", ("network", "joins", name))
    for setting, where in (("links", "through"), ("swim_up", "up line")):
        for name, can in getattr(network, setting).items():
            text = f"Fish {'can' if can else 'cannot'} swim {where} {name}"
            yield Decision(text, ("network", setting, name))
    for name in study.questions.confirmed:
        yield Decision(f"The guess {name} is confirmed", ("questions", "confirmed", name))
    for section, name in (("network", "drawn"), ("habitat", "width_factor")):
        if (value := getattr(getattr(study, section), name)) is not None:
            text = "Lines are drawn {}" if name == "drawn" else "Estimated widths count {:g} times"
            yield Decision(text.format(value), (section, name))


def _of_measures(study: Study) -> Iterator[Decision]:
    for number, one in enumerate(study.plan.measures):
        place = one.barrier or one.reach or f"every {one.type}"
        yield Decision(f"The measure {one.measure} at {place}", ("plan", "measures", number))


def _of_barriers(study: Study) -> Iterator[Decision]:
    for name in study.passage.barriers:
        yield Decision(f"{name} has its passability from an answer", ("passage", "barriers", name))
    for number, settings in enumerate(study.barriers):
        for name, lines in settings.pin.items():
            text = f"{name} closes line{'s' * (len(lines) > 1)} {listing(lines)}"
            yield Decision(text, ("barriers", number, "pin", name))
        corrected: dict[str, dict[str, str]] = {}
        for name, column, value, *_ in corrections_of(settings)[1]:
            corrected.setdefault(name, {})[column] = value
        for name, cells in corrected.items():
            of_it = ("corrections", number, name)
            if cells.get("status") == "added":
                yield Decision(f"{name} was added", (*of_it, *cells))
            elif "status" in cells:
                yield Decision(f"{name} is {cells['status']}", (*of_it, "status"))
            elif "x" in cells:
                yield Decision(f"{name} was moved", (*of_it, "x", "y"))
