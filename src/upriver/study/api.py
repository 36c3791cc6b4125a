"""The Python twins of `upriver run`, `upriver check` and `upriver compare`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack

from upriver.common.sources import FilePath, Graph, Source
from upriver.network import Catchment, Outlet
from upriver.study.commands import check_study, compare_study, run_study
from upriver.study.request import Inputs, make_request
from upriver.study.result import Result
from upriver.study.scenario_files import with_scenarios

Rivers: TypeAlias = Source | Sequence[Source] | Graph | Catchment
Scenario: TypeAlias = FilePath | Mapping[str, Any]


def run(
    source: Rivers,
    *,
    barriers: Source | Sequence[Source] | None = None,
    lakes: Source | None = None,
    sites: Source | None = None,
    counts: Source | None = None,
    dem: FilePath | None = None,
    outlet: Outlet | None = None,
    rivers_layer: str | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    species: str | None = None,
    budget: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Result:
    """Run a study. Nothing is written until you call `save` on the result.

    Arguments replace what a study file says, and `settings` come last. Warnings are not printed:
    read `result.notes`.

    Args:
        source: A study file, or the rivers: a path, a GeoDataFrame, a table of reaches, a
            networkx.DiGraph or a Catchment. The last two already hold their barriers and outlets.
            A list of paths or GeoDataFrames, such as tiles, makes one network.
        barriers: A path or a (Geo)DataFrame, or a list of them. By default there are none.
        lakes: Lake polygons, as a path or a GeoDataFrame. They join their inlets to their outlet,
            and the lines inside them rear no fry.
        sites: Electrofishing catches or densities, as a path or a (Geo)DataFrame.
        counts: Counted smolts, adults or redds to fit the model to, as a path or a DataFrame.
        dem: The path of an elevation raster.
        outlet: (x, y) in the rivers' coordinates, a list of those, or a layer of mouths. By
            default the mouths are found from the layer.
        rivers_layer: The layer, if the file has several.
        barriers_layer: Likewise, or a list of layers.
        species: The preset: "salmon" (the default), "trout", "sea_trout", "coho", "chinook",
            "steelhead", "eel" or "vindelalven".
        budget: A sum, or a number of barriers if there are no costs. Without one, the barriers
            are ranked and no portfolio is chosen.
        settings: Any key of the study file, as {"species.fecundity": 8000} or nested.

    Raises:
        UpriverError: On bad input, with the cause and the cure.

    >>> import pandas as pd
    >>> reaches = pd.DataFrame({"id": ["low", "high"], "next_id": [None, "low"]})
    >>> reaches = reaches.assign(length_m=[1000, 4000], width_m=5, habitat_class=3)
    >>> dams = pd.DataFrame({"id": ["mill"], "reach_id": ["high"], "pass_up": 0, "cost": 50_000})
    >>> result = run(reaches, barriers=dams, budget=60_000)
    >>> result.summary["accessible_km"], result.summary["portfolio"]["barriers"]
    (1.0, ['mill'])
    """
    request = make_request(**locals())
    return Result(request, run_study(request))


def check(source: Rivers, **inputs: Unpack[Inputs]) -> Result:
    """Build the network and list its faults, without a model. Takes the arguments of `run`.

    >>> import geopandas, shapely
    >>> lines = [shapely.LineString([(500_000, y), (500_000, y - 998)]) for y in (7e6, 7e6 - 1000)]
    >>> rivers = geopandas.GeoDataFrame(geometry=lines, crs="EPSG:3006")
    >>> sorted(check(rivers).repairs["action"])  # the gap of 2 m is closed
    ['joined', 'outlet']
    """
    request = make_request(source, **inputs)
    return Result(request, check_study(request))


def compare(
    source: Rivers, *, scenarios: Scenario | Sequence[Scenario] = (), **inputs: Unpack[Inputs]
) -> Result:
    """Set a study's scenarios beside today's river. Takes the arguments of `run` too.

    Args:
        scenarios: More scenarios: files saved from the map, or dictionaries with the keys of
            [[scenarios]]. A study needs at least one.

    Returns:
        A result with the table "scenarios", whose reaches have the columns
        `smolts_change:<name>`, `females_change:<name>` and `fry_change:<name>`.

    >>> import pandas as pd
    >>> reaches = pd.DataFrame({"id": ["low", "high"], "next_id": [None, "low"]})
    >>> reaches = reaches.assign(length_m=[1000, 4000], width_m=5, habitat_class=3)
    >>> dams = pd.DataFrame({"id": ["mill"], "reach_id": ["high"], "pass_up": 0})
    >>> result = compare(reaches, barriers=dams, scenarios={"name": "Open", "measures": ["mill"]})
    >>> result.tables["scenarios"]["accessible_km"].tolist()
    [1.0, 5.0]
    """
    more = [scenarios] if isinstance(scenarios, str | os.PathLike | Mapping) else scenarios
    request = with_scenarios(make_request(source, **inputs), more)
    return Result(request, compare_study(request))
