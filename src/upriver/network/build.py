"""Builds a catchment from a river layer and barrier layers, in stages that a Memo can keep.

Each stage writes to a ledger of its own, so that a kept one is never changed. No kept stage is
shown a passability or a cost. What does look at them, the merging of duplicates and the table of
barriers, is worked out every time.
"""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from upriver.common.memo import Memo, Same
from upriver.layers import Layer, Raster
from upriver.network.assembly import SharedReaches, barrier_table, reach_table
from upriver.network.barriers import (
    PLACING_COLUMNS,
    BarrierList,
    Places,
    Split,
    Streams,
    ask_about_places,
    merge_duplicates,
    place_barriers,
    record_omitted,
    split_at_barriers,
    steep_places,
    with_gradient_barriers,
)
from upriver.network.data import CatchmentData
from upriver.network.directing import Directed, direct_lines
from upriver.network.diversion_notes import describe_diversions
from upriver.network.flow import Flow
from upriver.network.flow_settings import FlowSettings
from upriver.network.ledger import Ledger
from upriver.network.lines import (
    Near,
)
from upriver.network.settings import NetworkSettings
from upriver.network.table import catchment_from_table


def build_catchment(
    rivers: Layer,
    barriers: Sequence[Layer],
    *,
    settings: NetworkSettings,
    rivers_snap_m: float,
    barriers_snap_m: Sequence[float],
    outlets: Layer | None = None,
    dem: Raster | None = None,
    memo: Memo | None = None,
) -> CatchmentData:
    """Join and direct the lines, put the barriers on them and split them there.

    `rivers` may also be a table of reaches with no geometry.
    """
    memo = memo or Memo(keep=0)
    if not rivers.has_geometry:
        return catchment_from_table(rivers, barriers, settings, outlets, memo)
    of_flow = settings.model_dump(include=set(FlowSettings.model_fields))
    directed = memo.get(
        "direct lines",
        (Same(rivers), rivers_snap_m, of_flow, outlets, dem and dem.key),
        lambda: direct_lines(rivers, rivers_snap_m, settings, outlets, dem),
    )
    ledger, crs = Ledger(), rivers.table.crs
    ledger.extend(directed.read)
    for layer in barriers:
        record_omitted(layer, crs, ledger)
    ledger.extend(directed.repaired)

    listed = BarrierList.of(barriers, barriers_snap_m, crs, ledger)
    listed, places = _place(directed.flow, listed, settings, dem, ledger, memo)
    named = listed.only("id")
    split, shared = ledger.stage(
        memo,
        "split lines",
        (Same(directed), named, places.near, settings.swim_up, settings.intake_share),
        lambda own: _split(directed, named, places.near, settings, own),
    )

    reaches, reach_attributes = shared.tables()
    placed = listed.table.iloc[split.barrier].assign(
        snap_m=split.snap_m, ambiguous=places.ambiguous[split.barrier]
    )
    stands_on = pd.Series(directed.flow.lines.ids(places.near.line), places.near.point)
    table = barrier_table(listed, placed, split.above, reaches, shared, stands_on, ledger)
    return CatchmentData(
        reaches=reaches,
        barriers=gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(*split.xy.T, crs=crs)),
        river=shared.river,
        repairs=ledger.table(crs),
        reach_attributes=reach_attributes,
        barrier_attributes=listed.attributes.take(split.barrier).reset_index(drop=True),
        length_read_m=float(directed.row_length_m.sum() + directed.omitted_m),
        notes=ledger.notes,
        barrier_headings_read=listed.headings_read,
        barriers_read=sum(len(layer.table) + len(layer.omitted) for layer in barriers),
    )


def _place(
    flow: Flow,
    listed: BarrierList,
    settings: NetworkSettings,
    dem: Raster | None,
    ledger: Ledger,
    memo: Memo,
) -> tuple[BarrierList, Places]:
    """Put the barriers on the lines, merge duplicates, and add barriers below steep river."""
    if not len(listed) and settings.gradient_limit is None:
        return listed, Places(Near.concat([]), np.zeros(0, dtype=bool), [])
    lines, located = flow.lines, listed.only(*PLACING_COLUMNS)
    streams = memo.get("trace streams", Same(flow), lambda: Streams.of(flow))

    def place(own: Ledger) -> Places:
        return place_barriers(lines, located, streams, own)

    def find_steep(own: Ledger) -> Near:
        return steep_places(lines, streams.links, dem, settings, own)

    places = ledger.stage(memo, "place barriers", (Same(flow), located), place)
    within_m = settings.merge_barriers_m
    listed, near = merge_duplicates(lines, listed, places.near, streams.number, within_m, ledger)
    ask_about_places(places.doubts, listed, near, lines, streams.size, ledger)
    gradient = (settings.gradient_limit, settings.gradient_length_m)
    steep = ledger.stage(memo, "find steep river", (Same(flow), gradient), find_steep)
    listed, steep = with_gradient_barriers(listed, lines, steep, ledger)
    ambiguous = np.append(places.ambiguous, np.zeros(len(steep.point), dtype=bool))
    return listed, Places(Near.concat([near, steep]), ambiguous, [])


def _split(
    directed: Directed, listed: BarrierList, near: Near, settings: NetworkSettings, ledger: Ledger
) -> tuple[Split, SharedReaches]:
    split = split_at_barriers(directed.flow, listed, near, ledger)
    lines, rivers = split.lines, split.lines.layer
    share = lines.length_m / directed.row_length_m[lines.row]
    table, river, diversions = reach_table(
        rivers, lines.row, lines.length_m, share, split.edges, split.cut_off, settings
    )
    geometry = gpd.array.GeometryArray(lines.geometry.copy(), rivers.table.crs)
    attributes = rivers.attributes.take(lines.row).reset_index(drop=True)
    reaches = gpd.GeoDataFrame(table, geometry=geometry)
    if diversions:
        describe_diversions(diversions, reaches, river, settings, ledger)
    return split, SharedReaches(reaches, river, attributes, diversions)
