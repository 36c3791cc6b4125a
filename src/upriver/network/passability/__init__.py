"""Each species' passabilities: its own, the shared ones, or estimates from the structure."""

from upriver.network.passability.columns import is_assumed, only_marked, own_columns, table_for
from upriver.network.passability.downstream import in_turbine, known_turbines, with_works
from upriver.network.passability.meeting import as_met_by, leading_species
from upriver.network.passage_settings import PassageSettings

__all__ = [
    "PassageSettings",
    "as_met_by",
    "in_turbine",
    "is_assumed",
    "known_turbines",
    "leading_species",
    "only_marked",
    "own_columns",
    "table_for",
    "with_works",
]
