"""A study with all its ranges, and what one draw of them gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.areas import UncertainAreas
from upriver.analyses.uncertainty.inputs import Register
from upriver.analyses.uncertainty.measures import UncertainMeasures
from upriver.analyses.uncertainty.passabilities import UncertainPassage, uncertain_passages
from upriver.analyses.uncertainty.ponds import UncertainPonds
from upriver.analyses.uncertainty.pools import patches, pooled_places
from upriver.analyses.uncertainty.scores import Scores
from upriver.analyses.uncertainty.settings import UncertaintySettings
from upriver.analyses.uncertainty.stocks import UncertainStock
from upriver.common.arrays import Floats
from upriver.network import Catchment, Passage
from upriver.planning import change_gains, measure_gains
from upriver.population import COUNTS, ObjectiveName, Places, RiverState, habitat_reach


@dataclass(frozen=True)
class Draw:
    """The river and the measures as they are in one draw."""

    model: "Model"
    scores: Floats
    today: RiverState
    """In pools of reaches."""

    @property
    def measures(self) -> pd.DataFrame:
        """The model's rows, for a search. `cost` is drawn, and `price` is not."""
        return self._table(self.model.measures)

    @property
    def measure_columns(self) -> dict[str, Any]:
        """The same for `today.after`, which needs no table."""
        return self._columns(self.model.measures)

    def removal_gains(self) -> Floats:
        """Of each of the model's removals alone. Plain ones need no table; that is quicker."""
        removals = self.model.removals
        if removals and not self.model.ponds and (removals.works.planned == 1).all():
            barriers = removals.works.barrier
            return change_gains(self.today, barriers, Passage.of(np.ones(len(barriers))))
        return measure_gains(self.today, self._table(removals))

    def _table(self, measures: UncertainMeasures | None) -> pd.DataFrame:
        return pd.DataFrame(self._columns(measures), measures and measures.index, copy=False)

    def _columns(self, measures: UncertainMeasures | None) -> dict[str, Any]:
        if measures is None:
            raise ValueError("the model was made without these measures")
        densities = [stock.density_factor(self.scores) for stock in self.model.stocks]
        return measures.draw(self.today, self.scores, densities, self._ponds())

    def _ponds(self) -> Floats:
        """An estimated pond is as long as drawn, and its river as wide."""
        ponds = self.model.ponds
        if ponds is None:
            return np.zeros(0)
        by_width = self.model.areas.factor(self.scores, ponds.best.first_source)
        return ponds.given_back(self.scores) * np.where(ponds.best.estimated, by_width, 1.0)


@dataclass(frozen=True)
class Model:
    objective: ObjectiveName
    habitat_m2: Floats
    pools: Places
    stocks: list[UncertainStock]
    passages: list[UncertainPassage]
    """The shared passabilities, then each stock's."""
    areas: UncertainAreas
    ponds: UncertainPonds | None
    measures: UncertainMeasures | None
    removals: UncertainMeasures | None
    register: Register
    scores: Scores

    @classmethod
    def of(
        cls,
        modelled: ModelledRiver,
        measures: pd.DataFrame | None,
        settings: UncertaintySettings,
        *,
        baseline: Catchment,
        removals: pd.DataFrame | None = None,
        costs: bool = True,
    ) -> "Model":
        """`baseline` gives the stretches of river that share an error.

        `measures` and `removals` are rows of the table of measures. The latter are only to be
        ranked, so their costs are not drawn. Without `costs`, those of the former are not either.
        """
        register, share = Register(), settings.shared_error
        today, posterior = modelled, modelled.posterior
        modelled = posterior.prior if posterior else modelled
        patch = patches(modelled.catchment, baseline)
        restored = np.zeros(0, int) if measures is None else habitat_reach(measures)
        if modelled.ponds:
            restored = np.concatenate([restored, modelled.ponds.drowned_reaches])
        pools = pooled_places(modelled, pd.factorize(patch)[0], restored)
        named = patch.iloc[pools.first].reset_index(drop=True)
        stocks = [
            UncertainStock.of(register, modelled, number, pools, named, share)
            for number in range(len(modelled.species))
        ]
        areas = UncertainAreas.of(register, modelled, patch, share)
        return cls(
            modelled.state.objective,
            modelled.state.habitat_m2,
            pools,
            stocks,
            uncertain_passages(register, modelled, share),
            areas,
            UncertainPonds.of(register, modelled),
            None
            if measures is None
            else UncertainMeasures.of(register, today, measures, costs=costs),
            None
            if removals is None
            else UncertainMeasures.of(register, today, removals, costs=False),
            register,
            Scores.of(list(register.numbers), seed=settings.seed, posterior=posterior),
        )

    def draws(self, numbers: Iterable[int]) -> Iterator[Draw]:
        """A number gives the same draw in every model of a study, whatever its measures."""
        for number in numbers:
            yield self.at(np.append(self.scores.at(np.array([number]))[0], 0.0))

    def at(self, scores: Floats) -> Draw:
        return Draw(self, scores, self.today(scores))

    @property
    def counts(self) -> tuple[str, ...]:
        """Those that the draws keep."""
        return COUNTS + ("silver_eel",) * any(stock.best.species.is_eel for stock in self.stocks)

    def area_factors(self, scores: Floats) -> list[Floats]:
        """For each stock, its drawn area in each pool over the best estimate."""
        pools = self.pools
        rearing = self.areas.factor(scores, pools.first)
        if self.ponds:
            rearing = rearing * self.ponds.factor(scores, pools.of_reach, len(pools.first))
        return [
            self.areas.factor(scores, pools.first, wetted=True) if is_eel else rearing
            for is_eel in (stock.best.species.is_eel for stock in self.stocks)
        ]

    def today(self, scores: Floats) -> RiverState:
        """The river that a row of scores describes."""
        area = self.habitat_m2
        if self.objective == "habitat":
            area = area * self.areas.factor(scores, slice(None))
            if self.ponds:
                area = area * self.ponds.factor(scores, np.arange(len(area)), len(area))
        factors = zip(self.stocks, self.area_factors(scores), strict=True)
        first, *others = self.passages
        shared = first.draw(scores)
        return RiverState.of(
            self.pools,
            [stock.draw(scores, factor) for stock, factor in factors],
            shared,
            habitat_m2=area,
            objective=self.objective,
            passages=[shared if own is first else own.draw(scores) for own in others],
        )
