"""Says so when a stock cannot keep itself up, and why."""

import numpy as np

from upriver.common.notes import Notes
from upriver.common.words import percentage
from upriver.network import Passage
from upriver.population import RiverState, StockState, life_history_of

_MOST = 0.5  # of the habitat that spawners reach


def replacement_notes(state: RiverState) -> Notes:
    """A warning for each stock that replaces itself nowhere, or in little of its habitat."""
    notes = Notes()
    for one in state.stock_states:
        if one.stock.species.is_eel:
            if not one.fish.silver_eel.any():
                why = (
                    "they can get to no water and back"
                    if one.stock.capacity.any()
                    else "the river has no area"
                )
                notes.warn("stock", f"No {one.stock.species.name} escape to the sea today: {why}.")
            continue
        if text := _shortfall(one, alone=len(state.stocks) == 1):
            notes.warn("stock", text)
    return notes


def _shortfall(one: StockState, *, alone: bool) -> str | None:
    stock, name = one.stock, one.stock.species.name
    empty = f"The river holds no {'' if alone else name + ' '}stock today"
    if not stock.capacity.any():
        return f"{empty}: no reach has any rearing habitat. Check the habitat columns and settings."
    reached = (stock.capacity > 0) & (one.routes.up > 0)
    if not reached.any():
        return f"{empty}: spawners can reach none of the habitat."
    reproduction, capacity = one.fish.reproduction[reached], stock.capacity[reached]
    if (best := reproduction.max()) > 1:
        sinking = capacity[reproduction <= 1].sum() / capacity.sum()
        if sinking <= _MOST:
            return None
        return (
            f"The {name} stock cannot keep itself up in {percentage(sinking)} of the habitat that "
            "spawners reach: too few survive the way there and back."
        )
    cause = (
        f"The {name} stock cannot keep itself up: too few fish survive the way to the sea and back "
        f"to replace themselves. Where it does best, a spawner leaves {best:.2g} spawners."
    )
    today = "Its fish depend on stocking." if one.fish.fry.any() else f"{empty}."
    unhindered = life_history_of(stock).homing(Passage.of(1.0)).reproduction
    if np.max(unhindered) > 1:
        return f"{cause} {today}"
    return (
        f"{cause} {today} It could not do so with every barrier gone either, so opened water "
        "stays empty unless it is stocked. Check the species' survivals."
    )
