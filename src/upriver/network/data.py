"""What a Catchment holds. The builders return this, and `Catchment` adds the ways to make one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from upriver.common.notes import Notes
from upriver.layers import BarrierSettings, LakeSettings, RasterSettings, RiverSettings
from upriver.network.ledger import ADDED, LEFT_OUT, MERGED
from upriver.network.passage import Passage
from upriver.network.passage_settings import PassageSettings
from upriver.network.river import River
from upriver.network.settings import NetworkSettings
from upriver.network.snapshots import differs, snapshot


@dataclass(frozen=True, eq=False)
class Origin:
    """The arguments of `read_catchment` that built a catchment, so that it can be built again."""

    rivers: RiverSettings
    barriers: list[BarrierSettings]
    network: NetworkSettings
    given: Mapping[str, Any]
    """The tables that stood in for files, as they were then."""
    dem: RasterSettings | None
    lakes: LakeSettings | None = None


@dataclass(repr=False, eq=False)
class CatchmentData:
    reaches: pd.DataFrame
    barriers: pd.DataFrame
    river: River
    """Its reach i is row i of `reaches`, and its barrier k row k of `barriers`."""
    repairs: pd.DataFrame
    reach_attributes: pd.DataFrame
    """The user's own columns, one row a reach."""
    barrier_attributes: pd.DataFrame
    """The user's own columns, one row a barrier."""
    length_read_m: float
    notes: Notes
    barriers_read: int = 0
    origin: Origin | None = None
    """None for a catchment that was made from a graph."""
    lakes: pd.DataFrame | None = None
    """The lake polygons with their `name`, for maps."""
    barrier_headings_read: frozenset[str] = frozenset()
    """Those of `barrier_attributes` that Upriver took something from."""
    met_by: tuple[tuple[str, str], ...] = ()
    """The name and kind of each species whose passabilities `barriers` holds."""
    passage_settings: PassageSettings = field(default_factory=PassageSettings)
    """Those by which they were estimated."""
    as_built: tuple[pd.DataFrame, ...] = ()
    """Snapshots of `reaches` and `barriers`."""

    def __post_init__(self) -> None:
        self.as_built = self.as_built or (snapshot(self.reaches), snapshot(self.barriers))

    @property
    def edited(self) -> bool:
        """Whether `reaches` or `barriers` has been changed since the catchment was built."""
        return any(map(differs, (self.reaches, self.barriers), self.as_built))

    @property
    def passability(self) -> Passage:
        return Passage.from_table(self.barriers)

    @property
    def account(self) -> dict[str, float | int]:
        """Kilometres and barriers read, and what became of them. Lake lines count as read."""
        length_m, cut_off = self.reaches["length_m"], self.reaches["cut_off"]
        action, listed_m = self.repairs["action"], self.repairs["length_m"]
        return {
            "read_km": self.length_read_m / 1000,
            "connected_km": float(length_m[~cut_off].sum()) / 1000,
            "cut_off_km": float(length_m[cut_off].sum()) / 1000,
            "left_out_km": float(listed_m[action == LEFT_OUT].sum()) / 1000,
            "barriers_read": self.barriers_read,
            "barriers_added": int(((action == ADDED) & listed_m.isna()).sum()),
            "barriers_placed": len(self.barriers),
            "barriers_merged": int((action == MERGED).sum()),
            "barriers_left_out": int(((action == LEFT_OUT) & listed_m.isna()).sum()),
        }
