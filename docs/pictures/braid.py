"""Draws braid.png: the route that Upriver finds round a fictional island, in three cases."""

import numpy as np
from drawing import QUICK, arrow, barrier_layer, picture, river_layer

import upriver
from upriver.common.palette import INK, SKY

ALONG = np.linspace(1, -1, 41)
BEND = np.cos(ALONG * np.pi / 2)
LINES = {  # drawn downstream, which is down the page
    "upper": [(0, 700), (0, 400)],
    "main": np.column_stack([-170 * BEND, 400 * ALONG]).round(3),
    "side": np.column_stack([230 * BEND, 400 * ALONG]).round(3),
    "lower": [(0, -400), (0, -700)],
}
WIDTH_M = {"upper": 16, "main": 14, "side": 8, "lower": 16}
PLACES = {"weir": (-170, 0), "culvert": (230, 0)}
CASES = {  # title: each barrier's pass_up
    "The side channel is open": {"weir": 0.2},
    "Both channels have a barrier": {"weir": 0.2, "culvert": 0.5},
    "The weir is made easier": {"weir": 0.9, "culvert": 0.5},
}


def share_up(pass_up):
    """Upriver's chance that a spawner reaches each line's top."""
    rivers = river_layer(LINES, width_m=list(WIDTH_M.values()))
    places = {name: PLACES[name] for name in pass_up}
    barriers = barrier_layer(places, type=list(pass_up), pass_up=list(pass_up.values()))
    reaches = upriver.run(rivers, barriers=barriers, settings=QUICK).reaches
    return reaches.groupby("source_id").route_up.last()


def draw(axes, title, pass_up):
    share = share_up(pass_up)
    arm = "main" if share["upper"] == pass_up["weir"] else "side"
    for name, vertices in LINES.items():
        axes.plot(*np.transpose(vertices), color=SKY, lw=WIDTH_M[name], solid_capstyle="round")
    route = np.vstack([[(0, 600)], LINES[arm], LINES["lower"]])
    axes.plot(*route.T, color=INK, lw=1.8, ls=(0, (3, 1.5)))
    arrow(axes, (0, 600), (0, 720), width=1.8, mutation_scale=20)
    for name, passes in pass_up.items():
        x, y = PLACES[name]
        axes.plot([x - 60, x + 60], [y, y], color=INK, lw=6, solid_capstyle="butt")
        words = f"{name.capitalize()}\n{passes:.0%} pass".replace("%", " %")
        axes.text(x + np.sign(x) * 80, y, words, ha="right" if x < 0 else "left", va="center")
    axes.text(30, 0, "Island", ha="center", va="center", size=9, style="italic")
    axes.text(70, -680, "from the sea", size=9, style="italic")
    axes.text(0, 810, f"{100 * share['upper']:.0f} % of spawners get up", ha="center")
    axes.set(title=title, xlim=(-640, 700), ylim=(-780, 930), aspect="equal")
    axes.set_axis_off()


if __name__ == "__main__":
    with picture(__file__, height=4.1) as figure:
        for axes, case in zip(figure.subplots(1, 3), CASES.items(), strict=True):
            draw(axes, *case)
        note = "A fictional river. The dashed line is the route that spawners take."
        figure.supxlabel(note, size=9.5, style="italic")
