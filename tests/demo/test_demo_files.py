import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from upriver import OutputError
from upriver.analyses.portfolio.compute import best_measures
from upriver.analyses.ranking.compute import ranking
from upriver.analyses.recovery.compute import recovery
from upriver.demo.write import write_demo
from upriver.layers.rasters.raster import open_raster
from upriver.layers.rasters.settings import RasterSettings
from upriver.study.study_file import read_study
from upriver.study.workspace import Workspace


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo")).parent


@pytest.fixture(scope="module")
def study(folder):
    return read_study(folder / "study.toml")[0]


@pytest.fixture(scope="module")
def setup(study):
    return Workspace().prepare(study, {}).modelled


def test_writing_again_finds_the_same_catchment_and_fills_in_what_is_missing(folder):
    sites = (folder / "sites.csv").read_bytes()
    (folder / "sites.csv").unlink()
    assert write_demo(str(folder)) == folder / "study.toml"
    assert (folder / "sites.csv").read_bytes() == sites


def test_a_file_of_the_users_is_never_overwritten(tmp_path):
    (tmp_path / "barriers.csv").write_bytes(b"mine")
    with pytest.raises(OutputError, match=r"has its own barriers\.csv"):
        write_demo(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_lines_meet_only_at_their_ends_and_the_dem_falls_along_them(folder):
    rivers = gpd.read_file(folder / "rivers.gpkg")
    lines = rivers.geometry.to_numpy()
    first, second = shapely.STRtree(lines).query(lines, predicate="intersects")
    assert shapely.touches(lines[first], lines[second])[first != second].all()
    dem = open_raster(RasterSettings(path=folder / "dem.tif"))
    top, foot = (
        dem.sample(*shapely.get_coordinates(shapely.get_point(lines, end)).T, rivers.crs)
        for end in (0, -1)
    )
    assert (top >= foot).all()
    assert np.median((top - foot)[rivers["lake"]]) == 0


def test_it_is_one_clean_basin_with_an_island_and_barriers_of_many_kinds(study, setup):
    catchment = setup.catchment
    barriers = catchment.barriers
    assert "fictional" in study.title
    assert len(catchment.river.outlets) == 1
    assert not catchment.repairs["action"].isin(["left out", "cut off", "reversed"]).any()
    assert len(barriers) == len(pd.read_csv(study.barriers[0].path)) >= 30
    assert barriers["type"].nunique() >= 5
    assert barriers.loc[barriers["bypassed"], "id"].tolist() == ["W2"]
    assert 0 < barriers["assumed"].mean() < 0.5
    assert barriers["cost"].notna().equals(~barriers["natural"])
    assert 0 < setup.habitat["capacity_estimated"].mean() < 0.5


def test_the_best_portfolio_holds_a_dam_worthless_alone_and_the_stock_recovers(study, setup):
    ranked = ranking(setup, study.plan)
    assert ranked.ranked.set_index("id").loc["D1", "gain"] == 0
    chosen = best_measures(setup, ranked, study.plan)
    assert {"W3", "D1"} <= set(chosen.summary["portfolio"]["barriers"])
    findings = recovery(setup, chosen.after, study.recovery)
    assert findings.summary["recovery"]["uncolonised_km"] == 0
    assert 0 < findings.summary["recovery"]["projected_years"] < 30
