"""How far each reach's rearing area may be out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.inputs import Errors, Rate, Register
from upriver.common.arrays import Floats, Ints
from upriver.habitat import numbers


@dataclass(frozen=True)
class UncertainAreas:
    """One value a reach in each array."""

    width_errors: Errors
    """One for each stretch with an estimated width, and `width_patch` says whose."""
    width_patch: Ints
    width_spread: Floats
    """The standard deviation of the logarithm of the width."""
    unclassified: Floats
    """The share of the rearing area that has no class."""
    unclassified_share: Rate | None

    @classmethod
    def of(
        cls, register: Register, modelled: ModelledRiver, patch: pd.Series, shared_error: float
    ) -> "UncertainAreas":
        spread, unclassified = area_errors(modelled)
        width_patch, names = pd.factorize(patch.where(spread > 0))
        own = [f"width around reach {name}" for name in names]
        common = ["estimated widths, all together"] * len(own)
        widths = Errors.of(register, own, common, shared_error)
        share = None
        if unclassified.any():
            share = Rate.of(register, "habitat: unclassified_share", modelled.unclassified_share)
        return cls(widths, width_patch, spread, unclassified, share)

    def factor(self, scores: Floats, reaches: Ints | slice, *, wetted: bool = False) -> Floats:
        """The drawn rearing or `wetted` area of each of `reaches` over its best estimate."""
        drawn, exact = self.width_errors.draw(scores), np.zeros((*scores.shape[:-1], 1))
        errors = np.concatenate([np.where(np.isnan(drawn), 0.0, drawn), exact], axis=-1)
        by_width = np.exp(self.width_spread[reaches] * errors[..., self.width_patch[reaches]])
        share = None if wetted else self.unclassified_share
        by_class = share.factor(scores) if share else 1.0
        return by_width * (1 + self.unclassified[reaches] * (by_class - 1))


def area_errors(modelled: ModelledRiver) -> tuple[Floats, Floats]:
    """Each reach's `width_spread` and `unclassified`."""
    spread = np.log(np.nan_to_num(numbers(modelled.habitat, "width_error"), nan=1.0))
    area_m2 = numbers(modelled.habitat, "habitat_m2")
    unclassified_m2 = np.nan_to_num(numbers(modelled.habitat, "unclassified_m2"))
    return spread, unclassified_m2 / np.where(area_m2 > 0, area_m2, np.inf)
