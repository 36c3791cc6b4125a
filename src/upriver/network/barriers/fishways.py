"""Credits a drawn fishway to the barrier that it leads round."""

import re

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints
from upriver.common.tree import END
from upriver.layers import ASSUMED, PASS_UP_BY_GRADE, PASS_UP_BY_TYPE
from upriver.network.ledger import Ledger
from upriver.network.river import River

_UP = ["pass_up_min", "pass_up", "pass_up_max"]
_MOST_REACHES = 200
_FISHWAY_NAMES = (
    r"(?i)\b(?:fish[ -]?(?:way|pass|passage|ladder)|fiskväg(?:en)?|fisktrappan?|"
    r"(?:fiske|lakse)trapp(?:a|en)?|laxtrappan?|fisch(?:pass|treppe|aufstieg\w*)|kalatie|"
    r"(?:passe|échelle) à poissons?)\b"
)


def is_fishway(lines: pd.DataFrame, rows: Ints) -> Bools:
    """Whether these rows of a table of lines are fishways, by their kind or their name."""
    found = np.zeros(len(rows), dtype=bool)
    if "kind" in lines:
        found |= lines["kind"].iloc[rows].isin(["fishway"]).to_numpy()
    if "name" in lines:
        code, names = pd.factorize(lines["name"].iloc[rows])
        named = [re.search(_FISHWAY_NAMES, name) is not None for name in names]
        found |= np.array([*named, False])[code]
    return found


def with_drawn_fishways(
    barriers: pd.DataFrame, fishway: Bools, line: pd.Series, river: River, ledger: Ledger
) -> pd.DataFrame:
    """A barrier keeps its passabilities. Only a `pass_up` that was assumed from its type gives way
    to that of a barrier with a fishway. `fishway` marks the first reach of each."""
    barrier, first = _led_round(fishway, river)
    ids = barriers["id"].iloc[barrier]
    ledger.tell(
        "A fishway is drawn round some barriers ({count}): {ids}. Their passabilities hold for the "
        "whole site, fishway included. If a line is no fishway, set its network.swim_up to true.",
        [f"{name} (line {way})" for name, way in zip(ids, line.iloc[first], strict=True)],
    )
    usual = PASS_UP_BY_GRADE["fishway"]
    defaults = {(one.low, one.best, one.high) for one in PASS_UP_BY_TYPE.values()}
    rows = barriers.iloc[barrier]
    by_type = np.array([tuple(values) in defaults for values in rows[_UP].to_numpy()], dtype=bool)
    raised = rows.index[by_type & rows["assumed"] & (rows["pass_up"] < usual.best)].unique()
    if raised.empty:
        return barriers
    barriers = barriers.copy()
    barriers.loc[raised, _UP] = [usual.low, usual.best, usual.high]
    barriers.loc[raised, "pass_up_from"] = f"grade fishway: {usual.best:g}{ASSUMED}"
    ledger.tell(
        f"Barriers with a drawn fishway and no pass_up are assumed to let {usual.best:.0%} of "
        "spawners up, whatever their type ({count}): {ids}. Give a pass_up for each.",
        barriers["id"][raised],
        warning=True,
    )
    ledger.notes.rests_on(
        "pass_up of barriers with a drawn fishway",
        usual,
        "Upriver's default; not measured",
        assumed=True,
    )
    return barriers


def _led_round(fishway: Bools, river: River) -> tuple[Ints, Ints]:
    """The first barrier on the river beside each fishway that has one, and the fishway's reach."""
    edges, below = river.edges, river.tree.downstream
    position = np.append(river.tree.position, -1)
    on_main = edges.main[edges.barrier_edge]
    barrier_below = np.full(len(river), -1)
    barrier_below[edges.upper[edges.barrier_edge[on_main]][::-1]] = edges.barrier[on_main][::-1]
    found = set()
    for edge in edges.intake[fishway[edges.lower[edges.intake]]]:
        old, new = edges.upper[edge], edges.lower[edge]
        for _ in range(_MOST_REACHES):
            if old in (new, END):
                break
            if position[old] < position[new]:
                new = below[new]
            elif barrier_below[old] < 0:
                old = below[old]
            else:
                found.add((barrier_below[old], edges.lower[edge]))
                break
    barrier, first = np.array(sorted(found), dtype=np.int64).reshape(-1, 2).T
    return barrier, first
