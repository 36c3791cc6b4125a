"""How the passabilities that a list leaves out are estimated."""

from itertools import pairwise
from typing import Self

from pydantic import Field, NonNegativeFloat, model_validator

from upriver.common.options import Options
from upriver.common.ranges import Probability, Range
from upriver.layers import PassabilitySettings


def between(low: float, best: float, high: float) -> Range:
    return Range(low, best, high, probability=True)


class Curve(Options):
    drop_m: list[NonNegativeFloat] = Field(min_length=2)
    """Drops between water levels, rising. Straight lines join them, and the ends hold beyond."""
    pass_up: list[Probability]
    """The share that gets up each of those drops."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.drop_m) != len(self.pass_up):
            raise ValueError("give one pass_up for each drop_m")
        if any(lower >= higher for lower, higher in pairwise(self.drop_m)):
            raise ValueError("give drop_m in rising order, and each drop once")
        return self

    def __str__(self) -> str:
        points = zip(self.drop_m, self.pass_up, strict=True)
        return "; ".join(f"{drop:g} m: {share}" for drop, share in points)


class TurbineSurvival(Options):
    smolt: Probability | None = None
    """The share of the smolts in the turbine that survive it."""
    kelt: Probability | None = None
    """The same for kelts."""
    eel: Probability | None = None
    """The same for silver eel."""


class PassageSettings(Options):
    estimate: bool = True
    """Estimate missing passabilities from drop, turbines and flows, and not the type alone."""
    curves: dict[str, Curve] = {}
    """By a species' name or preset, in place of Upriver's curve of pass_up by drop."""
    drop_per_height: Probability = between(0.6, 1.0, 1.0)
    """The drop as a share of a structure's height, where only that is known. An assumption."""
    eel_pass: Probability = between(0.2, 0.6, 0.9)
    """The share of elvers that get up an eel pass. An assumption."""
    turbines: dict[str, TurbineSurvival] = {}
    """By a word under `turbine`, in place of Upriver's survivals for it."""
    spill_survival: Probability = between(0.9, 0.97, 1.0)
    """Of the fish that go over a plant's spillway. An assumption."""
    bypass_survival: Probability = between(0.95, 0.99, 1.0)
    """Of the fish that take a plant's bypass. An assumption."""
    screen_guidance: Probability = between(0.4, 0.84, 0.95)
    """The share that a screen leads to the bypass, where a plant has no `guidance`."""
    barriers: dict[str, PassabilitySettings] = {}
    """By a barrier's id. These overrule its layer, and a shared one holds for every species."""
