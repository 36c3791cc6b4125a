"""Opens a barrier layer: its columns, its ids, the corrections, and what is left out."""

from dataclasses import replace

import pandas as pd

from upriver.common.errors import InputError
from upriver.common.notes import Notes
from upriver.layers import recognition
from upriver.layers.barriers import ids as barrier_ids
from upriver.layers.barriers import status
from upriver.layers.barriers.columns import find_columns, type_in_heading
from upriver.layers.barriers.corrections import Corrections
from upriver.layers.barriers.questions import Asker
from upriver.layers.barriers.schemas import BARRIER_SCHEMAS
from upriver.layers.barriers.structure import STRUCTURE_NUMBERS, STRUCTURE_WORDS
from upriver.layers.barriers.table import ROW_ID, BarrierTable
from upriver.layers.barriers.totals import is_row_of_totals
from upriver.layers.barriers.words import GONE, Words
from upriver.layers.formats import limits
from upriver.layers.ids import feature_ids
from upriver.layers.layer import Layer
from upriver.layers.purpose import Purpose
from upriver.layers.settings import BarrierSettings
from upriver.layers.source import EXCLUDED, place_and_omit, read_tagged, reasons_to_omit

PASSABILITIES = ("pass_up", "pass_smolt", "pass_kelt")
_RANGED = [name + end for name in (*PASSABILITIES, "cost") for end in ("", "_min", "_max")]

BARRIERS = Purpose(
    "barriers",
    columns={
        "id": ("barrier_id", "fid", "objectid"),
        "name": ("barrier_name", "namn", "navn"),
        "type": ("barrier_type", "typ"),
        **dict.fromkeys(("grade", *_RANGED, "natural", "status", "fishway", "use"), ()),
        "river": ("river_name",),
        "reach_id": (),
        **STRUCTURE_NUMBERS,
        **STRUCTURE_WORDS,
    },
    most_features=limits.MAX_POINTS,
    schemas=BARRIER_SCHEMAS,
)


def open_barriers(
    settings: BarrierSettings, data: pd.DataFrame | None, *, near: Layer | None
) -> BarrierTable:
    """The first half of `read_barriers`, which reads the file. It ignores `VALUE_SETTINGS`."""
    source = recognise_barriers(settings, data)
    asker = Asker(source)
    _give_ids(source, settings, asker)
    corrections = None
    if settings.corrections_file:
        corrections = Corrections.read(settings.corrections_file, source)
    codes = recognition.read_codes(source.table, source.schema, source.notes)
    source.coded = codes.join(source.coded)
    if source.found.typed_by:
        source.coded["type"] = type_in_heading(source.found.typed_by)
    reasons, ids = _reasons(source, settings, asker), source.ids
    asker.ask()
    if corrections:
        corrections.free_from_place(source)
    place_and_omit(source, reasons, settings, BARRIERS, near)
    if corrections:
        corrections.move(source, ids, near)
    _check_not_rivers(source, near)
    return source


def recognise_barriers(settings: BarrierSettings, data: pd.DataFrame | None) -> BarrierTable:
    """With its columns found, and no ids yet."""
    notes = Notes()
    features = read_tagged(settings, data, BARRIERS, notes)
    table = features.table
    schema = recognition.find_schema(table, BARRIERS)
    found = find_columns(table, settings, BARRIERS, schema, notes)
    if settings.row_ids:
        id_column = barrier_ids.first_release_column(table, settings, schema)
    else:
        places = barrier_ids.Places(table, features.geometry, found.main)
        id_column = barrier_ids.id_column(places, found, settings)
    columns = {"id": id_column} if id_column else {}
    columns |= {ours: theirs for ours, theirs in found.main.items() if ours not in ("id", "date")}
    found.unread = [one for one in found.unread if one.heading != id_column]
    further = [(ours, theirs) for ours, read in found.read.items() for theirs in read[1:]]
    recognition.note_recognised(table, schema, columns, notes, further)
    return BarrierTable(
        replace(table, id_column=id_column),
        pd.Series(index=table.frame.index, dtype=object),
        features.geometry,
        pd.DataFrame(index=table.frame.index),
        columns,
        schema,
        features.layer,
        notes,
        found=found,
        words=Words(table, found.words),
    )


def _give_ids(source: BarrierTable, settings: BarrierSettings, asker: Asker) -> None:
    table, notes = source.table, source.notes
    places = barrier_ids.Places(table, source.geometry, source.columns)
    gone = status.mark_earlier_visits(source, places, settings, asker)
    if settings.row_ids:
        source.ids = source.coded[ROW_ID] = barrier_ids.row_ids(table, notes)
        barrier_ids.warn_of_row_order(table, source.ids, notes)
        return
    source.ids = barrier_ids.lasting_ids(places, gone, notes)
    earlier = barrier_ids.first_release_column(table, settings, source.schema)
    source.coded[ROW_ID] = barrier_ids.row_ids(replace(table, id_column=earlier), Notes())
    if earlier != table.id_column and table.id_column not in source.found.chosen:
        barrier_ids.warn_of_changed_meaning(table, source.ids, source.coded[ROW_ID], notes)


def _reasons(source: BarrierTable, settings: BarrierSettings, asker: Asker) -> pd.Series:
    """One reason a row for leaving it out, or "". Only `exclude` beats a corrected status."""
    given = feature_ids(source.table, Notes()) if source.table.id_column else source.ids
    is_given = set(given[given.isin(settings.exclude)])
    named = [name for name in settings.exclude if name not in is_given]
    now = barrier_ids.from_row_ids(
        named, source.ids, source.stated(ROW_ID), "exclude", source.notes
    )
    exclude = [now.get(name, name) for name in named] + source.ids[given.isin(is_given)].tolist()
    reasons = reasons_to_omit(source, source.ids, settings.model_copy(update={"exclude": exclude}))
    reasons = reasons.mask((reasons == "") & is_row_of_totals(source), "a row of totals")
    corrected = source.corrected("status").replace("unknown", None)
    is_corrected = corrected.notna() & (reasons != EXCLUDED)
    kept = status.undecided_by_where(source, reasons.mask(is_corrected, ""), settings.where, asker)
    reasons = reasons.mask(kept, source.coded.get("omit", ""))
    status.ask_about_status(source, ((reasons == "") & ~is_corrected).to_numpy(), asker)
    reasons = reasons.mask(reasons == "", status.reasons_by_status(source))
    by_correction = (corrected + ", by a correction").where(corrected.isin(GONE), "")
    return reasons.mask(is_corrected, by_correction)


def _check_not_rivers(source: BarrierTable, near: Layer | None) -> None:
    if near is None or not near.has_geometry or source.geometry is None:
        return
    if len(near.table) == len(source.geometry) and source.geometry.equals(near.table.geometry):
        raise InputError(f"{source.label} is the river layer. Give a layer of barriers.")
