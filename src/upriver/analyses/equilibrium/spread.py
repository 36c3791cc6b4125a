"""The 90 % range of today's totals, which every run gives without being asked."""

from dataclasses import dataclass, replace

import numpy as np

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.uncertainty import Model, UncertaintySettings
from upriver.common.arrays import Floats
from upriver.common.notes import Notes
from upriver.common.ranges import PERCENTILES
from upriver.common.words import percentage
from upriver.habitat import numbers
from upriver.population import COUNTS, RiverState, habitat_reach

_MOST_DRAWS, _FEWEST_DRAWS = 100, 40
_WORK = 3_000_000  # pools and inputs in all the draws together: about two seconds
_STRAYING_WORK = 20  # times that of a homing stock
_WORTH_SAYING = 0.05


@dataclass(frozen=True, kw_only=True)
class HeadlineRange(Outcome):
    counts_all_water: bool
    """Whether the best estimate takes all water with no class for habitat, and the draws less."""


def headline_range(
    modelled: ModelledRiver, settings: UncertaintySettings, after: AfterMeasures | None = None
) -> HeadlineRange:
    """From a few stratified draws. A study that asks for draws takes its range from those.

    With `after`, the range of the measures' gain is given too. Today's range is the same with any
    measures or none: they change neither the number of draws nor the river-wide inputs.
    """
    counts_all_water = _counts_all_water(modelled)
    if settings.draws:
        return HeadlineRange(counts_all_water=counts_all_water)
    valued = modelled if after else replace(modelled, state=modelled.state.valued_by("smolts"))
    measures = after.measures if after else None
    model = sized = Model.of(valued, measures, settings, baseline=modelled.catchment, costs=False)
    if measures is not None and (habitat_reach(measures) >= 0).any():  # They have their own pools.
        sized = Model.of(valued, None, settings, baseline=modelled.catchment)
    counts = list(dict.fromkeys((*COUNTS, *modelled.state.words.counts)))
    draws = _affordable_draws(modelled, sized)
    general = model.register.is_general()
    even = _latin_hypercube(draws, int(general.sum()), settings.seed)
    gains = np.zeros(draws)
    totals, failing = np.empty((draws, len(counts))), np.zeros(len(modelled.species))
    for draw in range(draws):
        scores = model.scores.at(np.array([draw]))[0]
        scores[general] = even[draw]
        drawn = model.at(np.append(scores, 0.0))
        state = drawn.today
        totals[draw] = [state.count(name).sum() for name in counts]
        if after:
            gains[draw] = state.after(drawn.measure_columns).total() - state.total()
        failing += _failing(state)
    spread = {name: _spread(values, even) for name, values in zip(counts, totals.T, strict=True)}
    if after:
        spread["gain"] = _spread(gains, even)
    summary = {"draws": draws, "seed": settings.seed, **spread, "targets": []}
    return HeadlineRange(
        summary={"uncertainty": summary},
        notes=_doubts(modelled.state, failing / draws),
        counts_all_water=counts_all_water,
    )


def _counts_all_water(modelled: ModelledRiver) -> bool:
    share = modelled.unclassified_share
    matters = modelled.state.words.has_salmonids and modelled.state.objective != "dci"
    has_some = bool((numbers(modelled.habitat, "unclassified_m2") > 0).any())
    return matters and has_some and share.low < share.best == 1 and modelled.posterior is None


def _affordable_draws(modelled: ModelledRiver, model: Model) -> int:
    """Reckoned from the river's size, so that a slow machine gives the same range."""
    if not model.register.numbers:
        return 1
    solves = sum(_STRAYING_WORK if one.straying.high else 1 for one in modelled.species)
    work = solves * len(model.pools.first) + len(model.register.numbers)
    return int(np.clip(_WORK // work, _FEWEST_DRAWS, _MOST_DRAWS))


def _latin_hypercube(draws: int, inputs: int, seed: int) -> Floats:
    """Normal scores that cover each input evenly, and that correlate little by chance.

    The pairing is that of Iman & Conover (1982).
    """
    from scipy.special import ndtri  # slow to import

    order = np.random.default_rng(seed).standard_normal((draws, inputs))
    if 1 < inputs < draws:
        order = np.linalg.qr(order - order.mean(axis=0))[0]
        order *= np.sign(order[0])  # libraries differ in the signs that they choose
    return ndtri((order.argsort(axis=0).argsort(axis=0) + 0.5) / draws)


def _spread(totals: Floats, scores: Floats) -> dict[str, float]:
    """The mean and the percentiles, with the draws post-stratified.

    A total's rank follows one mix of the scores closely, and that mix is known to be normal. Each
    draw counts for the chance that lies nearest to it along the mix, which steadies the tails.
    """
    from scipy.special import ndtr, ndtri  # slow to import

    draws, inputs = scores.shape
    order, weights = np.argsort(totals, kind="stable"), np.full(draws, 1 / draws)
    if 0 < inputs < draws / 2 and np.ptp(totals) > 0:
        mix = np.linalg.lstsq(scores[order], ndtri((np.arange(draws) + 0.5) / draws), None)[0]
        along = scores @ mix / np.linalg.norm(mix)
        ranked = np.argsort(along)
        between = ndtr((along[ranked][1:] + along[ranked][:-1]) / 2)
        weights[ranked] = np.diff(between, prepend=0.0, append=1.0)
    below = np.cumsum(weights[order]) - weights[order] / 2
    found = {key: np.interp(p / 100, below, totals[order]) for key, p in PERCENTILES.items()}
    return {key: float(value) for key, value in {"mean": weights @ totals, **found}.items()}


def _failing(state: RiverState) -> list[bool]:
    """For each stock, whether it replaces itself nowhere."""
    return [
        not (one.fish.reproduction[one.stock.capacity > 0] > 1).any() for one in state.stock_states
    ]


def _doubts(state: RiverState, chances: Floats) -> Notes:
    notes = Notes()
    for stock, fails, chance in zip(state.stocks, _failing(state), chances, strict=True):
        if not fails and chance >= _WORTH_SAYING:
            notes.info(
                "stock",
                f"In {percentage(chance)} of the draws the {stock.species.name} stock cannot keep "
                "itself up anywhere. Your own counts or return rate would show whether it can.",
            )
    return notes
