"""From rearing area to the most fry that a reach can hold."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Values
from upriver.habitat.columns import numbers
from upriver.habitat.needs import species_area_m2


def reach_capacity(
    reaches: pd.DataFrame,
    habitat: pd.DataFrame,
    fry_per_100m2: Values,
    *,
    species: str = "",
    scale_given: float = 1.0,
) -> Floats:
    """The most fry that each reach can hold (K in the model).

    That is its own `capacity` times `scale_given`, or else its rearing area times the density.
    """
    given = numbers(reaches, "capacity")
    from_area = species_area_m2(habitat, species) * fry_per_100m2 / 100
    return np.where(np.isnan(given), from_area, given * scale_given)
