"""Measures, ranking, portfolios and connectivity indices."""

from upriver.planning.connectivity import Potamodromous, potamodromous
from upriver.planning.costs import estimated_costs, with_estimated_costs
from upriver.planning.curve import Curve, sampled_curve, whole_curve
from upriver.planning.gains import (
    change_gains,
    ranks,
    removal_gains,
    section_above,
    slopes,
    valuation_gains,
)
from upriver.planning.measure_settings import REMOVAL, MeasureChoice, MeasureChoices
from upriver.planning.measures import COST_COLUMNS, Catalogue, reach_rows, type_key
from upriver.planning.offers import COST_NOISE, Offers, sum_of_costs
from upriver.planning.pond_extents import find_ponds
from upriver.planning.ponds import SIZE_ERROR, Ponds
from upriver.planning.portfolio import Planner, Portfolio
from upriver.planning.search import Limits, clock, energy_of
from upriver.planning.settings import PlanSettings
from upriver.planning.single_measures import measure_gains

__all__ = [
    "COST_COLUMNS",
    "COST_NOISE",
    "REMOVAL",
    "SIZE_ERROR",
    "Catalogue",
    "Curve",
    "Limits",
    "MeasureChoice",
    "MeasureChoices",
    "Offers",
    "PlanSettings",
    "Planner",
    "Ponds",
    "Portfolio",
    "Potamodromous",
    "change_gains",
    "clock",
    "energy_of",
    "estimated_costs",
    "find_ponds",
    "measure_gains",
    "potamodromous",
    "ranks",
    "reach_rows",
    "removal_gains",
    "sampled_curve",
    "section_above",
    "slopes",
    "sum_of_costs",
    "type_key",
    "valuation_gains",
    "whole_curve",
    "with_estimated_costs",
]
