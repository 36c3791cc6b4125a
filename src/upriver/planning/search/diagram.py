"""The decision diagram: the states that each place can be in, and the options between them.

A node is a place in one state, and an arc an option of a link just above it. There are
far too many nodes to list, so only the promising arcs are unfolded into further nodes. Any other
ends in a stub. If the upper bounds answer for the stubs, the diagram is a relaxed one, and bounds
every portfolio. If stubs count as nothing it is a restricted one: it values no portfolio too
highly, and is exact for those that meet no stub.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import ranges
from upriver.planning.search.problem import SEA_PLACE
from upriver.planning.search.terms import Terms

DEAD = -1
"""The target of an arc above which nothing has any value."""
CUT = -2
"""The target of an arc that cannot be paid for."""

_NEW_STUB = -3  # until the stubs get their numbers
_SAME = 1e-13  # states that differ by this share are one node


@dataclass(frozen=True)
class Diagram:
    """Nodes, downstream first. Each has an arc for every option of the links just above it."""

    place: Ints
    """Of each node. Node 0 is the sea."""
    value: Floats
    """Of each node's own place, in its state."""
    money: Floats
    """The most that can be left of the budget on reaching each node."""
    arc_start: Ints
    """Where each node's arcs start. They are in the order of their options."""
    target: Ints
    """Of each arc: a node, a stub (numbered on from the nodes), DEAD or CUT."""
    stub_place: Ints
    stub_state: Floats
    """(stubs, groups, 3): U, D and N."""
    stub_money: Floats
    """What is left of the budget at each stub."""

    def __len__(self) -> int:
        return len(self.place)

    @property
    def stubs(self) -> slice:
        return slice(len(self), len(self) + len(self.stub_place))


@dataclass(frozen=True)
class Arcs:
    """Every option of the links above one level of nodes."""

    option: Ints
    state: Floats
    """U, D and N of each group, once the option is taken."""
    money: Floats
    """What is left of the budget then."""
    target: Ints
    """DEAD, CUT, or 0 for an arc that goes on."""
    source: Ints
    """The node that it leaves, counted within the level."""
    offset: Ints
    """Its place among that node's arcs."""


class Selector(Protocol):
    """Follows `unfold` up the river, level by level, and says where it should go on."""

    def favours(self, arcs: Arcs) -> Bools:
        """Which arcs to unfold."""

    def advance(self, arcs: Ints, starts: Ints) -> None:
        """Move on to the next level, whose nodes are the runs of `arcs` from each of `starts`."""


def unfold(terms: Terms, *, most_nodes: int, selector: Selector | None = None) -> Diagram | None:
    """The diagram of the arcs that `selector` favours, or of all; None if over `most_nodes`.

    A level of nodes is held as the place of each, its state, and the money that is left.
    """
    problem = terms.problem
    first_option = problem.option_start[problem.link_start]
    place, money = np.array([SEA_PLACE]), np.array([terms.money_left])
    state = np.ones((1, len(problem.groups), 3))
    levels, stubs, targets, nodes = [], [], [], 1
    while len(place):
        levels.append((place, state, money))
        offset, source = ranges(0, first_option[place + 1] - first_option[place])
        option = first_option[place][source] + offset
        place = problem.place[option]
        state = state.take(source, axis=0) * problem.factor.take(option, axis=0)
        money = money[source] - terms.money[option]
        by_group = state[:, :, 0] * state[:, :, 1] <= problem.threshold.take(place, axis=0)
        dead = by_group[:, 0]
        if len(problem.groups) > 1:
            state[by_group], dead = 0.0, by_group.all(axis=1)
        target = np.where(money < 0, CUT, np.where(dead, DEAD, 0))

        going = target == 0
        if selector:
            going &= selector.favours(Arcs(option, state, money, target, source, offset))
        stopped = (target == 0) & ~going
        stubs.append((place[stopped], state.compress(stopped, axis=0), money[stopped]))
        target[stopped] = _NEW_STUB
        arcs, first = _alike(place, state.reshape(len(place), problem.factor[0].size), going)
        starts = np.flatnonzero(first)
        target[arcs] = nodes + np.cumsum(first) - 1
        targets.append(target)
        nodes += len(starts)
        if nodes > most_nodes:
            return None
        if selector:
            selector.advance(arcs, starts)
        one_arc_a_node = arcs[starts]
        place, state = place[one_arc_a_node], state.take(one_arc_a_node, axis=0)
        money = np.maximum.reduceat(money[arcs], starts)

    place, state, money = map(np.concatenate, zip(*levels, strict=True))
    stub_place, stub_state, stub_money = map(np.concatenate, zip(*stubs, strict=True))
    target = np.concatenate(targets)
    target[target == _NEW_STUB] = nodes + np.arange(len(stub_place))
    arc_start = np.append(0, np.cumsum(np.diff(first_option)[place]))
    value = problem.value(place, state)
    return Diagram(place, value, money, arc_start, target, stub_place, stub_state, stub_money)


def _alike(place: Ints, state: Floats, going: Bools) -> tuple[Ints, Bools]:
    """The arcs that go on, with those to one place and state together, and the first of each."""
    arcs = np.flatnonzero(going)
    # Unlike states seldom tie, which costs a node.
    key = np.einsum("ak,k", state, np.sqrt(np.arange(state.shape[1]) + 1.618))
    arcs = arcs[np.lexsort((key[arcs], place[arcs]))]
    place, key = place[arcs], key[arcs]
    same = (place[1:] == place[:-1]) & (key[1:] - key[:-1] <= _SAME * key[1:])
    if len(tied := np.flatnonzero(same)):
        one, other = state[arcs[tied]], state[arcs[tied + 1]]
        same[tied] = (abs(other - one) <= _SAME * other).all(axis=1)
    return arcs, np.append(True, ~same)[: len(arcs)]
