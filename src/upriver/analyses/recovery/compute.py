"""How long the measures take to have their effect, and whether any fish would find new water."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.after_measures import AfterMeasures, before_and_after
from upriver.analyses.modelled import ModelledRiver, basin_sums
from upriver.analyses.outcome import Outcome
from upriver.analyses.recovery.projection import (
    passing_releases,
    project_with_strays,
    without_a_stock,
)
from upriver.analyses.recovery.settings import RecoverySettings
from upriver.common.arrays import Bools, Floats
from upriver.common.content import Table
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.common.words import rounded
from upriver.population import COUNTS, StockingSettings, StockState, recovery_years


@dataclass(frozen=True, kw_only=True)
class Recovery(Outcome):
    settings: RecoverySettings
    basins: pd.DataFrame
    """A row for each basin and species that the measures change, largest first."""
    measures: str | None
    """What "after" refers to."""
    releases: list[StockingSettings]
    """Those that last for some years only."""


def recovery(
    modelled: ModelledRiver, after: AfterMeasures | None, settings: RecoverySettings
) -> Outcome:
    notes, passing = Notes(), [release for release in modelled.stocking if release.years]
    if passing and not settings.years:
        notes.warn(
            "stocking", "A release with 'years' changes nothing until recovery.years is set."
        )
    if after is None and not settings.years:
        return Outcome(notes=notes)
    if modelled.state.words.has_eel:
        notes.info(
            "recovery",
            "Eel do not breed in the river, so they get no recovery time and no projection. Opened "
            "water fills as elvers come, and gives silver eel once they have grown up.",
        )
    if not modelled.state.words.has_salmonids:
        return Outcome(notes=notes)
    if modelled.state.shares_fry:
        notes.info("recovery", "Each species' rivals are taken to settle at once.")
    parts, courses, reaches = [], [], {}
    pairs = before_and_after(modelled.state, after)
    for species, (today, then) in zip(modelled.species, pairs, strict=True):
        if species.is_eel:
            continue
        species.record(notes, "smolt_ages", "sea_winters")
        part = _closed_form(modelled, today, then, settings)
        if settings.years:
            settings.record(notes)
            course, part["projected_years"], by_reach = _project(modelled, today, then, settings)
            suffix = f"_{species.label}" if len(pairs) > 1 else ""
            reaches[f"recovery_years{suffix}"] = by_reach
            courses.append(course)
        parts.append(part[part["females_after"] > 0])
    basins = pd.concat(parts).sort_values("females_after", ascending=False, ignore_index=True)
    uncolonised_km = float(basins["uncolonised_km"].sum())
    if uncolonised_km:
        say = notes.warn if settings.years else notes.info
        say("recovery", uncolonised_text(basins))
    tables = (
        [Table("recovery", "The water that the measures change", basins)] if len(basins) else []
    )
    if courses:
        projection = pd.concat(courses, ignore_index=True)
        tables.append(Table("projection", "Fish by year after the measures", projection))
    return Recovery(
        summary={"recovery": _summary(basins) | {"uncolonised_km": uncolonised_km}},
        reaches=reaches,
        tables=tables,
        notes=notes,
        settings=settings,
        basins=basins,
        measures=after.label if after else None,
        releases=passing,
    )


def uncolonised_text(basins: pd.DataFrame) -> str:
    return (
        f"Nothing would colonise {rounded(basins['uncolonised_km'].sum())} km of the water that "
        "the measures make habitable: it has no stock today, and in this study no strays or "
        f"hatchery fish go there. Its {rounded(basins['uncolonised_females'].sum())} females a "
        "year at equilibrium come only once it is colonised. Set recovery.strays_within_basin "
        "and recovery.strays_from_other_rivers, or add [[stocking]] above the barriers."
    )


def _changed(today: StockState, after: StockState) -> Bools:
    """The reaches whose route or capacity the measures change, and that then hold fry."""
    old, new = today.routes, after.routes
    rerouted = (old.up != new.up) | (old.smolt != new.smolt) | (old.kelt != new.kelt)
    return (rerouted | (today.stock.capacity != after.stock.capacity)) & (after.fish.fry > 0)


def _closed_form(
    modelled: ModelledRiver, today: StockState, after: StockState, settings: RecoverySettings
) -> pd.DataFrame:
    """One row a basin. R is that of a single spawning, averaged over the females."""
    river, changed = modelled.catchment.river, _changed(today, after)
    species, females = after.stock.species, after.fish.females * changed
    start, end = basin_sums(river, today.fish.females * changed), basin_sums(river, females)
    once = after.fish.reproduction / after.rates.weighted_runs
    with np.errstate(invalid="ignore"):
        share, reproduction = start / end, basin_sums(river, females * once) / end
    years = recovery_years(
        reproduction,
        species.generation_years,
        start_share=share,
        target_share=settings.target_share,
    )
    empty = without_a_stock(today, after, settings, passing_releases(modelled, after.stock))[1]
    return pd.DataFrame(
        {
            "species": species.name,
            "basin": modelled.basin_numbers,
            "females_today": start,
            "females_after": end,
            "reproduction": reproduction,
            "generation_years": species.generation_years,
            "closed_form_years": np.where(np.isfinite(years), years, np.nan),
            "uncolonised_km": basin_sums(river, river.length_m * empty) / 1000,
            "uncolonised_females": basin_sums(river, after.fish.females * empty),
        }
    )


def _project(
    modelled: ModelledRiver, today: StockState, after: StockState, settings: RecoverySettings
) -> tuple[pd.DataFrame, Floats, Floats]:
    """The totals by year, and the year from which each basin and each reach stays recovered."""
    river, changed = modelled.catchment.river, _changed(today, after)
    passing = passing_releases(modelled, after.stock)
    course = project_with_strays(today, after, settings, settings.years, passing)

    def watched(females: Floats) -> Floats:
        return np.append(females, basin_sums(river, females * changed))

    goal = settings.target_share * watched(after.fish.females)
    recovered = np.where(watched(today.fish.females) < goal, 1.0, 0.0)
    totals = [[getattr(today.fish, name).sum() for name in COUNTS]]
    with stage("Projecting the recovery", settings.years) as advance:
        for number, year in enumerate(course, start=1):
            totals.append([getattr(year, name).sum() for name in COUNTS])
            recovered[watched(year.females) < goal] = number + 1
            advance(1)
    recovered[(recovered > settings.years) | (goal == 0)] = np.nan
    table = pd.DataFrame(totals, columns=list(COUNTS)).rename_axis("year").reset_index()
    table.insert(0, "species", after.stock.species.name)
    table["equilibrium_females"] = after.fish.females.sum()
    return table, recovered[len(river) :], recovered[: len(river)]


def _summary(basins: pd.DataFrame) -> dict[str, float | None]:
    """The slowest basin's times; None if any has none."""
    slowest = basins.filter(["closed_form_years", "projected_years"]).max(skipna=False)
    return {key: None if pd.isna(years) else float(years) for key, years in slowest.items()}
