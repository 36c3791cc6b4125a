"""How sure the results are, and what would make them surer."""

from functools import partial
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from upriver.analyses.uncertainty.compute import Uncertainty
from upriver.common.charts import percent, thousands
from upriver.common.content import Chapter, Chart
from upriver.common.glossary import plain_words
from upriver.common.palette import BLUE, GREY, ORANGE
from upriver.common.words import percentage, rounded
from upriver.population import COUNT_WORDS, UNITS, Words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 12
_LEAST_SHARE = 0.002
_TOTALS = {"quantity": "Quantity", "mean": "Mean", "p5": "5 %", "p50": "Median", "p95": "95 %"}
_RANKS = {
    "rank": "Rank",
    "id": "Barrier",
    "name": "Name",
    "rank_p5": "Rank, from",
    "rank_p95": "Rank, to",
    "chance_top_ten": "Chance of top ten (0 to 1)",
    "gain_p5": "Gain, 5 %",
    "gain_p95": "Gain, 95 %",
}
_SHARES = {"share_of_gain": "Gain of the measures", "share_of_total": "Today's total"}


def uncertainty_chapter(spread: Uncertainty) -> Chapter:
    shown = {"uncertainty": _TOTALS}
    by_females = spread.objective == "females" and spread.words.has_salmonids
    count = "females" if by_females else spread.words.sea_counts[0]
    caption = "The share of draws that give fewer fish than the number on the axis."
    draw = partial(_draw_chances, spread, count)
    charts = [Chart("uncertainty", f"The chance of falling short: {_called(count)}", draw, caption)]
    if len(ranks := spread.rows("rank_intervals")):
        shown["rank_intervals"] = _RANKS
        caption = "Dots are the ranks at the best estimates. Lines hold 90 % of the draws."
        draw = partial(_draw_ranks, ranks.head(_SHOWN))
        charts.append(Chart("rank_intervals", "The leading barriers' ranks", draw, caption))
    if len(shares := spread.rows("sensitivity")):
        headings = {column: text for column, text in _SHARES.items() if column in shares}
        shown["sensitivity"] = {"input": "Input"} | headings
        visible = shares[shares.iloc[:, 1:].max(axis=1) >= _LEAST_SHARE].head(_SHOWN)
        if len(visible):
            title = "Each input's share of the spread"
            charts.append(Chart("sensitivity", title, partial(_draw_shares, visible)))
    paragraphs = [
        _totals_text(spread),
        *(_target_text(row, spread.words) for row in spread.targets.to_dict("records")),
        _sensitivity_text(spread.sensitivity),
        "Ranges that the study does not give are wide assumptions, listed with the others. The "
        "draws cover the inputs only: not faults in the layers or in the model, nor the swings "
        "between years. A result at the best estimates can differ from the median, and even lie "
        "outside its range where an input's best estimate is at one end of its own, as when all "
        "water with no habitat class is counted.",
    ]
    return Chapter("uncertainty", "How sure is it?", paragraphs, shown, charts)


def _called(count: str) -> str:
    return count if count in UNITS else COUNT_WORDS[count]


def _interval(percentiles: dict[str, float]) -> str:
    return f"{rounded(percentiles['p5'])} to {rounded(percentiles['p95'])}"


def _totals_text(spread: Uncertainty) -> str:
    summary, unit, measures = spread.summary["uncertainty"], spread.unit, spread.measures
    source = "the fit to the counts" if spread.fitted else "its range"
    counts = [name for name in ("smolts", "females", "silver_eel") if name in spread.words.counts]
    fish = " and ".join(f"{_interval(summary[name])} {_called(name)}" for name in counts)
    text = (
        f"The study was repeated {summary['draws']:,} times, with each uncertain input drawn at "
        f"random from {source}. In 90 % of these draws the river has {fish} a year today."
    )
    if measures:
        text += f" The gain from {measures} is {_interval(summary['gain'])} {unit}."
    if "cost" in summary and summary["cost"]["p5"] < summary["cost"]["p95"]:
        text += f" The cost is {_interval(summary['cost'])}."
        if "chance_over_budget" in summary:
            text += (
                f" It exceeds the budget in {percentage(summary['chance_over_budget'])} of draws."
            )
    return text


def _target_text(row: dict[Any, Any], words: Words) -> str:
    unit = UNITS[row["quantity"]]
    unit = unit if words.has_salmonids else words.retell(unit)
    text = (
        f"The chance of missing the target of {row['target']:,.8g} {unit} is "
        f"{percentage(row['chance_of_missing'])} today"
    )
    if "chance_of_missing_after" in row:
        text += f" and {percentage(row['chance_of_missing_after'])} after the measures"
    return text + "."


def _sensitivity_text(shares: pd.DataFrame | None) -> str:
    if shares is None:
        return "There are too few draws to tell which input matters most."
    if shares.empty:
        return "No one input explains any of the spread."
    column = shares.columns[1] if shares.iloc[0, 1] else shares.columns[-1]
    return (
        f"The input most worth measuring is '{plain_words(shares['input'].iloc[0])}'. "
        f"It explains {percentage(shares[column].iloc[0])} of the spread in "
        f"{'the gain' if column == 'share_of_gain' else 'the total today'}."
    )


def _draw_chances(spread: Uncertainty, count: str, figure: "Figure") -> None:
    axes = figure.subplots()
    curves = [(count, "Today", ORANGE), (f"{count}_after", "After measures", BLUE)]
    for name, label, colour in curves:
        if name in spread.draws:
            values = np.sort(np.append(spread.draws[name], spread.draws[name].min()))
            axes.step(
                values, np.linspace(0, 1, len(values)), where="post", color=colour, label=label
            )
    right = max(
        np.percentile(spread.draws[name], 99) for name, *_ in curves if name in spread.draws
    )
    for row in spread.targets.to_dict("records"):
        if row["quantity"] == count.replace("silver_eel", "smolts"):
            axes.axvline(row["target"], color=GREY, linestyle="--", label="Target")
            right = max(right, row["target"])
    axes.set(xlabel=f"{_called(count).capitalize()} a year", ylabel="Chance of fewer", ylim=(0, 1))
    axes.set_xlim(0, 1.05 * right or 1)
    thousands(axes.xaxis)
    percent(axes.yaxis)
    axes.legend(loc="lower right")


def _draw_ranks(ranks: pd.DataFrame, figure: "Figure") -> None:
    axes, rows = figure.subplots(), np.arange(len(ranks))
    axes.hlines(rows, ranks["rank_p5"].astype(int), ranks["rank_p95"].astype(int), color=BLUE)
    axes.plot(ranks["rank"].astype(int), rows, "o", color=BLUE)
    labels = (ranks["id"] + " " + ranks["name"].fillna("")).str.strip()
    axes.set_yticks(rows, [shorten(label, 40, placeholder="…") for label in labels])
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="Rank (1 is best)", ylim=(len(ranks) - 0.5, -0.5))
    axes.set_xlim(left=0.5)


def _draw_shares(shares: pd.DataFrame, figure: "Figure") -> None:
    axes, rows = figure.subplots(), np.arange(len(shares))
    columns = [column for column in _SHARES if column in shares]
    height = 0.8 / len(columns)
    for number, column in enumerate(columns):
        colour = BLUE if column == "share_of_gain" else ORANGE
        middle = rows - 0.4 + height * (number + 0.5)
        axes.barh(middle, shares[column], height, color=colour, label=_SHARES[column])
    axes.set_yticks(
        rows, [shorten(plain_words(name), 56, placeholder="…") for name in shares["input"]]
    )
    axes.set(xlabel="Share of the spread", ylim=(len(shares) - 0.5, -0.5))
    axes.grid(False, axis="y")
    percent(axes.xaxis)
    axes.legend(loc="lower right")
