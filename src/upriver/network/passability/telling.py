"""Tells what the species' passabilities rest on, and what in the list could not be used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.common.dotted_keys import as_option
from upriver.common.errors import InputError, listing, suggest
from upriver.common.notes import Notes
from upriver.common.words import counted
from upriver.layers import key, species_column
from upriver.network.data import CatchmentData
from upriver.network.passability.columns import Chances, Estimate, own_columns
from upriver.network.passability.defaults import EEL, GIVEN
from upriver.network.passability.downstream import known_turbines
from upriver.network.passability.plants import has_route_flows, split_at
from upriver.network.passage import PASS_COLUMNS
from upriver.network.passage_settings import PassageSettings

_TOPIC = "Passage"
"""That of all the notes made here, which a later meeting replaces."""
_SHARES_APART = 0.02


@dataclass(frozen=True)
class Met:
    """One passability of one species."""

    passability: str
    species: str
    chances: Chances
    estimate: Estimate
    estimated: Bools
    """Where the user gave it no value."""
    shared: Bools
    """Where it has no value of its own."""
    changed: bool
    """Whether anything is other than the shared column had it."""


def notes_on(
    catchment: CatchmentData,
    found: Sequence[Met],
    unused: Sequence[str],
    plants: pd.DataFrame,
    species: Mapping[str, str],
    settings: PassageSettings,
) -> Notes:
    """The catchment's notes, with new ones in place of those on defaults that no longer hold.

    `unused` are the columns for species that the study lacks.
    """
    ids, before = catchment.barriers["id"], catchment.notes
    changed = {one.passability for one in found if one.changed}
    changed |= {name for one in settings.barriers.values() for name, value in one if value}
    outdated = tuple(f"{name} {word} " for name in changed for word in ("for", "in", "by", "with"))
    notes = Notes(questions=dict(before.questions))
    notes.entries = [
        note
        for note in before.entries
        if not any(f"{name} is assumed " in note.text for name in changed) and note.topic != _TOPIC
    ]
    notes.assumptions = [
        one
        for one in before.assumptions
        if not (one.name.startswith(outdated) and (one.assumed or one.name.endswith("barriers)")))
    ]
    for name in dict.fromkeys(one.passability for one in found if one.passability in changed):
        _tell_of_estimates([one for one in found if one.passability == name], ids, notes)
    for barrier, given in settings.barriers.items():
        for name, value in given:
            if value is not None:
                notes.rests_on(f"{name} of barrier {barrier}", value, GIVEN)
    _tell_of_names(catchment, unused, species, settings, notes)
    _tell_of_eels([one for one in found if species[one.species] == EEL], ids, notes)
    if settings.estimate:
        down = [one.estimated for one in found if one.passability == "pass_smolt"]
        _tell_of_plants(catchment, plants[np.any(down, axis=0)], settings, notes)
    return notes


def _tell_of_estimates(found: Sequence[Met], ids: pd.Series, notes: Notes) -> None:
    name = found[0].passability
    assumed = np.any([one.chances.said.assumed for one in found], axis=0)
    if assumed.any():
        notes.warn(
            "Passability",
            f"{name} is assumed from the type or grade, and any "
            f"{'drop or height' if name == 'pass_up' else 'turbine and flows'}, for "
            f"{assumed.sum():,} of {len(ids):,} barriers ({listing(ids[assumed], most=3)}). Give "
            f"better values in a {name} column, or under [barriers.types] in the study file.",
        )
    for one in found:
        for ground in one.estimate.grounds:
            if count := (ground.rows & one.estimated & one.chances.said.assumed).sum():
                notes.rests_on(
                    f"{name} {ground.name} ({one.species}; {count:,} of the barriers)",
                    ground.value,
                    ground.source,
                    assumed=ground.source != GIVEN,
                )


def _tell_of_names(
    catchment: CatchmentData,
    unused: Sequence[str],
    species: Mapping[str, str],
    settings: PassageSettings,
    notes: Notes,
) -> None:
    """Of the columns and settings that name a species."""
    in_settings = [name for one in settings.barriers.values() for name in one.by_species]
    if strangers := [*unused, *own_columns(in_settings, species)[1]]:
        notes.warn(
            _TOPIC,
            f"The study has no species for {listing(dict.fromkeys(strangers))}, so these values "
            f"are not used. Its species are called {listing(species)}. If one is meant, give it "
            "that name, or set the column like barriers.columns.pass_up_NAME = HEADING.",
        )
    for note in catchment.notes.warnings:
        unread, _, error = note.text.removeprefix("The column is not read as ").partition(". ")
        if note.topic == "Columns" and own_columns([unread], species)[0]:
            raise InputError(error)
    wanted = {key(f"{name}_{one}") for name in PASS_COLUMNS for one in species}
    for heading in catchment.barrier_attributes:
        if key(heading) in wanted and not species_column(heading):
            notes.warn(
                _TOPIC,
                f"The column {heading} is not read as a species' own, as that word may mean "
                "something else. Give the species and the column another name.",
            )
    known = {key(name) for name in (*species, *species.values(), "salmon", "trout", EEL)}
    for name in settings.curves:
        if key(name) not in known:
            notes.warn(
                _TOPIC,
                f"passage.curves.{name} is not used, as the study has no such species. "
                + suggest(name, species),
            )


def _tell_of_eels(found: Sequence[Met], ids: pd.Series, notes: Notes) -> None:
    for one in found:
        borrowed = one.shared & ~one.estimated & (one.chances.best < 1)
        if one.passability != "pass_kelt" and borrowed.any():
            notes.info(
                _TOPIC,
                f"{one.species} takes the shared {one.passability} at "
                f"{counted(int(borrowed.sum()), 'barrier')} ({listing(ids[borrowed], most=3)}). If "
                f"that is for salmonids, add a column {one.passability}_{one.species}.",
            )


def _tell_of_plants(
    catchment: CatchmentData, plants: pd.DataFrame, settings: PassageSettings, notes: Notes
) -> None:
    """`plants` has the rows of the barriers whose survival is estimated."""
    known = known_turbines(settings)
    ids, runs = catchment.barriers["id"].iloc[plants.index], (plants["turbine"] != "").to_numpy()
    if (strange := runs & ~plants["turbine"].isin(known).to_numpy()).any():
        notes.warn(
            _TOPIC,
            f"Turbines that are not of one known kind count as unknown: "
            f"{listing(plants['turbine'][strange].unique())}, at {listing(ids[strange], most=3)}. "
            f"Write one of {listing(known, most=12)}, or give their survival under "
            "[passage.turbines].",
        )
    by_flows, diverted = has_route_flows(plants) & runs, plants["intake_share"].notna().to_numpy()
    no_flow = plants["flow_m3s"].isna().to_numpy()
    for rows, text in (
        (
            by_flows & ~diverted & no_flow,
            "No river flow is known at {}, so no fish are taken to go over the spillway. Give a "
            "migration_flow_m3s.",
        ),
        (
            by_flows & ~diverted & ~no_flow & plants["flow_is_mean"].to_numpy(),
            "The routes past {} go by the mean flow, which is seldom that of the migration season. "
            "Give a migration_flow_m3s.",
        ),
        (
            plants["spills"].to_numpy(),
            "The turbines of {} are taken to be those on the diversion beside it, so fish in the "
            "old channel only go over its spillway. If it has its own, give it a pass_smolt and a "
            "pass_kelt.",
        ),
    ):
        if rows.any():
            notes.warn(_TOPIC, text.format(listing(ids[rows], most=3)))
    intake, reaches = split_at(plants).intake, catchment.reaches
    apart = abs(intake - plants["intake_share"].to_numpy()) > _SHARES_APART
    for row in np.flatnonzero(by_flows & ~no_flow & apart):
        line = reaches["source_id"].iloc[plants["reach"].iloc[row]]
        option = as_option("network", "intake_share", line, value=round(float(intake[row]), 2))
        notes.warn(
            _TOPIC,
            f"The flows of {ids.iloc[row]} send {intake[row]:.0%} of the fish to its intake, but "
            f"its diversion is drawn, and takes {plants['intake_share'].iloc[row]:.0%}. To go by "
            f"the flows, set {option}.",
        )
