"""One species in each pool of reaches, as it may be in any draw."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.stocks import releases
from upriver.analyses.uncertainty.inputs import Column, Rate, Register
from upriver.analyses.uncertainty.pools import capacity_limits
from upriver.common.arrays import Bools, Floats, Ints, Values
from upriver.habitat import numbers
from upriver.population import Journey, Places, SpeciesSettings, Stock, loses_smolts

_DENSITY = "fry_per_100m2"


@dataclass(frozen=True)
class UncertainStock:
    best: Stock
    rates: dict[str, Rate]
    capacity: Column
    from_area: Bools
    """Where capacity is area times density, and not the user's own number."""
    journey: Journey
    releases: list[tuple[Rate, Ints, Floats]]
    resident_rates: dict[str, Rate]

    @classmethod
    def of(
        cls,
        register: Register,
        modelled: ModelledRiver,
        number: int,
        pools: Places,
        patch: pd.Series,
        shared_error: float,
    ) -> "UncertainStock":
        """The study's species `number`. `patch` names each pool's stretch of river."""
        catchment, residents = modelled.catchment, modelled.residents
        stock, settings = modelled.state.stocks[number], modelled.species[number]
        limits = [pools.sum(limit) for limit in capacity_limits(modelled, stock)]
        capacity = Column.of(
            register,
            pd.DataFrame(np.transpose(limits)),
            "capacity around reach " + patch,
            probability=False,
            shared=pd.Series("given capacities, all together", index=patch.index),
            share=shared_error,
        )
        lasting = [
            r for r in releases(modelled.stocking, catchment, stock) if r.settings.years is None
        ]
        stocking = [
            (
                Rate.of(register, f"smolts released {r.settings.place}", r.settings.smolts),
                pools.of_reach[r.reaches],
                r.shares,
            )
            for r in lasting
        ]
        from_area = np.isnan(numbers(catchment.reaches, "capacity"))[pools.first]
        rivals = residents.ranges() if residents and stock.residents else {}
        return cls(
            replace(stock.take(pools.first), capacity=limits[1]),
            _rates(register, settings, stocked=bool(lasting)),
            capacity,
            from_area,
            Journey.along(catchment.river).take(pools.first),
            stocking,
            {key: Rate.of(register, f"residents: {key}", value) for key, value in rivals.items()},
        )

    def draw(self, scores: Floats, area_factor: Floats) -> Stock:
        drawn: dict[str, Any] = {key: rate.draw(scores) for key, rate in self.rates.items()}
        species = replace(self.best.species, **drawn)
        by_area = area_factor * self.density_factor(scores)
        stock = replace(
            self.best,
            species=species,
            capacity=self.capacity.draw(scores) * np.where(self.from_area, by_area, 1.0),
            stocked=self._stocked(scores),
        )
        if loses_smolts(species) or loses_smolts(self.best.species):
            stock = replace(stock, travel_survival=self.journey.survival(species))
        return self._with_residents(stock, scores)

    def density_factor(self, scores: Floats) -> Values:
        return self.rates[self.best.species.density_rate].factor(scores)

    def _stocked(self, scores: Floats) -> Floats:
        stocked = np.zeros((*scores.shape[:-1], len(self.best.stocked)))
        for rate, pools, shares in self.releases:
            stocked[..., pools] += rate.draw(scores) * shares
        return stocked

    def _with_residents(self, stock: Stock, scores: Floats) -> Stock:
        if stock.residents is None:
            return stock
        rates = dict(self.resident_rates)
        density = rates.pop(_DENSITY).factor(scores) if _DENSITY in rates else 1.0
        share = stock.residents.fry_share * density / np.maximum(self.density_factor(scores), 1e-12)
        drawn: dict[str, Any] = {key: rate.draw(scores) for key, rate in rates.items()}
        return replace(stock, residents=replace(stock.residents, fry_share=share, **drawn))


def _rates(register: Register, settings: SpeciesSettings, *, stocked: bool) -> dict[str, Rate]:
    return {
        key: Rate.of(register, f"{settings.label}: {key}", value)
        for key, value in settings.ranges().items()
        if stocked or key != "hatchery_survival"
    }
