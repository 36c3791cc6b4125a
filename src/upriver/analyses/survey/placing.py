"""Estimates a survey's samples, puts them on the river, and takes capacities from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.survey.sites import NOWHERE, placed_catches
from upriver.analyses.survey.smolt_schedule import fry_label, match_species
from upriver.common.arrays import Bools
from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.habitat import numbers, reach_capacity
from upriver.layers import CATCH_TOPIC, SiteSettings, group_names
from upriver.population import Stock
from upriver.surveys import (
    SiteEstimates,
    SurveySettings,
    choose_strata,
    estimate_sites,
    highest_densities,
    site_names,
    site_terms,
)


@dataclass(frozen=True)
class Surveyed:
    """A survey on its river. `used` are the samples that speak for the study's species."""

    estimates: SiteEstimates
    attributes: pd.DataFrame
    places: pd.DataFrame
    used: pd.DataFrame
    stock_of: dict[str, int]
    """The place among the stocks of each species whose fry were sampled, by its label."""
    fry_age: str
    capacity: pd.DataFrame
    stocks: Sequence[Stock]
    """With the capacities that the survey sets, if the study asks for that."""

    def fry(self, species: str) -> pd.DataFrame:
        return self.used[(self.used["species"] == species) & (self.used["age"] == self.fry_age)]


def place_survey(
    modelled: ModelledRiver,
    sites: SiteSettings | None,
    given: pd.DataFrame | None,
    settings: SurveySettings,
    notes: Notes,
) -> Surveyed | None:
    """Estimate and place the samples, and set capacities from them if the study asks.

    `given` holds the sites in place of a file.
    """
    if sites is None:
        if settings.catches or settings.set_capacity:
            raise SettingsError("The survey needs the places of its sites. Add --sites or [sites].")
        return None
    if settings.area_m2 or settings.sections:
        notes.info("survey", "On a network the reaches give the river's size, not the settings.")
    with stage("Estimating the survey's sites"):
        catches, places = placed_catches(modelled.catchment, sites, given, settings, notes)
        estimates = estimate_sites(catches.samples, settings, notes)
    _warn_of_questions(notes)
    samples = estimates.samples.join(places[["reach", "offset_m"]])
    matches = match_species(samples, modelled.species, notes)
    used = samples.assign(site=site_names(samples), river="")[
        _usable(samples, matches, modelled, notes)
    ]
    age = fry_label(samples, notes)
    stock_of = {label: matches[label] for label in used["species"][used["age"] == age].unique()}
    for place, species in enumerate(modelled.species):
        if species.is_eel:
            notes.info("survey", f"Catches play no part in the figures for {species.label}.")
        elif place not in stock_of.values():
            notes.warn(
                "survey",
                f"No usable sample is of {species.label} fry, so no reach has a surveyed density "
                f"of them.{_other_fish(samples, matches)}",
            )
    found = Surveyed(
        estimates,
        catches.attributes,
        places,
        used,
        stock_of,
        age or "",
        pd.DataFrame(),
        modelled.state.stocks,
    )
    return _with_capacity(found, modelled, settings, notes) if settings.set_capacity else found


def _warn_of_questions(notes: Notes) -> None:
    """A run measures stakes on the model, which a doubt about the catches may leave alone."""
    for one in notes.questions.values():
        if one.topic == CATCH_TOPIC:
            notes.warn(
                "survey",
                f"{one.question} Assumed: {one.assumed[0].lower()}{one.assumed[1:]}. If not, set "
                f"{one.other_answer}. This may move the survey's figures, whatever its stake in "
                "the model's; `upriver survey` measures by how much.",
            )


def _other_fish(samples: pd.DataFrame, matches: dict[str, int]) -> str:
    groups = listing(group_names(samples), most=10)
    cure = "" if matches else " Choose their species with --species."
    return f" The catches have {groups}.{cure}" if groups else ""


def _usable(
    samples: pd.DataFrame, matches: dict[str, int], modelled: ModelledRiver, notes: Notes
) -> Bools:
    """The samples of the study's species that have a density, in water that spawners can reach."""
    ours = samples["species"].isin(list(matches))
    if not ours.all():
        others = listing(samples["species"][~ours].unique())
        lacking = "no use for catches of" if modelled.state.words.has_eel else "no"
        notes.info(
            "survey", f"The study has {lacking} {others}: those are estimated at the sites only."
        )
    placed = ours & (samples["reach"] != NOWHERE) & (samples["method"] != "none")
    ascents = np.array([one.routes.up for one in modelled.state.stock_states])
    stock = samples["species"].map(matches).fillna(0).to_numpy(dtype=np.int64)
    shut_off = placed & (ascents[stock, samples["reach"]] == 0)
    has_fish = samples["density"].fillna(samples["abundance"]) > 0
    reasons = {
        "have no area, and so no density": placed & samples["density"].isna(),
        "lie where spawners cannot get to": shut_off & ~has_fish,
        "lie where spawners cannot get to, yet have fish. They are resident or stocked, or a "
        "barrier below is more passable than the study says": shut_off & has_fish,
    }
    for reason, rows in reasons.items():
        if rows.any():
            notes.warn(
                "survey",
                f"{rows.sum():,} samples {reason}. They are not used on the network: "
                f"{listing(samples['site'][rows].unique())}.",
            )
    return (placed & ~shut_off & samples["density"].notna()).to_numpy()


def _with_capacity(
    found: Surveyed, modelled: ModelledRiver, settings: SurveySettings, notes: Notes
) -> Surveyed:
    if not found.stock_of:
        raise SettingsError(
            "survey.set_capacity needs fry densities of the study's species, from sites that "
            "spawners can reach. Check the species, the ages and the areas of the catches."
        )
    reaches, stocks, tables = modelled.catchment.reaches, list(found.stocks), []
    _, strata = choose_strata(stratum_columns(modelled), settings.strata)
    for label, place in found.stock_of.items():
        fry, stock = found.fry(label), stocks[place]
        fry = fry.assign(stratum=strata.names[strata.of_reach[fry["reach"]]])
        terms = site_terms(fry, per_area=True)
        table = highest_densities(terms, strata.names, stock.species.name, notes)
        density = table["fry_per_100m2"].to_numpy()[strata.of_reach]
        capacity = reach_capacity(reaches, modelled.habitat, density, species=stock.species.name)
        stocks[place] = replace(
            stock, capacity=np.where(np.isnan(capacity), stock.capacity, capacity)
        )
        tables.append(table)
    if own := np.isfinite(numbers(reaches, "capacity")).sum():
        notes.warn("survey", f"{own:,} reaches keep the capacity that the river layer gives.")
    return replace(found, capacity=pd.concat(tables, ignore_index=True), stocks=stocks)


def stratum_columns(modelled: ModelledRiver) -> pd.DataFrame:
    """The columns that may define strata: as assessed, or else as the user gave them."""
    names = ["stratum", "habitat_class", "order"]
    return pd.DataFrame(
        {**modelled.catchment.reaches.filter(names), **modelled.habitat.filter(names)}
    )
