"""The likelihood that the chains follow, and how its work is divided among workers."""

import timeit
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from upriver.common.arrays import Floats
from upriver.common.parallel import Team

Target = Callable[[Floats], tuple[Floats, Floats]]
"""From rows of scores to their log-likelihoods, and to predictions in units of their error."""
Answer = TypeVar("Answer")

_TIMED_ROWS = 50
_WORTH_SENDING_S = 0.01


@dataclass(frozen=True)
class SharedTarget:
    """A call costs `call_s`, and `row_s` a row, so chains are quickest in few, large groups."""

    team: Team[Any]
    """Its shared value is the `Target`."""
    call_s: float
    row_s: float

    @classmethod
    def timed(cls, team: Team[Any], inputs: int) -> "SharedTarget":
        def seconds(rows: int) -> float:
            scores = np.zeros((rows, inputs))
            return min(timeit.repeat(lambda: team.shared(scores), number=1, repeat=3))

        call_s = seconds(1)
        return cls(team, call_s, (seconds(1 + _TIMED_ROWS) - call_s) / _TIMED_ROWS)

    def each(self, jobs: Iterable[Callable[[Target], Answer]]) -> list[Answer]:
        return list(self.team.map(_run, jobs))

    def in_groups(
        self, job_for: Callable[[slice], Callable[[Target], Answer]], rows: int, calls: int
    ) -> list[Answer]:
        """The answers of a job for each group of rows, with as many groups as gain time."""
        if (useful := self._useful_groups(rows, calls)) < 2:
            return [job_for(slice(0, rows))(self.team.shared)]
        groups = min(useful, self.team.size)
        edges = [rows * number // groups for number in range(groups + 1)]
        return self.each(job_for(slice(*ends)) for ends in pairwise(edges))

    def _useful_groups(self, rows: int, calls: int) -> int:
        least_s = max(calls * self.call_s / 2, _WORTH_SENDING_S)
        return min(int(calls * rows * self.row_s / least_s), rows)


def _run(target: Target, job: Callable[[Target], Answer]) -> Answer:
    return job(target)
