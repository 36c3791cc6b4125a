"""A Catchment as a NetworkX graph, and a user's graph as a Catchment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from upriver.common.errors import InputError
from upriver.common.grouping import least
from upriver.layers import BarrierSettings, Layer, RiverSettings, read_barriers, read_rivers
from upriver.network.data import CatchmentData
from upriver.network.edges import Edges
from upriver.network.graph_edits import Edits, Record, with_original
from upriver.network.ledger import TOPIC, Ledger
from upriver.network.passability import only_marked
from upriver.network.passage import PASS_COLUMNS
from upriver.network.sections import SEA
from upriver.network.settings import NetworkSettings
from upriver.network.table import check_and_list, link_reaches, unmapped_catchment, unmapped_reaches

_WORKED_OUT = {"source_id", "basin", "downstream_id", "cut_off", "geometry"}
_WARNINGS = "warnings_on_rerun"
_OF_THE_PLACE = {"reach_id", "snap_m", "ambiguous", "bypassed", "geometry"}


def to_graph(
    catchment: CatchmentData,
    reach_columns: pd.DataFrame | None = None,
    barrier_columns: pd.DataFrame | None = None,
    *,
    mapped: pd.DataFrame | None = None,
    warnings: Sequence[str] = (),
) -> nx.DiGraph:
    """The reaches as nodes, with the barriers on the edges between them.

    Args:
        catchment: Its own values win over added ones of the same name.
        reach_columns: Results to put on the nodes, in the order of `catchment.reaches`.
            `from_graph` does not read them back, except a `capacity` that was edited.
        barrier_columns: Results to put on the barriers, likewise.
        mapped: The table of `habitat.mapped_habitat`, which `from_graph` does read back.
        warnings: What else the run had that a graph cannot hold. `from_graph` repeats them.
    """
    ids, edges = catchment.reaches["id"].tolist(), catchment.river.edges
    sea, taken = "sea", set(ids)
    while sea in taken:
        sea += "_"
    graph = nx.DiGraph(sea=sea)
    if warnings:
        graph.graph[_WARNINGS] = list(warnings)
    nodes = _attributes(catchment.reaches.drop(columns="id"), reach_columns, mapped)
    graph.add_nodes_from(zip(ids, nodes, strict=True))
    graph.add_node(sea)
    barriers = _attributes(catchment.barriers, barrier_columns, None)
    chains, names = edges.chains(), [*ids, sea]
    ways = zip(edges.upper.tolist(), edges.lower.tolist(), edges.main.tolist(), strict=True)
    graph.add_edges_from(
        (
            names[upper],
            names[lower],
            {"main": main, "barriers": [barriers[k] for k in chains.get(edge, ())]},
        )
        for edge, (upper, lower, main) in enumerate(ways)
    )
    for k in np.setdiff1d(np.arange(len(barriers)), edges.barrier):
        graph.nodes[barriers[k]["reach_id"]].setdefault("barriers", []).append(barriers[k])
    return graph


def from_graph(graph: Any) -> CatchmentData:
    """The inputs on a graph, be it the user's own or an edited one of `to_graph`."""
    if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
        raise InputError("The graph should be a networkx.DiGraph, with edges running downstream.")
    sea = graph.graph.get("sea", "sea")
    nodes = [node for node in graph if node != sea]
    if not nodes:
        raise InputError("The graph has no reaches. Add a node with length_m for each.")
    if sea in graph and graph.out_degree(sea):
        raise InputError(f"An edge leaves the node '{sea}'. Edges should run downstream.")
    row = {node: k for k, node in enumerate(nodes)} | {sea: SEA}
    ways = [(row[upper], row[lower], data) for upper, lower, data in graph.edges(data=True)]
    if sea not in graph:
        ways += [(row[node], SEA, {}) for node in nodes if not graph.out_degree(node)]
    edits, attributes = Edits(), [graph.nodes[node] for node in nodes]
    reaches = [
        edits.reach(str(node), _without(data, _WORKED_OUT | {"barriers"})) | {"id": str(node)}
        for node, data in zip(nodes, attributes, strict=True)
    ]
    settings = _diversion_settings(reaches)
    records, stands = _barriers_on(ways, attributes)
    records = [edits.barrier(str(record.get("id", "a barrier")), record) for record in records]

    rivers = read_rivers(RiverSettings(), pd.DataFrame(reaches).assign(next_id=None))
    rivers = replace(rivers, label="The graph")
    layers = [_barrier_layer(records)] if records else []
    if (layers and len(layers[0].omitted)) or len(rivers.omitted):
        raise InputError("Some of the graph's reaches or barriers cannot be used. Remove them.")
    ledger = Ledger()
    listed = check_and_list(rivers, layers, ledger)
    edits.tell(ledger)
    for text in graph.graph.get(_WARNINGS, ()):
        ledger.notes.warn(TOPIC, text)
    upper, lower = np.array([way[:2] for way in ways], dtype=np.int64).reshape(-1, 2).T
    side = np.array([not data.get("main", False) for *_, data in ways], dtype=bool)
    links = link_reaches(rivers, upper, lower, side)
    barrier, above, edge = np.array(stands, dtype=np.int64).reshape(-1, 3).T
    edges = Edges(upper, lower, links.main, edge[edge >= 0], barrier[edge >= 0])
    lines = [str(data.get("source_id", node)) for node, data in zip(nodes, attributes, strict=True)]
    shared = unmapped_reaches(rivers, edges, links.cut_off, settings, ledger, source_ids=lines)
    return unmapped_catchment(rivers, layers, listed, shared, above[least(barrier)], None, ledger)


def _diversion_settings(reaches: list[Record]) -> NetworkSettings:
    """Take `swim_up` and `intake_share` off the nodes, as the settings of those names."""
    values = {
        name: {reach["id"]: reach.pop(name) for reach in reaches if reach.get(name) is not None}
        for name in ("swim_up", "intake_share")
    }
    return NetworkSettings.parse(values, origin="The graph")


def _barrier_layer(records: list[Record]) -> Layer:
    """The reader knows an assumed value by its origin, so marks without one are put back."""
    table = pd.DataFrame(records)
    was_assumed = only_marked(table)
    layer = read_barriers(BarrierSettings(), table.drop(columns="assumed"))
    if len(layer.omitted):
        return layer
    return replace(layer, table=layer.table.assign(assumed=layer.table["assumed"] | was_assumed))


def _barriers_on(
    ways: list[tuple[int, int, Record]], reaches: list[Record]
) -> tuple[list[Record], list[tuple[int, int, int]]]:
    """The barriers, each once; and for every place of one its number, reach above and edge."""
    places = [
        (barrier, upper, edge)
        for edge, (upper, _, data) in enumerate(ways)
        for barrier in [*_listed(reaches[upper]), *_listed(data)]
    ]
    drained = {way[0] for way in ways}
    places += [
        (barrier, upper, -1)
        for upper, data in enumerate(reaches)
        if upper not in drained
        for barrier in _listed(data)
    ]
    numbers: dict[Any, int] = {}
    records: list[Record] = []
    stands = []
    for barrier, upper, edge in places:
        number = numbers.setdefault(barrier.get("id", (id(barrier), upper)), len(records))
        record = _without(barrier, _OF_THE_PLACE)
        if number == len(records):
            records.append(record | {"reach_id": str(upper)})
        elif _without(records[number], _OF_THE_PLACE) != record:
            raise InputError(f"Two different barriers in the graph have the id '{barrier['id']}'.")
        stands.append((number, upper, edge))
    return records, stands


def _listed(data: Record) -> list[Record]:
    if data.keys() & {*PASS_COLUMNS, "passability", "barrier"}:
        raise InputError(
            "In a graph, barriers stand on an edge as a list: "
            "barriers=[{'id': 'weir', 'pass_up': 0.5}]."
        )
    barriers = data.get("barriers") or []
    barriers = [barriers] if isinstance(barriers, dict) else barriers
    if not isinstance(barriers, list | tuple) or not all(isinstance(b, dict) for b in barriers):
        raise InputError(
            f"The graph has barriers={barriers!r}. Give a list of dicts, such as "
            "[{'id': 'weir', 'pass_up': 0.5}]."
        )
    return list(barriers)


def _attributes(
    inputs: pd.DataFrame, results: pd.DataFrame | None, mapped: pd.DataFrame | None
) -> list[Record]:
    none: list[Record] = [{}] * len(inputs)
    added = (none if t is None or t.columns.empty else _records(t) for t in (results, mapped))
    return [with_original(*row) for row in zip(_records(inputs), *added, strict=True)]


def _records(table: pd.DataFrame) -> list[Record]:
    """One dict a row, without the missing values."""
    rows = pd.DataFrame(table).to_dict("records")
    return [{str(key): value for key, value in row.items() if not pd.isna(value)} for row in rows]


def _without(data: Record, keys: set[str]) -> Record:
    return {key: value for key, value in data.items() if key not in keys}
