"""Builds a Catchment from reaches that have ids and lengths but no geometry."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints
from upriver.common.errors import InputError, SettingsError, listing, suggest
from upriver.common.grouping import among, components, least, marked, matches
from upriver.common.memo import Memo, Same
from upriver.layers import Layer
from upriver.network.assembly import SharedReaches, barrier_table, reach_table
from upriver.network.barriers import BarrierList, named_lines, record_omitted, with_barriers
from upriver.network.data import CatchmentData
from upriver.network.diversion_notes import describe_diversions
from upriver.network.edges import Edges
from upriver.network.flow import Links, main_channel_keys, without_dead_ends
from upriver.network.ledger import CUT_OFF, OUTLET, Ledger
from upriver.network.sections import SEA
from upriver.network.settings import NetworkSettings

_NAMES_OF_THE_SEA = ("0", "-1", "sea")


def catchment_from_table(
    rivers: Layer,
    barriers: Sequence[Layer],
    settings: NetworkSettings,
    outlets: Layer | None,
    memo: Memo,
) -> CatchmentData:
    """Reaches link by `next_id`, or by `from_node` and `to_node`. A barrier stands at the foot
    of the reach that its `reach_id` names."""
    if settings.outlets or outlets or settings.gradient_limit is not None:
        raise SettingsError(
            f"{rivers.label} has no geometry, so outlets and gradient barriers cannot be placed. "
            "Remove those settings: a reach with a blank next_id ends in the sea."
        )
    ledger = Ledger()
    listed = check_and_list(rivers, barriers, ledger)
    links = ledger.stage(
        memo,
        "link reaches",
        Same(rivers),
        lambda own: link_reaches(rivers, *_neighbours(rivers, own)),
    )
    barrier, reach = _barrier_reaches(rivers, listed)

    def assemble(own: Ledger) -> SharedReaches:
        place, edge = matches(reach, links.upper)
        edges = with_barriers(links, edge, barrier[place])
        return unmapped_reaches(rivers, edges, links.cut_off, settings, own)

    key = (Same(links), barrier, reach, settings.swim_up, settings.intake_share)
    shared = ledger.stage(memo, "assemble reaches", key, assemble)
    above, stands_on = reach[least(barrier)], pd.Series(rivers.table["id"].array[reach], barrier)
    return unmapped_catchment(rivers, barriers, listed, shared, above, stands_on, ledger)


def check_and_list(rivers: Layer, barriers: Sequence[Layer], ledger: Ledger) -> BarrierList:
    """Check the reaches, carry over what the readers noted, and list the barriers."""
    table = rivers.table
    if table["id"].duplicated().any():
        raise InputError(
            f"{rivers.label}: these ids stand on several rows: "
            f"{listing(table['id'][table['id'].duplicated()].unique())}. Give each reach its own."
        )
    known = table["length_m"] >= 0 if "length_m" in table else pd.Series(False, table.index)
    if not known.all():
        raise InputError(
            f"{rivers.label}: length_m is missing for reach {listing(table['id'][~known])}. Give "
            "each reach's length in metres, also where it has a capacity: kilometres opened and "
            "connectivity rest on it."
        )
    record_omitted(rivers, None, ledger, np.nan_to_num(rivers.omitted.get("length_m", 0.0)))
    for layer in barriers:
        record_omitted(layer, None, ledger)
    return BarrierList.of(barriers, [0.0] * len(barriers), None, ledger)


def link_reaches(rivers: Layer, upper: Ints, lower: Ints, side: Bools | None = None) -> Links:
    """Check the edges for cycles, and choose each reach's main one. `side` marks side channels."""
    ids, inland = rivers.table["id"], lower != SEA
    cycle = components(len(ids), upper[inland], lower[inland], strong=True)
    circular = inland & (cycle[upper] == cycle[lower])
    if circular.any():
        raise InputError(
            f"{rivers.label}: water runs in a circle through reach "
            f"{listing(ids.iloc[np.unique(upper[circular])])}. Correct what lies below one of them."
        )
    cut_off = without_dead_ends(len(ids), upper, lower)[2]
    keys = main_channel_keys(rivers.table, upper, np.where(inland, lower, upper))
    dead_end = inland & cut_off[lower]
    side = np.zeros(len(upper), dtype=bool) if side is None else side
    return Links(upper, lower, marked(least(upper, dead_end, side, *keys), len(upper)), cut_off)


def unmapped_reaches(
    rivers: Layer,
    edges: Edges,
    cut_off: Bools,
    settings: NetworkSettings,
    ledger: Ledger,
    *,
    source_ids: list[str] | None = None,
) -> SharedReaches:
    """One reach for each row of a table with no geometry.

    `source_ids` name the lines that the reaches were once cut from, as a graph knows them.
    """
    ids, length_m = rivers.table["id"], rivers.table["length_m"].to_numpy(dtype=float)
    reaches, river, diversions = reach_table(
        rivers, np.arange(len(ids)), length_m, np.ones(len(ids)), edges, cut_off, settings
    )
    if diversions:
        describe_diversions(diversions, reaches, river, settings, ledger, ask=source_ids is None)
    if source_ids is not None:
        reaches["source_id"] = pd.array(source_ids, dtype=ids.dtype)
    ledger.add(OUTLET, rivers.label, ids.iloc[river.outlets], "no reach lies below it")
    reason = "no way leads from it to the sea"
    ledger.add(CUT_OFF, rivers.label, ids[cut_off], reason, length_m=length_m[cut_off])
    ledger.tell("Reaches have no way to the sea ({count}): {ids}.", ids[cut_off], warning=True)
    return SharedReaches(reaches, river, rivers.attributes, diversions)


def unmapped_catchment(
    rivers: Layer,
    barriers: Sequence[Layer],
    listed: BarrierList,
    shared: SharedReaches,
    above: Ints,
    stands_on: pd.Series | None,
    ledger: Ledger,
) -> CatchmentData:
    """`above` is the reach just above each barrier. For `stands_on`, see `barrier_table`."""
    (reaches, reach_attributes), river = shared.tables(), shared.river
    placed = listed.table.assign(snap_m=0.0, ambiguous=False)
    omitted_m = np.nansum(rivers.omitted.get("length_m", 0.0))
    return CatchmentData(
        reaches=reaches,
        barriers=barrier_table(listed, placed, above, reaches, shared, stands_on, ledger),
        river=river,
        repairs=ledger.table(None, with_geometry=False),
        reach_attributes=reach_attributes,
        barrier_attributes=listed.attributes.copy(),
        length_read_m=float(river.length_m.sum() + omitted_m),
        notes=ledger.notes,
        barrier_headings_read=listed.headings_read,
        barriers_read=sum(len(layer.table) + len(layer.omitted) for layer in barriers),
    )


def _neighbours(rivers: Layer, ledger: Ledger) -> tuple[Ints, Ints]:
    """Edges from each reach to the next, or to the sea. Those above a left-out reach have none."""
    table = rivers.table
    by_nodes = "from_node" in table and "to_node" in table
    if not by_nodes and "next_id" not in table and len(table) > 1:
        raise InputError(
            f"{rivers.label} has no geometry, and nothing that links its reaches. Add a column "
            "next_id with the id of the reach below each, blank at the sea."
        )
    tops = table["from_node" if by_nodes else "id"]
    feet = table.get("to_node" if by_nodes else "next_id", pd.Series(None, table.index, "str"))
    codes = pd.factorize(pd.concat([tops, feet]))[0].reshape(2, -1)
    # A blank has the code -1. A blank top is moved past all codes, so as to meet no blank foot.
    top_code, foot_code = np.where(codes[0] < 0, 2 * len(table), codes[0]), codes[1]
    upper, lower = matches(foot_code + 1, top_code + 1)
    last = ~marked(upper, len(table))
    if not by_nodes:
        last &= ~among(feet, rivers.omitted["id"])
        unknown = last & (feet.notna() & ~feet.str.lower().isin(_NAMES_OF_THE_SEA)).to_numpy()
        if unknown.sum() and last.sum() > 1:
            row = np.flatnonzero(unknown)[0]
            raise InputError(
                f"{rivers.label}: reach {tops.iloc[row]} flows into '{feet.iloc[row]}', which is "
                "not in the table. Correct its next_id, or leave that blank if it ends in the sea."
            )
    ledger.tell("Reaches with none below them end in the sea ({count}): {ids}.", table["id"][last])
    return np.append(upper, np.flatnonzero(last)), np.append(lower, np.full(last.sum(), SEA))


def _barrier_reaches(rivers: Layer, listed: BarrierList) -> tuple[Ints, Ints]:
    ids = rivers.table["id"]
    barrier, pins = named_lines(listed, ids)
    reach = pd.Index(ids).get_indexer(pins)
    unnamed = np.flatnonzero(~marked(barrier, len(listed)))
    if len(unnamed):
        raise InputError(
            f"{listed.label[unnamed[0]]}: barrier {listing(listed.table['id'][unnamed])} names no "
            f"reach, and {rivers.label} has no geometry. Give reach_id, the reach just above it."
        )
    if (reach < 0).any():
        wrong = int(np.argmin(reach))
        raise InputError(
            f"{listed.label[barrier[wrong]]}: barrier {listed.table['id'][barrier[wrong]]} stands "
            f"below reach '{pins[wrong]}', which is not in {rivers.label}. "
            f"{suggest(pins[wrong], ids[:1000])}"
        )
    return barrier, reach
