"""Counted against fitted, each input before and after, and the inputs that are tied together."""

import numpy as np
import pandas as pd

from upriver.analyses.calibration.centre import Centre, moved
from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.predictions import Predicted, with_no_input
from upriver.analyses.calibration.series import crossings_of, named
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty import NONE, Rate
from upriver.common.arrays import Floats
from upriver.common.ranges import PERCENTILES

_LEVELS = list(PERCENTILES.values())
_SCORES = np.array([-1.6448536269514722, 0.0, 1.6448536269514722])
_TIED, _MOST_PAIRS, _MOST_COMPARED = 0.3, 8, 300
_COUNT_COLUMNS = ["species", "what", "place", "year", "count", "se", "of", "before"]
_COUNT_COLUMNS += ["fitted", "fitted_p5", "fitted_p95", "year_p5", "year_p95"]


def counts_table(
    evidence: Evidence,
    listed: ModelledRiver,
    predicted: Predicted,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """A row for each count that was used. `listed` is the river as the study gives it."""
    predictor, parts = evidence.predictor, []
    names = [one.label for one in listed.species]
    best = np.full((1, len(predictor.names)), np.nan)
    before = predictor.with_pass_up(listed.state.passages)(best).counts[0]
    for stage in evidence.stages:
        swing = rng.choice(stage.swing_sd, len(predicted.counts))
        for column in stage.columns:
            series, draws = predictor.series[column], predicted.counts[:, column]
            spread = np.sqrt(swing**2 + series.rows["variance"].median())
            years = np.expm1(np.log1p(draws) + spread * rng.standard_normal(len(draws)))
            named_as = {"species": names[series.stock], "what": series.what, "place": series.place}
            figures = _fitted(draws, np.maximum(years, 0))
            parts.append(series.rows.assign(**named_as, before=before[column], **figures))
    trials = evidence.table[evidence.table["what"] == "passed"]
    for number, crossing in enumerate(crossings_of(trials, listed.catchment).tolist()):
        if crossing in evidence.tags.crossing:
            stock, barrier = divmod(crossing, len(listed.catchment.barriers))
            trial, chances = trials.iloc[[number]], predicted.pass_up[:, crossing]
            tried = int(trial["of"].iloc[0])
            parts.append(
                trial.assign(
                    species=names[stock],
                    place=f"at {named(listed.catchment, barrier)}",
                    before=tried * listed.state.passages[stock].up[barrier],
                    **_fitted(tried * chances, rng.binomial(tried, chances)),
                )
            )
    table = pd.concat([part.reindex(columns=_COUNT_COLUMNS) for part in parts], ignore_index=True)
    return table.astype({"year": "Int64", "of": "Int64"})


def inputs_table(evidence: Evidence, draws: Floats, centre: Centre | None) -> pd.DataFrame:
    """Every input that is a range. `narrowed` is the share by which its spread fell.

    That is measured in scores, in which all inputs start alike; `shift` is their new mean.
    """
    predictor, model = evidence.predictor, evidence.predictor.model
    names, padded = np.array(predictor.names), with_no_input(draws)
    chosen = np.full(len(names), np.nan) if centre is None else centre.scores.to_numpy()
    used, parts = with_no_input(chosen), []

    def add(
        numbers: np.ndarray, scores: Floats, before: Floats, after: Floats, one: Floats
    ) -> None:
        columns = {"input": names[numbers]}
        for when, values in (("before", before), ("after", np.percentile(after, _LEVELS, axis=0))):
            columns |= {
                f"{when}_{name}": row for name, row in zip(PERCENTILES, values, strict=True)
            }
        narrowed, shift = np.maximum(1 - scores.std(axis=0), 0), scores.mean(axis=0)
        figures = {"used": one, "narrowed": narrowed, "shift": shift, "moved": moved(scores)}
        parts.append(pd.DataFrame(columns | figures))

    for rate in _rates(evidence):
        before = np.asarray(rate.draw(np.tile(_SCORES[:, None], len(used))))
        numbers, after = np.array([rate.number]), np.asarray(rate.draw(padded))
        add(numbers, padded[:, numbers], before, after, np.ravel(rate.draw(used)))
    # Estimates for several species may rest on one input, which is shown as for a counted one.
    first = [model.passages[1 + counted.stock] for counted in predictor.counted]
    chances = {id(c): c for passage in (*first, *model.passages) for c in passage.columns}
    for column in [*chances.values(), *(stock.capacity for stock in model.stocks)]:
        after, one = column.draw(padded)[:, column.rows], column.draw(used)[column.rows]
        add(column.errors.own, column.errors.draw(padded), column.at(_SCORES[:, None]), after, one)
    errors, areas = model.areas.width_errors, model.areas
    spread = (
        pd.Series(areas.width_spread).groupby(areas.width_patch).mean().drop(-1, errors="ignore")
    )
    scores, one = errors.draw(padded), np.nan_to_num(errors.draw(used))
    factors = (np.exp(spread.to_numpy() * z) for z in (_SCORES[:, None], scores, one))
    add(errors.own, scores, *factors)
    table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    table["input"] = (
        table["input"].astype(str).str.replace("^width around", "width factor around", regex=True)
    )
    table = table.drop_duplicates("input")
    change = (table["narrowed"] + table["shift"].abs() / 2).round(2).where(table["moved"], 0)
    return table.loc[change.sort_values(ascending=False, kind="stable").index].reset_index(
        drop=True
    )


def pairs_table(names: list[str], draws: Floats) -> pd.DataFrame:
    """Inputs that were independent before the fit, and of which one now makes up for the other."""
    pairs = pd.DataFrame({"input": [], "other_input": [], "correlation": []})
    if len(names) < 2:
        return pairs
    compared = np.sort(np.argsort(draws.std(axis=0), kind="stable")[:_MOST_COMPARED])
    correlation = np.triu(np.corrcoef(draws[:, compared].T), 1)
    first, second = np.nonzero(abs(correlation) > _TIED)
    called = np.array(names)[compared]
    columns = (called[first], called[second], correlation[first, second])
    pairs = pd.DataFrame(dict(zip(pairs.columns, columns, strict=True)))
    pairs = pairs.sort_values("correlation", key=abs, ascending=False, ignore_index=True)
    return pairs.head(_MOST_PAIRS)


def _fitted(draws: Floats, years: np.ndarray) -> dict[str, float]:
    low, middle, high = np.percentile(draws, _LEVELS)
    fewest, _, most = np.percentile(years, _LEVELS)
    names = _COUNT_COLUMNS[-5:]
    return dict(zip(names, (middle, low, high, fewest, most), strict=True))


def _rates(evidence: Evidence) -> list[Rate]:
    model = evidence.predictor.model
    rates = [evidence.predictor.redds_per_female, model.areas.unclassified_share]
    for stock in model.stocks:
        rates += [*stock.rates.values(), *stock.resident_rates.values()]
        rates += [rate for rate, *_ in stock.releases]
    return [rate for rate in rates if rate and rate.number != NONE]
