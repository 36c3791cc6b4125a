"""The river today: how far spawners get, and the fish at equilibrium."""

from upriver.analyses.equilibrium.chapter import overview_chapter
from upriver.analyses.equilibrium.compute import (
    Today,
    access,
    accessible_km,
    equilibrium,
    reachable_km,
    roles,
)
from upriver.analyses.equilibrium.outside import why_outside
from upriver.analyses.equilibrium.spread import headline_range

__all__ = [
    "Today",
    "access",
    "accessible_km",
    "equilibrium",
    "headline_range",
    "overview_chapter",
    "reachable_km",
    "roles",
    "why_outside",
]
