"""Which of a plan's measures lie below which, on the routes that fish take once it is done."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints, lookup
from upriver.planning import section_above
from upriver.population import RiverState


@dataclass(frozen=True)
class Series:
    """Measures are known by their position in the plan, and -1 is none."""

    nearest: Ints
    """For each section, the first measure at a barrier on its way to the sea."""
    below: Ints
    """The same for each measure."""
    depth: Ints
    """The number of measures below each. Work on the reaches of a section counts as a row."""
    restores: Ints
    """The section of each measure on a reach."""
    on_a_route: Bools
    is_tree: bool
    """Whether the water's value depends on no measure but those on its route."""

    @classmethod
    def of(cls, today: RiverState, measures: pd.DataFrame) -> "Series":
        river, barrier = today.river, measures["barrier"].to_numpy()
        routes = river.sections.routes(today.after(measures).barriers)
        tree, works = routes.tree, np.flatnonzero(barrier >= 0)
        top = lookup(section_above(routes, len(today.barriers)), barrier, -1)
        at_barrier = np.full(len(today.barriers), -1)
        at_barrier[barrier[works]] = works
        at_foot = lookup(at_barrier, routes.barrier, -1)
        nearest = tree.sum_below(at_foot + 1, at_foot < 0).astype(np.int64) - 1
        passed = tree.sum_below(at_foot >= 0).astype(np.int64)
        restores = lookup(river.section, measures["reach"].to_numpy(), -1)
        start = np.where(barrier >= 0, lookup(tree.downstream, top, -1), restores)
        in_row = pd.Series(restores).groupby(restores).cumcount().to_numpy() * (restores >= 0)
        once_each = (np.bincount(at_foot[at_foot >= 0], minlength=len(barrier))[works] == 1).all()
        fixed = river.sections.fixed_routes is not None and not len(routes.intakes)
        return cls(
            nearest,
            lookup(nearest, start, -1),
            lookup(passed, start, 0) + in_row,
            restores,
            (top >= 0) | (restores >= 0),
            bool(today.is_additive and fixed and once_each),
        )

    def with_those_below(self, measure: int, done: Bools) -> list[int]:
        """It, after the measures between it and the sea that are not `done`."""
        chain: list[int] = []
        while measure >= 0 and len(chain) < len(done):
            chain.append(measure)
            measure = int(self.below[measure])
        return [one for one in reversed(chain) if not done[one]]
