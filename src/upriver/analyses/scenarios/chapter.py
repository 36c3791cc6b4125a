"""Scenarios side by side."""

import textwrap
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from upriver.analyses.scenarios.compute import Comparison
from upriver.common.charts import thousands
from upriver.common.content import Chapter, Chart
from upriver.common.palette import BLUE, INK, ORANGE
from upriver.common.words import reads_outside, rounded
from upriver.network import PASS_COLUMNS
from upriver.population import COUNT_WORDS, Words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADINGS = {
    "scenario": "Scenario",
    "measures": "Measures",
    "cost": "Cost",
    "cost_estimated": "Cost is estimated",
    "smolts": "Smolts",
    "smolts_change": "Change in smolts",
    "females": "Spawning females",
    "silver_eel": "Silver eel",
    "silver_eel_change": "Change in silver eel",
    "reachable_km": "Reachable (km)",
    "accessible_km": "Accessible (km)",
    "dci_diadromous": "Diadromous DCI",
}
_MEASURE_HEADINGS = {
    "scenario": "Scenario",
    "barrier_id": "Barrier",
    "reach_id": "Reach",
    "measure": "Measure",
    "cost": "Cost",
    "cost_estimated": "Cost is estimated",
}
_BUILT_HEADINGS = {
    "scenario": "Scenario",
    "id": "Barrier",
    "pass_up": "Spawners that pass",
    "pass_smolt": "Smolts that pass",
    "pass_kelt": "Kelts that pass",
}


def scenarios_chapter(found: Comparison) -> Chapter:
    table, measures = found.rows("scenarios"), found.rows("scenario_measures")
    caption = "Long-run levels, which take some generations of fish to reach."
    if "smolts_change_p5" in table:
        caption += " Each line spans 90 % of the draws, which all the scenarios share."
    words, built = found.words, found.rows("scenario_barriers")
    idle = () if words.has_salmonids else ("smolts", "females", "pass_kelt")
    shown = {
        "scenarios": _filled(_HEADINGS, table, idle),
        "scenario_measures": _filled(_MEASURE_HEADINGS, measures, idle),
        "scenario_barriers": _built_headings(built, words, idle),
    }
    draw = partial(_draw, table[1:], words.sea_counts[0])
    return Chapter(
        "scenarios",
        "Scenarios side by side",
        [_sentence(row, found) for row in table[1:].to_dict("records")],
        shown,
        [Chart("scenarios", "Change from today", draw, caption)],
    )


def _filled(headings: dict[str, str], rows: pd.DataFrame, idle: tuple[str, ...]) -> dict[str, str]:
    return {
        key: text
        for key, text in headings.items()
        if key in rows and rows[key].notna().any() and not key.startswith(idle)
    }


def _built_headings(built: pd.DataFrame, words: Words, idle: tuple[str, ...]) -> dict[str, str]:
    """With a column for each passability that is a species' own."""
    headings = {key: words.retell(text) for key, text in _BUILT_HEADINGS.items()}
    for key, way in zip(PASS_COLUMNS, ("up", "down", "down as kelts"), strict=True):
        for own in built.filter(regex=f"^{key}_").columns:
            headings[own] = f"Passes {way}: {own.removeprefix(f'{key}_')}"
    return _filled(headings, built, idle)


def _sentence(row: dict[Any, Any], found: Comparison) -> str:
    parts = []
    for count in found.words.sea_counts:
        parts.append(f"{_signed(row[f'{count}_change'])} {COUNT_WORDS[count]}")
        if f"{count}_change_p5" in row:
            low, high = (_signed(row[f"{count}_change_{end}"]) for end in ("p5", "p95"))
            parts[-1] += f" ({low} to {high} in 90 % of the draws{_beyond(row, count)})"
    if found.words.has_salmonids:
        parts.append(f"{_signed(row['females_change'])} spawning females")
    text = f"{row['scenario']}: {' and '.join(parts)} a year"
    if found.unit not in (f"{found.words.to_sea} a year", "females a year"):
        text += f"; {_signed(row['gain'])} {found.unit}"
    cost = "an estimated cost" if row.get("cost_estimated") is True else "a cost"
    return text + (f", at {cost} of {row['cost']:,.12g}." if row["cost"] > 0 else ".")


def _beyond(row: dict[Any, Any], count: str) -> str:
    best, low, high = (row[f"{count}_change{end}"] for end in ("", "_p5", "_p95"))
    if not reads_outside(best, low, high, _signed):
        return ""
    return ", few of which come near the best estimates of the inputs"


def _signed(change: float) -> str:
    return "0" if abs(change) < 0.01 else ("+" if change > 0 else "-") + rounded(abs(change))


def _draw(table: pd.DataFrame, count: str, figure: "Figure") -> None:
    figure.set_figheight(1.2 + 0.5 * len(table))
    axes, rows = figure.subplots(), np.arange(len(table))
    change = table[f"{count}_change"]
    axes.barh(rows, change, height=0.6, color=np.where(change >= 0, BLUE, ORANGE))
    if "smolts_change_p5" in table:
        axes.hlines(rows, table[f"{count}_change_p5"], table[f"{count}_change_p95"], color=INK)
    axes.axvline(0, color=INK, linewidth=0.8)
    names = [textwrap.fill(name, 26, max_lines=2, placeholder="...") for name in table["scenario"]]
    axes.set_yticks(rows, names)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_xlabel(f"Change in {COUNT_WORDS[count]} that reach the sea, a year")
    axes.locator_params(axis="x", nbins=6)
    thousands(axes.xaxis)
