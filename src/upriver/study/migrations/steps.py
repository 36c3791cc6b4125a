"""Brings the values of an older study file up to today's format, so that it keeps its numbers.

Each step is a module with a function `(values, notes)`. It changes the raw TOML values in place,
writing out as explicit settings whatever the old format took for granted. The values are not yet
validated, so a step leaves alone what it does not understand. List a new step in `_STEPS`.
"""

import copy
from collections.abc import Callable
from typing import Any

from upriver._version import __version__
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.study.migrations.barrier_defaults import keep_barrier_defaults
from upriver.study.migrations.barrier_rows import keep_barrier_rows
from upriver.study.migrations.colonising import keep_empty_water_empty
from upriver.study.migrations.exact_gains import keep_exact_gains
from upriver.study.migrations.intermittent_streams import keep_intermittent_habitat
from upriver.study.migrations.line_ids import keep_line_ids
from upriver.study.migrations.published_salmon import keep_published_salmon
from upriver.study.migrations.removal_defaults import keep_removal_defaults

STUDY_FORMAT = 2

_STEPS: dict[int, list[Callable[[dict[str, Any], Notes], None]]] = {
    1: [
        keep_intermittent_habitat,
        keep_barrier_rows,
        keep_line_ids,
        keep_published_salmon,
        keep_barrier_defaults,
        keep_removal_defaults,
        keep_empty_water_empty,
        keep_exact_gains,
    ],
}
"""By the format that they lead on from."""


def migrated(values: dict[str, Any], file_name: str) -> tuple[dict[str, Any], Notes]:
    """A study file's values in today's format, and what its user should know of that."""
    values, notes = copy.deepcopy(values), Notes()
    if "format_version" not in values:
        notes.warn(
            "Study file",
            f"{file_name} names no format, so it takes today's defaults. Make "
            f"`format_version = {STUDY_FORMAT}` its first line to confirm that, or "
            "`format_version = 1` for the defaults of Upriver 0.1.0.",
        )
    version = _format_of(values.get("format_version", STUDY_FORMAT), file_name)
    if version < STUDY_FORMAT:
        notes.info(
            "Study file",
            f"{file_name} has format {version}, so it keeps the defaults of that format. The "
            "study.toml among the results spells them out. Faults of Upriver 0.1.0 in joining "
            "lines and in reading barriers are corrected all the same, which may move its figures.",
        )
    for earlier in range(version, STUDY_FORMAT):
        for step in _STEPS[earlier]:
            step(values, notes)
    return values | {"format_version": STUDY_FORMAT}, notes


def _format_of(written: object, file_name: str) -> int:
    digits = str(written).strip().removesuffix(".0")
    if not digits.isdecimal() or int(digits) < 1:
        raise SettingsError(
            f"{file_name}: format_version is {written!r}, but it should be a whole number from 1 "
            f"to {STUDY_FORMAT}."
        )
    if int(digits) > STUDY_FORMAT:
        raise SettingsError(
            f"{file_name} has format {digits}, but this Upriver ({__version__}) reads up to "
            f"format {STUDY_FORMAT}. Upgrade Upriver."
        )
    return int(digits)
