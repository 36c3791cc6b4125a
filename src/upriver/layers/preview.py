"""What a file holds and what it would be read as, even where it cannot be used yet."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

from pyogrio.errors import DataSourceError

from upriver.common.errors import UpriverError
from upriver.common.notes import Notes
from upriver.layers import recognition
from upriver.layers.barriers import MEANINGS, SEVERAL, recognise_barriers
from upriver.layers.formats import TABLE_SUFFIXES, TextTable, coordinates, datasets_in, read_grids
from upriver.layers.purpose import Purpose
from upriver.layers.settings import BarrierSettings, ColumnRole, LayerSettings
from upriver.layers.source import read_tagged

READ_AS = get_args(ColumnRole)
"""The columns of ours that `barriers.read_as` can name."""
SHARED_ROLES = SEVERAL
"""Those that several headings may be read as."""
_SAMPLES, _SAMPLED_ROWS, _MOST_WORDS, _LONGEST_SAMPLE = 4, 2000, 60, 40


@dataclass(frozen=True)
class Word:
    text: str
    count: int
    meaning: str
    """Empty if it is not understood."""


@dataclass(frozen=True)
class Column:
    heading: str
    samples: list[str]
    roles: list[str]
    """The columns of ours that it is read as."""
    in_doubt: bool = False
    words: list[Word] = field(default_factory=list)
    meanings: tuple[str, ...] = ()
    """What its words can mean."""


@dataclass(frozen=True)
class Preview:
    rows: int
    schema: str
    has_geometry: bool
    columns: list[Column]


def layer_names(path: Path, encoding: str | None = None) -> list[str]:
    """The layers or sheets of a file; none if it cannot be opened."""
    unreadable = (UpriverError, DataSourceError, OSError, UnicodeError)
    with suppress(*unreadable), warnings.catch_warnings(action="ignore"):  # The reader tells.
        if path.suffix.lower() in TABLE_SUFFIXES:
            grids = read_grids(path, sheet=None, encoding=encoding, notes=Notes(), setting="")
            return [grid.sheet for grid in grids if grid.sheet]
        with datasets_in(path) as datasets:
            return [dataset.name for dataset in datasets]
    return []


def preview_layer(settings: LayerSettings, purpose: Purpose) -> Preview:
    """Raises only if the file cannot be opened. A faulty mapping shows as far as it goes."""
    features = read_tagged(settings, None, purpose, Notes())
    table, doubts, words = features.table, set(), {}
    schema = recognition.find_schema(table, purpose)
    pairs = list(settings.columns.items())
    with suppress(UpriverError):
        if isinstance(settings, BarrierSettings):
            source = recognise_barriers(settings, None)
            read = [(role, one) for role, headings in source.found.read.items() for one in headings]
            pairs = [*source.columns.items(), *(pair for pair in read if pair[0] != "id")]
            doubts = {one.heading for one in (*source.found.guessed, *source.found.unread)}
            for role, heading in (pair for pair in read if pair[0] in MEANINGS):
                counts = table.text(heading).value_counts().head(_MOST_WORDS)
                known = source.words.of(role, heading)
                listed = [Word(str(w), int(n), known[str(w)].value) for w, n in counts.items()]
                words[heading] = (listed, (*MEANINGS[role], "unknown"))
        else:
            pairs = list(recognition.find_columns(table, settings.columns, purpose, schema).items())
        if features.geometry is None and purpose.schemas:
            found = coordinates.coordinate_columns(
                table, dict(pairs), lines=purpose.lines, prefer_grid=bool(settings.crs)
            )
            pairs += found.items()
    pairs += [("codes", heading) for heading in recognition.coded_columns(table, schema)]
    columns = [
        Column(
            heading,
            _samples(table, heading),
            list(dict.fromkeys(ours for ours, theirs in pairs if theirs == heading)),
            heading in doubts,
            *words.get(heading, ([], ())),
        )
        for heading in table.frame
    ]
    return Preview(len(table), schema.name, features.geometry is not None, columns)


def _samples(table: TextTable, heading: str) -> list[str]:
    distinct = table.text(heading).dropna().head(_SAMPLED_ROWS).unique()
    return [text[:_LONGEST_SAMPLE] for text in distinct[:_SAMPLES]]
