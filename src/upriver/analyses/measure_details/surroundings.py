"""One measure's barrier before and after, the water above it and the barriers below it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from upriver.analyses.measure_details.access import Access, Ways, access_change, stacked
from upriver.common.arrays import Floats, Ints
from upriver.common.tree import END
from upriver.network import NO_BARRIER, Routes
from upriver.planning import section_above


@dataclass(frozen=True)
class WaterAbove:
    length_km: float
    habitat_m2: float
    next_barriers_km: float
    """The part of the length that has no further barrier in its way."""
    reachable_km: tuple[float, float]
    """Before and after: each km times the chance of reaching it."""


@dataclass(frozen=True)
class Surroundings:
    """Passabilities are by stock, by way (up, smolt, kelt) and, for those below, by barrier."""

    before: Floats | None
    """None for a restored reach, as is `after`."""
    after: Floats | None
    water: WaterAbove | None
    """None where no route from the sea leads over the barrier."""
    below: Ints
    """The barriers between it and the sea once the measures are carried out, nearest first."""
    below_before: Floats
    below_after: Floats
    access: NDArray[np.int8]
    """Each section's `Access`, with changes only above this measure."""


@dataclass(frozen=True)
class Change:
    """A river before and after some measures."""

    before: Ways
    after: Ways

    @cached_property
    def access(self) -> NDArray[np.int8]:
        return access_change(self.before, self.after)

    @cached_property
    def _passabilities(self) -> list[Floats]:
        pair = (self.before.state, self.after.state)
        return [np.array([stacked(own) for own in state.passages]) for state in pair]

    @cached_property
    def _amounts(self) -> list[Floats]:
        """Each section's kilometres and habitat."""
        state = self.after.state
        river = state.river
        amounts = (river.length_m / 1000, np.nan_to_num(state.habitat_m2))
        return [river.sum_by_section(amount * ~river.closed) for amount in amounts]

    @cached_property
    def _crossings(self) -> list[tuple[Routes, Ints]]:
        count = len(self.after.state.barriers)
        return [(routes, section_above(routes, count)) for routes in self.after.routes]

    def around(self, barrier: int, reach: int) -> Surroundings:
        """`reach` is the one above the barrier, or the restored one if there is NO_BARRIER."""
        routes, start = self.after.routes[0], self.after.state.river.section[reach]
        access = (self.after.up > 0).astype(np.int8) * np.int8(Access.UNCHANGED)
        water = None
        for own, above in self._crossings if barrier != NO_BARRIER else ():
            if above[barrier] >= 0:
                routes, start = own, above[barrier]
                sections = routes.tree.above(start)
                access[sections], water = self.access[sections], self._water(routes, sections)
                break
        below = _met_below(routes, int(start), barrier)
        before, after = self._passabilities
        at = [None if barrier == NO_BARRIER else values[..., barrier] for values in (before, after)]
        return Surroundings(
            at[0], at[1], water, below, before[..., below], after[..., below], access
        )

    def _water(self, routes: Routes, sections: Ints) -> WaterAbove:
        length_km, habitat_m2 = (amount[sections] for amount in self._amounts)
        barriers_below = routes.tree.sum_below(routes.barrier != NO_BARRIER)[sections]
        before, after = (float(length_km @ ways.up[sections]) for ways in (self.before, self.after))
        return WaterAbove(
            float(length_km.sum()),
            float(habitat_m2.sum()),
            float(length_km[barriers_below == barriers_below[0]].sum()),
            (before, after),
        )


def _met_below(routes: Routes, section: int, own: int) -> Ints:
    met = []
    while section != END:
        met.append(routes.barrier[section])
        section = routes.tree.downstream[section]
    return np.array([one for one in met if one not in (NO_BARRIER, own)], dtype=np.int64)
