"""Lines of a settings file for people to edit: settings, hints and comments."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from upriver.common.descriptions import described_fields

_WIDTH = 100


def comment(text: str) -> list[str]:
    """Wrapped comment lines. No text, such as a name from a user's file, can end the comment."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        " ".join(plain.split()),
        _WIDTH,
        initial_indent="# ",
        subsequent_indent="# ",
        break_on_hyphens=False,
    )


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def setting(key: str, value: Any) -> str:
    """One line, with tables inline.

    >>> setting("pass_up", {"min": 0.1, "max": 0.9})
    'pass_up = { min = 0.1, max = 0.9 }'
    """
    return f"{toml_key(key)} = {toml_value(value)}"


def hint(key: str, value: Any) -> str:
    """A setting that takes effect once its # is removed."""
    return f"#{setting(key, value)}"


def toml_text(
    remarks: Iterable[str], values: Mapping[str, Any] | None = None, **sections: Mapping[str, Any]
) -> str:
    """A whole file with each value on one line, so that a key can be added anywhere."""
    lines = [line for remark in remarks for line in comment(remark)]
    lines += [setting(key, value) for key, value in (values or {}).items()]
    for name, section in sections.items():
        lines += ["", f"[{name}]", *(setting(key, value) for key, value in section.items())]
    return "\n".join(lines) + "\n"


def section_lines(
    model: type[BaseModel],
    given: Mapping[str, Any],
    hints: Mapping[str, Any],
    skip: Iterable[str] = (),
) -> list[str]:
    """The `given` settings, then `hints` for others, each under its description."""
    lines = []
    for key in {**given, **hints}:
        if key not in skip:
            lines += comment(described_fields(model)[key].description or "")
            lines.append(setting(key, given[key]) if key in given else hint(key, hints[key]))
    return lines


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(setting(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
