"""Every setting that a message, a help text or the manual names is a real one."""

import ast
import re
import typing
from pathlib import Path

from upriver.common.options import models_in
from upriver.study.settings import Study

ROOT = Path(__file__).parents[2]
SECTIONS = [name for name, field in Study.model_fields.items() if any(models_in(field.annotation))]
DOTTED = re.compile(rf"(?<![\w./<-])(?:{'|'.join(SECTIONS)})(?:\.[\w*]+)+(?![\w(/])")
FILE = re.compile(r"\.(csv|shp|gpkg|xlsx|toml|md|py|js|tif|png|geojson|json|zip|pdf|css|html)$")
ANY = "*"


def texts_in(tree):
    """The strings of a module, with * for what is filled in, and the keys given to as_option.

    Examples and the Python names in docstrings are left out.
    """
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.JoinedStr):
            yield "".join(map(literal, node.values))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield re.sub(r"(?m)^\s*(>>>|\.\.\.) .*|`\w+\.\w+`", "", node.value)
        else:
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "as_option":
                yield ".".join(map(literal, node.args))
            yield from texts_in(node)


def literal(node):
    return str(node.value) if isinstance(node, ast.Constant) else ANY


def is_real(model, keys):
    if not keys or ANY in keys[0]:
        return True
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if keys[0] not in fields:
        return False
    kind, rest = fields[keys[0]].annotation, keys[1:]
    inner = next(models_in(kind), None)
    if inner is None:
        return not rest or "dict" in str(kind)
    if typing.get_origin(kind) is dict:
        return is_real(inner, rest[1:])
    picks_one = typing.get_origin(kind) is list and len(rest) > 1
    return is_real(inner, rest) or (picks_one and is_real(inner, rest[1:]))


def test_the_check_itself():
    assert is_real(Study, ["barriers", "2", "types", "weir", "cost"])
    assert not is_real(Study, ["barriers", "types", "weir", "price"])
    assert not is_real(Study, ["survey", "missing_is_zero"])


def test_named_settings_exist():
    texts = [
        (path.name, text)
        for path in (ROOT / "src").rglob("*.py")
        for text in texts_in(ast.parse(path.read_bytes()))
    ]
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        code = re.findall(r"(?:--set \"?|`)([\w.]+ ?=)", page.read_text(encoding="utf-8"))
        texts += [(page.name, text) for text in code]
    named = {(file, key) for file, text in texts for key in DOTTED.findall(text)}
    named = {(file, key) for file, key in named if not FILE.search(key)}
    assert len(named) > 50
    assert sorted((file, key) for file, key in named if not is_real(Study, key.split("."))) == []
