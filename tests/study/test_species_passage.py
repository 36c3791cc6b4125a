"""Species' own passabilities, from the list of barriers to the plan."""

import pandas as pd
import pytest

import upriver
from upriver.analyses.portfolio import limits_of
from upriver.common.notes import Notes
from upriver.planning import Catalogue, Offers, Planner, PlanSettings
from upriver.study.settings import Study
from upriver.study.workspace import Workspace

IDS = list("ABCDEF")


def test_the_second_optipass_example():
    """Eel that are spread evenly count as OptiPass's habitat does: here one to the hectare."""
    reaches = pd.DataFrame({"id": IDS, "next_id": [None, *"ABADD"], "length_m": 1000.0})
    reaches["width_m"] = [21, 9, 43, 17, 12, 5]
    barriers = pd.DataFrame({"id": IDS, "reach_id": IDS, "cost": [250, 120, 70, None, 100, 50]})
    barriers["natural"] = barriers["cost"].isna()
    barriers["pass_up"] = [0.4, 0, 0.3, 0.5, 0.2, 0.1]
    barriers["pass_up_second"] = [0.6, 0, 0.45, 0.75, 0.3, 0.15]
    even = {"preset": "eel", "decay_km": 1e12, "silver_weight_kg": 1}
    species = [
        even | {"name": "first", "silver_kg_per_ha": 1, "weight": 3},
        even | {"name": "second", "silver_kg_per_ha": 0.8},
    ]
    given = {"catchment": upriver.Catchment.from_table(reaches, barriers)}
    modelled = Workspace().prepare(Study.parse({"species": species}), given).modelled
    state, plan = modelled.state, PlanSettings()
    offers = Offers.of(Catalogue.of(modelled.catchment, state.stocks, plan, Notes()), plan)
    planner = Planner(state, offers)
    plans = [planner.best(budget, limits_of(plan)) for budget in range(0, 600, 100)]
    totals = [state.after(best.measures).total() for best in plans]
    assert totals == pytest.approx([5.4906, 6.3690, 14.2266, 15.1050, 21.0840, 32.9360])
    assert max(best.gap for best in plans) <= 0.01
