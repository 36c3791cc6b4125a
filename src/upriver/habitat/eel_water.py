"""The water that eel live in: all that is fresh and open, lakes included."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Bools, Floats
from upriver.common.grouping import components
from upriver.common.notes import Notes
from upriver.common.words import counted
from upriver.habitat.columns import examples, extent, numbers

_EQUAL_AREA = "EPSG:6933"


def eel_water_m2(
    reaches: pd.DataFrame,
    wetted_m2: Floats,
    *,
    lakes: pd.DataFrame | None,
    width_guessed: Bools,
    kinds: dict[str, Bools],
    notes: Notes,
) -> tuple[Floats, Bools]:
    """Each reach's area, and whether it rests on an estimated width.

    It is the largest of the areas that are known: from a width, `habitat_m2`, or a lake's polygon.
    A `habitat_m2` of 0 says that a lake rears no fry, and nothing of its size.
    """
    given_m2 = numbers(reaches, "habitat_m2")
    given_m2[kinds["lake"] & (given_m2 == 0)] = np.nan
    measured_m2 = np.where(width_guessed, np.nan, wetted_m2)
    known_m2 = np.fmax.reduce(
        [given_m2, measured_m2, _lake_m2(reaches, kinds["lake"], lakes, notes)]
    )
    fresh = ~(kinds["sea"] | kinds["tunnel"])
    estimated = fresh & np.isnan(known_m2)
    area_m2 = np.where(estimated, wetted_m2, known_m2)
    area_m2[~fresh] = 0.0
    notes.info(
        "habitat",
        f"Eel live in all {area_m2.sum() / 10_000:,.2f} ha of open fresh water, of which "
        f"{area_m2[kinds['lake']].sum() / 10_000:,.2f} ha are lakes. Habitat classes, the limits "
        "under [habitat] and a reach's own capacity do not apply to them.",
    )
    if (narrow := estimated & kinds["lake"]).any():
        notes.warn(
            "habitat",
            f"The lakes on {extent(reaches, narrow)} have no area, and count as no wider than "
            f"their river ({examples(reaches, narrow)}). Eel are then too few. Give --lakes, or "
            "a width_m or habitat_m2 for those lines.",
        )
    return area_m2, estimated


def _lake_m2(
    reaches: pd.DataFrame, is_lake: Bools, lakes: pd.DataFrame | None, notes: Notes
) -> Floats:
    """Each polygon's area, shared among the lake lines in it by length; NaN elsewhere."""
    if lakes is None or lakes.empty:
        return np.full(len(reaches), np.nan)
    parts = shapely.get_parts(lakes.geometry.to_numpy())
    body = components(len(parts), *shapely.STRtree(parts).query(parts, "intersects"))
    # Polygons that touch or overlap, as on two map sheets, are one lake.
    members = pd.Series(body).groupby(body).indices.values()
    bodies = gpd.GeoSeries([shapely.union_all(parts[some]) for some in members], crs=lakes.crs)
    on_earth = bodies.crs is not None and bodies.crs.geodetic_crs is not None
    size_m2 = (bodies.to_crs(_EQUAL_AREA) if on_earth else bodies).area.to_numpy()

    rows = np.flatnonzero(is_lake)
    lines, shapes = reaches.geometry.to_numpy()[rows], bodies.to_numpy()
    lake, line = shapely.STRtree(lines).query(shapes, "intersects")
    inside = shapely.length(shapely.intersection(lines[line], shapes[lake]))
    in_all = np.bincount(lake, inside, len(shapes))
    if (apart := in_all == 0).any():
        notes.info(
            "habitat",
            f"No river line enters {counted(int(apart.sum()), 'lake')} "
            f"({size_m2[apart].sum() / 10_000:,.2f} ha), so no eel are counted there.",
        )
    share = inside / np.where(apart, 1.0, in_all)[lake]
    area_m2 = np.bincount(rows[line], size_m2[lake] * share, len(reaches))
    return np.where(area_m2 > 0, area_m2, np.nan)
