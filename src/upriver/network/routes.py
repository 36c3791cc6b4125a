"""Each section's way to the sea, and the intakes at which fish on their way down divide."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.tree import END, Tree
from upriver.network.passage import Passage

NO_BARRIER = -1
_NEXT_TO_NONE = 1e-12


@dataclass(frozen=True)
class Intakes:
    """Links that take `share` of the smolts and kelts off the route of the section `upper`.

    They are sorted by `upper`, and lead over `barrier` into the section `lower`.
    """

    upper: Ints
    lower: Ints
    barrier: Ints
    share: Floats

    def __len__(self) -> int:
        return len(self.upper)


@dataclass(frozen=True)
class Arms:
    """The two ways down from an intake, as far as they are apart."""

    share: float
    old_channel: list[int]
    """Its sections, from the one at the fork. Each stands for the link at its foot."""
    diverted: list[int]
    """The sections below the intake."""
    at_intake: int
    """The barrier on the intake itself, or NO_BARRIER."""


@dataclass(frozen=True)
class Routes:
    """Spawners keep to `tree`. So do smolts and kelts, but for those that `intakes` take."""

    tree: Tree
    barrier: Ints
    """The barrier at each section's lower end, or NO_BARRIER."""
    connected: Bools
    """Whether spawners have a way from the sea, however passable it is."""
    drains: Bools
    """Whether the route ends in the sea, even if through a tunnel that no spawner swims up."""
    intakes: Intakes

    def passage(self, barriers: Passage) -> Passage:
        """The chances to pass all barriers between each section and the sea; 0 if it is cut off."""
        chances = (barriers.up, barriers.smolt, barriers.kelt)
        if len(self.intakes):
            return Passage(*np.moveaxis(self.product(np.stack(chances, axis=1)), 1, 0).copy())
        return Passage(*map(self.product, chances))

    def product(self, chances: Floats) -> Floats:
        """The product along each route of one value a barrier, or of a row of up, smolt, kelt.

        The last two are the mean over the ways down, by their shares.
        """
        with_open = np.concatenate([chances, np.ones((1, *chances.shape[1:]))])
        products = self.tree.product_below(with_open[self.barrier])
        if len(self.intakes) and chances.ndim > 1:
            down = with_open[:-1, 1:].reshape(len(chances), with_open[0, 1:].size)
            logs, zeros = self.descent(np.log(down + (down == 0)), (down == 0) * 1.0)
            arriving = np.exp(np.minimum(logs, 0)) * (zeros == 0)
            products[:, 1:] = arriving.reshape(products[:, 1:].shape)
        products[~self.connected] = 0.0
        return products

    def descent(self, logs: Floats, zeros: Floats) -> tuple[Floats, Floats]:
        """The chance to get down from each section, given a row of chances for each barrier.

        A chance is a logarithm and a count of the factors that are 0, so that a closed barrier
        below all of its ways can be taken out again.
        """
        intakes, none = self.intakes, np.zeros((1, logs.shape[1]))
        return _descend(
            self._order,
            self.tree.downstream,
            self.barrier,
            self._first_intake,
            intakes.lower,
            intakes.barrier,
            intakes.share,
            np.ascontiguousarray(np.vstack([logs, none])),
            np.ascontiguousarray(np.vstack([zeros, none])),
        )

    def steps(self, chances: Floats) -> Floats:
        """A row of up, smolt and kelt for each section, whose products along `tree` are `product`.

        At a fork that is the ratio of all ways down to the old channel, and may pass 1.
        """
        if not len(self.intakes):
            return np.vstack([chances, np.ones(3)])[self.barrier]
        down = np.log(np.maximum(chances[:, 1:], _NEXT_TO_NONE))
        logs = np.vstack([self.descent(down, np.zeros_like(down))[0], np.zeros(2)])
        up = np.append(chances[:, 0], 1.0)[self.barrier]
        return np.column_stack([up, np.exp(logs[:-1] - logs[self.tree.downstream])])

    @cached_property
    def arms(self) -> list[Arms]:
        """One for each intake."""
        if not len(self.intakes):
            return []
        below, position = self.tree.downstream.tolist(), [*self.tree.position.tolist(), -1]
        found = []
        columns = (values.tolist() for values in vars(self.intakes).values())
        for old, new, barrier, share in zip(*columns, strict=True):
            arms = Arms(share, [], [], barrier)
            while old != new:
                if position[old] > position[new]:
                    arms.old_channel.append(old)
                    old = below[old]
                else:
                    arms.diverted.append(new)
                    new = below[new]
            found.append(arms)
        return found

    @cached_property
    def _first_intake(self) -> Ints:
        return np.searchsorted(self.intakes.upper, np.arange(len(self.tree) + 1))

    @cached_property
    def _order(self) -> Ints:
        return _lowest_first(self.tree.downstream, self._first_intake, self.intakes.lower)


@compiled()
def _lowest_first(downstream: Ints, first_intake: Ints, intake_lower: Ints) -> Ints:
    """The sections, each after all that it leads into, by a depth-first search.

    Args:
        downstream: The section below each on its route, or END.
        first_intake: Where the intakes of each section start in `intake_lower`.
        intake_lower: The section that each intake leads into.
    """
    order = np.empty(len(downstream), np.int64)
    visits = np.zeros(len(downstream), np.int64)
    done = 0
    for start in range(len(downstream)):
        stack = [start]
        while stack:
            section = stack[-1]
            visits[section] += 1
            if visits[section] == 1:
                for below in intake_lower[first_intake[section] : first_intake[section + 1]]:
                    if visits[below] == 0:
                        stack.append(below)
                if downstream[section] != END and visits[downstream[section]] == 0:
                    stack.append(downstream[section])
                continue
            stack.pop()
            if visits[section] == 2:
                order[done] = section
                done += 1
    return order


@compiled()
def _descend(
    order: Ints,
    downstream: Ints,
    barrier: Ints,
    first_intake: Ints,
    intake_lower: Ints,
    intake_barrier: Ints,
    intake_share: Floats,
    logs: Floats,
    zeros: Floats,
) -> tuple[Floats, Floats]:
    """`Routes.descent`. Of several ways down, only those with the fewest zeros count.

    Args:
        order: The sections, each after all that it leads into.
        downstream: The section below each on its route, or END.
        barrier: The barrier at the foot of each, or NO_BARRIER.
        first_intake: Where the intakes of each section start in the next three.
        intake_lower: The section that each intake leads into.
        intake_barrier: The barrier on each intake, or NO_BARRIER.
        intake_share: The share that takes each intake.
        logs: A row for each barrier, and a last one of 0 for NO_BARRIER.
        zeros: Likewise.
    """
    shape = (len(order) + 1, logs.shape[1])  # The last row is that of END.
    log_below, zeros_below = np.zeros(shape), np.zeros(shape)
    for section in order:
        first, stop = first_intake[section], first_intake[section + 1]
        diverted = 0.0
        for way in range(first, stop):
            diverted += intake_share[way]
        for k in range(shape[1]):
            total, fewest = -np.inf, np.inf
            for way in range(first - 1, stop):
                below, over, share = downstream[section], barrier[section], 1.0 - diverted
                if way >= first:
                    below, over, share = intake_lower[way], intake_barrier[way], intake_share[way]
                closed = zeros[over, k] + zeros_below[below, k]
                if share > _NEXT_TO_NONE and closed <= fewest:
                    chance = math.log(share) + logs[over, k] + log_below[below, k]
                    total = np.logaddexp(total, chance) if closed == fewest else chance
                    fewest = closed
            log_below[section, k], zeros_below[section, k] = total, fewest
    return log_below[:-1], zeros_below[:-1]
