"""In format 1, the lines of the agencies' layers that it did not know had other ids.

Their drainage areas and orders, from which widths are estimated, were not read either.
"""

from typing import Any

from upriver.common.notes import Notes


def keep_line_ids(values: dict[str, Any], notes: Notes) -> None:
    """So that its pins and exclusions go on naming the same lines, which keep their widths."""
    rivers = values.setdefault("rivers", {})
    if isinstance(rivers, dict):
        rivers.setdefault("agency_ids", False)
