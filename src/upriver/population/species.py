"""A species' rates. Symbols are those of Leonardsson & Nilsson (2021)."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from upriver.common.arrays import Floats, Values
from upriver.population.vocabulary import Words


@dataclass(frozen=True)
class Species:
    """Any of the rates may be an array that broadcasts, such as one value a draw."""

    name: str
    fecundity: Values
    """F: eggs of a first-time female."""
    egg_survival: Values
    """p0: egg to fry, where there is no crowding."""
    fry_to_adult: Values
    """p1: fry to first return, without barriers."""
    repeat_survival: Values
    """pa: from one spawning to the next, without barriers."""
    fecundity_growth: Values
    """g: the factor by which fecundity grows from one spawning to the next."""
    max_spawnings: int
    fry_per_100m2: Values
    fry_to_smolt: Values
    """s: smolts that leave a reach for each fry."""
    female_share: Values = 0.5
    failed_ascent: Literal["lost", "retry"] = "lost"
    straying: Values = 0.0
    straying_km: Values | None = None
    smolt_survival_per_km: Values = 1.0
    lake_smolt_survival_per_km: Values | None = None
    """In place of `smolt_survival_per_km` in lakes."""
    hatchery_survival: Values = 1.0
    """h: a hatchery smolt's survival relative to a wild one's."""
    smolt_ages: tuple[float, ...] = (0.0, 1.0)
    """The shares of smolts that leave at ages 1, 2, ..."""
    sea_winters: tuple[float, ...] = (0.0, 1.0)
    """The shares of first-time spawners that spent 1, 2, ... winters at sea."""
    life_history: str = "salmonid"
    """The key, in LIFE_HISTORIES, of the model that turns these rates into fish."""
    smolt_to_adult: Values | None = None
    """If given, `fry_to_adult` is this times `fry_to_smolt`, and follows a `replace` of either.
    A `replace` of `fry_to_adult` itself holds, and sets this to None."""
    competitive_strength: Values | None = None
    fry_overlap: Values | None = None
    """With either of these two, the fry of a study's species share the room. Both default to 1."""
    max_slope: float | None = None
    min_width_m: float | None = None
    silver_kg_per_ha: Values | None = None
    """Of eel alone, like the next two. Their `fry_per_100m2` follows, in silver eel a year."""
    silver_weight_kg: float = 1.0
    decay_km: Values | None = None
    exact_straying: bool = False
    _product: Values | None = field(default=None, repr=False, compare=False)
    """The `fry_to_adult` that was last derived, by which a replaced one is known."""

    def __post_init__(self) -> None:
        product = None
        if self._product is not None and not np.array_equal(self.fry_to_adult, self._product):
            object.__setattr__(self, "smolt_to_adult", None)
        elif self.smolt_to_adult is not None:
            product = self.fry_to_smolt * self.smolt_to_adult
            object.__setattr__(self, "fry_to_adult", product)
        object.__setattr__(self, "_product", product)
        if self.silver_kg_per_ha is not None:
            density = self.silver_kg_per_ha / self.silver_weight_kg / 100
            object.__setattr__(self, "fry_per_100m2", density)

    @classmethod
    def of(cls, name: str, values: dict[str, Any]) -> "Species":
        """From settings by their names. An eel's are only its own: it lays no eggs in a river."""
        if "decay_km" not in values:
            return cls(name=name, **values)
        return cls(name, 0.0, 0.0, 0.0, 0.0, 1.0, 1, 0.0, 1.0, life_history="eel", **values)

    @property
    def is_eel(self) -> bool:
        return self.life_history == "eel"

    @property
    def asks_to_share(self) -> bool:
        return self.competitive_strength is not None or self.fry_overlap is not None

    @property
    def words(self) -> Words:
        return Words.of([self.is_eel])

    @property
    def density_rate(self) -> str:
        """The setting to which the capacity of an area is in proportion."""
        return "silver_kg_per_ha" if self.is_eel else "fry_per_100m2"

    @property
    def return_ages(self) -> Floats:
        """The share of a brood's survivors that first spawns 0, 1, 2, ... years after its parents.

        Eggs hatch in the year after spawning, so a fish that leaves at age 2 and spends two
        winters at sea spawns five years after its parents.
        """
        return np.append(np.zeros(3), np.convolve(self.smolt_ages, self.sea_winters))

    @property
    def generation_years(self) -> float:
        """The mean time from a spawning to the offspring's first."""
        return float(self.return_ages @ np.arange(len(self.return_ages)))
