"""A stock's way from today's equilibrium to the one after measures, year by year."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.recovery.colonising import Colonising
from upriver.analyses.recovery.settings import RecoverySettings
from upriver.analyses.stocks import releases
from upriver.common.arrays import Bools, Floats
from upriver.population import Conditions, Fate, LifeCycle, Stock, StockState, Year

Releases = Sequence[tuple[int, Floats]]
"""Each is a number of years, and the smolts that each place gets in them."""


def project(
    today: Conditions, fry: Floats, after: Conditions, *, years: int, releases: Releases = ()
) -> Iterator[Year]:
    """Years 1, 2, ... after the change, from today's equilibrium `fry`."""
    cycle, stock = LifeCycle(today, fry, Fate()), after.stock
    for year in range(years):
        added = [smolts for last, smolts in releases if year < last]
        stocked = replace(stock, stocked=sum(added, stock.stocked)) if added else stock
        yield cycle.advance(replace(after, stock=stocked))


def project_with_strays(
    today: StockState, after: StockState, settings: RecoverySettings, years: int, passing: Releases
) -> Iterator[Year]:
    conditions = replace(after.conditions, colonise=Colonising.of(after, settings))
    return project(today.conditions, today.fish.fry, conditions, years=years, releases=passing)


def passing_releases(modelled: ModelledRiver, stock: Stock) -> Releases:
    """Those that last for some years only, by reach."""
    passing = []
    for release in releases(modelled.stocking, modelled.catchment, stock):
        if release.settings.years:
            smolts = np.zeros_like(stock.capacity)
            smolts[release.reaches] = release.settings.smolts.best * release.shares
            passing.append((release.settings.years, smolts))
    return passing


def without_a_stock(
    today: StockState, after: StockState, settings: RecoverySettings, passing: Releases
) -> tuple[Bools, Bools]:
    """Of the places that could hold a stock after the measures: those whose basin has none today,
    and those that no fish would ever aim for."""
    seeded = (today.fish.fry > 0) | (after.stock.stocked > 0)
    for _, smolts in passing:
        seeded |= smolts > 0
    strays, habitable = Colonising.of(after, settings), after.fish.fry > 0
    found = after.colonised_from(seeded) | strays.reached_from(seeded)
    return habitable & ~strays.in_basins_with(seeded), habitable & ~found
