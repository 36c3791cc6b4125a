"""Carries out one scenario's measures on its river."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.equilibrium import accessible_km, reachable_km
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.offered import offered
from upriver.analyses.portfolio import find_portfolio, limits_of
from upriver.analyses.scenarios.settings import ScenarioSettings
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.notes import Notes
from upriver.planning import (
    MeasureChoice,
    Offers,
    Planner,
    PlanSettings,
    potamodromous,
    sum_of_costs,
)
from upriver.population import COUNTS, ObjectiveName, RiverState


@dataclass(frozen=True)
class Variant:
    """A scenario's river before its measures, with the settings that hold in it."""

    modelled: ModelledRiver
    plan: PlanSettings
    uncertainty: UncertaintySettings
    notes: Notes
    """Those of building it."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Today's id of each barrier that the scenario names by its row."""


def carry_out(
    variant: Variant, scenario: ScenarioSettings, notes: Notes
) -> tuple[AfterMeasures, float]:
    """The river after the scenario's measures, and their gap if a budget chose them."""
    plan, today = variant.plan, variant.modelled.state
    catalogue = offered(variant.modelled, plan, notes)
    chosen = [
        one.model_copy(update={"barrier": variant.renamed.get(one.barrier or "", one.barrier)})
        for one in scenario.measures
    ]
    measures, gap = catalogue.table.iloc[catalogue.choose(chosen, "measures")], np.nan
    if scenario.budget is not None:
        built = [MeasureChoice(barrier=barrier.id) for barrier in scenario.new_barriers]
        changes = {
            "force_in": plan.force_in + chosen,
            "force_out": plan.force_out + built,
        }
        plan = plan.model_copy(update=changes | {"budget": scenario.budget, "target": None})
        offers = Offers.of(catalogue, plan)
        offers.check_unit(plan.budget, plan.currency)
        offers.explain(plan.budget, notes)
        best = find_portfolio(Planner(today, offers), plan, limits_of(plan), notes)
        measures, gap = best.measures, best.gap
    return AfterMeasures(scenario.name, measures, today.after(measures)), gap


def counts_of(*states: RiverState) -> tuple[str, ...]:
    return COUNTS + ("silver_eel",) * any(state.words.has_eel for state in states)


def figures(after: AfterMeasures, gap: float, objective: ObjectiveName) -> dict[str, Any]:
    """The scenario's row of the comparison."""
    state = after.state
    row: dict[str, Any] = {
        "measures": len(after.measures),
        "cost": sum_of_costs(after.measures["cost"]),
        "gap": gap,
    }
    if "cost_estimated" in after.measures:
        row["cost_estimated"] = bool(after.measures["cost_estimated"].any())
    row |= {count: state.count(count).sum() for count in counts_of(state)}
    for one in state.stock_states if len(state.stocks) > 1 else ():
        species = one.stock.species
        for count in species.words.counts:
            row[f"{count}_{species.name}"] = getattr(one.fish, count).sum()
        row[f"reachable_km_{species.name}"] = state.river.length_m @ one.routes.up / 1000
        if state.valued_by(objective).counts_fish:
            row[f"objective_{species.name}"] = one.stock.weight * one.fish.counted(objective).sum()
    return row | {
        "accessible_km": accessible_km(state),
        "reachable_km": reachable_km(state),
        "accessible_habitat_m2": state.valued_by("habitat").total(),
        "dci_diadromous": state.valued_by("dci").total(),
        "dci_potamodromous": potamodromous(state.river, state.barriers).index,
        "objective": state.valued_by(objective).total(),
    }
