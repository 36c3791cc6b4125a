"""What some measures change for fish on their way between each section and the sea."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from upriver.common.arrays import Floats
from upriver.network import Passage, Routes
from upriver.population import RiverState

_NOISE = 1e-9


class Access(IntEnum):
    OUT_OF_REACH = 0
    UNCHANGED = 1
    HARDER = 2
    EASIER = 3
    OPENED = 4


@dataclass(frozen=True)
class Ways:
    """Each stock's routes through a river, and its chances along them."""

    state: RiverState

    @cached_property
    def routes(self) -> list[Routes]:
        return [self.state.river.sections.routes(own) for own in self.state.passages]

    @cached_property
    def chances(self) -> Floats:
        """By stock, by way (up, smolt, kelt) and by section."""
        pairs = zip(self.routes, self.state.passages, strict=True)
        return np.array([stacked(routes.passage(own)) for routes, own in pairs])

    @cached_property
    def up(self) -> Floats:
        """The chance of reaching each section, as the mean over the stocks."""
        return self.chances[:, 0].mean(axis=0)


def stacked(passage: Passage) -> Floats:
    return np.stack([passage.up, passage.smolt, passage.kelt])


def access_change(before: Ways, after: Ways) -> NDArray[np.int8]:
    """Each section's `Access`. What one stock gains goes before what another loses."""
    was_in, is_in = before.chances[:, :1] > 0, after.chances[:, :1] > 0
    cases = {
        Access.OPENED: is_in & ~was_in,
        Access.EASIER: is_in & (after.chances > before.chances * (1 + _NOISE)),
        Access.HARDER: was_in & (after.chances < before.chances * (1 - _NOISE)),
        Access.UNCHANGED: is_in,
    }
    holds = [case.any(axis=(0, 1)) for case in cases.values()]
    return np.select(holds, list(cases), Access.OUT_OF_REACH).astype(np.int8)
