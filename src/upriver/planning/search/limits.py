"""When a search ends."""

from dataclasses import dataclass

import numpy as np

from upriver.common.clock import clock


@dataclass(frozen=True)
class Limits:
    """A search ends with a gap of 0, or of at most `gap` once it has done `least_work`. Failing
    that, it ends after `most_work`, or when the `clock` passes the `deadline`."""

    gap: float = 0.0
    """As a share of the upper bound on the gain."""
    least_work: float = 0.0
    """In the units that `relaxation` counts, which are the same on every machine."""
    most_work: float = np.inf
    deadline: float = np.inf

    def expired(self) -> bool:
        return clock() > self.deadline
