"""The user's counts of fish: smolt traps, ladders, spawners, redds and tagged passage."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from upriver.common.arrays import Floats
from upriver.common.errors import InputError, SettingsError, listing, suggest
from upriver.common.notes import Notes
from upriver.common.options import InputPath, Options
from upriver.common.ranges import Amount, Range
from upriver.layers import recognition
from upriver.layers.formats import TEXT, TextTable, key, rows_where
from upriver.layers.purpose import Purpose
from upriver.layers.settings import LayerSettings
from upriver.layers.source import read_features

_KINDS = {
    "smolts": ("smolt",),
    "adults": ("adult", "spawners", "spawner"),
    "females": ("female",),
    "redds": ("redd",),
    "passed": (),
}
COUNTS = Purpose(
    "counts",
    {
        "what": ("kind", "stage"),
        "year": ("år", "season"),
        "count": ("counts", "number", "estimate", "antal", "antall"),
        "se": ("standard_error", "std_error", "stderr"),
        "species": ("art",),
        "barrier": ("barrier_id",),
        "reach_id": ("reach",),
        "of": ("tagged", "tried"),
    },
    most_features=20_000,
)
_YEARS = (1800, 2200)
_MOST_FISH = 1e10
_PLACE_HEADINGS = (
    r"(site|station|place|location|dam|weir|trap|ladder|river|x|lat(itude)?)(id|name)?"
)


class CountSettings(Options):
    """Counted fish, to which the model is fitted."""

    path: InputPath | None = None
    """The file, relative to the study file."""
    layer: str | None = None
    """The layer or sheet, if the file has several."""
    encoding: str | None = None
    """The encoding of a CSV file or shapefile, such as "cp1252", if letters come out wrong."""
    where: str | None = None
    """Use only the rows that meet this SQL condition on the file's own columns."""
    columns: dict[str, str] = {}
    """Our column name = the file's. An empty name ignores a column that would be recognised."""
    redds_per_female: Amount = Range(0.6, 1.2, 1.8)
    """The redds that are found for each spawning female. The default is an assumption."""
    fit_passability: dict[str, bool] = {}
    """A barrier's id = true to fit its `pass_up`, or false to keep it and leave out the counts
    that contradict it."""
    effort: float = Field(1.0, ge=0.1, le=100)
    """How long the fit may sample, as a multiple of the usual."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "utf-8")
        except LookupError:
            raise ValueError('it should be an encoding such as "utf-8" or "cp1252"') from None
        return name

    @field_validator("redds_per_female")
    @classmethod
    def _some_redds(cls, value: Range) -> Range:
        if not value.best:
            raise ValueError("it should be above 0")
        return value


@dataclass(frozen=True)
class Counts:
    """`table` has what, year, count, se, species, barrier, reach_id and of, missing where blank.

    Its column `row` says where each count stands in the user's file, for messages.
    """

    table: pd.DataFrame
    label: str
    notes: Notes


def read_counts(settings: CountSettings, data: pd.DataFrame | None = None) -> Counts:
    """Read `data`, or else the file that `settings` names.

    >>> trap = pd.DataFrame({"What": ["Smolt"], "Year": [2020], "Count": ["12 400"]})
    >>> read_counts(CountSettings(), trap).table[["what", "year", "count"]].values.tolist()
    [['smolts', 2020.0, 12400.0]]
    """
    notes = Notes()
    file = LayerSettings(**settings.model_dump(include={"path", "layer", "encoding", "columns"}))
    table = read_features(file, data, COUNTS, notes).table
    columns = _find_columns(table, settings, notes)
    table = _rows_in_use(table, columns["count"], settings.where, notes)

    def numbers(ours: str) -> Floats:
        if ours not in columns:
            return np.full(len(table), np.nan)
        return table.numbers(columns[ours], minimum=0, maximum=_MOST_FISH)

    def text(ours: str) -> pd.Series:
        blank = pd.Series(np.nan, index=table.frame.index, dtype=TEXT)
        return table.text(columns[ours]) if ours in columns else blank

    clean = pd.DataFrame(
        {
            "what": _kinds(table, columns["what"]),
            **{name: numbers(name) for name in ("year", "count", "se")},
            **{name: text(name) for name in ("species", "barrier", "reach_id")},
            "of": numbers("of"),
            "row": [table.place(row) for row in range(len(table))],
        }
    )
    _check_years_and_places(clean, table, columns)
    _check_tagged(clean, table, columns)
    _check_repeats(clean)
    return Counts(clean, table.label, notes)


def _find_columns(table: TextTable, settings: CountSettings, notes: Notes) -> dict[str, str]:
    for ours in settings.columns:
        if ours not in COUNTS.columns:
            raise SettingsError(
                f"counts.columns: Upriver has no column '{ours}'. "
                f"{suggest(ours, COUNTS.columns)} Write our name first and the file's second."
            )
    columns = recognition.find_columns(table, settings.columns, COUNTS, recognition.NO_SCHEMA)
    for ours in ("what", "year", "count"):
        if ours not in columns:
            raise InputError(
                f"{table.label} has no column '{ours}'. Give each count a row of its own, with "
                f"what ({listing(_KINDS)}), year and count. If one of its columns "
                f"({listing(table.frame.columns, most=10)}) holds that, name it in "
                f"counts.columns.{ours}."
            )
    recognition.note_recognised(table, recognition.NO_SCHEMA, columns, notes)
    unused = [heading for heading in table.frame if heading not in columns.values()]
    places = [heading for heading in unused if re.fullmatch(_PLACE_HEADINGS, key(heading))]
    if places and not {"barrier", "reach_id"} & {*columns, *settings.columns}:
        notes.warn(
            "Counts",
            f"{table.label}: every count is taken to be of the whole river, though "
            f"{listing(places)} may say where it was made. To place the counts, give them a "
            'barrier or a reach_id; if that is right, set counts.columns.barrier = "".',
        )
    return columns


def _rows_in_use(table: TextTable, count: str, where: str | None, notes: Notes) -> TextTable:
    if where and where.strip():
        met = rows_where(table, where)
        notes.info("Left out", f"{table.label}: {(~met).sum():,} rows do not meet {where!r}.")
        table = table.select(met)
    blank = np.isnan(table.numbers(count))
    if blank.all():
        cure = "Check counts.where." if where else "Add some, or run without the file."
        raise InputError(f"{table.label} has no row with a count. {cure}")
    if blank.any():
        rows = listing(table.rows[blank])
        notes.info("Left out", f"{table.label}: rows with a blank count ({rows}) are left out.")
    return table.select(~blank)


def _kinds(table: TextTable, column: str) -> pd.Series:
    known = {word: kind for kind, words in _KINDS.items() for word in (kind, *words)}
    kinds = table.text(column).fillna("").map(lambda cell: known.get(key(cell)))
    table.refuse(
        kinds.isna().to_numpy(),
        column,
        f"but it should be one of {listing(_KINDS)}. Electrofishing goes in the survey.",
    )
    return kinds


def _check_years_and_places(clean: pd.DataFrame, table: TextTable, columns: dict[str, str]) -> None:
    year = clean["year"]
    is_year = year.between(*_YEARS) & (year % 1 == 0)
    needs_none = year.isna() & (clean["what"] == "passed")
    table.refuse(
        (~is_year & ~needs_none).to_numpy(),
        columns["year"],
        "but it should be one year of four digits, such as 2021.",
    )
    both = (clean["barrier"].notna() & clean["reach_id"].notna()).to_numpy()
    if both.any():
        table.refuse(both, columns["reach_id"], "but the row names a barrier too. Give only one.")


def _check_tagged(clean: pd.DataFrame, table: TextTable, columns: dict[str, str]) -> None:
    tagged, count, tried = (clean["what"] == "passed"), clean["count"], clean["of"]

    def refuse(faulty: pd.Series, ours: str, complaint: str) -> None:
        if faulty.any():
            table.refuse(faulty.to_numpy(), columns[ours], complaint)

    refuse(
        tagged & clean["barrier"].isna(), "what", "so it needs a barrier. Give the barrier's id."
    )
    refuse(tagged & tried.isna(), "what", "so it needs 'of': the number of tagged fish that tried.")
    refuse(tagged & ((tried < 1) | (tried % 1 > 0)), "of", "but it should be a number of fish.")
    refuse(tagged & (count % 1 > 0), "count", "but it should be a number of fish, not a share.")
    refuse(tagged & (count > tried), "count", "which is more than the fish that tried. Correct it.")
    refuse(~tagged & tried.notna(), "of", "but only rows of 'passed' take it. Leave it blank.")


def _check_repeats(clean: pd.DataFrame) -> None:
    """Several trials with tags are several samples; two totals of one run are a mistake."""
    totals = clean[clean["what"] != "passed"]
    same = totals.groupby(["what", "year", "species", "barrier", "reach_id"], dropna=False).ngroup()
    if same.duplicated().any():
        first, second = totals[same == same[same.duplicated()].iloc[0]].iloc[:2].itertuples()
        raise InputError(
            f"{second.row} counts the {second.what} of {second.year:.0f} at the same place as "
            f"{first.row}. Give one total a year, or tell the places apart by barrier or reach_id."
        )
