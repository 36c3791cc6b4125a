"""Estimates the share of smolts, kelts or silver eel that get down past each barrier alive."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.ranges import Range
from upriver.layers import (
    GUIDED,
    GUIDED_PAST_TURBINES,
    NO_TURBINES,
    PAST_TURBINES,
    UNKNOWN_TURBINE,
    standard_turbine,
)
from upriver.network.data import CatchmentData
from upriver.network.passability.columns import Estimate, Ground, limits, says
from upriver.network.passability.defaults import EEL, GIVEN, NOT_MEASURED, SCREEN_SOURCE, TURBINES
from upriver.network.passability.plants import ROUTE_FLOWS, has_route_flows, plants_of, split_at
from upriver.network.passability.routes import Split
from upriver.network.passability.upstream import source_of
from upriver.network.passage_settings import PassageSettings

_HYDROPOWER = "type hydropower"


def stage_of(passability: str, fish: str) -> str | None:
    """The fish that pass_smolt or pass_kelt is for. No eel comes down twice."""
    if fish == EEL:
        return EEL if passability == "pass_smolt" else None
    return passability.removeprefix("pass_")


def known_turbines(settings: PassageSettings) -> list[str]:
    return [*dict.fromkeys([*TURBINES, *(standard_turbine(k) or k for k in settings.turbines)])]


def estimate_down(plants: pd.DataFrame, stage: str | None, settings: PassageSettings) -> Estimate:
    """For one of the stages of `stage_of`. `plants` is the table of `plants_of`."""
    count, turbine = len(plants), plants["turbine"].to_numpy(dtype=object)
    if stage is None:
        words = np.where(turbine == "", NO_TURBINES, "no eel comes down twice").astype(object)
        return Estimate.of(np.ones((3, count)), words, turbine == "", [])
    through, grounds = np.ones((3, count)), []
    spills, runs = plants["spills"].to_numpy(), turbine != ""
    for kind in pd.unique(turbine[runs]):
        rows, (value, source) = turbine == kind, in_turbine(kind, stage, settings)
        through[:, rows] = limits(value)
        grounds.append(Ground(f"in {kind} turbines", value, source, rows & ~spills))
    by_default = plants["screen"].to_numpy() & plants["guidance"].isna().to_numpy()
    guidance = np.where(by_default, limits(settings.screen_guidance), plants["guidance"].fillna(0))
    # The fish in a drawn diversion have been parted from the rest already.
    split = split_at(plants)
    intake = np.select([spills, plants["intake_share"].notna()], [0.0, 1.0], split.intake)
    low, best, high = Split(intake, split.bypassed).survival(
        spill=limits(settings.spill_survival),
        bypass=limits(settings.bypass_survival),
        turbine=through,
        guidance=guidance,
    )
    values = np.where(runs, [np.minimum(low, best), best, np.maximum(high, best)], 1.0)
    is_guided = (np.maximum(guidance[1], split.bypassed) > 0) & (intake > 0)
    for name, rows, source in (
        ("spill_survival", intake < 1, NOT_MEASURED),
        ("bypass_survival", is_guided, NOT_MEASURED),
        ("screen_guidance", by_default & (intake > 0), SCREEN_SOURCE),
    ):
        value, source = getattr(settings, name), source_of(settings, name, source)
        grounds.append(Ground(f"by route: {name}", value, source, rows & runs))
    words = _words(plants, intake, guidance[1])
    as_type = (words == _HYDROPOWER) & (stage == "smolt")
    as_type &= np.isclose(values, limits(PAST_TURBINES["pass_smolt"])).all(axis=0)
    return Estimate.of(values, words, ~runs | as_type, grounds)


def down_by_type(barriers: pd.DataFrame, passability: str) -> Estimate:
    """As the reader has it, which is all that `passage.estimate = false` allows."""
    values = np.ones((3, len(barriers)))
    words = np.full(len(barriers), NO_TURBINES, dtype=object)
    plant, screen, grounds = (
        says(barriers, "type", "hydropower"),
        says(barriers, "screen", "yes"),
        [],
    )
    for group, rows, value in (
        (_HYDROPOWER, plant & ~screen, PAST_TURBINES[passability]),
        (GUIDED, plant & screen, GUIDED_PAST_TURBINES[passability]),
    ):
        values[:, rows], words[rows] = limits(value), group
        grounds.append(Ground(f"for {group}", value, NOT_MEASURED, rows))
    return Estimate.of(values, words, np.ones(len(barriers), dtype=bool), grounds)


def with_works(
    catchment: CatchmentData, works: pd.DataFrame, passability: str, fish: str, today: Floats
) -> Floats:
    """The survival after each of these measures on a plant, where it is `today` before.

    `works` has the `barrier`'s row and, where they change, its turbine, screen, guidance and flows.
    A survival that was measured keeps its weight: its loss shrinks as the estimated loss does.
    """
    stage, settings = stage_of(passability, fish), catchment.passage_settings
    before = plants_of(catchment).iloc[works["barrier"]].reset_index(drop=True)
    after, changes = before.copy(), works.reset_index(drop=True)
    # Today's guidance goes with today's screen, but a new one is taken to be no worse.
    is_bettered = changes["screen"].eq(True) & (before["guidance"] < settings.screen_guidance.best)
    after["guidance"] = after["guidance"].mask(is_bettered | changes["screen"].eq(False))
    for name in ("turbine", "screen", "guidance", *ROUTE_FLOWS):
        changed = np.where(changes[name].notna(), changes[name], after[name])
        after[name] = pd.Series(changed).astype(before[name].dtype)
    was, now = (estimate_down(one, stage, settings).chances.best for one in (before, after))
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.where(now > was, 1 - (1 - today) * (1 - now) / (1 - was), today * now / was)
    return np.where(now == was, today, scaled.round(4))


def in_turbine(kind: str, stage: str, settings: PassageSettings) -> tuple[Range, str]:
    """The survival of the fish that go through, and its source."""
    given = {standard_turbine(name): one for name, one in settings.turbines.items()}
    for name in (kind, UNKNOWN_TURBINE):
        if (value := getattr(given.get(name), stage, None)) is not None:
            return value, GIVEN
        if name in TURBINES:
            break
    return TURBINES[name][stage]


def _words(plants: pd.DataFrame, intake: Floats, guidance: Floats) -> np.ndarray:
    words = np.full(len(plants), NO_TURBINES, dtype=object)
    by_flows = has_route_flows(plants) & plants["flow_m3s"].notna().to_numpy()
    rows = np.flatnonzero(plants["turbine"] != "")
    for row, plant in zip(rows, plants.iloc[rows].itertuples(), strict=True):
        parts = [_HYDROPOWER if plant.turbine == UNKNOWN_TURBINE else f"turbine {plant.turbine}"]
        if by_flows[row] and np.isnan(plant.intake_share):
            flow = "mean flow" if plant.flow_is_mean else "flow"
            parts.append(f"{intake[row]:.0%} of the {flow} at the intake")
        if plant.bypass_flow_m3s > 0:
            parts.append(f"bypass {plant.bypass_flow_m3s:.3g} m³/s")
        if guidance[row] > 0:
            parts.append(f"a screen guides {guidance[row]:.0%}")
        words[row] = "spillway of a diversion" if plant.spills else ", ".join(parts)
    return words
