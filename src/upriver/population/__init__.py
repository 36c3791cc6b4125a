"""Life histories, equilibria, straying, uncertainty, recovery and viability."""

from upriver.population.eel import unhindered_silver_eel
from upriver.population.effects import added_capacity, habitat_reach, passage_after
from upriver.population.equilibrium import (
    COUNTS,
    Equilibrium,
    after_crowding,
    homing,
    resident_numbers,
    spawnings,
)
from upriver.population.kernel import Paths
from upriver.population.life_cycle import Conditions, Fate, LifeCycle, Scatter, Year
from upriver.population.life_histories import life_history_of
from upriver.population.objective import (
    UNITS,
    AddedPools,
    FishPools,
    LinearPools,
    ObjectiveName,
    Term,
    Valuation,
    barrier_factors,
    pooled_terms,
)
from upriver.population.places import Places
from upriver.population.presets import (
    PRESETS,
    SALMONID_PRESETS,
    STEEPEST_ASCENT,
    PresetName,
    SalmonidPreset,
    preset,
)
from upriver.population.recovery import recovery_years
from upriver.population.resident_settings import RESIDENT_SOURCE, ResidentSettings
from upriver.population.residents import Residents, Rivalry
from upriver.population.settings import OTHER_RETURN_RATE, SpeciesSettings, StockingSettings
from upriver.population.sharing import refuse_with_sharing, sharing_stocks
from upriver.population.spawners import CURVE_NAMES, Behaviour, Curve, recruits, spread
from upriver.population.species import Species
from upriver.population.state import RiverState
from upriver.population.stock import Stock
from upriver.population.stock_state import StockState
from upriver.population.straying import attraction, kernel_for
from upriver.population.straying_gains import joined_basins
from upriver.population.travel import Journey, loses_smolts, travel_survival
from upriver.population.viability import Simulation, Viability, risk_table, simulate
from upriver.population.viability_settings import ViabilitySettings
from upriver.population.vocabulary import COUNT_WORDS, Words

__all__ = [
    "COUNTS",
    "COUNT_WORDS",
    "CURVE_NAMES",
    "OTHER_RETURN_RATE",
    "PRESETS",
    "RESIDENT_SOURCE",
    "SALMONID_PRESETS",
    "STEEPEST_ASCENT",
    "UNITS",
    "AddedPools",
    "Behaviour",
    "Conditions",
    "Curve",
    "Equilibrium",
    "Fate",
    "FishPools",
    "Journey",
    "LifeCycle",
    "LinearPools",
    "ObjectiveName",
    "Paths",
    "Places",
    "PresetName",
    "ResidentSettings",
    "Residents",
    "Rivalry",
    "RiverState",
    "SalmonidPreset",
    "Scatter",
    "Simulation",
    "Species",
    "SpeciesSettings",
    "Stock",
    "StockState",
    "StockingSettings",
    "Term",
    "Valuation",
    "Viability",
    "ViabilitySettings",
    "Words",
    "Year",
    "added_capacity",
    "after_crowding",
    "attraction",
    "barrier_factors",
    "habitat_reach",
    "homing",
    "joined_basins",
    "kernel_for",
    "life_history_of",
    "loses_smolts",
    "passage_after",
    "pooled_terms",
    "preset",
    "recovery_years",
    "recruits",
    "refuse_with_sharing",
    "resident_numbers",
    "risk_table",
    "sharing_stocks",
    "simulate",
    "spawnings",
    "spread",
    "travel_survival",
    "unhindered_silver_eel",
]
