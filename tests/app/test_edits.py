"""Each edit against lengths that can be worked out by hand, and against the files on disk."""

import shutil
import sqlite3
import tomllib
from contextlib import closing

import pytest
from layer_files import CRS, X, Y
from pyproj import Transformer

from upriver.app.problems import ConflictError
from upriver.app.session import Session, Shown
from upriver.app.store import Store
from upriver.app.typed import typed_number
from upriver.common.errors import InputError, SettingsError
from upriver.study.study_file import read_study

STEM_KM = 1 + 1 + 0.5 + 0.5 * 1  # low and side, and then half of the fish between the weirs
BATCH = "0123456789"


def at(x, y):
    return list(Transformer.from_crs(CRS, 3857, always_xy=True).transform(X + x, Y + y))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def add(edit, section, path):
    (edit.session.arrivals / BATCH).mkdir(exist_ok=True)
    shutil.copy(path, edit.session.arrivals / BATCH)
    return edit("add_files", section=section, batch=BATCH)


def test_edits_of_the_river_change_what_fish_reach_and_can_all_be_undone(edit, study, monkeypatch):
    before, previewed = files(study.parent), Session._previewed
    for kind, values, reached_km in [
        ("mouth", {"at": at(80, 40), "reach": "low", "near": 300, "only": True}, STEM_KM),
        ("join", {"reach": "apart", "into": "side"}, STEM_KM + 0.8),
        ("exclude", {"reach": "apart"}, STEM_KM),
        ("move", {"barrier": "W1", "at": at(1900, 200), "reach": "mid_2"}, 2.9 + 0.5 * 0.6),
        ("cells", {"cells": [["W1", "pass_up", "20 %"]]}, 2.9 + 0.2 * 0.6),
        ("remove_barrier", {"barrier": "W2"}, 2.9 + 0.2 * 1.1),
        ("add_barrier", {"at": at(1000, 500), "reach": "side", "type": "dam"}, 2.4 + 0.2 * 1.1),
        ("types", {"cells": [["dam", "pass_up", "0,4"]]}, 2.6 + 0.2 * 1.1),
        ("pin", {"barrier": "new-1", "reach": "top", "also": False}, 2.9 + 0.2 * (0.1 + 0.4)),
    ]:
        edit(kind, **values)
        assert edit.today("reachable_km") == pytest.approx(reached_km, rel=2e-3), kind
    after = files(study.parent)
    assert all(after[name] == before[name] for name in ("rivers.gpkg", "weirs.csv"))
    monkeypatch.setattr(Session, "_previewed", lambda self, request: Shown(study=request.study))
    for _ in range(6):
        edit("forget", keys=edit.state["settings"]["decisions"][-1]["keys"])
    assert edit.state["settings"]["decisions"] == []
    while (state := edit.state)["undo"]:
        edit.session.undo(state["revision"])
    monkeypatch.setattr(Session, "_previewed", previewed)
    assert files(study.parent) == before
    edit.session.redo(edit.state["revision"])
    assert edit.today("reachable_km") == pytest.approx(STEM_KM, rel=2e-3)


def test_a_line_is_turned_and_turned_back(edit, study):
    for end in ("start", "end"):
        edit("turn", reach="apart")
        assert tomllib.loads(study.read_text("utf-8"))["network"]["flows_to"] == {"apart": end}


def test_a_bad_value_is_refused_and_nothing_is_written(edit, study):
    before = files(study.parent)
    with pytest.raises(InputError, match=r"W1.*between 0 and 1"):
        edit("cells", cells=[["W2", "pass_up", "0.3"], ["W1", "pass_up", "7"]])
    with pytest.raises(SettingsError, match="share between 0 and 1"):
        edit("types", cells=[["dam", "pass_up", "7"]])
    assert files(study.parent) == before


@pytest.mark.parametrize("text", ["1,200", "1.200", "-3", "nan", "1,2,3", "about 5"])
def test_a_number_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match="cost is"):
        typed_number(text, "cost")


def test_an_edit_by_hand_is_neither_overwritten_nor_undone(edit, study):
    seen = edit("plan", name="budget", text="2")["revision"]
    by_hand = study.read_text("utf-8") + '\n[species]\npreset = "trout"\n'
    study.write_text(by_hand, encoding="utf-8")
    with pytest.raises(ConflictError):
        edit.session.edit(seen, "plan", {"name": "budget", "text": "1"})
    assert (study.read_text("utf-8"), edit.state["undo"]) == (by_hand, None)
    assert [one["preset"] for one in edit.state["tables"]["species"]] == ["trout"]


def test_a_stray_line_that_would_overrule_an_edit_is_named(edit, study):
    study.write_text(study.read_text("utf-8") + "\n[species]\nplan.budget = 2\n", encoding="utf-8")
    with pytest.raises(SettingsError, match="another heading"):
        edit("plan", name="budget", text="0")


def test_the_users_own_corrections_are_carried_on_in_a_copy(edit, study):
    own = study.with_name("mine.csv")
    own.write_text("id;column;value;reason\nW2;pass_up;0,3;tagged\n", encoding="utf-8")
    text = study.read_text("utf-8").replace(
        '"weirs.csv"', '"weirs.csv"\ncorrections_file="mine.csv"'
    )
    study.write_text(text, encoding="utf-8")
    before = own.read_bytes()
    edit("cells", cells=[["W1", "pass_up", "0.2-0.6"]])
    assert (edit.cell("W1", "pass_up"), edit.cell("W2", "pass_up")) == ("0.4 (0.2-0.6)", "0.3")
    assert own.read_bytes() == before


def test_a_second_list_with_the_same_ids_gets_its_own_corrections(edit, study, tmp_path_factory):
    other = tmp_path_factory.mktemp("other") / "more.csv"
    other.write_text(f"id,x,y,pass_up\nW1,{X + 1000},{Y + 500},0.9\n", encoding="utf-8")
    add(edit, "barriers", other)
    edit("cells", cells=[["W1_2", "pass_up", "0.1"], ["W1", "pass_up", "0.7"]])
    assert (edit.cell("W1", "pass_up"), edit.cell("W1_2", "pass_up")) == ("0.7", "0.1")
    assert "# The weirs were visited in May.\n[[barriers]]" in study.read_text("utf-8")


def test_a_newer_version_of_a_list_keeps_its_corrections(edit, study, tmp_path_factory):
    edit("cells", cells=[["W2", "cost", "5000"]])
    newer = tmp_path_factory.mktemp("other") / "weirs.csv"
    newer.write_bytes(study.with_name("weirs.csv").read_bytes().replace(b",0.5", b",0.7"))
    add(edit, "barriers", newer)
    assert (edit.cell("W1", "pass_up"), edit.cell("W2", "cost")) == ("0.7", "5000")


def test_confirming_a_column_keeps_what_its_words_mean(edit):
    edit("word", number=0, heading="type", word="dam", meaning="sluice")
    edit("column", section="barriers", number=0, heading="type", role="type", was=["type"])
    assert edit.cell("W2", "type") == "sluice"


def test_a_barrier_can_be_added_where_there_is_no_list(edit):
    edit("remove_file", section="barriers", number=0)
    edit("add_barrier", at=at(500, 0), reach="low", type="dam")
    edit("cells", cells=[["new-1", "pass_up", "0.25"]])
    assert edit.cell("new-1", "pass_up") == "0.25"


def test_measures_species_and_counts_reach_the_study(edit, study):
    edit("cells", cells=[["W1", "cost", "90 000"], ["W2", "cost", "90 000"]])
    edit("measures", rows=[{"measure": "ladder", "type": "dam", "cost": "500", "pass_up": "90%"}])
    state = edit("plan", name="budget", text="1,000")
    assert [(row["barrier_id"], row["measure"]) for row in state["results"]["plan"]] == [
        ("W2", "ladder")
    ]
    state = edit("counts", rows=[{"what": "smolts", "year": "2020", "count": "1 200"}])
    assert (state["tables"]["counts"][0]["count"], bool(state["provisional"])) == ("1200", True)
    edit("counts", rows=[])
    edit("returns", number=0, text="5%")
    edit("species", presets=["salmon", "eel"])
    species = tomllib.loads(study.read_text("utf-8"))["species"]
    assert species == [{"smolt_to_adult": 0.05}, {"preset": "eel"}]
    assert edit.today("silver_eel") > 0


def test_a_file_that_cannot_be_read_is_blamed(edit, tmp_path_factory):
    broken = tmp_path_factory.mktemp("other") / "lakes.gpkg"
    broken.write_bytes(b"SQLite format 3\0" + bytes(200))
    problem = add(edit, "lakes", broken)["problem"]
    assert [one["name"] for one in edit.session.layers() if one["error"] == problem] == [
        broken.name
    ]


def test_a_file_of_the_users_with_the_name_of_a_table_is_left_alone(edit, study):
    own = study.with_name("study-counts.csv")
    own.write_text("what,year,count,remark\nsmolts,2020,900,high water\n", encoding="utf-8")
    study.write_text(study.read_text("utf-8") + f'[counts]\npath = "{own.name}"\n', "utf-8")
    for count in ("950", "990"):
        state = edit("counts", rows=[{"what": "smolts", "year": "2020", "count": count}])
    assert (state["tables"]["counts"][0]["count"], "high water" in own.read_text()) == ("990", True)
    assert len(list(study.parent.glob("study-counts*"))) == 2


def test_a_second_list_gets_the_values_by_type_that_the_page_shows(edit, tmp_path_factory):
    edit("types", cells=[["dam", "pass_up", "0.4"]])
    other = tmp_path_factory.mktemp("other") / "more.csv"
    other.write_text(f"id,type,x,y\nD9,dam,{X + 1000},{Y + 500}\n", encoding="utf-8")
    add(edit, "barriers", other)
    assert edit.cell("D9", "pass_up") == edit.cell("W2", "pass_up") == "0.4"


def test_a_unit_goes_with_its_column(edit):
    edit("unit", section="barriers", number=0, role="pass_up", unit="%")
    of_it = {"section": "barriers", "number": 0, "heading": "pass_up"}
    assert edit("column", **of_it, role="", was=["pass_up"])["problem"] == ""


def test_a_measure_that_stops_the_study_can_be_taken_back(edit):
    edit("measures", rows=[{"measure": "ladder", "barrier": "W2", "pass_up": "0.9"}])
    state = edit("remove_file", section="barriers", number=0)
    assert "W2" in state["problem"]
    assert edit("forget", keys=state["settings"]["decisions"][0]["keys"])["problem"] == ""


def test_a_layer_that_is_saved_during_a_preview_is_read_again(edit, study, monkeypatch):
    weirs, previewed = study.with_name("weirs.csv"), Session._previewed

    def saved_meanwhile(self, request):
        shown = previewed(self, request)
        if b",0.5" in weirs.read_bytes():
            weirs.write_bytes(weirs.read_bytes().replace(b",0.5", b",0.75"))
        return shown

    monkeypatch.setattr(Session, "_previewed", saved_meanwhile)
    assert edit.cell("W1", "pass_up") == "0.75"


def test_edits_that_a_gis_keeps_in_a_geopackages_log_are_noticed(study):
    store, read = Store(study), read_study(study)[0]
    with closing(sqlite3.connect(study.with_name("rivers.gpkg"), isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode=WAL")
        before = store.stamps(read)
        gis.execute("DELETE FROM rivers WHERE id = 'side'")
        assert store.stamps(read) != before


def test_studies_in_one_folder_keep_their_results_apart(tmp_path):
    folders = [Store(tmp_path / name).results for name in ("study.toml", "other.toml")]
    assert folders == [tmp_path / "results", tmp_path / "other-results"]
