"""How far spawners get, and the fish that today's river holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from upriver.analyses.equilibrium.replacement import replacement_notes
from upriver.analyses.equilibrium.species_notes import species_notes
from upriver.analyses.modelled import ModelledRiver, basin_sums
from upriver.analyses.outcome import Outcome
from upriver.common.arrays import Floats
from upriver.common.content import Table
from upriver.common.grouping import least, marked
from upriver.common.notes import Notes
from upriver.network import OUTLET, Catchment
from upriver.population import COUNTS, RiverState, Stock, StockState, Words, unhindered_silver_eel

_COUNTS = ("capacity", *COUNTS)
_ROLES = np.array(["empty", "sink", "source"], dtype=object)


@dataclass(frozen=True, kw_only=True)
class Today(Outcome):
    """The river as it is. Its summary has "species" only if a model was run."""

    words: Words = field(default_factory=Words)


def access(catchment: Catchment, state: RiverState) -> Today:
    """Each reach's passage to the sea, and the totals that need no fish."""
    return replace(_access(catchment, state), tables=[_basins(catchment, state, {})])


def _access(catchment: Catchment, state: RiverState) -> Today:
    river, routes = state.river, state.routes
    reaches = {
        "accessible": routes.up > 0,
        "route_up": routes.up,
        "route_smolt": routes.smolt,
        "route_kelt": routes.kelt,
    }
    summary = {
        "length_km": float(river.length_m.sum()) / 1000,
        "reachable_km": reachable_km(state),
        "accessible_km": accessible_km(state),
        "outlets": int((catchment.repairs["action"] == OUTLET).sum()),
        "reaches": len(river),
        "barriers": len(catchment.barriers),
        "account": catchment.account,
    }
    return Today(summary=summary, reaches=reaches)


def accessible_km(state: RiverState) -> float:
    """The river that spawners have any chance of reaching."""
    return float(state.river.length_m[state.routes.up > 0].sum()) / 1000


def reachable_km(state: RiverState) -> float:
    """Each km times the chance of reaching it from the sea; the mean over several species."""
    return float(_reachable_m(state).sum()) / 1000


def _reachable_m(state: RiverState) -> Floats:
    ascents = [state.river.passage(barriers).up for barriers in state.passages]
    return state.river.length_m * np.mean(ascents or [state.routes.up], axis=0)


def equilibrium(modelled: ModelledRiver) -> Today:
    """What `access` finds, with each reach's habitat and its fish at equilibrium.

    The counts of salmonids leave out eel, which have `silver_eel`.
    """
    state, habitat = modelled.state, modelled.habitat
    notes = Notes.of([species_notes(state), replacement_notes(state)])
    network = _access(modelled.catchment, state)
    by_species = {one.stock.species.name: _counts(one) for one in state.stock_states}
    counts = {
        count: np.sum([own[count] for own in by_species.values() if count in own], axis=0)
        for count in dict.fromkeys((*_COUNTS, *state.words.counts))
    }
    if state.shares_fry:
        counts["capacity"] = np.max([own["capacity"] for own in by_species.values()], axis=0)
    reaches = {**network.reaches, **{str(k): values for k, values in habitat.items()}, **counts}
    reaches["share_of_capacity"] = _ratio(counts["fry"], counts["capacity"])
    if state.words.has_salmonids:
        reaches["fry_per_100m2"] = 100 * _ratio(counts["fry"], state.habitat_m2)
    species = {}
    for number, (name, own) in enumerate(by_species.items()):
        stock, ascent = state.stocks[number], state.stock_states[number].routes.up
        species[name] = _totals(own) | {"reachable_km": float(state.river.length_m @ ascent) / 1000}
        if stock.species.is_eel:
            species[name] |= _escapement(stock, species[name]["silver_eel"])
        if len(by_species) > 1:
            shown = stock.species.words.counts if stock.species.is_eel else _COUNTS
            reaches |= {f"{count}_{name}": own[count] for count in shown}
    return Today(
        summary={**network.summary, **_totals(counts), "species": species},
        reaches=reaches,
        tables=[_basins(modelled.catchment, state, counts)],
        notes=notes,
        words=state.words,
    )


def _counts(one: StockState) -> dict[str, Floats]:
    counts = {count: getattr(one.fish, count) for count in COUNTS}
    if one.stock.species.is_eel:
        return {"capacity": one.fish.fry, **counts, "silver_eel": one.fish.silver_eel}
    return {"capacity": one.stock.capacity, **counts}


def _escapement(stock: Stock, silver_eel: float) -> dict[str, float]:
    unhindered = float(unhindered_silver_eel(stock).sum())
    return {
        "silver_eel_kg": silver_eel * stock.species.silver_weight_kg,
        "silver_eel_unhindered": unhindered,
        "escapement_share": silver_eel / unhindered if unhindered else 0.0,
    }


def roles(state: RiverState) -> Outcome:
    """A source can keep itself up. A sink has fry only thanks to strays or stocking."""
    by_species = {
        one.stock.species.name: (one.fish.fry > 0) * np.where(one.fish.reproduction > 1, 2, 1)
        for one in state.stock_states
        if not one.stock.species.is_eel
    }
    if not by_species:
        return Outcome()
    best = np.max(list(by_species.values()), axis=0)
    reaches = {"role": _ROLES[best]}
    if len(by_species) > 1:
        reaches |= {f"role_{name}": _ROLES[role] for name, role in by_species.items()}
    length_km = np.bincount(best, state.river.length_m, len(_ROLES)) / 1000
    summary = {"role_km": dict(zip(_ROLES, length_km.tolist(), strict=True))}
    return Outcome(summary=summary, reaches=reaches)


def _totals(counts: Mapping[str, Floats]) -> dict[str, float]:
    return {count: float(values.sum()) for count, values in counts.items()}


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)


def _basins(catchment: Catchment, state: RiverState, counts: Mapping[str, Floats]) -> Table:
    """The totals of each connected piece of river, longest first."""
    river, edges = state.river, state.river.edges
    count = int(river.basin.max()) + 1
    mouth = least(river.basin, -river.tree.sum_above(river.length_m))
    basins = catchment.reaches.iloc[mouth].reindex(columns=["basin", "name", "id"])
    basins = basins.rename(columns={"id": "mouth_reach_id"}).reset_index(drop=True)
    basins["cut_off"] = ~marked(river.basin[river.outlets], count)
    basins["length_km"] = basin_sums(river, river.length_m) / 1000
    basins["accessible_km"] = basin_sums(river, river.length_m * (state.routes.up > 0)) / 1000
    first_edge = edges.barrier_edge[least(edges.barrier)]
    basins["barriers"] = np.bincount(river.basin[edges.upper[first_edge]], minlength=count)
    for name, values in counts.items():
        basins[name] = basin_sums(river, values)
    basins["reachable_km"] = basin_sums(river, _reachable_m(state)) / 1000
    rows = basins.sort_values("length_km", ascending=False, kind="stable", ignore_index=True)
    return Table("basins", "Basins", rows)
