"""Changes the text of a study file to hold other values, and keeps its comments and layout."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, InlineTable, Table, Whitespace

from upriver.common.toml_lines import toml_value
from upriver.common.toml_typing import parsed

_STRING_OR_COMMENT = re.compile(
    r'''""".*?"""|\'\'\'.*?\'\'\'|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|(#[^\n]*)''', re.DOTALL
)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def rewritten(text: str, values: Mapping[str, Any]) -> str:
    """`text` with whatever differs from `values` changed.

    A comment whose setting is gone moves to the end. So do all comments of a file that is not
    quite TOML, which is written anew.

    >>> print(rewritten("[plan]\\nbudget = 5  # from the council\\n", {"plan": {"budget": 7}}))
    [plan]
    budget = 7  # from the council
    <BLANKLINE>
    """
    new = ""
    if (old := parsed(text)) is not None:
        with suppress(TOMLKitError, ValueError, TypeError, KeyError):
            document = tomlkit.parse(text)
            _update(document, old, values)
            new = tomlkit.dumps(document)
    if parsed(new) != values:
        new = tomli_w.dumps(values)
    lost = list((_comments(text) - _comments(new)).elements())
    return "\n".join([new.rstrip("\n"), *([""] if lost else []), *lost, ""])


def _comments(text: str) -> Counter[str]:
    found = _STRING_OR_COMMENT.findall(text)
    return Counter(_CONTROL.sub(" ", comment).rstrip() for comment in found if comment)


def _update(node: Any, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for key in old.keys() - new.keys():
        del node[key]
    for key, value in new.items():
        if key not in old:
            _add(node, key, value)
        elif value == old[key] and type(value) is type(old[key]):
            continue
        elif isinstance(value, dict) and isinstance(old[key], dict):
            _update(node[key], old[key], value)
        elif _is_tables(value) and isinstance(node[key], AoT):
            _update_all(node[key], list(old[key]), value)
        elif _is_tables(value) and isinstance(node[key], Table):
            tables = AoT([node[key]], name=key)
            _update_all(tables, [old[key]], value)
            node[key] = tables
        else:
            node[key] = _item(node, value)


def _update_all(tables: AoT, old: list[Any], new: list[Any]) -> None:
    while len(old) > len(new):
        gone = next((n for n, one in enumerate(new) if one != old[n]), len(new))
        del tables[gone], old[gone]
    for number, values in enumerate(new):
        if number < len(old):
            _update(tables[number], old[number], values)
        else:
            tables.append(_table(values))


def _add(node: Any, key: str, value: Any) -> None:
    """Above the comments that end a section, since those introduce the next one."""
    body = node.value.body if isinstance(node, Table) else []
    closing: list[Any] = []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        closing.insert(0, body.pop())
    node[key] = _item(node, value)
    body.extend(closing)


def _item(parent: Any, value: Any) -> Any:
    is_range = isinstance(value, dict) and {"min", "max"} <= value.keys()
    if not isinstance(parent, InlineTable) and not is_range:
        if isinstance(value, dict):
            return _table(value)
        if _is_tables(value):
            return AoT([_table(one) for one in value])
    return tomlkit.value(toml_value(value))


def _table(values: Mapping[str, Any]) -> Table:
    table = tomlkit.table()
    for key, value in values.items():
        table[key] = _item(table, value)
    return table


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
