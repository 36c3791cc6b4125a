"""How barriers are put on the lines, and how fish pass tunnels and diversions."""

from typing import Annotated

from pydantic import Field

from upriver.common.options import Options

EVERY_SITE = "default"
INTAKE_SHARE = 0.7


class PlacingSettings(Options):
    merge_barriers_m: float = Field(10.0, ge=0)
    """Barriers of one kind this close together on one stream are one barrier listed twice.
    0 keeps them all. The default is an assumption."""
    gradient_limit: float | None = Field(None, gt=0, le=1)
    """Put a natural barrier below river steeper than this fraction, such as 0.15."""
    gradient_length_m: float = Field(100.0, ge=10)
    """The length over which that gradient must hold, in metres. The default is an assumption."""
    swim_up: dict[str, bool] = {}
    """A line's id = whether spawners can swim up it. By default only diversions stop them."""
    intake_share: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}
    """The id of a diversion's line = the share of smolts and kelts that go into it. "default"
    stands for all that have a plant, and is an assumed 0.7."""
