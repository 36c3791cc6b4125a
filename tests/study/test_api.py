import pickle

import folium
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_rivers import random_downstream
from report_cases import forked_river
from shapely import LineString, Point

import upriver

TOTALS = ("length_km", "accessible_km", "fry", "females", "smolts", "dci_potamodromous")


def totals(result):
    return [result.summary[key] for key in TOTALS]


@pytest.fixture
def layers():
    points = [[(0, 3000), (0, 0)], [(-2000, 5000), (0, 3000)], [(1000, 6000), (0, 3000)]]
    lines = gpd.GeoSeries(map(LineString, points), crs=3006).translate(500_000, 7_000_000)
    rivers = gpd.GeoDataFrame({"width_m": [9, 4, 3], "mine": list("abc")}, geometry=lines)
    dam = {"id": ["dam"], "pass_up": [0.3], "geometry": [Point(500_010, 7_001_000)]}
    return rivers, gpd.GeoDataFrame(dam, crs=3006)


@pytest.fixture
def tables():
    reaches = pd.DataFrame({"id": ["a", "b"], "next_id": [None, "a"], "length_m": [900, 2000]})
    return reaches, pd.DataFrame({"id": ["dam"], "reach_id": ["b"], "pass_up": [0.3]})


def test_frames_in_and_frames_a_graph_and_a_map_out(layers):
    before = [layer.copy() for layer in layers]
    result = upriver.run(layers[0], barriers=layers[1])
    assert result.reaches.crs == layers[0].crs
    assert result.reaches["smolts"].sum() == pytest.approx(result.summary["smolts"])
    assert isinstance(result.graph, nx.DiGraph)
    assert isinstance(result.map(), folium.Map)
    assert all(layer.equals(copy) for layer, copy in zip(layers, before, strict=True))


def test_a_catchment_or_its_graph_can_be_run_again(layers):
    first = upriver.run(layers[0], barriers=layers[1])
    assert totals(upriver.run(first.catchment)) == totals(first)
    assert totals(upriver.run(first.graph)) == pytest.approx(totals(first))
    with pytest.raises(upriver.SettingsError, match="already holds its barriers"):
        upriver.run(first.catchment, barriers=layers[1])


@pytest.mark.parametrize("inputs", ["layers", "tables"])
def test_saved_results_hold_the_frames_that_they_came_from(request, inputs, tmp_path):
    rivers, barriers = request.getfixturevalue(inputs)
    quick = {"report": {"html": False, "figure": False}}
    first = upriver.run(rivers, barriers=barriers, settings=quick)
    assert totals(upriver.run(first.save(tmp_path) / "study.toml")) == totals(first)


@settings(max_examples=6)
@given(st.integers(0, 2**32))
def test_cutting_a_reach_in_two_changes_no_total(seed):
    """Widths are estimated here, so this holds for habitat as well as for fish."""
    rng = np.random.default_rng(seed)
    below = [str(reach) if reach >= 0 else None for reach in random_downstream(rng, 12)]
    reaches = pd.DataFrame({"id": map(str, range(12)), "next_id": below})
    reaches["length_m"] = rng.uniform(200, 4000, 12)
    barriers = pd.DataFrame({"reach_id": rng.permutation(reaches["id"])[:4]})
    barriers["pass_up"] = rng.random(4)
    row, share = rng.integers(12), rng.uniform(0.1, 0.9)
    top = {"id": "top", "next_id": str(row), "length_m": reaches["length_m"][row] * share}
    cut = reaches.replace({"next_id": {str(row): "top"}})
    cut.loc[row, "length_m"] -= top["length_m"]
    cut = pd.concat([cut, pd.DataFrame([top])])
    whole, halved = (upriver.run(table, barriers=barriers) for table in (reaches, cut))
    assert totals(halved) == pytest.approx(totals(whole), rel=1e-9)


def test_something_that_is_no_river_is_refused():
    with pytest.raises(upriver.InputError, match="Give a path, a GeoDataFrame"):
        upriver.run([1, 2])


def test_each_basin_has_its_own_totals(layers):
    rivers, dam = layers
    three = pd.concat([rivers.set_geometry(rivers.translate(k * 20_000)) for k in range(3)])
    result = upriver.run(three, barriers=dam, outlet=[(500_000, 7e6), (520_000, 7e6)])
    basins = result.tables["basins"].sort_values("smolts")
    alone = [upriver.run(rivers, barriers=one).summary["smolts"] for one in (dam, None)]
    assert list(basins["smolts"]) == pytest.approx([0, *alone])
    assert list(basins["cut_off"]) == [True, False, False]
    assert list(basins["barriers"]) == [0, 1, 0]


def test_the_graph_carries_the_results_and_an_edit_brings_the_promised_gain():
    rivers, barriers = forked_river()
    result = upriver.run(rivers, barriers=barriers)
    graph, smolts = result.graph, result.summary["smolts"]
    for name in ("capacity", "fry", "females", "smolts"):
        total = sum(value for _, value in graph.nodes(data=name, default=0))
        assert total == pytest.approx(result.summary[name])
    assert upriver.run(graph).summary["smolts"] == pytest.approx(smolts)
    trout = upriver.run(rivers, barriers=barriers, species="trout").summary["smolts"]
    assert upriver.run(graph, species="trout").summary["smolts"] == pytest.approx(trout)
    listed = (barrier for *_, on_edge in graph.edges(data="barriers") for barrier in on_edge)
    best = next(barrier for barrier in listed if barrier.get("rank") == 1)
    best.update(pass_up=1.0, pass_smolt=1.0, pass_kelt=1.0)
    assert upriver.run(result.graph).summary["smolts"] - smolts == pytest.approx(best["gain"])


def test_a_result_can_be_sent_to_another_process(layers):
    rivers, dam = layers
    result = upriver.run(rivers, barriers=dam.assign(energy_mwh=5), budget=1)
    assert pickle.loads(pickle.dumps(result)).summary == result.summary
