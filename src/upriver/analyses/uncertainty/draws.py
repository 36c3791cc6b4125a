"""Runs the draws in blocks, and keeps of each only what its percentiles need."""

from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.model import Draw, Model
from upriver.analyses.uncertainty.settings import UncertaintySettings
from upriver.common.arrays import Floats, Ints
from upriver.common.parallel import map_tasks
from upriver.common.progress import tracked
from upriver.network import Catchment
from upriver.planning import ranks
from upriver.population import RiverState

_BLOCK = 20


@dataclass(frozen=True)
class Request:
    """How many draws to make, and of how many to keep each pool's counts and the ranking."""

    draws: int
    pool_draws: int = 0
    rank_draws: int = 0
    """Of the model's `removals`, which have today's best first."""


@dataclass(frozen=True)
class Draws:
    """A row a draw in each."""

    today: pd.DataFrame
    after: pd.DataFrame
    cost: Floats
    counts: NDArray[np.float32]
    gains: NDArray[np.float32]
    ranks: NDArray[np.int32]


@dataclass(frozen=True)
class _Draw:
    today: Floats
    after: Floats
    cost: float
    counts: NDArray[np.float32] | None
    ranking: tuple[Floats, Ints] | None


def run_draws(model: Model, request: Request) -> Draws:
    """The results do not depend on the number of workers: each draw has its own random numbers."""
    ranked = len(model.removals.index) if model.removals else 0
    names = [*model.counts, "objective"]
    today, after = np.empty((2, request.draws, len(names)))
    cost = np.empty(request.draws)
    counts = np.empty((request.pool_draws, len(model.counts), len(model.pools.first)), np.float32)
    gains = np.empty((request.rank_draws, ranked), np.float32)
    places = np.empty((request.rank_draws, ranked), np.int32)
    blocks = np.split(np.arange(request.draws), range(_BLOCK, request.draws, _BLOCK))
    found = chain.from_iterable(map_tasks(_block, (model, request), blocks))
    name, cure = "Drawing the uncertain inputs", "stop it and lower uncertainty.draws"
    # Draws with a ranking take longer, so they must not foretell the time of the others.
    first, rest = request.rank_draws, request.draws - request.rank_draws
    ranked_too = tracked(
        islice(found, first), f"{name} and ranking", first, cure=cure, more_may_follow=rest > 0
    )
    for row, draw in enumerate(chain(ranked_too, tracked(found, name, rest, cure=cure))):
        today[row], after[row], cost[row] = draw.today, draw.after, draw.cost
        if draw.counts is not None:
            counts[row] = draw.counts
        if draw.ranking is not None:
            gains[row], places[row] = draw.ranking
    totals = (pd.DataFrame(values, columns=names) for values in (today, after))
    return Draws(next(totals), next(totals), cost, counts, gains, places)


def draw_totals(
    modelled: ModelledRiver,
    after: AfterMeasures | None,
    settings: UncertaintySettings,
    *,
    baseline: Catchment,
) -> pd.DataFrame:
    """The counts and the objective after the measures, a row a draw.

    Scenarios with the same seed and `baseline` share their draws, so their rows can be subtracted.
    """
    model = Model.of(modelled, after.measures if after else None, settings, baseline=baseline)
    return run_draws(model, Request(settings.draws)).after


def _block(shared: tuple[Model, Request], block: Ints) -> list[_Draw]:
    model, request = shared
    draws = zip(block.tolist(), model.draws(block), strict=True)
    return [_kept(request, number, draw) for number, draw in draws]


def _kept(request: Request, number: int, draw: Draw) -> _Draw:
    counts, totals = _solved(draw.today, draw.model.counts)
    after, cost = totals, 0.0
    if draw.model.measures and len(draw.model.measures.index):
        measures = draw.measure_columns
        after = _solved(draw.today.after(measures), draw.model.counts)[1]
        cost = np.asarray(measures["cost"]).sum()
    kept = counts.astype(np.float32) if number < request.pool_draws else None
    ranking = None
    if number < request.rank_draws:
        gains = draw.removal_gains()
        ranking = gains, ranks(gains)  # Barriers that tie keep today's order.
    return _Draw(totals, after, cost, kept, ranking)


def _solved(drawn: RiverState, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """These counts in each pool, over all species; and their totals, then the objective."""
    counts = np.array([drawn.count(name) for name in names])
    return counts, np.append(counts.sum(axis=1), drawn.total())
