"""An edit of a study that is not saved yet."""

import copy
import csv
import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from upriver.app.document import rewritten
from upriver.app.store import Contents, Store
from upriver.common.dotted_keys import assign, parse_setting, split_key
from upriver.common.errors import SettingsError
from upriver.common.toml_files import read_toml
from upriver.population import OTHER_RETURN_RATE
from upriver.study.migrations import migrated
from upriver.study.settings import Study
from upriver.study.study_file import with_overrides

_REPEATED = ("barriers", "species")


class Draft:
    """`values` are the study file's, with `barriers` and `species` always as lists of sections."""

    def __init__(self, store: Store) -> None:
        self.store, self.folder = store, store.path.parent
        self._read = read_toml(store.path)
        self.values = copy.deepcopy(self._read)
        for name in _REPEATED:
            given = self.values.get(name, [{}] if name == "species" else [])
            given = given if isinstance(given, list) else [given]
            self.values[name] = [{"path": one} if isinstance(one, str) else one for one in given]
        self._tables: dict[Path, bytes] = {}
        self._settings: dict[str, Any] = {}

    def section(self, *keys: str | int) -> dict[str, Any]:
        """To change in place. It is made if need be, and dropped again if it stays empty."""
        section: Any = self.values
        for key in keys:
            if isinstance(section, dict) and isinstance(section.setdefault(key, {}), str):
                section[key] = {"path": section[key]}
            elif keys == ("rivers",) and isinstance(section[key], list):
                section[key] = {"files": section[key]}
            section = section[key]
        return section

    def put(self, *keys: str | int, value: Any) -> None:
        """None takes the setting out."""
        section, name = self.section(*keys[:-1]), str(keys[-1])
        if value is None:
            section.pop(name, None)
            return
        section[name] = value
        if keys[0] == "species" and name in OTHER_RETURN_RATE:
            section.pop(OTHER_RETURN_RATE[name], None)
        if keys[0] == "plan" and len(keys) == 2 and not isinstance(value, list):
            self._settings[f"plan.{name}"] = value

    def apply(self, option: str) -> None:
        """A setting as `--set` takes it."""
        key, value = parse_setting(option)
        keys, value = split_key(key), _plain(value)
        if keys[0] == "species" and keys[-1] in OTHER_RETURN_RATE:
            labels = [one.label for one in self.study().species]
            for number, label in enumerate(labels):
                if len(keys) == 2 or keys[1] in (label, str(number + 1)):
                    self.put("species", number, keys[-1], value=value)
        else:
            assign(self.values, keys, value, Study.model_fields)
        self._settings[key] = value

    def table(self, kind: str, current: str | None, rows: Sequence[Sequence[str]]) -> str:
        """Write one of the app's tables and return its name. A file of the user's is left alone."""
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        content = text.getvalue().encode("utf-8-sig")  # as Excel needs it
        path, headings = self.folder / (current or ""), content.splitlines(keepends=True)[0]
        if path not in self._tables and not self.store.may_replace(path, headings):
            stem = f"{self.store.path.stem}-{kind}"
            paths = (self.folder / f"{stem}{f'-{n}' if n > 1 else ''}.csv" for n in count(1))
            path = next(one for one in paths if not one.exists() and one not in self._tables)
        self._tables[path] = content
        return path.name

    def study(self, scratch: Path | None = None) -> Study:
        """The study as it would be saved. Its changed tables are put in `scratch`, to be tried."""
        name, values = self.store.path.name, self._tidied()
        if scratch is not None:
            for path, content in self._tables.items():
                (scratch / path.name).write_bytes(content)
                values = _replaced(values, path.name, str(scratch / path.name))
        study = Study.parse(migrated(values, name)[0], origin=name, folder=self.folder)
        if self._settings and _dumped(with_overrides(study, self._settings)) != _dumped(study):
            raise SettingsError(
                f"{name} also sets {' or '.join(self._settings)} under another heading, which "
                "would overrule this edit. Delete that line from the file."
            )
        return study

    def contents(self) -> Contents:
        """The files to write, with the study file last."""
        contents: Contents = dict(self._tables)
        if (values := self._tidied()) != self._read:
            raw = self.store.path.read_bytes()
            text = str(from_bytes(raw).best()) if b"\0" in raw else raw.decode("utf-8-sig")
            line_end = "\r\n" if "\r\n" in text else "\n"
            text = rewritten(text.replace("\r\n", "\n").replace("\r", "\n"), values)
            contents[self.store.path] = text.replace("\n", line_end).encode()
        return contents

    def _tidied(self) -> dict[str, Any]:
        values = _without_empty(self.values, self._read)
        for name in _REPEATED:
            if values[name] in ([], [{}]) and self._read.get(name) != {}:
                del values[name]
            elif len(values[name]) == 1 and not isinstance(self._read.get(name), list):
                values[name] = values[name][0]
        return values


def _dumped(study: Study) -> dict[str, Any]:
    return study.model_dump(mode="json")


def _without_empty(value: Any, before: Any) -> Any:
    """Without the empty sections that were not so before."""
    if isinstance(value, list):
        earlier = before if isinstance(before, list) else [before]
        return [
            _without_empty(one, earlier[n] if n < len(earlier) else None)
            for n, one in enumerate(value)
        ]
    if not isinstance(value, dict):
        return value
    before = before if isinstance(before, dict) else {}
    inner = {key: _without_empty(one, before.get(key)) for key, one in value.items()}
    return {key: one for key, one in inner.items() if one != {} or before.get(key) == {}}


def _replaced(value: Any, old: str, new: str) -> Any:
    if isinstance(value, dict):
        return {key: _replaced(one, old, new) for key, one in value.items()}
    if isinstance(value, list):
        return [_replaced(one, old, new) for one in value]
    return new if value == old else value


def _plain(value: Any) -> Any:
    """An id such as 1.10 or 007 is parsed as a number that remembers its spelling."""
    if isinstance(value, list):
        return list(map(_plain, value))
    return getattr(value, "text", value)
