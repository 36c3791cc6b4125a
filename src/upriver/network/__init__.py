"""Lines and points to a Catchment: joining, direction, snapping and routes."""

from upriver.network.catchment import Catchment, read_catchment
from upriver.network.ledger import OUTLET
from upriver.network.lines import Ruler, Shapes, Vertices, batches
from upriver.network.locating import locate
from upriver.network.passability import (
    PassageSettings,
    as_met_by,
    in_turbine,
    is_assumed,
    known_turbines,
    leading_species,
    own_columns,
    table_for,
    with_works,
)
from upriver.network.passage import PASS_COLUMNS, Passage
from upriver.network.river import River
from upriver.network.routes import NO_BARRIER, Routes
from upriver.network.sections import SEA, Sections
from upriver.network.settings import NetworkSettings, Outlet, outlet_settings
from upriver.network.sources import GIVEN_LAYERS, river_files

__all__ = [
    "GIVEN_LAYERS",
    "NO_BARRIER",
    "OUTLET",
    "PASS_COLUMNS",
    "SEA",
    "Catchment",
    "NetworkSettings",
    "Outlet",
    "Passage",
    "PassageSettings",
    "River",
    "Routes",
    "Ruler",
    "Sections",
    "Shapes",
    "Vertices",
    "as_met_by",
    "batches",
    "graphs",
    "in_turbine",
    "is_assumed",
    "known_turbines",
    "leading_species",
    "locate",
    "outlet_settings",
    "own_columns",
    "read_catchment",
    "river_files",
    "table_for",
    "with_works",
]
