"""Every edit that the page can ask for. Each changes a draft, and returns its own name for Undo."""

from collections.abc import Callable

from upriver.app.edits import barriers, fish, layers, network
from upriver.app.edits.barriers import corrections_of
from upriver.app.edits.context import Context
from upriver.app.edits.decisions import decisions_of, forget
from upriver.app.edits.fish import COUNT_COLUMNS, MEASURE_COLUMNS, TYPE_COLUMNS, counts_of
from upriver.app.edits.layers import FILE_OPTIONS, SECTIONS

OF_READING: dict[str, Callable[..., str]] = {
    "add_files": layers.add_files,
    "remove_file": layers.remove_file,
    "layer_option": layers.layer_option,
    "column": layers.column,
    "unit": layers.unit,
    "word": layers.word,
}
"""These are saved even if the study then fails, since it may take several to make it work."""

EDITS: dict[str, Callable[..., str]] = {
    **OF_READING,
    "answer": network.answer,
    "mouth": network.mouth,
    "turn": network.turn,
    "exclude": network.exclude,
    "join": network.join,
    "pin": barriers.pin,
    "move": barriers.move,
    "add_barrier": barriers.add,
    "remove_barrier": barriers.remove,
    "cells": barriers.cells,
    "types": fish.types,
    "measures": fish.measures,
    "species": fish.species,
    "returns": fish.returns,
    "counts": fish.counts,
    "plan": fish.plan,
    "forget": forget,
}

__all__ = [
    "COUNT_COLUMNS",
    "EDITS",
    "FILE_OPTIONS",
    "MEASURE_COLUMNS",
    "OF_READING",
    "SECTIONS",
    "TYPE_COLUMNS",
    "Context",
    "corrections_of",
    "counts_of",
    "decisions_of",
]
