"""Reaches whose results keep the same proportions in every draw, so that one solve serves all."""

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.stocks import releases
from upriver.analyses.uncertainty.areas import area_errors
from upriver.common.arrays import Floats, Ints
from upriver.habitat import numbers
from upriver.network import Catchment
from upriver.population import Places, Stock

_ALIKE_DECIMALS = 11
_BY_DISTANCE = ("smolt_survival_per_km", "lake_smolt_survival_per_km", "decay_km")


def pooled_places(modelled: ModelledRiver, patch: Ints, apart: Ints) -> Places:
    """`patch` groups the reaches that share an error; those in `apart` are never pooled.

    Where distances matter, each reach is a place of its own.
    """
    river, stocks = modelled.catchment.river, modelled.state.stocks
    if _distance_matters(modelled):
        return Places.each_reach(river, pooled=True)
    limits = np.vstack([capacity_limits(modelled, stock) for stock in stocks])
    size = limits.sum(axis=0)
    weight = np.where(size > 0, size, 1.0)
    keys = [
        river.basin,
        river.section,
        patch,
        _kept_apart(modelled, apart),
        np.isnan(numbers(modelled.catchment.reaches, "capacity")),
        *np.round(area_errors(modelled), _ALIKE_DECIMALS),
        *np.round(limits / weight, _ALIKE_DECIMALS),
        *(stock.travel_survival for stock in stocks),
        *(stock.residents.fry_share for stock in stocks if stock.residents),
    ]
    table = pd.DataFrame(dict(enumerate(keys)))
    pool = table.groupby(list(table.columns), dropna=False).ngroup().to_numpy()
    first = np.unique(pool, return_index=True)[1]
    return Places(river, pool, first, weight / np.bincount(pool, weight)[pool])


def capacity_limits(modelled: ModelledRiver, stock: Stock) -> Floats:
    """The lowest, best and highest capacity of each reach; they differ only if the user says so."""
    reaches, best = modelled.catchment.reaches, stock.capacity
    given = ~np.isnan(numbers(reaches, "capacity")) & (not stock.species.is_eel)
    low = np.fmin(numbers(reaches, "capacity_min"), best)
    high = np.fmax(numbers(reaches, "capacity_max"), best)
    return np.where(given, [low, best, high], best)


def patches(catchment: Catchment, baseline: Catchment) -> pd.Series:
    """Names each reach's barrier-free stretch in `baseline`, by a reach in it.

    A scenario with a new barrier keeps the stretches of the baseline, and so its errors.
    """
    known = baseline.reaches
    names = known["id"].groupby(baseline.river.section).transform("first")
    if catchment is baseline:
        return names
    by_id = catchment.reaches["id"].map(names.set_axis(known["id"]))
    by_line = catchment.reaches["source_id"].map(names.groupby(known["source_id"]).first())
    return by_id.fillna(by_line).fillna(catchment.reaches["id"])


def _distance_matters(modelled: ModelledRiver) -> bool:
    return any(
        key == "straying_km" or (key in _BY_DISTANCE and rate.uncertain)
        for settings in modelled.species
        for key, rate in settings.ranges().items()
    )


def _kept_apart(modelled: ModelledRiver, apart: Ints) -> Ints:
    """A number of its own for each reach that cannot be pooled, and -1 for the rest."""
    own = np.arange(len(modelled.catchment.river))
    stocked = [
        release.reaches
        for stock in modelled.state.stocks
        for release in releases(modelled.stocking, modelled.catchment, stock)
        if release.settings.years is None
    ]
    return np.where(np.isin(own, np.concatenate([apart, *stocked])), own, -1)
