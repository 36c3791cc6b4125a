"""The page as a reader meets it, in a real browser with no network."""

import html
import io
import re
from dataclasses import replace
from functools import partial
from urllib.parse import parse_qs, urlsplit

import folium
import numpy as np
import pandas as pd
import pytest
import rasterio
from PIL import Image
from report_cases import NAMES, at, forked_river, study, written

from upriver.common.palette import WATER
from upriver.common.words import rounded
from upriver.report import scene
from upriver.report.drawing import draw_catchment
from upriver.report.map import make_map
from upriver.report.settings import ReportSettings
from upriver.report.viewer import encoding
from upriver.report.write import write_findings

MOCK_TILES = "http://127.0.0.1:9/mock"
AGENCY = {
    "name": NAMES[1],
    "url": "http://127.0.0.1:9/wms",
    "layers": "a,b",
    "attribution": NAMES[1],
}


@pytest.fixture(scope="module")
def findings():
    return study(*forked_river(), title=NAMES[0] + NAMES[1], report__base_maps=[AGENCY])


@pytest.fixture(scope="module")
def folder(findings, tmp_path_factory):
    findings[0].notes.warn("Names", " ".join(NAMES))
    return written(tmp_path_factory.mktemp("page"), *findings)


def test_awkward_names_stay_text(read, folder):
    reader = read(folder)
    page = reader.page
    assert page.title() == page.inner_text("h1") == NAMES[0] + NAMES[1]
    assert sorted(reader.column(2)) == sorted(NAMES)
    assert " ".join(NAMES) in page.inner_text("#notes")
    for name, point in zip(NAMES, forked_river()[1].geometry, strict=True):
        page.keyboard.press("Escape")
        page.mouse.move(*reader.pixel((point.x, point.y)))
        assert page.inner_text("#tooltip strong") == name
        reader.click((point.x, point.y))
        assert page.inner_text("#card h2") == name
    assert page.locator("b", has_text="x").count() == 0


def test_the_file_links_to_no_other(folder):
    text = (folder / "report.html").read_text(encoding="utf-8")
    assert not re.findall(r"<(?:script|link|img|iframe)[^>]*(?:src|href)=[\"'](?!data:)", text)
    assert not re.findall(r"url\([\"']?(?:https?:|//|images)|@import", text)


def test_the_table_sorts_searches_and_follows_the_map(read, folder):
    reader = read(folder)
    page = reader.page
    assert reader.column(1) == ["1st", "2nd", "3rd", "4th", "–"]
    page.get_by_role("button", name="Cost", exact=True).click()
    assert reader.column(5) == ["900,000", "200,000", "70,000", "15,000", "–"]
    page.locator("th[aria-sort] button").click()
    assert reader.column(5) == ["15,000", "70,000", "200,000", "900,000", "–"]
    page.fill("input[type=search]", "angso")
    assert reader.column(2) == [NAMES[4]]

    reader.click(at(1.5, 7))
    assert NAMES[2] in page.inner_text("tr[aria-current=true]")


def test_a_selection_shows_the_water_above_and_the_barriers_below(read, folder):
    reader = read(folder)
    reader.click(at(1.5, 7))
    lit = [reader.colour(place, "highlight") for place in (at(3, 13), at(-2.4, 8.2), at(0, 4))]
    assert [colour is not None for colour in lit] == [True, False, False]
    assert re.search(r"River above\s+7.5 km", reader.page.inner_text("#card"))
    reader.click(at(3, 11))
    assert reader.page.locator(".below button").all_inner_texts() == [NAMES[2], NAMES[0]]
    assert "assumed" in reader.page.inner_text("#card")


def test_every_theme_colours_the_river_as_python_classes_it(read, folder, findings):
    reader = read(folder)
    themes = scene.Scene.of(findings[0]).themes
    assert {"access", "share", "density", "smolts", "gain"} <= {theme.key for theme in themes}
    reaches = findings[0].reaches
    reachable = reaches["accessible"].to_numpy()
    for theme in themes:
        reader.page.select_option("#theme", theme.key)
        classes = theme.classify(theme.values, reachable)
        for row in np.flatnonzero(reachable):
            swatch = theme.swatches[classes[row]]
            middle = reaches.geometry[row].centroid.coords[0]
            assert reader.colour(middle) == pytest.approx(
                list(bytes.fromhex(swatch.colour[1:])), abs=2
            )
            assert swatch.label in reader.page.inner_text("#key")


def test_a_plan_can_be_made_by_keyboard_alone(read, folder, findings):
    reader = read(folder)
    page = reader.page
    for _ in range(45):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.tagName") == "TR":
            break
    for key in ("ArrowDown", "Enter", "ArrowDown", "Escape"):
        page.keyboard.press(key)
    second = findings[0].barriers.query("rank == 2").iloc[0]
    assert reader.value("smolts") == pytest.approx(findings[0].summary["smolts"] + second["gain"])
    assert page.is_hidden("#card")
    assert second["name"] in page.evaluate("document.activeElement.innerText")


def test_it_fits_a_tablet_and_a_sheet_of_paper(read, folder):
    reader = read(folder, viewport={"width": 820, "height": 1180}, has_touch=True)
    page = reader.page
    assert page.evaluate("document.documentElement.scrollWidth") == 820
    x, y = reader.pixel(at(0, 2))
    page.touchscreen.tap(x + 12, y)
    assert page.inner_text("#card h2") == NAMES[0]

    page.keyboard.press("Escape")
    widths = re.findall(rb"/Subtype /Image\s+/Width (\d+)", page.pdf(format="A4"))
    assert sum(int(width) > 2000 for width in widths) >= 3  # each sheet, at print resolution
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    assert reader.pixel(at(0, 2)) == pytest.approx([x, y], abs=1)
    page.emulate_media(media="print")
    assert page.is_hidden("#layers") and page.is_hidden("#theme") and page.is_visible("#key")


def test_on_a_phone_a_tapped_row_shows_its_card_and_a_term_its_meaning(read, folder):
    page = read(folder, viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True).page
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#headline .term").first.tap()
    assert "Young fish" in page.inner_text("#meaning")
    row = page.locator(".rows tbody tr").last
    row.tap()
    for shown in (page.locator("#card"), row):
        box = shown.bounding_box()
        assert 0 <= box["y"] <= 641 - box["height"]
        if page.is_visible("#card"):
            page.tap("#card .close")


def test_a_study_that_names_a_withdrawn_base_map_still_opens():
    assert ReportSettings(base_map="Esri imagery").base_map == "Esri imagery"


def test_lesser_charts_and_tables_start_folded_and_print_only_when_asked(read, tmp_path):
    findings, settings = study(*forked_river(), uncertainty__draws=20, plan__budget=300_000)
    for chapter in findings.chapters:
        chapter.charts[:] = [replace(one, draw=lambda figure: None) for one in chapter.charts]
    write_findings(findings, tmp_path, settings.model_copy(update={"figure": False}))
    page = read(tmp_path).page
    page.click("#clear")
    assert rounded(findings.summary["uncertainty"]["smolts"]["p95"]) in page.inner_text(
        "#reach-note"
    )
    unfolded = page.locator(".report details[open] > summary")
    before = unfolded.all_inner_texts()
    assert "portfolio.csv" in str(before) and "uncertainty.csv" not in str(before)
    assert "smolts after the measures" in page.text_content("#chapter-uncertainty")
    for name in page.locator(".report details:not(.chart) summary .aside").all_text_contents():
        assert (tmp_path / name).is_file()
    assert page.locator(".chart:not([open])").count() > 0
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2
    page.evaluate("void (window.print = () => {})")
    page.click("#print-all")
    page.emulate_media(media="print")
    assert page.locator(".chart:not([open])").count() == 0
    assert page.is_visible("#chapter-portfolio") and "recommended" in page.inner_text("#showing")
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert "Today" in page.inner_text("#showing")
    assert unfolded.all_inner_texts() == before


def test_a_base_map_is_requested_only_once_picked_and_a_refusal_is_noticed(read, folder):
    reader = read(folder)
    reader.page.click("#layers summary")
    assert reader.requests == []
    reader.page.select_option("#base-map", label=NAMES[1])
    reader.page.get_by_text("The server did not send the base map").wait_for()
    assert NAMES[1] in reader.page.inner_text(".leaflet-control-attribution")
    assert {urlsplit(url).netloc for url in reader.requests} == {"127.0.0.1:9"}
    assert parse_qs(urlsplit(reader.requests[0]).query)["layers"] == ["a,b"]
    assert reader.colour(at(0, 1)) is not None

    picture, status = io.BytesIO(), 200
    Image.new("RGB", (256, 256)).save(picture, "PNG")
    tile = {"body": picture.getvalue(), "headers": {"Access-Control-Allow-Origin": "*"}}
    reader.page.route(f"{MOCK_TILES}/**", lambda route: route.fulfill(status=status, **tile))
    reader.page.select_option("#base-map", "own")
    reader.page.fill("[name=url]", MOCK_TILES + "/{z}/{x}/{y}.png")
    reader.page.click("#own-base-map button")
    reader.page.locator(".leaflet-tile-loaded").first.wait_for()
    assert reader.page.is_hidden("#base-map-status")
    status = 403  # the refusal is a picture too
    reader.page.click("#own-base-map button")
    reader.page.get_by_text("refused the base map (error 403)").wait_for()
    assert reader.page.locator(".leaflet-tile").count() == 0
    offered = reader.page.locator("#base-map option:enabled").all_inner_texts()
    assert offered[1:-1] == [NAMES[1], "OpenTopoMap"]
    reader.page.close()
    assert all("Failed to load resource" in error for error in reader.errors)
    reader.requests.clear()
    reader.errors.clear()


def test_the_map_works_alone_in_a_notebook_and_takes_folium_layers(read, findings, tmp_path):
    river_map = make_map(*findings)
    assert isinstance(river_map, folium.Map)
    folium.Circle([63.15, 17.0], radius=500, tooltip="added").add_to(river_map)
    cell = river_map._repr_html_()
    inside = html.unescape(re.search(r'srcdoc="(.*?)"', cell, re.DOTALL)[1])
    (tmp_path / "cell.html").write_text(inside, encoding="utf-8")
    reader = read(tmp_path / "cell.html")
    reader.click(at(0, 2))
    assert reader.page.inner_text("#card h2") == NAMES[0]
    assert reader.value("smolts") == pytest.approx(findings[0].summary["smolts"])


def test_a_check_opens_on_the_trouble_spots(read, tmp_path):
    rivers, barriers = forked_river()
    barriers.loc[3, "geometry"] = barriers.translate(xoff=-2500)[3]
    reader = read(written(tmp_path, *study(rivers, barriers, check=True)))
    assert (reader.value("length_km"), reader.value("barriers")) == (pytest.approx(25), 4)
    assert (reader.column(1)[0], reader.column(2)[0]) == ("Left out", "top")
    assert reader.page.is_hidden("#plan")
    reader.click(at(0.5, 11))
    assert reader.page.inner_text("#card h2") == "Left out"


def test_the_hillshade_lies_where_the_terrain_is(read, tmp_path):
    ridge = -np.abs(np.arange(80) - 40) * np.ones((80, 1), dtype="float32") * 10
    grid = {"width": 80, "height": 80, "count": 1, "dtype": "float32", "crs": "EPSG:3006"}
    west, north = at(-4, 12)
    transform = rasterio.Affine(100, 0, west, 0, -100, north)
    with rasterio.open(tmp_path / "dem.tif", "w", transform=transform, **grid) as dem:
        dem.write(ridge, 1)
    found, settings = study(
        *forked_river(),
        check=True,
        dem__path=str(tmp_path / "dem.tif"),
        network__outlets=[at(0, 0)],
    )
    pixels = scene.Scene.of(found).relief.pixels[..., 0]
    rows, columns = pixels.shape
    assert pixels[rows // 2, columns // 4] > pixels[rows // 2, 3 * columns // 4] + 15

    reader = read(written(tmp_path, found, settings))
    box = reader.page.locator(".leaflet-relief-pane img").bounding_box()
    middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
    assert middle == pytest.approx(reader.pixel(at(0, 8)), abs=2)


def test_a_large_network_is_generalised_packed_and_paged(read, tmp_path, monkeypatch):
    monkeypatch.setattr(scene, "draw_catchment", partial(draw_catchment, most_lines=150))
    monkeypatch.setattr(encoding, "_PLAIN_BYTES", 1000)
    ids = np.arange(1, 601)
    reaches = pd.DataFrame({"id": ids, "next_id": ids // 2, "length_m": 900.0, "width_m": 5.0})
    reaches["next_id"] = reaches["next_id"].astype("Int64").replace(0, None)
    barriers = pd.DataFrame({"reach_id": ids[4::5], "pass_up": 0.5, "id": ids[4::5]})
    found, settings = study(reaches, barriers, plan__curve_steps=0)
    reader = read(written(tmp_path, found, settings))
    assert "generalised" in reader.page.inner_text("#notes")
    assert reader.value("accessible_km") == 540
    assert len(reader.column(1)) == 50
    reader.page.get_by_label("Next page").click()
    assert reader.column(1)[0] == "51st"

    reader.page.locator(".rows tbody tr").first.click()
    reader.choose("Removal")
    gain = found.barriers.query("rank == 51")["gain"].item()
    assert reader.value("smolts") - found.summary["smolts"] == pytest.approx(gain, rel=1e-6)


def test_the_ramp_darkens_steadily():
    red, green, blue = np.array([list(bytes.fromhex(colour[1:])) for colour in WATER]).T
    assert (np.diff(0.2126 * red + 0.7152 * green + 0.0722 * blue) < -20).all()
