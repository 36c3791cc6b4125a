"""Turns the arguments of a command, or of its Python twin, into a study."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

import geopandas as gpd
import pandas as pd

from upriver.common.errors import InputError, SettingsError
from upriver.common.notes import Notes
from upriver.common.sources import FilePath, Source
from upriver.common.toml_files import read_toml
from upriver.network import Catchment, Outlet, outlet_settings, river_files
from upriver.study.migrations import STUDY_FORMAT, migrated
from upriver.study.reuse import from_layers_again, study_of, with_settings_honoured
from upriver.study.settings import Study
from upriver.study.study_file import read_study, with_overrides


@dataclass(frozen=True)
class Request:
    study: Study
    given: dict[str, Any] = field(default_factory=dict)
    """Data passed from Python in place of files: layers, sites, counts or a catchment."""
    study_path: Path | None = None
    notes: Notes = field(default_factory=Notes, kw_only=True)
    """On the study file itself, such as its format."""

    @property
    def inputs(self) -> list[Path]:
        """Every file that the run reads."""
        return [*self.study.input_paths(), *filter(None, [self.study_path])]


class Inputs(TypedDict, total=False):
    """The keyword arguments of `upriver.run`."""

    barriers: Source | Sequence[Source] | None
    lakes: Source | None
    sites: Source | None
    counts: Source | None
    dem: FilePath | None
    outlet: Outlet | None
    rivers_layer: str | None
    barriers_layer: str | Sequence[str] | None
    species: str | None
    budget: float | None
    settings: Mapping[str, Any] | None


def make_request(
    source: Any,
    *,
    barriers: Any = None,
    lakes: Any = None,
    sites: Any = None,
    counts: Any = None,
    dem: Any = None,
    outlet: Any = None,
    rivers_layer: str | None = None,
    barriers_layer: str | Sequence[str] | None = None,
    species: str | None = None,
    budget: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Request:
    """`source` is a study file or the rivers. Options replace what a study file says."""
    study, study_path, notes = Study(), None, Notes()
    changes: dict[str, Any] = {}
    given: dict[str, Any] = {}
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if isinstance(source, list | tuple):
        changes["rivers.files"] = river_files(source, given)
    elif isinstance(source, pd.DataFrame):
        given["rivers"] = source
    elif not _is_path(source):
        study, given = study_of(_as_catchment(source, barriers is not None or outlet is not None))
    elif Path(source).suffix.lower() == ".toml":
        study_path = Path(source).resolve()
        study, notes = read_study(Path(source))
    else:
        changes["rivers.path"] = os.fspath(source)
    start = study
    if rivers_layer is not None:
        changes["rivers.layer"] = rivers_layer
    for name, table in {"lakes": lakes, "sites": sites, "counts": counts}.items():
        if _is_path(table):
            changes[f"{name}.path"] = os.fspath(table)
        elif table is not None:
            changes[f"{name}.path"], given[name] = None, _as_table(table, name)
    if dem is not None:
        changes["dem.path"] = os.fspath(dem)
    if species is not None:
        changes["species.preset"] = species
        if len(study.species) > 1:
            raise SettingsError(
                "--species cannot choose for a study of several species. Edit the study file, "
                "or use --set species.1.preset=NAME."
            )
    if budget is not None:
        changes |= {"plan.budget": budget, "plan.target": None}
    changes |= {f"network.{key}": value for key, value in outlet_settings(outlet, given).items()}
    study = with_overrides(study, changes)
    listed = _barrier_changes(study, barriers, barriers_layer, given)
    if study_path and listed:  # They are read as the study's own would be.
        version = read_toml(study_path).get("format_version", STUDY_FORMAT)
        listed["barriers"] = migrated({"format_version": version, **listed}, "")[0]["barriers"]
    study = with_overrides(study, listed)
    study = with_overrides(study, settings or {})
    if lakes is not None:
        if _is_path(lakes):
            given.pop("lakes", None)
        given = from_layers_again(given, "Lakes")
    return Request(study, with_settings_honoured(given, start, study), study_path, notes=notes)


def _as_catchment(source: Any, with_layers: bool) -> Catchment:
    if not isinstance(source, Catchment) and not hasattr(source, "adj"):
        raise InputError(
            f"The rivers are a {type(source).__name__}. Give a path, a GeoDataFrame, a table of "
            "reaches, a networkx.DiGraph or a Catchment."
        )
    if with_layers:
        raise SettingsError(
            "A graph or a Catchment already holds its barriers and outlets. Leave out "
            "`barriers` and `outlet`, or start from the layers."
        )
    return source if isinstance(source, Catchment) else Catchment.from_graph(source)


def _as_table(value: Any, name: str) -> Any:
    if not isinstance(value, pd.DataFrame | gpd.GeoSeries):
        raise InputError(f"The {name} are a {type(value).__name__}. Give a path or a DataFrame.")
    return value


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _barrier_changes(
    study: Study, barriers: Any, barriers_layer: Any, given: dict[str, Any]
) -> dict[str, Any]:
    sources, layers = _as_list(barriers), _as_list(barriers_layer)
    if not sources and not layers:
        return {}
    if not sources:  # the layers are in the study's barrier file, or else in the rivers' file
        sources = [study.barriers[0].path if study.barriers else study.rivers.path]
    if len(sources) == 1:
        sources *= max(len(layers), 1)
    if layers and len(layers) != len(sources):
        raise SettingsError(
            f"There are {len(sources)} barrier files but {len(layers)} --barriers-layer. Name "
            "one layer for each file, or list them as [[barriers]] in a study file."
        )
    shared = {}
    if len(study.barriers) == 1:
        shared = study.barriers[0].model_dump(mode="json", exclude_unset=True, by_alias=True)
    if not all(map(_is_path, sources)):
        given["barriers"] = [None if _is_path(source) else source for source in sources]
    return {
        "barriers": [
            shared | {"path": os.fspath(source) if _is_path(source) else None, "layer": layer}
            for source, layer in zip(sources, layers or [None] * len(sources), strict=True)
        ]
    }
