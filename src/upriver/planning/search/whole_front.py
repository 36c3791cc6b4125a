"""The best portfolio at every budget, where a problem is small enough to unfold whole."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.planning.search.diagram import unfold
from upriver.planning.search.fronts import Front, best_front
from upriver.planning.search.pricing import Lagrangian
from upriver.planning.search.problem import Problem
from upriver.planning.search.terms import Terms

_MOST_NODES = 100_000
_MOST_WORK = 100_000_000


@dataclass(frozen=True)
class WholeFront:
    problem: Problem
    front: Front

    @classmethod
    def of(cls, problem: Problem, energy: float = np.inf) -> "WholeFront | None":
        """None if that is too much work. Only measures that alone pass `energy` are left out."""
        terms = Terms.of(problem, 2 * problem.measure_cost.sum(), energy)
        diagram = unfold(terms, most_nodes=_MOST_NODES)
        if diagram is None:
            return None
        lagrangian = Lagrangian(terms, diagram)
        front = best_front(
            lagrangian, lagrangian.guide(0.0), most_slack=np.inf, most_work=_MOST_WORK
        )
        return cls(problem, front) if front else None

    def __len__(self) -> int:
        return len(self.front.rows)

    @property
    def cost(self) -> Floats:
        return self.front.cost

    @property
    def total(self) -> Floats:
        return self.front.value

    def measures(self, step: int) -> Ints:
        return self.problem.measures_of(self.front.options(step))
