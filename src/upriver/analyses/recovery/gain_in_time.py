"""What a set of measures has gained after some years, by the projection."""

from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.recovery.projection import (
    Releases,
    passing_releases,
    project_with_strays,
    without_a_stock,
)
from upriver.analyses.recovery.settings import RecoverySettings
from upriver.common.arrays import Floats, Ints
from upriver.population import Places, RiverState, StockState, habitat_reach

# Seconds on an ordinary machine. They only share out the effort.
_A_YEAR_S, _A_PLACE_AND_YEAR_S = 1.5e-4, 1e-7


class GainInTime:
    """For an objective that counts fish, and any rows of `measures`. Eel are left out, and a
    species' rivals are held at their equilibrium."""

    def __init__(
        self, modelled: ModelledRiver, measures: pd.DataFrame, settings: RecoverySettings
    ) -> None:
        state, self._settings = modelled.state, settings
        passing = [passing_releases(modelled, stock) for stock in state.stocks]
        released = [np.flatnonzero(smolts) for own in passing for _, smolts in own]
        self.today = _pooled(state, np.concatenate([habitat_reach(measures), *released]))
        self._passing = [
            [(years, self.today.places.sum(smolts)) for years, smolts in own] for own in passing
        ]

    def set_s(self, years: int) -> float:
        """About how long one set takes."""
        places = len(self.today.places.first)
        return len(self.today.stocks) * (years + 10) * (_A_YEAR_S + _A_PLACE_AND_YEAR_S * places)

    def by_place(self, chosen: pd.DataFrame, years: list[int]) -> Floats:
        """The gain for each stock, each of the `years` and each place of `today`."""
        gains = np.zeros((len(self._passing), len(years), len(self.today.places.first)))
        for number, today, after, passing in self._stocks(chosen):
            # A release for some years is made with or without the measures.
            without = self._course(today, today, years, passing) if passing else self._value(today)
            gains[number] = self._course(today, after, years, passing) - without
        return gains

    def at_equilibrium(self, chosen: pd.DataFrame) -> Floats:
        """The gain for each stock and place."""
        gains = np.zeros((len(self._passing), len(self.today.places.first)))
        for number, today, after, _ in self._stocks(chosen):
            gains[number] = self._value(after) - self._value(today)
        return gains

    def without_a_stock(self, chosen: pd.DataFrame) -> tuple[float, float]:
        """The gain at equilibrium in basins with no stock, and in water that nothing colonises."""
        gains = np.zeros(2)
        for _, today, after, passing in self._stocks(chosen):
            empty = without_a_stock(today, after, self._settings, passing)
            gains += np.array(empty) @ self._value(after)
        return float(gains[0]), float(gains[1])

    def _stocks(self, chosen: pd.DataFrame) -> list[tuple[int, StockState, StockState, Releases]]:
        pairs = zip(self.today.stock_states, self.today.after(chosen).stock_states, strict=True)
        return [
            (number, today, after, self._passing[number])
            for number, (today, after) in enumerate(pairs)
            if not today.stock.species.is_eel
        ]

    def _value(self, one: StockState) -> Floats:
        return one.stock.weight * getattr(one.fish, self.today.objective)

    def _course(
        self, today: StockState, after: StockState, years: list[int], passing: Releases
    ) -> Floats:
        course = project_with_strays(today, after, self._settings, max(years), passing)
        kept = {
            number: getattr(year, self.today.objective)
            for number, year in enumerate(course, start=1)
            if number in years
        }
        return today.stock.weight * np.array([kept[year] for year in years])


def _pooled(state: RiverState, apart: Ints) -> RiverState:
    """With like reaches of a section as one place, but for those in `apart`."""
    river, every = state.river, np.arange(len(state.river))
    places = Places.each_reach(river, pooled=True)
    by_distance = any(stock.species.straying_km is not None for stock in state.stocks)
    if not (by_distance or state.shares_fry):
        group = river.basin * river.sections.count + river.section
        pool = np.where(np.isin(every, apart), -1 - every, group)
        for stock in state.stocks:
            pool = pool if stock.species.is_eel else stock.pooled(pool)[2]
        _, first, pool = np.unique(pool, return_index=True, return_inverse=True)
        places = Places(river, pool, first, 1 / np.bincount(pool)[pool])
    stocks = [
        replace(stock.take(places.first), capacity=places.sum(stock.capacity))
        for stock in state.stocks
    ]
    return RiverState.of(
        places, stocks, state.barriers, objective=state.objective, passages=state.passages
    )
