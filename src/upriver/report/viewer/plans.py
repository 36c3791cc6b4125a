"""The plans that the study itself worked out: the optimal curve, its portfolio, its scenarios."""

from typing import Any

import numpy as np
import pandas as pd

from upriver.common.plain import plain
from upriver.habitat import numbers
from upriver.report.drawing import Drawing
from upriver.report.findings import Findings
from upriver.report.themes import SCENARIO_PREFIX
from upriver.report.viewer.encoding import Grid, column_figures, figures, rows_of, texts
from upriver.report.viewer.measures import measures_of

_FISH = ("smolts", "females")
_LEAST_RISE = 0.004
_WIDEST_STRIDE = 0.04


def plans_data(findings: Findings, drawing: Drawing, grid: Grid) -> dict[str, Any]:
    return {
        "gain_unit": findings.state.unit,
        "counts_barriers": findings.summary.get("cost_unit") == "barriers",
        "has_costs": bool(
            measures_of(findings)["cost"].notna().any()
            or any(column_figures(findings.barriers, "cost"))
        ),
        "currency": findings.summary.get("currency") or "",
        "gap_in_full_model": bool(findings.summary.get("gap_in_full_model")),
        "curve": _curve(findings),
        "portfolio": _portfolio(findings),
        "scenarios": _scenarios(findings, drawing, grid),
    }


def slider_steps(curve: pd.DataFrame) -> pd.DataFrame:
    """The steps that differ enough in gain or cost to be worth a notch, and always the last."""
    curve = curve[curve["count"] > 0]
    if curve.empty:
        return curve
    gain, cost = numbers(curve, "gain"), numbers(curve, "cost")
    progress = gain / (abs(gain[-1]) or 1) / _LEAST_RISE + cost / (cost[-1] or 1) / _WIDEST_STRIDE
    return curve[np.diff(np.floor(progress), append=np.inf) != 0]


def _curve(findings: Findings) -> dict[str, Any]:
    """Every step, those at which the slider stops, and for each measure the steps that hold it."""
    if "budget_curve" not in findings.tables:
        return {"steps": [], "notches": []}
    curve = findings.tables["budget_curve"].rows.query("count > 0").reset_index(drop=True)
    spans = findings.tables["budget_curve_measures"].rows
    columns = [column_figures(curve, name, None) for name in ("step", "cost", "gain", "gap")]
    total = _counted_by_gains(findings)
    return {
        "steps": [
            {"step": step, "cost": cost, "gain": gain, "gap": gap}
            | {"changes": {total: gain} if total else {}}
            for step, cost, gain, gap in zip(*columns, strict=True)
        ],
        "notches": slider_steps(curve).index.tolist(),
        "whole": bool(findings.summary.get("curve_is_whole")),
        "measure": rows_of(spans["measure_id"], measures_of(findings)).tolist(),
        "first": spans["first_step"].tolist(),
        "last": spans["last_step"].tolist(),
    }


def _counted_by_gains(findings: Findings) -> str | None:
    """The total whose change a gain is, if there is one."""
    state = findings.state
    if not state.counts_fish or any(stock.weight != 1 for stock in state.stocks):
        return None
    counts = state.words.sea_counts if state.objective == "smolts" else (state.objective,)
    return counts[0] if len(counts) == 1 else None


def _portfolio(findings: Findings) -> dict[str, Any] | None:
    """The study's own plan, with its measures in the order of work."""
    if "portfolio" not in findings.tables:
        return None
    found, chosen = findings.summary["portfolio"], findings.tables["portfolio"].rows
    names = ("cost", "gain", "gap", "budget", "max_energy_loss_mwh")
    values = np.array([found.get(name) for name in names], dtype=float)
    return dict(zip(names, figures(values, None), strict=True)) | {
        "measures": rows_of(chosen["id"], measures_of(findings)).tolist(),
        **{name: column_figures(chosen, name) for name in ("gain_share", "chance_in_plan", "step")},
        "changes": _gains(findings, found["species"]),
    }


def _gains(findings: Findings, species: dict[str, dict[str, float]]) -> dict[str, float]:
    """The plan's gains in the full model. Eel neither stray nor compete, so the page has theirs."""
    changes = {fish: float(findings.reaches[f"{fish}_gain"].sum()) for fish in _FISH}
    for number, stock in enumerate(findings.stocks):
        if not stock.species.is_eel:
            own = species[stock.species.name]
            changes[f"to_sea_{number}"] = own["smolts_gain"]
            changes[f"females_{number}"] = own["females_gain"]
    return changes


def _compared(findings: Findings) -> dict[str, str]:
    """The page's totals, each with its column in the table of scenarios."""
    columns = {name: name for name in (*_FISH, "silver_eel", "accessible_km", "reachable_km")}
    for number, stock in enumerate(findings.stocks):
        name, count = stock.species.name, "silver_eel" if stock.species.is_eel else "smolts"
        columns[f"to_sea_{number}"] = f"{count}_{name}"
        columns |= {f"{one}_{number}": f"{one}_{name}" for one in ("females", "reachable_km")}
    return columns


def _scenarios(findings: Findings, drawing: Drawing, grid: Grid) -> list[dict[str, Any]]:
    tables = findings.tables
    if "scenarios" not in tables:
        return []
    today, *scenarios = plain(tables["scenarios"].rows.to_dict("records"))
    works = tables["scenario_measures"].rows.dropna(subset="barrier_id")
    rows = rows_of(works["barrier_id"], findings.barriers)
    built = pd.DataFrame(columns=["scenario", "id"])
    if "scenario_barriers" in tables and not drawing.schematic:
        built = tables["scenario_barriers"].rows
    places = drawing.plane.project(np.column_stack([numbers(built, "x"), numbers(built, "y")]))
    listed = []
    for scenario in scenarios:
        name = scenario["scenario"]
        its_own = (built["scenario"] == name).to_numpy()
        listed.append(
            {
                "name": name,
                "theme": SCENARIO_PREFIX + name,
                "cost": scenario["cost"],
                "cost_estimated": bool(scenario.get("cost_estimated")),
                "gain": scenario["gain"],
                "changes": {
                    total: scenario[column] - today[column]
                    for total, column in _compared(findings).items()
                    if None not in (scenario.get(column), today.get(column))
                },
                "barriers": rows[(works["scenario"] == name).to_numpy() & (rows >= 0)].tolist(),
                "built": {"id": texts(built[its_own], "id"), **grid.points(places[its_own])},
            }
        )
    return listed
