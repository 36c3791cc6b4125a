"""The measures that a study lists, in its settings and in a table."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from upriver.common.errors import InputError, SettingsError, listing
from upriver.common.notes import Notes
from upriver.layers import LayerSettings, TextTable, read_table, species_column, standard_turbine
from upriver.network import PASS_COLUMNS
from upriver.planning.measure_settings import PLANT_AMOUNTS, REMOVAL, MeasureSettings
from upriver.planning.settings import PlanSettings

_TEXTS = {
    "measure": ("measure",),
    "barrier": ("barrier", "barrier_id"),
    "type": ("type",),
    "reach": ("reach", "reach_id"),
    "turbine": ("turbine",),
}
_AMOUNTS = (
    "cost",
    "cost_min",
    "cost_max",
    "added_habitat_m2",
    "added_capacity",
    "energy_mwh",
    *PLANT_AMOUNTS,
)


def listed_measures(plan: PlanSettings, notes: Notes) -> pd.DataFrame:
    """One row an entry, with the keys of `plan.measures`, cost_min, cost_max and its `origin`."""
    entries = [(f"plan.measures.{k}", entry) for k, entry in enumerate(plan.measures, start=1)]
    if file := plan.measures_file:
        LayerSettings.parse({"encoding": file.encoding}, origin="plan.measures_file")
        expected = [*_TEXTS, *_AMOUNTS, *PASS_COLUMNS]
        table = read_table(
            file.path,
            sheet=file.layer,
            encoding=file.encoding,
            encoding_setting="plan.measures_file.encoding",
            expect=expected,
            notes=notes,
        )
        entries += _entries(table, notes)
    rows = [_row(entry) | {"origin": origin} for origin, entry in entries]
    own = dict.fromkeys(name for _, entry in entries for name in entry.by_species)
    numbers = [*_AMOUNTS, *PASS_COLUMNS, *own]
    listed = pd.DataFrame(rows, columns=[*_TEXTS, "screen", *numbers, "origin"], dtype=object)
    return listed.astype(dict.fromkeys(numbers, float))


def _row(entry: MeasureSettings) -> dict[str, Any]:
    row = dict(entry) | entry.by_species | {"measure": entry.measure.strip()}
    if entry.turbine:
        row["turbine"] = standard_turbine(entry.turbine) or ""
    if row["measure"].lower() == REMOVAL:
        row["measure"] = REMOVAL
    if entry.cost:
        row |= {"cost": entry.cost.best, "cost_min": entry.cost.low, "cost_max": entry.cost.high}
    return row


def _entries(table: TextTable, notes: Notes) -> Iterator[tuple[str, MeasureSettings]]:
    headings = {key: table.find(*names) for key, names in _TEXTS.items()}
    headings |= {key: table.find(key) for key in (*_AMOUNTS, *PASS_COLUMNS, "screen")}
    headings |= {own.name: h for h in table.frame if (own := species_column(h)) and not own.end}
    if not any(headings[key] for key in ("barrier", "type", "reach")):
        headings["barrier"] = table.find("id")
    if not (headings["measure"] and any(headings[key] for key in ("barrier", "type", "reach"))):
        raise InputError(
            f"{table.label} needs a column 'measure', and one of 'barrier', 'type' and 'reach'. "
            f"It has: {listing(table.frame.columns, most=20)}."
        )
    if unread := [column for column in table.frame if column not in headings.values()]:
        notes.info("Measures", f"{table.label}: columns not used: {listing(unread)}.")
    columns = {key: _cells(table, key, heading) for key, heading in headings.items() if heading}
    for row in range(len(table)):
        values = {key: column[row] for key, column in columns.items() if pd.notna(column[row])}
        yield table.place(row), _entry(values, table.place(row))


def _cells(table: TextTable, key: str, heading: str) -> Any:
    if key in _TEXTS:
        return table.text(heading).to_numpy()
    if key == "screen":
        return table.flags(heading)
    is_share = key.startswith("pass_") or key == "guidance"
    return table.numbers(heading, minimum=0, maximum=1 if is_share else None)


def _entry(values: dict[str, Any], place: str) -> MeasureSettings:
    if "measure" not in values:
        raise InputError(f"{place}: the measure has no name. Give it one, or delete the row.")
    if "barrier" in values:
        values.pop("type", None)  # beside an id, the type only describes the barrier
    limits = {end: values.pop(f"cost_{end}") for end in ("min", "max") if f"cost_{end}" in values}
    if len(limits) == 1:
        raise InputError(f"{place}: give both cost_min and cost_max, or neither.")
    if limits:
        values["cost"] = limits | ({"best": values["cost"]} if "cost" in values else {})
    try:
        return MeasureSettings.parse(values, origin=place)
    except SettingsError as error:
        raise InputError(str(error)) from None
