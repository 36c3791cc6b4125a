"""Each measure's share of a plan's gain: its Shapley value.

That is what it adds to those before it, averaged over all orders of work. The shares add up to
the gain, however few orders are tried. On a tree, each stretch of water depends only on the
measures below it, so all measures at one depth can be switched together as one player. The work
then grows with the longest row of measures, and not with their number.
"""

import math

import numpy as np

from upriver.analyses.portfolio.series import Series
from upriver.analyses.portfolio.set_values import NOISE, SetValues
from upriver.common.arrays import Bools, Floats, Ints
from upriver.planning import measure_gains

_FEWEST_SETS, _MOST_SETS = 32, 8192
_DEEPEST = 200


def gain_shares(values: SetValues, series: Series, effort_s: float) -> tuple[Floats, bool]:
    """One for each of the measures of `values`, and whether they are exact."""
    count = len(values.measures)
    most_sets = int(np.clip(effort_s / values.set_s, _FEWEST_SETS, _MOST_SETS))
    placed = series.on_a_route & (series.depth < _DEEPEST)
    plain = series.is_tree and bool(placed.all())
    by_depth = plain or count * (count + 1) > most_sets
    player = np.arange(count)
    if by_depth:
        player = np.where(placed, series.depth, series.depth[placed].max(initial=-1) + 1)
    players = int(player.max()) + 1
    every_set = 2**players <= most_sets
    sets, weights = _every_set(players) if every_set else _some_orders(players, most_sets)
    found = values.by_section(weights, sets[:, player])
    shares = found.sum(axis=1)
    if by_depth:
        shares = _shared_out(found, player, placed, series, values)
    exact = every_set and (plain or not by_depth)
    return np.where(abs(shares) > NOISE * abs(shares).max() / 100, shares, 0.0), exact


def _every_set(players: int) -> tuple[Bools, Floats]:
    """The sets, and for each player the weights that turn their values into its share."""
    sets = (np.arange(2**players)[:, None] >> np.arange(players)) % 2 == 1
    chance = np.array([1 / (players * math.comb(players - 1, size)) for size in range(players)])
    size, padded = sets.sum(axis=1), np.append(chance, 0.0)
    return sets, np.where(sets.T, padded[size - 1], -padded[size])


def _some_orders(players: int, most_sets: int) -> tuple[Bools, Floats]:
    """The same from rotations of some orders and their reverses, so each player gets each turn."""
    pairs = max(most_sets // (2 * (players + 1)), 1)
    turns = np.linspace(0, players, min(pairs, players), endpoint=False).astype(np.int64)
    rng = np.random.default_rng(0)
    starts = [rng.permutation(players) for _ in range(max(pairs // players, 1))]
    forward = np.array([(start + turn) % players for start in starts for turn in turns])
    position = np.vstack([forward, players - 1 - forward])[:, None, :]
    size = np.arange(players + 1)[:, None]
    joins = (position == size - 1) * 1.0 - (position == size)
    return (position < size).reshape(-1, players), joins.reshape(-1, players).T / len(position)


def _shared_out(
    found: Floats, player: Ints, placed: Bools, series: Series, values: SetValues
) -> Floats:
    """From a row a player to the measures: each gets what the water behind it owes its player.

    Other water owes something only through strays, braids or intakes. That is shared in proportion.
    """
    direct, section = np.zeros(len(player)), np.arange(found.shape[1])
    measure = series.nearest
    while len(section := section[measure >= 0]):
        measure = measure[measure >= 0]
        owed = found[player[measure], section] * placed[measure]
        direct += np.bincount(measure, owed, len(player))
        lower = series.below[measure]
        measure = np.where(series.depth[lower] < series.depth[measure], lower, -1)
    on_reach = placed & (series.restores >= 0)
    direct[on_reach] = found[player[on_reach], series.restores[on_reach]]
    weight = abs(direct)
    if not placed.all():
        others_done = values.state.after(values.measures[placed])
        weight[~placed] = abs(measure_gains(others_done, values.measures[~placed]))
    weight = np.where(np.bincount(player, weight)[player] > 0, weight, 1.0)
    rest = found.sum(axis=1) - np.bincount(player, direct)
    return direct + rest[player] * weight / np.bincount(player, weight)[player]
