"""Follows docs/walkthrough.md as a reader would, by running its text."""

import json
import re
import shlex
from pathlib import Path

import geopandas as gpd
import pandas as pd
from shapely import LineString

from upriver.cli.main import main
from upriver.study.study_file import read_study

PAGE = (Path(__file__).parents[2] / "docs" / "walkthrough.md").read_text(encoding="utf-8")
STEPS = re.compile(r"```(sh|toml|csv)\n(.*?)```|as in `(\w+\.[\w.]+ = [^`]+)`", re.DOTALL)
QUICK = [
    *(f"--set=report.{output}=false" for output in ("figure", "workbook", "html", "papers")),
    *(f"--set={work}.effort_s=0" for work in ("questions", "plan")),
    "--set=compute.workers=1",
    "--set=uncertainty.draws=20",
]


def write_inputs():
    """The page's own table of barriers, on a river that runs through them."""
    rows = re.findall(r"^\| (?:id|[A-Z]\d) \|.*", PAGE, re.MULTILINE)
    headings, *cells = ([cell.strip() for cell in row.split("|")[1:-1]] for row in rows)
    dams = pd.DataFrame(cells, columns=headings).rename(columns={"pass_up": "PASSAGE"})
    dams.to_excel("dams.xlsx", index=False)
    points = [(412000, 6540000), *dams[["x", "y"]].astype(float).to_numpy(), (409000, 6555000)]
    river = {"width_m": [8.0], "geometry": [LineString(points[::-1])]}
    gpd.GeoDataFrame(river, crs=3006).to_file("rivers.shp")


def test_every_command_and_block_works_as_pasted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs()
    commands = []
    for kind, block, line in STEPS.findall(PAGE):
        if kind == "sh":
            commands.append(arguments := shlex.split(block)[1:])
            assert main([*arguments, *QUICK]) == 0, block
        elif kind == "csv":
            Path("counts.csv").write_text(block, encoding="utf-8")
        else:
            with Path("study.toml").open("a", encoding="utf-8") as file:
                file.write(f"\n{block or line}\n")
    assert [arguments[0] for arguments in commands] == ["init", "check", "run", "compare", "run"]
    study = read_study(Path("study.toml"))[0]
    assert (study.species[0].preset, study.plan.budget) == ("trout", 1_500_000)
    assert (study.barriers[0].columns, study.uncertainty.draws) == ({"pass_up": "PASSAGE"}, 1000)
    assert json.loads(Path("results/summary.json").read_bytes())["smolts"] > 0
    assert len(pd.read_csv("results/portfolio.csv")) > 0
    assert len(pd.read_csv("compared/scenarios.csv")) == 3
    assert json.loads(Path("fitted/summary.json").read_bytes())["calibration"]["used"]
