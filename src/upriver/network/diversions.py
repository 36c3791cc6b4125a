"""Finds the tunnels and headraces that take water off a river, and the fishways that are drawn.

Spawners do not swim up a diversion, and a share of the smolts and kelts goes down it. A tunnel
that is its river's only way is no diversion, since layers code culverts and pipes as tunnels too.

A tunnel is a diversion if the stream that has no other way is no longer than the tunnel. It is one
too if that stream is shorter than the river above the intake, and the tunnel is a headrace or 500 m
long, and leaves the fork directly or by a canal or lake.

With the share s into the intake, and survivals p through the plant and d down the old channel,
(1 - s) d + s p get past. Smolt loss by distance and the DCI go by the old channel.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from upriver.common.arrays import Bools, Floats, Ints, lookup
from upriver.common.errors import SettingsError, suggest
from upriver.common.grouping import adjacency, components, greatest_by, least, marked, reached
from upriver.common.tree import END, Tree
from upriver.network.barriers import is_fishway
from upriver.network.edges import Edges
from upriver.network.placing_settings import EVERY_SITE, INTAKE_SHARE, PlacingSettings
from upriver.network.sections import SEA

_CONDUITS = ("tunnel", "headrace")
_LONGER_THAN_A_CULVERT_M = 500.0


@dataclass(frozen=True)
class Diversions:
    """What was found, for the notes and questions. Each array has one value a reach."""

    closed: Bools
    """Whether spawners do not swim up it."""
    site: Ints
    """A number shared by a closed line and the water that has no other way to the sea; else -1."""
    only_way: Ints
    """A number shared along a tunnel that stays open, as no other way leads round; else -1."""
    fishway: Bools
    swim_up: Floats
    """What the user has said: 1, 0 or NaN."""
    share: Floats
    """On the first reach of a diversion: the share that takes it. NaN where no plant is known."""
    share_given: Bools

    def columns(self) -> dict[str, object]:
        """For the table of reaches, from which a graph gets them."""
        said = np.where(self.closed, 0.0, self.swim_up)
        columns = {"swim_up": pd.array(said, dtype="boolean"), "intake_share": self.share}
        return {name: values for name, values in columns.items() if pd.notna(values).any()}


def with_diversions(
    edges: Edges, reaches: pd.DataFrame, line: pd.Series, length_m: Floats, given: PlacingSettings
) -> tuple[Edges, Diversions | None]:
    """The edges with their intakes and one-way outfalls. `line` is each reach's line id."""
    count = len(length_m)
    kind = reaches["kind"] if "kind" in reaches else pd.Series("stream", reaches.index)
    conduit = kind.isin(_CONDUITS).to_numpy()
    swim_up = _by_line(given.swim_up, line, "network.swim_up")
    shares = {key: share for key, share in given.intake_share.items() if key != EVERY_SITE}
    share_set = _by_line(shares, line, "network.intake_share")
    fishway = _fishways(edges, reaches, kind) & np.isnan(swim_up)
    if not (conduit.any() or fishway.any() or given.swim_up or shares):
        return edges, None

    run = _pieces(edges, conduit)
    closed = _diverting(edges, kind, run, length_m)
    site = _pieces(edges, _dependent_on(edges, closed))
    closed &= ~_any_in(site, swim_up == 1)
    closed |= (swim_up == 0) | (_any_in(run, swim_up == 0) & (swim_up != 1))
    dependent = _dependent_on(edges, closed)
    site = _pieces(edges, dependent)
    intake = ~dependent[edges.upper] & lookup(dependent, edges.lower, False)
    into_fishway = _into_fishways(edges, fishway & ~dependent, intake)
    edges = replace(edges, main=_off_the_intakes(edges, intake | into_fishway))

    share, share_given = _shares(edges, intake, site, share_set, given, line)
    taken = np.flatnonzero(intake | into_fishway)
    outfall = closed[edges.upper] & ~lookup(closed, edges.lower, False)
    edges = replace(
        edges,
        intake=taken,
        intake_share=np.nan_to_num(share[edges.lower[taken]]),
        one_way=np.flatnonzero(outfall),
    )
    in_doubt = conduit & ~dependent & ~_any_in(run, swim_up == 1)
    only_way = np.where(in_doubt, run, -1)
    fishway = marked(edges.lower[into_fishway], count)
    return edges, Diversions(closed, site, only_way, fishway, swim_up, share, share_given)


def _by_line(values: Mapping[str, float], line: pd.Series, setting: str) -> Floats:
    """Each reach's value of a setting that is keyed by line; NaN where it has none."""
    if not values:
        return np.full(len(line), np.nan)
    place = pd.Index(list(values)).get_indexer(pd.Index(line))
    for number in np.setdiff1d(np.arange(len(values)), place)[:1]:
        name = list(values)[number]
        raise SettingsError(
            f"{setting} names '{name}', but no line of the network has that id. "
            + suggest(name, line[:1000].unique())
        )
    return lookup(np.array(list(values.values()), dtype=float), place, np.nan)


def _pieces(edges: Edges, chosen: Bools) -> Ints:
    """A number shared by the chosen reaches that hang together, and -1 for the others."""
    if not chosen.any():
        return np.full(len(chosen), -1)
    within = chosen[edges.upper] & lookup(chosen, edges.lower, False)
    return np.where(chosen, components(len(chosen), edges.upper[within], edges.lower[within]), -1)


def _any_in(piece: Ints, chosen: Bools) -> Bools:
    """Whether each reach is in a piece that holds one of the chosen."""
    return (piece >= 0) & marked(piece[chosen], len(piece) + 1)[piece]


def _dependent_on(edges: Edges, closed: Bools) -> Bools:
    """The closed reaches, and those whose every way to the sea leads through one."""
    if not closed.any():
        return closed

    def draining(usable: Bools) -> Bools:
        upper, lower = edges.upper[usable], edges.lower[usable]
        inland = lower != SEA
        return reached(len(closed), lower[inland], upper[inland], upper[~inland])

    return closed | (draining(np.ones(len(edges.upper), bool)) & ~draining(~closed[edges.upper]))


def _diverting(edges: Edges, kind: pd.Series, run: Ints, length_m: Floats) -> Bools:
    """The tunnels that a fork leads into needlessly, and that carry little river of their own."""
    count, upper, lower = len(run), edges.upper, edges.lower
    conduit = run >= 0
    if edges.main.all() or not conduit.any():
        return np.zeros(count, dtype=bool)
    # Each reach's way to the sea with the least tunnel in it, and the main channel in a tie.
    step_m = lookup(length_m * conduit, lower, 0.0) + np.where(edges.main, 1e-9, 1e-6)
    upstream = adjacency(count + 1, np.where(lower == SEA, count, lower), upper, step_m)
    below_m, below = dijkstra(upstream, indices=count, return_predecessors=True)
    ways = Tree.from_downstream(np.where((below < 0) | (below == count), END, below)[:-1])
    needless = (below_m[lower] + step_m > below_m[upper] + 0.5) & ~conduit[upper]
    fork, arm = upper[needless], lower[needless]

    stream = ~(conduit | kind.isin(["canal", "lake"]).to_numpy())
    stream_m = ways.sum_above(length_m * stream)
    # Below the place where the two ways meet again, a fork and its arm cancel.
    arms = ways.sum_above(np.bincount(arm, minlength=count) - np.bincount(fork, minlength=count))
    led_in_m = ways.sum_above(np.bincount(arm, stream_m[fork], count), ~stream)

    def of_run(values: np.ndarray) -> Floats:
        return np.nan_to_num(greatest_by(run[conduit], values[conduit], count))[run]

    run_m = np.bincount(run[conduit], length_m[conduit], count)[run]
    is_works = (run_m >= _LONGER_THAN_A_CULVERT_M) | _any_in(run, kind.isin(["headrace"]).values)
    own_m = of_run(stream_m)
    mostly_led_in = (own_m <= run_m) | (is_works & (own_m < of_run(led_in_m)))
    return conduit & (of_run(arms) > 0) & mostly_led_in


def _fishways(edges: Edges, reaches: pd.DataFrame, kind: pd.Series) -> Bools:
    """By their kind, or by the name of a line that leaves a fork."""
    fishway = kind.isin(["fishway"]).to_numpy().copy()
    if "name" in reaches and not edges.main.all():
        at_fork = (np.bincount(edges.upper)[edges.upper] > 1) & (edges.lower != SEA)
        arm = edges.lower[at_fork]
        fishway[arm] |= is_fishway(reaches, arm)
    return fishway


def _into_fishways(edges: Edges, fishway: Bools, intake: Bools) -> Bools:
    """The edges from a fork into a fishway that has no barrier, and so no values, of its own."""
    if not fishway.any():
        return np.zeros(len(intake), dtype=bool)
    count, at = len(fishway), edges.barrier_edge
    enters = lookup(fishway, edges.lower, False) & ~fishway[edges.upper] & ~intake
    barred = marked(edges.upper[at], count) | marked(edges.lower[at[enters[at]]], count)
    has_river = marked(edges.upper[~enters & ~intake], count)
    own_values = _any_in(_pieces(edges, fishway), barred & fishway)
    return enters & has_river[edges.upper] & ~own_values[edges.lower]


def _off_the_intakes(edges: Edges, intake: Bools) -> Bools:
    """The main edges, with the old channel in place of any intake."""
    if not (edges.main & intake).any():
        return edges.main
    return marked(least(edges.upper, intake, ~edges.main), len(intake))


def _shares(
    edges: Edges, intake: Bools, site: Ints, said: Floats, given: PlacingSettings, line: pd.Series
) -> tuple[Floats, Bools]:
    """The share that takes each intake, on the reach that it leads into; and whether it is given.

    A share may be set on any line of the diversion, and the one nearest the intake holds.
    """
    count, fork, first = len(site), edges.upper[intake], edges.lower[intake]
    share = np.full(count, np.nan)
    if not np.isnan(said).all():
        within = edges.main & (site[edges.upper] >= 0) & (lookup(site, edges.lower, -1) >= 0)
        below = np.full(count, END)
        below[edges.upper[within]] = edges.lower[within]
        nearest = Tree.from_downstream(below).sum_below(np.nan_to_num(said + 1), np.isnan(said))
        share[first] = np.where(nearest > 0, np.round(nearest - 1, 12), np.nan)[first]
    own = ~np.isnan(share)

    at = edges.barrier_edge
    has_plant = _any_in(
        site, marked(np.append(edges.upper[at], edges.lower[at[intake[at]]]), count)
    )
    taken = np.bincount(fork, np.nan_to_num(share[first]), count)[fork]
    if (taken > 1 + 1e-9).any():
        names = " and ".join(line.iloc[first[fork == fork[taken.argmax()]]])
        raise SettingsError(
            f"network.intake_share: lines {names} leave one fork, and their shares add up to "
            f"{taken.max():g}. Lower them, to 1 or less together."
        )
    unset = ~own[first] & has_plant[first]
    left = np.maximum(given.intake_share.get(EVERY_SITE, INTAKE_SHARE) - taken, 0.0)
    share[first[unset]] = left[unset] / np.bincount(fork[unset], minlength=count)[fork[unset]]
    return share, own | (EVERY_SITE in given.intake_share)
