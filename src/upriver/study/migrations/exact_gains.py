"""In format 1, every gain with `straying_km` was solved in full, however large the basin."""

from typing import Any

from upriver.common.notes import Notes


def keep_exact_gains(values: dict[str, Any], notes: Notes) -> None:
    """In every species, since a scenario or `--set` may give it a `straying_km`."""
    sections = values.setdefault("species", {})
    for section in sections if isinstance(sections, list) else [sections]:
        if isinstance(section, dict) and "exact_straying" not in section:
            section["exact_straying"] = True
            if "straying_km" in section:
                notes.info(
                    "Study file",
                    "In format 1, every gain with straying_km is solved in full, which is slow in "
                    "a basin of over 5,000 reaches. For quick gains within about 0.1 %, set "
                    "species.exact_straying=false.",
                )
