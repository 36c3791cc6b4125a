"""The workbook's first sheets, in plain words: the answer, the plan and the ranking."""

from collections.abc import Mapping

import pandas as pd
from pandas.api.types import is_bool_dtype, is_string_dtype

from upriver.population import COUNT_WORDS
from upriver.report.answer import answer_of
from upriver.report.cautions import cautions
from upriver.report.findings import Findings
from upriver.report.key_figures import key_figures
from upriver.report.plans import main_plan, plan_table
from upriver.report.wording import species_label
from upriver.report.workbook import Column, Line, Listing

_TEXT, _WHOLE, _SHARE, _ESTIMATE, _PLACE = "General", "#,##0", "0%", "estimate", "place"
_PLAIN_NUMBER = r"-?(0|[1-9][0-9]{0,11})(\.[0-9]+)?"

Headings = Mapping[str, tuple[str, str]]
"""By column: its heading and its number format."""


def answer_lines(findings: Findings) -> list[Line]:
    answer, plan = answer_of(findings), main_plan(findings)
    lines = [Line(findings.title, "title"), Line(answer.headline, "lead")]
    lines += [Line(text) for text in (answer.outlook, *answer.basis) if text]
    lines.append(Line("In figures", "heading"))
    for figure in key_figures(findings, plan.scenario if plan else None):
        size = abs(figure.value)
        shown = {"count": _WHOLE, "share": _SHARE}.get(figure.kind, _digits(size, size))
        lines.append(Line(figure.name, value=figure.value, unit=figure.unit, number_format=shown))
    parts = {
        "Open questions": [f"{q.text} Assumed: {q.assumed} ({q.stake})." for q in answer.questions],
        "Mind": [note.text for note in cautions(findings)],
        "The other sheets": [
            "From 'contents' on, they hold every table under the names that programs use. River "
            "'within reach' counts each km by the chance that a fish from the sea gets there."
        ],
    }
    for heading, texts in parts.items():
        lines += [Line(heading, "heading"), *map(Line, texts)] if texts else []
    return lines


def listings(findings: Findings, most_rows: int) -> list[Listing]:
    found, plan = [], plan_table(findings)
    if "scenarios" in findings.tables:
        rows = findings.tables["scenarios"].rows
        found.append(Listing("Side by side", _columns(rows, _scenario_headings(findings))))
    if plan is not None:
        found.append(Listing("Plan", _columns(plan, _plan_headings(findings))))
    if "rank" in findings.barriers and len(findings.barriers):
        is_cut = len(findings.barriers) > most_rows
        name = f"Ranking (first {most_rows:,})" if is_cut else "Ranking"
        found.append(Listing(name, _ranking(findings, plan, most_rows)))
    return found


def _money(findings: Findings, heading: str) -> str:
    currency = findings.summary.get("currency")
    return f"{heading} ({currency})" if currency else heading


def _scenario_headings(findings: Findings) -> Headings:
    headings = {
        "scenario": ("Scenario", _TEXT),
        "measures": ("Measures", _WHOLE),
        "cost": (_money(findings, "Cost"), _ESTIMATE),
        "cost_estimated": ("Cost is estimated", _TEXT),
        "gain": (f"Change ({findings.state.unit})", _ESTIMATE),
    }
    for count in findings.state.words.counts:
        name = COUNT_WORDS[count]
        headings[count] = (f"{name.capitalize()} a year", _ESTIMATE)
        for end, word in (("p5", "low (5 %)"), ("p95", "high (95 %)")):
            headings[f"{count}_change_{end}"] = (f"Change in {name}, {word}", _ESTIMATE)
    return headings | {
        "reachable_km": ("River within reach (km)", _ESTIMATE),
        "energy_mwh": ("Hydropower lost (MWh a year)", _ESTIMATE),
    }


def _plan_headings(findings: Findings) -> Headings:
    unit, has_costs = findings.state.unit, findings.summary["cost_unit"] == "money"
    return {
        "mark": ("On the map", _TEXT),
        "barrier_id": ("Barrier", _TEXT),
        "name": ("Name", _TEXT),
        "reach_id": ("Reach", _TEXT),
        "river": ("River", _TEXT),
        "measure": ("Measure", _TEXT),
        "step": ("Step (the same in a package)", _WHOLE),
        "cost": (_money(findings, "Cost"), _ESTIMATE),
        "cost_estimated": ("Cost is estimated", _TEXT),
        "gain_share": (f"Share of the gain ({unit})", _ESTIMATE),
        "gain_alone": (f"Gain if done alone ({unit})", _ESTIMATE),
        "cost_so_far": (
            _money(findings, "Cost so far") if has_costs else "Measures so far",
            _ESTIMATE,
        ),
        "gain_so_far": (f"Gain so far ({unit})", _ESTIMATE),
        "chance_in_plan": ("Chance of being in the best plan", _SHARE),
        "energy_mwh": ("Hydropower lost (MWh a year)", _ESTIMATE),
        "x": ("x", _PLACE),
        "y": ("y", _PLACE),
    }


def _ranking_headings(findings: Findings) -> Headings:
    unit, words = findings.state.unit, findings.state.words
    headings = {
        "rank": ("Rank", _WHOLE),
        "id": ("Barrier", _TEXT),
        "name": ("Name", _TEXT),
        "river": ("River", _TEXT),
        "type": ("Type", _TEXT),
        "planned": ("In the plan", _TEXT),
        "gain": (f"Gain if removed alone ({unit})", _ESTIMATE),
        "gain_p5": ("Gain, low (5 %)", _ESTIMATE),
        "gain_p95": ("Gain, high (95 %)", _ESTIMATE),
        "gain_below_fixed": ("Gain once those below are gone", _ESTIMATE),
        "cost": (_money(findings, "Cost of removal"), _ESTIMATE),
        "cost_estimated": ("Cost is estimated", _TEXT),
    }
    ways = {"pass_up": "Spawners that get up", "pass_smolt": "Smolts that get down"}
    ways |= {"pass_kelt": "Kelts that get down"} if words.has_salmonids else {}
    for column, way in ways.items():
        headings[column] = (way if column == "pass_kelt" else words.retell(way), _SHARE)
    for species in (stock.species for stock in findings.stocks if len(findings.stocks) > 1):
        name = species_label(species.name)
        headings[f"gain_{species.name}"] = (f"Gain in {name}", _ESTIMATE)
        for column, way in list(ways.items())[: 2 if species.is_eel else 3]:
            heading = f"{species.words.retell(way)} ({name})"
            headings[f"{column}_{species.name}"] = (heading, _SHARE)
    return headings | {
        "assumed": ("Passability is assumed", _TEXT),
        "natural": ("Natural", _TEXT),
        "barriers_below": ("Barriers below", _WHOLE),
        "length_above_km": ("River above (km)", _ESTIMATE),
        "habitat_above_m2": ("Habitat above (m²)", _ESTIMATE),
        "x": ("x", _PLACE),
        "y": ("y", _PLACE),
    }


def _ranking(findings: Findings, plan: pd.DataFrame | None, most_rows: int) -> list[Column]:
    catchment, headings = findings.catchment, _ranking_headings(findings)
    order = findings.barriers["rank"].reset_index(drop=True).sort_values(kind="stable").index
    barriers = findings.barriers.iloc[order[:most_rows]]
    rows = pd.DataFrame(barriers.drop(columns="geometry", errors="ignore"))
    if "geometry" in barriers:
        places = barriers.geometry.representative_point()
        rows = rows.assign(x=places.x, y=places.y)
    if plan is not None:
        at_barriers = plan.dropna(subset="barrier_id").set_index("barrier_id")
        rows["planned"] = rows["id"].map(at_barriers["mark"] + ": " + at_barriers["measure"])
    columns = _columns(rows, headings)
    taken = {column.heading.casefold() for column in columns}
    for name, values in catchment.barrier_attributes.items():
        heading = str(name)
        if name not in catchment.barrier_headings_read or heading.casefold() not in headings:
            heading += " (yours)" if heading.casefold() in taken else ""
            columns.append(Column(heading, _sortable(values.iloc[order[:most_rows]])))
    return columns


def _sortable(values: pd.Series) -> pd.Series:
    """A CSV file's numbers are read as text. Codes such as 007 stay so.

    >>> [_sortable(pd.Series(texts)).tolist() for texts in (["1.5", "20"], ["007", "8"])]
    [[1.5, 20.0], ['007', '8']]
    """
    given = values.dropna()
    if is_string_dtype(given) and given.str.fullmatch(_PLAIN_NUMBER).all():
        numbers = values.astype("string").astype("Float64")
        return numbers if numbers.nunique() == given.nunique() else values
    return values


def _columns(rows: pd.DataFrame, headings: Headings) -> list[Column]:
    """Those that hold anything."""
    columns = []
    for name, (heading, shown) in headings.items():
        values = rows.get(name)
        if values is None or not (values.notna() & (values.astype(str) != "")).any():
            continue
        if shown != _TEXT:
            values = values.astype("Float64")
        if is_bool_dtype(values):
            values = values.map({True: "yes", False: "no"})
        elif shown == _PLACE:
            shown = "0" if values.abs().max() > 360 else "0.00000"
        elif shown == _ESTIMATE:
            shown = _digits(values.abs().max(), values[values != 0].astype(float).abs().min())
        columns.append(Column(heading, values, shown))
    return columns


def _digits(largest: float, smallest: float) -> str:
    if largest < 10:
        return "0.00"
    return _WHOLE if largest >= 100 and smallest >= 10 else "#,##0.0"
