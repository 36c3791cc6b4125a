"""Makes the tables of a Catchment from reaches, edges and placed barriers."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.grouping import run_starts
from upriver.layers import Layer
from upriver.network.barriers import (
    BarrierList,
    bypassed,
    describe_bypasses,
    distinct,
    linked_against_the_flow,
    with_drawn_fishways,
)
from upriver.network.ditches import ask_about_ditches
from upriver.network.diversions import Diversions, with_diversions
from upriver.network.edges import Edges
from upriver.network.ledger import Ledger
from upriver.network.passage import PASS_COLUMNS
from upriver.network.placing_settings import PlacingSettings
from upriver.network.river import River
from upriver.network.snapshots import differs, snapshot

_SHARED_BY_LENGTH = ("capacity", "capacity_min", "capacity_max", "habitat_m2")
_REPLACED = ("id", "length_m", "geometry", "next_id", "from_node", "to_node")


class SharedReaches:
    """The reaches that catchments with the same network have in common."""

    def __init__(
        self,
        table: pd.DataFrame,
        river: River,
        attributes: pd.DataFrame,
        diversions: Diversions | None,
    ) -> None:
        self.river, self.diversions = river, diversions
        self._table, self._as_built, self._attributes = table, snapshot(table), attributes
        self._handed_out = False

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The reaches and the user's own columns, for one more catchment.

        The reaches are the same object each time, unless a user has edited it.
        """
        if self._handed_out and differs(self._table, self._as_built):
            self._table = snapshot(self._as_built)
        self._handed_out = True
        return self._table, snapshot(self._attributes)


def reach_table(
    rivers: Layer,
    row: Ints,
    length_m: Floats,
    share: Floats,
    edges: Edges,
    cut_off: Bools,
    settings: PlacingSettings,
) -> tuple[pd.DataFrame, River, Diversions | None]:
    """Reach i is `share[i]` of the layer's row `row[i]`."""
    clean = pd.DataFrame(rivers.table[[c for c in rivers.table if c not in _REPLACED]])
    clean = clean.take(row).reset_index(drop=True)
    for column in clean.columns.intersection(_SHARED_BY_LENGTH):
        clean[column] = clean[column] * share
    lake = clean["lake"].to_numpy(dtype=bool, na_value=False) if "lake" in clean else False
    source_id = rivers.table["id"].take(row).reset_index(drop=True)
    edges, diversions = with_diversions(edges, clean, source_id, length_m, settings)
    river = River.from_edges(edges, length_m, lake, diversions.closed if diversions else False)
    ids = distinct(source_id, _numbers_upstream(source_id, river))
    own = {
        "id": ids,
        "source_id": source_id,
        "length_m": length_m,
        "basin": river.basin,
        "downstream_id": ids.array.take(river.tree.downstream, allow_fill=True),
        "cut_off": cut_off,
    }
    table = pd.concat([pd.DataFrame(own), clean], axis=1)
    return table.assign(**diversions.columns()) if diversions else table, river, diversions


def barrier_table(
    listed: BarrierList,
    placed: pd.DataFrame,
    above: Ints,
    reaches: pd.DataFrame,
    shared: SharedReaches,
    stands_on: pd.Series | None,
    ledger: Ledger,
) -> pd.DataFrame:
    """`placed` is indexed by row of `listed`; `above` is the reach just above each.

    `stands_on` has the ids of the lines that each row stands on. It is None for a graph, which no
    setting can change, and so gets warnings in place of questions.
    """
    river, diversions = shared.river, shared.diversions
    line = reaches["source_id"]
    if diversions and diversions.fishway.any():
        placed = with_drawn_fishways(placed, diversions.fishway, line, river, ledger)
    free, partly = bypassed(river, placed)
    table = placed.assign(reach_id=reaches["id"].array[above], bypassed=free)
    blocks_fish = (table[list(PASS_COLUMNS)] < 1).any(axis=1).to_numpy()
    passed = (free & blocks_fish) | partly
    describe_bypasses(listed, table, above, passed, line, river, stands_on, ledger)
    cut_off = reaches["cut_off"].to_numpy()[above]
    linked = linked_against_the_flow(river, len(table)) & blocks_fish & ~(free | partly | cut_off)
    ask_about_ditches(table["id"][linked], above[linked], reaches, river, ledger)
    ledger.tell(
        "Barriers stand on river that is cut off from the sea, so they block nothing ({count}): "
        "{ids}. If one belongs on the connected river, pin it under [barriers.pin].",
        table["id"][cut_off],
        warning=True,
    )
    return table.reset_index(drop=True)


def _numbers_upstream(source_id: pd.Series, river: River) -> Ints:
    """Each reach's number among those with its source id, from 1 at the lowest."""
    codes = pd.factorize(source_id)[0]
    order = river.tree.order[np.argsort(codes[river.tree.order], kind="stable")]
    starts = run_starts(codes[order])
    numbers = np.empty(len(codes), np.int64)
    first_of_id = np.flatnonzero(starts)[np.cumsum(starts) - 1]
    numbers[order] = np.arange(len(codes)) - first_of_id + 1
    return numbers
