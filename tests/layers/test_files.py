import json
import shutil
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from layer_files import (
    CRS,
    X,
    Y,
    barriers_of,
    lines,
    points,
    rivers_of,
    said,
    warned,
    write,
    write_text,
)

from upriver.common.errors import InputError
from upriver.layers.formats import limits
from upriver.layers.rivers import read as rivers

NAMES = ["Sävarån", "Tverrøyelva", "Åby"]


@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.geojson", "r.gdb", "r.fgb"])
@pytest.mark.parametrize("folder", ["plain", "Älv #1 (ny)!; 50%"])
def test_formats(tmp_path, name, folder):
    clean = lines(id=["a", "b", "c"], name=NAMES, width_m=[1.5, None, 3])
    (tmp_path / "made").mkdir()
    write(clean, tmp_path / "made" / name, driver="OpenFileGDB" if name == "r.gdb" else None)
    table = rivers_of((tmp_path / "made").rename(tmp_path / folder) / name).table.sort_values("id")
    assert table["name"].tolist() == NAMES
    np.testing.assert_array_equal(table["width_m"], [1.5, np.nan, 3])
    assert table.crs == CRS
    assert table.length.tolist() == [1000] * 3


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("name", ["new!.shp", "a;b.gpkg", "a.zip!b.gdb"])
def test_a_name_that_would_be_taken_for_a_url(tmp_path, monkeypatch, name, links):
    def refused(*_, **__):
        raise OSError

    if not links:
        monkeypatch.setattr(Path, "symlink_to", refused)
    plain = tmp_path / f"r{Path(name).suffix}"
    write(lines(name=NAMES), plain, driver="OpenFileGDB" if plain.suffix == ".gdb" else None)
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_stem(Path(name).stem))
    assert rivers_of(tmp_path / name).table["name"].tolist() == NAMES


def test_a_zip_with_odd_folders_around_and_inside_it(tmp_path):
    (tmp_path / "in" / "data").mkdir(parents=True)
    write(lines(name=NAMES), tmp_path / "in/data/elv.shp")
    (tmp_path / "in/data").rename(tmp_path / "in/new!; 2")
    archive = shutil.make_archive(tmp_path / "Laks!; ny" / "elv!", "zip", tmp_path / "in")
    assert rivers_of(Path(archive)).table["name"].tolist() == NAMES


def test_a_zip_with_folders_and_two_shapefiles(tmp_path):
    (tmp_path / "in" / "data").mkdir(parents=True)
    write(lines(name=NAMES), tmp_path / "in/data/elv.shp")
    write(points(), tmp_path / "in/data/dam.shp")
    write_text(tmp_path / "in/data/._elv.shp", "what macOS leaves in archives")
    write_text(tmp_path / "in/metadata.json", "{}")
    path = shutil.make_archive(tmp_path / "download", "zip", tmp_path / "in")
    assert rivers_of(path).table["name"].tolist() == NAMES
    assert barriers_of(path).label == "download.zip (dam)"


def test_the_fitting_layer_is_taken_or_the_candidates_are_listed(tmp_path):
    path = tmp_path / "all.gpkg"
    write(points(), path, layer="dams")
    write(lines(), path, layer="streams")
    assert rivers_of(path).schema.layer == "streams"
    assert "took the layer 'dams'" in said(barriers_of(path))
    write(points(), path, layer="falls")
    with pytest.raises(InputError, match=r"dams \(Point\), falls \(Point\).*--barriers-layer"):
        barriers_of(path)
    with pytest.raises(InputError, match="Did you mean 'falls'"):
        barriers_of(path, layer="fals")


@pytest.mark.parametrize(
    ("encoding", "cpg"),
    [
        ("UTF-8", None),
        ("UTF-8", "1252"),
        ("ISO-8859-1", None),
        ("ISO-8859-1", "UTF-8"),
        ("ISO-8859-1", "88591"),
        ("CP850", None),
        ("CP865", "OEM 865"),
    ],
)
def test_dbf_letters_with_no_or_a_wrong_cpg(tmp_path, encoding, cpg):
    path = write(lines(name=NAMES, höjd=[1, 2, 3]), tmp_path / "r.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if cpg:
        write_text(path.with_suffix(".cpg"), cpg)
    layer = rivers_of(path)
    assert layer.table["name"].tolist() == NAMES
    assert "höjd" in layer.attributes


def test_geojson_that_is_partly_latin_1(tmp_path):
    path = write(lines(name=NAMES), tmp_path / "r.geojson")
    path.write_bytes(path.read_bytes().replace("ä".encode(), "ä".encode("latin-1")))
    assert rivers_of(path).table["name"].tolist() == NAMES


def test_a_letter_cut_in_half_by_the_field_width(tmp_path):
    path = write(lines(name=NAMES), tmp_path / "r.shp")
    dbf = path.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(b"by ", b"by\xc3"))
    assert rivers_of(path).table["name"].tolist() == NAMES


@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.geojson"])
@pytest.mark.parametrize("big", [2**53 + 1, 2**62 + 1])
def test_ids_are_unchanged(tmp_path, name, big):
    frame = lines(id=pd.array([big, None, 7], dtype="Int64"), code=["007", "08", "9"])
    path = write(frame, tmp_path / name)
    assert rivers_of(path).table["id"].tolist() == [str(big), "no-id-2", "7"]
    assert rivers_of(path, columns={"id": "code"}).table["id"].tolist() == ["007", "08", "9"]


def test_ids_that_are_the_primary_key(tmp_path):
    path = write(lines(id=[10, 20, 30]), tmp_path / "r.gpkg", layer_options={"FID": "id"})
    assert rivers_of(path).table["id"].tolist() == ["10", "20", "30"]


def test_ids_stored_as_floats():
    assert rivers_of(lines(id=[1.0, 2e9, 3.0])).table["id"].tolist() == ["1", "2000000000", "3"]
    assert "last digits may be wrong" in warned(rivers_of(lines(id=[1e17, 2.0])))


@pytest.mark.filterwarnings("ignore")
def test_curves_are_followed_and_m_values_dropped(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, X, Y, X + 100, Y + 100, X + 200, Y)
    measured = struct.pack("<BIIBII8d", 1, 5, 1, 1, 3002, 2, X, Y, 5, 0, X, Y - 50, 4, 50)
    path = tmp_path / "r.gpkg"
    shapes = np.array([arc, measured], dtype=object)
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Unknown", crs=CRS)
    assert shapely.from_wkb(pyogrio.read_arrow(path)[1]["geom"][1].as_py()).has_m
    geometry = rivers_of(path).table.geometry
    assert geometry.length.tolist() == pytest.approx([100 * np.pi, 50], rel=1e-3)
    assert not shapely.has_m(geometry.to_numpy()).any()


def test_other_shapes_among_the_lines_are_listed():
    frame = lines(id=list("abcd"))
    clipped = shapely.GeometryCollection([shapely.Point(X, Y), frame.geometry[1]])
    frame.geometry = [frame.geometry[0], clipped, shapely.Point(X, Y), None]
    layer = rivers_of(frame.set_crs(CRS))
    assert layer.table["id"].tolist() == ["a", "b", "d"]
    assert layer.table.length.sum() == 2000
    assert layer.omitted[["id", "reason"]].to_numpy().tolist() == [["c", "not a line"]]


def test_a_missing_file_is_named_with_its_neighbour(tmp_path):
    write(lines(), tmp_path / "rivers.gpkg")
    with pytest.raises(InputError, match=r"no such file\. Did you mean 'rivers\.gpkg'"):
        rivers_of(tmp_path / "river.gpkg")


@pytest.mark.parametrize("frame", [points(), lines().iloc[:0]])
@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.geojson"])
def test_a_layer_with_no_lines(tmp_path, frame, name):
    with pytest.raises(InputError, match="has no lines"):
        rivers_of(write(frame, tmp_path / name))


@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.geojson", "r.zip", "r.pdf", "r.xlsx"])
@pytest.mark.parametrize("content", [b"", b"<html>Not found</html>", b"PK\x03\x04 cut", b"{"])
def test_files_that_are_not_what_they_say(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        rivers_of(tmp_path / name)


@pytest.mark.parametrize("name", ["r.shp", "r.dbf", "r.shx", "r.gpkg", "r.geojson"])
def test_files_that_were_cut_short(tmp_path, name):
    path = tmp_path / name.replace("dbf", "shp").replace("shx", "shp")
    write(lines(name=NAMES), path)
    content = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) * 9 // 10])
    with pytest.raises(InputError, match=path.name):
        rivers_of(path)


@pytest.mark.parametrize("part", [".shx", ".dbf"])
def test_a_shapefile_without_its_parts(tmp_path, part):
    path = write(lines(), tmp_path / "r.shp")
    path.with_suffix(part).unlink()
    with pytest.raises(InputError, match=f"has no r{part} beside it"):
        rivers_of(path)


def test_files_that_point_elsewhere_are_not_followed(tmp_path):
    target = write(lines(), tmp_path / "target.gpkg")
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="target"><SrcDataSource>{target}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match=r"not the \.gpkg file"):
        rivers_of(write_text(tmp_path / "r.gpkg", virtual))
    layer = json.loads(lines().to_json())
    layer["crs"] = {"properties": {"href": (tmp_path / "crs.wkt").as_uri()}, "type": "link"}
    with pytest.raises(InputError, match="opens only local files"):
        rivers_of(write_text(tmp_path / "r.geojson", json.dumps(layer)))


def test_limits_are_checked_before_reading(tmp_path, monkeypatch):
    path = write(lines(), tmp_path / "r.gpkg")
    with zipfile.ZipFile(tmp_path / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
    monkeypatch.delattr(pyogrio, "read_arrow")
    monkeypatch.setattr(rivers, "RIVERS", replace(rivers.RIVERS, most_features=2))
    with pytest.raises(InputError, match="has 3 features, and the limit is 2"):
        rivers_of(path)
    monkeypatch.setattr(limits, "MAX_LAYER_BYTES", 50_000)
    with pytest.raises(InputError, match=r"r\.zip, unpacked, holds"):
        rivers_of(tmp_path / "r.zip")


def test_a_frame_is_left_as_it_was_given():
    frame = (
        lines(width_m=[1, -9999, 3])
        .rename_geometry("shape")
        .set_axis(pd.Index([5, 9, 2], name="id"))
    )
    before = frame.copy(deep=True)
    layer = rivers_of(frame, exclude=[9])
    assert layer.table["id"].tolist() == ["5", "2"]
    assert isinstance(layer.table, gpd.GeoDataFrame)
    pd.testing.assert_frame_equal(frame, before)


def test_a_geojson_feature_with_a_malformed_type_is_not_dropped_silently(tmp_path):
    layer = json.loads(lines(id=[1, 2, 3]).to_json())
    layer["features"][0]["properties"]["geometry"] = "straight"
    assert len(rivers_of(write_text(tmp_path / "r.geojson", json.dumps(layer))).table) == 3
    layer["features"][1]["type"] = "feature"
    with pytest.raises(InputError, match='feature 2 lacks "type": "Feature"'):
        rivers_of(write_text(tmp_path / "r.geojson", json.dumps(layer)))
