"""Where each measure lies, what it changes and what it depends on: the matter of the papers."""

from upriver.analyses.measure_details.access import Access
from upriver.analyses.measure_details.compute import (
    DetailedPlan,
    MeasureDetails,
    measure_details,
    scenario_details,
    top_barriers,
)
from upriver.analyses.measure_details.surroundings import Surroundings

__all__ = [
    "Access",
    "DetailedPlan",
    "MeasureDetails",
    "Surroundings",
    "measure_details",
    "scenario_details",
    "top_barriers",
]
