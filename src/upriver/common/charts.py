"""The shared look of the charts, and their rendering as PNG."""

import io
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from upriver.common.palette import GREY, INK, LIGHT, SERIES

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

DPI = 170
_SIZE_INCHES = (7.0, 3.8)
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 12),
    "grid.color": LIGHT,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


def thousands(axis: "Axis") -> None:
    """Label an axis in full, with thousands separators."""
    axis.set_major_formatter(lambda value, _: f"{value:,.12g}")


def percent(axis: "Axis") -> None:
    """Label an axis of shares as percentages."""
    axis.set_major_formatter(lambda value, _: f"{100 * value:,.6g} %")


def render(draw: Callable[["Figure"], None], *, dpi: int = DPI) -> bytes:
    """The picture that `draw` makes on an empty figure. The caller's own style is left alone."""
    import matplotlib.style
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler

    style = {**_STYLE, "axes.prop_cycle": cycler(color=SERIES)}
    picture = io.BytesIO()
    with matplotlib.style.context(style, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure = Figure(figsize=_SIZE_INCHES, layout="constrained")
        draw(figure)
        _spell_out_log_axes(figure)
        figure.savefig(picture, format="png", dpi=dpi)
    return picture.getvalue()


def _spell_out_log_axes(figure: "Figure") -> None:
    """Their usual labels are formulas, which this style would print as source."""
    from matplotlib.ticker import LogFormatter, NullFormatter

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatter):
            thousands(axis)
        if isinstance(axis.get_minor_formatter(), LogFormatter):
            axis.set_minor_formatter(NullFormatter())
