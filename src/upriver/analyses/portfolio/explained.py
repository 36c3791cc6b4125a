"""A study's plan, with all that it takes to defend it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.portfolio.compute import BestMeasures
from upriver.analyses.portfolio.tables import portfolio_table
from upriver.analyses.portfolio.timing import timing
from upriver.analyses.portfolio.work_list import work_list
from upriver.analyses.ranking import Ranking
from upriver.analyses.recovery import RecoverySettings
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.notes import Notes
from upriver.common.plain import plain
from upriver.common.progress import stage
from upriver.planning import PlanSettings
from upriver.population import RiverState

_IN_SUMMARY = [
    *("id", "barrier_id", "reach_id", "name", "measure", "cost", "energy_mwh", "step", "package"),
    *("gain_share", "gain_alone", "cost_so_far", "gain_so_far", "chance_in_plan", "x", "y"),
    "cost_estimated",
]


def explained_plan(
    modelled: ModelledRiver,
    ranking: Ranking,
    found: Outcome,
    plan: PlanSettings,
    recovery: RecoverySettings,
    draws: UncertaintySettings,
) -> Outcome:
    """`found` is what `best_measures` gave."""
    if not isinstance(found, BestMeasures) or found.best is None or found.after is None:
        return found
    best, notes = found.best, Notes.of([found.notes])
    with stage("Explaining the plan"):
        alone = ranking.measures["gain"].loc[best.measures.index]
        chosen = best.measures.assign(gain=alone, chance_in_plan=np.nan)
        work, exact = work_list(modelled, chosen)
        entries = timing(modelled, best, plan.horizon_years, recovery, notes)
    entries |= _outcomes(modelled.state, found.after.state) | {"shares_are_exact": exact}
    entries["order_of_work"] = _records(work)
    return replace(
        found,
        summary={**found.summary, "portfolio": found.summary["portfolio"] | entries},
        tables=[found.tables[0], portfolio_table(work), *found.tables[1:]],
        notes=notes,
    )


def _outcomes(today: RiverState, after: RiverState) -> dict[str, Any]:
    species = {
        old.stock.species.name: {
            f"{count}_gain": float((getattr(new.fish, count) - getattr(old.fish, count)).sum())
            for count in ("smolts", "females")
        }
        for old, new in zip(today.stock_states, after.stock_states, strict=True)
    }
    reachable = float(after.river.length_m @ after.routes.up) / 1000
    return {"species": species, "reachable_km": reachable}


def _records(work: pd.DataFrame) -> list[dict[str, Any]]:
    return plain(work.reindex(columns=_IN_SUMMARY).to_dict("records"))
