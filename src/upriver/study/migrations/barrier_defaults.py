"""In format 1, passabilities that a list left out came from the barrier's type alone."""

from typing import Any

from upriver.common.notes import Notes


def keep_barrier_defaults(values: dict[str, Any], notes: Notes) -> None:
    """Heights, turbines and flows then change nothing, and kelts keep their earlier default."""
    if isinstance(section := values.setdefault("passage", {}), dict):
        section.setdefault("estimate", False)
