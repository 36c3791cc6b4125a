"""In format 1, a removal's cost and its pond were never estimated."""

from typing import Any

from upriver.common.notes import Notes


def keep_removal_defaults(values: dict[str, Any], notes: Notes) -> None:
    plan = values.setdefault("plan", {})
    if isinstance(plan, dict):
        plan.setdefault("estimate_ponds", False)
        plan.setdefault("estimate_costs", False)
