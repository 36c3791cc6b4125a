"""The chances that spawners, smolts and kelts get through."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from upriver.common.arrays import Floats

PASS_COLUMNS = ("pass_up", "pass_smolt", "pass_kelt")


@dataclass(frozen=True)
class Passage:
    """The passabilities of each barrier, or their products along each route to the sea.

    `up` is for spawners, and `smolt` and `kelt` are for the way down. The population model calls
    the products U, D and N.
    """

    up: Floats
    smolt: Floats
    kelt: Floats

    @classmethod
    def of(cls, up: ArrayLike, smolt: ArrayLike = 1.0, kelt: ArrayLike = 1.0) -> "Passage":
        chances = np.broadcast_arrays(np.atleast_1d(up), smolt, kelt)
        return cls(*(np.array(chance, dtype=np.float64) for chance in chances))

    @classmethod
    def from_table(cls, barriers: Any) -> "Passage":
        return cls.of(*(barriers[column].to_numpy(dtype=float) for column in PASS_COLUMNS))

    def __len__(self) -> int:
        return len(self.up)

    def equals(self, other: "Passage") -> bool:
        pairs = ((self.up, other.up), (self.smolt, other.smolt), (self.kelt, other.kelt))
        return self is other or all(np.array_equal(*pair, equal_nan=True) for pair in pairs)

    def take(self, index: Any) -> "Passage":
        return Passage(self.up[index], self.smolt[index], self.kelt[index])

    def changed(
        self, index: Any, up: ArrayLike = 1.0, smolt: ArrayLike = 1.0, kelt: ArrayLike = 1.0
    ) -> "Passage":
        """A copy with new chances at `index`; by default those barriers are removed."""
        copy = Passage(self.up.copy(), self.smolt.copy(), self.kelt.copy())
        copy.up[index], copy.smolt[index], copy.kelt[index] = up, smolt, kelt
        return copy
