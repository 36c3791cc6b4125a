"""Fits a study's uncertain inputs to counted fish."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.calibration.behaviours import (
    FEWEST_REACHES,
    FEWEST_YEARS,
    compare_behaviours,
)
from upriver.analyses.calibration.centre import Centre, moved
from upriver.analyses.calibration.checks import check_fit
from upriver.analyses.calibration.densities import fry_samples
from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.fit import Fit
from upriver.analyses.calibration.freeing import by_stock
from upriver.analyses.calibration.predictions import TOTALS, Predicted, with_no_input
from upriver.analyses.calibration.sampler import CONVERGED_BELOW, Sample, sample
from upriver.analyses.calibration.tables import counts_table, inputs_table, pairs_table
from upriver.analyses.modelled import ModelledRiver, Posterior
from upriver.analyses.outcome import Outcome
from upriver.analyses.survey import Surveyed
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.arrays import Floats
from upriver.common.content import Table
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.common.parallel import Team
from upriver.common.plain import plain
from upriver.common.progress import stage
from upriver.common.ranges import stream, summarise
from upriver.common.words import number
from upriver.habitat import numbers
from upriver.layers import Counts, CountSettings
from upriver.network import PASS_COLUMNS

_MOST_INPUTS = 10_000
_MOST_LISTED = 30
_DRAWS_A_TASK = 250


@dataclass(frozen=True, kw_only=True)
class Calibration(Outcome):
    fit: Fit | None
    """None if it has not converged, or there was nothing to fit."""


def calibrate(
    modelled: ModelledRiver,
    counts: Counts,
    survey: Surveyed | None,
    settings: CountSettings,
    uncertainty: UncertaintySettings,
) -> Calibration:
    """Of `uncertainty`, only the seed and the shared error matter."""
    notes, rng = Notes.of([counts.notes]), stream(uncertainty.seed, "calibration")
    evidence = Evidence.of(
        modelled, counts, survey, settings, uncertainty, notes, baseline=modelled.catchment
    )
    names = evidence.predictor.names
    if not evidence.series and not len(evidence.tags.crossing):
        notes.warn("Counts", "No count could be used, so the results are not fitted to any.")
        summary = {"used": False, "converged": None, "counts": 0}
        return Calibration(summary={"calibration": summary}, notes=notes, fit=None)
    if len(names) > _MOST_INPUTS:
        raise SettingsError(
            f"counts: the study has {len(names):,} uncertain inputs, and a fit takes at most "
            f"{_MOST_INPUTS:,}. Cut the layers down to the river where the fish were counted."
        )
    with stage("Fitting the model to the counts"):
        with Team(evidence) as team:
            drawn = sample(team, len(names), rng, effort=settings.effort)
            blocks = np.split(drawn.scores, range(_DRAWS_A_TASK, len(drawn.scores), _DRAWS_A_TASK))
            predicted = Predicted.joined(team.map(_predicted, blocks))
        fit = None
        if drawn.converged and names:
            posterior = Posterior(evidence.prior, pd.Index(names), drawn.scores)
            centre = Centre.of(evidence, drawn.scores, predicted)
            fit = Fit.of(modelled, evidence, centre, posterior)
        inputs = inputs_table(evidence, drawn.scores, fit.centre if fit else None)
        fitted = counts_table(evidence, modelled, predicted, rng)
        behaviours = _behaviours(evidence, fit, survey, settings, notes)
    summary = _summary(drawn, fit, len(fitted))
    if drawn.converged:
        check_fit(evidence, predicted, inputs, notes)
        summary |= _totals(evidence, predicted)
        tables = [
            Table("calibration_counts", "Counted and fitted", fitted),
            Table("calibration_inputs", "Inputs before and after the fit", inputs),
            Table("calibration_pairs", "Inputs tied together", pairs_table(names, drawn.scores)),
        ]
    else:
        tables = [Table("calibration_counts", "Counted and modelled", fitted.loc[:, :"before"])]
    _record(drawn, fit, inputs, evidence, settings, notes)
    if behaviours is not None:
        tables.append(Table("calibration_behaviours", "Spawner behaviours compared", behaviours))
        open_to = behaviours[~behaviours["ruled_out"]].groupby("species")["behaviour"]
        summary["behaviours"] = open_to.agg(list).to_dict()
    return Calibration(
        summary={"calibration": plain(summary)},
        barriers=_barrier_columns(fit, evidence) if fit else {},
        tables=[table for table in tables if len(table.rows)],
        notes=notes,
        fit=fit,
    )


def _predicted(evidence: Evidence, scores: Floats) -> Predicted:
    return evidence.predictor(scores)


def _summary(drawn: Sample, fit: Fit | None, counts: int) -> dict[str, Any]:
    return {
        "used": fit is not None,
        "converged": drawn.converged,
        "counts": counts,
        "draws": len(drawn.scores),
        "r_hat": round(drawn.r_hat, 3),
        "effective_draws": round(drawn.effective_draws),
    }


def _totals(evidence: Evidence, predicted: Predicted) -> dict[str, Any]:
    """The posterior of each counted species' totals."""
    totals = predicted.totals.reshape(
        len(predicted.totals), len(evidence.predictor.counted), len(TOTALS)
    )
    species = {
        evidence.prior.species[counted.stock].label: {
            name: {key: float(value) for key, value in summarise(totals[:, k, column]).items()}
            for column, name in enumerate(TOTALS)
        }
        for k, counted in enumerate(evidence.predictor.counted)
    }
    return {"species": species}


def _barrier_columns(fit: Fit, evidence: Evidence) -> dict[str, Any]:
    """The passabilities that were used. Fitted ones have the posterior's 90 % as their range."""
    barriers, scores = fit.today.catchment.barriers, with_no_input(fit.posterior.scores)
    columns: dict[str, Any] = {"assumed": barriers["assumed"]}
    endings = ["", *(f"_{one.label}" for one in fit.today.species)]
    for ending, passage in zip(endings, evidence.predictor.model.passages, strict=True):
        for key, column in zip(PASS_COLUMNS, passage.columns, strict=True):
            if (name := key + ending) not in barriers:
                continue
            low, used, high = (numbers(barriers, name + end) for end in ("_min", "", "_max"))
            rows = column.rows[moved(column.errors.draw(scores))]
            fewest, most = np.percentile(column.draw(scores)[:, rows], [5, 95], axis=0)
            low[rows], high[rows] = np.fmin(fewest, used[rows]), np.fmax(most, used[rows])
            columns |= {name: used, f"{name}_min": low, f"{name}_max": high}
    return columns


def _behaviours(
    evidence: Evidence,
    fit: Fit | None,
    survey: Surveyed | None,
    settings: CountSettings,
    notes: Notes,
) -> pd.DataFrame | None:
    """Compared on the river before the fit, since the fit takes homing for granted."""
    if survey is None:
        return None
    state, tables = evidence.prior.state, []
    if fit:
        known = np.flatnonzero(by_stock(fit.listed, fit.freed + fit.tagged).any(axis=0))
        own = [passage.take(known) for passage in fit.today.state.passages]
        state = state.with_barriers(known, fit.today.state.barriers.take(known), own)
    for label, stock in survey.stock_of.items():
        species, fry = state.stocks[stock].species, fry_samples(survey, label, evidence.prior)
        females = {"females": 1.0, "adults": species.female_share}
        females["redds"] = 1 / settings.redds_per_female.best
        runs = [one for one in evidence.series if one.stock == stock and one.what in females]
        if not runs:
            continue
        run = max(
            runs,
            key=lambda one: (
                fry["reach"].isin(one.reaches) & fry["year"].isin(one.rows["year"] + 1)
            ).sum(),
        )
        counted = run.rows["count"].to_numpy() * females[run.what]
        table = compare_behaviours(state.stock_states[stock], state.habitat_m2, run, counted, fry)
        if table is None:
            notes.info(
                "Counts",
                f"The spawner behaviours of {species.name} are not compared. That takes fry "
                f"densities from {FEWEST_REACHES} reaches, in {FEWEST_YEARS} years that each "
                "follow a count of their spawners.",
            )
        else:
            tables.append(table.assign(species=species.name)[["species", *table.columns]])
    return pd.concat(tables, ignore_index=True) if tables else None


def _record(
    drawn: Sample,
    fit: Fit | None,
    inputs: pd.DataFrame,
    evidence: Evidence,
    settings: CountSettings,
    notes: Notes,
) -> None:
    if not drawn.converged:
        notes.warn(
            "Counts",
            f"The fit to the counts has not converged (R-hat is {drawn.r_hat:.2f}, and should be "
            f"below {CONVERGED_BELOW}), so it is not used: all results are as without counts. Set "
            f"counts.effort = {min(4 * settings.effort, 100):g}, and look for counts that "
            "contradict each other or the layers.",
        )
        notes.questions.clear()
    elif fit is None:
        notes.warn("Counts", "No input is a range, so nothing can be fitted to the counts.")
    else:
        for row in inputs[inputs["moved"]].head(_MOST_LISTED).itertuples():
            value = f"{number(row.used)} ({number(row.after_p5)} to {number(row.after_p95)})"
            notes.rests_on(f"{row.input}, fitted", value, "Fitted to the counts; 90 % interval")
    if any(one.what == "redds" for one in evidence.series):
        usual = settings.redds_per_female == CountSettings().redds_per_female
        source = "Assumption" if usual else "Given in the study"
        notes.rests_on("counts: redds_per_female", settings.redds_per_female, source, assumed=usual)
