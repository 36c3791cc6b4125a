"""The words on the map, as the browser is asked to draw them."""

from itertools import combinations

import geopandas as gpd
import numpy as np
import shapely
from report_cases import at, forked_river, study, written

from upriver.report.drawing import draw_catchment
from upriver.report.viewer.places import named_courses

RECORD_WORDS = """() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.words = [];
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
        const half = this.measureText(text).width / 2;
        const corners = [[-half, -5], [half, -5], [half, 5], [-half, 5]]
            .map(([a, b]) => this.getTransform().transformPoint({ x: x + a, y: y + b }));
        const onMap = this.canvas.closest(".leaflet-pane");
        if (onMap) words.push([text, corners.map((p) => [p.x, p.y])]);
        fillText.call(this, text, x, y);
    };
}"""


def test_among_crowded_barriers_no_words_collide_and_none_of_the_plan_is_hidden(read, tmp_path):
    rivers = forked_river()[0].assign(name=["Main", "West Beck", "Main", "West Beck", "Main"])
    along = np.random.default_rng(1).uniform(0.05, 0.2, 40)
    points = shapely.line_interpolate_point(
        np.resize(rivers.geometry.to_numpy()[1:3], 40), 1 - along, normalized=True
    )
    barriers = gpd.GeoDataFrame({"id": range(40), "pass_up": 0.99}, geometry=points, crs=3006)
    lake = gpd.GeoDataFrame({"name": ["Mere"]}, geometry=[shapely.Point(at(3, 12)).buffer(500)])
    lake.set_crs(3006).to_file(tmp_path / "lakes.gpkg")
    findings, settings = study(
        rivers,
        barriers,
        lakes__path=str(tmp_path / "lakes.gpkg"),
        plan__budget=8,
        plan__curve_steps=0,
        questions__effort_s=0,
    )
    reader = read(written(tmp_path, findings, settings))
    reader.page.evaluate(RECORD_WORDS)
    reader.open_tab("Priorities")
    words = reader.page.evaluate("words")
    texts = [text for text, _ in words]
    assert {*"ABCDEFGH", "1st", "10th", "Main", "West Beck", "Mere", "Mouth"} <= set(texts)
    assert not any(text.isdigit() for text in texts)
    for (one, box), (other, next_box) in combinations(words, 2):
        assert not shapely.Polygon(box).intersects(shapely.Polygon(next_box)), (one, other)
    assert reader.colour(at(3.4, 12), "highlight") is not None
    assert reader.colour(at(0, -0.3), "points") is not None  # the arrow out of the mouth
    assert reader.colour(at(0.3, 0.3), "points") is None

    drawing = draw_catchment(findings.catchment)
    names = findings.reaches["name"].tolist()
    courses = named_courses(names, drawing)
    assert [names[course[0]] for course in courses] == ["Main", "West Beck"]
    for course in courses:
        assert drawing.river.tree.downstream[course[:-1]].tolist() == course[1:]
