"""The equilibrium of species whose fry share the room. The formulation is ours.

Skoglund (2024, paper IV) found that the survivors' shares followed those of the eggs. With h the
fry that hatch, x = h / K, c the competitive strength and a the overlap, species i is left with

    fry_i = h_i / (1 + x_i + a_i sum(c_j x_j) / c_i),  summed over the other species j.

Alone, that is the Beverton-Holt curve. With a = 1, crowded fry fill the room in proportion to c x,
and in the long run a place goes to the species with the highest c (R - 1).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Ints
from upriver.common.errors import SettingsError
from upriver.population.equilibrium import Equilibrium
from upriver.population.stock import Stock

_MOST_OVERLAP = 1 - 1e-6  # so that species that tie share a place evenly


def sharing_stocks(stocks: Sequence[Stock]) -> list[int]:
    """The numbers of those that share: all with fry, if there are several and any asks for it."""
    with_fry = {k: stock.species for k, stock in enumerate(stocks) if not stock.species.is_eel}
    asked = any(species.asks_to_share for species in with_fry.values())
    return list(with_fry) if asked and len(with_fry) > 1 else []


def sharing(stocks: Sequence[Stock], alone: Sequence[Equilibrium]) -> list[Equilibrium]:
    """Each stock's fish beside the others, from those that it would have by itself.

    With z = c x, a species that lives in a place has c (R - 1) = z + a (sum(z) - z). Newton's
    method for the sum drops at least one species a step, and so is exact.
    """
    drive, overlap = [], []
    for stock, fish in zip(stocks, alone, strict=True):
        species = stock.species
        refuse_with_sharing(species.name, "straying", used=bool(np.any(species.straying)))
        refuse_with_sharing(species.name, "[[stocking]]", used=bool(stock.stocked.any()))
        refuse_with_sharing(species.name, "[residents]", used=stock.residents is not None)
        strength = 1.0 if species.competitive_strength is None else species.competitive_strength
        drive.append(strength * np.maximum(fish.reproduction - 1, 0) * (stock.capacity > 0))
        given = 1.0 if species.fry_overlap is None else species.fry_overlap
        overlap.append(np.minimum(given, _MOST_OVERLAP))
    both = np.array(np.broadcast_arrays(*drive, *overlap))
    drives, overlaps = both[: len(stocks)], both[len(stocks) :]
    crowd = np.zeros(drives.shape[1:])
    for _ in stocks:
        weights = (drives > overlaps * crowd) / (1 - overlaps)
        crowd = (weights * drives).sum(axis=0) / (1 + (weights * overlaps).sum(axis=0))
    parts = np.maximum(drives - overlaps * crowd, 0) / (1 - overlaps)
    scale = parts.sum(axis=0) * drives
    kept = parts * crowd / np.where(scale > 0, scale, np.inf)
    return [
        replace(fish, fry=fish.fry * own, females=fish.females * own, smolts=fish.smolts * own)
        for fish, own in zip(alone, kept, strict=True)
    ]


def pooled_together(stocks: Sequence[Stock], section: Ints) -> tuple[list[Stock], Ints, Ints]:
    """As `Stock.pooled`, in pools that hold the same places for all of the stocks."""
    keys: list[np.ndarray] = [section]
    for stock in stocks:
        keys += [stock.capacity > 0, stock.travel_survival]
    table = pd.DataFrame(dict(enumerate(keys)))
    pool = table.groupby(list(table.columns)).ngroup().to_numpy()
    first = np.unique(pool, return_index=True)[1]
    sums = [np.bincount(pool, stock.capacity).astype(float) for stock in stocks]
    pooled = [replace(one.take(first), capacity=fry) for one, fry in zip(stocks, sums, strict=True)]
    return pooled, section[first], pool


def refuse_with_sharing(name: str, feature: str, *, used: bool) -> None:
    if used:
        raise SettingsError(
            f"{name}: {feature} cannot be combined with fry that share their room. Leave out "
            "that, or the species' competitive_strength and fry_overlap."
        )
