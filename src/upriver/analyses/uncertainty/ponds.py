"""How far each estimated pond may reach. What it takes from today's river, a removal gives back."""

from dataclasses import dataclass

import numpy as np

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.inputs import Register
from upriver.common.arrays import Floats, Ints
from upriver.common.ranges import Z_95
from upriver.planning import SIZE_ERROR, Ponds


@dataclass(frozen=True)
class UncertainPonds:
    best: Ponds
    numbers: Ints
    """Of each pond's input."""

    @classmethod
    def of(cls, register: Register, modelled: ModelledRiver) -> "UncertainPonds | None":
        ponds = modelled.ponds
        if ponds is None:
            return None
        ids = modelled.catchment.barriers["id"].to_numpy()[ponds.barrier]
        names = [
            f"pond of barrier {name}" if estimated else None
            for name, estimated in zip(ids, ponds.estimated, strict=True)
        ]
        return cls(ponds, register.add(names, general=False))

    def factor(self, scores: Floats, place: Ints, places: int) -> Floats:
        """Each place's drawn rearing area over its best estimate. `place` is that of each reach."""
        factor, ponds = np.ones((*scores.shape[:-1], places)), self.best
        factor[..., place[ponds.drowned_reaches]] = ponds.kept(self._sizes(scores)) / ponds.kept()
        return factor

    def given_back(self, scores: Floats) -> Floats:
        """Each pond's drawn area over its best estimate."""
        return self.best.given_back_m2(self._sizes(scores)) / self.best.given_back_m2()

    def _sizes(self, scores: Floats) -> Floats:
        return SIZE_ERROR ** (np.nan_to_num(scores[..., self.numbers]) / Z_95)
