"""Reads barrier layers: their schemas, types and passabilities."""

from upriver.layers.barriers.ids import from_row_ids
from upriver.layers.barriers.opening import BARRIERS, open_barriers
from upriver.layers.barriers.read import VALUE_SETTINGS, barriers_from, read_barriers
from upriver.layers.barriers.structure import STRUCTURE_COLUMNS
from upriver.layers.barriers.types import PASS_UP_BY_GRADE, PASS_UP_BY_TYPE
from upriver.layers.barriers.words import standard_type

__all__ = [
    "BARRIERS",
    "PASS_UP_BY_GRADE",
    "PASS_UP_BY_TYPE",
    "STRUCTURE_COLUMNS",
    "VALUE_SETTINGS",
    "barriers_from",
    "from_row_ids",
    "open_barriers",
    "read_barriers",
    "standard_type",
]
