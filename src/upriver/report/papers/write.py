"""Sets the papers with Typst. All text reaches it as data, so none is ever read as markup."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import typst

from upriver._version import __version__
from upriver.analyses.measure_details import DetailedPlan
from upriver.common.palette import GREY, INK, LAND, LIGHT
from upriver.report.drawing import Drawing, draw_catchment
from upriver.report.findings import Findings
from upriver.report.papers.brief import brief_content
from upriver.report.papers.maps import PlanMaps
from upriver.report.papers.sheets import sheets_content
from upriver.report.plans import main_plan, scenario_plans
from upriver.report.templates import assets
from upriver.report.window import MappedRiver
from upriver.report.wording import PLAN_COLOUR, shortened

_COLOURS = {"ink": INK, "grey": GREY, "light": LIGHT, "land": LAND, "plan": PLAN_COLOUR}
_UNPRINTABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")


def write_papers(findings: Findings, drawing: Drawing, folder: Path) -> None:
    """Write the brief and the sheets; with several scenarios, a pair for each of them too."""
    plan, scenarios = main_plan(findings), scenario_plans(findings)
    if plan is None:
        return
    today = MappedRiver(findings.catchment, drawing)
    _write_pair(findings, plan, today, folder, "")
    for number, plan in enumerate(scenarios if len(scenarios) > 1 else (), start=1):
        name = re.sub(r"\W+", "_", plan.scenario or "")[:40].strip("_")
        _write_pair(findings, plan, today, folder / "scenarios", f"{number}_{name}_")


def _write_pair(
    findings: Findings, plan: DetailedPlan, river: MappedRiver, folder: Path, prefix: str
) -> None:
    if (catchment := plan.modelled.catchment).river is not river.catchment.river:
        river = MappedRiver(catchment, draw_catchment(catchment))
    maps = PlanMaps(river, plan)
    shared = {"title": shortened(findings.title, 90), "version": __version__, "colours": _COLOURS}
    folder.mkdir(exist_ok=True)
    brief = typeset("brief.typ", shared | brief_content(findings, plan, maps))
    (folder / f"{prefix}brief.pdf").write_bytes(brief)
    if plan.surroundings:
        sheets = typeset("sheets.typ", shared | sheets_content(findings, plan, maps))
        (folder / f"{prefix}barrier_sheets.pdf").write_bytes(sheets)
    if 0 < len(plan.surroundings) < len(plan.measures):
        text = f"The barrier sheets cover the first {len(plan.surroundings):,} measures only."
        findings.notes.info("Output", text)


def typeset(template: str, content: dict[str, Any]) -> bytes:
    """A PDF from a template in assets/papers, which finds `content` under the name `data`."""
    text = json.dumps(content, ensure_ascii=False, allow_nan=False)
    text = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", _UNPRINTABLE.sub("\ufffd", text))
    source = assets("papers", "parts.typ", template).encode()
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"data": text})


@cache
def _fonts() -> typst.Fonts:
    """Typst's own Libertinus, and Matplotlib's DejaVu, which has Armenian and Georgian too."""
    import matplotlib

    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return typst.Fonts(include_system_fonts=False, font_paths=[folder])
