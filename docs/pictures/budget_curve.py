"""Draws budget_curve.png: the start of the budget curve of the fictional demo."""

import tempfile

from drawing import QUICK, picture

import upriver
from upriver.common.charts import thousands
from upriver.common.palette import BLUE, INK, LIGHT

SHOWN = 2_200_000
POINTER = {"arrowstyle": "-", "color": INK, "shrinkB": 5}


def demo_result():
    plain = {"uncertainty.draws": 0, "viability.runs": 0}
    with tempfile.TemporaryDirectory() as folder:
        return upriver.run(upriver.write_demo(folder), settings=QUICK | plain)


def draw(axes, result):
    curve, plan = result.tables["budget_curve"], result.summary["portfolio"]
    curve = curve[curve.cost <= SHOWN]
    axes.step(curve.cost, curve.gain, where="post", color=BLUE, lw=2.2)

    jump = curve.loc[curve.gain.diff().idxmax()]
    alone = result.tables["measures"].set_index("id").gain[jump.portfolio.split(", ")]
    words = (
        f"{jump.cost:,.0f} pays for {len(alone)} measures that together gain {jump.gain:,.0f}.\n"
    )
    words += f"Alone, they would gain {' and '.join(f'{gain:,.0f}' for gain in alone)}."
    place = (jump.cost, 0.7 * jump.gain)
    axes.annotate(
        words, place, (45, 0), textcoords="offset points", va="center", arrowprops=POINTER
    )

    words = f"The best plan for {plan['budget']:,.0f}:\n"
    words += f"{len(plan['measures'])} measures, and {plan['gain']:,.0f} more smolts"
    place = (plan["cost"], plan["gain"])
    axes.plot(*place, "o", color=INK, ms=8)
    axes.annotate(words, place, (25, -45), textcoords="offset points", arrowprops=POINTER)

    axes.set(xlim=(0, SHOWN), ylim=(0, None), ylabel="More smolts a year")
    axes.set_xlabel(f"Budget ({plan['currency']})")
    axes.set_title("The most that each budget can gain on the fictional River Varrel", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=LIGHT, lw=0.6)
    axes.set_axisbelow(True)
    thousands(axes.xaxis)
    thousands(axes.yaxis)


if __name__ == "__main__":
    with picture(__file__, height=3.9) as figure:
        draw(figure.add_subplot(), demo_result())
