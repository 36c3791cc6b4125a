"""Barrier tables through whole runs: questions, old ids, corrections and results read again."""

import geopandas as gpd
import pandas as pd
import pytest
from layer_files import barriers_of, lines, points, write, write_text

import upriver
from upriver.common.dotted_keys import parse_setting
from upriver.study.settings import Study
from upriver.study.workspace import Workspace

QUICK = {"uncertainty.draws": 0, "questions.effort_s": 0}
PASSAGE = [f"pass_{who}{end}" for who in ("up", "smolt", "kelt") for end in ("", "_min", "_max")]


@pytest.fixture
def rivers(tmp_path):
    frame = lines(id=[*"abcde"], width_m=[5] * 5, next_id=[None, *"abcd"])
    return write(frame, tmp_path / "rivers.gpkg")


def test_a_question_about_a_column_has_a_stake_and_answers_that_work(rivers):
    frame = points(id=["D"], type=["dam"], **{"Owner's note": ["removed"]})

    def questions(*options):
        result = upriver.check(rivers, barriers=frame, settings=dict(map(parse_setting, options)))
        return result.tables["questions"].query("topic == 'Columns'"), len(result.barriers)

    asked, standing = questions()
    assert (len(asked), standing) == (1, 1)
    assert asked["stake"].iloc[0] >= 0.9
    for column, expected in (("answer", 1), ("other_answer", 0)):
        left, standing = questions(asked[column].iloc[0])
        assert (len(left), standing) == (0, expected)


def test_a_stored_study_and_an_old_scenario_keep_their_barriers(rivers, tmp_path):
    frame = points(pass_up=[0.9, 0.1, 0.5], xq=["Blocked"] * 3, **{"Site ID": [2, 3, 1]})
    write(frame, tmp_path / "sites.gpkg")
    study = write_text(
        tmp_path / "study.toml",
        'format_version = 1\n[rivers]\npath = "rivers.gpkg"\n[barriers]\npath = "sites.gpkg"\n',
    )
    old = write_text(
        tmp_path / "scenario.toml",
        '[[scenarios]]\nname = "Mine"\nmeasures = [{ barrier = "2", measure = "removal" }]\n',
    )

    def gain(source, scenario, **options):
        result = upriver.compare(source, scenarios=[scenario], settings=QUICK, **options)
        return result.summary["scenarios"][1]["accessible_habitat_m2"], result

    meant, _ = gain(rivers, {"name": "Mine", "measures": ["3"]}, barriers=frame)
    assert gain(study, old)[0] == pytest.approx(meant)
    unnamed = frame.drop(columns="Site ID")
    by_row, result = gain(rivers, old, barriers=unnamed)
    assert by_row == pytest.approx(meant)
    assert any("by their rows" in text for text in result.notes["text"])
    saved = {"name": "Mine", "measures": [result.barriers.query("pass_up == 0.1")["id"].iloc[0]]}
    assert gain(rivers, saved, barriers=unnamed[::-1])[0] == pytest.approx(meant)
    with pytest.raises(upriver.SettingsError, match="no barrier has the id"):
        gain(rivers, saved, barriers=unnamed.drop(index=1))


def test_format_1_guesses_no_column_but_loses_its_destroyed_dams(rivers, tmp_path):
    frame = points(type=["weir"] * 2, xq=["Blocked"] * 2, LbEtOuvrag=["Existant", "Détruit"])
    write(frame, tmp_path / "b.gpkg")
    text = 'format_version = 1\n[rivers]\npath = "rivers.gpkg"\n[barriers]\npath = "b.gpkg"\n'
    barriers = upriver.check(write_text(tmp_path / "study.toml", text), settings=QUICK).barriers
    assert barriers[["id", "pass_up"]].to_numpy().tolist() == [["1", 0.5]]


def test_a_changed_correction_is_seen_without_building_the_network_again(rivers, tmp_path):
    path, workspace = tmp_path / "mine.csv", Workspace()
    barriers = {"path": write(points(id=["D"]), tmp_path / "b.gpkg"), "corrections_file": path}
    study = Study.parse({"rivers": {"path": rivers}, "barriers": barriers})
    for value in (0.2, 0.3):
        write_text(path, f"id,column,value,reason\nD,pass_up,{value},counted\n")
        assert workspace.catchment(study, {}).barriers["pass_up"].tolist() == [value]
    stages = ("read rivers", "direct lines", "place barriers", "split lines")
    assert [workspace.runs[stage] for stage in stages] == [1] * 4


def test_a_guess_stays_a_guess_when_the_results_are_read_again(rivers, tmp_path):
    frame = points(
        id=[*"VWXYZ"],
        type=["weir", "hydropower", "dam", "culvert", "ford"],
        fishway=["no", "yes", "no", "no", "no"],
        pass_up=[None, None, 0.3, None, None],
        grade=[None, None, None, "passable", None],
    )
    settings = QUICK | {"barriers.types.ford.pass_up": [0.6, 0.7], "passage.estimate": False}
    first = upriver.run(rivers, barriers=frame, settings=settings)
    first.save(out := tmp_path / "results")
    columns = [*PASSAGE, "assumed", "pass_up_from"]

    def read(source, **options):
        layer = barriers_of(source, crs="EPSG:3006", **options)
        assert not layer.notes.questions
        return layer.table.set_index("id").sort_index()[columns]

    expected = first.barriers.set_index("id").sort_index()[columns]
    assert expected["pass_up_from"].tolist() == [
        "type weir: 0.5, assumed",
        "grade fishway: 0.7, assumed",
        "table",
        "grade passable: 1",
        "type ford: 0.65, from the study file",
    ]
    pd.testing.assert_frame_equal(read(out / "barriers.csv"), expected)
    for name, layer in (("results.gpkg", "barriers"), ("results.xlsx", "Barriers")):
        pd.testing.assert_frame_equal(read(out / name, layer=layer), expected)

    sheet = gpd.read_file(out / "results.gpkg", layer="barriers").set_index("id").assign(cost=5.0)
    sheet.loc[["V", "W", "X"], "pass_up"] = [0.95, 0.6, 0.4]
    for edited in (sheet, sheet.drop(columns="pass_up_from")):
        again = read(edited)
        assert again.loc[["V", "W", "X"], "pass_up_min"].tolist() == [0.95, 0.6, 0.4]
        assert again["assumed"].tolist() == [False, True, False, False, False]
    older = read(pd.read_csv(out / "barriers.csv").drop(columns="pass_up_from"))
    pd.testing.assert_frame_equal(older[columns[:-1]], expected[columns[:-1]])
