"""A river network with its barriers, and the ways to make one."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from upriver.common.memo import Memo
from upriver.common.sources import Graph, Source
from upriver.layers import (
    BarrierSettings,
    LakeSettings,
    Layer,
    Raster,
    RiverSettings,
    open_raster,
)
from upriver.network.data import CatchmentData
from upriver.network.passability import PassageSettings, as_met_by
from upriver.network.settings import NetworkSettings, Outlet
from upriver.network.sources import from_arguments, origin_of, read_and_build

if TYPE_CHECKING:
    import networkx as nx

_SALMON = {"salmon": "salmon"}


class Catchment(CatchmentData):
    """Reaches, the barriers between them, and the repairs that it took to join them.

    Supported for good are the three `from_` constructors, `reaches`, `barriers`, `repairs`,
    `graph` and `account`. The other members serve Upriver's own solvers and may change.

    >>> import pandas as pd
    >>> reaches = pd.DataFrame({"id": ["a", "b"], "next_id": ["b", None], "length_m": [800, 200]})
    >>> weirs = pd.DataFrame({"id": ["weir"], "reach_id": ["a"], "pass_up": [0.5]})
    >>> catchment = Catchment.from_table(reaches, weirs)
    >>> list(catchment.graph.edges)
    [('a', 'b'), ('b', 'sea')]
    >>> catchment.graph.edges["a", "b"]["barriers"][0]["pass_up"]
    0.5
    """

    @classmethod
    def from_layers(
        cls,
        rivers: Source | Sequence[Source],
        barriers: Source | Sequence[Source] | None = None,
        *,
        lakes: Source | None = None,
        outlet: Outlet | None = None,
        dem: str | PathLike[str] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "Catchment":
        """Build the network from river lines and barriers, as files or GeoDataFrames.

        The arguments are those of `upriver.run`. Of the settings, it takes the sections "rivers",
        "lakes", "barriers", "network" and "passage". The lines are split at the barriers, and
        missing passabilities are estimated for salmon until a run names its species.

        >>> import geopandas as gpd
        >>> from shapely import LineString, Point
        >>> mouth, source = (500_000, 7_000_000), (500_000, 7_003_000)
        >>> rivers = gpd.GeoDataFrame({"geometry": [LineString([source, mouth])]}, crs=3006)
        >>> weirs = gpd.GeoDataFrame({"geometry": [Point(500_010, 7_001_000)]}, crs=3006)
        >>> settings = {"barriers.types.default.pass_up": 0.4}
        >>> Catchment.from_layers(rivers, weirs, outlet=mouth, settings=settings)
        <Catchment: 3.0 km, reaches 2, barriers 1>
        """
        origin, passage = from_arguments(rivers, barriers, lakes, outlet, dem, settings or {})
        raster = None if origin.dem is None else open_raster(origin.dem)
        built = read_and_build(origin, raster, None, Memo(keep=0))
        return cls(**vars(as_met_by(built, _SALMON, passage)))

    @classmethod
    def from_table(
        cls, reaches: Source, barriers: Source | Sequence[Source] | None = None
    ) -> "Catchment":
        """Build the network from reaches with `id`, `length_m` and `next_id`, blank at the sea.

        A barrier stands at the foot of the reach that its `reach_id` names.

        >>> import pandas as pd
        >>> reaches = pd.DataFrame({"id": ["a", "b"], "next_id": ["b", None], "length_m": 500})
        >>> Catchment.from_table(reaches, pd.DataFrame({"reach_id": ["a"], "pass_up": [0.5]}))
        <Catchment: 1.0 km, reaches 2, barriers 1>
        """
        return cls.from_layers(reaches, barriers)

    @classmethod
    def from_graph(cls, graph: Graph) -> "Catchment":
        """Build the network from a graph of the form of `graph`. Each node needs `length_m`.

        With no node "sea", every reach with none below it ends in the sea. Geometry is not kept.

        >>> import networkx as nx
        >>> graph = nx.DiGraph()
        >>> graph.add_nodes_from(["upper", "lower"], length_m=500)
        >>> graph.add_edge("upper", "lower", barriers=[{"id": "weir", "pass_up": 0.5}])
        >>> Catchment.from_graph(graph)
        <Catchment: 1.0 km, reaches 2, barriers 1>
        """
        from upriver.network.graphs import from_graph  # NetworkX is slow to import.

        return cls(**vars(as_met_by(from_graph(graph), _SALMON, PassageSettings())))

    @cached_property
    def graph(self) -> "nx.DiGraph":
        """The reaches by id and the node "sea", with edges that run downstream.

        An edge has `main`, and `barriers`: a list of dicts, top first. Changing the graph does
        not change the catchment; pass it to `from_graph` for that.
        """
        from upriver.network.graphs import to_graph

        return to_graph(self)

    def __repr__(self) -> str:
        return (
            f"<Catchment: {self.river.length_m.sum() / 1000:,.1f} km, "
            f"reaches {len(self.reaches):,}, barriers {len(self.barriers):,}>"
        )


def read_catchment(
    rivers: RiverSettings,
    barriers: Sequence[BarrierSettings],
    network: NetworkSettings,
    *,
    given: Mapping[str, Any],
    dem: Raster | None,
    lakes: LakeSettings | None = None,
    extra_barriers: Layer | None = None,
    memo: Memo | None = None,
) -> Catchment:
    """Read the layers that the settings name, and build their network.

    `given` holds data in place of files: "rivers", "lakes", "barriers" (a list) and "outlets".
    With a `memo`, only the stages whose inputs have changed run again. Catchments whose barriers
    stand in the same places then share one `river` and one `reaches`.
    """
    origin = origin_of(
        rivers, barriers, network, given, None if dem is None else dem.settings, lakes
    )
    return Catchment(**vars(read_and_build(origin, dem, extra_barriers, memo or Memo(keep=0))))
