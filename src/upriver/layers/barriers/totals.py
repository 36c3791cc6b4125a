"""Finds the rows of a spreadsheet that add the others up."""

import numpy as np

from upriver.common.arrays import Bools
from upriver.layers.barriers.judging import lenient_numbers
from upriver.layers.barriers.table import BarrierTable

_TOTAL = (
    r"(?:grand |sub-?|sous-)?(?:totals?|totalt|totaux|total g[eé]n[eé]ral)|(?:total|del)?sum(?:ma)?"
    r"|i ?alt|sammanlagt|sammenlagt|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|gesamtergebnis"
)
_IN_A_LABEL = r"\b(?:total|sum|somme|gesamt|insgesamt|ergebnis)"


def is_row_of_totals(source: BarrierTable) -> Bools:
    """By its id, name or first cell. A barrier has a type or a shape, and may be graded "Total".

    A label such as "Total cost" or "Somme" could be a name, so its row must also hold a sum.
    """
    rows, worded = np.zeros((2, len(source.ids)), dtype=bool)
    if source.geometry is not None or not len(rows):
        return rows
    table = source.table
    named = {source.columns.get(ours) for ours in ("id", "name", "reach_id", "river")}
    graded = [heading for role in ("type", "grade", "pass_up") for heading in source.found.of(role)]
    for heading in filter(None, {*named, table.frame.columns[0]} - {*graded}):
        text = table.text(heading).str.lower()
        rows |= text.str.fullmatch(rf"(?:{_TOTAL})\s*(?:\(.*\))?\s*:?").to_numpy(bool)
        worded |= text.str.contains(_IN_A_LABEL).to_numpy(bool)
    if (worded & ~rows).any():
        rows |= worded & _holds_a_sum(source, worded)
    for heading in source.found.of("type"):
        rows &= table.text(heading).isna().to_numpy()
    return rows


def _holds_a_sum(source: BarrierTable, worded: Bools) -> Bools:
    """Of three or more of the rows that are not `worded`."""
    rows = np.zeros(len(worded), dtype=bool)
    for heading in source.table.frame:
        numbers = lenient_numbers(source.table.text(heading))
        parts = numbers[~worded & (numbers > 0)]
        if len(parts) >= 3:
            rows |= np.isclose(numbers, parts.sum(), rtol=1e-6)
    return rows
