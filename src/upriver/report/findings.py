"""All that a study found, gathered for the writers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from upriver._version import __version__
from upriver.analyses.outcome import Outcome
from upriver.analyses.survey import Survey
from upriver.common.content import Chapter, Table
from upriver.common.notes import Notes
from upriver.layers import RasterSettings
from upriver.network import Catchment
from upriver.population import RiverState, Stock
from upriver.report.folder import RESULTS_FORMAT
from upriver.report.retelling import retold

_FIRST_REACH_COLUMNS = ["id", "source_id", "length_m"]
_FIRST_BARRIER_COLUMNS = ["id", "name", "rank", "gain", "cost"]


@dataclass(frozen=True)
class Findings:
    """`reaches` and `barriers` keep the catchment's row order, and its geometry if it has any."""

    title: str
    catchment: Catchment
    state: RiverState
    """Today's. It has no stocks when only the network was checked."""
    reaches: pd.DataFrame
    barriers: pd.DataFrame
    summary: dict[str, Any]
    tables: dict[str, Table]
    chapters: Sequence[Chapter]
    notes: Notes
    """The writers add what they leave out or rename."""
    sites: pd.DataFrame | None = None
    dem: RasterSettings | None = None
    outcomes: Sequence[Outcome] = ()
    """For what the writers need besides columns and tables."""

    @classmethod
    def of(
        cls,
        title: str,
        catchment: Catchment,
        state: RiverState,
        outcomes: Sequence[Outcome],
        chapters: Sequence[Chapter],
        *,
        dem: RasterSettings | None = None,
    ) -> "Findings":
        """Columns, totals, tables and notes come in the order of the `outcomes`."""
        summary: dict[str, Any] = {
            "format_version": RESULTS_FORMAT,
            "upriver_version": __version__,
            "title": title,
        }
        reaches, barriers = _own_copy(catchment.reaches), _own_copy(catchment.barriers)
        notes = Notes.of(outcome.notes for outcome in outcomes)
        for outcome in outcomes:
            summary |= outcome.summary
            for table, columns in ((reaches, outcome.reaches), (barriers, outcome.barriers)):
                for name, values in columns.items():
                    table[name] = values
        tables = {table.name: table for outcome in outcomes for table in outcome.tables}
        if state.words.has_eel:
            notes, tables = retold(state.words, notes, tables)
        sites = next((outcome.sites for outcome in outcomes if isinstance(outcome, Survey)), None)
        return cls(
            title,
            catchment,
            state,
            reaches,
            barriers,
            summary,
            tables,
            chapters,
            notes,
            sites,
            dem,
            outcomes,
        )

    def with_results_first(self) -> "Findings":
        """With the columns that readers look for at the left."""
        words = self.state.words
        counts = ["capacity"] * words.has_salmonids + list(words.counts)
        return replace(
            self,
            reaches=_leading(self.reaches, _FIRST_REACH_COLUMNS + counts),
            barriers=_leading(self.barriers, _FIRST_BARRIER_COLUMNS),
        )

    @property
    def stocks(self) -> Sequence[Stock]:
        return self.state.stocks


def _leading(table: pd.DataFrame, first: list[str]) -> pd.DataFrame:
    return table[[*first, *table.columns.drop(first)]]


def _own_copy(table: pd.DataFrame) -> pd.DataFrame:
    """A table to add columns to, which shares the catchment's data until it is changed."""
    return table.copy(deep=pd.__version__ < "3")
