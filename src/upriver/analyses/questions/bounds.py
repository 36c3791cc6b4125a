"""The most that each question can have at stake, without solving its alternative."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from upriver.analyses.questions.headline import Headline
from upriver.common.arrays import Floats
from upriver.common.questions import Question
from upriver.network import Catchment, Passage
from upriver.population import RiverState, life_history_of


def stake_bounds(
    questions: Sequence[Question], catchment: Catchment, state: RiverState, today: Headline
) -> Floats:
    """NaN where a question names no water.

    Neither the total nor a gain can move by more than that water would give with an open way to
    the sea.
    """
    bounds = np.full(len(questions), np.nan)
    if not any(question.lines or question.barriers for question in questions):
        return bounds
    above = pd.Series(state.river.tree.sum_above(_value_if_open(state)))
    reaches, barriers = catchment.reaches, catchment.barriers
    named = reaches["source_id"].isin({line for one in questions for line in one.lines})
    above_line = above[named.to_numpy()].groupby(reaches["source_id"][named].to_numpy()).max()
    edges = state.river.edges
    behind = above.to_numpy()[edges.upper[edges.barrier_edge]]
    above_barrier = pd.Series(np.bincount(edges.barrier, behind, len(barriers)), barriers["id"])
    least = min(today.total, today.gain or np.inf)
    for number, one in enumerate(questions):
        parts = [above_line.get(line, np.nan) for line in one.lines]
        parts += [above_barrier.get(barrier, np.nan) for barrier in one.barriers]
        if parts:
            bounds[number] = np.minimum(sum(parts) / max(least, 1e-300), 1.0)
    return bounds


def _value_if_open(state: RiverState) -> Floats:
    """What each reach would add to the objective with no barrier and no gap below it."""
    if state.counts_fish:
        open_way = Passage.of(1.0)
        values = [
            stock.weight * life_history_of(stock).homing(open_way).counted(state.objective)
            for stock in state.stocks
        ]
        return np.sum(values, axis=0)
    length_m = state.river.length_m
    return 100 * length_m / length_m.sum() if state.objective == "dci" else state.habitat_m2
