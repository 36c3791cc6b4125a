"""Today's interface and a result folder's names, a line each, to be set beside a release's."""

import csv
import inspect
import json
import sqlite3
import typing
from contextlib import closing

import click
import openpyxl

import upriver
from upriver.cli.main import upriver as commands
from upriver.common.options import models_in
from upriver.study.settings import Study

CATCHMENT = ["from_layers", "from_table", "from_graph", "graph", "account"]


def interface():
    return {*_python_names(), *_flags(commands, "command"), *_settings(Study, "")}


def output_names(folder):
    """Its files, sheets and layers with their columns, and the summary's keys with their types."""
    names = set()
    for path in (path for path in folder.rglob("*") if path.is_file()):
        file = path.relative_to(folder).as_posix()
        read = _summary if file == "summary.json" else _READERS.get(path.suffix, lambda path: ())
        names |= {file, *(f"{file} {name}" for name in read(path))}
    return names


def flattened(value, key=""):
    """Pairs of a dotted key and a plain value."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from flattened(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for item in value:
            yield from flattened(item, key)
    else:
        yield key, value


def _python_names():
    public = {name: getattr(upriver, name) for name in upriver.__all__}
    public |= {f"models.{name}": getattr(upriver.models, name) for name in upriver.models.__all__}
    public |= {f"Catchment.{name}": getattr(upriver.Catchment, name) for name in CATCHMENT}
    members = inspect.getmembers(upriver.Result)
    public |= {f"Result.{name}": member for name, member in members if name[0] != "_"}
    for name, value in public.items():
        yield f"python {name}"
        if inspect.isfunction(value) or inspect.ismethod(value):
            yield from _arguments(name, value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"python {name} is a {base.__name__}" for base in value.__mro__[1:-2])


def _arguments(function, value):
    for place, one in enumerate(inspect.signature(value).parameters.values()):
        if one.name not in ("self", "inputs"):
            yield (name := f"python {function}({one.name})")
            if one.kind <= one.POSITIONAL_OR_KEYWORD:
                yield f"{name} is argument {place}"
            if one.default is not one.empty:
                yield f"{name} defaults to {one.default!r}"


def _flags(command, name):
    yield name
    for parameter in command.params:
        for flag in (flag for flag in parameter.opts if flag[0] == "-"):
            yield f"{name} {flag}"
            yield from [f"{name} {flag} may be repeated"] * parameter.multiple
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in command.list_commands(context):
            yield from _flags(command.get_command(context, inner), f"{name} {inner}")


def _settings(section, path):
    for name, field in section.model_fields.items():
        yield f"setting {path}{name}"
        yield from (f"setting {path}{name} takes {word}" for word in _choices(field.annotation))
        for inner in models_in(field.annotation):
            yield from _settings(inner, f"{path}{name}.")


def _choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [word for inner in typing.get_args(annotation) for word in _choices(inner)]


def _summary(path):
    for key, value in flattened(json.loads(path.read_bytes())):
        if value is not None:
            yield f"{key}: {'number' if type(value) in (int, float) else type(value).__name__}"


def _headings(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def _sheets(path):
    """Sheets with a capital are laid out for people, so their headings may be reworded."""
    with closing(openpyxl.load_workbook(path, read_only=True)) as workbook:
        for sheet in workbook:
            yield sheet.title
            if sheet.title.islower():
                yield from (f"{sheet.title} {one}" for one in next(sheet.values) if one)


def _layers(path):
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT table_name, name, type FROM gpkg_contents, pragma_table_info(table_name)"
        return [f"{layer} {name}: {kind}" for layer, name, kind in database.execute(query)]


_READERS = {".csv": _headings, ".xlsx": _sheets, ".gpkg": _layers}
