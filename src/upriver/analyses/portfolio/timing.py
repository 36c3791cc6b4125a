"""A plan's gain after 10 and 25 years, and what its gain at equilibrium takes for granted."""

from typing import Any

import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.recovery import GainInTime, RecoverySettings
from upriver.common.notes import Notes
from upriver.common.words import percentage
from upriver.planning import Portfolio

_YEARS = (10, 25)


def timing(
    modelled: ModelledRiver,
    best: Portfolio,
    horizon_years: int | None,
    settings: RecoverySettings,
    notes: Notes,
) -> dict[str, Any]:
    """Its entries of the portfolio's summary. Habitat and connectivity are gained at once."""
    years = sorted({*_YEARS, horizon_years or _YEARS[0]})
    gains: list[float | None] = [best.gain] * len(years)
    unstocked = 0.0
    caveats: list[str] = []
    state = modelled.state
    if state.counts_fish and len(best.measures) and not state.words.has_salmonids:
        gains = [None] * len(years)
    elif state.counts_fish and len(best.measures):
        settings.record(notes)
        gains, unstocked, caveats = _projected(modelled, best.measures, best.gain, years, settings)
    for caveat in caveats:
        notes.warn("Portfolio", caveat)
    if state.objective == "smolts" and state.words.has_eel:
        caveats.append(
            "The gain after some years leaves out eel, which have no yearly cycle in the model. "
            "Opened water gives silver eel once the elvers that reach it have grown up."
        )
    if state.counts_fish and state.shares_fry:
        caveats.append("The gain after some years takes each species' rivals to settle at once.")
    return {
        "gain_after_years": dict(zip(map(str, years), gains, strict=True)),
        "unstocked_gain": unstocked,
        "time_caveat": " ".join(caveats) or None,
    }


def _projected(
    modelled: ModelledRiver,
    measures: pd.DataFrame,
    gain: float,
    years: list[int],
    settings: RecoverySettings,
) -> tuple[list[float | None], float, list[str]]:
    in_time, caveats = GainInTime(modelled, measures, settings), []
    gains = in_time.by_place(measures, years).sum(axis=(0, 2))
    gains[abs(gains) < 1e-9 * in_time.today.total()] = 0.0
    unstocked, never = in_time.without_a_stock(measures)
    if never > 0 and gain > 0:
        caveats.append(
            f"Of the plan's gain at equilibrium, {_part(never, gain)} is in water "
            "that has no stock to fill it, and that no strays reach in this study. It comes only "
            "if fish are stocked or stray there."
        )
    elif unstocked > 0 and gain > 0:
        caveats.append(
            f"Of the plan's gain at equilibrium, {_part(unstocked, gain)} is in "
            "basins that have no stock today. Unless fish are stocked, it waits on strays from "
            "other rivers, whose rate is an assumption."
        )
    return gains.tolist(), unstocked, caveats


def _part(part: float, gain: float) -> str:
    return percentage(min(round(part / gain, 9), 1))
