"""What the manual's pictures share: their size and style, and small fictional rivers."""

from contextlib import contextmanager
from pathlib import Path

import geopandas
import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from shapely import LineString, Point

from upriver.common.palette import INK

QUICK = {"questions.effort_s": 0, "plan.effort_s": 0}
STYLE = {"font.size": 10.5, "text.color": INK, "axes.titlesize": 10.5, "axes.titleweight": "bold"}
CRS = "+proj=tmerc +ellps=WGS84 +units=m"  # true metres about (0, 0)


@contextmanager
def picture(script, height):
    """A figure as wide as the page, which is saved as a small PNG beside its script."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(8.5, height), dpi=130, layout="constrained")
        yield figure
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    image = image.convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(Path(script).with_suffix(".png"), optimize=True)


def river_layer(lines, **columns):
    """From each line's id = its vertices, in metres."""
    shapes = [LineString(vertices) for vertices in lines.values()]
    return geopandas.GeoDataFrame({"id": list(lines), **columns}, geometry=shapes, crs=CRS)


def barrier_layer(places, **columns):
    """From each barrier's id = its place, in metres."""
    points = [Point(place) for place in places.values()]
    return geopandas.GeoDataFrame({"id": list(places), **columns}, geometry=points, crs=CRS)


def arrow(axes, start, end, colour=INK, width=1.5, **style):
    shape = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 15}
    axes.annotate("", end, start, arrowprops={**shape, "color": colour, "lw": width, **style})
