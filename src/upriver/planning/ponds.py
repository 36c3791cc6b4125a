"""The river that each dam's pond drowns: it rears no fry today, and a removal gives it back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.population import Stock

SIZE_ERROR = 2.0
"""An assumption: 95 % of estimated ponds are within this factor of their real length."""
LARGEST_SIZE = SIZE_ERROR**2
_AREAS = "^(habitat|unclassified)_m2"
_TRACE = 1e-9  # A drowned reach keeps this share, which goes on showing its fry density.


@dataclass(frozen=True)
class Ponds:
    """Ponds, and the stretches of river that they may cover.

    A pond's size is 1 at the best estimate. Sizes have one value a pond, or a row of them a draw.
    """

    barrier: Ints
    reach: Ints
    """Just above each pond's dam. It gains what the removal gives back."""
    estimated: Bools
    pond: Ints
    """Of each stretch, as are the arrays below."""
    source: Ints
    """The reach whose fry density it would have."""
    foot: Floats
    top: Floats
    """The sizes at which the pond reaches its two ends."""
    area_m2: Floats
    """The rearing area that it has as a river, and does not have as a pond."""
    counted: Bools
    """Whether it is the reach `source` itself, which the river layer shows as ordinary river."""
    eel: tuple[str, ...] = ()
    """The names of the species that live in ponds as well as in the river."""

    def given_back_m2(self, sizes: Floats | float = 1.0) -> Floats:
        """The rearing area that each pond drowns."""
        return self._by_pond(self._flooded(sizes) * self.area_m2)

    def capacity(self, stock: Stock, habitat_m2: Floats, own_capacity: Bools) -> Floats:
        """The fry that each removal makes room for. Eel live in the pond already.

        The river's own density holds, and so a species' limits, a survey and a fit. Where a
        reach has no area or its `own_capacity`, the species' holds.
        """
        if stock.species.name in self.eel:
            return np.zeros(len(self.barrier))
        area_m2, usual = habitat_m2[self.source], float(stock.species.fry_per_100m2) / 100
        tells = (area_m2 > 0) & ~own_capacity[self.source]
        density = np.where(tells, stock.capacity[self.source] / np.where(tells, area_m2, 1), usual)
        return self._by_pond(self._flooded(1.0) * self.area_m2 * density)

    @property
    def drowned_reaches(self) -> Ints:
        """Those that lose habitat to a pond of some size."""
        return self.source[self.counted]

    @property
    def first_source(self) -> Ints:
        """The reach that stands for each pond's river."""
        return self.source[np.searchsorted(self.pond, np.arange(len(self.barrier)))]

    def kept(self, sizes: Floats | float = 1.0) -> Floats:
        """The share of each of the `drowned_reaches` that still runs free."""
        return np.maximum(1 - self._flooded(sizes)[..., self.counted], _TRACE)

    def kept_by_reach(self, reaches: int) -> Floats:
        kept = np.ones(reaches)
        kept[self.drowned_reaches] = self.kept()
        return kept

    def drown(self, habitat: pd.DataFrame) -> pd.DataFrame:
        """The habitat table without the ponds, so that no water counts both now and later."""
        kept = self.kept_by_reach(len(habitat))
        areas = {name: habitat[name] * kept for name in habitat.filter(regex=_AREAS)}
        for name in (f"habitat_m2_{species}" for species in self.eel):
            areas[name] = habitat.get(name, habitat["habitat_m2"])
        return habitat.assign(**areas)

    def columns(self, barriers: int) -> pd.DataFrame:
        """One row for each of the river's barriers."""
        sizes = {"drowned_m2": 1.0, "drowned_m2_min": 1 / SIZE_ERROR, "drowned_m2_max": SIZE_ERROR}
        areas = {
            name: self.given_back_m2(np.where(self.estimated, size, 1.0))
            for name, size in sizes.items()
        }
        table = pd.DataFrame(areas, self.barrier).reindex(range(barriers))
        return table.assign(drowned_estimated=table.index.isin(self.barrier[self.estimated]))

    def _flooded(self, sizes: Floats | float) -> Floats:
        size = sizes[..., self.pond] if isinstance(sizes, np.ndarray) else sizes
        return np.clip((size - self.foot) / (self.top - self.foot), 0, 1)

    def _by_pond(self, values: Floats) -> Floats:
        return np.bincount(self.pond, values, len(self.barrier)).astype(np.float64)
