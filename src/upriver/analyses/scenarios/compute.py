"""Scenarios side by side with today's river."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.after_measures import AfterMeasures
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.scenarios.new_barriers import as_placed
from upriver.analyses.scenarios.overlap import shares
from upriver.analyses.scenarios.settings import ScenarioSettings
from upriver.analyses.scenarios.variant import Variant, carry_out, counts_of, figures
from upriver.analyses.uncertainty import draw_totals
from upriver.common.arrays import Floats
from upriver.common.content import Table
from upriver.common.errors import UpriverError
from upriver.common.notes import Notes
from upriver.common.plain import plain
from upriver.common.progress import stage
from upriver.common.ranges import summarise
from upriver.network import Catchment
from upriver.population import COUNTS, RiverState, Words

TODAY = "today"
_MEASURE_COLUMNS = ["id", "barrier_id", "reach_id", "measure", "cost", "cost_estimated"]


@dataclass(frozen=True, kw_only=True)
class Comparison(Outcome):
    """Its table "scenarios" has today's river in the first row."""

    unit: str
    words: Words
    carried_out: Mapping[str, tuple[ModelledRiver, AfterMeasures]]
    """By scenario: its river before the measures, and the measures."""


def comparison(
    today: Variant,
    scenarios: Sequence[ScenarioSettings],
    variant_of: Callable[[ScenarioSettings], Variant],
    *,
    known: Notes,
) -> Comparison:
    """`variant_of` builds a scenario's river. Notes that are `known` are not said again."""
    baseline, notes = today.modelled, Notes.of([known])
    rows, measures, built, draws, reaches = [], {}, {}, {}, {}
    carried_out = {}
    for scenario in [ScenarioSettings(name=TODAY), *scenarios]:
        name = scenario.name
        with _named(label := f"Scenario '{name}'"):
            variant = variant_of(scenario)
            own = Notes.of([variant.notes])
            after, gap = carry_out(variant, scenario, own)
            row = {"scenario": name, **figures(after, gap, baseline.state.objective)}
            rows.append(row | {"budget": np.nan if scenario.budget is None else scenario.budget})
            catchment = variant.modelled.catchment
            for count, change in _changes(baseline, catchment, after.state, own).items():
                if name != TODAY:
                    reaches[f"{count}_change:{name}"] = change
        _add_new_notes(notes, own, label)
        if name != TODAY:
            carried_out[name] = variant.modelled, after
        measures[name] = after.measures.filter(_MEASURE_COLUMNS)
        built[name] = as_placed(catchment, scenario)
        if today.uncertainty.draws:
            shared = {"draws": today.uncertainty.draws, "seed": today.uncertainty.seed}
            settings = variant.uncertainty.model_copy(update=shared)
            draws[name] = draw_totals(
                variant.modelled, after, settings, baseline=baseline.catchment
            )
    table = _with_changes(pd.DataFrame(rows), draws)
    states = [baseline.state, *(after.state for _, after in carried_out.values())]
    tables = [
        Table("scenarios", "Scenarios", table),
        Table("scenario_measures", "The measures of each scenario", _stacked(measures)),
    ]
    if len(new := _stacked(built)):
        tables.append(Table("scenario_barriers", "New barriers", new))
    return Comparison(
        summary=plain({"scenarios": table.to_dict("records")} | _range_today(today, draws)),
        reaches=reaches,
        tables=tables,
        notes=notes,
        unit=baseline.state.unit,
        words=Words.of(stock.species.is_eel for state in states for stock in state.stocks),
        carried_out=carried_out,
    )


@contextmanager
def _named(label: str) -> Iterator[None]:
    """A stage whose errors say which scenario they are about."""
    try:
        with stage(label):
            yield
    except UpriverError as error:
        raise type(error)(f"{label}: {error}") from None


def _changes(
    today: ModelledRiver, catchment: Catchment, after: RiverState, notes: Notes
) -> dict[str, Floats]:
    """The change in each count in today's reaches. `after` lies in `catchment`."""
    counts = {count: after.count(count) for count in counts_of(today.state, after)}
    if catchment is not today.catchment:
        onto_today = shares(today.catchment, catchment)
        if onto_today.sum(axis=0).min() < 0.5:
            notes.warn("Scenarios", "Its reaches that today lacks count in the totals only.")
        counts = {count: onto_today @ values for count, values in counts.items()}
    changes = {}
    for count, values in counts.items():
        now = today.state.count(count)
        changes[count] = np.where(abs(values - now) > 1e-9 * now, values - now, 0.0)
    return changes


def _range_today(today: Variant, draws: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """As a run with these draws gives it."""
    if not draws:
        return {}
    counts = draws[TODAY].drop(columns="objective")
    spread = {name: summarise(values.to_numpy()) for name, values in counts.items()}
    made = {"draws": len(counts), "seed": today.uncertainty.seed}
    return {"uncertainty": {**made, **spread, "targets": []}}


def _stacked(by_scenario: dict[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: rows for name, rows in by_scenario.items() if len(rows)} or by_scenario
    return pd.concat(filled, names=["scenario"]).reset_index(0).reset_index(drop=True)


def _add_new_notes(notes: Notes, own: Notes, label: str) -> None:
    for note in own.entries:
        if note not in notes.entries and (note.warning or note.topic == "Portfolio"):
            notes.entries.append(replace(note, text=f"{label}: {note.text}"))
    for item in own.assumptions:
        if item not in notes.assumptions:
            notes.assumptions.append(replace(item, name=f"{label}: {item.name}"))


def _with_changes(table: pd.DataFrame, draws: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Each scenario against the first. The draws are shared, so their rows can be subtracted."""
    objective = table.pop("objective")
    table.insert(3, "gain", objective - objective[0])
    for column in table.filter(regex="^objective_").columns:
        part = table.pop(column).fillna(0.0)
        table[column.replace("objective", "gain", 1)] = part - part[0]
    eel = ("silver_eel",) * ("silver_eel" in table)
    for count in COUNTS + eel:
        table[count] = table[count].fillna(0.0)
        table[f"{count}_change"] = table[count] - table[count][0]
    for count in ("females", "smolts", *eel) if draws else ():
        drawn = pd.DataFrame({name: d.get(count, 0.0) for name, d in draws.items()})
        change = drawn.sub(drawn[TODAY], axis=0)
        for name, values in summarise(change.to_numpy()).items():
            table[f"{count}_change_{name}"] = values
        rises = change.gt(1e-9 * drawn[TODAY], axis=0)
        table[f"chance_of_more_{count}"] = rises.mean().to_numpy()
    return table
