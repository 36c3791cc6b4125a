"""The commented study file of `upriver init`.

What the user asked for is set. What was recognised or assumed is commented out, so that the file
gives the same results as the options did, and an assumption stays labelled as one.
"""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from upriver.common.descriptions import described_fields
from upriver.common.errors import OutputError, SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.options import Options
from upriver.common.ranges import as_setting
from upriver.common.toml_lines import comment, hint, section_lines, setting, toml_key
from upriver.common.words import counted
from upriver.layers import (
    BARRIERS,
    RIVERS,
    UNKNOWN_TURBINE,
    Layer,
    LayerSettings,
    Purpose,
    check_exists,
    crs_name,
    read_barriers,
    read_counts,
    read_lakes,
    read_rivers,
)
from upriver.network import in_turbine
from upriver.population import OTHER_RETURN_RATE, PRESETS, SpeciesSettings
from upriver.study.settings import STUDY_FORMAT, Study
from upriver.study.study_file import study_text

_MOST_TYPES = 20
_LIFE_HISTORY = (
    *("fecundity", "egg_survival", "smolt_to_adult", "fry_to_adult"),
    *("repeat_survival", "fry_per_100m2", "silver_kg_per_ha", "decay_km"),
)
_OTHER_FILES = {"lakes": "lakes.gpkg", "sites": "catches.xlsx", "counts": "counts.csv"}
_HINTS: dict[str, dict[str, Any]] = {
    "network": {"outlets": [[500000.0, 7000000.0]]},
    "passage": {
        "estimate": True,
        "curves": {"salmon": {"drop_m": [0.3, 1.0, 2.5], "pass_up": [0.9, [0.4, 0.9], 0]}},
        "turbines": {"kaplan": {"smolt": [0.85, 0.95]}},
    },
    "habitat": {"unclassified_share": 0.5, "min_width_m": 1.0},
    "plan": {"objective": "smolts", "budget": 3},
    "uncertainty": {"draws": 1000},
}


def write_template(study: Study, path: Path) -> tuple[list[str], Notes]:
    """Write a new study file. Returns a sentence about each layer, and the layers' notes."""
    if path.exists():
        raise OutputError(f"{path} exists already and is kept. Name another file with --out.")
    if study.rivers.path is None:
        raise SettingsError("The study names no rivers. Give a river layer.")
    for needed in study.input_paths():
        check_exists(needed)
    rivers = read_rivers(study.rivers)
    barriers = [read_barriers(settings, near=rivers) for settings in study.barriers]
    sentences = [_describe(rivers, "lines"), *(_describe(b, "barriers") for b in barriers)]
    notes = Notes.of(layer.notes for layer in (rivers, *barriers))
    if study.lakes:
        lakes = read_lakes(study.lakes, None, rivers)
        sentences.append(_describe(lakes, "lakes"))
        notes.extend(lakes.notes)
    if study.counts:
        counts = read_counts(study.counts)
        sentences.append(f"{counts.label}: {counted(len(counts.table), 'count')}.")
        notes.extend(counts.notes)
    text = "\n".join(_lines(study, rivers, barriers, path)) + "\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}. Choose another --out.") from None
    return sentences, notes


def _lines(study: Study, rivers: Layer, barriers: list[Layer], path: Path) -> list[str]:
    values = tomllib.loads(study_text(study, path.resolve().parent))
    lines = comment(f"An Upriver study. Run it with: upriver run {path.name} --out results")
    lines += comment("Remove the # from a setting to use it. Paths start from this file's folder.")
    lines += comment("A line such as plan.budget=5, from a message, may be pasted anywhere.")
    lines += ["", setting("format_version", STUDY_FORMAT)]
    lines += section_lines(
        Study, {"title": study.title} if study.title else {}, {"title": "My river"}
    )
    lines += ["", "[rivers]", *_layer_lines(study.rivers, values["rivers"], rivers, RIVERS)]
    for settings, layer, written in zip(
        study.barriers, barriers, _entries(values, "barriers"), strict=True
    ):
        lines += ["", _header("barriers", len(barriers))]
        lines += _layer_lines(settings, written, layer, BARRIERS) + _type_lines(
            written, layer, study
        )
    if not barriers:
        lines += ["", "#[barriers]", hint("path", "barriers.csv")]
    for name, example in _OTHER_FILES.items():
        if getattr(study, name) is None:
            lines += ["", f"#[{name}]", hint("path", example)]
    for species, written in zip(study.species, _entries(values, "species"), strict=True):
        lines += ["", _header("species", len(study.species)), *_species_lines(species, written)]
    written_above = {"format_version", "upriver_version", "title", "rivers", "barriers", "species"}
    for name in Study.model_fields:
        if name in {*study.model_fields_set, *_HINTS} - written_above and name in values:
            lines += _other_lines(name, getattr(study, name), _entries(values, name))
    return lines


def _entries(values: Mapping[str, Any], name: str) -> list[dict[str, Any]]:
    entries = values.get(name, [])
    return entries if isinstance(entries, list) else [entries]


def _header(name: str, count: int) -> str:
    return f"[{name}]" if count == 1 else f"[[{name}]]"


def _given(settings: Options, written: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in written.items() if key in settings.model_fields_set}


def _describe(layer: Layer, things: str) -> str:
    crs = f" in {crs_name(layer.table.crs)}" if layer.has_geometry else " with no geometry"
    schema = f", recognised as {layer.schema.name}" if layer.schema.name else ""
    return f"{layer.label}: {len(layer.table):,} {things}{crs}{schema}."


def _layer_lines(
    settings: LayerSettings, written: Mapping[str, Any], layer: Layer, purpose: Purpose
) -> list[str]:
    lines = comment(_describe(layer, "lines" if purpose.lines else "barriers"))
    for note in layer.notes.entries:
        if note.topic != "Schema":
            lines += comment(f"MIND: {note.text}" if note.warning else note.text)
    given = _given(settings, written)
    if layer.schema.layer and "files" not in given:
        given["layer"] = layer.schema.layer
    hints = {"snap_m": settings.snap_m, "where": "name <> 'Mill Race'", "exclude": ["12", "13"]}
    if not purpose.lines:
        hints["pin"] = {"barrier id": "line id"}
    lines += ["", *section_lines(type(settings), given, hints, skip=("columns", "types"))]
    return [*lines, "", f"[{purpose.name}.columns]", *_column_lines(settings, layer, purpose)]


def _column_lines(settings: LayerSettings, layer: Layer, purpose: Purpose) -> list[str]:
    found = layer.schema.columns
    lines = comment("Our name = the file's. Those behind a # were recognised, and are in use.")
    lines += [setting(ours, theirs) for ours, theirs in settings.columns.items()]
    lines += [hint(ours, theirs) for ours, theirs in found.items() if ours not in settings.columns]
    coded = layer.schema.coded_columns
    lines += comment(f"The codes in {listing(coded, most=20)} are read too." if coded else "")
    missing = [n for n in purpose.columns if n not in found and not n.endswith(("_min", "_max"))]
    lines += comment(f"Upriver can also use: {listing(missing, most=30)}.")
    if others := [name for name in layer.attributes if name not in (*found.values(), *coded)]:
        lines += comment(f"The file also has: {listing(others, most=60)}.")
    return lines


def _type_lines(written: Mapping[str, Any], layer: Layer, study: Study) -> list[str]:
    """A section for each type or grade that the user set, or that rests on an assumption."""
    given, defaults = written.get("types", {}), layer.schema.defaults
    lines = []
    for label in dict.fromkeys([*given, *list(defaults)[:_MOST_TYPES]]):
        own = given.get(label, {})
        lines += ["", f"[barriers.types.{toml_key(label)}]"]
        lines += [setting(key, value) for key, value in own.items()]
        assumed = {k: v for k, v in defaults.get(label, {}).items() if k not in own}
        if "pass_kelt" in assumed and study.passage.estimate:
            assumed["pass_kelt"] = in_turbine(UNKNOWN_TURBINE, "kelt", study.passage)[0]
        if assumed:
            lines += comment("ASSUMED, not measured, where no value, drop or turbine is given:")
            lines += [hint(key, as_setting(value)) for key, value in assumed.items()]
            lines += comment("Also takes pass_smolt, pass_kelt, pass_up_eel, cost and natural.")
    return lines


def _species_lines(species: SpeciesSettings, written: Mapping[str, Any]) -> list[str]:
    given = _given(species, written)
    lines = section_lines(SpeciesSettings, given, {"preset": species.preset})
    # One return rate is offered, as a study may not give both.
    taken = {*given, *(OTHER_RETURN_RATE.get(key) for key in given)}
    for key in _LIFE_HISTORY:
        if key in taken or key not in PRESETS[species.preset]:
            continue
        taken.add(OTHER_RETURN_RATE.get(key))
        preset = PRESETS[species.preset][key]
        meaning = described_fields(SpeciesSettings)[key].description
        lines += comment(f"{meaning} From: {preset.source}")
        lines.append(hint(key, preset.value))
    return lines


def _other_lines(name: str, section: Any, written: list[dict[str, Any]]) -> list[str]:
    entries = section if isinstance(section, list) else [section]
    lines = []
    for entry, values in zip(entries, written, strict=True):
        lines += ["", _header(name, len(entries))]
        lines += section_lines(type(entry), _given(entry, values), _HINTS.get(name, {}))
    return lines
