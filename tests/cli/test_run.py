"""The main job, as a user runs it."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point

from upriver.cli.main import main

QUICK = ["--set", "report.html=false", "--set", "report.figure=false"]
QUICK += ["--set", "report.workbook=false", "--set", "report.papers=false"]


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Vindelälven as one reach behind one dam, in a folder with an awkward name."""
    folder = tmp_path / "Älvar och å"
    folder.mkdir()
    monkeypatch.chdir(folder)
    line = LineString([(500_000, 7_100_000), (500_000, 7_000_000)])
    rivers = {"id": ["007"], "capacity": [3e6], "geometry": [line]}
    gpd.GeoDataFrame(rivers, crs=3006).to_file("rivers.shp")
    write_dam(0.4)
    return folder


def write_dam(pass_up):
    dam = {"name": "Stornorrfors ő", "pass_up": pass_up, "pass_smolt": 0.85, "pass_kelt": 0.2}
    mouth = [Point(500_000, 7_000_000)]
    gpd.GeoDataFrame([dam], geometry=mouth, crs=3006).to_crs(4326).to_file("dams.geojson")


def run(*arguments, out="out"):
    assert main(["run", *map(str, arguments), *QUICK, "--out", out]) == 0
    return json.loads(Path(out, "summary.json").read_bytes())


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("pass_up", "failed", "females"),
    [(0.4, "lost", 6_777.102), (0.4, "retry", 7_725.070), (0.6, "lost", 10_757.382)],
)
def test_vindelalven(here, pass_up, failed, females):
    write_dam(pass_up)
    options = ["--species", "vindelalven", "--set", f"species.failed_ascent={failed}"]
    summary = run("rivers.shp", "--barriers", "dams.geojson", *options)
    assert summary["females"] == pytest.approx(females, abs=0.0005)
    assert (summary["outlets"], summary["barriers"]) == (1, 1)


def test_the_gain_is_the_difference_from_a_river_without_the_dam(here):
    dammed = run("rivers.shp", "--barriers", "dams.geojson")
    barriers = pd.read_csv("out/barriers.csv")
    assert barriers["gain"][0] == pytest.approx(run("rivers.shp")["smolts"] - dammed["smolts"])


def test_the_written_study_gives_the_same_numbers_also_after_a_move(here, monkeypatch):
    options = ["--set", "uncertainty.draws=30", "--species", "trout", "--budget", 1]
    first = run("rivers.shp", "--barriers", "dams.geojson", *options)
    monkeypatch.chdir(here.parent)
    here.rename("moved")
    again = run("moved/out/study.toml", out="again")
    for key in ("fry", "females", "smolts", "portfolio", "uncertainty", "assumptions"):
        assert again[key] == first[key]
    assert run("moved/out/study.toml", out="moved/out")["smolts"] == first["smolts"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nothing.shp"], "nothing.shp"),
        (["nothing.toml"], "nothing.toml"),
        (["dams.geojson"], "line"),
        (["rivers.shp", "--barriers", "dams.geojson"], "pass_up"),
        (["rivers.shp", "--set", "species.fecundty=1"], "Did you mean 'fecundity'?"),
        (["rivers.shp", "--set", "fecundity"], "section.key=value"),
        (
            ["rivers.shp", "--budget", "1,000,000"],
            "budget is '1,000,000', but it should be a number",
        ),
        (["rivers.shp", "--species", "pike"], "'steelhead' or 'eel'"),
    ],
)
def test_bad_input_gives_one_message_and_leaves_results_whole(here, capsys, arguments, words):
    run("rivers.shp")
    write_dam(7.5e3)
    before = snapshot(here)
    capsys.readouterr()
    assert main(["run", *arguments, "--out", "out"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    assert snapshot(here) == before


def test_ctrl_c_while_writing_leaves_results_whole(here, monkeypatch, capsys):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    run("rivers.shp")
    before = snapshot(here)
    monkeypatch.setattr("upriver.study.saving.write_study", interrupt)
    assert main(["run", "rivers.shp", "--species", "trout", *QUICK, "--out", "out"]) == 130
    assert "Earlier results are unchanged" in capsys.readouterr().err
    assert snapshot(here) == before


def test_an_input_is_never_overwritten(here, capsys):
    (here / "barriers.csv").write_text("x,y,pass_up\n500000,7050000,0.5\n", encoding="utf-8")
    before = snapshot(here)
    assert main(["run", "rivers.shp", "--barriers", "barriers.csv", "--out", "."]) == 2
    assert "is an input of this run" in capsys.readouterr().err
    assert snapshot(here) == before


@pytest.mark.parametrize("out", [".", "rivers.shp/results", "x" * 300])
def test_a_folder_that_cannot_be_used_is_refused_before_the_work(here, monkeypatch, capsys, out):
    (here / "study.toml").write_text('rivers.path = "rivers.shp"', encoding="utf-8")
    monkeypatch.setattr("upriver.study.run_study", None)
    before = snapshot(here)
    assert main(["run", "study.toml", "--out", out]) == 2
    assert "Choose another --out folder" in capsys.readouterr().err
    assert snapshot(here) == before


def test_results_can_be_made_again_from_their_own_study_file(here):
    assert run("rivers.shp")["smolts"] == run("out/study.toml")["smolts"]


def test_the_terminal_names_barriers_and_measures(here, capsys):
    run("rivers.shp", "--barriers", "dams.geojson", "--budget", 1)
    (name,) = pd.read_csv("out/barriers.csv")["id"]
    printed = capsys.readouterr().out
    assert f"  Stornorrfors ő ({name}): removal\n" in printed
    assert "The budget was read as 1 barrier" in printed
    assert len(printed.splitlines()) < 30


def test_check_accounts_for_the_river_without_a_model(here, capsys):
    assert main(["check", "rivers.shp", "--barriers", "dams.geojson"]) == 0
    printed = capsys.readouterr().out
    assert "100.0 km" in printed
    assert "smolts" not in printed


def test_a_whole_run_needs_no_utf_8_locale(here, monkeypatch):
    monkeypatch.chdir(here.parent)  # Windows cannot rename a working folder
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    folder = here.rename(here.with_name("plain name"))
    command = [sys.executable, "-m", "upriver", "run", "rivers.shp", "--barriers", "dams.geojson"]
    subprocess.run([*command, "--out", "out"], cwd=folder, env=os.environ | ascii_only, check=True)
    assert pd.read_csv(folder / "out" / "barriers.csv")["name"][0] == "Stornorrfors ő"


def test_an_edited_result_is_kept_and_that_is_said_last(here, capsys):
    run("rivers.shp", out="Laks!; ny")
    Path("Laks!; ny", "reaches.csv").write_bytes(b"mine")
    run("rivers.shp", out="Laks!; ny")
    assert [path.read_bytes() for path in here.glob("*/kept/*/*")] == [b"mine"]
    assert capsys.readouterr().out.splitlines()[-1].startswith("Your edits to reaches.csv are kept")


def test_a_library_that_windows_cannot_load_is_explained(monkeypatch, capsys):
    def failing(name):
        raise ImportError("DLL load failed while importing _typeconv: Modulen finns inte.")

    monkeypatch.setattr("upriver.cli.main.importlib", SimpleNamespace(import_module=failing))
    assert main(["demo"]) == 1
    assert "Visual C++ Redistributable" in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from upriver.cli.main import main; main(['--help']);"
        "print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"set()"


def test_byman(real_data, tmp_path):
    layers = real_data / "byman" / "byman.gpkg"
    options = ["--barriers", layers, "--barriers-layer", "falls", "--outlet", "971336.9,1057087.1"]
    summary = run(layers, *options, out=str(tmp_path))
    assert summary["length_km"] == pytest.approx(964.7, abs=0.05)
    assert summary["accessible_km"] == pytest.approx(638.0, rel=0.004)


@pytest.mark.filterwarnings("ignore:Measured")
def test_yamaska(real_data, tmp_path):
    rivers, dams = (real_data / "yamaska" / f"yam_{name}.shp" for name in ("riv", "bar"))
    options = ["--barriers", dams, "--set", "barriers.columns.pass_up=pass_1"]
    summary = run(rivers, *options, out=str(tmp_path))
    barriers = pd.read_csv(tmp_path / "barriers.csv")
    assert sorted(barriers["pass_up"]) == pytest.approx(sorted(gpd.read_file(dams)["pass_1"]))
    assert summary["account"]["read_km"] == pytest.approx(
        gpd.read_file(rivers).length.sum() / 1000, rel=0.005
    )
