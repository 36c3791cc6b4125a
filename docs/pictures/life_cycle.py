"""Draws life_cycle.png: Upriver's equilibrium for one fictional reach above two barriers."""

import networkx
from drawing import QUICK, arrow, picture
from matplotlib.patches import Rectangle

import upriver
from upriver.common.palette import BLUE, GREY, INK, LAKE, LAND

CAPACITY = 100_000
BARRIERS = {  # from the top: its place in the picture, and its passabilities
    "Dam": (4.55, {"pass_up": 0.7, "pass_smolt": 0.8, "pass_kelt": 0.5}),
    "Weir": (5.65, {"pass_up": 0.9, "pass_smolt": 0.95, "pass_kelt": 0.9}),
}
ROWS = {"smolt": 3.9, "kelt": 2.35, "up": 0.8}
LEFT, RIGHT = 3.3, 8.0


def solved_reach():
    graph = networkx.DiGraph()
    graph.add_node("reach", length_m=20_000, width_m=25, capacity=CAPACITY)
    barriers = [{"id": name, **shares} for name, (_, shares) in BARRIERS.items()]
    graph.add_edge("reach", "sea", barriers=barriers)
    return upriver.run(graph, settings=QUICK).reaches.iloc[0]


def stage(axes, x, y, name, detail):
    axes.add_patch(Rectangle((x - 0.95, y - 0.42), 1.9, 0.84, fc="white", ec=INK, zorder=4))
    axes.text(x, y + 0.17, name, ha="center", va="center", weight="bold", zorder=5)
    axes.text(x, y - 0.17, detail, ha="center", va="center", size=9.5, zorder=5)


def passage(axes, reach, kind, symbol, fish):
    y = ROWS[kind]
    start, end = (RIGHT, LEFT) if kind == "up" else (LEFT, RIGHT)
    arrow(axes, (start, y), (end, y), BLUE, 2.2, linestyle="--" if kind == "kelt" else "-")
    box = {"boxstyle": "round", "fc": "white", "ec": INK}
    for x, shares in BARRIERS.values():
        axes.text(x, y, shares[f"pass_{kind}"], ha="center", va="center", bbox=box, zorder=5)
    axes.text(6.9, y + 0.13, fish, ha="center")
    axes.text(6.9, y - 0.33, f"{symbol} = {reach[f'route_{kind}']:.2f}", ha="center", weight="bold")


def draw(figure, reach):
    axes = figure.add_subplot(xlim=(-1.15, 10.15), ylim=(-0.3, 5.05))
    axes.set_axis_off()
    for name, x, width, colour in ("The reach", -1.1, 4.6, LAND), ("The sea", 7.8, 2.3, LAKE):
        axes.add_patch(Rectangle((x, 0.15), width, 4.85, fc=colour, ec=GREY, lw=0.6))
        axes.text(x + width / 2, 4.62, name, ha="center", weight="bold", size=12)
    for name, (x, _) in BARRIERS.items():
        axes.add_patch(Rectangle((x - 0.06, 0.15), 0.12, 4.3, fc=GREY))
        axes.text(x, 4.62, name, ha="center", weight="bold", size=12)

    top, middle, bottom = ROWS.values()
    stage(axes, 0, bottom, "Eggs", "F for each female")
    stage(axes, 0, top, "Fry", f"{reach.fry:,.0f}")
    stage(axes, 2.35, top, "Smolts", f"{reach.smolts / reach.route_smolt:,.0f}")
    stage(axes, 2.35, middle, "Kelts", "have spawned")
    stage(axes, 2.35, bottom, "Spawners", f"{reach.females:,.0f} females")
    stage(axes, 8.95, top, "Smolts at sea", f"{reach.smolts:,.0f}")
    stage(axes, 8.95, middle, "Fish at sea", "most of them die")
    stage(axes, 8.95, bottom, "Returning fish", f"{reach.females / reach.route_up:,.0f} females")
    arrow(axes, (1.4, bottom), (0.95, bottom))
    arrow(axes, (-0.7, bottom + 0.42), (-0.7, top - 0.42))
    crowding = f"Crowding:\nthe capacity K\nis {CAPACITY:,} fry"
    axes.text(-0.55, middle, crowding, va="center", size=9.5)
    arrow(axes, (0.95, top), (1.4, top))
    arrow(axes, (2.35, bottom + 0.42), (2.35, middle - 0.42))
    arrow(axes, (8.95, top - 0.42), (8.95, middle + 0.42))
    arrow(axes, (8.95, middle - 0.42), (8.95, bottom + 0.42))
    passage(axes, reach, "smolt", "D", "smolts down")
    passage(axes, reach, "kelt", "N", "kelts down")
    passage(axes, reach, "up", "U", "spawners up")
    note = "Salmon a year in a fictional reach. The number on a barrier is the share that passes."
    axes.text(4.5, -0.22, note, ha="center", size=9.5, style="italic")


if __name__ == "__main__":
    with picture(__file__, height=4.1) as figure:
        draw(figure, solved_reach())
