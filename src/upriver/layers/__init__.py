"""Users' files to clean tables: formats, encodings, coordinate systems, schemas, rasters."""

from upriver.layers.barriers import (
    BARRIERS,
    PASS_UP_BY_GRADE,
    PASS_UP_BY_TYPE,
    STRUCTURE_COLUMNS,
    VALUE_SETTINGS,
    barriers_from,
    from_row_ids,
    open_barriers,
    read_barriers,
    standard_type,
)
from upriver.layers.catches import (
    CATCH_TOPIC,
    FRY,
    Catches,
    age_key,
    folded,
    group_names,
    open_catches,
    open_sites,
    read_catches,
    read_site_names,
    species_key,
    split_group,
)
from upriver.layers.counts import Counts, CountSettings, read_counts
from upriver.layers.crs import crs_name
from upriver.layers.formats import TEXT, TextTable, as_text, check_exists, frame_table, read_table
from upriver.layers.habitat_survey import read_habitat_survey
from upriver.layers.lakes import LakeSettings, read_lakes
from upriver.layers.layer import Layer, stacked
from upriver.layers.points import read_points
from upriver.layers.purpose import Purpose
from upriver.layers.rasters import Bounds, Raster, RasterSettings, open_raster
from upriver.layers.rivers import RIVERS, RiverSettings, read_rivers
from upriver.layers.settings import (
    BarrierSettings,
    LayerSettings,
    MeasuredLayerSettings,
    SiteSettings,
)

__all__ = [
    "BARRIERS",
    "CATCH_TOPIC",
    "FRY",
    "PASS_UP_BY_GRADE",
    "PASS_UP_BY_TYPE",
    "RIVERS",
    "STRUCTURE_COLUMNS",
    "TEXT",
    "VALUE_SETTINGS",
    "BarrierSettings",
    "Bounds",
    "Catches",
    "CountSettings",
    "Counts",
    "LakeSettings",
    "Layer",
    "LayerSettings",
    "MeasuredLayerSettings",
    "Purpose",
    "Raster",
    "RasterSettings",
    "RiverSettings",
    "SiteSettings",
    "TextTable",
    "age_key",
    "as_text",
    "barriers_from",
    "check_exists",
    "crs_name",
    "folded",
    "frame_table",
    "from_row_ids",
    "group_names",
    "open_barriers",
    "open_catches",
    "open_raster",
    "open_sites",
    "read_barriers",
    "read_catches",
    "read_counts",
    "read_habitat_survey",
    "read_lakes",
    "read_points",
    "read_rivers",
    "read_site_names",
    "read_table",
    "species_key",
    "split_group",
    "stacked",
    "standard_type",
]
