import json
import re

import geopandas as gpd
import pytest
from layer_files import lines, points, write

from upriver.cli.main import main
from upriver.population import PRESETS
from upriver.study.request import make_request
from upriver.study.study_file import read_study


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(lines(RSTID=list("abc"), RSTID_NED=list("zab"), LINJEKOD=[10] * 3), "älv.gpkg")
    write(points(type=["weir", "hydropower", 'odd"\n[plan]'], **{"h\nx": [1, 2, 3]}), "dams.gpkg")
    return tmp_path


def test_the_file_shows_what_was_recognised_and_assumed(folder):
    assert main(["init", "älv.gpkg", "--barriers", "dams.gpkg"]) == 0
    text = (folder / "study.toml").read_text(encoding="utf-8")
    assert 'path = "älv.gpkg"' in text
    assert "recognised as SVAR" in text
    assert '#next_id = "RSTID_NED"' in text
    assert re.search(r"\[barriers.types.weir\]\n# ASSUMED.*\n#pass_up = \{ min = 0.1", text)


def test_the_file_gives_the_results_of_the_options(folder):
    options = ["älv.gpkg", "--barriers", "dams.gpkg", "--species", "trout", "--budget", "1"]
    for setting in (
        "barriers.types.weir.pass_up=[0.8,1]",
        "report.html=false",
        "report.figure=false",
    ):
        options += ["--set", setting]
    assert main(["init", *options, "--out", "new"]) == 0
    assert main(["run", "new/study.toml", "--out", "a"]) == 0
    assert main(["run", *options, "--out", "b"]) == 0
    first, second = (json.loads((folder / out / "summary.json").read_bytes()) for out in "ab")
    assert first["smolts"] == second["smolts"] > 0
    assert read_study(folder / "new/study.toml")[0].plan.budget == 1


@pytest.mark.parametrize("barriers", [[], ["dams.gpkg"], ["dams.gpkg", "dams.gpkg"]])
def test_every_hint_is_a_valid_setting(folder, barriers):
    assert main(["init", "älv.gpkg", *(f"--barriers={name}" for name in barriers)]) == 0
    path = folder / "study.toml"
    asked = make_request("älv.gpkg", barriers=barriers).study
    assert read_study(path)[0].input_paths() == asked.input_paths()
    text = re.sub(r"(?m)^#(?! )", "", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    assert read_study(path)[0].rivers.columns["next_id"] == "RSTID_NED"


def test_nothing_is_overwritten_or_left_behind(folder, capsys):
    assert main(["init", "missing.shp"]) == 2
    assert not (folder / "study.toml").exists()
    (folder / "study.toml").write_text("mine", encoding="utf-8")
    assert main(["init", "älv.gpkg"]) == 2
    assert (folder / "study.toml").read_text(encoding="utf-8") == "mine"
    assert "exists already" in capsys.readouterr().err


def test_several_river_files_lakes_and_counts_are_written(folder):
    rivers = gpd.read_file("älv.gpkg")
    write(rivers.assign(geometry=rivers.translate(5000)), "other.gpkg")
    write(rivers[["geometry"]].assign(geometry=rivers.centroid.buffer(20)), "lakes.gpkg")
    (folder / "counts.csv").write_text("what,year,count\nsmolts,2020,900", encoding="utf-8")
    files, others = ["älv.gpkg", "other.gpkg"], {"lakes": "lakes.gpkg", "counts": "counts.csv"}
    options = [f"--{name}={file}" for name, file in others.items()]
    assert main(["init", *files, *options, "--out", "new"]) == 0
    path, asked = folder / "new" / "study.toml", make_request(files, **others).study
    assert read_study(path)[0].model_dump() == asked.model_dump()
    assert str(folder) not in path.read_text(encoding="utf-8")

    for text in (path.read_text(encoding="utf-8"), '[rivers]\nfiles = ["a.shp", "b.shp"]'):
        path.write_text(f"{text}\nrivers.files.2.crs=EPSG:3021", encoding="utf-8")
        assert [one.crs for one in read_study(path)[0].rivers.files] == [None, "EPSG:3021"]


@pytest.mark.parametrize("preset", PRESETS)
def test_the_hints_of_every_preset_work_together(folder, preset):
    assert main(["init", "älv.gpkg", "--species", preset]) == 0
    path = folder / "study.toml"
    path.write_text(re.sub(r"(?m)^#(?! )", "", path.read_text("utf-8")), encoding="utf-8")
    assert read_study(path)[0].species[0].preset == preset
