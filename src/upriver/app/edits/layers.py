"""Which files a study reads, and how it reads their columns and words."""

from copy import deepcopy
from filecmp import cmp
from pathlib import Path, PureWindowsPath
from typing import Any

from upriver.app import uploads
from upriver.app.draft import Draft
from upriver.app.edits.context import Context
from upriver.common.errors import InputError, listing
from upriver.layers.preview import READ_AS, SHARED_ROLES

SECTIONS = ("rivers", "barriers", "outlets", "lakes", "dem", "sites", "counts")
"""The kinds of file that can be added. All but the outlets are sections of the study file."""
FILE_OPTIONS = ("layer", "crs", "swap_xy", "encoding")
_OF_ONE_FILE = ("path", "files", "columns", "units", "exclude", "where", *FILE_OPTIONS)


def add_files(draft: Draft, context: Context, section: str, batch: str) -> str:
    """Barrier files add to those there are. Any other takes the place of the one before.

    A file of the same name as before is taken for a newer version, and keeps its settings.
    """
    paths = uploads.adopt(context.arrivals, batch, draft.folder)
    names = listing(path.rpartition("/")[2] for path in paths)
    if section == "barriers":
        for path in paths:
            earlier = [
                one
                for one in draft.values["barriers"]
                if _is_version_of(one, path) and not _is_for_another_layer(one, path, draft.folder)
            ]
            for one in earlier:
                one["path"] = path
            if not earlier:  # The page shows one table of values by type, for all the lists.
                types = (draft.values["barriers"] or [{}])[0].get("types", {})
                draft.values["barriers"].append({"path": path, "types": deepcopy(types)})
    elif len(paths) > 1 and section != "rivers":
        raise InputError(f"These are {len(paths)} layers ({names}). Choose one of them here.")
    elif section == "outlets":
        draft.put("network", "outlets_path", value=paths[0])
    else:
        settings = _section(draft, section, 0)
        is_newer = len(paths) == 1 and _is_version_of(settings, paths[0])
        for key in () if is_newer else _OF_ONE_FILE:
            settings.pop(key, None)
        settings |= {"files": paths} if len(paths) > 1 else {"path": paths[0]}
    return f"adding {names}"


def remove_file(draft: Draft, context: Context, section: str, number: int) -> str:
    if section == "barriers":
        del draft.values["barriers"][number]
    elif section == "outlets":
        draft.put("network", "outlets_path", value=None)
    elif section in SECTIONS:
        draft.put(section, value=None)
    return "taking a file out"


def layer_option(
    draft: Draft, context: Context, section: str, number: int, option: str, value: Any
) -> str:
    if option not in FILE_OPTIONS:
        raise InputError(f"The app does not set '{option}'.")
    if option == "crs" and value.strip().isdecimal():
        value = f"EPSG:{value.strip()}"
    _put(_section(draft, section, number), option, value)
    return "how a file is read"


def column(
    draft: Draft,
    context: Context,
    section: str,
    number: int,
    heading: str,
    role: str,
    was: list[str],
) -> str:
    """Read `heading` as `role`, or not at all if that is empty, and no more as what it `was`."""
    settings = _section(draft, section, number)
    columns = {ours: h for ours, h in settings.get("columns", {}).items() if h != heading}
    columns.pop(role, None)
    for ours in set(was) ^ {role}:  # A unit belongs to the column that it was chosen for.
        settings.get("units", {}).pop(ours, None)
    for ours in set(was) - {role, "x", "y", "wkt", "codes", "date"}:
        if section != "barriers" or ours in ("id", "name") or ours not in READ_AS:
            columns[ours] = ""
    if section == "barriers":
        if role not in was:
            settings.get("words", {}).pop(heading, None)
        is_only = role not in SHARED_ROLES
        read_as = settings.get("read_as", {})
        read_as = {h: r for h, r in read_as.items() if h != heading and not (r == role and is_only)}
        if not role or role in READ_AS:
            read_as[heading], role = role or "nothing", ""
        settings["read_as"] = read_as
    settings["columns"] = columns | ({role: heading} if role else {})
    return f"the meaning of {heading}"


def unit(draft: Draft, context: Context, section: str, number: int, role: str, unit: str) -> str:
    _put(_section(draft, section, number).setdefault("units", {}), role, unit)
    return f"the unit of {role}"


def word(draft: Draft, context: Context, number: int, heading: str, word: str, meaning: str) -> str:
    draft.put("barriers", number, "words", heading, word, value=meaning or None)
    return f"the meaning of {word}"


def _is_version_of(settings: dict[str, Any], path: str) -> bool:
    return PureWindowsPath(settings.get("path", "")).name == PureWindowsPath(path).name


def _is_for_another_layer(settings: dict[str, Any], path: str, folder: Path) -> bool:
    """The very same file is added again to read one more of its layers."""
    earlier = folder / settings["path"]
    return "layer" in settings and earlier.is_file() and cmp(earlier, folder / path, shallow=False)


def _section(draft: Draft, section: str, number: int) -> dict[str, Any]:
    if section not in SECTIONS:
        raise InputError(f"A study has no files of '{section}'.")
    return draft.section(section, number) if section == "barriers" else draft.section(section)


def _put(settings: dict[str, Any], key: str, value: Any) -> None:
    if value:
        settings[key] = value
    else:
        settings.pop(key, None)
