"""In format 1, barriers with no id were numbered by row, and no column's meaning was guessed.

Nor were the columns for single species and for ponds read.
"""

from typing import Any

from upriver.common.notes import Notes


def keep_barrier_rows(values: dict[str, Any], notes: Notes) -> None:
    """Scenarios, pins and measures then name the barriers that they always did."""
    sections = values.get("barriers")
    for section in sections if isinstance(sections, list) else [sections]:
        if isinstance(section, dict):
            section.setdefault("row_ids", True)
            section.setdefault("guess_columns", False)
            section.setdefault("read_species_and_ponds", False)
