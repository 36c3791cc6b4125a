"""Matches the species of the catches to the study's, and gives their fry a way to the sea."""

import math
from collections.abc import Sequence

import pandas as pd

from upriver.common.errors import InputError, listing
from upriver.common.notes import Notes
from upriver.common.ranges import Range
from upriver.layers import FRY, species_key
from upriver.population import SpeciesSettings
from upriver.surveys import SMOLTING, YEARLY_SURVIVAL, Fry, Schedule, SurveySettings

_TABLE_3 = "Ågren 2010, Table 3 (Vindelälven salmon)"


def match_species(
    samples: pd.DataFrame, species: Sequence[SpeciesSettings], notes: Notes
) -> dict[str, int]:
    """The place in `species` of each label that means one of them: by name, or else by preset.

    Eel have no fry, and match none.
    """
    labels = samples["species"].unique().tolist()
    with_fry = {place: one for place, one in enumerate(species) if not one.is_eel}
    if labels == [""] and with_fry:
        if len(with_fry) > 1:
            raise InputError(
                f"The study has several species ({listing(one.label for one in species)}), but "
                "the catches do not say which was caught. Add a species column."
            )
        [(place, only)] = with_fry.items()
        notes.info("survey", f"The catches name no species, and are taken as {only.label}.")
        return {"": place}
    label_of = {species_key(label): label for label in labels}
    fish = {place: species_key(one.fish) for place, one in with_fry.items()}
    by_name = [(species_key(one.label), place) for place, one in with_fry.items()]
    by_preset = [(name, place) for place, name in fish.items() if [*fish.values()].count(name) == 1]
    matches: dict[str, int] = {}
    for key, place in by_name + by_preset:
        if key in label_of and place not in matches.values():
            matches.setdefault(label_of[key], place)
    return matches


def fry_label(samples: pd.DataFrame, notes: Notes) -> str | None:
    """How the catches spell the age of fry, if they have any."""
    if (samples["age"] == "").all():
        notes.warn(
            "survey",
            "The catches give no age, and are taken as fry (0+). If they include older fish, add "
            "an age column: otherwise the fry and smolts are too many.",
        )
        return ""
    return next(iter(samples["age"][samples["age_key"] == FRY]), None)


def follow_fry(
    label: str, age: str, species: SpeciesSettings, settings: SurveySettings, notes: Notes
) -> Fry:
    """The survey's own rates by age if it gives any, and else the species' smolts for each fry."""
    if settings.run_survival.low < 1:
        notes.rests_on("Survival of the smolt run", settings.run_survival, "The settings")
    if not (settings.yearly_survival or settings.smolting):
        species.record(notes, "fry_to_smolt", "smolt_ages")
        shares, survival = species.to_species().smolt_ages, species.ranges()["fry_to_smolt"]
        return Fry(label, age, Schedule.from_shares(shares, survival), settings.run_survival)
    schedule = Schedule.from_rates(
        _rates("Yearly survival of parr", settings.yearly_survival, YEARLY_SURVIVAL, notes),
        _rates("Chance of smolting by age", settings.smolting, SMOLTING, notes),
    )
    ours, theirs = schedule.per_fry.sum(), species.ranges()["fry_to_smolt"].best
    if not math.isclose(ours, theirs, rel_tol=0.01):
        notes.info(
            "survey",
            f"The survey's rates give {ours:.3g} smolts for each fry of {species.label}. The "
            f"equilibrium uses species.fry_to_smolt, which is {theirs:.3g}.",
        )
    if settings.smolting and settings.smolting[-1].best < 1:
        notes.warn(
            "survey",
            "survey.smolting does not end in 1, so parr that stay beyond its last age never leave.",
        )
    return Fry(label, age, schedule, settings.run_survival)


def _rates(
    name: str, given: list[Range] | None, default: tuple[float, ...], notes: Notes
) -> list[Range]:
    rates = given or [Range.exactly(rate, probability=True) for rate in default]
    notes.rests_on(name, ", ".join(map(str, rates)), "The settings" if given else _TABLE_3)
    return rates
