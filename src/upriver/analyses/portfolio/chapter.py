"""The plan: what to do in which order, what it brings and when, and how far to trust it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from upriver.analyses.portfolio.charts import curve_chart, energy_chart
from upriver.analyses.portfolio.compute import BestMeasures
from upriver.common.content import Chapter
from upriver.common.errors import listing
from upriver.common.words import barrier_label, counted, gap_percentage, percentage, rounded

Summary = Mapping[str, Any]

_SURE, _OFTEN = 0.8, 0.4
_MOST_NAMED = 8


def portfolio_chapter(found: BestMeasures) -> list[Chapter]:
    money = not found.counts_barriers
    paragraphs, shown, charts = [], {}, []
    if found.best:
        plan, work = found.summary["portfolio"], found.rows("portfolio")
        paragraphs = [_verdict(plan, money)]
        if len(work):
            gap = f" The gap is {gap_percentage(plan['gap'])}. {plan['gap_refers_to']}"
            proof = plan["proof"] + ("" if found.summary["gap_in_full_model"] else gap)
            paragraphs += [proof, *_robust(plan), *_time(plan), *_order(plan, work)]
            paragraphs += _chances(plan, found.rows("measures")) + _estimated(work)
            shown["portfolio"] = _headings(work, money)
    if found.curve:
        charts.append(curve_chart(found))
    chapters = [Chapter("portfolio", "The best sets of measures", paragraphs, shown, charts)]
    if "energy_front" in found.summary:
        chapters.append(_energy_chapter(found))
    if len(rows := found.rows("survey_first")):
        chapters.append(_survey_chapter(rows, found.unit))
    return chapters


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
        if plan["max_energy_loss_mwh"] is not None:
            nothing = f"{nothing[:-1]} and the cap on lost energy."
    if count == 0:
        return nothing
    cost = f", at a cost of {_sum(plan['cost'], plan)}" if money else ""
    text = (
        f"{goal} is {counted(count, 'measure')}{cost}. The gain is {rounded(plan['gain'])} {unit}, "
        f"which brings the total to {rounded(plan['total'])}. Fish then reach "
        f"{rounded(plan['reachable_km'])} km of river, counted by their chance to get there."
    )
    if plan["energy_mwh"] or plan["max_energy_loss_mwh"] is not None:
        cap = plan["max_energy_loss_mwh"]
        text += f" It costs {plan['energy_mwh']:,.12g} MWh of hydropower a year"
        text += "." if cap is None else f", of the {cap:,.12g} allowed."
    if len(plan["species"]) > 1:
        gains = [
            f"{name} {rounded(own['smolts_gain'] + own.get('silver_eel_gain', 0))}"
            for name, own in plan["species"].items()
        ]
        text += f" More fish reach the sea each year: {', '.join(gains)}."
    return text


def _robust(plan: Summary) -> list[str]:
    if "robust" not in plan:
        return []
    tried = plan["robust"]
    wins, error = tried["wins"], tried["wins_se"]
    text = (
        f"On {tried['fresh_draws']:,} fresh draws, which played no part in choosing it, its mean "
        f"gain is {rounded(tried['mean_gain'])} {plan['unit']}. "
    )
    if not (wins or error):
        return [text + "The plan for the best estimates does just as well."]
    return [
        f"{text}That is {rounded(abs(wins))} {'more' if wins > 0 else 'less'} than with the plan "
        f"for the best estimates, with a standard error of {rounded(error)}"
        + ("." if abs(wins) > 2 * error else ", so the difference may be chance.")
    ]


def _chances(plan: Summary, measures: pd.DataFrame) -> list[str]:
    if not plan["chance_draws"]:
        return []
    chance, selected = measures["chance_in_plan"], measures["selected"]
    text = (
        "The chance in plan is how often a measure is in the best plan of a draw, in "
        f"{counted(plan['chance_draws'], 'draw')} of the uncertain inputs and costs."
    )
    for label, rows in (
        (f"Sure choices ({percentage(_SURE)} or more)", selected & (chance >= _SURE)),
        ("Close calls", selected & (chance < _SURE)),
        ("Left out, but often chosen", ~selected & (chance >= _OFTEN)),
    ):
        if rows.any():
            ids = measures["id"].loc[chance[rows].sort_values(ascending=False, kind="stable").index]
            names = ids.str.removesuffix(": removal").str.replace(r": (.*)", r" (\1)", regex=True)
            text += f" {label}: {listing(names, most=8)}."
    return [text]


def _estimated(work: pd.DataFrame) -> list[str]:
    if "cost_estimated" not in work or not work["cost_estimated"].any():
        return []
    ids = work["id"][work["cost_estimated"].astype(bool)]
    return [f"Some costs are estimates ({len(ids):,}: {listing(ids)}). Get quotes for them first."]


def _energy_chapter(found: BestMeasures) -> Chapter:
    steps, budget = found.rows("energy_front"), found.summary["energy_front"]["budget"]
    first, last = steps.iloc[0], steps.iloc[-1]
    within = "With no limit on money"
    if budget is not None:
        spent = f"{budget:,.12g} barriers" if found.counts_barriers else _sum(budget, found.summary)
        within = f"Within {spent}"
    loss = f"{first['energy_mwh']:,.12g} MWh a year" if first["energy_mwh"] else "no hydropower"
    text = (
        f"{within}, the best plan that loses {loss} gains {rounded(first['gain'])} {found.unit}. "
    )
    text += (
        f"Giving up {last['energy_mwh']:,.12g} MWh a year raises that to {rounded(last['gain'])}, "
        "and giving up more adds nothing."
        if len(steps) > 1
        else "Giving up more adds nothing."
    )
    headings = {"energy_mwh": "Lost (MWh a year)", "gain": f"Gain ({found.unit})", "cost": "Cost"}
    shown = {"energy_front": headings | {"count": "Measures"}}
    if steps["count"].max() <= _MOST_NAMED:
        shown = {"energy_front": headings | {"portfolio": "Plan"}}
    return Chapter("energy", "Fish against hydropower", [text], shown, [energy_chart(found)])


def _survey_chapter(rows: pd.DataFrame, unit: str) -> Chapter:
    title, useful = "Which barriers to survey first", rows[rows["survey_value"] > 0]
    left = ""
    if unsearched := len(rows) - int(rows["searched"].sum()):
        left = (
            f" For {unsearched:,} of the {len(rows):,} passabilities in doubt, the value is rough "
            "or blank. Raise plan.effort_s to search for it."
        )
    if useful.empty:
        text = "No passability was found that would alone change the plan, within its range."
        tried = rows["survey_value"].notna().any()
        return Chapter("survey_first", title, [(text * bool(tried) + left).strip()])
    first = useful.iloc[0]
    text = (
        f"Knowing {counted(len(useful), 'passability', 'passabilities')} better could change the "
        f"plan. Visit {barrier_label(first['id'], first['name'])} first: with its "
        f"{first['passability']} known, the best plan would gain about "
        f"{rounded(first['survey_value'])} more {unit} on average. Each value supposes that the "
        f"truth lies at one end of the range, so it is on the high side.{left}"
    )
    headings = {"rank": "Rank", "id": "Barrier", "name": "Name", "type": "Type"}
    headings |= {"passability": "Passability", "low": "From", "high": "To"}
    headings |= {"survey_value": f"Value ({unit})"}
    return Chapter("survey_first", title, [text], {"survey_first": headings})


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


def _order(plan: Summary, work: pd.DataFrame) -> list[str]:
    if len(work) == 1:
        return []
    text = (
        "The table is in the order of work, with the most gain for the cost first. Measures help "
        "each other, so their gains alone do not add up to the plan's. Their shares do: each is "
        "what the measure adds, averaged over "
        f"{'every order' if plan['shares_are_exact'] else 'a sample of the orders'} of work."
    )
    packages = work["step"][work["package"].notna()].unique()
    if len(packages):
        text += (
            f" Measures with the same step ({listing(packages, most=8)}) are one package: the last "
            "of them gains nothing until the others are done."
        )
    return [text]


def _headings(rows: pd.DataFrame, money: bool) -> dict[str, str]:
    headings = {"step": "Step", "barrier_id": "Barrier", "reach_id": "Reach", "name": "Name"}
    headings |= {"measure": "Measure"} | ({"cost": "Cost"} if money else {})
    headings |= {"gain_share": "Share of gain", "gain_alone": "Gain alone"}
    headings |= {"cost_so_far": "Cost so far"} if money else {}
    headings |= {"gain_so_far": "Gain so far", "chance_in_plan": "Chance in plan"}
    return {column: heading for column, heading in headings.items() if rows[column].notna().any()}
