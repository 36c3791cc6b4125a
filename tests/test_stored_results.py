"""Stored studies run to their stored values. Add to `stored/`; never change what is there."""

import io
import json
import re
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from released_names import output_names
from result_differences import Comparison

from upriver.cli.main import main

STORED = Path(__file__).with_name("stored")
_TABLES_ONLY = [f"--set=report.{key}=false" for key in ("html", "figure", "papers", "workbook")]
_TURNS_ON = {
    "results.xlsx": "workbook=true",
    "report.html": "html=true",
    "overview.png": "figure=png",
}
DEARER_PLAN = STORED / "format_1_all_features" / "results" / "connectivity"
"""Its stored plan is wrong: it removes the weir W1, where the cheaper W2 gains the same."""
_FOLLOWS_FROM_THE_WEIR = re.compile(
    r"barriers.csv, row . \(W[12]\), portfolio_measure"
    r"|portfolio.csv, row 1 \(W1: removal\), (id|barrier_id|name|cost)"
    r"|tables/measures.csv, row . \(W[12]: removal\), selected"
    r"|tables/uncertainty.csv, row 8 \(cost\)"
    r"|summary.json, portfolio, (barriers, row 1|cost|measures, row 1 \(W1\))"
    r"|summary.json, uncertainty, (cost|chance_over_budget)"
)


def stored_runs(pattern="format_*"):
    """A folder holds one study and its results, or a commands.toml that names several."""
    for folder in sorted(STORED.glob(pattern)):
        listing = folder / "commands.toml"
        if not listing.exists():
            yield pytest.param(folder, ["run", "study.toml"], "results", id=folder.name)
            continue
        for name, command in tomllib.loads(listing.read_text(encoding="utf-8")).items():
            yield pytest.param(
                folder, command.split(), f"results/{name}", id=f"{folder.name}-{name}"
            )


def assert_cheapest_of_the_stored_curve(stored, now):
    plan = json.loads((now / "summary.json").read_bytes())["portfolio"]
    curve = pd.read_csv(stored / "tables" / "budget_curve.csv")
    step = curve[curve["cost"] <= plan["budget"]].iloc[-1]
    assert plan["cost"] == step["cost"]
    assert ", ".join(f"{barrier}: removal" for barrier in plan["barriers"]) == step["portfolio"]


def assert_same(comparison, stored, now):
    differences = list(comparison.folders(stored, now))
    if stored == DEARER_PLAN:
        assert_cheapest_of_the_stored_curve(stored, now)
        differences = [line for line in differences if not _FOLLOWS_FROM_THE_WEIR.match(line)]
    if differences:
        pytest.fail("\n".join([f"{len(differences)} differences:", *differences[:40]]), False)


def listed_outputs(folder, results):
    """What the release wrote besides the files that are stored."""
    listing = folder / "outputs" / f"{Path(results).name}.txt"
    return set(listing.read_text(encoding="utf-8").splitlines()) if listing.exists() else set()


@pytest.fixture
def blank_charts(monkeypatch):
    """Charts are plotted but not rendered, which would take half of the time."""
    blank = io.BytesIO()
    Figure((1, 1)).savefig(blank, format="png")
    monkeypatch.setattr(Figure, "savefig", lambda self, file, **_: file.write(blank.getvalue()))


@pytest.mark.parametrize(("folder", "command", "results"), list(stored_runs()))
def test_a_stored_study_runs_to_its_stored_values(folder, command, results, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    # The old results are replaced, but for their tables, which must not pass for new ones.
    for table in [*Path(results).rglob("*.csv"), *Path(results).glob("summary.json")]:
        table.unlink()
    outputs = listed_outputs(folder, results)
    extras = [f"--set=report.{_TURNS_ON[file]}" for file in sorted(outputs & _TURNS_ON.keys())]
    assert main([*command, *extras * (command[0] != "model"), "--out", results]) == 0
    assert_same(Comparison(), folder / results, Path(results))
    assert outputs - output_names(Path(results)) == set()


# Later formats spare the second run: test_compatibility.py has their defaults and saved settings.
@pytest.mark.usefixtures("blank_charts")
@pytest.mark.parametrize(("folder", "command", "results"), list(stored_runs("format_1*")))
def test_saved_settings_run_to_the_stored_values(folder, command, results, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    if command[0] == "model":
        repeat = [*command[:2], f"{results}/model.toml"]
    else:
        repeat = [command[0], f"{results}/study.toml", *_TABLES_ONLY]
    assert main([*repeat, "--out", f"{results}_again"]) == 0
    assert_same(Comparison(), folder / results, Path(f"{results}_again"))


@pytest.mark.parametrize(
    ("file", "old", "new", "place"),
    [
        ("reaches.csv", "8956.0022", "8956.0023", "reaches.csv, row 2 (b), fry:"),
        ("barriers.csv", '"upstream"', '"both"', "barriers.csv, row 2 (D), bottleneck:"),
        ("barriers.csv", ",opened_km", ",km", "barriers.csv, opened_km: missing"),
        ("summary.json", "187.54", "187.55", "viability, row 1 (salmon), mean_females:"),
        ("summary.json", '"outlets"', '"new": 1, "outlets"', None),
        ("tables/notes.csv", "only rough", "rough", None),
    ],
)
def test_a_difference_is_found_and_placed(file, old, new, place, tmp_path):
    stored = STORED / "format_1" / "results"
    changed = shutil.copytree(stored, tmp_path / "changed")
    (changed / file).write_bytes((stored / file).read_bytes().replace(old.encode(), new.encode()))
    found = "\n".join(Comparison().folders(stored, changed))
    assert place in found if place else not found
