"""What an analysis hands to the writers: words, tables and charts, with no file format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from upriver.common.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAIN_TABLES = ("reaches", "barriers", "sites", "repairs", "portfolio", "scenarios")
"""In a run's folder these lie at the top, and the others in tables/."""


@dataclass(frozen=True)
class Table:
    """Written whole as `<name>.csv` and as a sheet of the workbook."""

    name: str
    title: str
    rows: pd.DataFrame

    @property
    def file(self) -> str:
        """Its place in a run's folder."""
        return f"{'' if self.name in MAIN_TABLES else 'tables/'}{self.name}.csv"


@dataclass(frozen=True)
class Steps:
    """A gain that rises in steps. Most runs have no other chart, and so need no matplotlib."""

    points: Floats
    """A row of x and y for each step, in order."""
    plan: tuple[float, float] | None = None
    x_label: str = ""
    y_label: str = ""
    dotted: bool = False
    """Whether each step is marked."""
    cap: float | None = None
    """An x to draw a line at."""


@dataclass(frozen=True)
class Chart:
    """`draw` is `Steps`, or fills an empty matplotlib figure when the chart is written."""

    name: str
    title: str
    draw: Callable[["Figure"], None] | Steps
    caption: str = ""


@dataclass(frozen=True)
class Chapter:
    """One topic of a report. All its text is plain text, never markup."""

    name: str
    title: str
    paragraphs: list[str] = field(default_factory=list)
    shown: dict[str, dict[str, str]] = field(default_factory=dict)
    """The tables whose first rows it shows, by name: the columns, each with its heading."""
    charts: list[Chart] = field(default_factory=list)
