"""Charts of a gain that rises in steps, as it does with the budget."""

from collections.abc import Callable
from typing import Any

import numpy as np

from upriver.common.arrays import Floats
from upriver.common.content import Steps
from upriver.common.palette import BLUE, GREY, INK, LIGHT
from upriver.report.papers.picture import Picture, text_size
from upriver.report.wording import PLAN_COLOUR, round_length

_BUDGETS_SHOWN = 5  # times the plan's cost


def steps_chart(steps: Steps) -> dict[str, Any]:
    """The whole curve with its axes named, as large as the other charts."""
    picture = _draw(steps, Picture(496, 266), 9.5, np.inf, lambda tick: f"{tick:,.12g}")
    return {"title": steps.y_label, "kind": "chart", "chart": picture.data()}


def small_curve(steps: Steps, width: float, height: float) -> dict[str, Any] | None:
    """The part near the plan, for a paper. None if no budget gains anything there."""
    most_x = _BUDGETS_SHOWN * (steps.plan or (0, 0))[0] or np.inf
    shown = np.vstack([steps.points[steps.points[:, 0] <= most_x], steps.plan or (0, 0)])
    if not (shown.max(axis=0) > 0).all():
        return None
    return _draw(steps, Picture(width, height), 6.5, most_x, _in_short).data()


def _draw(
    steps: Steps, picture: Picture, type_pt: float, most_x: float, label: Callable[[float], str]
) -> Picture:
    last_x = min(steps.points[:, 0].max(initial=0), most_x)
    points = steps.points[steps.points[:, 0] <= most_x]
    shown = np.vstack([points, steps.plan or (0, 0), (last_x, 0), (steps.cap or 0, 0)])
    low, high = shown.min(axis=0), np.where(shown.max(axis=0) > 0, shown.max(axis=0), 1.0)
    high = low + (high - low) * [1.04, 1.1]
    (width, height), names_pt = picture.size, 1.8 * type_pt * bool(steps.x_label)
    ys = _ticks(low[1], high[1], 3)
    each_pt = 2.5 * (8 + text_size(label(round(high[0])), type_pt)[0])  # at the closest spacing
    xs = _ticks(low[0], high[0], min(width / each_pt, 4))
    if (points[:, 0] % 1 == 0).all():
        xs = xs[xs % 1 == 0]
    left = 4 + names_pt + max(text_size(label(tick), type_pt)[0] for tick in ys)
    right = text_size(label(xs[-1]), type_pt)[0] / 2
    origin = np.array([left, height - 2 * type_pt - names_pt])
    scale = np.array([width - left - right, 4 - origin[1]]) / (high - low)

    def at(*places: Any) -> Floats:
        return origin + scale * (np.array(places, dtype=float) - low)

    for tick in ys:
        ends = at((low[0], tick), (high[0], tick))
        picture.line(ends, LIGHT if tick else GREY, 0.6)
        picture.text(label(tick), ends[0] - [4, 0], type_pt, INK, "right")
    for tick, foot in zip(xs, at(*((tick, low[1]) for tick in xs)), strict=True):
        picture.line([foot, np.add(foot, [0, 2.5])], GREY, 0.6)
        picture.text(label(tick), np.add(foot, [0, 1.25 * type_pt]), type_pt)
    if steps.x_label:
        picture.text(steps.x_label, ((left + width) / 2, height - 0.7 * type_pt), type_pt)
        picture.text(steps.y_label, (0.6 * type_pt, origin[1] / 2), type_pt, angle=-90)
    if steps.cap is not None:
        foot, top = at((steps.cap, low[1]), (steps.cap, high[1]))
        picture.line([foot, top], GREY, 1, dashed=True)
        _name(picture, "The cap", top + np.array([0, 6]), type_pt, GREY)
    if len(points):
        corners_x = np.append(np.repeat(points[:, 0], 2)[1:], last_x)
        picture.line(
            at(*zip(corners_x, np.repeat(points[:, 1], 2), strict=True)), BLUE, type_pt / 5
        )
        if steps.dotted:
            picture.dots(at(*points), 2, BLUE, BLUE)
    if steps.plan:
        (point,) = at(steps.plan)
        picture.dots(point, type_pt / 2, PLAN_COLOUR)
        is_above = point[0] > 0.7 * width or origin[1] - point[1] < 2.2 * type_pt
        shift = np.array([0, type_pt * (-1.1 if is_above else 1.2)])
        _name(picture, "This plan", point + shift, type_pt + 0.5, PLAN_COLOUR)
    return picture


def _name(picture: Picture, name: str, beside: Floats, type_pt: float, colour: str) -> None:
    is_late = beside[0] > 0.7 * picture.size[0]
    at = np.add(beside, [-6 if is_late else 6, 0])
    picture.text(name, at, type_pt, colour, "right" if is_late else "left")


def _ticks(low: float, high: float, fewest: float) -> Floats:
    step = round_length((high - low) / max(fewest, 1.5))
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0  # never -0


def _in_short(tick: float) -> str:
    for size, word in ((1e9, "bn"), (1e6, "m")):
        if tick >= size:
            return f"{tick / size:,.4g}{word}"
    return f"{tick:,.10g}"
