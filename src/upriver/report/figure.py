"""The overview figure: a static map for a written report."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from upriver.analyses.measure_details import DetailedPlan
from upriver.common.palette import EASY_PASSAGE, GREY, INK, LAKE, LAND, PASSAGE
from upriver.common.words import counted, rounded
from upriver.habitat import numbers
from upriver.population import COUNT_WORDS
from upriver.report.answer import answer_of
from upriver.report.drawing import EARTH_RADIUS_M, LINE_WIDTHS, Drawing
from upriver.report.findings import Findings
from upriver.report.free_space import FreeSpace
from upriver.report.hillshade import Hillshade
from upriver.report.plans import gain_columns, main_plan
from upriver.report.repair_kinds import repair_kinds
from upriver.report.scene import Scene
from upriver.report.themes import NOTHING, Theme
from upriver.report.window import MappedRiver, Window
from upriver.report.wording import (
    PLAN_BAND,
    PLAN_COLOUR,
    marks_of,
    place_label,
    round_length,
    shortened,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKED = 60
_LEGEND_LINES_AN_INCH = 5.6
_CROWD = 300


def draw_overview(figure: "Figure", findings: Findings, scene: Scene) -> None:
    """The river today, in the theme that the page opens with, and the plan or the top ten."""
    drawing, theme, relief = scene.drawing, scene.themes[0], scene.relief
    west, south, east, north = drawing.bounds.tolist()
    margin = 0.05 * max(east - west, north - south)
    shape = (north - south + 2 * margin) / (east - west + 2 * margin)
    figure.set_size_inches(10, float(np.clip(7.3 * shape + 1.2, 6.6, 10)))
    axes, side = figure.subplots(1, 2, width_ratios=[7.4, 2.6])
    figure.suptitle(
        shortened(findings.title, 75), x=0.005, ha="left", fontsize=15, fontweight="bold"
    )
    axes.set_title(_headline(findings), fontsize=9.5)
    axes.set(xticks=[], yticks=[], facecolor=LAND)
    axes.spines[:].set_visible(True)
    side.set_axis_off()
    if relief:
        _draw_relief(axes, relief)
    rivers, barriers = _draw_rivers(axes, findings, drawing, theme), []
    if len(findings.barriers):
        barriers = _draw_barriers(axes, findings, drawing)
    repairs = [] if findings.stocks else _draw_repairs(axes, findings, drawing)
    axes.ignore_existing_data_limits = True
    axes.update_datalim([(west - margin, south - margin), (east + margin, north + margin)])
    axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    if not drawing.schematic:
        _draw_scale(axes, drawing)
    groups = [
        (theme.title + ", today" * bool(gain_columns(findings)), theme.unit, rivers),
        ("Barriers", "", barriers),
        ("Repairs to the data", "", repairs),
    ]
    plan = main_plan(findings)
    if plan and plan.modelled.catchment.river is drawing.river:
        inches = figure.get_size_inches()
        low, high = drawing.bounds.reshape(2, 2) + np.array([[-margin], [margin]])
        window = Window.around(low, high, 72 * (inches - [2.8, 1.0]), 0)
        room = int(_LEGEND_LINES_AN_INCH * (inches[1] - 1)) - len(rivers + barriers) - 5
        river = MappedRiver(findings.catchment, drawing)
        marked = _mark_measures(axes, plan, river, window, max(room, 3))
        title = "The plan" if plan.together else "Best to remove, each alone"
        groups.insert(0, (title, "", _draw_gain(axes, findings, drawing) + marked))
    _draw_legend(side, groups)


def _headline(findings: Findings) -> str:
    summary = findings.summary
    parts = [
        f"{rounded(summary['reachable_km'])} of {rounded(summary['length_km'])} km within reach",
        counted(len(findings.barriers), "barrier"),
    ]
    if not findings.stocks:
        return "Today: " + "  ·  ".join(parts)
    for count in findings.state.words.sea_counts:
        parts.append(f"{rounded(summary[count])} {COUNT_WORDS[count]} to the sea a year")
    answer = textwrap.fill(answer_of(findings).headline, 100, max_lines=3, placeholder=" …")
    return f"{answer}\nToday: " + "  ·  ".join(parts)


def _draw_relief(axes: "Axes", relief: Hillshade) -> None:
    west, south, east, north = relief.bounds
    image = axes.imshow(relief.pixels, extent=(west, east, south, north))
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()


def _draw_rivers(axes: "Axes", findings: Findings, drawing: Drawing, theme: Theme) -> list[Any]:
    """Returns the legend's entries, as the next three functions do."""
    from matplotlib.lines import Line2D

    reachable = numbers(findings.reaches, "route_up")[drawing.lead] > 0
    classes = theme.classify(drawing.mean(theme.values), reachable)
    # One broken line a class and size draws far faster than one line a reach.
    broken = np.insert(drawing.vertices, drawing.starts[1:], np.nan, axis=0)
    line = np.repeat(np.arange(len(classes)), np.diff(drawing.starts) + 1)
    thinning = float(np.clip((1500 / len(classes)) ** 0.25, 0.35, 1.0))
    entries = []
    if (in_lake := drawing.river.lake[drawing.lead]).any():
        band: dict[str, Any] = {"color": LAKE, "solid_capstyle": "round"}
        axes.plot(*broken[in_lake[line]].T, linewidth=7 * thinning**2, **band)
        entries.append(Line2D([], [], linewidth=6, label="Through a lake", **band))
    for place, swatch in enumerate(theme.swatches):
        style: dict[str, Any] = {"color": swatch.colour, "solid_capstyle": "round"}
        style["linestyle"] = (0, (2.2, 1.2)) if swatch.dashed else "-"
        for size in np.unique(drawing.size[classes == place]):
            chosen = ((classes == place) & (drawing.size == size))[line]
            axes.plot(*broken[chosen].T, linewidth=0.75 * thinning * LINE_WIDTHS[size], **style)
        if swatch.always or (classes == place).any():
            entries.append(Line2D([], [], linewidth=2.5, label=swatch.label, **style))
    return entries[::-1]


def _draw_barriers(axes: "Axes", findings: Findings, drawing: Drawing) -> list[Any]:
    from matplotlib.lines import Line2D

    barriers = findings.barriers
    up, assumed = numbers(barriers, "pass_up"), numbers(barriers, "assumed") == 1
    colours = np.array(list(PASSAGE.values()))[(up > 0).astype(int) + (up >= EASY_PASSAGE)]
    gain = np.nan_to_num(numbers(barriers, "gain")).clip(0)
    least = 26 * min(1.0, (_CROWD / len(barriers)) ** 0.7)
    areas = least + 110 * gain / (gain.max() or 1.0)
    axes.scatter(
        drawing.barriers[:, 0],
        drawing.barriers[:, 1],
        s=areas,
        facecolors=np.where(assumed, "#ffffff", colours),
        edgecolors=np.where(assumed, colours, INK).tolist(),
        linewidths=np.where(assumed, 1.6, 0.5) * np.sqrt(np.minimum(areas / 26, 1)),
        zorder=3,
    )
    kinds = [(label, colour, INK) for label, colour in PASSAGE.items()]
    kinds += [("Hollow: passability assumed", "white", GREY)] if assumed.any() else []
    entries = [
        Line2D([], [], linestyle="", marker="o", label=label, mfc=fill, mec=edge, mew=0.8)
        for label, fill, edge in kinds
    ]
    return entries + ([_words("Larger: more to gain")] if gain.any() else [])


def _draw_repairs(axes: "Axes", findings: Findings, drawing: Drawing) -> list[Any]:
    repairs = findings.catchment.repairs
    places, entries = drawing.places(repairs), []
    for kind in reversed(repair_kinds(repairs)):  # the gravest on top
        label = f"{kind.name.capitalize()} ({kind.count:,})"
        marks = places[(repairs["action"] == kind.name).to_numpy(dtype=bool)]
        if kind.unseen or np.isnan(marks).all():
            entries.append(_words(f"{label}, not marked"))
            continue
        size = 6.5 * min(1.0, (_CROWD / kind.count) ** 0.35)
        ring: dict[str, Any] = {"mfc": "none", "mec": kind.colour, "ms": size, "mew": size / 4}
        entries += axes.plot(*marks.T, "o", label=label, zorder=4, **ring)
    return entries[::-1]


def _draw_gain(axes: "Axes", findings: Findings, drawing: Drawing) -> list[Any]:
    """A band under the rivers to which the portfolio brings more fish."""
    gain = findings.reaches[gain_columns(findings)].to_numpy(dtype=float).sum(axis=1)
    gains = np.repeat(drawing.total(gain) > NOTHING, np.diff(drawing.starts) + 1)
    if not gains.any():
        return []
    broken = np.insert(drawing.vertices, drawing.starts[1:], np.nan, axis=0)
    band: dict[str, Any] = {"color": PLAN_BAND, "solid_capstyle": "round", "zorder": 1.5}
    width = float(np.clip(8 * (1500 / len(drawing.lead)) ** 0.3, 3, 8))
    return axes.plot(*broken[gains].T, linewidth=width, label="More fish with the plan", **band)


def _mark_measures(
    axes: "Axes", plan: DetailedPlan, river: MappedRiver, window: Window, room: int
) -> list[Any]:
    """`window` is about what the axes will show. `room` is the lines left in the legend."""
    rows = plan.measures.assign(mark=marks_of(plan.measures))
    rows = (rows if plan.together else rows[rows["gain_alone"] > 0]).head(_MARKED)
    places = np.array([river.place(*site) for site in rows[["barrier", "on_reach"]].to_numpy(int)])
    points, space = window.points(places.reshape(-1, 2)), FreeSpace(window.size)
    space.take(points, (8, 8))
    badge = {"boxstyle": "round,pad=0.25,rounding_size=0.6", "fc": PLAN_COLOUR, "ec": "white"}
    for mark, place, point in zip(rows["mark"], places, points, strict=True):
        at = space.beside(point, (7 + 6 * len(mark), 14), [5, 10, 18, 28, 42, 60])
        if at is not None:
            axes.annotate(
                mark,
                tuple(place),
                xytext=tuple((at - point) * [1, -1]),
                textcoords="offset points",
                ha="center",
                va="center",
                color="white",
                fontsize=8,
                fontweight="bold",
                bbox=badge,
                arrowprops={"arrowstyle": "-", "color": PLAN_COLOUR, "shrinkA": 0, "shrinkB": 1},
                zorder=5,
            ).set_in_layout(False)
    listed = rows.head(room).to_dict("records")
    entries = [_words(f"{row['mark']}  {shortened(place_label(row), 30)}") for row in listed]
    more = len(plan.measures) - room if plan.together else len(rows) - room
    return entries + ([_words(f"and {more:,} more")] if more > 0 else [])


def _words(text: str) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], linestyle="", label=text)


def _draw_legend(side: "Axes", groups: list[tuple[str, str, list[Any]]]) -> None:
    entries: list[Any] = []
    headings = []
    for title, unit, members in groups:
        if members:
            headings.append(len(entries) + bool(entries))
            entries += [_words(" ")] if entries else []
            entries += [_words(textwrap.fill(text, 32)) for text in (title, unit) if text]
            entries += members
    labels = [entry.get_label() for entry in entries]
    legend = side.legend(
        entries, labels, loc="upper left", fontsize=8, borderaxespad=0, labelspacing=0.4
    )
    for place in headings:
        legend.get_texts()[place].set_fontweight("bold")


def _draw_scale(axes: "Axes", drawing: Drawing) -> None:
    """A bar that is true at the middle of the map, and the direction of north."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    west, south, east, north = drawing.bounds.tolist()
    stretch = math.cosh((south + north) / 2 / EARTH_RADIUS_M)
    fifth_km = max(east - west, north - south) / stretch / 5000
    length_km = round_length(fifth_km)
    length = 1000 * length_km * stretch
    axes.add_artist(
        AnchoredSizeBar(
            axes.transData,
            length,
            f"{length_km:,g} km",
            "lower left",
            pad=0.6,
            sep=4,
            frameon=False,
            size_vertical=length / 50,
            color=INK,
        )
    )
    axes.annotate(
        "N",
        xy=(0.96, 0.98),
        xytext=(0, -34),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        fontweight="bold",
        arrowprops={"arrowstyle": "-|>", "color": INK},
    )
