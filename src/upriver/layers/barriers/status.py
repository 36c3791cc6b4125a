"""Leaves out the structures that are removed, only planned, or superseded by another row."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.layers.barriers.columns import headings_in_where
from upriver.layers.barriers.ids import Places, earlier_visits
from upriver.layers.barriers.judging import Fit, said_by
from upriver.layers.barriers.questions import Asker
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import BLANK, GONE
from upriver.layers.formats import rows_where
from upriver.layers.settings import BarrierSettings
from upriver.layers.source import NOT_WHERE

_EARLIER = "earlier visit"


def _telling(source: BarrierTable) -> list[str]:
    """A type or a grade may say so too, as in "Dam (removed)"."""
    return [heading for role in ("status", "type", "grade") for heading in source.found.of(role)]


def reasons_by_status(source: BarrierTable) -> pd.Series:
    """Why each row is left out, or ""."""
    reasons = source.stated(_EARLIER).fillna("")
    for heading in reversed(_telling(source)):
        status = source.meanings("status", heading)
        if (gone := status.isin(GONE)).any():
            reasons = reasons.mask(gone, status + f", by its {heading}")
    return reasons


def ask_about_status(source: BarrierTable, asked: Bools, asker: Asker) -> None:
    """`asked` are the rows for which nothing else has decided."""
    columns = source.found.of("status")
    status = {heading: source.meanings("status", heading) for heading in _telling(source)}
    gone = {heading: values.isin(GONE).to_numpy() for heading, values in status.items()}
    for heading in status:
        others = [rows for other, rows in gone.items() if other != heading]
        rows = asked & ~np.any(others, axis=0)
        asker.about_words("status", heading, rows, unclear=heading in columns)
        stands = [(status[h] == "standing").to_numpy() for h in columns if h != heading]
        disputed = rows & gone[heading] & np.any(stands, axis=0)
        is_guess = any(one.heading == heading for one in source.found.guessed)
        if heading in columns and heading not in source.found.chosen:
            doubted = rows & gone[heading] if is_guess else disputed
            asker.about_column("status", heading, doubted, is_read=True)


def mark_earlier_visits(
    source: BarrierTable, places: Places, settings: BarrierSettings, asker: Asker
) -> Bools:
    """Of several rows for one structure, the newest counts. Returns all the rows that are gone."""
    table, found = source.table, source.found
    if not (table.id_column and table.text(table.id_column).dropna().duplicated().any()):
        return np.zeros(len(table), dtype=bool)
    standing = (reasons_by_status(source) == "").to_numpy()
    fits = {h: Fit.of(said_by(h), "date") for h in table.frame if h not in found.chosen}
    dates = sorted((h for h in fits if fits[h].clear), key=lambda h: -fits[h].specific)
    for heading in (found.of("date") or dates)[:1]:
        earlier = earlier_visits(places, heading, standing)
        is_read = bool(found.of("date")) or settings.guess_columns
        if is_read:
            source.coded[_EARLIER] = np.where(earlier, f"superseded, by its {heading}", "")
        if not found.of("date"):
            asker.about_column("date", heading, earlier, is_read=is_read)
    return (reasons_by_status(source) != "").to_numpy()


def undecided_by_where(
    source: BarrierTable, reasons: pd.Series, where: str | None, asker: Asker
) -> Bools:
    """Asks about the rows that `where` drops for a blank. Returns those that are to be kept."""
    kept = np.zeros(len(reasons), dtype=bool)
    dropped = (reasons == NOT_WHERE).to_numpy()
    if not dropped.any():
        return kept
    undecided = dropped & rows_where(source.table, f"({where}) IS NULL")
    for heading in headings_in_where(source.table, where):
        rows = undecided & source.table.text(heading).isna().to_numpy()
        answer = source.words.given.get(heading, {}).get(BLANK)
        if answer is None:
            asker.about_blanks(heading, rows, str(where))
        kept |= rows & (answer == "standing")
    return kept
