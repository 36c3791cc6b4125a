"""Estimates the share of a species that gets up, from each barrier's drop, type and fishway."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.ranges import Range
from upriver.layers import FOR_JUVENILES, PASS_UP_BY_GRADE, PASS_UP_BY_TYPE
from upriver.network.passability import defaults
from upriver.network.passability.columns import Estimate, Ground, limits, numbers_in, says, text_in
from upriver.network.passability.defaults import EEL, GIVEN, NOT_MEASURED
from upriver.network.passage_settings import Curve, PassageSettings

JUVENILES_STOP = f"grade {FOR_JUVENILES}"
IMPASSABLE = "grade impassable"
_FISHWAY, _PARTIAL = "grade fishway", "grade partial"
_BY_BASIS = {
    **{f"type {kind}": value for kind, value in PASS_UP_BY_TYPE.items()},
    **{f"grade {grade}": value for grade, value in PASS_UP_BY_GRADE.items()},
    JUVENILES_STOP: PASS_UP_BY_GRADE["impassable"],
}
_HEIGHT_IS_NO_DROP = ("culvert", "ford", "ramp")


def estimate_up(
    barriers: pd.DataFrame, basis: np.ndarray, name: str, fish: str, settings: PassageSettings
) -> Estimate:
    """For the species called `name`, of the kind `fish`. `basis` has each barrier's grade, as in
    "grade partial". Where it has none, the type counts."""
    kind = np.where(says(barriers, "type", *PASS_UP_BY_TYPE), text_in(barriers, "type"), "other")
    is_graded = np.isin(basis, [group for group in _BY_BASIS if group.startswith("grade ")])
    groups = np.where(is_graded, basis, "type " + kind)
    said = groups.copy()
    if settings.estimate:  # It may have come with a duplicate in another layer.
        groups[~is_graded & says(barriers, "fishway", "yes")] = _FISHWAY
    values, words, grounds = np.zeros((3, len(kind))), groups.copy(), []
    plain = np.asarray(groups == said)
    for group in pd.unique(groups):
        rows, (value, source) = groups == group, _without_drop(group, fish, settings)
        values[:, rows] = limits(value)
        plain &= ~rows | (value == _BY_BASIS[group])
        grounds.append(Ground(f"for {group}", value, source, rows))

    if settings.estimate:
        curve, source = _curve(name, fish, settings)
        leap, sizes, of_drop = _by_drop(barriers, curve, source, settings)
        # A fishway is the way up, but for fish that do better over the crest.
        known = (sizes != "") & (groups != IMPASSABLE)
        known &= (groups != _FISHWAY) | (leap[1] > values[1])
        bounded = np.isin(groups, (_PARTIAL, JUVENILES_STOP))
        values = np.where(known, _within_grade(groups, values, leap), values)
        words, plain = np.where(known, words + sizes, words), plain & ~known
        grounds = [_only(one, ~known | bounded) for one in grounds]
        grounds += [_only(one, known) for one in of_drop]
    if fish == EEL:
        helped = says(barriers, "eel_pass", "yes") & (values[1] < settings.eel_pass.best)
        values = np.where(helped, limits(settings.eel_pass), values)
        words, plain = np.where(helped, groups + ", eel pass", words), plain & ~helped
        source = source_of(settings, "eel_pass")
        grounds = [_only(one, ~helped) for one in grounds]
        grounds.append(Ground("with an eel pass", settings.eel_pass, source, helped))
    return Estimate.of(values.round(3), words, plain, grounds)


def source_of(settings: PassageSettings, name: str, of_default: str = NOT_MEASURED) -> str:
    is_default = getattr(settings, name) == PassageSettings.model_fields[name].default
    return of_default if is_default else GIVEN


def _only(ground: Ground, rows: Bools) -> Ground:
    return Ground(ground.name, ground.value, ground.source, ground.rows & rows)


def _without_drop(group: str, fish: str, settings: PassageSettings) -> tuple[Range, str]:
    value = _BY_BASIS[group]
    if group == JUVENILES_STOP and settings.estimate:
        return defaults.SPAWNERS_WHERE_JUVENILES_STOP, NOT_MEASURED
    if fish == EEL and group == _FISHWAY:
        return defaults.EEL_IN_A_FISHWAY, defaults.EEL_IN_A_FISHWAY_SOURCE
    if fish == EEL and value.uncertain and value.best == 0:
        return defaults.EEL_AT_A_WALL, NOT_MEASURED
    return value, NOT_MEASURED


def _curve(name: str, fish: str, settings: PassageSettings) -> tuple[Curve, str]:
    given = {called.casefold(): curve for called, curve in settings.curves.items()}
    own = given.get(name.casefold()) or given.get(fish)
    return (own, GIVEN) if own else defaults.default_curve(fish)


def _by_drop(
    barriers: pd.DataFrame, curve: Curve, source: str, settings: PassageSettings
) -> tuple[Floats, np.ndarray, list[Ground]]:
    """The shares, the size that gave each ("" for none), and what they rest on.

    Registers write a height of 0 for unknown. A ramp spreads its drop, and takes no leap.
    """
    drop_m, height_m = numbers_in(barriers, "drop_m"), numbers_in(barriers, "height_m")
    has_drop = ~np.isnan(drop_m) & ~says(barriers, "type", "ramp")
    by_height = np.isnan(drop_m) & (height_m > 0) & ~says(barriers, "type", *_HEIGHT_IS_NO_DROP)
    drops_m = np.where(by_height, height_m * limits(settings.drop_per_height)[::-1], drop_m)
    points = np.hstack([limits(share) for share in curve.pass_up])
    low, best, high = (np.interp(drops_m[k], curve.drop_m, points[k]) for k in range(3))
    shares = np.array([np.minimum(low, best), best, np.maximum(high, best)])
    of_height = source_of(settings, "drop_per_height")
    grounds = [
        Ground("by drop", curve, source, has_drop | by_height),
        Ground("by height: drop_per_height", settings.drop_per_height, of_height, by_height),
    ]
    for kind, value in defaults.BESIDES_THE_DROP.items():
        rows = says(barriers, "type", kind)
        shares[:, rows] *= limits(value)
        grounds.append(Ground(f"by drop: the factor for a {kind}", value, NOT_MEASURED, rows))
    sizes = np.full(len(barriers), "", dtype=object)
    sizes[has_drop] = [f", drop {size:.3g} m" for size in drop_m[has_drop].tolist()]
    sizes[by_height] = [f", height {size:.3g} m" for size in height_m[by_height].tolist()]
    return shares, sizes, grounds


def _within_grade(groups: np.ndarray, of_grade: Floats, leap: Floats) -> Floats:
    """A drop moves a partial barrier within its grade's range, and only lowers a failed culvert."""
    partial = np.array([of_grade[0], np.clip(leap[1], of_grade[0], of_grade[2]), of_grade[2]])
    lowered = np.where(groups == JUVENILES_STOP, np.minimum(of_grade, leap), leap)
    return np.where(groups == _PARTIAL, partial, lowered)
