"""What each series would count, for many draws of the inputs at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from upriver.analyses.calibration.series import NOWHERE, Series
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty import NONE, Model, Rate, UncertaintySettings
from upriver.common.arrays import Floats, Ints
from upriver.common.ranges import Range
from upriver.network import Catchment, Passage, Routes
from upriver.population import Journey, Stock, StockState, life_history_of, loses_smolts

TOTALS = ("smolts", "females")
_ALMOST_CLOSED = 1e-9  # lets a ladder count the hatchery fish that are stopped higher up
_STRAYING = ("straying", "straying_km")
_NUMBERS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Predicted:
    """A row for each draw."""

    counts: Floats
    """A column for each series."""
    totals: Floats
    """The TOTALS of each counted species in turn."""
    pass_up: Floats
    """A column for each crossing: the barriers, for each stock in turn."""

    @classmethod
    def joined(cls, blocks: Iterable["Predicted"]) -> "Predicted":
        parts = [vars(block) for block in blocks]
        return cls(**{name: np.vstack([part[name] for part in parts]) for name in parts[0]})


@dataclass(frozen=True)
class _Counted:
    """The series of one stock."""

    stock: int
    routes: Routes
    columns: Ints
    what: np.ndarray
    weights: Floats
    """A row for each pool, and a column for each series."""
    section: Ints
    """Where the fish pass, or NOWHERE."""
    journey: Journey
    """From there to the sea."""


@dataclass(frozen=True)
class Predictor:
    """Fish keep the routes through braids that they take at the best estimates."""

    model: Model
    series: Sequence[Series]
    redds_per_female: Rate
    counted: list[_Counted]

    @classmethod
    def of(
        cls,
        modelled: ModelledRiver,
        series: Sequence[Series],
        redds_per_female: Range,
        settings: UncertaintySettings,
        *,
        baseline: Catchment,
    ) -> "Predictor":
        model = Model.of(modelled, None, settings, baseline=baseline)
        has_redds = any(one.what == "redds" for one in series)
        per_female = redds_per_female if has_redds else Range.exactly(1.0)
        redds = Rate.of(model.register, "redds per female", per_female)
        stocks = sorted({one.stock for one in series})
        counted = [_counted(model, series, n, modelled.state.passages[n]) for n in stocks]
        return cls(model, series, redds, counted)

    @property
    def names(self) -> list[str]:
        """Of the inputs, one for each column of the scores."""
        return list(self.model.register.numbers)

    def with_pass_up(self, best: Sequence[Passage]) -> "Predictor":
        """With other best estimates for each stock's way up."""
        passages = self.model.passages[:1]
        for passage, own in zip(self.model.passages[1:], best, strict=True):
            up, *down = passage.columns
            passages.append(replace(passage, columns=(replace(up, best=own.up), *down)))
        return replace(self, model=replace(self.model, passages=passages))

    def __call__(self, scores: Floats) -> Predicted:
        step = max(_NUMBERS_AT_ONCE // max(len(self.model.pools.first), scores.shape[1]), 1)
        if len(scores) > step:
            return Predicted.joined(map(self, np.split(scores, range(step, len(scores), step))))
        scores, model = with_no_input(scores), self.model
        chances = [passage.draw(scores) for passage in model.passages[1:]]
        area_factors = model.area_factors(scores)
        counts = np.empty((len(scores), len(self.series)))
        totals = np.empty((len(scores), len(self.counted), len(TOTALS)))
        for number, counted in enumerate(self.counted):
            own = np.array(list(vars(chances[counted.stock]).values()))
            by_barrier = np.maximum(own.transpose(2, 0, 1), _ALMOST_CLOSED)
            sections = Passage(*counted.routes.product(by_barrier).transpose(1, 0, 2))
            found = self._of_stock(counted, scores, sections, area_factors[counted.stock])
            counts[:, counted.columns], totals[:, number] = found
        pass_up = np.hstack([own.up for own in chances])
        return Predicted(counts, totals.reshape(len(scores), totals[0].size), pass_up)

    def _of_stock(
        self, counted: _Counted, scores: Floats, sections: Passage, area_factor: Floats
    ) -> tuple[Floats, Floats]:
        uncertain, pools = self.model.stocks[counted.stock], self.model.pools
        stock = uncertain.draw(scores, area_factor)
        routes = Passage(*(chances[pools.section].T for chances in vars(sections).values()))
        if uncertain.rates["straying"].range.high:
            fry, females, smolts = self._with_straying(counted.stock, stock, routes, scores)
        else:
            fish = life_history_of(stock).homing(routes)
            fry, females, smolts = fish.fry, fish.females, fish.smolts
        passes, weights, species = counted.section != NOWHERE, counted.weights, stock.species
        onward = sections.smolt[counted.section].T
        if loses_smolts(species):
            onward = onward * counted.journey.survival(species)
        arriving = sections.up[counted.section].T * (_ratio(females, routes.up) @ weights)
        spawners = np.where(passes, arriving, females @ weights)
        by_kind = {
            "smolts": lambda: _ratio(smolts @ weights, np.where(passes, onward, 1.0)),
            "adults": lambda: _ratio(spawners, species.female_share),
            "females": lambda: spawners,
            "redds": lambda: spawners * self.redds_per_female.draw(scores),
            "fry": lambda: _ratio(fry, np.where(uncertain.from_area, area_factor, 1.0)) @ weights,
        }
        counts = np.empty_like(spawners)
        for kind in set(counted.what):
            counts[:, counted.what == kind] = by_kind[kind]()[:, counted.what == kind]
        return counts, np.column_stack([smolts.sum(axis=1), females.sum(axis=1)])

    def _with_straying(self, number: int, stock: Stock, routes: Passage, scores: Floats) -> Floats:
        """The solver takes one rate of straying at a time, so its scores go in steps of a half."""
        rates = {k: rate for k, rate in self.model.stocks[number].rates.items() if k in _STRAYING}
        stepped = np.round(2 * scores[:, [rate.number for rate in rates.values()]]) / 2
        found, row = np.empty((3, *routes.up.shape)), np.zeros(scores.shape[1])
        levels, level = np.unique(np.nan_to_num(stepped, nan=np.inf), axis=0, return_inverse=True)
        for case, values in enumerate(levels):
            rows = level.ravel() == case
            row[[rate.number for rate in rates.values()]] = np.where(
                values < np.inf, values, np.nan
            )
            some = _some_draws(stock, rows, {key: rate.draw(row) for key, rate in rates.items()})
            kernel = StockState(some, routes, self.model.pools, strays=True).kernel
            fish = life_history_of(some).straying(routes.take(rows), kernel)
            found[:, rows] = fish.fry, fish.females, fish.smolts
        return found


def with_no_input(scores: Floats) -> Floats:
    """With the zero at the end of each row that the number NONE picks."""
    padded = np.zeros((*scores.shape[:-1], scores.shape[-1] + 1))
    padded[..., :NONE] = scores
    return padded


def _counted(model: Model, series: Sequence[Series], stock: int, barriers: Passage) -> _Counted:
    pools, own = model.pools, {n: one for n, one in enumerate(series) if one.stock == stock}
    weights = [
        np.bincount(pools.of_reach[s.reaches], pools.share[s.reaches] * s.weights, len(pools.first))
        for s in own.values()
    ]
    passing = np.array([one.passing for one in own.values()])
    return _Counted(
        stock,
        pools.river.sections.routes(barriers),
        np.array(list(own)),
        np.array([one.what for one in own.values()]),
        np.column_stack(weights),
        np.where(passing == NOWHERE, NOWHERE, pools.river.section[passing]),
        replace(Journey.along(pools.river).take(passing), own_km=np.zeros(len(own))),
    )


def _some_draws(stock: Stock, rows: np.ndarray, rates: dict[str, Any]) -> Stock:
    def drawn(values: object) -> dict:
        fields = vars(values).items()
        return {k: v[rows] for k, v in fields if isinstance(v, np.ndarray) and v.ndim == 2}

    species = replace(stock.species, **drawn(stock.species) | rates)
    return replace(stock, species=species, **drawn(stock))


def _ratio(top: Floats, bottom: Floats | float) -> Floats:
    """Zero where `bottom` is."""
    return top / np.where(bottom > 0, bottom, np.inf)
