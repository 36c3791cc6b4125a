"""Where the mouths are, how lines are joined, and which way they flow."""

from typing import Literal

from pydantic import Field

from upriver.common.options import InputPath, Options


class FlowSettings(Options):
    outlets: list[tuple[float, float]] = []
    """River mouths as [x, y], in the rivers' coordinate system. Other water is cut off."""
    outlets_path: InputPath | None = None
    """A layer of river mouths."""
    outlets_snap_m: float = Field(500.0, ge=0)
    """How far an outlet may lie from a line, in metres. The default is an assumption."""
    drawn: Literal["downstream", "upstream"] | None = None
    """The way that the lines are drawn. Only ids, heights, sizes and your mouths overrule it."""
    flows_to: dict[str, Literal["start", "end"]] = {}
    """A line's id = "start" or "end": where its water runs to. It overrules all other evidence."""
    ends: dict[str, Literal["mouth", "main_mouth", "inland"]] = {}
    """A line's end = what it is: a "mouth" at the sea, the "main_mouth" that its river flows to,
    or "inland". An end is its line's id with -start or -end, as the line is drawn: 1204-end."""
    joins: dict[str, str] = {}
    """A line's end = the id of the line that it flows into, across a gap of any width."""
    links: dict[str, bool] = {}
    """The upper end of a channel between two basins = whether fish can swim through there."""
