"""The life cycle year by year, with ages. The projection and the viability simulation share it.

Places lie along the first axis of every array. Fish are counted in fry until they return, so
the long-run mean is the equilibrium of the same stock.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from upriver.common.arrays import Floats, Values
from upriver.network import Passage
from upriver.population.equilibrium import after_crowding
from upriver.population.species import Species
from upriver.population.stock import Stock

Scatter = Callable[[Floats], Floats]
"""From the strays that leave each place to those that aim for each."""


@dataclass(frozen=True)
class Conditions:
    """A stock, its routes to the sea and the way that its strays go."""

    stock: Stock
    routes: Passage
    scatter: Scatter
    colonise: Callable[[Floats], Floats] | None = None
    """From the first-time spawners that aim for each place to the same with colonists added."""


@dataclass(frozen=True)
class Weather:
    """One year's factors on the mean rates. All ages in the river share one, as do all at sea."""

    eggs: Values = 1.0
    capacity: Values = 1.0
    river: Values = 1.0
    sea: Values = 1.0
    repeat: Values = 1.0


class Fate:
    """What becomes of the fish that are expected. Here, just what is expected."""

    def weather(self) -> Weather:
        return Weather()

    def count(self, expected: Floats) -> Floats:
        return expected

    def survivors(self, fish: Floats, chance: Values) -> Floats:
        return fish * chance

    def mated(self, males: Floats) -> Values:
        return 1.0


@dataclass(frozen=True)
class Year:
    females: Floats
    """Those that spawn."""
    fry: Floats
    """What hatches from this year's eggs."""
    smolts: Floats


class LifeCycle:
    """The fish of every age, starting from the equilibrium that has `fry` in each place."""

    def __init__(self, conditions: Conditions, fry: Floats, fate: Fate) -> None:
        species = conditions.stock.species
        self._fate = fate
        self._broods = _repeated(fry, len(species.smolt_ages) + 1)
        self._at_sea = _repeated(_to_sea(conditions, fry), len(species.sea_winters))
        self._repeating: list[Floats] = []
        for _ in range(species.max_spawnings - 1):
            self._spawning_run(conditions, Weather())

    def advance(self, conditions: Conditions) -> Year:
        """Live through one year."""
        stock, weather = conditions.stock, self._fate.weather()
        species = stock.species
        arrived = self._spawning_run(conditions, weather)
        mated = self._fate.mated(np.sum([fish[1] for fish in arrived], axis=0))
        spawning = [fish[0] * mated for fish in arrived]
        growth = species.fecundity_growth
        brood = np.sum([fish * growth**age for age, fish in enumerate(spawning)], axis=0)
        potential = brood * (species.fecundity * species.egg_survival * weather.eggs)
        fry = after_crowding(replace(stock, capacity=stock.capacity * weather.capacity), potential)

        # The newest brood is still eggs, so it gives no smolts.
        leaving = _blend(self._broods, (0.0, *species.smolt_ages))
        self._at_sea.appendleft(_to_sea(conditions, leaving))
        self._at_sea = _weathered(self._at_sea, weather.sea)
        self._broods = _weathered(self._broods, weather.river)
        self._broods.appendleft(fry)
        descent = conditions.routes.smolt * stock.travel_survival
        return Year(np.sum(spawning, axis=0), fry, leaving * descent * species.fry_to_smolt)

    def first_timers(self, conditions: Conditions) -> Floats:
        """The fish that will aim for each place to spawn for the first time."""
        species = conditions.stock.species
        fish = species.fry_to_adult * _blend(self._at_sea, species.sea_winters)
        if species.straying:
            fish = (1 - species.straying) * fish + conditions.scatter(species.straying * fish)
        return conditions.colonise(fish) if conditions.colonise else fish

    def _spawning_run(self, conditions: Conditions, weather: Weather) -> list[Floats]:
        """The females and males that reach each place, by the number of their run."""
        species, routes, fate = conditions.stock.species, conditions.routes, self._fate
        aiming = [fate.count(self._first_returners(conditions)), *self._repeating]
        arrived = [fate.survivors(fish, routes.up) for fish in aiming]
        survival = np.minimum(species.repeat_survival * weather.repeat, 1.0)
        self._repeating = []
        for tried, spawned in list(zip(aiming, arrived, strict=True))[: species.max_spawnings - 1]:
            again = fate.survivors(spawned, survival * routes.kelt)
            if species.failed_ascent == "retry":
                again = again + fate.survivors(tried - spawned, survival)
            self._repeating.append(again)
        return arrived

    def _first_returners(self, conditions: Conditions) -> Floats:
        species, fish = conditions.stock.species, self.first_timers(conditions)
        return np.stack([fish * species.female_share, fish * (1 - species.female_share)])


def longest_life_years(species: Species) -> int:
    """The most years from a spawning to the last that any of its offspring can join."""
    return int(np.flatnonzero(species.return_ages)[-1]) + species.max_spawnings - 1


def _to_sea(conditions: Conditions, fry: Floats) -> Floats:
    stock = conditions.stock
    hatchery = stock.stocked * stock.species.hatchery_survival / stock.species.fry_to_smolt
    return (fry + hatchery) * (conditions.routes.smolt * stock.travel_survival)


def _repeated(fish: Floats, years: int) -> deque[Floats]:
    return deque([fish] * years, maxlen=years)


def _weathered(ages: deque[Floats], factor: Values) -> deque[Floats]:
    return deque((fish * factor for fish in ages), maxlen=ages.maxlen)


def _blend(newest_first: deque[Floats], shares: tuple[float, ...]) -> Floats:
    total = np.zeros_like(newest_first[0])
    for fish, share in zip(newest_first, shares, strict=True):
        if share:
            total += share * fish
    return total
