"""In format 1, only a stock's own strays colonised empty water."""

from typing import Any

from upriver.common.notes import Notes


def keep_empty_water_empty(values: dict[str, Any], notes: Notes) -> None:
    """So that its projections stay. The run says where nothing would colonise."""
    recovery = values.setdefault("recovery", {})
    if isinstance(recovery, dict):
        recovery.setdefault("strays_within_basin", 0.0)
        recovery.setdefault("strays_from_other_rivers", 0.0)
