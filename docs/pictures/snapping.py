"""Draws snapping.png: what `upriver.check` makes of six small fictional layers."""

from drawing import QUICK, barrier_layer, picture, river_layer

import upriver
from upriver.common.palette import BLUE, GREY, INK, RED

STEM = {"stem": [(-3000, 0), (3000, 0)]}
FORK = {
    "upper": [(-3000, 0), (40, 0)],
    "lower": [(40, 0), (3000, 0)],
    "brook": [(-260, 150), (40, 0)],
}
ASKED = ("gap", "barrier", "left-out")
DOTTED = {"color": RED, "lw": 2, "ls": (0, (1, 1))}
CASES = [  # title, lines, the barrier's place, half the width of the view in metres
    ("An end near a line", STEM | {"brook": [(-400, 800), (-2, 4)]}, None, 22),
    ("A wider gap", STEM | {"brook": [(-400, 800), (-10, 40)]}, None, 100),
    ("Lines that only cross", STEM | {"brook": [(-1500, 3000), (1500, -3000)]}, None, 100),
    ("A barrier near a line", STEM, (0, 30), 100),
    ("A barrier near two lines", FORK, (-35, 22), 100),
    ("A barrier far from any line", STEM, (0, 70), 100),
]


def checked(lines, place):
    dam = barrier_layer({"dam": place}, type="dam", pass_up=0) if place else None
    return upriver.check(river_layer(lines), barriers=dam, settings=QUICK)


def verdict(result):
    """Upriver's repairs, in words."""
    distance = result.repairs.groupby("action").distance_m.max()
    asked = result.tables["questions"].id.str.startswith(ASKED).any()
    if "left out" in distance:
        words = f"Left out, as it is {distance['left out']:.0f} m away"
    elif "ambiguous" in distance:
        words = f"Moved {distance['ambiguous']:.0f} m to the larger river"
    elif "moved" in distance:
        words = f"Moved {distance['moved']:.0f} m onto it"
    elif "joined" in distance:
        words = f"Joined across {distance['joined']:.0f} m"
    else:
        words = "Not joined"
    return words + (",\nwith a question" if asked else "")


def draw(axes, title, lines, place, half):
    result = checked(lines, place)
    for vertices in lines.values():
        axes.plot(*zip(*vertices, strict=True), color=BLUE, lw=3, solid_capstyle="butt")
    for joint in result.repairs.query("action == 'split'").geometry if not place else ():
        axes.plot(*zip(lines["brook"][-1], *joint.coords, strict=True), **DOTTED)
        axes.plot(*joint.xy, "o", color=INK, ms=7)
    if place:
        for point in result.barriers.geometry:
            axes.plot([place[0], point.x], [place[1], point.y], **DOTTED)
            axes.plot(*point.xy, "s", color=INK, ms=9)
        axes.plot(*place, "s", mfc="white", mec=INK, mew=1.5, ms=9)
    axes.set(xlim=(-half, half), ylim=(-0.3 * half, 0.9 * half), xticks=[], yticks=[])
    axes.set(title=title, xlabel=verdict(result), aspect="equal")
    axes.spines[:].set_color(GREY)


def add_key(figure):
    plot = figure.axes[0].plot
    plot([], [], color=BLUE, lw=3, label="Fictional river")
    plot([], [], "s", mfc="white", mec=INK, mew=1.5, ms=9, label="Barrier as listed")
    plot([], [], **DOTTED, label="Upriver's repair")
    plot([], [], "o", color=INK, ms=7, label="New junction")
    plot([], [], "s", color=INK, ms=9, label="Barrier as placed")
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9.5, columnspacing=1)


if __name__ == "__main__":
    with picture(__file__, height=5.2) as figure:
        for axes, case in zip(figure.subplots(2, 3).flat, CASES, strict=True):
            draw(axes, *case)
        add_key(figure)
