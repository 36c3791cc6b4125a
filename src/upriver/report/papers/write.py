"""Which papers a run has, and their names."""

import re
from pathlib import Path

from upriver.analyses.measure_details import DetailedPlan
from upriver.report.drawing import Drawing, draw_catchment
from upriver.report.findings import Findings
from upriver.report.papers.brief import brief_content
from upriver.report.papers.maps import PlanMaps
from upriver.report.papers.press import Press
from upriver.report.papers.sheets import sheets_content
from upriver.report.plans import main_plan, scenario_plans
from upriver.report.window import MappedRiver
from upriver.report.wording import shortened


def write_papers(findings: Findings, drawing: Drawing, folder: Path, press: Press) -> None:
    """Write the brief and the sheets; with several scenarios, a pair for each of them too."""
    plan, scenarios = main_plan(findings), scenario_plans(findings)
    if plan is None:
        return
    today = MappedRiver(findings.catchment, drawing)
    _write_pair(findings, plan, today, folder, "", press)
    for number, plan in enumerate(scenarios if len(scenarios) > 1 else (), start=1):
        name = re.sub(r"\W+", "_", plan.scenario or "")[:40].strip("_")
        _write_pair(findings, plan, today, folder / "scenarios", f"{number}_{name}_", press)


def _write_pair(
    findings: Findings,
    plan: DetailedPlan,
    river: MappedRiver,
    folder: Path,
    prefix: str,
    press: Press,
) -> None:
    if (catchment := plan.modelled.catchment).river is not river.catchment.river:
        river = MappedRiver(catchment, draw_catchment(catchment))
    maps = PlanMaps(river, plan)
    shared = {"title": shortened(findings.title, 90)}
    folder.mkdir(exist_ok=True)
    press.set(
        "brief.typ", shared | brief_content(findings, plan, maps), folder / f"{prefix}brief.pdf"
    )
    if plan.surroundings:
        sheets = shared | sheets_content(findings, plan, maps)
        press.set("sheets.typ", sheets, folder / f"{prefix}barrier_sheets.pdf")
    if 0 < len(plan.surroundings) < len(plan.measures):
        text = f"The barrier sheets cover the first {len(plan.surroundings):,} measures only."
        findings.notes.info("Output", text)
