"""Settles the outlets and the direction of flow."""

from dataclasses import dataclass, replace

import numpy as np

from upriver.common.arrays import Bools, Ints
from upriver.common.errors import InputError
from upriver.common.grouping import marked
from upriver.layers import Raster
from upriver.network.flow.asking import Asker
from upriver.network.flow.basin_links import BasinLinks, find_links
from upriver.network.flow.bridging import Gaps, bridge
from upriver.network.flow.doubts import find_doubts, find_support
from upriver.network.flow.ends import MAIN_MOUTH, MOUTH, Ends, end_numbers, nodes_of
from upriver.network.flow.evidence import Evidence, end_heights, weigh
from upriver.network.flow.gaps import find_gaps
from upriver.network.flow.inland import DEEP, depth_in_own_piece
from upriver.network.flow.mouths import Mouths, find_mouths
from upriver.network.flow.outlet_notes import (
    record_cut_off,
    record_found,
    record_given,
    record_turns,
    warn_of_scrambled,
)
from upriver.network.flow.watersheds import part_watersheds
from upriver.network.flow.ways import Ways
from upriver.network.ledger import Ledger
from upriver.network.lines import Lines, record_joins

_ROUNDS_OF_JOINS = 2


@dataclass(frozen=True)
class Flow:
    """Lines drawn downstream, and the nodes at which they meet the sea."""

    lines: Lines
    outlets: Ints


@dataclass(frozen=True)
class _Reading:
    """The lines as they are drawn, and what was made of them."""

    lines: Lines
    evidence: Evidence
    mouths: Mouths
    gaps: Gaps
    were_inland: Ints
    """The numbers of the ends that were cut off, before or without a join."""


def settle_flow(
    lines: Lines, ends: Ends, given: Ints, named: Gaps, dem: Raster | None, ledger: Ledger
) -> Flow:
    """`given` are the nodes of the given outlets, and `named` the gaps that ids lead across."""
    evidence = _weigh(lines, ends, given, dem)
    parted = part_watersheds(lines, evidence, given, ledger)
    if parted is not lines:
        lines, evidence = parted, _weigh(parted, ends, given, dem)
    record_joins(lines, ledger)
    reading = _close_gaps(lines, evidence, ends, given, named, dem, ledger)
    lines, mouths = reading.lines, reading.mouths
    if not len(mouths.outlets):
        raise InputError(
            f"{lines.layer.label}: network.ends leaves no river with a mouth. Call one end a mouth."
        )
    drains = mouths.arms.node[mouths.drains]
    links = find_links(lines, mouths.forward, ends, drains, given=len(given) > 0)
    _record_and_ask(reading, ends, given, links, ledger)

    directed = lines.turned(~mouths.forward) if not mouths.forward.all() else lines
    record_turns(directed, reading.evidence, mouths, ledger)
    ledger.tell(
        "Lines flow against network.flows_to ({count}), since their water would be stranded or run "
        "in a circle: {ids}. If one leads to a mouth, name that under [network.ends].",
        lines.ids(ends.told_flow(lines) * np.where(mouths.forward, 1, -1) < 0),
        warning=True,
    )
    shut = links.line[~links.is_open]
    reason = "it leads from one basin into another, and fish are taken not to get through"
    ledger.add("not joined", lines.layer.label, lines.ids(shut), reason, directed.ends[shut, 0])
    return Flow(directed.detached(marked(shut, len(lines)), 0), mouths.outlets)


def _weigh(lines: Lines, ends: Ends, given: Ints, dem: Raster | None) -> Evidence:
    told = np.flatnonzero(ends.said(lines, MAIN_MOUTH))
    return weigh(lines, end_heights(lines, dem), np.union1d(given, told), ends)


def _close_gaps(
    lines: Lines,
    evidence: Evidence,
    ends: Ends,
    given: Ints,
    named: Gaps,
    dem: Raster | None,
    ledger: Ledger,
) -> _Reading:
    """Find the mouths, join those that are only gaps, and look again.

    Where outlets are given, what does not drain to them is cut off, and no gap is closed unasked.
    """
    found, were_inland = [named], []
    for rounds_left in range(_ROUNDS_OF_JOINS, -1, -1):
        mouths = find_mouths(lines, evidence, ends, given)
        were_inland.append(end_numbers(lines, mouths.arms.node[mouths.inland != ""]))
        skip = marked(np.append(given, nodes_of(lines, named.end)), lines.node_count)
        gaps, node, line = find_gaps(lines, evidence, mouths, ends, skip)
        if len(given) or not rounds_left or not gaps.closed.any():
            break
        found.append(gaps.take(gaps.closed))
        lines = bridge(lines, node[gaps.closed], line[gaps.closed], "it seems to flow into", ledger)
        evidence = _weigh(lines, ends, given, dem)
    gaps = Gaps.concat([*found, replace(gaps, closed=np.zeros_like(gaps.closed))])
    drains = marked(mouths.arms.node[mouths.drains], lines.node_count)
    gaps = gaps.take((gaps.end >= 0) & (gaps.closed | drains[nodes_of(lines, gaps.end)]))
    guessed = gaps.take(gaps.closed & ~gaps.by_ids)
    ledger.tell(
        f"Ends that seem to flow on were joined across gaps of up to "
        f"{guessed.width_m.max(initial=0):,.0f} m ({{count}}): lines {{ids}}. The gaps count as no "
        "habitat.",
        ends.numbered.ids(guessed.end // 2),
    )
    still_inland = were_inland.pop()
    were_inland = [np.intersect1d(numbers, guessed.end) for numbers in were_inland]
    return _Reading(lines, evidence, mouths, gaps, np.concatenate([still_inland, *were_inland]))


def _record_and_ask(
    reading: _Reading, ends: Ends, given: Ints, links: BasinLinks, ledger: Ledger
) -> None:
    lines, evidence, mouths, gaps = reading.lines, reading.evidence, reading.mouths, reading.gaps
    arms, support = mouths.arms, find_support(lines, evidence, mouths.forward)
    gap_m = np.full(lines.node_count, np.nan)
    gap_m[nodes_of(lines, gaps.end[~gaps.closed])] = gaps.width_m[~gaps.closed]
    told = ends.said(lines, MOUTH, MAIN_MOUTH)
    by_size = arms.node[np.argsort(-arms.own_m, kind="stable")]
    found = by_size[np.isin(by_size, mouths.outlets) & ~np.isin(by_size, given)]
    record_cut_off(lines, mouths, gap_m, ledger)
    record_given(lines, given, support, ledger)
    record_found(lines, found, support, mouths.at_sea | told, gap_m, ledger)

    named = np.append(given, np.flatnonzero(ends.said(lines, MAIN_MOUTH)))
    settled = marked(lines.piece[named], len(support))
    warn_of_scrambled(lines, evidence, found[~settled[lines.piece[found]]], ledger)
    asker = Asker(lines, ends, mouths, Ways.any(lines, mouths.forward), ledger)
    is_contested = asker.about_drawing(evidence.drawing, settled)
    asker.about_direction(find_doubts(lines, evidence, mouths, asker.ways, support, settled))
    asker.about_gaps(gaps, np.isin(gaps.end, reading.were_inland))
    asker.about_links(links)
    unsure = _unsure_ends(reading, ends, given, found)
    # If a river is drawn the other way, its dead ends are only its sources. They can wait.
    waits = is_contested[lines.piece]
    waits[arms.node[arms.is_main]] = False
    asker.about_mouths(unsure & (np.isnan(gap_m) & ~waits)[arms.node])
    if not len(given):
        is_open = ~ends.answered(lines) & np.isnan(gap_m) & ~waits
        is_open[arms.node[unsure | mouths.drains]] = False
        asker.about_further_mouths(mouths.possible[is_open[mouths.possible]])


def _unsure_ends(reading: _Reading, ends: Ends, given: Ints, found: Ints) -> Bools:
    """The arms that may or may not reach the sea. The largest river's mouth is where the study
    begins, and given outlets say that other pieces do not."""
    lines, mouths, arms = reading.lines, reading.mouths, reading.mouths.arms
    unsure = arms.doubtful | (mouths.drains & ~mouths.at_sea[arms.node]) | (mouths.inland != "")
    unsure |= arms.is_mouth & ~mouths.drains
    if len(given):
        at_an_end = np.isin(lines.piece[arms.node], lines.piece[given[lines.degree[given] == 1]])
        unsure &= at_an_end & arms.is_basin & ~np.isin(arms.node, given)
    elif len(found) > 1 or not lines.numbers("endorheic")[lines.end_at(found)[0][0]] > 0:
        # Beside another mouth, an end amid the rivers may be an offtake above a reversed line.
        is_rivalled = (lines.piece[found] == lines.piece[found[0]]).sum() > 1
        is_firm = reading.evidence.firm[lines.end_at(found[:1])[0]].all()
        if is_firm or not is_rivalled or depth_in_own_piece(lines, found[:1])[0] <= DEEP:
            unsure &= arms.node != found[0]
    return unsure & ~ends.answered(lines)[arms.node]
