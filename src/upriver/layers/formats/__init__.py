"""Files of every format as tables of text and numbers, whatever they are about."""

from upriver.layers.formats.cells import NO, NO_VALUE, TEXT, YES, as_text, key, loose_numbers
from upriver.layers.formats.coordinates import no_coordinates
from upriver.layers.formats.datasets import datasets_in
from upriver.layers.formats.grids import TABLE_SUFFIXES, read_grids
from upriver.layers.formats.limits import check_exists
from upriver.layers.formats.tables import frame_table, read_table
from upriver.layers.formats.text_table import TextTable
from upriver.layers.formats.vectors import Features, read_vector
from upriver.layers.formats.where import rows_where

__all__ = [
    "NO",
    "NO_VALUE",
    "TABLE_SUFFIXES",
    "TEXT",
    "YES",
    "Features",
    "TextTable",
    "as_text",
    "check_exists",
    "coordinates",
    "datasets_in",
    "frame_table",
    "key",
    "limits",
    "loose_numbers",
    "no_coordinates",
    "read_grids",
    "read_table",
    "read_vector",
    "rows_where",
]
