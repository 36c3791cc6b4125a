"""Reading, changing and writing study files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from upriver._version import __version__
from upriver.common.dotted_keys import assign, split_key
from upriver.common.notes import Notes
from upriver.common.toml_files import read_toml
from upriver.population import OTHER_RETURN_RATE, SpeciesSettings
from upriver.study.migrations import STUDY_FORMAT, migrated
from upriver.study.settings import Study


def read_study(path: Path) -> tuple[Study, Notes]:
    """The study in a file of any format, and the notes on reading it. Paths start from it."""
    notes = Notes()
    values, of_format = migrated(read_toml(path, notes), path.name)
    notes.extend(of_format)
    return Study.parse(values, origin=path.name, folder=path.resolve().parent), notes


def with_overrides(
    study: Study, overrides: Mapping[str, Any], *, origin: str = "Settings"
) -> Study:
    """A copy with dotted keys changed, such as {"plan.budget": 5}.

    Where a section is repeated, `barriers.snap_m` changes all, `barriers.2.snap_m` the second
    and `species.trout.fecundity` the one of that name. A new `species.preset` replaces the values
    that a saved study spells out from the old one; see `SpeciesSettings.changed_from`. Likewise
    `smolt_to_adult` replaces the study's `fry_to_adult`, and the other way round.
    """
    if not overrides:
        return study
    values = study.model_dump(mode="json", exclude_unset=True, by_alias=True)
    if "species" in values:
        values["species"] = list(map(_SpeciesSection, values["species"], study.species))
    # The default species is not among the values, and would not be found by name.
    numbers = {one.label: str(number) for number, one in enumerate(study.species, start=1)}
    for key, value in overrides.items():
        keys = split_key(key)
        if keys[0] == "species" and len(keys) > 2:
            keys[1] = numbers.get(keys[1], keys[1])
        assign(values, keys, value, Study.model_fields)
    changed = Study.parse(values, origin=origin)
    if not isinstance(values.get("species"), list):
        return changed
    species = [
        one.changed_from(section.before, section.assigned)
        if isinstance(section, _SpeciesSection)
        else one
        for one, section in zip(changed.species, values["species"], strict=True)
    ]
    return changed.model_copy(update={"species": species})


class _SpeciesSection(dict[str, Any]):
    """One species' plain settings, which note the keys that overrides assign, however spelled."""

    def __init__(self, values: dict[str, Any], before: SpeciesSettings) -> None:
        super().__init__(values)
        self.before = before
        self.assigned: set[str] = set()

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, value)
        self.assigned.add(key)
        other = OTHER_RETURN_RATE.get(key)
        if other and value is not None and other not in self.assigned:
            self.pop(other, None)


def study_text(
    study: Study,
    folder: Path,
    *,
    command: str = "run",
    sections: tuple[str, ...] = (),
    remarks: tuple[str, ...] = (),
) -> str:
    """The `sections`, or all, as TOML, with paths relative to `folder` where they share a drive."""
    stamped = study.model_copy(
        update={"format_version": STUDY_FORMAT, "upriver_version": __version__}
    )
    values = stamped.model_dump(mode="json", exclude_none=True, by_alias=True)
    if sections:
        kept = ("format_version", "upriver_version", *sections)
        values = {key: value for key, value in values.items() if key in kept}
    paths = {str(path): _relative(path, folder.resolve()) for path in study.input_paths()}
    values = {key: _portable(value, paths) for key, value in values.items() if value != []}
    for key in ("barriers", "species"):
        if len(values.get(key, ())) == 1:
            values[key] = values[key][0]
    heading = [f"Every setting of this run. `upriver {command} study.toml --out DIR` repeats it."]
    return "".join(f"# {line}\n" for line in [*heading, *remarks]) + tomli_w.dumps(values)


def _portable(value: Any, paths: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _portable(item, paths) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_portable(item, paths) for item in value]
    return paths.get(value, value) if isinstance(value, str) else value


def _relative(path: Path, folder: Path) -> str:
    try:
        if len(Path(os.path.commonpath([path, folder])).parts) > 1:
            return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        pass
    return path.as_posix()
