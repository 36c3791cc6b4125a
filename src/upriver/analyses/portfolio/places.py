"""Where to find a barrier or a reach in the field."""

import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Ints, lookup
from upriver.network import Catchment


def places_of(catchment: Catchment, barrier: Ints, reach: Ints | None = None) -> pd.DataFrame:
    """The `name`, `x` and `y` of each barrier, or where that is -1, of the middle of the reach."""
    points = np.full(len(barrier), None, dtype=object)
    on_barrier = barrier >= 0
    if "geometry" in catchment.barriers:
        shapes = catchment.barriers["geometry"].iloc[barrier[on_barrier]].to_numpy()
        points[on_barrier] = shapely.point_on_surface(shapes)
    if reach is not None and "geometry" in catchment.reaches:
        lines = catchment.reaches["geometry"].iloc[reach[~on_barrier]].to_numpy()
        points[~on_barrier] = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    points[shapely.is_empty(points)] = None
    names = lookup(catchment.barriers["name"].to_numpy(dtype=object), barrier, None)
    return pd.DataFrame(
        {
            "name": pd.array(names, dtype="string"),
            "x": shapely.get_x(points),
            "y": shapely.get_y(points),
        }
    )
