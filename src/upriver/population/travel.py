"""Smolt loss over the distance to the sea, and the thinning of eel with that distance."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints, Values
from upriver.network import River
from upriver.population.species import Species

_LEAST = 1e-300  # keeps the logarithm of a survival of zero finite
_LEAST_KM = 1e-9


@dataclass(frozen=True)
class Journey:
    """Each reach's length, and the km of stream and lake below it along the main channels."""

    own_km: Floats
    lake: Bools
    stream_km: Floats
    lake_km: Floats

    @classmethod
    def along(cls, river: River) -> "Journey":
        own_km = river.length_m / 1000
        own = np.column_stack([own_km * ~river.lake, own_km * river.lake])
        below = np.maximum(river.tree.sum_below(own) - own, 0.0)
        return cls(own_km, river.lake, below[:, 0], below[:, 1])

    def take(self, index: Ints) -> "Journey":
        return Journey(*(values[index] for values in vars(self).values()))

    def survival(self, species: Species) -> Floats:
        """The share of each reach's smolts that survive the way, barriers aside.

        Smolts start evenly along their reach, so cutting a reach in two changes no mean. For eel
        it is their density, as a share of that at the sea.
        """
        in_lakes = species.lake_smolt_survival_per_km
        stream = _loss(species.smolt_survival_per_km)
        lake = stream if in_lakes is None else _loss(in_lakes)
        if species.decay_km is not None:
            stream = lake = 1 / np.maximum(np.asarray(species.decay_km), _LEAST_KM)
        own = np.maximum(self.own_km * np.where(self.lake, lake, stream), _LEAST)
        return np.exp(-stream * self.stream_km - lake * self.lake_km) * -np.expm1(-own) / own


def loses_smolts(species: Species) -> bool:
    """Whether distance costs any smolts, or thins out eel."""
    rates = (species.smolt_survival_per_km, species.lake_smolt_survival_per_km)
    return species.is_eel or any(rate is not None and np.any(rate != 1) for rate in rates)


def travel_survival(species: Species, river: River) -> Floats:
    """The share of each reach's smolts that survive the distance to the sea."""
    return Journey.along(river).survival(species) if loses_smolts(species) else np.ones(len(river))


def _loss(survival_per_km: Values) -> Floats:
    return -np.log(np.maximum(survival_per_km, _LEAST))
