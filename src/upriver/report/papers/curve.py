"""The chart of gain against budget."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.palette import BLUE, GREY, INK, LIGHT
from upriver.report.papers.picture import Picture, text_size
from upriver.report.wording import PLAN_COLOUR, round_length

_TYPE = 6.5
_BUDGETS_SHOWN = 5  # times the plan's cost


def budget_curve(
    steps: pd.DataFrame, plan: Mapping[str, Any] | None, width: float, height: float
) -> dict[str, Any] | None:
    """None if no budget gains anything. The `plan` is marked."""
    points = steps[["cost", "gain"]].to_numpy(dtype=float)
    own = np.array([plan["cost"], plan["gain"]] if plan else [0.0, 0.0])
    most_cost = max(min(points[:, 0].max(), _BUDGETS_SHOWN * own[0] or np.inf), own[0])
    points = points[points[:, 0] <= most_cost]
    most_gain = max(points[:, 1].max(initial=0), own[1])
    if not (most_cost > 0 and most_gain > 0):
        return None
    costs, gains = _ticks(most_cost, 2.2), _ticks(most_gain, 3)
    if (points[:, 0] % 1 == 0).all():
        costs = costs[costs % 1 == 0]
    top = np.array([most_cost, most_gain]) * [1.04, 1.1]
    left = 4 + max(text_size(_label(tick), _TYPE)[0] for tick in gains)
    origin = np.array([left, height - 13])
    scale = np.array([width - left - 14, 17 - height]) / top

    picture = Picture(width, height)
    for tick in gains[gains <= top[1]]:
        ends = origin + scale * np.array([[0, tick], [top[0], tick]])
        picture.line(ends, LIGHT if tick else GREY, 0.5)
        picture.text(_label(tick), ends[0] - [4, 0], _TYPE, INK, "right")
    for tick in costs[costs <= top[0]]:
        foot = origin + scale * [tick, 0]
        picture.line([foot, np.add(foot, [0, 2.5])], GREY, 0.5)
        picture.text(_label(tick), np.add(foot, [0, 8]), _TYPE)
    corners = np.column_stack(
        [np.append(np.repeat(points[:, 0], 2)[1:], most_cost), np.repeat(points[:, 1], 2)]
    )
    if len(points):
        picture.line(origin + scale * corners, BLUE, 1.3)
    if plan:
        at = origin + scale * own
        picture.dots(at, 3.2, PLAN_COLOUR)
        is_late = own[0] > 0.7 * most_cost
        beside = np.add(at, [-6, -7] if is_late else [6, 8 if own[1] > most_gain / 8 else -8])
        picture.text("This plan", beside, 7, PLAN_COLOUR, "right" if is_late else "left")
    return picture.data()


def _ticks(most: float, fewest: float) -> Floats:
    step = round_length(most / fewest)
    return step * np.arange(int(1.1 * most / step) + 1.0)


def _label(tick: float) -> str:
    for size, word in ((1e9, "bn"), (1e6, "m")):
        if tick >= size:
            return f"{tick / size:,.4g}{word}"
    return f"{tick:,.10g}"
