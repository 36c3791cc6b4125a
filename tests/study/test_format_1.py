"""What Upriver has learned to read since 0.1.0 changes no study of format 1, and stops no list."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from layer_files import CRS, X, Y
from shapely import LineString

from upriver.common.errors import InputError
from upriver.layers import BarrierSettings, read_barriers, read_rivers
from upriver.network import Passage, River
from upriver.network.edges import Edges
from upriver.population import Stock, straying_gains
from upriver.study.migrations import migrated
from upriver.study.request import make_request
from upriver.study.settings import Study

WEIRS = pd.DataFrame({"id": ["a", "b"], "reach_id": ["1", "2"], "pass_up": [0.5, 0.2]})


def study(version, **values):
    values, notes = migrated({"format_version": version, **values}, "study.toml")
    return Study.parse(values), " ".join(note.text for note in notes.entries)


def warnings(layer):
    return " ".join(note.text for note in layer.notes.warnings)


def test_columns_for_species_and_ponds_are_read_only_from_format_2_or_by_name():
    weirs = WEIRS.assign(pass_up_salmon=0.9, pass_kelt_eel=0.1, drowned_ha=2)
    ours = {"pass_up_salmon", "pass_kelt_eel", "drowned_m2"}
    first, second, named = (
        read_barriers(study(version, barriers=section)[0].barriers[0], weirs)
        for version, section in [(1, {}), (2, {}), (1, {"columns": {"drowned_m2": "drowned_ha"}})]
    )
    assert [ours & set(one.table) for one in (first, second, named)] == [
        set(),
        ours,
        {"drowned_m2"},
    ]
    assert first.table["pass_up"].tolist() == [0.5, 0.2]
    assert all(word in warnings(first) for word in ("drowned_ha", "read_species_and_ponds=true"))


@pytest.mark.parametrize("listed", ["", 'barriers = [{ path = "a.csv" }, { path = "b.csv" }]'])
@pytest.mark.parametrize("version", [1, 2])
def test_barriers_given_beside_a_study_are_read_by_its_format(tmp_path, version, listed):
    (path := tmp_path / "study.toml").write_text(f"format_version = {version}\n{listed}")
    (section,) = make_request(path, barriers="weirs.csv").study.barriers
    newer = [not section.row_ids, section.guess_columns, section.read_species_and_ponds]
    assert newer == [version == 2] * 3


@pytest.mark.parametrize(
    ("name", "cells"),
    [("guidance", ["see the manual", None]), ("drop_m", [">2", "1"]), ("flow_m3s", [2, -3])],
)
def test_a_newly_known_heading_over_something_else_warns_unless_it_was_named(name, cells):
    weirs = WEIRS.assign(**{name: cells})
    layer = read_barriers(BarrierSettings(), weirs)
    assert name not in layer.table and f"No barrier's {name} is read" in warnings(layer)
    with pytest.raises(InputError, match=name):
        read_barriers(BarrierSettings(columns={name: name}), weirs)


def test_widths_do_not_follow_the_sizes_of_an_agency_that_format_1_did_not_know():
    lines = [LineString([(X, Y + y), (X, Y + y + 1000)]) for y in (0, 1000)]
    columns = {"LINKNO": [7, 8], "DSLINKNO": [-1, 7], "strmOrder": 2, "DSContArea": [9e6, 4e6]}
    rivers = gpd.GeoDataFrame(columns, geometry=lines, crs=CRS)
    first, second = (study(version)[0].rivers for version in (1, 2))
    assert not {"order", "drainage_km2"} & set(read_rivers(first, rivers).table)
    assert read_rivers(second, rivers).table["drainage_km2"].tolist() == [9, 4]
    own = read_rivers(first, rivers.assign(drainage_km2=[5, 3], strahler=1)).table
    assert own[["drainage_km2", "order"]].to_numpy().tolist() == [[5, 1], [3, 1]]


def test_gains_with_straying_km_are_solved_in_full_however_large_the_basin(monkeypatch):
    reaches, barriers = np.arange(400), np.arange(8)
    edges = Edges(reaches, reaches - 1, reaches >= 0, 20 + 45 * barriers, barriers)
    river, today = River.from_edges(edges, [1000] * 400), Passage.of([0.9] * 8)
    species = {"preset": "trout", "straying": 0.2, "straying_km": 2}
    (first, said), (second, _) = (study(version, species=species) for version in (1, 2))
    assert "species.exact_straying=false" in said

    def gains(settings):
        stock = Stock.of(settings.species[0].to_species(), np.full(400, 5000.0))
        found = straying_gains.changes(stock, river, today, barriers, Passage.of([1.0] * 8))[0]
        return found.tolist(), straying_gains.gains_are_approximate(stock, river, 8)

    in_a_small_basin = gains(second)
    for name in ("_LARGE_REACHES", "_MANY_CHANGES", "_EXACT_GAINS"):
        monkeypatch.setattr(straying_gains, name, 1)
    assert gains(first) == in_a_small_basin
    assert gains(second)[1] and gains(second)[0] != in_a_small_basin[0]
