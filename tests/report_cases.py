"""Small fictional studies for the tests of the output files."""

import geopandas as gpd
import shapely

from upriver.report.write import write_findings
from upriver.study.pipeline import check_study, run_study
from upriver.study.request import make_request

NAMES = ["A{{7*7}}B", "</script><b>x</b>", "`${7*7}` {% if %}", "=1+2", "Ängsö $a$ <!--"]
EAST, NORTH = 600_000, 7_000_000


def at(x_km, y_km):
    return (EAST + 1000 * x_km, NORTH + 1000 * y_km)


def forked_river(crs="EPSG:3006"):
    """A main stem with two forks, 25 km in all, and five barriers with awkward names."""
    courses = {
        "stem": [(0, 5), (0, 0)],
        "west": [(-3, 9), (0, 5)],
        "east": [(3, 9), (0, 5)],
        "far west": [(-7, 12), (-3, 9)],
        "far east": [(3, 14), (3, 9)],
    }
    rivers = gpd.GeoDataFrame(
        {"id": list(courses), "name": NAMES, "width_m": [20, 8, 10, 4, 5], "habitat_class": 3},
        geometry=[shapely.LineString([at(*point) for point in line]) for line in courses.values()],
        crs=crs,
    )
    barriers = gpd.GeoDataFrame(
        {
            "id": ["low", "west", 'e"ast\\', "top", "fall"],
            "name": NAMES,
            "type": ["hydropower", "dam", "weir", "culvert", "fall"],
            "pass_up": [0.6, 0.0, 0.4, None, 0.0],
            "pass_smolt": [0.8, 1.0, 0.9, 1.0, 1.0],
            "pass_kelt": [0.5, 1.0, 0.9, 1.0, 1.0],
            "cost": [900_000, 200_000, 70_000, 15_000, None],
            "natural": [False, False, False, False, True],
        },
        geometry=shapely.points([at(0, 2), at(-1.5, 7), at(1.5, 7), at(3, 11), at(-5, 10.5)]),
        crs=crs,
    )
    return rivers, barriers


def study(rivers, barriers=None, *, check=False, **settings):
    """The findings of a run or a check, and the settings of its report."""
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    request = make_request(rivers, barriers=barriers, species="vindelalven", settings=keys)
    if check:
        return check_study(request), request.study.report
    return run_study(request), request.study.report


def written(folder, findings, settings, *, extras=False):
    """Write the results without charts, and without figure, workbook and PDFs unless `extras`."""
    for chapter in findings.chapters:
        chapter.charts.clear()
    changes = {} if extras else {"figure": False, "workbook": False, "papers": False}
    write_findings(findings, folder, settings.model_copy(update=changes))
    return folder
