"""The GeoPackage, the workbook, the CSV files and the figures."""

import datetime
import json
import re
import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import small_study
from PIL import Image
from report_cases import NAMES, forked_river, study, written

from upriver.common.charts import render
from upriver.common.content import Chapter, Chart, Steps, Table
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.common.palette import BLUE
from upriver.report import write
from upriver.report.geopackage import write_geopackage
from upriver.report.long_sheets import plain_columns
from upriver.report.papers import Press, steps_chart
from upriver.report.papers.overview import Overview
from upriver.report.plans import main_plan
from upriver.report.scene import Scene
from upriver.report.settings import ReportSettings
from upriver.report.themes import themes_of
from upriver.report.wording import PLAN_COLOUR
from upriver.report.workbook import write_workbook


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    rivers, barriers = forked_river()
    rivers = rivers.assign(
        FID=pd.array([2**53 + 1, None, 3, 4, 5], dtype="Int64"),
        Smolts=list("abcde"),
        smolts_input=1.5,
        seen=pd.Timestamp("2021-06-30 12:34:56"),
        day=datetime.date(2020, 2, 29),
        mixed=[1, "a", None, [2], 2.5],
    )
    findings, settings = study(rivers, barriers, title=NAMES[4])
    return findings, written(tmp_path_factory.mktemp("run"), findings, settings, extras=True)


def query(folder, sql):
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        return pd.read_sql(sql, database)


def drawn(picture, colour):
    """The points of each path in that colour."""
    svg = picture if isinstance(picture, dict) else picture.data()
    paths = ElementTree.fromstring(svg["svg"])
    return [
        np.array(re.findall(r"(-?\d+) (-?\d+)", path.get("d")), dtype=float) / 10
        for path in paths
        if path.get("stroke") == colour
    ]


def test_the_geopackage_keeps_the_users_columns_beside_unrounded_results(run):
    findings, folder = run
    reaches = gpd.read_file(folder / "results.gpkg", layer="reaches")
    assert reaches.crs == "EPSG:3006"
    assert reaches["smolts"].tolist() == findings.reaches["smolts"].tolist()
    assert reaches.geometry.geom_equals(findings.reaches.geometry).all()
    stem = query(folder, "SELECT * FROM reaches WHERE source_id = 'stem'")
    assert stem["FID_input"].tolist() == [2**53 + 1] * 2
    assert stem[["Smolts_input2", "smolts_input", "day"]].iloc[0].tolist() == [
        "a",
        1.5,
        "2020-02-29",
    ]
    assert not {"id_input", "name_input", "width_m_input", "habitat_class_input"} & set(stem)
    assert stem["seen"][0].startswith("2021-06-30T12:34:56")
    assert set(reaches["mixed"].dropna()) == {"1", "a", "[2]", "2.5"}
    assert any("FID as FID_input" in note.text for note in findings.notes.entries)


@pytest.mark.parametrize(
    ("name", "values", "kept"),
    [
        ("COST", ["900000", "200000", "70000", "15000", None], False),
        ("cost", pd.array([9, 2, 7, 1, None], dtype="Int32"), False),
        ("natural", [0, 0, 0, 0, 1], False),
        ("natural", ["no", "no", "No", "no", "yes"], False),
        ("cost", ["900 000", "2", "7", "1", None], True),
        ("pass_smolt", [0.8, 1.0, None, 1.0, 1.0], True),
    ],
)
def test_a_users_column_is_repeated_only_if_ours_differs(tmp_path, name, values, kept):
    rivers, barriers = forked_river()
    barriers = barriers.drop(columns=name.lower()).assign(**{name: values})
    write_geopackage(study(rivers, barriers, check=True)[0], tmp_path / "results.gpkg")
    assert (f"{name}_input" in query(tmp_path, "SELECT * FROM barriers")) == kept


def test_the_overview_of_a_check_marks_the_repairs():
    rivers, barriers = forked_river()
    barriers.loc[3, "geometry"] = barriers.translate(xoff=-2500)[3]
    findings, _ = study(rivers, barriers, check=True)
    scene = Scene.of(findings)
    overview = Overview(findings, scene)
    (entry,) = (one for one in overview.repairs() if one["label"] == "Left out (1)")
    (ring,) = drawn(overview.picture, entry["rim"])
    place = overview.window.points(scene.drawing.places(barriers.iloc[[3]]))
    assert (ring.min(axis=0) + ring.max(axis=0)) / 2 == pytest.approx(place[0], abs=0.1)


def test_qgis_finds_one_default_style_a_layer_and_it_classes_each_feature_once(run):
    findings, folder = run
    styles = query(
        folder,
        "SELECT * FROM layer_styles WHERE f_table_schema = '' AND f_geometry_column = 'geom'",
    )
    defaults = styles[styles["useAsDefault"] == 1].set_index("f_table_name")["styleQML"]
    assert sorted(defaults.index) == ["barriers", "reaches", "repairs"]
    labels = {}
    for layer in ("reaches", "barriers"):
        renderer = ElementTree.fromstring(defaults[layer]).find("renderer-v2")
        symbols = {symbol.get("name") for symbol in renderer.iter("symbol")}
        found = []
        for rule in renderer.iter("rule"):
            assert rule.get("symbol") in symbols
            rows = query(folder, f"SELECT fid FROM {layer} WHERE {rule.get('filter')}")
            found += [(fid, rule.get("label")) for fid in rows["fid"]]
        labels[layer] = [label for _, label in sorted(found)]
    theme = themes_of(findings)[0]
    classes = theme.classify(theme.values, findings.reaches["accessible"].to_numpy())
    assert labels["reaches"] == [theme.swatches[place].label for place in classes]
    assert ["assumed" in label for label in labels["barriers"]] == findings.barriers[
        "assumed"
    ].tolist()


def test_names_are_text_in_the_csv_files_and_the_workbook(run):
    findings, folder = run
    barriers = pd.read_csv(folder / "barriers.csv")
    assert barriers["rank"].head(4).tolist() == [1, 2, 3, 4]
    assert set(barriers["name"]) == {*NAMES, "'=1+2"} - {"=1+2"}
    sheet = pd.read_excel(folder / "results.xlsx", sheet_name="barriers", engine="openpyxl")
    assert set(sheet["name"]) == set(NAMES)
    assert sheet["gain"].sum() == pytest.approx(findings.barriers["gain"].sum(), rel=1e-12)
    with zipfile.ZipFile(folder / "results.xlsx") as book:
        assert not any(b"<f>" in book.read(part) for part in book.namelist())


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    rivers, barriers = forked_river()
    barriers = barriers.assign(Owner=list("abcde"), Rank=list("vwxyz"))
    quick = {"report__html": False, "report__figure": False, "report__papers": False}
    findings, settings = study(rivers, barriers, plan__budget=3e5, plan__currency="SEK", **quick)
    return findings, written(tmp_path_factory.mktemp("plan"), findings, settings, extras=True)


def test_the_workbook_opens_on_the_answer_the_plan_and_the_ranking(planned):
    findings, folder = planned
    book, plan = openpyxl.load_workbook(folder / "results.xlsx"), findings.summary["portfolio"]
    assert book.sheetnames[:5] == ["Answer", "Plan", "Ranking", "contents", "summary"]
    assert book.active["A2"].value.startswith("Remove 3 barriers, at a cost of 285,000 SEK.")
    figures = {name: value for name, value, _ in book.active.values}
    assert figures["Gain in the long run"] == pytest.approx(plan["gain"], rel=1e-12)
    sheets = pd.read_excel(folder / "results.xlsx", ["Plan", "Ranking"], engine="openpyxl")
    assert sheets["Plan"]["Share of the gain (smolts a year)"].sum() == pytest.approx(plan["gain"])
    assert sheets["Plan"]["Cost (SEK)"].sum() == plan["cost"]
    ranking = sheets["Ranking"].set_index("Barrier")
    assert ranking["Rank"].head(4).tolist() == [1, 2, 3, 4]
    assert ranking.loc["top", ["Owner", "Rank (yours)"]].tolist() == ["d", "y"]
    assert set(ranking["In the plan"].dropna().index) == set(plan["barriers"])
    assert book["Ranking"].auto_filter.ref.endswith("6")
    shown = {
        heading.value: first.number_format
        for heading, first in book["Ranking"].iter_cols(max_row=2)
    }
    assert (shown["Spawners that get up"], shown["Cost of removal (SEK)"]) == ("0%", "#,##0")


def test_the_geopackage_and_the_overview_show_the_plan(planned):
    findings, folder = planned
    order = [row["barrier_id"] for row in findings.summary["portfolio"]["order_of_work"]]
    layer = gpd.read_file(folder / "results.gpkg", layer="plan")
    assert (layer["mark"].tolist(), layer["barrier_id"].tolist()) == (list("ABC"), order)
    places = findings.barriers.set_index("id").geometry[order]
    assert layer.geom_equals(places, align=False).all()
    styles = query(folder, "SELECT * FROM layer_styles WHERE useAsDefault").set_index(
        "f_table_name"
    )
    plan, reaches = map(ElementTree.fromstring, styles["styleQML"][["plan", "reaches"]])
    label = plan.find("labeling/settings/text-style").get("fieldName")
    labels = query(folder, f"SELECT {label} AS label FROM plan")["label"]
    assert plan.get("labelsEnabled") == "1" and labels[0] == f"A  {layer['name'][0]}"
    band = next(reaches.iter("rule")).get("filter")
    gaining = findings.reaches["id"][findings.reaches["smolts_gain"] > 0]
    assert set(query(folder, f"SELECT id FROM reaches WHERE {band}")["id"]) == set(gaining)

    scene = Scene.of(findings)
    overview = Overview(findings, scene)
    overview.measures(main_plan(findings), 10)
    marks = {label["text"]: (label["x"], label["y"]) for label in overview.picture.data()["labels"]}
    leaders = np.array(drawn(overview.picture, PLAN_COLOUR)[:3])
    places = overview.window.points(scene.drawing.places(layer))
    assert leaders[:, 0] == pytest.approx(places, abs=0.05)
    assert leaders[:, 1] == pytest.approx(np.array([marks[mark] for mark in "ABC"]), abs=0.05)


def test_the_summary_holds_the_totals_notes_and_assumptions(run):
    findings, folder = run
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["smolts"] == pytest.approx(pd.read_csv(folder / "reaches.csv")["smolts"].sum())
    assert summary["notes"][0]["warning"]
    assert len(summary["assumptions"]) == len(findings.notes.assumptions) > 0


def test_the_overview_shows_reachable_and_unreachable_water(run):
    findings, folder = run
    with Image.open(folder / "overview.png") as picture:
        left = picture.convert("RGB").crop((0, 0, int(0.7 * picture.width), picture.height))
    colours = {f"#{bytes(colour).hex()}" for count, colour in left.getcolors(10**6) if count > 300}
    theme = themes_of(findings)[0]
    classes = set(theme.classify(theme.values, findings.reaches["accessible"].to_numpy()))
    assert len(classes) > 2
    assert {theme.swatches[place].colour for place in classes} <= colours


def test_the_workbook_respects_excels_limits(tmp_path):
    awkward = pd.DataFrame(
        {
            "=h": ["a\x00b\x1b", "#N/A", "x" * 40_000],
            "<r>": ["<r><t>x</t></r>", "https://x.invalid", "{=1}"],
            "id": [2**60 + 1, 7, 8],
            "value": [np.inf, np.nan, 0.1],
            "when": pd.to_datetime(["2020-01-01 10:00+02:00", None, None]),
        }
    )
    names = ["a/b:c" + "x" * 40, "A/B:C" + "X" * 41, "History"]
    tables = [Table(name, "T", awkward) for name in names]
    tables.append(Table("long", "T", pd.DataFrame({"a": range(4)})))
    write_workbook(tables, tmp_path / "book.xlsx", most_rows=3)
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames[1:] == ["a_b_c" + "x" * 26, "A_B_C" + "X" * 24 + "_2", "History_2"]
    assert book["contents"]["A5"].value == "(too long: see long.csv)"
    sheet = book["History_2"]
    assert [cell.value for cell in sheet[2]] == [
        "a\ufffdb\ufffd",
        "<r><t>x</t></r>",
        str(2**60 + 1),
        "inf",
        "2020-01-01 10:00:00+02:00",
    ]
    assert {cell.data_type for cell in sheet["A"] + sheet["B"]} == {"s"}
    assert len(sheet["A4"].value) == 32_767


@pytest.mark.parametrize("odd", [None, "=1+2", "_x0041_", "a\x00"])
def test_a_long_sheet_reads_back_as_a_short_one_does(tmp_path, odd):
    short = pd.DataFrame(
        {
            "text": [" <r>Å & ö</r> ", "", "007", odd],
            "number": [1.25e-20, np.nan, -3.5e20, 0.1],
            "whole": pd.array([10**14, None, -1, 0], dtype="Int64"),
            "mark": pd.array([True, None, False, True], dtype="boolean"),
            "blank": None,
        }
    )
    long = pd.concat([short] * 60)
    assert (plain_columns(long) is None) == bool(odd)
    path = tmp_path / "book.xlsx"
    write_workbook([Table("short", "S", short), Table("long", "L", long)], path, most_rows=999)
    book = openpyxl.load_workbook(path)
    headings, *rows = book["short"].values
    assert list(book["long"].values) == [headings, *rows * 60]
    read = pd.read_excel(path, ["short", "long"], engine="calamine", dtype=object)
    assert read["long"].tail(4).reset_index(drop=True).equals(read["short"])


def test_large_networks_skip_the_slow_files_and_say_so(tmp_path, monkeypatch):
    monkeypatch.setattr(write, "_AUTO_REACHES", 9)
    written(tmp_path, *study(*forked_river(), check=True, report__html=False), extras=True)
    assert not [*tmp_path.glob("overview.*"), *tmp_path.glob("*.html"), *tmp_path.glob("*.xlsx")]
    notes = (tmp_path / "tables" / "notes.csv").read_text(encoding="utf-8")
    assert "overview figure is left out" in notes and "workbook is left out" in notes


def test_the_workbook_leaves_long_tables_to_their_files_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(write, "_AUTO_WORKBOOK_ROWS", 9)
    quick = {"report__html": False, "report__figure": False}
    written(tmp_path, *study(*forked_river(), check=True, **quick), extras=True)
    sheets = openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames
    assert "barriers" in sheets and "reaches" not in sheets
    assert "reaches.csv" in (tmp_path / "tables" / "notes.csv").read_text(encoding="utf-8")


def test_a_table_of_reaches_with_no_barriers_gives_every_file(tmp_path):
    reaches = pd.DataFrame({"id": ["a"], "next_id": [None], "length_m": 900.0, "capacity": 50.0})
    written(tmp_path, *study(reaches, report__figure="pdf"), extras=True)
    layers = dict(pyogrio.list_layers(tmp_path / "results.gpkg"))
    assert layers == {"reaches": None, "barriers": None, "repairs": None}
    assert (tmp_path / "overview.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(tmp_path / "barriers.csv").empty
    assert '"schematic":true' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_plan_on_a_table_of_reaches_has_papers_but_no_layer(tmp_path):
    findings, settings = study(small_study.reaches(), small_study.barriers(), plan__budget=60)
    quick = settings.model_copy(update={"html": False, "figure": False})
    written(tmp_path, findings, quick, extras=True)
    assert "plan" not in dict(pyogrio.list_layers(tmp_path / "results.gpkg"))
    assert "Plan" in openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames
    assert (tmp_path / "barrier_sheets.pdf").exists()


def test_chapters_without_a_map(tmp_path):
    rows = pd.DataFrame({"year": range(2000, 2030), "fish": 12345.678, "hidden": "unseen"})
    chart = Chart("trend", NAMES[0], lambda figure: figure.subplots().plot([1, 2]), NAMES[1])
    table = Table("counts", "Counts", rows)
    notes = Notes()
    notes.rests_on("trout: fry_to_adult", 0.01234567, "A guess", assumed=True)
    notes.info("habitat", "Half, or 50 %.")
    chapter = Chapter("c", "C", NAMES, {"counts": {"year": "Year", "fish": "Fish"}}, [chart])
    write.write_chapters("T", [chapter], {"counts": table}, notes, {}, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (NAMES[0], "&lt;/script&gt;", ">2000<", ">12,300<", "25 of 30 rows", "A guess"):
        assert text in page
    for text in ("trout: survival from fry to adult", "0.01235 ", "Habitat.", "50\xa0%"):
        assert text in page
    assert "<script" not in page and "unseen" not in page
    assert len(pd.read_csv(tmp_path / "counts.csv")) == 30
    assert (tmp_path / "trend.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("seed", range(12))
def test_a_chart_of_steps_can_be_read_back_from_its_axes(seed):
    rng = np.random.default_rng(seed)
    points = np.cumsum(rng.random((6, 2)), axis=0) * 10.0 ** rng.integers(-2, 9, 2)
    points[:, 1] -= seed % 2 * points[2, 1]  # a forced measure can lose fish
    steps = Steps(points, tuple(points[3]), "Budget", "Gain", cap=points[4, 0])
    chart = steps_chart(steps)["chart"]
    ticks = [one for one in chart["labels"] if one["text"][-1].isdigit()]
    read = []
    for axis, (key, kind) in enumerate((("x", ""), ("y", "right"))):
        pairs = [(t[key], float(t["text"].replace(",", ""))) for t in ticks if t["kind"] == kind]
        assert 2 <= len(pairs) <= 12
        line = np.polyfit(*np.transpose(pairs), 1)
        read.append(np.polyval(line, np.vstack(drawn(chart, BLUE))[::2, axis]))
        plan = np.polyval(line, drawn(chart, PLAN_COLOUR)[0][0, axis])
        assert plan == pytest.approx(points[3, axis], abs=0.001 * np.ptp(points[:, axis]))
    assert (np.abs(np.transpose(read) - points) < 0.001 * np.ptp(points, axis=0)).all()


def test_a_long_name_of_an_axis_stands_whole_along_the_charts_edge(tmp_path):
    name = "Gain (weighted smolts and silver eel a year)"
    with Press() as press:
        chart = steps_chart(Steps(np.eye(2)[::-1], None, "Budget", name))
        press.set("chart.typ", chart, tmp_path / "chart.png", dpi=72)
    with Image.open(tmp_path / "chart.png") as picture:
        inked = np.flatnonzero((np.asarray(picture.convert("L"))[:, :16] < 128).any(axis=1))
    assert np.ptp(inked) > 4 * len(name)


def test_charts_spell_out_log_axes_and_take_any_name():
    drawn = []

    def draw(figure):
        drawn.append(figure.subplots())
        drawn[0].semilogy([1, 10_000])
        drawn[0].set_xlabel(r"$\nonsense{$")

    render(draw, dpi=30)
    assert "1,000" in [label.get_text() for label in drawn[0].get_yticklabels()]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"base_map": "OpenStretMap"}, "Did you mean 'OpenStreetMap'"),
        ({"base_maps": [{"name": "a", "url": "maps/{z}/{x}/{y}"}]}, "should start with https://"),
        ({"base_maps": [{"name": "a", "url": "https://maps.invalid/wms"}]}, "a WMS needs 'layers'"),
        ({"figure": "jpg"}, "'png', 'pdf'"),
    ],
)
def test_bad_settings_name_the_cure(settings, message):
    with pytest.raises(SettingsError, match=message):
        ReportSettings.parse(settings)
