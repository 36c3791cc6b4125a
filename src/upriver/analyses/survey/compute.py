"""Carries a survey over the network, and sets it beside the model."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.survey.placing import Surveyed, stratum_columns
from upriver.analyses.survey.sites import NOWHERE
from upriver.analyses.survey.smolt_schedule import follow_fry
from upriver.analyses.survey.tables import survey_tables
from upriver.common.arrays import Floats
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.common.words import percentage
from upriver.habitat import species_area_m2
from upriver.population import RiverState, StockState
from upriver.surveys import (
    Extrapolated,
    Spread,
    SurveySettings,
    SurveyTables,
    Waters,
    choose_method,
    choose_strata,
    extrapolate,
    joined_runs,
    methods_table,
    paired_change,
    plan_survey,
    reach_runs,
    river_run,
    sites_table,
    totals_table,
    with_own_columns,
)


@dataclass(frozen=True, kw_only=True)
class Survey(Outcome):
    settings: SurveySettings
    found: SurveyTables
    sites: pd.DataFrame
    """With the user's own columns, and the geometry if there is any."""


def survey_on_network(
    modelled: ModelledRiver, found: Surveyed | None, settings: SurveySettings
) -> Outcome:
    if found is None:
        return Outcome()
    reach, reach_ids, notes = found.places["reach"], modelled.catchment.reaches["id"], Notes()
    sites = sites_table(found.estimates.samples).assign(
        reach_id=reach_ids.iloc[reach].set_axis(reach.index).mask(reach == NOWHERE),
        snap_m=found.places["snap_m"],
        used=reach.index.isin(found.used.index),
        equilibrium_density=np.nan,
    )
    for label, place in found.stock_of.items():
        fry = found.fry(label)
        expected = _equilibrium_density(modelled.state, place)
        sites.loc[fry.index, "equilibrium_density"] = expected[fry["reach"]]
    mapped = with_own_columns(sites, found.attributes)
    if isinstance(found.places, gpd.GeoDataFrame):
        mapped = gpd.GeoDataFrame(mapped, geometry=found.places.geometry)
    tables, reaches = SurveyTables(sites, found.estimates.pools, capacity=found.capacity), {}
    if len(found.used):
        with stage("Extrapolating the survey"):
            waters, result = _spread_out(found, modelled, settings, notes)
            tables = _network_tables(tables, found, modelled, waters, result, settings, notes)
            reaches = _surveyed_densities(found, result.spread, waters)
    return Survey(
        summary={"survey": tables.summary},
        reaches=reaches,
        tables=survey_tables(tables),
        notes=notes,
        settings=settings,
        found=tables,
        sites=mapped,
    )


def _spread_out(
    found: Surveyed, modelled: ModelledRiver, settings: SurveySettings, notes: Notes
) -> tuple[Waters, Extrapolated]:
    states = {label: modelled.state.stock_states[place] for label, place in found.stock_of.items()}
    waters = _waters(states, modelled, notes)
    column, strata = choose_strata(stratum_columns(modelled), settings.strata)
    if column != "stratum" and (found.used["stratum"] != "").any():
        notes.warn(
            "survey",
            "The catches have strata, but on a network a site takes the stratum of its reach. "
            "To use yours, give the river layer a stratum column.",
        )
    given = settings.assumed_density
    return waters, extrapolate(
        found.used,
        modelled.catchment,
        waters,
        strata if column else None,
        chosen=choose_method(settings, column),
        assumed={
            (label, found.fry_age): float(one.stock.species.fry_per_100m2)
            if given is None
            else given
            for label, one in states.items()
        },
        settings=settings,
        notes=notes,
    )


def _waters(states: dict[str, StockState], modelled: ModelledRiver, notes: Notes) -> Waters:
    """The water of any species whose fry were sampled. Each one's smolts come from its own."""
    if not states:
        reachable = modelled.state.routes.up > 0
        return Waters(reachable, np.where(reachable, modelled.state.habitat_m2, 0.0), {})
    own_m2 = {
        label: species_area_m2(modelled.habitat, one.stock.species.name) * (one.routes.up > 0)
        for label, one in states.items()
    }
    area_m2 = np.max(list(own_m2.values()), axis=0)
    descent = {}
    for label, one in states.items():
        smaller = own_m2[label] < area_m2
        descent[label] = one.rates.descent * np.divide(
            own_m2[label], area_m2, np.ones(len(area_m2)), where=smaller
        )
        if smaller.any():
            notes.warn(
                "survey",
                f"The survey's totals of {label} cover the water of all sampled species, of which "
                f"{percentage(own_m2[label].sum() / area_m2.sum())} is open to it and suits it. "
                "Its smolt run counts only that part.",
            )
    reachable = np.any([one.routes.up > 0 for one in states.values()], axis=0)
    return Waters(reachable, area_m2, descent)


def _network_tables(
    tables: SurveyTables,
    found: Surveyed,
    modelled: ModelledRiver,
    waters: Waters,
    result: Extrapolated,
    settings: SurveySettings,
    notes: Notes,
) -> SurveyTables:
    spread, design, reaches = result.spread, result.design, modelled.catchment.reaches
    followed = [
        follow_fry(label, found.fry_age, modelled.species[place], settings, notes)
        for label, place in found.stock_of.items()
    ]
    runs = [river_run(fry, spread.totals, spread.at_sea[fry.species], notes) for fry in followed]
    return replace(
        tables,
        totals=totals_table(spread.totals, design.unit),
        strata=result.strata_table(notes),
        change=paired_change(design.terms, design.sizes),
        planning=plan_survey(design.terms, result.sampled.strata, settings),
        smolts=joined_runs(runs),
        methods=methods_table(result),
        reaches=_beside_model(found, modelled),
        reach_smolts=joined_runs(
            [reach_runs(f, spread, waters, reaches["id"], notes) for f in followed]
        ),
    )


def _beside_model(found: Surveyed, modelled: ModelledRiver) -> pd.DataFrame:
    """The reaches that have sites, with the observed and the modelled density of fry."""
    reach_ids, rows = modelled.catchment.reaches["id"], []
    for label, place in found.stock_of.items():
        sites = found.fry(label).groupby(["reach", "site"])["density"].mean()
        observed = sites.groupby("reach").agg(sites="size", observed_density="mean")
        expected = _equilibrium_density(modelled.state, place)[observed.index]
        observed.insert(0, "reach_id", reach_ids.iloc[observed.index].to_numpy())
        observed.insert(0, "species", found.stocks[place].species.name)
        ratio = observed["observed_density"] / np.where(expected > 0, expected, np.nan)
        rows.append(observed.assign(equilibrium_density=expected, ratio=ratio))
    return pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()


def _surveyed_densities(found: Surveyed, spread: Spread, waters: Waters) -> dict[str, Any]:
    """The reaches' columns: the fry that the survey gives them."""
    densities = {
        found.stocks[place].species.name: np.where(
            waters.area_m2 > 0, spread.mean_density(label), np.nan
        )
        for label, place in found.stock_of.items()
    }
    if not densities:
        return {}
    density = pd.DataFrame(densities).sum(axis=1, min_count=1)
    columns = {"surveyed_density": density, "surveyed_fry": density * waters.area_m2 / 100}
    by_species = densities if len(found.stocks) > 1 else {}
    return columns | {f"surveyed_density_{name}": values for name, values in by_species.items()}


def _equilibrium_density(state: RiverState, place: int) -> Floats:
    """Fry per 100 m² of the stock at this place in the list."""
    area_m2 = np.where(state.habitat_m2 > 0, state.habitat_m2, np.nan)
    return 100 * state.stock_states[place].fish.fry / area_m2
