"""The plan: what to do in which order, what it brings and when, and how far to trust it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from upriver.analyses.portfolio.charts import curve_chart
from upriver.analyses.portfolio.compute import BestMeasures
from upriver.common.content import Chapter
from upriver.common.errors import listing
from upriver.common.words import counted, rounded

Summary = Mapping[str, Any]


def portfolio_chapter(found: BestMeasures) -> Chapter:
    money = not found.counts_barriers
    paragraphs, shown, charts = [], {}, []
    if found.best:
        plan, work = found.summary["portfolio"], found.rows("portfolio")
        paragraphs = [_verdict(plan, money)]
        if len(work):
            paragraphs += [plan["proof"], *_time(plan), _order(plan, work)]
            shown["portfolio"] = _headings(work, money)
    if found.curve:
        charts.append(curve_chart(found))
    return Chapter("portfolio", "The best sets of measures", paragraphs, shown, charts)


def _sum(amount: float, plan: Summary) -> str:
    return f"{amount:,.12g} {plan['currency'] or ''}".strip()


def _verdict(plan: Summary, money: bool) -> str:
    count, unit = len(plan["measures"]), plan["unit"]
    if "target" in plan:
        goal = f"The cheapest way found to reach {plan['target']:,.12g} {unit}"
        nothing = "The river meets the target as it is."
    else:
        limit = _sum(plan["budget"], plan) if money else f"{plan['budget']:,.12g} barriers"
        goal = f"The best use found for a budget of {limit}"
        nothing = f"No measure or set of measures was found to gain anything within {limit}."
    if count == 0:
        return nothing
    cost = f", at a cost of {_sum(plan['cost'], plan)}" if money else ""
    text = (
        f"{goal} is {counted(count, 'measure')}{cost}. The gain is {rounded(plan['gain'])} {unit}, "
        f"which brings the total to {rounded(plan['total'])}, and the river within reach to "
        f"{rounded(plan['reachable_km'])} km."
    )
    if len(plan["species"]) > 1:
        gains = [
            f"{name} {rounded(own['smolts_gain'] + own.get('silver_eel_gain', 0))}"
            for name, own in plan["species"].items()
        ]
        text += f" More fish reach the sea each year: {', '.join(gains)}."
    return text


def _time(plan: Summary) -> list[str]:
    gains = {years: gain for years, gain in plan["gain_after_years"].items() if gain is not None}
    sentences = [plan["time_caveat"]] if plan["time_caveat"] else []
    if any(gain != plan["gain"] for gain in gains.values()):
        steps = [f"{rounded(gain)} after {years} years" for years, gain in gains.items()]
        sentences.insert(
            0,
            f"That gain is at equilibrium. On the way there it is {', '.join(steps[:-1])} and "
            f"{steps[-1]}, at an assumed rate at which strays colonise empty water.",
        )
    return [" ".join(sentences)] if sentences else []


def _order(plan: Summary, work: pd.DataFrame) -> str:
    if len(work) == 1:
        return "The table gives the measure."
    text = (
        "The table is in the order of work, with the most gain for the cost first. Measures help "
        "each other, so their gains alone do not add up to the plan's. Their shares do: each is "
        "what the measure adds, averaged over "
        f"{'every order' if plan['shares_are_exact'] else 'a sample of the orders'} of work."
    )
    packages = work["step"][work["package"].notna()].unique()
    if len(packages):
        steps = f"step{'s' * (len(packages) > 1)} {listing(packages, most=8)}"
        text += f" The measures of {steps} are a package: some gain nothing until the rest is done."
    return text


def _headings(rows: pd.DataFrame, money: bool) -> dict[str, str]:
    headings = {"step": "Step", "barrier_id": "Barrier", "reach_id": "Reach", "name": "Name"}
    headings |= {"measure": "Measure"} | ({"cost": "Cost"} if money else {})
    headings |= {"gain_share": "Share of gain", "gain_alone": "Gain alone"}
    headings |= {"cost_so_far": "Cost so far"} if money else {}
    headings |= {"gain_so_far": "Gain so far", "chance_in_plan": "Chance in plan"}
    return {column: heading for column, heading in headings.items() if rows[column].notna().any()}
