"""The base of every section of the study file, and its plain error messages."""

import copy
import logging
import re
import typing
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
)

from upriver.common.errors import SettingsError, listing, suggest
from upriver.common.misplaced import move_misplaced

_REASONS = {
    "model_type": "it should be a section with keys of its own",
    "float_parsing": "it should be a number",
    "int_parsing": "it should be a whole number",
    "bool_parsing": "it should be true or false",
    "path_type": "it should be the name of a file, in quotes",
    "string_type": "it should be text, in quotes",
}


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder") or Path.cwd()
    if "\\" in str(path) and not Path(folder, path).exists():  # written on Windows
        path = Path(str(path).replace("\\", "/"))
    return Path(folder, path.expanduser()).resolve()


InputPath = Annotated[Path, AfterValidator(_beside_study)]
"""A user's file, relative to the study file. Upriver never writes over one."""


one_or_several = BeforeValidator(
    lambda value: value if isinstance(value, list | tuple) else [value]
)
"""Lets a setting that is a list be given as its only item."""


class Options(BaseModel):
    """A group of settings. Unknown keys are errors; each field's docstring is its manual entry."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def parse(
        cls, values: Mapping[str, Any], *, origin: str = "Settings", folder: Path | None = None
    ) -> Self:
        """Validate `values`, or raise a SettingsError that names `origin` and the key.

        `folder` is that of the file that they come from, where a dotted key may stand anywhere.
        """
        try:
            return cls.model_validate(values, context={"folder": folder})
        except ValidationError as error:
            problems = sorted(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
        if folder is not None:
            tidied = copy.deepcopy(dict(values))
            if moved := move_misplaced(tidied, [p["loc"] for p in problems], _sections(cls)):
                options = cls.parse(tidied, origin=origin, folder=folder)
                logging.getLogger("upriver").warning(
                    "Note: %s: %s stood under another heading, and went to the section named.",
                    origin,
                    listing(moved),
                )
                return options
        raise SettingsError(f"{origin}: {_explain(cls, problems[0], values)}")

    def input_paths(self) -> list[Path]:
        """Every file that these settings name."""
        return list(_paths(self))


def _sections(model: type[BaseModel]) -> dict[str, bool]:
    """The name of each section, and whether there may be several."""
    return {
        name: typing.get_origin(field.annotation) is list
        for name, field in model.model_fields.items()
        if any(models_in(field.annotation))
    }


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        yield from _paths([item for _, item in value])
    elif isinstance(value, dict):
        yield from _paths(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _paths(item)


def _explain(model: type[BaseModel], problem: Any, values: Mapping[str, Any]) -> str:
    location = problem["loc"]
    key = _key_as_written(location, values, missing=problem["type"] == "missing")
    if problem["type"] == "extra_forbidden":
        return f"unknown setting '{key}'. {_nearest_key(model, location)}"
    if problem["type"] == "missing":
        return f"the setting '{key}' is needed. Add it."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    reason = _REASONS.get(problem["type"], reason.rstrip("."))
    given = problem["input"]
    if isinstance(given, Mapping):
        return f"{key}: {reason}." if key else f"{reason}."
    text = f"{key} is {given!r}, but {reason}."
    if isinstance(given, str) and "number" in reason and re.fullmatch(r"\d[\d.,\s]*%?", given):
        text += " Write numbers plainly, as in 0.25 or 1200000."
    return text


def _nearest_key(model: type[BaseModel], location: tuple[Any, ...]) -> str:
    """A like key in the same section, or else the very key in another."""
    word = str(location[-1])
    known = _keys_at(model, location[:-1])
    elsewhere = [f"{name}.{word}" for name in model.model_fields if word in _keys_in(model, name)]
    if len(location) > 1 and word in model.model_fields and word not in _sections(model):
        return f"Move {word} to the top of the file, above the first [heading]."
    if elsewhere and not get_close_matches(word, known, cutoff=0.8):
        return f"Did you mean {' or '.join(map(repr, elsewhere))}?"
    return suggest(word, known)


def _keys_in(model: type[BaseModel], name: str) -> list[str]:
    section = next(models_in(model.model_fields[name].annotation), None)
    return _keys_at(section, ()) if section else []


def _key_as_written(location: tuple[Any, ...], values: Any, *, missing: bool) -> str:
    """The dotted key, without the steps that only the validator took."""
    parts = []
    for part in location:
        if isinstance(values, Mapping) and part in values:
            parts.append(str(part))
            values = values[part]
        elif isinstance(values, list | tuple) and isinstance(part, int) and part < len(values):
            if len(values) > 1:
                parts.append(str(part + 1))
            values = values[part]
    return ".".join([*parts, str(location[-1])] if missing else parts)


def _keys_at(model: type[BaseModel], location: tuple[Any, ...]) -> list[str]:
    for part in location:
        if part in model.model_fields:
            model = next(models_in(model.model_fields[part].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def models_in(annotation: Any) -> Iterator[type[Options]]:
    """The groups of settings that a field's type mentions."""
    if typing.get_origin(annotation) is None:
        if isinstance(annotation, type) and issubclass(annotation, Options):
            yield annotation
    else:
        for argument in typing.get_args(annotation):
            yield from models_in(argument)
