"""The percentiles, chances and sensitivities that the Monte Carlo draws give."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.ranking import Ranking
from upriver.analyses.uncertainty.draws import Draws, Request, run_draws
from upriver.analyses.uncertainty.model import Model
from upriver.analyses.uncertainty.sensitivity import variance_shares
from upriver.analyses.uncertainty.settings import UncertaintySettings
from upriver.common.arrays import Floats
from upriver.common.content import Table
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.common.ranges import PERCENTILES, summarise
from upriver.planning import PlanSettings
from upriver.population import COUNTS, ObjectiveName, Words, joined_basins

_MOST_KEPT = 60_000_000  # four-byte numbers, for the reaches and again for the barriers
_MOST_STRAYING_SOLVES = 300_000_000  # places solved for the ranks: a few minutes
_PLACES_A_CALL = 500  # the fixed cost of a solve
_FEWEST_DRAWS = 100
_SORTED_AT_ONCE = 2_000_000
_TOP = 10
_RANK_INTERVALS = [
    "rank",
    "id",
    "name",
    "rank_p5",
    "rank_p95",
    "chance_top_ten",
    "gain_p5",
    "gain_p95",
]


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Outcome):
    objective: ObjectiveName
    unit: str
    words: Words
    draws: dict[str, Floats]
    """Of each total."""
    targets: pd.DataFrame
    sensitivity: pd.DataFrame | None
    """None with too few draws."""
    measures: str | None
    """What "after" refers to."""
    fitted: bool
    """Whether the draws are those of a fit to counts."""


def uncertainty(
    modelled: ModelledRiver,
    ranking: Ranking,
    after: AfterMeasures | None,
    settings: UncertaintySettings,
    plan: PlanSettings,
) -> Outcome:
    """`plan` gives the budget or the target that the draws are judged against."""
    notes = Notes()
    if not settings.draws:
        if (settings.target_females, settings.target_smolts) != (None, None):
            text = "The chance of missing the target is left out. Set uncertainty.draws = 1000."
            notes.warn("uncertainty", text)
        return Outcome(notes=notes)
    wanted = (settings.target_females, settings.target_smolts)
    if wanted != (None, None) and not modelled.state.words.has_salmonids:
        raise SettingsError(
            "uncertainty.target_smolts and target_females count no eel. Remove them, and give a "
            "number of silver eel as plan.target."
        )
    measures, removals = after.measures if after else None, ranking.removals
    model = Model.of(modelled, measures, settings, baseline=modelled.catchment, removals=removals)
    request = _request(modelled, model, settings.draws, removals)
    draws = run_draws(model, request)
    quantities = _quantities(draws, after=after is not None)
    if after and not ranking.offers.counts_barriers and np.isfinite(draws.cost[0]):
        quantities["cost"] = draws.cost
    totals = pd.DataFrame({name: summarise(values) for name, values in quantities.items()})
    targets = _targets(settings, plan, draws, after=after is not None)
    summary: dict[str, Any] = {"draws": settings.draws, "seed": settings.seed}
    summary |= totals.astype(float).to_dict() | {"targets": targets.to_dict("records")}
    if "cost" in quantities and plan.budget is not None:
        summary["chance_over_budget"] = float(np.mean(draws.cost > plan.budget * (1 + 1e-9)))
    _record(settings, model, request, notes)

    idle = set(COUNTS) - set(modelled.state.words.counts)
    shown = [name for name in quantities if name.removesuffix("_after") not in idle]
    percentiles = pd.DataFrame([{"quantity": name, **summary[name]} for name in shown])
    tables = [Table("uncertainty", "Percentiles of the totals", percentiles)]
    by_barrier = pd.DataFrame()
    if request.rank_draws:
        by_barrier = _by_barrier(draws).set_axis(ranking.ranked.index)
        intervals = ranking.ranked.join(by_barrier)[_RANK_INTERVALS]
        tables.append(Table("rank_intervals", "How firm the ranking is", intervals))
    shares = _sensitivity(model, draws)
    if shares is not None and len(shares):
        tables.append(Table("sensitivity", "Each input's share of the spread (0 to 1)", shares))
    return Uncertainty(
        summary={"uncertainty": summary},
        reaches=_by_reach(model, draws),
        barriers={str(name): values for name, values in by_barrier.items()},
        tables=tables,
        notes=notes,
        objective=modelled.state.objective,
        unit=modelled.state.unit,
        words=modelled.state.words,
        draws=quantities,
        targets=targets,
        sensitivity=shares,
        measures=after.label if after else None,
        fitted=modelled.posterior is not None,
    )


def _request(modelled: ModelledRiver, model: Model, draws: int, removals: pd.DataFrame) -> Request:
    """Bound the memory, and the time that straying takes, by keeping fewer draws of the details."""
    ranked = removals["barrier"].to_numpy()
    pool_draws = max(_MOST_KEPT // (len(model.counts) * len(model.pools.first)), _FEWEST_DRAWS)
    rank_draws = max(_MOST_KEPT // (2 * len(ranked)), _FEWEST_DRAWS) if len(ranked) else 0
    may_stray = any(species.straying.high for species in modelled.species)
    if len(ranked) and may_stray and modelled.state.counts_fish:
        of_reach, of_barrier = joined_basins(modelled.state.river, len(modelled.catchment.barriers))
        places, basin = np.bincount(of_reach[model.pools.first]), of_barrier[ranked]
        basin = basin[basin >= 0]
        work = places[basin].sum() + _PLACES_A_CALL * np.bincount(basin).max(initial=1)
        affordable = _MOST_STRAYING_SOLVES // int(work)
        rank_draws = min(rank_draws, affordable) if affordable >= min(draws, _FEWEST_DRAWS) else 0
    return Request(draws, min(draws, pool_draws), min(draws, rank_draws))


def _percentiles(draws: np.ndarray, method: Any = "linear") -> Floats:
    """A row for each percentile, found a few columns at a time to spare memory."""
    step = max(_SORTED_AT_ONCE // len(draws), 1)
    parts = np.split(draws, range(step, draws.shape[1], step), axis=1)
    levels = list(PERCENTILES.values())
    found = [np.percentile(part, levels, axis=0, method=method) for part in parts]
    return np.hstack(found).astype(np.float64)


def _by_reach(model: Model, draws: Draws) -> dict[str, Floats]:
    return {
        f"{count}_{name}": model.pools.spread(values)
        for number, count in enumerate(model.counts)
        for name, values in zip(PERCENTILES, _percentiles(draws.counts[:, number]), strict=True)
    }


def _by_barrier(draws: Draws) -> pd.DataFrame:
    """A row for each ranked barrier, today's best first."""
    columns: dict[str, Any] = {}
    for name, gains in zip(PERCENTILES, _percentiles(draws.gains), strict=True):
        columns[f"gain_{name}"] = gains
    for name, ranks in zip(PERCENTILES, _percentiles(draws.ranks, "nearest"), strict=True):
        columns[f"rank_{name}"] = pd.array(ranks, dtype="Int64")
    columns["chance_top_ten"] = np.mean((draws.ranks <= _TOP) & (draws.gains > 0), axis=0)
    return pd.DataFrame(columns)


def _quantities(draws: Draws, *, after: bool) -> dict[str, Floats]:
    """The draws of each total, by its name in the results."""
    counts = draws.today.columns.drop("objective")
    quantities = {name: draws.today[name].to_numpy() for name in counts}
    if after:
        quantities |= {f"{name}_after": draws.after[name].to_numpy() for name in counts}
        quantities["gain"] = (draws.after["objective"] - draws.today["objective"]).to_numpy()
    return quantities


def _targets(
    settings: UncertaintySettings, plan: PlanSettings, draws: Draws, *, after: bool
) -> pd.DataFrame:
    wanted = [
        ("females", "females", settings.target_females),
        ("smolts", "smolts", settings.target_smolts),
        (plan.objective, "objective", plan.target),
    ]
    states = {"chance_of_missing": draws.today} | (
        {"chance_of_missing_after": draws.after} if after else {}
    )
    rows = [
        {"quantity": name, "target": target}
        | {
            key: float(np.mean(totals[column] < target * (1 - 1e-9)))
            for key, totals in states.items()
        }
        for name, column, target in wanted
        if target is not None
    ]
    return pd.DataFrame(rows).drop_duplicates()


def _sensitivity(model: Model, draws: Draws) -> pd.DataFrame | None:
    """The inputs that matter, the one most worth measuring first. None with too few draws."""
    results = {"share_of_total": draws.today["objective"]}
    if model.measures is not None:
        results = {"share_of_gain": draws.after["objective"] - draws.today["objective"]} | results
    table = pd.DataFrame({"input": list(model.register.numbers)})
    general = model.register.is_general()
    for name, values in results.items():
        shares = variance_shares(model.scores, values.to_numpy(), general=general)
        if shares is None:
            return None
        table[name] = shares
    table = table[(table[list(results)] > 0).any(axis=1)]
    return table.sort_values(list(results), ascending=False, ignore_index=True)


def _record(settings: UncertaintySettings, model: Model, request: Request, notes: Notes) -> None:
    if not model.register.numbers:
        notes.warn("uncertainty", "No input is a range, so every draw is the same.")
    usual = settings.shared_error == type(settings).model_fields["shared_error"].default
    source = "Assumption" if usual else "Given in the study"
    notes.rests_on("uncertainty: shared_error", settings.shared_error, source, assumed=usual)
    if model.scores.fitted is not None and request.draws > len(model.scores.fitted):
        text = f"The fit has {len(model.scores.fitted):,} draws, which further ones use again."
        notes.info("uncertainty", text)
    if request.draws < _FEWEST_DRAWS:
        notes.warn(
            "uncertainty", f"{request.draws} draws give only rough percentiles. Use about 1000."
        )
    if request.pool_draws < request.draws:
        notes.info(
            "uncertainty",
            f"To spare memory, the reaches' percentiles rest on the first {request.pool_draws:,} "
            "draws. The totals use all.",
        )
    if not (model.removals and len(model.removals.index)) or request.rank_draws == request.draws:
        return
    if request.rank_draws:
        text = f"The barriers' gains and ranks rest on the first {request.rank_draws:,} draws."
        notes.info("uncertainty", f"{text} All would take too much time or memory on this river.")
    else:
        notes.warn(
            "uncertainty",
            "The barriers' rank intervals are left out: with straying they would take too long on "
            "a river of this size. Run without straying_km, or without straying, to get them.",
        )
