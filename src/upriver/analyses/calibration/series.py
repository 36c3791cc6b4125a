"""Puts each count on the river. A series is the counts of one kind, species and place."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver, basin_sums
from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.errors import InputError, listing, suggest
from upriver.common.notes import Notes
from upriver.common.words import barrier_label
from upriver.layers import Counts, species_key
from upriver.network import Catchment
from upriver.population import SpeciesSettings

NOWHERE = -1
_MOST_TO_SUGGEST_FROM = 5000
_MAIN_BASIN = 0.9


@dataclass(frozen=True)
class Series:
    what: str
    """smolts, adults, females, redds, or fry for electrofishing densities."""
    stock: int
    place: str
    """In words."""
    reaches: Ints
    """Those whose fish it counts."""
    passing: int
    """The reach at whose foot the fish are counted, or NOWHERE for where they end their run."""
    rows: pd.DataFrame
    """With year, count, and the variance that counting adds to the logarithm."""
    weights: Floats | float = 1.0
    """What a fish of each of `reaches` adds to the count."""
    local: float = 0.0
    """How far the place may differ from the river at large; 1 for a small tributary."""

    @property
    def label(self) -> str:
        return f"{'fry per 100 m²' if self.what == 'fry' else self.what} {self.place}"


def species_counted(
    counts: Counts, species: Sequence[SpeciesSettings], notes: Notes
) -> pd.DataFrame:
    """The rows that are of the study's species, each with the number of its `stock`."""
    table, names = counts.table, [one.label for one in species]
    unnamed = table["species"].isna()
    if len(species) > 1 and unnamed.any():
        raise InputError(
            f"{table['row'][unnamed].iloc[0]} names no species, and the study has several. Give "
            f"each count a species: {listing(names)}."
        )
    fish = [one.fish for one in species]
    known = {name: number for number, name in enumerate(fish) if fish.count(name) == 1}
    known |= {species_key(name): number for number, name in enumerate(names)}
    stock = table["species"].fillna(names[0]).map(lambda name: known.get(species_key(name), -1))
    if len(others := table["species"][stock < 0].unique()):
        text = f"{counts.label} counts {listing(others)}, but the study has {listing(names)}."
        if (stock < 0).all():
            raise InputError(f"{text} Choose the species with --species, or correct the name.")
        notes.warn("Counts", f"{text} Those {(stock < 0).sum():,} counts are left out.")
    return table.assign(stock=stock)[stock >= 0]


def check_places(counts: Counts, catchment: Catchment) -> None:
    """Refuse a count whose barrier or reach the river does not have."""
    barrier_rows(counts.table.dropna(subset="barrier"), catchment)
    for _, count in counts.table.dropna(subset="reach_id").drop_duplicates("reach_id").iterrows():
        _line(count, catchment)


def barrier_rows(table: pd.DataFrame, catchment: Catchment) -> Ints:
    """The row of each count's barrier, which all of them must have."""
    ids, repairs = catchment.barriers["id"], catchment.repairs
    rows = pd.Index(ids).get_indexer(table["barrier"])
    for lost in table[rows < 0].itertuples():
        reasons = repairs["reason"][repairs["feature_id"] == lost.barrier]
        cause = f" (see the repairs: {reasons.iloc[0]})" if len(reasons) else ""
        raise InputError(
            f"{lost.row}: no barrier on the river has the id '{lost.barrier}'{cause}. "
            + _nearest(lost.barrier, ids, "barriers.csv")
        )
    return rows


def crossings_of(table: pd.DataFrame, catchment: Catchment) -> Ints:
    """The number of each count's stock and barrier together. See `freeing`."""
    stock = table["stock"].to_numpy(dtype=np.int64)
    return stock * len(catchment.barriers) + barrier_rows(table, catchment)


def counted_series(table: pd.DataFrame, modelled: ModelledRiver, notes: Notes) -> list[Series]:
    """Those of all counts but tagged passage. A series that no fish can belong to is left out."""
    found = []
    totals = table[table["what"] != "passed"]
    _refuse_unfit(totals, modelled)
    totals = totals.assign(variance=_counting_variance(totals["count"], totals["se"]))
    keys = ["stock", "what", "barrier", "reach_id"]
    for (number, what, *_), rows in totals.groupby(keys, dropna=False):
        state = modelled.state.stock_states[number]
        place, water, lowest = _water(rows, modelled, notes)
        sections = modelled.state.river.sections.routes(state.barriers)
        water &= sections.connected[modelled.state.river.section]
        if not (state.stock.capacity + state.stock.stocked)[water].any():
            notes.warn(
                "Counts",
                f"The {what} {place} are left out ({rows['row'].iloc[0]}): in the layers, no "
                "rearing habitat has its way to the sea there. Check the place, the habitat, and "
                "whether fish can go round.",
            )
            continue
        reached = state.stock.capacity * state.routes.up
        local = np.sqrt(max(1 - reached[water].sum() / reached.sum(), 0)) if reached.any() else 1.0
        passing = NOWHERE if what == "redds" else lowest
        rows = rows.sort_values("year")
        found.append(Series(what, number, place, np.flatnonzero(water), passing, rows, local=local))
    return found


def _refuse_unfit(totals: pd.DataFrame, modelled: ModelledRiver) -> None:
    for count in totals.drop_duplicates("stock").itertuples():
        if modelled.species[count.stock].is_eel:
            raise InputError(
                f"{count.row} counts eel, which can be fitted only to tagged passage (`passed`). "
                "Leave those counts out, and scale species.silver_kg_per_ha to the counted catch."
            )


def named(catchment: Catchment, barrier: int) -> str:
    barriers = catchment.barriers
    return barrier_label(barriers["id"].iloc[barrier], barriers["name"].iloc[barrier])


def _counting_variance(count: pd.Series, se: pd.Series) -> pd.Series:
    """Of log(1 + count): chance in small numbers, and the count's own standard error."""
    return 1 / (count + 2) + np.log1p((se.fillna(0) / (count + 1)) ** 2)


def _water(rows: pd.DataFrame, modelled: ModelledRiver, notes: Notes) -> tuple[str, Bools, int]:
    """A series' place in words, the reaches that it counts, and the lowest of them."""
    first, catchment, river = rows.iloc[0], modelled.catchment, modelled.state.river
    state = modelled.state.stock_states[first["stock"]]
    if pd.notna(first["barrier"]):
        barrier = barrier_rows(rows, catchment)[0]
        routes = river.sections.routes(state.barriers)
        water = (routes.tree.sum_below(routes.barrier == barrier) > 0)[river.section]
        place = f"{'above' if first['what'] == 'redds' else 'at'} {named(catchment, barrier)}"
    elif pd.notna(first["reach_id"]):
        water = _line(first, catchment)
        if first["what"] != "redds":
            water = river.tree.sum_below(water) > 0
        place = f"{'in' if first['what'] == 'redds' else 'at'} reach {first['reach_id']}"
    else:
        reached = basin_sums(river, state.stock.capacity * state.routes.up)
        if reached.max() < _MAIN_BASIN * reached.sum():
            notes.warn(
                "Counts",
                "Counts with no place are taken as the total of all the study's "
                f"{(reached > 0).sum():,} basins that fish reach. If they are of one river, give "
                "them the reach_id of its mouth, from basins.csv.",
            )
        return "in the whole river", np.ones(len(river), dtype=bool), NOWHERE
    from_sea_m = river.tree.sum_below(river.length_m) - river.length_m
    return place, water, int(np.where(water, from_sea_m, np.inf).argmin())


def _line(count: pd.Series, catchment: Catchment) -> Bools:
    """The reach of that id, or else the pieces of the line."""
    for column in ("id", "source_id"):
        if (found := (catchment.reaches[column] == count["reach_id"]).to_numpy(bool, True)).any():
            return found
    raise InputError(
        f"{count['row']}: no reach has the id '{count['reach_id']}'. "
        + _nearest(count["reach_id"], catchment.reaches["id"], "reaches.csv")
    )


def _nearest(name: str, ids: pd.Series, file: str) -> str:
    return suggest(name, ids) if 0 < len(ids) <= _MOST_TO_SUGGEST_FROM else f"Take one from {file}."
