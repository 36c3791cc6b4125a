"""Collects the scenarios of a study, of scenario files and of a Python call."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from upriver.analyses.scenarios import TODAY, ScenarioSettings
from upriver.common.errors import SettingsError, listing
from upriver.common.options import Options
from upriver.common.toml_files import read_toml
from upriver.study.request import Request

_FORMAT = 1


class _ScenarioFile(Options):
    format_version: int = _FORMAT
    scenarios: list[ScenarioSettings]


@dataclass(frozen=True)
class _Comparison(Request):
    scenario_files: tuple[Path, ...] = ()

    @property
    def inputs(self) -> list[Path]:
        return [*super().inputs, *self.scenario_files]


def with_scenarios(request: Request, more: Iterable[Any]) -> Request:
    """The request with `more` after its own scenarios. Each is a file, or a scenario's keys."""
    folder = request.study_path.parent if request.study_path else Path.cwd()
    scenarios = [_beside(scenario, folder) for scenario in request.study.scenarios]
    files = []
    for item in more:
        if isinstance(item, Mapping):
            scenarios.append(_beside(ScenarioSettings.parse(item, origin="Scenario"), Path.cwd()))
        else:
            files.append(path := Path(item).resolve())
            scenarios += [_beside(scenario, path.parent) for scenario in _read(path)]
    if not scenarios:
        raise SettingsError(
            "There is no scenario to compare. Add [[scenarios]] to the study file, or give a file "
            "saved from the map with --scenario."
        )
    names = Counter(name.lower() for name in [TODAY, *(scenario.name for scenario in scenarios)])
    if taken := [name for name, count in names.items() if count > 1]:
        raise SettingsError(
            f"The scenario name '{listing(taken)}' is taken. Give each scenario a name of its "
            f"own, other than '{TODAY}'."
        )
    study = request.study.model_copy(update={"scenarios": scenarios})
    return _Comparison(study, request.given, request.study_path, tuple(files), notes=request.notes)


def _read(path: Path) -> list[ScenarioSettings]:
    values = read_toml(path)
    version = values.get("format_version")
    if isinstance(version, int) and version > _FORMAT:
        raise SettingsError(
            f"{path.name} was saved by a newer Upriver (format {version}). Upgrade to open it."
        )
    return _ScenarioFile.parse(values, origin=path.name).scenarios


def _beside(scenario: ScenarioSettings, folder: Path) -> ScenarioSettings:
    """With dotted keys in `set`, and the files that it names looked for in `folder`."""
    changes, pending = {}, list(scenario.set.items())
    while pending:
        key, value = pending.pop(0)
        if isinstance(value, Mapping) and not {"min", "max", "mean"} & set(value):
            pending += [(f"{key}.{inner}", item) for inner, item in value.items()]
        elif key.endswith(("path", "_file", ".catches")) and isinstance(value, str | os.PathLike):
            changes[key] = str(folder / Path(value).expanduser())
        else:
            changes[key] = value
    return scenario.model_copy(update={"set": changes})
