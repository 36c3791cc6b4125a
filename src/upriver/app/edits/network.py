"""Answers to questions, and edits of the river lines."""

import numpy as np
import shapely

from upriver.app.draft import Draft
from upriver.app.edits.context import Context
from upriver.common.errors import InputError


def answer(draft: Draft, context: Context, setting: str) -> str:
    if not any(setting in (one["answer"], one["other_answer"]) for one in context.questions):
        raise InputError("That question is no longer open.")
    draft.apply(setting)
    return "an answer"


def mouth(
    draft: Draft, context: Context, at: list[float], reach: str, near: float, only: bool
) -> str:
    """Mouths that Upriver found are not kept: with one given, all other water is cut off."""
    others = [] if only else draft.section("network").get("outlets", [])
    if only:
        draft.put("network", "outlets_path", value=None)
    draft.put("network", "outlets", value=[*others, context.place(at, reach, near)])
    return "setting the mouth"


def turn(draft: Draft, context: Context, reach: str) -> str:
    line, shape = context.line_of(reach), context.reach(reach).geometry  # It runs with the flow.
    parts = context.drawn(line)
    if not len(parts):
        raise InputError(f"Line {line} was drawn by Upriver, and follows the lines that it links.")
    near_ends = shapely.line_interpolate_point(shape, [0.25, 0.75], normalized=True)
    upper, lower = shapely.line_locate_point(
        parts[shapely.distance(parts, near_ends[0]).argmin()], near_ends
    )
    draft.put("network", "flows_to", line, value="start" if upper < lower else "end")
    return f"turning line {line}"


def exclude(draft: Draft, context: Context, reach: str) -> str:
    line = context.line_of(reach)
    draft.put("rivers", "exclude", value=[*context.study.rivers.exclude, line])
    return f"leaving out line {line}"


def join(draft: Draft, context: Context, reach: str, into: str) -> str:
    """From that end of the first line which is nearest the second."""
    line, other = context.line_of(reach), context.line_of(into)
    ends, target = context.ends(line), context.drawn(other)
    if line == other or not ends or not len(target):
        raise InputError(f"Pick another line of your file, into which line {line} flows.")
    gaps = [shapely.distance(shapely.Point(xy), target).min() for xy in ends.values()]
    end = list(ends)[int(np.argmin(gaps))]
    draft.put("network", "ends", end, value=None)
    draft.put("network", "joins", end, value=other)
    return f"joining line {line} to {other}"
