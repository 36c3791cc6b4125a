"""The figures that go with the answer, each from summary.json and with a plain name."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from upriver.common.words import percentage, rounded
from upriver.population import COUNT_WORDS
from upriver.report.findings import Findings
from upriver.report.plans import plan_cost
from upriver.report.wording import money, signed, species_label

_WORDS: dict[str, Callable[[float], str]] = {
    "estimate": rounded,
    "change": signed,
    "count": money,
    "share": percentage,
}


@dataclass(frozen=True)
class KeyFigure:
    name: str
    value: float
    unit: str = ""
    kind: Literal["estimate", "change", "money", "count", "share"] = "estimate"
    leads: bool = False
    """Whether it is one of the few that the brief sets in large type."""

    @property
    def number(self) -> str:
        if self.kind == "money":
            return money(self.value, self.unit)
        return _WORDS[self.kind](self.value)

    def __str__(self) -> str:
        return self.number if self.kind == "money" else f"{self.number} {self.unit}".strip()


def key_figures(findings: Findings, scenario: str | None = None) -> list[KeyFigure]:
    """Those of the plan or of a `scenario`, and of the river today."""
    summary = findings.summary
    figures: list[KeyFigure] = []
    if scenario is not None:
        row = next(row for row in summary["scenarios"] if row["scenario"] == scenario)
        figures += _of_scenario(findings, row)
    elif summary.get("portfolio", {}).get("measures"):
        figures += _of_plan(findings, summary["portfolio"])
    return [*figures, *_of_today(findings, leads=not figures)]


def _of_plan(findings: Findings, plan: Mapping[str, Any]) -> Iterator[KeyFigure]:
    summary, unit = findings.summary, findings.state.unit
    spread = summary.get("uncertainty", {})
    yield KeyFigure("Measures", len(plan["measures"]), kind="count", leads=True)
    if summary["cost_unit"] == "money":
        yield _cost(findings, plan_cost(summary))
    yield KeyFigure("Gain in the long run", plan["gain"], unit, "change", leads=True)
    without_eel = unit.replace(" and silver eel", "")  # they have no yearly cycle
    for years, gain in (plan["gain_after_years"] or {}).items():
        if gain is not None:
            yield KeyFigure(f"Gain after {years} years", gain, without_eel, "change")
    species = plan["species"]
    for name, gains in species.items():
        for count in ("smolts", "silver_eel", "females"):
            is_the_gain = len(species) == 1 and unit == f"{COUNT_WORDS[count]} a year"
            if gains.get(f"{count}_gain") and not is_the_gain:
                label = f"Gain in {species_label(name)}"
                yield KeyFigure(label, gains[f"{count}_gain"], _yearly(count), "change")
    if plan.get("energy_mwh"):
        yield KeyFigure("Hydropower lost", plan["energy_mwh"], "MWh a year")
    if spread.get("chance_over_budget"):
        yield KeyFigure("Chance of passing the budget", spread["chance_over_budget"], kind="share")
    yield KeyFigure("Within reach afterwards", plan["reachable_km"], "km", leads=True)


def _of_scenario(findings: Findings, row: Mapping[str, Any]) -> Iterator[KeyFigure]:
    yield KeyFigure("Measures", row["measures"], kind="count", leads=True)
    if row["measures"] and row["cost"] is not None:
        yield _cost(findings, row)
    yield KeyFigure("Change in the long run", row["gain"], findings.state.unit, "change", True)
    for count in findings.state.words.counts:
        if count != "fry":
            yield KeyFigure("In this scenario", row[count], _yearly(count))
    if row.get("energy_mwh"):
        yield KeyFigure("Hydropower lost", row["energy_mwh"], "MWh a year")
    yield KeyFigure("Within reach afterwards", row["reachable_km"], "km", leads=True)


def _of_today(findings: Findings, *, leads: bool) -> Iterator[KeyFigure]:
    summary = findings.summary
    yield KeyFigure("Within reach today", summary["reachable_km"], "km", leads=leads)
    yield KeyFigure("River in all", summary["length_km"], "km", leads=leads)
    yield KeyFigure("Barriers", summary["barriers"], kind="count", leads=leads)
    for count in findings.state.words.counts if findings.stocks else ():
        if count != "fry":
            is_main = leads and count == findings.state.words.sea_counts[0]
            yield KeyFigure("Today", summary[count], _yearly(count), leads=is_main)


def _cost(findings: Findings, work: Mapping[str, Any]) -> KeyFigure:
    name = "Estimated cost" if work.get("cost_estimated") else "Cost"
    return KeyFigure(name, work["cost"], findings.summary["currency"] or "", "money", leads=True)


def _yearly(count: str) -> str:
    return f"{COUNT_WORDS[count]} a year"
