"""The best gain against the budget, and against the hydropower that is lost."""

from upriver.analyses.portfolio.compute import BestMeasures
from upriver.common.content import Chart, Steps


def curve_chart(found: BestMeasures) -> Chart:
    rows, whole = found.rows("budget_curve"), found.summary["curve_is_whole"]
    caption = (
        "Each step is the best set of measures for a budget, and a larger set need not hold a "
        "smaller one. tables/budget_curve.csv lists them."
    )
    if not whole:
        caption += " Only some budgets were solved: those in between may buy more than shown."
    budget = f"Budget ({currency})" if (currency := found.summary["currency"]) else "Budget"
    steps = Steps(
        rows[["cost", "gain"]].to_numpy(dtype=float),
        plan=(found.best.cost, found.best.gain) if found.best else None,
        x_label="Number of measures" if found.counts_barriers else budget,
        y_label=f"Gain ({found.unit})",
        dotted=not whole or len(rows) <= 30,
    )
    return Chart("budget_curve", "Gain against budget", steps, caption)


def energy_chart(found: BestMeasures) -> Chart:
    front = found.summary["energy_front"]
    caption = "Each step is the best plan for a loss. tables/energy_front.csv lists them."
    if not front["whole"]:
        caption += " Only some caps were solved: those in between may allow more than shown."
    steps = Steps(
        found.rows("energy_front")[["energy_mwh", "gain"]].to_numpy(dtype=float),
        plan=(found.best.energy_mwh, found.best.gain) if found.best else None,
        x_label="Hydropower lost (MWh a year)",
        y_label=f"Gain ({found.unit})",
        dotted=True,
        cap=front["max_energy_loss_mwh"],
    )
    return Chart("energy_front", "Gain against lost hydropower", steps, caption)
