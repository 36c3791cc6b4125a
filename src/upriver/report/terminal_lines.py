"""A study's findings in a few lines, for the terminal."""

import textwrap

import pandas as pd

from upriver.analyses.equilibrium import why_outside
from upriver.analyses.questions import for_a_shell, question_lines
from upriver.common.words import counted, rounded
from upriver.population import COUNT_WORDS
from upriver.report.answer import OpenQuestion, answer_of
from upriver.report.cautions import cautions, without_cure
from upriver.report.findings import Findings
from upriver.report.plans import main_plan, measure_rows, scenario_plans
from upriver.report.wording import cost_text, place_label, shortened, signed

_TOP = 5


def digest(findings: Findings, width: int = 100, *, most_measures: int = _TOP) -> list[str]:
    """The answer, the best measures and the largest questions. A check has its repairs."""
    answer, questions = answer_of(findings), findings.tables["questions"].rows
    lines = [findings.title, *wrapped(f"{answer.headline} {answer.outlook}", width, "  ")]
    if not findings.stocks:
        return [*lines, _repairs(findings.catchment.repairs), *question_lines(questions)]
    for sentence in (*answer.basis, _today(findings)):
        lines += wrapped(sentence, width, "  ")
    lines += _measures(findings, width, most_measures)
    return lines + _questions(answer.questions, len(questions), width)


def screenful(findings: Findings, width: int, height: int) -> list[str]:
    """The digest with every warning that bears on it.

    To fit `height`, the warnings lose their cures, then blank lines and the lesser measures go. No
    such warning is left out, so very many will overflow.
    """
    warnings = cautions(findings)
    aside = len(findings.notes.warnings) - len(warnings)
    heading = f"Mind (and {counted(aside, 'warning')} on other matters in the report):"
    for tightness in range(4):
        lines = digest(findings, width, most_measures=3 if tightness == 3 else _TOP)
        lines += ["", heading if aside else "Mind:"] if warnings else []
        for note in warnings:
            lines += wrapped(without_cure(note) if tightness else note.text, width, "  - ")
        if aside and not warnings:
            lines += ["", f"The report has {counted(aside, 'warning')} on other matters."]
        lines = [line for line in [*lines, ""] if line or tightness < 2]
        if len(lines) <= height:
            break
    return lines


def wrapped(text: str, width: int, bullet: str = "") -> list[str]:
    """A share stays on the line of its percent sign."""
    wrapper = textwrap.TextWrapper(
        width, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in wrapper.wrap(text.replace(" %", "\0%"))]


def _today(findings: Findings) -> str:
    summary, fish, remarks = findings.summary, [], []
    for count in findings.state.words.sea_counts:
        text = f"{rounded(summary[count])} {COUNT_WORDS[count]} a year"
        spread = summary.get("uncertainty", {}).get(count)
        if spread and spread["p5"] < spread["p95"]:
            text += f", likely (90 %) {rounded(spread['p5'])} to {rounded(spread['p95'])}"
            remarks.append(why_outside(summary[count], spread, findings.outcomes))
        fish.append(text)
    river = f"{rounded(summary['reachable_km'])} of {summary['length_km']:,.1f} km within reach"
    if fit := summary.get("calibration"):
        remarks.append(f"These figures are {'' if fit['used'] else 'not '}fitted to your counts.")
    today = f"Today: {'; '.join(fish)}; {river}; {counted(summary['barriers'], 'barrier')}."
    return " ".join(filter(None, [today, *remarks]))


def _repairs(repairs: pd.DataFrame) -> str:
    counts = repairs["action"].value_counts()
    listed = ", ".join(f"{count:,} {action}" for action, count in counts.items())
    return f"  Repairs: {listed or 'none'}"


def _measures(findings: Findings, width: int, most: int) -> list[str]:
    plan = main_plan(findings)
    if plan is None or (scenario_plans(findings) and not plan.together):
        return []
    rows = measure_rows(findings, plan)
    gain = "gain_share" if rows and "gain_share" in rows[0] else "gain_alone"
    rows = sorted(rows, key=lambda row: -row[gain]) if plan.together else rows
    shown = [row for row in rows if plan.together or row[gain] > 0][:most]
    if not shown:
        return []
    heading = "The best single removals, each with its gain"
    if plan.together:
        some = f"best {len(shown)} of the {len(rows):,} " if len(shown) < len(rows) else ""
        what = "share of the gain" if gain == "gain_share" else "gain alone"
        heading = f"The {some}measures, each with its {what}"
    lines = ["", f"{heading} in {findings.state.unit}:"]
    for row in shown:
        text = shortened(place_label(row), width - 50)
        text += f": {row['measure']}" if plan.together else ""
        if pd.notna(row["cost"]):
            text += f", {cost_text(row, findings.summary.get('currency'))}"
        if row["barrier"] >= 0 and plan.modelled.catchment.barriers["assumed"].iloc[row["barrier"]]:
            text += " (passability assumed)"
        lines.append(f"  {row['mark']:<4}{signed(row[gain]):>8}  {text}")
    return lines


def _questions(shown: list[OpenQuestion], count: int, width: int) -> list[str]:
    lines = ["", f"Open questions ({len(shown)} of {count:,} in tables/questions.csv):"]
    for number, one in enumerate(shown, start=1):
        text = f"{one.text} ({one.stake})"
        assumed = f"     Assumed: {one.assumed}."
        other = f"Or: --set {for_a_shell(one.other_answer)}"
        lines += wrapped(text, width, f"  {number}. ")
        if len(assumed) + len(other) < width:
            lines.append(f"{assumed} {other}")
        else:
            lines += [*wrapped(assumed.strip(), width, " " * 5), " " * 5 + other]
    return lines if shown else []
