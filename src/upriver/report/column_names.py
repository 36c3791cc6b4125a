"""Whose column keeps a name that both Upriver and the user's layer have.

Programs read users' columns from results.gpkg. So only the names that the first release took may
displace one of those, and every later name gives way. Never add to this list.
"""

import re
from collections.abc import Collection

_OF_BOTH = "id name geometry drainage_km2"
_OF_REACHES = """
    source_id length_m basin downstream_id cut_off accessible route_up route_smolt route_kelt
    kind lake side_channel order stratum slope elevation_m flow_m3s width_m width_source
    width_estimated width_error habitat_class habitat_m2 unclassified_m2 share_of_capacity
    resident_fry resident_adults run_fry run_females run_smolts surveyed_fry
"""
_OF_BARRIERS = """
    type river reach_id snap_m natural assumed ambiguous bypassed height_m cost cost_min cost_max
    rank rank_by_km rank_p5 rank_p50 rank_p95 chance_top_ten gain gain_p5 gain_p50 gain_p95
    gain_below_fixed gain_per_cost bottleneck barriers_below barriers_below_ids next_barrier_below
    length_above_km habitat_above_m2 opened_km dci_diadromous_gain dci_potamodromous_gain
    lowest_budget portfolio_measure
"""
_FIRST_NAMES = frozenset(f"{_OF_BOTH} {_OF_REACHES} {_OF_BARRIERS}".split())
_FAMILIES = re.compile(
    r"(capacity|fry|females|smolts|silver_eel|role|recovery_years|surveyed_density"
    r"|pass_up|pass_smolt|pass_kelt)(_.*)?"
)
"""Each goes on with a species, a scenario or a percentile. A passability must stay with its limits
and origin, or the layer could not be read again; and the styles name `silver_eel`."""
_OF_RESULTS = ("route_up", "pass_up_from")


def gives_way(name: str, theirs: Collection[str]) -> bool:
    """Whether our column leaves its name to the user's. All names are in lower case.

    A layer that is itself a result holds old values of ours, which must not pass for new ones.

    >>> gives_way("fishway", ["fishway"]), gives_way("gain", ["gain"])
    (True, False)
    >>> gives_way("gain_trout", ["gain_trout", "pass_up_from"])
    False
    """
    is_result = any(mark in theirs for mark in _OF_RESULTS)
    return not (is_result or name in _FIRST_NAMES or _FAMILIES.fullmatch(name))
