"""Fits stock-recruit curves to a user's table."""

import numpy as np
import pandas as pd
from pydantic import Field

from upriver.common.content import Table
from upriver.common.errors import InputError, SettingsError, listing
from upriver.common.notes import Notes
from upriver.models.columns import Columns, TableSettings, read_columns
from upriver.models.recruitment.chapter import recruitment_chapter
from upriver.models.recruitment.curves import CURVES, FEWEST_PAIRS, Fit
from upriver.models.recruitment.stages import RECRUITS, SPAWNERS, Stages
from upriver.models.recruitment.tables import comparison, estimates, warn_of_weak_fits
from upriver.models.result import ModelResult
from upriver.population import SalmonidPreset

_MOST_FISH = 1e15
_LEAST_FISH = 1e-9
_BROOD_YEAR = ("brood year", "brood yr", "brood", "BY", "cohort", "year class", "spawning year")
_ALSO_CALLED = {
    "spawners": ("escapement", "spawning escapement", "total spawners", "spawning stock"),
    "females": ("female spawners", "spawning females", "female escapement"),
    "eggs": ("egg deposition", "eggs deposited"),
    "recruits": ("returns", "return", "total returns", "adult returns", "recruitment"),
    "smolts": ("smolt", "smolt output", "smolt production"),
    "year": (*_BROOD_YEAR, "yr", "år"),
}
_STOCK_HEADINGS = (
    *("river", "river name", "stream", "stock", "stock name", "stock id", "population"),
    *("catchment", "watershed", "basin", "species", "älv", "elv", "vattendrag", "vassdrag"),
)


class RecruitmentSettings(TableSettings):
    """Fit Beverton-Holt and Ricker curves to a table of spawners and recruits.

    The table has a row for each brood, with one column of spawners (both sexes), females or eggs,
    and one of recruits (adults before fishing), smolts or fry. A year column is optional. The
    life history below only converts between these stages.
    """

    lag_years: int = Field(0, ge=0, le=30)
    """If rows are calendar years, the years from spawning until the recruits are counted."""
    habitat_m2: float | None = Field(None, gt=0)
    """The rearing area behind the counts, which turns the capacity into fry_per_100m2."""
    preset: SalmonidPreset | None = None
    """The life history that fills in the rates below. The default is salmon, or vindelalven where
    the recruits are adults."""
    fecundity: float | None = Field(None, gt=0)
    """Eggs of a female."""
    female_share: float | None = Field(None, gt=0, le=1)
    """The share of females among spawners."""
    fry_to_smolt: float | None = Field(None, gt=0, le=1)
    """Smolts that leave for each fry."""
    fry_to_adult: float | None = Field(None, gt=0, le=1)
    """Survival from fry to first return, before fishing."""
    smolt_to_adult: float | None = Field(None, gt=0, le=1)
    """In place of fry_to_adult: the share of smolts that return, before fishing."""


def run_recruitment(settings: RecruitmentSettings, data: pd.DataFrame | None) -> ModelResult:
    notes = Notes()
    rows, label = _read(settings, data, notes)
    stages = Stages.of(rows.columns[0], rows.columns[1], settings.model_dump(), notes)
    pairs = _pairs(rows, settings.lag_years, label, notes)
    spawners, recruits = (pairs[name].to_numpy() for name in rows.columns[:2])
    fits = [Fit(curve, spawners, recruits) for curve in CURVES]
    figures, ranking = estimates(fits, stages), comparison(fits)
    warn_of_weak_fits(fits, figures, ranking, pairs.get("year"), stages, notes)
    stages.warn_of_doubt(notes)
    by_curve = {
        curve: part.set_index("figure")[["estimate", "lower", "upper"]].to_dict("index")
        for curve, part in figures.groupby("curve")
    }
    best = ranking["curve"][0] if ranking["aicc"].notna().all() else None
    files = stages.for_study(by_curve["beverton_holt"], settings.habitat_m2, notes)
    fitted = pairs.assign(**{fit.kind: fit.best.recruits(fit.spawners) for fit in fits})
    tables = [
        Table("estimates", "Estimates", figures),
        Table("comparison", "Which curve fits", ranking),
        Table("broods", "Counted and fitted recruits", fitted),
    ]
    return ModelResult(
        "recruitment",
        settings.model_copy(update=stages.settings).model_dump(mode="json", exclude_none=True),
        {"pairs": len(pairs), "best_curve": best, **by_curve},
        tables,
        [recruitment_chapter(pairs, fits, stages.words)],
        notes,
        data=rows,
        files=files,
    )


def _read(
    settings: RecruitmentSettings, data: pd.DataFrame | None, notes: Notes
) -> tuple[pd.DataFrame, str]:
    """Spawners, recruits and any years, in that order and under the names of their stages."""
    columns = read_columns(settings, data, [*SPAWNERS, *RECRUITS, "year"], notes, _ALSO_CALLED)
    table, rows = columns.table, pd.DataFrame()
    _refuse_several_stocks(columns)
    for name in (columns.one_of(*SPAWNERS), columns.one_of(*RECRUITS)):
        if name in columns.guessed:
            notes.info("data", f"{table.label}: '{columns.headings[name]}' is read as {name}.")
        rows[name] = table.numbers(columns.headings[name], minimum=0, maximum=_MOST_FISH)
    if len(rows) > FEWEST_PAIRS and np.allclose(rows.iloc[-1] / rows.iloc[:-1].sum(), 1, 1e-4):
        raise InputError(f"{table.place(len(rows) - 1)} is the sum of the rows above. Delete it.")
    if heading := columns.headings.get("year"):
        years = table.numbers(heading, minimum=0, maximum=9999)
        table.refuse(years != np.round(years), heading, "but each row needs a whole year.")
        repeated = pd.Series(years).duplicated().to_numpy()
        table.refuse(repeated, heading, "like an earlier row. Give one stock, and a row a year.")
        rows["year"] = years.astype(np.int64)
        if settings.lag_years and heading == table.find(*_BROOD_YEAR):
            notes.warn(
                "data",
                f"{table.label}: rows by '{heading}' usually hold each brood's own recruits, but "
                "lag_years takes them from a later row. Leave it out unless you mean that.",
            )
    elif settings.lag_years:
        raise SettingsError(f"lag_years needs a year column, and {table.label} has none.")
    return rows.set_axis(table.rows), table.label


def _refuse_several_stocks(columns: Columns) -> None:
    table = columns.table
    for heading in filter(None, map(table.find, _STOCK_HEADINGS)):
        names = table.text(heading).dropna().str.strip()
        names = names[(names != "") & ~names.str.casefold().duplicated()]
        # A column "stock" of numbers is the stock's size.
        sizes = heading == table.find("stock") and pd.to_numeric(names, "coerce").notna().all()
        if len(names) > 1 and not sizes and heading not in columns.headings.values():
            raise InputError(
                f"{table.label} holds {len(names)} stocks: its column '{heading}' has "
                f"{listing(names)}. One curve fits one stock, so give each a table of its own."
            )


def _pairs(rows: pd.DataFrame, lag_years: int, label: str, notes: Notes) -> pd.DataFrame:
    """Each brood's spawners beside its own recruits."""
    pairs, (spawners, recruits) = rows.copy(), rows.columns[:2]
    if "year" in pairs:
        later = rows.set_index("year")[recruits].reindex(rows["year"] + lag_years)
        pairs = pairs.assign(**{recruits: later.to_numpy()}).sort_values("year")
    blank = pairs[[spawners, recruits]].isna().any(axis="columns")
    zero = (pairs[[spawners, recruits]] < _LEAST_FISH).any(axis="columns") & ~blank
    if blank.any():
        rows_left = listing(pairs.index[blank])
        notes.info("data", f"{label}: rows with no pair of numbers are left out: {rows_left}.")
    if zero.any():
        notes.warn(
            "data",
            f"{label}: rows with a zero are left out, since the fit is on logarithms: "
            f"{listing(pairs.index[zero])}. If those broods failed, the curve is too hopeful.",
        )
    pairs = pairs[~blank & ~zero].reset_index(drop=True)
    if len(pairs) < FEWEST_PAIRS:
        raise InputError(
            f"{label} has {len(pairs)} pairs of {spawners} and {recruits} above zero. A curve "
            f"needs at least {FEWEST_PAIRS}, and seldom shows in fewer than 10."
        )
    return pairs
