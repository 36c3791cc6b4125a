"""Findings and settings as the plain values that the page shows."""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import pandas as pd

from upriver.analyses.equilibrium import why_outside
from upriver.app.edits import (
    MEASURE_COLUMNS,
    TYPE_COLUMNS,
    corrections_of,
    counts_of,
    decisions_of,
)
from upriver.app.typed import as_shown
from upriver.common.errors import UpriverError
from upriver.common.words import rounded
from upriver.population import PRESETS
from upriver.report import Findings
from upriver.report.answer import answer_of
from upriver.report.wording import plan_mark
from upriver.study.settings import Study

_OF_PLAN = ["barrier_id", "reach_id", "name", "measure", "cost", "cost_estimated", "gain_share"]
_OF_BARRIER = re.compile(r"pass_(up|smolt|kelt)(?!.*_(min|max|from|shared|input\d*)$).*")
_TODAY = {
    "smolts": "smolts a year",
    "females": "spawning females a year",
    "silver_eel": "silver eel a year",
    "reachable_km": "km within reach",
}


def as_json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def results_view(findings: Findings) -> dict[str, Any]:
    summary, answer, tables = findings.summary, answer_of(findings), findings.tables
    shown = {*findings.state.words.counts, "reachable_km"}
    plan = tables["portfolio"].rows.reindex(columns=_OF_PLAN) if "portfolio" in tables else None
    if plan is not None:
        plan["mark"] = [plan_mark(row) for row in range(len(plan))]
    return {
        "headline": answer.headline,
        "outlook": answer.outlook,
        "basis": answer.basis,
        "today": [
            {"name": name, "value": summary[name], "text": rounded(summary[name]), "label": label}
            for name, label in _TODAY.items()
            if name in shown and name in summary
        ],
        "ranges": _ranges(findings),
        "unit": findings.state.unit,
        "in_money": summary.get("cost_unit") == "money",
        "plan": None if plan is None else _records(plan),
        "ranking": summary["top_barriers"],
        "questions": _records(tables["questions"].rows),
        "warnings": [asdict(note) for note in findings.notes.warnings],
    }


def _ranges(findings: Findings) -> list[str]:
    """Those of today's fish, which only the whole run draws."""
    summary, sentences = findings.summary, []
    for count in findings.state.words.sea_counts:
        spread = summary.get("uncertainty", {}).get(count)
        if spread and spread["p5"] < spread["p95"]:
            best, low, high = map(rounded, (summary[count], spread["p5"], spread["p95"]))
            sentences.append(f"Today: {best} {_TODAY[count]}, likely (90 %) {low} to {high}.")
            sentences.append(why_outside(summary[count], spread, findings.outcomes))
    return list(filter(None, sentences))


def settings_view(study: Study, *, fails: bool) -> dict[str, Any]:
    """What can be changed even while the study fails, since it may be the cause."""
    plan = {
        name: as_shown(getattr(study.plan, name)) for name in ("budget", "currency", "objective")
    }
    decisions = []
    with suppress(UpriverError):  # from a table of corrections that cannot be read
        decisions = [asdict(one) for one in decisions_of(study, fails=fails)]
    return {"plan": plan | {"include_natural": study.plan.include_natural}, "decisions": decisions}


def study_view(study: Study, findings: Findings) -> dict[str, Any]:
    """What the tables and fields of the page start from."""
    plan = study.plan.model_dump(mode="json", exclude_none=True)
    given = study.barriers[0].model_dump(mode="json")["types"] if study.barriers else {}
    kinds = findings.barriers["type"].value_counts()
    return {
        "presets": list(PRESETS),
        "species": [
            {
                "preset": one.preset,
                "label": one.label,
                "returns": as_shown(one.model_dump(mode="json")["smolt_to_adult"]),
            }
            for one in study.species
        ],
        "barriers": _barriers(study, findings.barriers),
        "types": [
            {"key": kind, "count": int(kinds.get(kind, 0))}
            | {column: as_shown(given.get(kind, {}).get(column)) for column in TYPE_COLUMNS}
            for kind in dict.fromkeys([*kinds.index, *given, "default"])
        ],
        "measures": [
            {"key": number} | {column: as_shown(one.get(column)) for column in MEASURE_COLUMNS}
            for number, one in enumerate(plan["measures"])
        ],
        "counts": counts_of(study),
        "has_mouth": bool(study.network.outlets or study.network.outlets_path),
        "has_places": "geometry" in findings.reaches,
    }


def _barriers(study: Study, barriers: pd.DataFrame) -> dict[str, Any]:
    """A row's `guessed` and `corrected` list those of its cells."""
    passes = [name for name in barriers if _OF_BARRIER.fullmatch(name)]
    numbers = [*passes[:3], "cost", *passes[3:], "height_m"]
    numbers += ["drop_m"] * ("drop_m" in barriers)  # It comes before the height in an estimate.
    corrected: dict[str, list[str]] = {}
    for settings in study.barriers:
        for name, column, *_ in corrections_of(settings)[1]:
            corrected.setdefault(name, []).append(column)
    rows = []
    for one in _records(pd.DataFrame(barriers.drop(columns="geometry", errors="ignore"))):
        guessed = [n for n in passes if "assumed" in (one.get(f"{n}_from") or "")]
        guessed += ["cost"] * bool(one.get("cost_estimated"))
        row = {"key": one["id"], "name": one["name"] or "", "type": one["type"]}
        row |= {name: _cell(one, name, is_guess=name in guessed) for name in numbers}
        rows.append(row | {"guessed": guessed, "corrected": corrected.get(one["id"], [])})
    return {"numbers": numbers, "rows": rows}


def _cell(row: dict[str, Any], name: str, *, is_guess: bool) -> str:
    if (best := row.get(name)) is None:
        return ""
    if is_guess:
        return as_shown(float(f"{best:.2g}"))
    low, high = (row.get(f"{name}_{end}") for end in ("min", "max"))
    is_exact = low == high or None in (low, high)
    return as_shown(best if is_exact else {"min": low, "best": best, "max": high})


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=12))
