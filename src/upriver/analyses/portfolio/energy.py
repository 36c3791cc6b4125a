"""The Pareto front of the gain against the hydropower that the measures cost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from upriver.analyses.portfolio.search import limits_of
from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.planning import Limits, Offers, Planner, PlanSettings, Portfolio, energy_of

_MOST_STEPS, _FEWEST_STEPS, _MEASURES_IN_ALL_STEPS = 40, 12, 2400
_JUST_BELOW = 1 - 1e-9
_WORK, _WORK_A_MEASURE = 1e8, 3e4


def energy_front(
    planner: Planner, budget: float, plan: PlanSettings, own: Portfolio | None
) -> tuple[list[Portfolio], bool]:
    """The best plans within the budget, from least energy lost to most, and whether every step
    is there. The study's cap plays no part, but its `own` plan is among the candidates."""
    free, forced = planner.offers.free, planner.offers.forced
    work = _WORK + _WORK_A_MEASURE * len(free)
    limits = replace(limits_of(plan), least_work=work / 10, most_work=work)
    most = int(np.clip(_MEASURES_IN_ALL_STEPS / len(free), _FEWEST_STEPS, _MOST_STEPS))
    with stage("Weighing fish against lost energy"):
        steps, whole = _steps(partial(planner.best, budget, limits), forced, most, limits)
    front: list[Portfolio] = []
    for step in sorted([*steps, *filter(None, [own])], key=lambda s: (s.energy_mwh, -s.total)):
        if not front or step.total * _JUST_BELOW > front[-1].total:
            front.append(step)
    return front, whole


def _steps(
    best: Callable[..., Portfolio], forced: pd.DataFrame, most: int, limits: Limits
) -> tuple[list[Portfolio], bool]:
    """A plan is best for every cap from its own loss to the cap that it was found under. Each
    search goes to the top of the widest range of caps that has no plan yet, or of a part of it."""
    top, least = best(), float(energy_of(forced).sum())
    steps, unknown = (
        [top],
        [(least, top.energy_mwh)] if top.energy_mwh * _JUST_BELOW > least else [],
    )
    if unknown:
        steps.append(best(max_energy_mwh=least))
    while unknown and len(steps) < most and not limits.expired():
        low, high = widest = max(unknown, key=lambda caps: caps[1] - caps[0])
        unknown.remove(widest)
        halve = high - low > (top.energy_mwh - least) / (most / 4)
        cap = (low + high) / 2 if halve else high * _JUST_BELOW
        steps.append(best(max_energy_mwh=cap))
        unknown += [(cap, high)] if halve else []
        unknown += [(low, lost)] if (lost := steps[-1].energy_mwh) * _JUST_BELOW > low else []
    return steps, not unknown


def costs_energy(offers: Offers) -> bool:
    return bool(energy_of(offers.free).any())


def warn_of_unknown_energy(offers: Offers, barriers: pd.DataFrame, notes: Notes) -> None:
    """Under a cap, a blank counts as no loss, which at a power station is unlikely."""
    kinds = barriers.reindex(columns=["type", "turbine"])
    stations = np.flatnonzero(kinds["type"].isin(["hydropower"]) | kinds["turbine"].notna())
    rows = pd.concat(
        part.reindex(columns=["id", "barrier", "energy_mwh"])
        for part in (offers.forced, offers.free)
    )
    unknown = rows["id"][rows["barrier"].isin(stations) & rows["energy_mwh"].isna()]
    if len(unknown):
        notes.warn(
            "Portfolio",
            f"Measures at hydropower barriers have no energy_mwh ({len(unknown):,}: "
            f"{listing(unknown, most=3)}), so plan.max_energy_loss_mwh takes them to lose none. "
            "Give each its loss a year, or 0.",
        )
    elif rows["energy_mwh"].isna().all():
        notes.warn(
            "Portfolio",
            "No measure has an energy_mwh, so plan.max_energy_loss_mwh limits nothing. Give it "
            "as a column of the barriers, or under [[plan.measures]].",
        )
