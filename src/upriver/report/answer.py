"""The answer in a councillor's words. The page, papers, workbook and terminal all take it here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from upriver.analyses.equilibrium import why_outside
from upriver.analyses.questions import at_stake
from upriver.common.words import counted, rounded
from upriver.population import COUNT_WORDS
from upriver.report.findings import Findings
from upriver.report.plans import plan_cost
from upriver.report.wording import is_removal, money, place_label, signed

_QUESTIONS = 3
_NOTHING = 0.005
_MEANINGS = {
    "smolts a year": "young fish that reach the sea",
    "silver eel a year": "grown eel that leave for the sea",
    "smolts and silver eel a year": "young fish and grown eel that reach the sea",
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
    other_answer: str
    """The setting that takes the alternative."""


@dataclass(frozen=True)
class Answer:
    """Plain text, never markup. Each figure in it is in summary.json or questions.csv."""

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
        f"{summary['reachable_km']:,.1f} km is within reach, counting each km by the chance of "
        f"getting there, and {summary['accessible_km']:,.1f} km with any chance at all."
    )


def _plan(findings: Findings) -> Answer:
    summary = findings.summary
    plan, measures = summary["portfolio"], findings.tables["portfolio"].rows
    basis = [_limit(findings)]
    if measures.empty:
        verdict = "No measure was found that gains anything within the budget."
        if plan["gap"]:
            basis.append(_proof(summary))
        if "target" in plan:
            verdict = "Nothing needs doing: the river meets the target as it is."
        return Answer(f"{verdict} {_today(findings)}", basis=basis)
    basis += [_proof(summary), *_caveats(plan)]
    cost = _cost(findings, plan_cost(summary)) if summary["cost_unit"] == "money" else ""
    headline = f"{_to_do(measures)}{cost}. That {_brings(findings, plan['gain'])}"
    if abs(plan["gain"]) >= _NOTHING:
        headline += f", for a total of {rounded(plan['total'])}"
    return Answer(f"{headline}.", _outlook(findings, plan["gain"]), basis)


def _best_removal(findings: Findings) -> Answer:
    ranked = findings.summary["top_barriers"]
    if findings.barriers.empty:
        return Answer(f"The study lists no barriers. {_today(findings)}")
    if not ranked:
        cure = "To rank them, set plan.include_natural=true."
        return Answer(f"All the barriers are natural. {_today(findings)}", basis=[cure])
    best = ranked[0]
    basis = ["No budget was given. Single gains do not add up: to choose several, use --budget."]
    if not best["gain"] > 0:
        verdict = "No barrier gains anything if it alone is removed."
        return Answer(f"{verdict} {_today(findings)}", basis=basis)
    place = place_label(best | {"barrier_id": best["id"]}, noun="barrier")
    return Answer(
        f"The best single step is to remove {place}"
        f"{_cost(findings, best)}. That {_brings(findings, best['gain'])}.",
        _outlook(findings, best["gain"]),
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
            f"{_cost(findings, row)}. The scenario {brings}."
        )
    outlook = "This is the long-run level, which takes years to reach."
    if spread := _scenario_range(findings, row):
        likely = f"The change is likely (90 %) to lie between {spread}."
        outlook = " ".join(filter(None, [likely, _scenario_outside(findings, row), outlook]))
    else:
        outlook += " Set uncertainty.draws for its range."
    return Answer(headline, outlook, _scenario_budget(findings, row))


def _comparison(findings: Findings, rows: list[dict[str, Any]]) -> Answer:
    best = max(rows, key=lambda row: row["gain"])
    headline = f"None of the {len(rows):,} scenarios does better than today. {_today(findings)}"
    if best["gain"] >= _NOTHING:
        headline = (
            f"Of {len(rows):,} scenarios, '{best['scenario']}' gains most. It "
            f"{_brings(findings, best['gain'])}{_cost(findings, best) if best['measures'] else ''}."
        )
    basis = []
    for row in rows:
        spread = _scenario_range(findings, row)
        text = (
            f"{row['scenario']}: {signed(row['gain'])} {findings.state.unit}"
            f"{f' (likely between {spread})' if spread else ''}"
            f"{_cost(findings, row) if row['measures'] else ''}."
        )
        remarks = [_scenario_outside(findings, row), *_scenario_budget(findings, row)]
        basis.append(" ".join(filter(None, [text, *remarks])))
    outlook = "These are long-run levels, which take years to reach."
    return Answer(headline, outlook, basis)


def _ranged_count(findings: Findings) -> str:
    by_females = findings.summary["objective"] == "females"
    return "females" if by_females else findings.state.words.sea_counts[0]


def _scenario_outside(findings: Findings, row: Mapping[str, Any]) -> str:
    change = f"{_ranged_count(findings)}_change"
    if f"{change}_p5" not in row:
        return ""
    spread = {end: row[f"{change}_{end}"] for end in ("p5", "p50", "p95")}
    return why_outside(row[change], spread, findings.outcomes)


def _scenario_range(findings: Findings, row: Mapping[str, Any]) -> str:
    count = _ranged_count(findings)
    if f"{count}_change_p5" not in row:
        return ""
    spread = " and ".join(signed(row[f"{count}_change_{end}"]) for end in ("p5", "p95"))
    unit = f"{count.replace('_', ' ')} a year"
    return spread if findings.state.unit == unit else f"{spread} {unit}"


def _scenario_budget(findings: Findings, row: Mapping[str, Any]) -> list[str]:
    if row.get("budget") is None:
        return []
    is_money = row["cost"] is not None if row["measures"] else None
    is_money = findings.summary["cost_unit"] == "money" if is_money is None else is_money
    return [_budget(findings, row["budget"], is_money=is_money)]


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
    return _joined(parts).capitalize()


def _cost(findings: Findings, work: Mapping[str, Any]) -> str:
    if work["cost"] is None:
        return ""
    words = "an estimated cost" if work.get("cost_estimated") else "a cost"
    return f", at {words} of {money(work['cost'], findings.summary.get('currency'))}"


def _brings(findings: Findings, gain: float) -> str:
    unit = findings.state.unit
    if abs(gain) < _NOTHING:
        return f"brings no more {unit}"
    direction = "more" if gain > 0 else "fewer" if findings.state.counts_fish else "less"
    return f"brings about {rounded(abs(gain))} {direction} {unit}{_meaning(unit)}"


def _meaning(unit: str) -> str:
    meaning = _MEANINGS.get(unit.removeprefix("weighted "))
    return f" ({meaning})" if meaning else ""


def _today(findings: Findings) -> str:
    words = findings.state.words
    fish = [f"{rounded(findings.summary[key])} {COUNT_WORDS[key]}" for key in words.sea_counts]
    meaning = _meaning(f"{words.to_sea} a year")
    return f"Today the river gives about {' and '.join(fish)} a year{meaning}."


def _outlook(findings: Findings, gain: float) -> str:
    if gain < _NOTHING:
        return ""
    summary, sentences = findings.summary, []
    spread = summary.get("uncertainty", {}).get("gain")
    if spread and rounded(spread["p5"]) != rounded(spread["p95"]):
        low, high = (_plain(spread[end]) for end in ("p5", "p95"))
        sentences.append(f"The gain is likely (90 %) to lie between {low} and {high}.")
        sentences += filter(None, [why_outside(gain, spread, findings.outcomes)])
    if summary["objective"] in ("habitat", "dci"):  # These are gained at once.
        return " ".join(sentences)
    by_year = summary.get("portfolio", {}).get("gain_after_years") or {}
    course = [
        f"{_plain(reached)} after {years} years"
        for years, reached in sorted(by_year.items(), key=lambda pair: int(pair[0]))
        if reached is not None
    ]
    recovery = summary.get("recovery", {})
    if course:
        sentences.append(f"It takes time: expect {_joined(course)}.")
    elif years := recovery.get("projected_years") or recovery.get("closed_form_years"):
        sentences.append(f"Most of it comes within about {counted(max(round(years), 1), 'year')}.")
    else:
        sentences.append("It takes years to come in full.")
    return " ".join(sentences)


def _plain(change: float) -> str:
    return signed(change).removeprefix("+")


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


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
    """A gap in a simpler model proves nothing, which is said first."""
    plan = summary["portfolio"]
    if summary["gap_in_full_model"]:
        return str(plan["proof"]).replace("It is", "The plan is", 1)
    return f"The plan is not proven {'cheapest' if 'target' in plan else 'best'}. {plan['proof']}"


def _caveats(plan: Mapping[str, Any]) -> list[str]:
    """How the plan was chosen, if not in the usual way, and what else it costs."""
    caveats = []
    if plan.get("chosen_by") == "robust":
        caveats.append("It was chosen for the best mean gain over the uncertain inputs.")
    if plan.get("chosen_by") == "horizon":
        caveats.append(f"It was chosen for its gain after {plan['horizon_years']} years.")
    lost, most = plan.get("energy_mwh") or 0.0, plan.get("max_energy_loss_mwh")
    if lost or most is not None:
        limit = "" if most is None else f", within the limit of {most:,.12g}"
        caveats.append(f"It gives up {rounded(lost)} MWh of hydropower a year{limit}.")
    if any(gain is not None for gain in (plan["gain_after_years"] or {}).values()):
        caveats += filter(None, [plan["time_caveat"]])
    return [" ".join(caveats)] if caveats else []


def _questions(rows: pd.DataFrame) -> list[OpenQuestion]:
    return [
        OpenQuestion(
            row["question"], row["assumed"].rstrip("."), at_stake(row), row["other_answer"]
        )
        for row in rows[rows["stake"] != 0].head(_QUESTIONS).to_dict("records")
    ]
