"""The best gain against the budget, and against the hydropower that is lost."""

from functools import partial
from typing import TYPE_CHECKING

from upriver.analyses.portfolio.compute import BestMeasures
from upriver.common.charts import thousands
from upriver.common.content import Chart
from upriver.common.palette import GREY, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def curve_chart(found: BestMeasures) -> Chart:
    caption = (
        "Each step is a different set of measures, and a larger set need not hold a smaller one. "
        "tables/budget_curve.csv lists them."
    )
    if not found.summary["curve_is_whole"]:
        caption += " Only some budgets were solved: those in between may buy more than shown."
    return Chart("budget_curve", "Gain against budget", partial(_draw_curve, found), caption)


def _draw_curve(found: BestMeasures, figure: "Figure") -> None:
    steps, whole = found.rows("budget_curve"), found.summary["curve_is_whole"]
    money, currency = not found.counts_barriers, found.summary["currency"]
    axes = figure.subplots()
    marker = None if whole and len(steps) > 30 else "o"
    label = "Best set for each budget"
    axes.step(steps["cost"], steps["gain"], where="post", marker=marker, label=label, ms=3)
    budget = f"Budget ({currency})" if currency else "Budget"
    _finish(
        axes,
        found,
        found.best.cost if found.best else None,
        budget if money else "Number of measures",
    )
    long_labels = steps["cost"].max() >= 1e8
    axes.locator_params(axis="x", nbins=4 if long_labels else 6, integer=not money)


def energy_chart(found: BestMeasures) -> Chart:
    caption = "Each step is a different plan. tables/energy_front.csv lists them."
    if not found.summary["energy_front"]["whole"]:
        caption += " Only some caps were solved: those in between may allow more than shown."
    return Chart(
        "energy_front", "Gain against lost hydropower", partial(_draw_front, found), caption
    )


def _draw_front(found: BestMeasures, figure: "Figure") -> None:
    steps, front = found.rows("energy_front"), found.summary["energy_front"]
    axes = figure.subplots()
    label = "Best plan for each loss"
    axes.step(steps["energy_mwh"], steps["gain"], "o-", where="post", label=label, ms=4)
    if front["max_energy_loss_mwh"] is not None:
        axes.axvline(front["max_energy_loss_mwh"], color=GREY, ls="--", lw=1, label="The cap")
    plan_at = found.best.energy_mwh if found.best else None
    _finish(axes, found, plan_at, "Hydropower lost (MWh a year)")
    axes.set_ylim(bottom=min(0.0, steps["gain"].min()))


def _finish(axes: "Axes", found: BestMeasures, plan_at: float | None, label: str) -> None:
    if found.best and plan_at is not None:
        axes.plot(plan_at, found.best.gain, "D", color=ORANGE, ms=8, label="The study's plan")
    axes.legend(loc="lower right")
    axes.set(xlabel=label, ylabel=f"Gain ({found.unit})")
    thousands(axes.xaxis)
    thousands(axes.yaxis)
