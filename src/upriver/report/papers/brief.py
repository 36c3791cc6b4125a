"""What the brief says. Each table and list is cut to what two pages can hold."""

from collections.abc import Mapping
from typing import Any

from upriver.analyses.measure_details import DetailedPlan
from upriver.common.content import Steps
from upriver.common.words import counted, percentage, rounded
from upriver.report.answer import Answer, answer_of
from upriver.report.cautions import cautions, without_cure
from upriver.report.findings import Findings
from upriver.report.key_figures import KeyFigure, key_figures
from upriver.report.papers.curve import small_curve
from upriver.report.papers.maps import PlanMaps
from upriver.report.plans import measure_rows, packages, plan_cost, scenario_plans
from upriver.report.wording import PLAN_COLOUR, cost_text, place_label, shortened, signed

_MOST_ROWS = 20
_MOST_SCENARIOS = 8
_MOST_CAUTIONS = 6
_MOST_FIGURES = 12
_WIDTH = 500


def brief_content(findings: Findings, plan: DetailedPlan, maps: PlanMaps) -> dict[str, Any]:
    answer, figures = answer_of(findings, plan.scenario), key_figures(findings, plan.scenario)
    compares = plan.scenario is None and bool(scenario_plans(findings))
    basis = [] if compares else [shortened(sentence, 600) for sentence in answer.basis]
    drawn = maps.whole(_WIDTH, 480 - 14 * sum(1 + len(line) // 105 for line in basis))
    if len(plan.measures):
        label = "Measure (see overleaf)" if plan.together else "Best to remove, each alone"
        drawn["legend"].insert(0, {"label": label, "colour": PLAN_COLOUR, "shape": "dot"})
    kind = "Barriers to fish, ranked"
    if plan.together or compares:
        kind = "Scenarios side by side" if compares else "Fish passage plan"
    tables = [_scenarios(findings)] if compares else []
    tables += [_measures(findings, plan)] if len(plan.measures) else []
    return {
        "kind": f"Scenario: {shortened(plan.scenario, 80)}" if plan.scenario else kind,
        "headline": shortened(answer.headline, 500),
        "outlook": answer.outlook,
        "basis": basis,
        "figures": [_large(figure, findings) for figure in figures if figure.leads],
        "map": drawn,
        "tables": tables,
        **_curve(findings, plan),
        "effects": [[one.name, str(one)] for one in figures if not one.leads][:_MOST_FIGURES],
        "rests_on": _rests_on(findings, answer),
        "terms": _terms(answer),
    }


def _large(figure: KeyFigure, findings: Findings) -> list[str]:
    if figure.name == "Within reach afterwards":
        return [str(figure), f"within reach; today {rounded(findings.summary['reachable_km'])} km"]
    if figure.kind == "change":
        return [figure.number, figure.unit]
    if figure.name == "Today":
        return [figure.number, f"{figure.unit} today"]
    is_one = figure.kind == "count" and figure.value == 1
    return [str(figure), figure.name.lower().removesuffix("s" * is_one)]


def _measures(findings: Findings, plan: DetailedPlan) -> dict[str, Any]:
    summary, every = findings.summary, measure_rows(findings, plan)
    rows, unit, currency = every[:_MOST_ROWS], findings.state.unit, summary.get("currency")
    is_portfolio = plan.together and plan.scenario is None
    has_shares = "gain_share" in rows[0]
    gain = "gain_share" if has_shares else "gain_alone"
    largest = max(max(row[gain] for row in rows), 1e-9)
    columns: list[tuple[str, str, Any]] = [
        ("", "mark", lambda row: row["mark"]),
        ("Where", "wide", _where),
    ]
    if plan.together:
        columns.append(("Measure", "text", lambda row: shortened(row["measure"], 22)))
    if has_costs := bool(plan.measures["cost"].notna().any()):
        columns.append((f"Cost ({currency})" if currency else "Cost", "number", cost_text))
    heading = "Share of the gain" if has_shares else "Gain alone"
    columns.append((heading, "number", lambda row: signed(row[gain])))
    columns.append(("", "bar", lambda row: max(row[gain], 0) / largest))
    notes = [f"Gains are in {unit}."]
    if any(row.get("chance_in_plan") is not None for row in rows):
        columns.append(("In best plan", "number", lambda row: percentage(row["chance_in_plan"])))
        notes.append("'In best plan' is how often a measure is chosen as the inputs vary.")
    if not has_shares and len(rows) > 1:
        notes.append("They do not add up, since fish must pass every barrier on their way.")
    if together := packages(every):
        listed = "; ".join(together[:6]) + ("; and more" if together[6:] else "")
        notes.append(f"Packages, whose measures pay off together: {listed}.")
    if len(every) > len(rows):
        file = "portfolio.csv" if is_portfolio else "tables/scenario_measures.csv"
        notes.insert(0, f"The list goes on to {every[-1]['mark']}: see the sheets or {file}.")
    title = "The best single removals" if not plan.together else "The measures"
    table = {
        "title": f"{title}, in order of work" if "step" in rows[0] else title,
        "columns": [{"heading": heading, "kind": kind} for heading, kind, _ in columns],
        "rows": [[cell(row) for *_, cell in columns] for row in rows],
        "notes": [" ".join(notes)],
    }
    if is_portfolio:
        whole = summary["portfolio"]
        total = ["", "The whole plan", "", *([cost_text(plan_cost(summary))] if has_costs else [])]
        total.append(signed(whole["gain"]))
        table["total"] = total + [""] * (len(columns) - len(total))
    return table


def _where(row: Mapping[str, Any]) -> str:
    place = shortened(place_label(row), 60)
    return f"{place}, {shortened(row['river'], 30)}" if row["river"] else place


def _scenarios(findings: Findings) -> dict[str, Any]:
    summary = findings.summary
    best_first = sorted(summary["scenarios"][1:], key=lambda row: -row["gain"])
    largest, currency = max(best_first[0]["gain"], 1e-9), summary.get("currency")
    headings = {"Scenario": "wide", "Measures": "number"}
    headings |= {f"Cost ({currency})" if currency else "Cost": "number", "Change": "number"}
    notes = f"Changes are in {findings.state.unit}. Each scenario has its own brief in scenarios/."
    if len(best_first) > _MOST_SCENARIOS:
        notes += " These gain most, and scenarios.csv lists all."
    return {
        "title": "The scenarios",
        "columns": [{"heading": h, "kind": kind} for h, kind in (headings | {"": "bar"}).items()],
        "rows": [
            [
                *(shortened(row["scenario"], 70), f"{row['measures']:,}", cost_text(row)),
                *(signed(row["gain"]), max(row["gain"], 0) / largest),
            ]
            for row in best_first[:_MOST_SCENARIOS]
        ],
        "notes": [notes],
    }


def _curve(findings: Findings, plan: DetailedPlan) -> dict[str, Any]:
    summary, table = findings.summary, findings.tables.get("budget_curve")
    if table is None or plan.scenario is not None:
        return {"curve": None}
    budget = "the number of measures"
    if summary["cost_unit"] == "money":
        budget = "the budget" + (f" ({summary['currency']})" if summary.get("currency") else "")
    caption = f"The best gain found ({findings.state.unit}) against {budget}."
    if not summary.get("curve_is_whole", True):
        caption += " Only some budgets were solved."
    best = summary["portfolio"] if plan.together else None
    points = table.rows[["cost", "gain"]].to_numpy(dtype=float)
    steps = Steps(points, plan=(best["cost"], best["gain"]) if best else None)
    return {"curve": small_curve(steps, 225, 125), "curve_caption": caption}


def _rests_on(findings: Findings, answer: Answer) -> list[tuple[str, str]]:
    """Each point as its first words, which are set in bold, and the rest."""
    points = [
        (shortened(one.text, 220), f"Assumed: {shortened(one.assumed, 120)} ({one.stake}).")
        for one in answer.questions
    ]
    if findings.summary.get("calibration", {}).get("used"):
        model = "The model is fitted to counts of fish in this river."
    else:
        model = "The model is not fitted to counts of fish in this river, so its totals are rough."
    if assumed := sum(one.assumed for one in findings.notes.assumptions):
        model += f" It holds {counted(assumed, 'assumed value')}, listed in the full report."
    points.append(("", model))
    warnings = cautions(findings)
    points += [("", shortened(without_cure(note), 450)) for note in warnings[:_MOST_CAUTIONS]]
    if len(warnings) > _MOST_CAUTIONS:
        points.append(("", "The full report, report.html, has further warnings."))
    return points


def _terms(answer: Answer) -> str:
    terms = "River 'within reach' counts each km by the chance that a fish from the sea gets there."
    if answer.questions:
        terms += " The share 'at stake' is how far the result would move if the guess were wrong."
    return terms + " Ranges cover the uncertain inputs, not faults in the map or in the model."
