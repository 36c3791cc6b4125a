import json

import geopandas as gpd
import pyogrio
import pytest
from app_pages import Server
from layer_files import CRS, X, Y
from shapely import LineString

from upriver.app.background import Background
from upriver.app.session import Session

STUDY = """# A fictional river.
format_version = 2

[rivers]
path = "rivers.gpkg"  # from the agency

# The weirs were visited in May.
[barriers]
path = "weirs.csv"

# ---- The plan ----
[plan]
budget = 1  # one a year
"""


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("studies"))
    yield started
    started.stop()


@pytest.fixture
def study(tmp_path):
    """A stem of three 1 km lines, a tributary, and a stream that stops 600 m short of that."""
    lines = {
        "low": [(1000, 0), (0, 0)],
        "mid": [(2000, 0), (1000, 0)],
        "top": [(3000, 0), (2000, 0)],
        "side": [(1000, 1000), (1000, 0)],
        "apart": [(-400, 900), (400, 900)],
    }
    shapes = [LineString([(X + x, Y + y) for x, y in line]) for line in lines.values()]
    rivers = gpd.GeoDataFrame({"id": list(lines), "width_m": 5}, geometry=shapes, crs=CRS)
    pyogrio.write_dataframe(rivers, tmp_path / "rivers.gpkg")
    weirs = f"id,type,x,y,pass_up\nW1,weir,{X + 1500},{Y},0.5\nW2,dam,{X + 2500},{Y},\n"
    (tmp_path / "weirs.csv").write_text(weirs, encoding="utf-8")
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    return tmp_path / "study.toml"


class Editor:
    """A session with no server and no runs in the background."""

    def __init__(self, session):
        self.session = session

    @property
    def state(self):
        return json.loads(self.session.state())

    def __call__(self, kind, **values):
        return json.loads(self.session.edit(self.state["revision"], kind, values))

    def today(self, name):
        return next(one["value"] for one in self.state["results"]["today"] if one["name"] == name)

    def cell(self, barrier, column):
        rows = self.state["tables"]["barriers"]["rows"]
        return next(row[column] for row in rows if row["key"] == barrier)


@pytest.fixture
def edit(study, monkeypatch):
    monkeypatch.setattr(Background, "start", lambda self, job: None)
    with Session() as session:
        session.open(study)
        yield Editor(session)
