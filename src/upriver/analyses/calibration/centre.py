"""One fitted river that stands for all the posterior's draws.

An input that the counts did not move keeps its best estimate. The others take their posterior
means, which are then nudged until the river gives the posterior's median numbers of fish: the
model is curved, so the means alone would not.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.freeing import by_stock, with_tables
from upriver.analyses.calibration.predictions import Predicted, Predictor, with_no_input
from upriver.analyses.modelled import ModelledRiver, Posterior
from upriver.analyses.uncertainty import NONE, Model
from upriver.common.arrays import Bools, Floats, Ints
from upriver.network import PASS_COLUMNS, Passage

_SHIFTED, _NARROWED = 0.25, 0.85  # of a score's mean and standard deviation
_ALWAYS_FITTED = ("fry_per_100m2", "fry_to_smolt", "smolt_to_adult", "fry_to_adult")
_SERIES_LEEWAY, _TOTAL_LEEWAY, _LEAST_LEEWAY = 0.5, 0.02, 1e-3  # in posterior SDs, and absolute
_MOST_STEPS, _PROBE, _STARTS = 8, 1e-3, 200


@dataclass(frozen=True)
class Centre:
    scores: pd.Series
    """By the input's name; NaN for a best estimate."""
    free: pd.DataFrame
    """The posterior's draws of the inputs that may be nudged."""
    counts: pd.Series
    """What the river gives for each series, by its species and label."""

    @classmethod
    def of(cls, evidence: Evidence, draws: Floats, predicted: Predicted) -> "Centre":
        """`predicted` is for the `draws`."""
        predictor = evidence.predictor
        start, free = _means(evidence, draws)
        seen = np.log1p(np.hstack([predicted.counts, predicted.totals]))
        is_series = np.arange(seen.shape[1]) < len(predictor.series)
        leeway = np.where(is_series, _SERIES_LEEWAY, _TOTAL_LEEWAY) * np.minimum(
            seen.std(axis=0), 1
        )
        scores = _nudged(predictor, start, free, draws[:, free], np.median(seen, axis=0), leeway)
        names = pd.Index(predictor.names)
        counts = pd.Series(predictor(scores[None]).counts[0], _keys(evidence))
        return cls(
            pd.Series(scores, names), pd.DataFrame(draws[:, free], None, names[free]), counts
        )

    def matched(self, evidence: Evidence) -> "Centre":
        """For a river that is built otherwise: nudged to give the same counts, with no new fit."""
        predictor, names = evidence.predictor, pd.Index(evidence.predictor.names)
        free = self.free.loc[:, self.free.columns.isin(names)]
        aims = np.log1p(self.counts.reindex(_keys(evidence)).to_numpy())
        aims = np.append(aims, np.full(2 * len(predictor.counted), np.nan))
        scores = _nudged(
            predictor,
            self.scores.reindex(names).to_numpy(),
            names.get_indexer(free.columns),
            free.to_numpy(),
            aims,
            np.full(len(aims), _TOTAL_LEEWAY),
        )
        return replace(self, scores=pd.Series(scores, names))

    def river(self, model: Model, posterior: Posterior) -> ModelledRiver:
        """`model` is that of the posterior's prior. Areas stay as they are mapped."""
        prior = posterior.prior
        scores = self.scores.reindex(list(model.register.numbers)).to_numpy()
        drawn = model.today(with_no_input(scores))
        stocks = [model.pools.in_reaches(stock) for stock in drawn.stocks]
        listed = [prior.catchment.barriers, *map(prior.barriers_for, range(len(stocks)))]
        shared, *own = map(_with_fitted, listed, (drawn.barriers, *drawn.passages))
        return replace(with_tables(prior.with_stocks(stocks), shared, own), posterior=posterior)


def _with_fitted(barriers: pd.DataFrame, fitted: Passage) -> pd.DataFrame:
    """A barrier that is closed to one species stays so, whatever was learnt from another."""
    values = zip(PASS_COLUMNS, vars(fitted).values(), strict=True)
    return barriers.assign(**{key: np.where(barriers[key] > 0, new, 0.0) for key, new in values})


def moved(scores: Floats) -> Bools:
    """Which columns of draws are clearly not standard normal any more."""
    return (abs(scores.mean(axis=0)) > _SHIFTED) | (scores.std(axis=0) < _NARROWED)


def _keys(evidence: Evidence) -> list[str]:
    return [f"{one.stock} {one.label}" for one in evidence.series]


def _means(evidence: Evidence, draws: Floats) -> tuple[Floats, Ints]:
    """The scores to start from, and those of them that are not a barrier's."""
    model, padded = evidence.predictor.model, with_no_input(draws)
    fitted, of_barrier = np.append(moved(draws), False), np.zeros(padded.shape[1], dtype=bool)
    for counted in evidence.predictor.counted:
        rates = model.stocks[counted.stock].rates
        fitted[[rates[key].number for key in _ALWAYS_FITTED if key in rates]] = True
    start = np.where(fitted, padded.mean(axis=0), np.nan)
    for errors in (model.areas.width_errors, *(stock.capacity.errors for stock in model.stocks)):
        parts = np.append(errors.own, errors.shared)
        start[parts] = np.nan_to_num(start[parts])
    freed = by_stock(evidence.prior, evidence.freed)
    shown = np.zeros(len(start), dtype=bool)
    for passage, free in zip(model.passages[1:], freed, strict=True):
        for key, column in zip(PASS_COLUMNS, passage.columns, strict=True):
            # What is listed as closed stays so, unless fish were counted above it.
            told = moved(column.errors.draw(padded)) & (column.best[column.rows] > 0)
            shown[column.errors.own] |= told | (free[column.rows] & (key == "pass_up"))
    for errors in (column.errors for passage in model.passages for column in passage.columns):
        start[errors.shared] = padded[:, errors.shared].mean(axis=0)
        start[errors.own] = np.where(shown[errors.own], padded[:, errors.own].mean(axis=0), np.nan)
        of_barrier[errors.own] = of_barrier[errors.shared] = True
    if model.ponds:  # They stay as they are estimated.
        start[model.ponds.numbers], of_barrier[model.ponds.numbers] = np.nan, True
    return start[:NONE], np.flatnonzero((fitted & ~of_barrier)[:NONE])


def _nudged(
    predictor: Predictor, start: Floats, free: Ints, draws: Floats, aims: Floats, leeway: Floats
) -> Floats:
    """Gauss-Newton steps from `start` towards the `aims`, which are logarithms or NaN for none.

    A shift is measured by the spread of the `draws`, so that what is well known moves least.
    """
    aimed, count = ~np.isnan(aims), len(free)
    if not count or not aimed.any():
        return start
    root = np.linalg.cholesky(np.atleast_2d(np.cov(draws.T)) + 1e-6 * np.eye(count))

    def misses(shifts: Floats) -> Floats:
        scores = np.tile(start, (len(shifts), 1))
        scores[:, free] += shifts @ root.T
        predicted = predictor(scores)
        found = np.log1p(np.hstack([predicted.counts, predicted.totals]))
        return np.hstack([((found - aims) / np.maximum(leeway, _LEAST_LEEWAY))[:, aimed], shifts])

    def best_of(shifts: Floats) -> Floats:
        return shifts[(misses(shifts) ** 2).sum(axis=1).argmin()]

    # With no stock there is no slope to follow, so other starts are tried too.
    others = np.linalg.solve(root, (draws[:_STARTS] - draws.mean(axis=0)).T).T
    shift = best_of(np.vstack([np.zeros(count), others]))
    for _ in range(_MOST_STEPS):
        around = misses(shift + np.vstack([np.zeros(count), _PROBE * np.eye(count)]))
        step = np.linalg.lstsq((around[1:] - around[0]).T / _PROBE, -around[0])[0]
        if abs(step).max() < _PROBE:
            break
        shift = best_of(shift + 0.5 ** np.arange(8)[:, None] * step)
    scores = start.copy()
    scores[free] += root @ shift
    return scores
