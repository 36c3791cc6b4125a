"""Finds the blend of money and energy that bounds a branch most closely."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from upriver.planning.search.pricing import Pick, Priced
from upriver.planning.search.terms import Terms

_HALVINGS = 9


@dataclass(frozen=True)
class Blend:
    share: float
    """Of the weight that is on energy."""
    priced: Priced


def best_blend(terms: Terms, price_at: Callable[[float], Priced]) -> Blend:
    """By bisection: more weight goes to whichever limit the best picks overstep."""
    low, high, tried = 0.0, 1.0, []
    for share in (0.0, 1.0, *[np.nan] * _HALVINGS):
        share = (low + high) / 2 if np.isnan(share) else share
        tried.append(Blend(share, priced := price_at(share)))
        if priced.within is None:
            break
        money, energy = _use(terms, share, priced)
        if energy > terms.energy_left and share < 1:
            low = share
        elif money > terms.money_left and share > 0:
            high = share
        else:
            break
    return min(tried, key=lambda blend: blend.priced.bound)


def _use(terms: Terms, share: float, priced: Priced) -> tuple[float, float]:
    """The money and energy of the mix of two picks that just fills the blended budget."""

    def of(pick: Pick) -> np.ndarray:
        return np.array([terms.money[pick.options].sum(), terms.energy[pick.options].sum()])

    within, beyond = priced.within, priced.beyond
    assert within
    used = of(within)
    if beyond:
        mix = (terms.blended(share).budget - within.cost) / (beyond.cost - within.cost)
        used += mix * (of(beyond) - used)
    return float(used[0]), float(used[1])
