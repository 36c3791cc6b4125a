"""The parts of a network where work on a barrier can change routes."""

from dataclasses import dataclass

import numpy as np

from upriver.common.arrays import Bools, Ints, lookup
from upriver.common.tree import Tree
from upriver.network import NO_BARRIER, SEA, Routes, Sections


@dataclass(frozen=True)
class Braid:
    """Sections joined by loops, a diversion, or a barrier across several channels.

    Work on one of its `barriers` changes no route outside it. Braids in a row are separate, even
    where they share a section.
    """

    members: Ints
    sections: Sections
    """The braid alone. Its sections index `members`, and its links' barriers `barriers`."""
    barriers: Ints
    foot: int
    """The section through which all its routes leave, or SEA if it has several mouths."""


def on_loops(tree: Tree, first: Ints, second: Ints) -> Bools:
    """Whether the step below each node lies between some `first` and its `second`.

    END stands for one node below all the roots.
    """
    return _blocks(tree, first, second, np.arange(len(first)))[0] >= 0


def _blocks(tree: Tree, first: Ints, second: Ints, loop: Ints) -> tuple[Ints, Ints]:
    """The biconnected block of the step below each node (or -1), and that of each `loop`.

    The steps between a `first` and its `second` belong to that pair's loop, and loops that share
    a step to one block. A later pair of a loop must touch an earlier one.
    """
    position, below = [*tree.position.tolist(), -1], tree.downstream.tolist()
    joined = list(range(loop.max(initial=-1) + 1))
    foot: dict[int, int] = {}
    owner = [-1] * len(tree)

    def block(number: int) -> int:
        while joined[number] != number:
            joined[number] = joined[joined[number]]
            number = joined[number]
        return number

    for one, other, number in zip(first.tolist(), second.tolist(), loop.tolist(), strict=True):
        own = block(number)
        met = {own}
        while one != other:
            if position[one] < position[other]:
                one, other = other, one
            if owner[one] < 0:
                owner[one], one = own, below[one]
            else:
                met.add(known := block(owner[one]))
                one = foot[known]
        foot[own] = min([one, *(foot[k] for k in met if k in foot)], key=position.__getitem__)
        for known in met:
            joined[known] = own
    blocks = np.array([block(number) for number in range(len(joined))], dtype=np.int64)
    return lookup(blocks, owner, -1), blocks


def find_braids(sections: Sections, routes: Routes) -> list[Braid]:
    """The braids that reach the sea. They do not depend on which `routes` are given."""
    links = np.flatnonzero(lookup(routes.drains, sections.lower, True))
    upper, lower, barrier = sections.upper[links], sections.lower[links], sections.barrier[links]
    shared = (barrier != NO_BARRIER) & (np.bincount(barrier + 1)[barrier + 1] > 1)
    spare = (routes.tree.downstream[upper] != lower) | (routes.barrier[upper] != barrier)
    if not (shared.any() or spare.any()):
        return []
    # The links of one barrier are tied together, as if by a loop.
    one_link = np.zeros(barrier.max() + 1, dtype=np.int64)
    one_link[barrier[shared]] = np.flatnonzero(shared)
    loop = np.arange(len(links))
    loop[shared] = one_link[barrier[shared]]
    closing = spare | shared
    first = np.concatenate([upper[shared], upper[closing]])
    second = np.concatenate([upper[loop[shared]], lower[closing]])
    numbers = np.unique(loop[closing])
    of_pair = np.searchsorted(numbers, np.concatenate([loop[shared], loop[closing]]))
    of_step, of_loop = _blocks(routes.tree, first, second, of_pair)

    label = of_step[upper]
    label[closing] = of_loop[np.searchsorted(numbers, loop[closing])]
    inside = np.flatnonzero(label >= 0)
    inside = inside[np.argsort(label[inside], kind="stable")]
    cuts = np.flatnonzero(np.diff(label[inside])) + 1
    return [_braid(sections, routes, group) for group in np.split(links[inside], cuts)]


def _braid(sections: Sections, routes: Routes, links: Ints) -> Braid:
    upper, lower, barrier = sections.upper[links], sections.lower[links], sections.barrier[links]
    members = np.union1d(upper, lower[lower != SEA])
    barriers = np.unique(barrier[barrier != NO_BARRIER])
    columns = [
        np.searchsorted(members, upper),
        np.where(lower == SEA, SEA, np.searchsorted(members, lower)),
        np.where(barrier == NO_BARRIER, NO_BARRIER, np.searchsorted(barriers, barrier)),
        sections.main[links],
        sections.share[links],
        sections.one_way[links],
    ]
    foot = SEA
    if (lower != SEA).all():
        place = np.argmin(routes.tree.position[members])
        foot = int(members[place])
        way_out = (int(place), SEA, NO_BARRIER, True, 0.0, False)
        columns = [np.append(column, value) for column, value in zip(columns, way_out, strict=True)]
    return Braid(members, Sections(len(members), *columns), barriers, foot)
