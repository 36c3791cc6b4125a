"""From nothing to a saved brief, in a browser."""

import json
import tomllib
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
from app_pages import User
from layer_files import X, Y
from report.conftest import browser  # noqa: F401

from upriver.cli.main import main

NO_FILES = ["report.html=false", "report.papers=false", "report.workbook=false"]
QUICK = [*NO_FILES, "report.figure=false", "questions.effort_s=0", "plan.effort_s=0"]


@pytest.fixture
def user(browser, server):  # noqa: F811
    server.post("close")
    opened = User(browser, server)
    yield opened
    opened.context.close()
    server.post("close")
    assert (opened.errors, opened.requests) == ([], [])


def check_saved(user, server, folder, out):
    """The brief is there, and the page, the folder and the command line agree."""
    brief = user.page.get_by_role("link", name="Brief").get_attribute("href")
    assert server.ask(f"/{server.token}/{brief}")[1].startswith(b"%PDF")
    assert (folder / "results" / "barrier_sheets.pdf").exists()
    options = [part for setting in QUICK for part in ("--set", setting)]
    assert main(["run", str(folder / "study.toml"), "--out", str(out), *options]) == 0
    saved, run = (json.loads((f / "summary.json").read_bytes()) for f in (folder / "results", out))
    for name in ("smolts", "females", "reachable_km"):
        shown = user.page.locator(f"[data-figure={name}] b").inner_text().replace(",", "")
        assert saved[name] == run[name] == pytest.approx(float(shown), rel=0.006)
    for name in ("barriers", "gain"):
        assert saved["portfolio"][name] == run["portfolio"][name]
    return run


def test_yamaska_by_pointing(user, server, real_data, tmp_path):
    data, parts = real_data / "yamaska", ("shp", "shx", "dbf", "prj")
    with zipfile.ZipFile(tmp_path / "barriers.zip", "w") as archive:
        for part in parts:
            archive.write(data / f"yam_bar.{part}", f"yam_bar.{part}")
    user.type("Name of the river", "Yamaska")
    user.choose_files("Rivers", [data / f"yam_riv.{part}" for part in parts])
    user.drop("Barriers", tmp_path / "barriers.zip")
    user.click("Check the columns")
    user.choose("Read pass_1 as", "pass_up")
    user.click("Go to the map")

    mouth = gpd.read_file(data / "yam_out.shp")
    user.click("Set the mouth")
    user.click_on_map(mouth.get_coordinates().iloc[0], mouth.crs)
    user.click("Show more")
    user.page.locator("[data-question^=bypass] .ask").first.click()
    user.page.frame_locator("#map iframe:not(.spare)").get_by_text("B", exact=True).first.wait_for()
    user.click("No, it closes every channel")

    user.click("Fish and budget")
    user.type("Budget", "3")
    user.click("See the results")
    previewed = user.page.locator(".headline").inner_text()
    user.click("Save the results")
    run = check_saved(user, server, server.home / "Yamaska", tmp_path / "out")
    assert user.page.locator(".headline").inner_text() == previewed
    study = tomllib.loads((server.home / "Yamaska" / "study.toml").read_text("utf-8"))
    assert study["barriers"]["read_as"] == {"pass_1": "pass_up"}
    assert (len(study["barriers"]["pin"]), run["outlets"]) == (1, 1)
    assert len(run["portfolio"]["barriers"]) == 3


def test_a_table_with_unknown_headings_by_keyboard_alone(user, server, study, tmp_path):
    def choose(name, letters):
        user.tab_to(name)
        with user.page.expect_response("**/api/edit"):
            keys.type(letters)
        user.settle()

    table, keys = tmp_path / "este.csv", user.page.keyboard
    rows = [f"<b>Ylä</b>;{X + 2500:.0f};{Y:.0f};kivi", f"Ala;{X + 1500:.0f};{Y:.0f};puu"]
    table.write_text("\n".join(["Kohde;Ita;Pohj;Laji", *rows]), encoding="utf-8")
    user.page.get_by_label("Name of the river").wait_for()
    user.press("Name of the river")
    for box, file in (("Rivers", study.with_name("rivers.gpkg")), ("Barriers", table)):
        with user.page.expect_file_chooser() as chooser:
            user.press(f"{box} Choose files")
        chooser.value.set_files(file)
        user.button(f"Take out {file.name}").wait_for()
    refusal = user.page.get_by_role("region", name="Barriers").get_by_role("alert").inner_text()
    assert "este.csv" in refusal
    user.press("Check the columns")
    for name, letters in [("Kohde", "Id"), ("Ita", "X"), ("Pohj", "Y"), ("Laji", "Type")]:
        choose(f"Read {name} as", letters)
    choose("Meaning of kivi", "Dam")
    user.press("Go to the map")

    user.tab_to("Find a barrier")
    keys.type("low\n")
    user.press("Add a barrier")
    keys.press("Enter")  # The cross is on that line.
    user.page.get_by_text("What you have settled (1)").wait_for()
    user.press("Go to the barriers", "Shift+Tab")
    user.tab_to("Spawners up, Ala")
    keys.type("0,25\n")
    user.settle()
    user.press("Go to fish and budget")
    user.tab_to("Budget")
    keys.type("1\n")
    user.press("See the results")
    user.press("Save the results")
    run = check_saved(user, server, server.home / "My river", tmp_path / "out")
    # The new weir passes half by default, Ala a quarter of those, and the dam none.
    added = pd.read_csv(server.home / "My river" / "study-corrections.csv", index_col="column")
    below_km, apart_km = (float(added["value"]["x"]) - X) / 1000, 0.8
    above_km = 0.5 * (2.5 - below_km + 0.25)
    assert run["reachable_km"] == pytest.approx(apart_km + below_km + above_km, abs=0.005)
    assert user.page.locator("#panel b", has_text="Ylä").count() == 0


def test_pasting_errors_undo_and_a_second_tab(user, server, study):
    def value(label):
        return user.page.get_by_label(label, exact=True).input_value()

    server.post("open", path=str(study))
    user.page.get_by_role("navigation").get_by_text("Barriers").click()
    user.paste("Spawners up, W1", "0,1\t0,9\r\n20%\t0,8\r\n")
    assert [value("Spawners up, W2"), value("Smolts down, W1")] == ["0.2", "0.9"]
    user.paste("Name, W1", 'Id\tName\tCost\nW2\t"The ""old"" dam"\t5 000\nW1\t\t700\n')
    assert [value("Name, W2"), value("Cost, W2"), value("Cost, W1")] == [
        *('The "old" dam', "5000", "700")
    ]
    user.type("Spawners up, W1", "7")
    assert "between 0 and 1" in user.page.locator(".grid [role=alert]").inner_text()
    user.page.keyboard.press("Control+z")
    user.settle()
    assert [value("Spawners up, W1"), value("Cost, W1")] == ["0.1", ""]
    user.type("Smolts down, W1", "7")
    with user.page.expect_event("dialog") as asked:
        user.page.once("dialog", lambda dialog: dialog.dismiss())
        user.button("Quit").click()
    assert "not saved" in asked.value.message
    user.paste("Spawners up, W1", "0.2\t0.3\n")
    assert (value("Smolts down, W1"), user.page.locator(".grid [role=alert]").count()) == ("0.3", 0)

    user.click("Cancel")
    user.page.get_by_text("The full analysis was cancelled").wait_for()
    seen = server.get("state")["revision"]
    server.edit("cells", cells=[["W1", "pass_up", "0.6"]])
    assert "another tab" in server.post("undo", revision=seen)["error"]
    user.page.get_by_text("changed in another tab").wait_for()
    assert value("Spawners up, W1") == "0.6"
