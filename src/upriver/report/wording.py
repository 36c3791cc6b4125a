"""Sums, marks and measures, worded alike in every output."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from upriver.common.words import barrier_label, rounded
from upriver.planning import REMOVAL

PLAN_COLOUR = "#6a2c91"
PLAN_BAND = "#dcc6ec"
LONGEST_ID = 12


def money(amount: float | None, currency: str | None = None) -> str:
    """A sum in full. A sign goes before it, and a name after it.

    >>> money(1199000.0, "EUR"), money(0.5, "£"), money(81234.567), money(None)
    ('1,199,000 EUR', '£0.5', '81,235', 'unknown')
    """
    if amount is None or not math.isfinite(amount):
        return "unknown"
    digits = f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:.6g}"
    if not currency:
        return digits
    return currency + digits if currency[-1] in "£$€¥" else f"{digits} {currency}"


def plan_mark(row: int) -> str:
    """The letter of a plan's measure, which cannot be taken for a rank or a number.

    >>> [plan_mark(row) for row in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    rest, letter = divmod(row, 26)
    return (plan_mark(rest - 1) if rest else "") + chr(ord("A") + letter)


def ordinal(rank: int) -> str:
    """
    >>> [ordinal(rank) for rank in (1, 2, 11, 23)]
    ['1st', '2nd', '11th', '23rd']
    """
    ending = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10)
    return f"{rank}{ending or 'th'}"


def marks_of(measures: pd.DataFrame) -> list[str]:
    """Letters for the measures of a plan, and ranks for single removals."""
    if "rank" in measures:
        return [ordinal(int(rank)) for rank in measures["rank"]]
    return [plan_mark(row) for row in range(len(measures))]


def cost_text(measure: Mapping[Any, Any], currency: str | None = None) -> str:
    """
    >>> cost_text({"cost": 81234.5, "cost_estimated": True}), cost_text({"cost": 50.0}, "€")
    ('81,234 (estimated)', '€50')
    """
    estimated = measure.get("cost_estimated") is True
    return money(measure["cost"], currency) + (" (estimated)" if estimated else "")


def round_length(most: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that fits, for a scale bar or an axis.

    >>> round_length(37), round_length(0.5)
    (20.0, 0.5)
    """
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * 1.001)


def signed(change: float) -> str:
    """
    >>> signed(1234.5), signed(-2.0), signed(1e-12)
    ('+1,230', '-2', '0')
    """
    return "0" if abs(change) < 0.005 else ("+" if change > 0 else "-") + rounded(abs(change))


def place_label(measure: Mapping[Any, Any], *, noun: str = "Barrier") -> str:
    """Where a row of a table of measures is carried out. A name stands without a long id.

    >>> [place_label({"barrier_id": key, "name": "Mill"}) for key in ("7", "fb1bb837-6b10-46c2")]
    ['Mill (7)', 'Mill']
    """
    key, name = measure["barrier_id"], measure.get("name")
    if isinstance(key, str):
        is_named = isinstance(name, str) and name not in ("", key)
        return (
            str(name) if is_named and len(key) > LONGEST_ID else barrier_label(key, name, noun=noun)
        )
    return f"{'Reach' if noun.istitle() else 'reach'} {measure['reach_id']}"


def species_label(name: str) -> str:
    return name.replace("_", " ")


def is_removal(measure: Mapping[Any, Any]) -> bool:
    return bool(measure["measure"] == REMOVAL)


def shortened(text: str, most: int) -> str:
    """On one line, and cut if it is too long.

    >>> shortened("Mill\\nweir", 20), shortened("Upper mill weir", 8)
    ('Mill weir', 'Upper m…')
    """
    line = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"
