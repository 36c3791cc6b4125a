"""What each model's numbers mean, and when they may mislead."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from upriver.common.notes import Notes
from upriver.common.words import number, percentage
from upriver.models.formulas.parameters import Results
from upriver.population import SALMONID_PRESETS


@dataclass(frozen=True)
class Case:
    values: dict[str, Any]
    best: Results
    draws: Results
    """Empty if no parameter is a range."""
    notes: Notes


def _on_passages(case: Case) -> list[str]:
    passages = case.values["passages"]
    if passages < 2:
        return []
    up, smolt, kelt = (
        number(case.values[name] ** passages) for name in ("pass_up", "pass_smolt", "pass_kelt")
    )
    return [
        f"There are {passages} passages in a row. Over all of them the chances are {up} for "
        f"spawners, {smolt} for smolts and {kelt} for kelts."
    ]


def on_one_stock(case: Case) -> list[str]:
    best = case.best
    if best["reproduction"] <= 1:
        cure = "Better upstream passage alone does not save it."
        if not np.isnan(best["pass_up_needed"]):
            cure = f"It needs a pass_up above {number(best['pass_up_needed'])}."
        return [*_on_passages(case), f"The stock dies out: it does not replace itself. {cure}"]
    if np.isnan(best["recovery_years"]):
        case.notes.warn(
            "recovery",
            "The stock lives only thanks to its repeat spawners. The recovery time counts "
            "first-time spawners, so it has no value here; expect a very slow recovery.",
        )
    return _on_passages(case)


def on_trout(case: Case) -> list[str]:
    if case.values["resident_capacity"] is None and case.values["observed_resident_fry"] is None:
        case.notes.rests_on(
            "observed_resident_fry",
            case.values["capacity"] / 3,
            "Default: a third of the capacity (Leonardsson & Nilsson 2021, Fig. 19)",
        )
    if np.isnan(case.best["resident_capacity"]):
        case.notes.warn(
            "residents",
            "No capacity for resident adults gives so many resident fry: with this life history "
            f"they have at most {number(case.best['resident_fry_alone'])}. The results set no "
            "limit on their adults. Check observed_resident_fry and the residents' rates.",
        )
    return _on_passages(case)


def on_perch(case: Case) -> list[str]:
    if case.best["outcome"] == "residents only" and case.values["pass_up"] > 0:
        case.notes.warn(
            "trap",
            "Fish that migrate leave fewer young than fish that stay, so the habit dies out. "
            "Until it does, the passage may be an ecological trap.",
        )
    return []


def on_grayling(case: Case) -> list[str]:
    adults, without = case.best["adults"], case.best["adults_without_passage"]
    if not without:
        return ["The stock lives only thanks to the passage." if adults else "The stock dies out."]
    return [
        f"The way back up changes the number of adults by {100 * (adults / without - 1):+.1f} %."
    ]


def on_feeding(case: Case) -> list[str]:
    needed = case.best["gain_needed"]
    if case.best.get("outcome") == "trap" or np.isnan(needed):
        case.notes.warn(
            "trap",
            "The fishway would be an ecological trap: fish that set out leave fewer eggs than "
            "fish that stay. Improve the way down before opening the way up.",
        )
    elif risk := np.mean(case.draws.get("outcome", "") == "trap"):
        case.notes.warn(
            "trap", f"The fishway would be an ecological trap in {percentage(risk)} of the draws."
        )
    if np.isnan(needed):
        return ["No gain makes up for the losses."]
    return [
        f"The trip must raise survival times fecundity by more than {100 * needed:.1f} %, or the "
        "fishway is a trap."
    ]


def on_viability(case: Case) -> list[str]:
    runs, years = case.values["runs"], case.values["years"]
    extinct = round(case.best["extinction_risk"] * runs)
    words = [
        f"The stock dies out within {years} years in {extinct:,} of {runs:,} runs. Years are "
        "independent, and there are no catastrophes, inbreeding or strays from other rivers."
    ]
    if case.values["fry_to_adult"] in (
        rates["fry_to_adult"].value for rates in SALMONID_PRESETS.values()
    ):
        females = number(case.best["equilibrium_females"])
        case.notes.warn(
            "viability",
            f"This is the risk of a stock of {females} females, with another river's fry_to_adult. "
            "If your river has fewer, the risk may be far higher: lower fry_to_adult until the "
            "females match. Leonardsson & Nilsson (2021, ch. 5) found about 15 females and a risk "
            "of 1 % at 21,000 fry, which takes a fry_to_adult near 0.002 and not 0.015.",
        )
    return words


def on_growth(case: Case) -> list[str]:
    if not 1 <= case.best["fecundity_growth"] <= 2:
        case.notes.warn(
            "growth", "A factor below 1 or above 2 is unusual. Check the lengths and their order."
        )
    return []


def on_repeat_survival(case: Case) -> list[str]:
    if np.isnan(case.best["repeat_survival"]):
        case.notes.warn(
            "survival",
            "Even if every fish survived, there would be fewer repeat spawners than this. Check "
            "repeat_share, max_spawnings and the passabilities.",
        )
    return []


def on_persistence(case: Case) -> list[str]:
    if case.best["recruits_needed"] == 0:
        case.notes.warn(
            "persistence",
            "fecundity_growth times repeat_survival is 1 or more, so with no last spawning any "
            "stock passes this check. Use fimod1, which has one.",
        )
    return []
