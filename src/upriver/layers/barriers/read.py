"""A barrier layer, with three passabilities for every barrier."""

from typing import Any

import pandas as pd

from upriver.common.errors import InputError
from upriver.layers.barriers.doubts import ask_about_values
from upriver.layers.barriers.earlier_results import EarlierResults
from upriver.layers.barriers.ids import from_row_ids
from upriver.layers.barriers.kinds import Kinds, is_set, written_and_standard
from upriver.layers.barriers.numbers import OwnNumbers
from upriver.layers.barriers.opening import PASSABILITIES, open_barriers
from upriver.layers.barriers.questions import Asker
from upriver.layers.barriers.species import own_by_species
from upriver.layers.barriers.structure import STRUCTURE_NUMBERS, structure_words
from upriver.layers.barriers.table import ROW_ID, BarrierTable
from upriver.layers.barriers.values import BarrierValues
from upriver.layers.formats import no_coordinates
from upriver.layers.ids import check_known
from upriver.layers.layer import Layer
from upriver.layers.settings import BarrierSettings

VALUE_SETTINGS = ("types", "pin", "units", "snap_m")
"""The settings that can change without the file being read again."""


def read_barriers(
    settings: BarrierSettings, data: pd.DataFrame | None = None, *, near: Layer | None = None
) -> Layer:
    """Read `data`, or else `settings.path`.

    `near` is the river layer: it settles the coordinate system of a table that names none, and
    shows up exchanged axes.
    """
    return barriers_from(open_barriers(settings, data, near=near), settings, near=near)


def barriers_from(opened: BarrierTable, settings: BarrierSettings, *, near: Layer | None) -> Layer:
    """The second half of `read_barriers`, which gives each barrier its values."""
    source = opened.copy()
    pins = _pins(source, settings)
    _keep_placeable(source, pins, near)
    _leave_out_bridges(source, settings, near)
    earlier = EarlierResults.of(source)
    numbers = OwnNumbers(source, settings.units, earlier.void)
    own = {name: numbers.ranges(name) for name in (*PASSABILITIES, "cost")}
    kinds = Kinds.of(source, settings.types, own["pass_up"].best)
    values = BarrierValues(source, kinds, settings.types, earlier.rules)
    clean: dict[str, Any] = {"name": source.text("name").fillna(""), "type": values.type}
    for name, ranges in own.items():
        clean |= values.fill(name, ranges).columns(name)
    clean["assumed"] = values.assumed | earlier.marked
    clean |= {f"{name}_from": values.origins[name] for name in PASSABILITIES}
    clean |= {"natural": values.natural()} | numbers.plain(*STRUCTURE_NUMBERS)
    clean |= structure_words(source, kinds)
    clean |= own_by_species(source, numbers, values, settings.types)
    if source.has("river"):
        clean["river"] = source.text("river")
    if source.has("reach_id") or settings.pin:
        clean["reach_id"] = _reach_ids(source, pins)
    best = {name: ranges.best for name, ranges in own.items()}
    ask_about_values(source, kinds, best, settings.types, near)
    return source.to_layer(clean, values.defaults)


def _pins(source: BarrierTable, settings: BarrierSettings) -> dict[str, str]:
    """By today's id."""
    if not settings.pin:
        return {}
    read = source.ids if source.omitted is None else pd.concat([source.ids, source.omitted["id"]])
    named = set(settings.pin) - set(read[read.isin(settings.pin)])
    now = from_row_ids(named, source.ids, source.stated(ROW_ID), "pin", source.notes)
    pins = {now.get(barrier, barrier): lines for barrier, lines in settings.pin.items()}
    check_known(pins, read, source.label, "pin")
    return {barrier: "; ".join(lines) for barrier, lines in pins.items() if lines}


def _reach_ids(source: BarrierTable, pins: dict[str, str]) -> pd.Series:
    return source.text("reach_id").mask(source.ids.isin(pins), source.ids.map(pins))


def _keep_placeable(source: BarrierTable, pins: dict[str, str], near: Layer | None) -> None:
    if not len(source.ids) and source.omitted is None:
        source.notes.warn("Barriers", f"{source.label} holds no barriers.")
    placed = _reach_ids(source, pins).notna()
    if source.geometry is not None:
        placed |= ~(source.geometry.isna() | source.geometry.is_empty)
    elif not source.has("reach_id") and not pins:
        if near is None or near.has_geometry:
            raise no_coordinates(source.table)
        raise InputError(
            f"{source.label} has no reach_id column. The rivers have no geometry, so each barrier "
            "must name the reach just above it."
        )
    source.omit(~placed.to_numpy(), "nothing says where it stands", warn=True)


def _leave_out_bridges(source: BarrierTable, settings: BarrierSettings, near: Layer | None) -> None:
    """But for those that have a passability of their own, or a grade that hinders fish."""
    written, kind = written_and_standard(source, "type")
    if not (bridges := kind == "bridge").any():
        return
    grade = written_and_standard(source, "grade")[1]
    bridges &= (grade.isna() | (grade == "passable")) & ~is_set(written, settings.types)
    for name in (*PASSABILITIES, "pass_up_min", *source.species_columns()):
        bridges &= ~source.text(name).str.contains("[0-9]")
    asker = Asker(source, near)
    for heading in source.found.of("type"):
        asker.about_words("type", heading, bridges.to_numpy())
    asker.ask()
    source.omit(bridges.to_numpy(), "a bridge, which is no barrier")
