"""Width, slope and suitability to rearing area and capacity."""

from upriver.habitat.assess import assess_habitat
from upriver.habitat.capacity import reach_capacity
from upriver.habitat.columns import numbers
from upriver.habitat.mapped import mapped_habitat
from upriver.habitat.needs import HabitatNeeds, species_area_m2
from upriver.habitat.settings import HabitatSettings

__all__ = [
    "HabitatNeeds",
    "HabitatSettings",
    "assess_habitat",
    "mapped_habitat",
    "numbers",
    "reach_capacity",
    "species_area_m2",
]
