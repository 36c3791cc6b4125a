"""The equilibrium of fish that home to their own reach (FiMod3; Leonardsson & Nilsson 2021)."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats, Values
from upriver.network import Passage
from upriver.population.residents import Rivalry
from upriver.population.species import Species
from upriver.population.stock import Stock

COUNTS = ("fry", "females", "smolts")
"""The numbers of fish that an equilibrium, or a year, has for each place."""

_HALVINGS = 60


@dataclass(frozen=True)
class Equilibrium:
    """Numbers a year for each place."""

    fry: Floats
    females: Floats
    """Those that reach the spawning grounds."""
    smolts: Floats
    """The wild ones that reach the sea."""
    reproduction: Floats
    """R: the fry that one fry leaves without crowding. Without residents, a stock lives above 1."""
    escaping: Floats | None = None
    """Only eel have these, and they have no fry, females or smolts."""

    @property
    def silver_eel(self) -> Floats:
        """Those that escape to the sea."""
        return np.zeros_like(self.smolts) if self.escaping is None else self.escaping

    def counted(self, objective: str) -> Floats:
        """What an objective counts. "smolts" stands for all that go to sea, silver eel too."""
        if objective == "smolts" and self.escaping is not None:
            return self.escaping
        return getattr(self, objective)


def spawnings(species: Species, up: Values, kelt: Values) -> tuple[Floats, Floats]:
    """Z and Zg: a first-time female's spawning runs, and the same weighted by fecundity.

    She comes back with chance c = pa U N, or pa (U N + 1 - U) if fish that fail retry.
    """
    waiting = 1 - up if species.failed_ascent == "retry" else 0.0
    again = np.asarray(species.repeat_survival * (up * kelt + waiting))
    grown = species.fecundity_growth * again
    runs, weighted = np.ones_like(again), np.ones_like(grown)
    for _ in range(species.max_spawnings - 1):
        runs = 1 + again * runs
        weighted = 1 + grown * weighted
    return runs, weighted


@dataclass(frozen=True)
class Rates:
    """What a stock's rates come to in each place, behind that place's route to the sea."""

    species: Species
    ascent: Floats
    """U: the share of spawners that get there."""
    descent: Floats
    """D: the share of smolts that reach the sea, past the barriers and over the distance."""
    runs: Floats
    """Z: the spawning runs of a female that has made her first."""
    weighted_runs: Floats
    """Zg: the same, with each run counted by her fecundity then."""

    @classmethod
    def along(cls, stock: Stock, routes: Passage) -> "Rates":
        runs = spawnings(stock.species, routes.up, routes.kelt)
        return cls(stock.species, routes.up, routes.smolt * stock.travel_survival, *runs)

    @property
    def returning(self) -> Floats:
        """p1 f D: the first-time females that come back to the river's mouth for each fry."""
        return self.species.fry_to_adult * self.species.female_share * self.descent

    @property
    def eggs_per_female(self) -> Floats:
        """The mean over the females on the spawning grounds, first-time and repeat."""
        return self.species.fecundity * self.weighted_runs / self.runs

    @property
    def fry_per_female(self) -> Floats:
        """The fry from those eggs, without crowding."""
        return self.species.egg_survival * self.eggs_per_female

    @property
    def smolts_per_fry(self) -> Floats:
        """D s: those that reach the sea."""
        return self.descent * self.species.fry_to_smolt


def homing(stock: Stock, routes: Passage) -> Equilibrium:
    """The equilibrium of each place behind its own U, D and N. All arrays broadcast.

    With R = F p0 p1 f D U Zg, fry = K max(0, 1 - 1/R). Hatchery smolts count as H h / s more
    fry on the way to the sea (section 2.1.4). Residents take from K the fry that they have at a
    survival of 1/R (section 2.2.2), so fry still never fall as R rises.
    """
    species, rates = stock.species, Rates.along(stock, routes)
    ascending = rates.returning * rates.ascent
    reproduction = species.fecundity * species.egg_survival * ascending * rates.weighted_runs
    survival = 1 / np.maximum(reproduction, 1)
    rivalry = stock.residents.against(species) if stock.residents else None
    fry = stock.capacity * (np.maximum(rivalry.room(survival), 0) if rivalry else 1 - survival)
    leaving = fry
    if stock.stocked.any():
        extra = stock.stocked * species.hatchery_survival / species.fry_to_smolt
        if rivalry:
            fry = _stocked_among_residents(fry, stock.capacity, reproduction, extra, rivalry)
        else:
            fry = np.where(extra > 0, _stocked_fry(stock.capacity, reproduction, extra), fry)
        leaving = fry + extra
    females = ascending * rates.runs * leaving
    return Equilibrium(fry, females, rates.smolts_per_fry * fry, reproduction)


def _stocked_fry(capacity: Floats, reproduction: Floats, extra: Floats) -> Floats:
    """The positive root of fry = R x / (1 + R x / K) with x = fry + extra."""
    linear = capacity * (1 - reproduction) + reproduction * extra
    constant = reproduction * extra * capacity
    root = np.sqrt(linear**2 + 4 * reproduction * constant)
    with np.errstate(divide="ignore", invalid="ignore"):
        fry = np.where(
            linear > 0, 2 * constant / (linear + root), (root - linear) / (2 * reproduction)
        )
    return np.where(constant > 0, fry, 0.0)


def _stocked_among_residents(
    wild: Floats, capacity: Floats, reproduction: Floats, extra: Floats, rivalry: Rivalry
) -> Floats:
    """`wild`, but in stocked places the fry that give themselves back, found by bisection."""
    fry = np.array(np.broadcast_to(wild, np.broadcast(wild, extra).shape))
    stocked = np.broadcast_to((extra > 0) & (capacity > 0), fry.shape)

    def there(values: Values) -> Floats:
        return np.broadcast_to(values, fry.shape)[stocked]

    local = Rivalry(**{name: there(value) for name, value in vars(rivalry).items()})
    growth, added = there(reproduction), there(extra) / there(capacity)
    low, high = np.zeros_like(added), np.ones_like(added)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rising = growth * (middle + added) * local.survival(migrant_fry=middle) > middle
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    fry[stocked] = low * there(capacity)
    return fry


def after_crowding(stock: Stock, hatched: Floats) -> Floats:
    """The migrants' fry out of p0 x eggs in each place, once any residents have settled."""
    with np.errstate(divide="ignore", invalid="ignore"):
        load = np.where(stock.capacity > 0, hatched / stock.capacity, 0.0)
    if stock.residents is None:
        return stock.capacity * load / (1 + load)
    rivalry = stock.residents.against(stock.species)
    return stock.capacity * load * rivalry.survival(migrants_hatched=load)


def resident_numbers(stock: Stock, migrant_fry: Values) -> tuple[Floats, Floats]:
    """The resident fry and adults (both sexes) of each place, beside the migrants' fry."""
    if stock.residents is None:
        return np.zeros_like(stock.capacity), np.zeros_like(stock.capacity)
    rivalry = stock.residents.against(stock.species)
    with np.errstate(divide="ignore", invalid="ignore"):
        taken = np.where(stock.capacity > 0, migrant_fry / stock.capacity, 0.0)
    fry, adults = rivalry.beside(np.minimum(taken, 1))
    return stock.capacity * fry, stock.capacity * adults
