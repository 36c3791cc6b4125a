"""Finds a layer's schema and columns, and reads its codes."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.common.errors import InputError, SettingsError, listing, suggest
from upriver.common.notes import Notes
from upriver.layers.formats import TextTable, as_text, key
from upriver.layers.purpose import Code, Purpose, Schema, names

COORDINATE_COLUMNS = ("x", "y", "wkt")
NO_SCHEMA = Schema("", signature=())
_NOTHING = {"", "0", "9999"}


def find_schema(table: TextTable, purpose: Purpose) -> Schema:
    for schema in purpose.schemas:
        headed = all(table.find(*names(column)) for column in schema.signature)
        if headed and _has_own_values(table, schema):
            return schema
    return NO_SCHEMA


def _has_own_values(table: TextTable, schema: Schema) -> bool:
    """A column such as "waterway" may just as well hold the user's own river names."""
    column = table.find(*names(schema.signature[0]))
    code = Code((), schema.signature_values)
    return not schema.signature_values or bool(_holds(table.frame[column], code).any())


def find_columns(
    table: TextTable, chosen: Mapping[str, str], purpose: Purpose, schema: Schema
) -> dict[str, str]:
    """Our name = the file's: as the user chose, or by our own name, the schema's or a usual one."""
    columns = {}
    for ours, theirs in chosen.items():
        known = [*purpose.columns, *COORDINATE_COLUMNS]
        if purpose.schemas and ours not in known:
            raise SettingsError(
                f"{purpose.name}.columns: Upriver has no column '{ours}'. {suggest(ours, known)} "
                "Write our name first and the file's second."
            )
        if theirs:
            columns[ours] = require_column(table, theirs, f"{purpose.name}.columns.{ours}")
    taken = {theirs for ours, theirs in columns.items() if ours in purpose.columns}
    for ours, usual in purpose.columns.items():
        agency = names(schema.columns.get(ours, ours))
        if ours in chosen or not agency:
            continue
        first = (*agency, ours) if ours in ("id", "next_id") else (ours, *agency)
        found = table.find(*first, *(usual if ours == "id" or not schema.name else ()))
        if found is None or _is_other_column_cut_short(ours, found, purpose):
            continue
        if found not in taken or ours in ("id", "name", "type"):
            columns[ours] = found
    return columns


def require_column(table: TextTable, name: str, setting: str) -> str:
    found = table.find(name)
    if found is None:
        raise InputError(
            f"{table.label} has no column '{name}', which '{setting}' names. "
            f"{suggest(name, table.frame.columns)}"
        )
    return found


def expected_headings(chosen: Mapping[str, str], purpose: Purpose) -> list[str]:
    """Headings that mark the header row of a table."""
    groups = [column for schema in purpose.schemas for column in schema.signature]
    groups += [column for schema in purpose.schemas for column in schema.columns.values()]
    groups += [*purpose.columns, *purpose.columns.values(), *chosen.values()]
    return [name for group in groups for name in names(group) if name]


def coded_columns(table: TextTable, schema: Schema) -> tuple[str, ...]:
    found = (table.find(*names(code.column)) for code in schema.codes if code.means)
    return tuple(dict.fromkeys(filter(None, found)))


def note_recognised(
    table: TextTable,
    schema: Schema,
    columns: Mapping[str, str],
    notes: Notes,
    further: Iterable[tuple[str, str]] = (),
) -> None:
    """`further` pairs our names with more headings that are read as them."""
    if schema.name:
        notes.info("Schema", f"{table.label} was recognised as {schema.name}.")
    pairs = [*columns.items(), *further]
    read = [f"{theirs} as {ours}" for ours, theirs in pairs if key(theirs) != key(ours)]
    if coded := coded_columns(table, schema):
        read.append(f"the codes in {listing(coded, most=20)}")
    if read:
        notes.info("Schema", f"{table.label}: read {listing(read, most=20)}.")


def read_codes(table: TextTable, schema: Schema, notes: Notes) -> pd.DataFrame:
    """The columns that the schema's codes set: text ("" where none applies) or flags."""
    coded = pd.DataFrame(dict(schema.always), index=table.frame.index)
    for code in schema.codes:
        column = table.find(*names(code.column))
        if column is None:
            continue
        applies = _holds(table.frame[column], code)
        for ours, value in code.means.items():
            if ours not in coded:
                coded[ours] = "" if isinstance(value, str) else False
            coded[ours] = coded[ours].mask(applies, value)
        if code.remark and applies.any():
            notes.info("Layers", f"{table.label}: {applies.sum():,} features are {code.remark}.")
    return coded


def _holds(values: pd.Series, code: Code) -> Bools:
    places, distinct = pd.factorize(values, use_na_sentinel=False)
    keys = [key(text) for text in as_text(pd.Series(distinct)).fillna("")]
    if code.values is None:
        return np.array([text not in _NOTHING for text in keys], dtype=bool)[places]
    wanted = {key(value) for value in code.values}
    return np.array([text in wanted for text in keys], dtype=bool)[places]


def _is_other_column_cut_short(ours: str, found: str, purpose: Purpose) -> bool:
    """Cut to ten letters, capacity_min and capacity_max cannot be told apart."""
    rivals = [name for name in purpose.columns if name != ours and name[:10] == found.lower()]
    return bool(rivals) and found.lower() != ours
