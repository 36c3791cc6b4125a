"""The stocks in few enough pools for the page to solve the equilibrium again at a click."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Ints
from upriver.network import Passage
from upriver.population import Rivalry, RiverState, Stock, added_capacity, passage_after

MOST_POOLS = 250_000
_SURVIVAL_STEPS = (0.002, 0.005, 0.01, 0.02, 0.05)


@dataclass(frozen=True)
class PooledStock:
    stock: Stock
    """One value a pool."""
    section: Ints
    """Of each pool."""
    pool: Ints
    """Of each reach."""
    added_capacity: dict[int, float]
    """For the row of each measure that adds habitat."""
    rivalry: Rivalry | None
    passage: int
    """Its place in `WhatIf.passages`."""
    competes: bool


@dataclass(frozen=True)
class WhatIf:
    stocks: list[PooledStock]
    passages: list[tuple[Passage, Passage]]
    """Each barrier today and after each measure. The shared first, then those that differ."""
    leaves_out_straying: bool
    survival_error: float
    """The most by which a reach's smolt survival was rounded, as a share."""


def what_if(state: RiverState, measures: pd.DataFrame, reach: Ints) -> WhatIf:
    """`reach` is the row of the reach to which each measure adds habitat, or -1."""
    stocks, step = _few_enough_pools(list(state.stocks), state.river.section)
    restored, pooled = np.flatnonzero(reach >= 0), []
    passages = [(state.barriers, passage_after(measures))]
    for stock, one, groups in zip(
        stocks, state.stock_states, _groups(state, stocks, reach), strict=True
    ):
        own = (one.barriers, passage_after(measures, stock))
        alike = [all(map(Passage.equals, own, other)) for other in passages]
        if not any(alike):
            passages.append(own)
        fry = added_capacity(measures, stock)[restored]
        fry = np.maximum(fry, -stock.capacity[reach[restored]])
        pools, _, pool = stock.pooled(groups)
        section = state.river.section[np.unique(pool, return_index=True)[1]]
        rivalry = pools.residents.against(stock.species) if pools.residents else None
        added = dict(zip(restored.tolist(), fry.tolist(), strict=True))
        pooled.append(
            PooledStock(
                pools, section, pool, added, rivalry, [*alike, True].index(True), bool(one.rivals)
            )
        )
    return WhatIf(pooled, passages, any(one.strays for one in state.stock_states), step / 2)


def _groups(state: RiverState, stocks: list[Stock], restored: Ints) -> list[Ints]:
    """The reaches that each stock may pool. Stocks that share their fry need the same pools.

    New habitat may let a rival into a reach, which therefore stands alone.
    """
    section = common = state.river.section
    if state.shares_fry:
        common = state.with_stocks(stocks).shared_pools[2].copy()
        alone = np.unique(restored[restored >= 0])
        common[alone] = common.max() + 1 + np.arange(len(alone))
    return [common if one.rivals else section for one in state.stock_states]


def _few_enough_pools(stocks: list[Stock], section: Ints) -> tuple[list[Stock], float]:
    """Smolt loss by distance makes a pool of each reach. Round it if the page cannot hold them."""
    if len(section) * len(stocks) <= MOST_POOLS:
        return stocks, 0.0
    for step in (0.0, *_SURVIVAL_STEPS):
        coarse = [_with_rounded_survival(stock, step) for stock in stocks] if step else stocks
        if sum(len(stock.pooled(section)[1]) for stock in coarse) <= MOST_POOLS:
            break
    unchanged = all((stock.travel_survival == 1).all() for stock in stocks)
    return coarse, 0.0 if unchanged else step


def _with_rounded_survival(stock: Stock, step: float) -> Stock:
    with np.errstate(divide="ignore"):
        survival = np.exp(step * np.rint(np.log(stock.travel_survival) / step))
    return replace(stock, travel_survival=survival)
