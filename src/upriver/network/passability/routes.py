"""Survival past a plant by its three routes: the spillway, the bypass and the turbines.

The formula is Upriver's own, and takes fish to follow the water.

Of the flow Q, the bypass takes B and the turbines T = min(capacity, Q - min_flow - B). The share
I = (T + B) / Q of the fish come to the intake, and G = max(guidance, B / (T + B)) of those take the
bypass. Survival is (1 - I) spill + I (G bypass + (1 - G) turbine). On a drawn diversion I is 1, and
a dam in its old channel is only a spillway.
"""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats, Values


@dataclass(frozen=True)
class Split:
    """How the water divides at each plant.

    >>> split = Split.of(80.0, capacity_m3s=50.0, minimum_m3s=3.0, bypass_m3s=2.0)
    >>> round(float(split.survival(spill=0.97, bypass=0.99, turbine=0.6759, guidance=0.85)), 4)
    0.9524
    """

    intake: Floats
    """The share of the river that goes to the turbines or the bypass."""
    bypassed: Floats
    """The share of that which takes the bypass."""

    @classmethod
    def of(
        cls, flow_m3s: Values, *, capacity_m3s: Values, minimum_m3s: Values, bypass_m3s: Values
    ) -> "Split":
        """Any may be NaN. With no flow known nothing is spilled, and with no capacity known the
        turbines take all that they may."""
        minimum, bypass = np.nan_to_num(minimum_m3s), np.nan_to_num(bypass_m3s)
        turbine = np.fmin(capacity_m3s, np.maximum(flow_m3s - minimum - bypass, 0.0))
        taken = turbine + bypass
        with np.errstate(divide="ignore", invalid="ignore"):
            intake = np.where(taken == 0, 0.0, np.fmin(taken / flow_m3s, 1.0))
            return cls(intake, np.nan_to_num(bypass / taken))

    def survival(
        self, *, spill: Values, bypass: Values, turbine: Values, guidance: Values
    ) -> Floats:
        """The first three are the routes' survivals. A screen leads `guidance` to the bypass."""
        guided = np.maximum(guidance, self.bypassed)
        past_intake = guided * bypass + (1 - guided) * turbine
        return np.asarray((1 - self.intake) * spill + self.intake * past_intake)
