"""The answer in a councillor's words. The page, papers, workbook and terminal all take it here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from upriver.common.words import barrier_label, counted, gap_percentage, percentage, rounded
from upriver.report.findings import Findings
from upriver.report.wording import is_removal, money, place_label, signed

_QUESTIONS = 3
_NOTHING = 0.005
_MEANINGS = {
    "smolts a year": "young fish that reach the sea",
    "females a year": "adult fish that reach the spawning grounds",
    "m² of accessible habitat": "each m² counted by the chance of reaching it",
    "DCI points": "connectivity, where 100 is a river without barriers",
}


@dataclass(frozen=True)
class OpenQuestion:
    text: str
    assumed: str
    stake: str
    """Such as "74 % at stake; it changes the plan"."""


@dataclass(frozen=True)
class Answer:
    """Plain text, never markup. Each figure in it is one of summary.json or of the ranking."""

    headline: str
    """What to do, what it costs and what it brings."""
    outlook: str = ""
    """The range of that gain, and how soon it comes."""
    basis: list[str] = field(default_factory=list)
    """The budget as it was read, and how far the plan is proven; or each scenario's result."""
    questions: list[OpenQuestion] = field(default_factory=list)
    """The few with most at stake."""


def answer_of(findings: Findings, scenario: str | None = None) -> Answer:
    """The answer of a run, a check or a comparison, or that of one scenario in it."""
    summary = findings.summary
    scenarios = {row["scenario"]: row for row in summary.get("scenarios", [])[1:]}
    if not findings.stocks:
        answer = _network(summary)
    elif scenario is not None or len(scenarios) == 1:
        answer = _scenario(findings, scenarios[scenario or next(iter(scenarios))])
    elif scenarios:
        answer = _comparison(findings, list(scenarios.values()))
    elif "portfolio" in summary:
        answer = _plan(findings)
    else:
        answer = _best_removal(findings)
    return replace(answer, questions=_questions(findings.tables["questions"].rows))


def _network(summary: Mapping[str, Any]) -> Answer:
    return Answer(
        f"The network has {summary['length_km']:,.1f} km of river, "
        f"{counted(summary['outlets'], 'outlet')} and {counted(summary['barriers'], 'barrier')}. "
        f"Spawners have some chance of reaching {summary['accessible_km']:,.1f} km of it."
    )


def _plan(findings: Findings) -> Answer:
    summary = findings.summary
    plan, measures = summary["portfolio"], findings.tables["portfolio"].rows
    basis = [f"{_limit(findings)} {_proof(summary)}".strip()]
    if measures.empty:
        verdict = "No measure was found that gains anything within the budget."
        if "target" in plan:
            verdict = "Nothing needs doing: the river meets the target as it is."
        return Answer(f"{verdict} {_today(findings)}", basis=basis)
    cost = _cost(findings, plan["cost"] if summary["cost_unit"] == "money" else None)
    headline = f"{_to_do(measures)}{cost}. That {_brings(findings, plan['gain'])}"
    if abs(plan["gain"]) >= _NOTHING:
        headline += f", for a total of {rounded(plan['total'])}"
    return Answer(f"{headline}.", _outlook(summary, plan["gain"]), basis)


def _best_removal(findings: Findings) -> Answer:
    barriers = findings.barriers
    ranked = barriers[barriers["rank"].notna()]
    if barriers.empty:
        return Answer(f"The study lists no barriers. {_today(findings)}")
    if ranked.empty:
        cure = "To rank them, set plan.include_natural=true."
        return Answer(f"All the barriers are natural. {_today(findings)}", basis=[cure])
    best = ranked.loc[ranked["rank"].idxmin()]
    basis = ["No budget was given. Single gains do not add up: to choose several, use --budget."]
    if not best["gain"] > 0:
        verdict = "No barrier gains anything if it alone is removed."
        return Answer(f"{verdict} {_today(findings)}", basis=basis)
    return Answer(
        f"The best single step is to remove {barrier_label(best['id'], best['name'])}"
        f"{_cost(findings, best['cost'])}. That {_brings(findings, best['gain'])}.",
        _outlook(findings.summary, best["gain"]),
        basis,
    )


def _scenario(findings: Findings, row: Mapping[str, Any]) -> Answer:
    measures = findings.tables["scenario_measures"].rows
    measures = measures[measures["scenario"] == row["scenario"]]
    brings = _brings(findings, row["gain"])
    headline = f"The scenario '{row['scenario']}' {brings}."
    if len(measures):
        names = findings.barriers.set_index("id")["name"]
        to_do = _to_do(measures.assign(name=measures["barrier_id"].map(names)))
        headline = (
            f"Scenario '{row['scenario']}': {to_do[0].lower()}{to_do[1:]}"
            f"{_cost(findings, row['cost'])}. The scenario {brings}."
        )
    outlook = "This is the long-run level, which takes some generations of fish to reach."
    if spread := _scenario_range(findings, row):
        outlook = f"The change is likely (90 %) to lie between {spread}. {outlook}"
    else:
        outlook += " Set uncertainty.draws for its range."
    return Answer(headline, outlook, _scenario_budget(findings, row))


def _comparison(findings: Findings, rows: list[dict[str, Any]]) -> Answer:
    best = max(rows, key=lambda row: row["gain"])
    headline = f"None of the {len(rows):,} scenarios does better than today. {_today(findings)}"
    if best["gain"] >= _NOTHING:
        headline = (
            f"Of {len(rows):,} scenarios, '{best['scenario']}' gains most. It "
            f"{_brings(findings, best['gain'])}{_cost(findings, best['cost'] or None)}."
        )
    basis = []
    for row in rows:
        spread = _scenario_range(findings, row)
        text = (
            f"{row['scenario']}: {signed(row['gain'])} {findings.state.unit}"
            f"{f' (likely between {spread})' if spread else ''}"
            f"{_cost(findings, row['cost'] or None)}."
        )
        basis.append(" ".join([text, *_scenario_budget(findings, row)]))
    outlook = "These are long-run levels, which take some generations of fish to reach."
    return Answer(headline, outlook, basis)


def _scenario_range(findings: Findings, row: Mapping[str, Any]) -> str:
    objective = findings.summary["objective"]
    count = "females" if objective == "females" else "smolts"
    if f"{count}_change_p5" not in row:
        return ""
    spread = " and ".join(signed(row[f"{count}_change_{end}"]) for end in ("p5", "p95"))
    return spread if findings.state.unit == f"{count} a year" else f"{spread} {count} a year"


def _scenario_budget(findings: Findings, row: Mapping[str, Any]) -> list[str]:
    if row.get("budget") is None:
        return []
    return [_budget(findings, row["budget"], is_money=row["cost"] is not None)]


def _to_do(measures: pd.DataFrame) -> str:
    rows = measures.to_dict("records")
    if len(rows) == 1:
        place = place_label(rows[0], noun="barrier")
        if is_removal(rows[0]):
            return f"Remove {place}"
        return f"Carry out one measure ({rows[0]['measure']}) at {place}"
    removed = sum(map(is_removal, rows))
    restored = int(measures["barrier_id"].isna().sum())
    parts = [
        f"{verb} {counted(count, *noun)}"
        for verb, count, noun in (
            ("remove", removed, ["barrier"]),
            ("improve passage at", len(rows) - removed - restored, ["barrier"]),
            ("restore", restored, ["reach", "reaches"]),
        )
        if count
    ]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]])).capitalize()


def _cost(findings: Findings, cost: float | None) -> str:
    if cost is None or pd.isna(cost):
        return ""
    return f", at a cost of {money(cost, findings.summary.get('currency'))}"


def _brings(findings: Findings, gain: float) -> str:
    unit = findings.state.unit
    if abs(gain) < _NOTHING:
        return f"brings no more {unit}"
    direction = "more" if gain > 0 else "fewer" if findings.state.counts_fish else "less"
    return f"brings about {rounded(abs(gain), 3)} {direction} {unit}{_meaning(unit)}"


def _meaning(unit: str) -> str:
    meaning = _MEANINGS.get(unit.removeprefix("weighted "))
    return f" ({meaning})" if meaning else ""


def _today(findings: Findings) -> str:
    unit = "smolts a year"
    return (
        f"Today the river gives about {rounded(findings.summary['smolts'])} {unit}{_meaning(unit)}."
    )


def _outlook(summary: Mapping[str, Any], gain: float) -> str:
    if gain < _NOTHING:
        return ""
    sentences = []
    spread = summary.get("uncertainty", {}).get("gain")
    if spread and rounded(spread["p5"]) != rounded(spread["p95"]):
        low, high = (signed(spread[end]).removeprefix("+") for end in ("p5", "p95"))
        sentences.append(f"The gain is likely (90 %) to lie between {low} and {high}.")
    recovery = summary.get("recovery", {})
    if years := recovery.get("projected_years") or recovery.get("closed_form_years"):
        sentences.append(f"Most of it comes within about {counted(max(round(years), 1), 'year')}.")
    return " ".join(sentences)


def _limit(findings: Findings) -> str:
    plan = findings.summary["portfolio"]
    if "target" in plan:
        return f"The target was read as a total of {plan['target']:,.12g} {findings.state.unit}."
    return _budget(findings, plan["budget"], is_money=findings.summary["cost_unit"] == "money")


def _budget(findings: Findings, budget: float, *, is_money: bool) -> str:
    currency = findings.summary.get("currency")
    if not is_money:
        barriers = f"{budget:,.12g} barrier{'' if budget == 1 else 's'}"
        return f"The budget was read as {barriers}, since no measure has a cost."
    if currency:
        return f"The budget was read as {money(budget, currency)}."
    return f"The budget was read as {budget:,.12g}, in the money of the costs."


def _proof(summary: Mapping[str, Any]) -> str:
    """It speaks of the search alone, so the questions that could change the plan go with it."""
    plan = summary["portfolio"]
    best, gap = "cheapest" if "target" in plan else "best", plan["gap"]
    if not plan["measures"] and not gap:
        return ""
    if gap == 1:
        proof = f"The plan is the {best} found, but is not proven {best}"
    elif not summary["gap_in_full_model"]:
        proof = f"The plan is the {best} found, but it was chosen in a simpler model"
    elif gap:
        proof = f"The plan is within {gap_percentage(gap)} of the {best} possible"
    else:
        proof = f"The plan is proven {best} for the figures given"
    if changing := summary["questions"]["change_the_plan"]:
        return f"{proof}; {counted(changing, 'open question')} could change it."
    return f"{proof}."


def _questions(rows: pd.DataFrame) -> list[OpenQuestion]:
    return [
        OpenQuestion(row["question"], row["assumed"].rstrip("."), _stake(row))
        for row in rows[rows["stake"] != 0].head(_QUESTIONS).to_dict("records")
    ]


def _stake(row: Mapping[Any, Any]) -> str:
    if pd.isna(row["stake"]):
        return "stake not measured"
    text = f"{'up to ' if row['stake_from'] == 'bound' else ''}{percentage(row['stake'])} at stake"
    return text + ("; it changes the plan" if row["changes_plan"] is True else "")
