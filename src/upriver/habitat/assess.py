"""The rearing area of every reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.errors import InputError
from upriver.common.notes import Notes
from upriver.habitat.area import Areas, measure_areas
from upriver.habitat.area_notes import describe_barren, describe_classes, describe_limits
from upriver.habitat.columns import examples, numbers
from upriver.habitat.eel_water import eel_water_m2
from upriver.habitat.intermittent import flowing_share
from upriver.habitat.needs import HabitatNeeds, RearingWater
from upriver.habitat.settings import HabitatSettings
from upriver.habitat.stretches import Stretches, overlay
from upriver.habitat.suitability import lay_suitability
from upriver.habitat.survey import lay_survey
from upriver.habitat.terrain import read_terrain
from upriver.habitat.width import SOURCES, Widths, find_widths
from upriver.habitat.width_notes import ask_about_widths, describe_widths
from upriver.layers import Raster
from upriver.network import Catchment

_KINDS = {
    "lake": ["lake"],
    "sea": ["sea"],
    "tunnel": ["tunnel", "headrace"],
    "canal": ["canal", "fishway"],
}


@dataclass(frozen=True)
class _Water:
    """What is known of each reach, whichever species is to live in it."""

    reaches: pd.DataFrame
    length_m: Floats
    kinds: dict[str, Bools]
    stretches: Stretches
    widths: Widths
    areas: Areas
    slope: Floats
    lakes: pd.DataFrame | None


@dataclass(frozen=True)
class _Habitat:
    """That of some of the species. Areas are those of the one that has the most in each reach."""

    area_m2: Floats
    unclassified_m2: Floats
    estimated_share: Floats
    """The share of the area that rests on an estimated width."""
    by_species: dict[str, Floats]


def assess_habitat(
    catchment: Catchment,
    settings: HabitatSettings,
    *,
    dem: Raster | None,
    notes: Notes,
    needs: Sequence[HabitatNeeds] = (),
) -> pd.DataFrame:
    """One row a reach, with its width, class and rearing area `habitat_m2`.

    A reach's own `habitat_m2` wins; otherwise the area is width times length times the share that
    its class rears. `capacity_estimated` marks reaches whose capacity rests on an estimated width,
    and `width_error` is the factor by which that capacity is typically out.

    `needs` are those of each species. `habitat_m2` is the water that rears the fry of any, or the
    eel's if there are only eel. A species whose area differs has `habitat_m2_<name>`.
    """
    reaches, river = catchment.reaches, catchment.river
    kinds = _kinds(catchment)
    widths = find_widths(reaches, river, settings, is_stream=~np.any(list(kinds.values()), axis=0))
    stretches = _stretches(catchment, settings, notes)
    areas = measure_areas(stretches, widths, settings)
    elevation_m, slope = _terrain(catchment, dem, notes)
    water = _Water(reaches, river.length_m, kinds, stretches, widths, areas, slope, catchment.lakes)

    eel = [one.name for one in needs if one.any_water]
    found = [] if eel and len(eel) == len(needs) else [_of_fry(water, settings, needs, notes)]
    found += [_of_eel(water, settings, eel, notes)] if eel else []
    estimated = np.any([part.estimated_share > 0 for part in found], axis=0)
    describe_widths(reaches, widths, estimated, settings, notes)
    for part in found:
        ask_about_widths(widths, part.area_m2 * part.estimated_share, part.area_m2, settings, notes)
    table = _width_columns(widths, areas) | {
        "width_error": widths.error ** np.max([part.estimated_share for part in found], axis=0),
        "habitat_class": pd.array(areas.habitat_class, dtype="Int64"),
        "habitat_m2": found[0].area_m2,
        "unclassified_m2": found[0].unclassified_m2,
        "capacity_estimated": estimated,
    }
    for name, area_m2 in (item for part in found for item in part.by_species.items()):
        if not np.array_equal(area_m2, found[0].area_m2):
            table[f"habitat_m2_{name}"] = area_m2
    where_known = {"slope": slope, "elevation_m": elevation_m}
    table |= {name: values for name, values in where_known.items() if not np.isnan(values).all()}
    table |= {name: reaches[name].array for name in ("flow_m3s", "order") if name in reaches}
    return pd.DataFrame(table)


def _of_fry(
    water: _Water, settings: HabitatSettings, needs: Sequence[HabitatNeeds], notes: Notes
) -> _Habitat:
    reaches, length_m, areas, slope = water.reaches, water.length_m, water.areas, water.slope
    barren_kinds = {str(kind): water.kinds[kind] for kind in settings.no_fry_in}
    barren = np.any([np.zeros(len(reaches), dtype=bool), *barren_kinds.values()], axis=0)
    off_slope = (slope < (settings.min_slope or -np.inf)) | (slope > (settings.max_slope or np.inf))

    given_m2, capacity = numbers(reaches, "habitat_m2"), numbers(reaches, "capacity")
    rearing_m = areas.rearing_m * ~off_slope + areas.surveyed_m
    habitat_m2 = np.where(np.isnan(given_m2), rearing_m * length_m, given_m2)
    habitat_m2[barren | (capacity == 0)] = 0.0
    from_width = np.isnan(capacity) & np.isnan(given_m2) & ~barren
    counted = from_width & ~off_slope
    # An area that a survey gives outright has been seen with water in it.
    outright_m2 = np.where(counted, areas.surveyed_m * length_m, habitat_m2)
    from_width_m2 = areas.rearing_m * length_m * counted
    flowing = flowing_share(reaches, from_width_m2, habitat_m2.sum(), settings, notes)
    from_width_m2 = from_width_m2 * flowing

    describe_barren(reaches, barren_kinds, notes)
    total_m2 = float((outright_m2 + from_width_m2).sum())
    limited = RearingWater(
        reaches, water.stretches, water.widths, slope, settings, from_width_m2, total_m2
    )
    shares = {
        one.name: limited.share_within(one, ("species", *[k + 1] * (len(needs) > 1)), notes)
        for k, one in enumerate(needs)
        if not one.any_water
    }
    kept = np.max(list(shares.values()) or [np.ones(len(reaches))], axis=0)
    describe_classes(areas, length_m * counted * kept, settings, notes)
    describe_limits(
        reaches,
        areas,
        slope,
        off_slope=off_slope,
        from_width=from_width,
        settings=settings,
        notes=notes,
    )
    estimated = counted & (kept > 0) & (areas.estimated_m > 1e-9 * rearing_m)
    return _Habitat(
        outright_m2 + from_width_m2 * kept,
        areas.unclassified_m * length_m * counted * flowing * kept * settings.unclassified.best,
        np.divide(areas.estimated_m, rearing_m, np.zeros(len(reaches)), where=estimated),
        {name: outright_m2 + from_width_m2 * share for name, share in shares.items()},
    )


def _of_eel(water: _Water, settings: HabitatSettings, names: list[str], notes: Notes) -> _Habitat:
    area_m2, estimated = eel_water_m2(
        water.reaches,
        water.areas.wetted_m * water.length_m,
        lakes=water.lakes,
        width_guessed=_width_guessed(water.widths, water.areas),
        kinds=water.kinds,
        notes=notes,
    )
    from_width_m2 = area_m2 * np.isnan(numbers(water.reaches, "habitat_m2"))
    flowing = flowing_share(water.reaches, from_width_m2, area_m2.sum(), settings, notes, "eel")
    area_m2 = area_m2 * flowing
    return _Habitat(area_m2, 0 * area_m2, estimated.astype(float), dict.fromkeys(names, area_m2))


def _kinds(catchment: Catchment) -> dict[str, Bools]:
    """Which reaches are of each kind other than stream."""
    kind = catchment.reaches.get("kind", pd.Series(index=catchment.reaches.index, dtype=object))
    kinds = {name: kind.isin(words).to_numpy() for name, words in _KINDS.items()}
    return kinds | {"lake": kinds["lake"] | catchment.river.lake}


def _stretches(catchment: Catchment, settings: HabitatSettings, notes: Notes) -> Stretches:
    """A survey lies over the river layer's own classes, and those over a raster."""
    reaches = catchment.reaches
    classes = numbers(reaches, "habitat_class")
    if (odd := ~np.isnan(classes) & ~np.isin(classes, range(4))).any():
        raise InputError(
            f"The habitat_class of reach {examples(reaches, odd)} is {classes[odd][0]:g} or the "
            "like, but a class is 0, 1, 2 or 3. Round it in the river layer."
        )
    layers = [Stretches.whole_reaches(classes)]
    if settings.suitability:
        _require_map(reaches, settings.suitability.path.name)
        layers.insert(0, lay_suitability(reaches, settings.suitability, notes))
    if settings.survey:
        _require_map(reaches, settings.survey.path.name)
        layers.append(lay_survey(reaches, catchment.river.tree, settings.survey, settings, notes))
    return overlay(layers)


def _terrain(catchment: Catchment, dem: Raster | None, notes: Notes) -> tuple[Floats, Floats]:
    """Elevation and slope. The river layer's own slope wins."""
    reaches = catchment.reaches
    slope = numbers(reaches, "slope")
    if dem is None:
        return np.full(len(reaches), np.nan), slope
    _require_map(reaches, dem.label)
    elevation_m, from_dem = read_terrain(reaches, catchment.river.tree, dem, notes)
    return elevation_m, np.where(np.isnan(slope), from_dem, slope)


def _require_map(reaches: pd.DataFrame, label: str) -> None:
    if not isinstance(reaches, gpd.GeoDataFrame) or reaches.crs is None:
        raise InputError(
            f"{label} cannot be laid over reaches that have no lines or no coordinate system. "
            "Use a river layer that has both, or leave the file out."
        )


def _width_guessed(widths: Widths, areas: Areas) -> Bools:
    return ~(np.isclose(areas.width_surveyed, 1.0) | widths.comes_from("given"))


def _width_columns(widths: Widths, areas: Areas) -> dict[str, object]:
    names = [*SOURCES, "survey"]
    surveyed = np.isclose(areas.width_surveyed, 1.0)
    return {
        "width_m": areas.wetted_m,
        "width_estimated": _width_guessed(widths, areas),
        "width_source": pd.array(names, dtype="str").take(np.where(surveyed, -1, widths.source)),
    }
