"""Reads barrier layers: their schemas, types and passabilities."""

from upriver.layers.barriers.columns import SEVERAL
from upriver.layers.barriers.ids import from_row_ids
from upriver.layers.barriers.opening import BARRIERS, open_barriers, recognise_barriers
from upriver.layers.barriers.origins import ASSUMED, NO_TURBINES, SET_ASIDE, TAKEN_FROM, Origins
from upriver.layers.barriers.read import VALUE_SETTINGS, barriers_from, read_barriers
from upriver.layers.barriers.structure import STRUCTURE_COLUMNS, UNKNOWN_TURBINE, standard_turbine
from upriver.layers.barriers.types import (
    FOR_JUVENILES,
    GUIDED,
    GUIDED_PAST_TURBINES,
    PASS_UP_BY_GRADE,
    PASS_UP_BY_TYPE,
    PAST_TURBINES,
)
from upriver.layers.barriers.words import MEANINGS, standard_type

__all__ = [
    "ASSUMED",
    "BARRIERS",
    "FOR_JUVENILES",
    "GUIDED",
    "GUIDED_PAST_TURBINES",
    "MEANINGS",
    "NO_TURBINES",
    "PASS_UP_BY_GRADE",
    "PASS_UP_BY_TYPE",
    "PAST_TURBINES",
    "SET_ASIDE",
    "SEVERAL",
    "STRUCTURE_COLUMNS",
    "TAKEN_FROM",
    "UNKNOWN_TURBINE",
    "VALUE_SETTINGS",
    "Origins",
    "barriers_from",
    "from_row_ids",
    "open_barriers",
    "read_barriers",
    "recognise_barriers",
    "standard_turbine",
    "standard_type",
]
