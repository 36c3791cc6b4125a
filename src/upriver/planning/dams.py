"""The barriers that hold water back, to which the estimates of ponds and costs apply."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.habitat import numbers
from upriver.planning.measures import type_key

_DAMS = ("dam", "hydropower", "weir", "sluice", "other")


def is_dam(barriers: pd.DataFrame) -> Bools:
    """Culverts, fords, ramps and natural barriers are not."""
    kinds = barriers["type"].astype("string").fillna("other")
    dams = [kind for kind in kinds.unique() if type_key(kind) in _DAMS]
    return kinds.isin(dams).to_numpy(dtype=bool) & ~barriers["natural"].to_numpy(dtype=bool)


def dam_heights_m(barriers: pd.DataFrame) -> Floats:
    """Each dam's height, or else its drop. NaN for the rest, and for 0, which means unknown."""
    height_m, drop_m = numbers(barriers, "height_m"), numbers(barriers, "drop_m")
    known = np.where(height_m > 0, height_m, np.where(drop_m > 0, drop_m, np.nan))
    return known if np.isnan(known).all() else np.where(is_dam(barriers), known, np.nan)
