"""In format 1, only a stock's own strays colonised empty water."""

from typing import Any

from upriver.common.notes import Notes


def keep_empty_water_empty(values: dict[str, Any], notes: Notes) -> None:
    pass
