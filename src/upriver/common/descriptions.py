"""The docstring of each setting, which is its entry in the manual and in a new study file.

pydantic can read these too, but does so at every import, which takes a quarter of a second.
"""

import ast
import copy
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel
from pydantic.fields import FieldInfo


@cache
def described_fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Its `model_fields`, each with its docstring as the description."""
    docstrings: dict[str, str] = {}
    for base in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        docstrings |= _docstrings(base.__module__).get(base.__name__, {})
    fields = {name: copy.copy(field) for name, field in model.model_fields.items()}
    for name, field in fields.items():
        field.description = field.description or docstrings.get(name)
    return fields


@cache
def _docstrings(module: str) -> dict[str, dict[str, str]]:
    """By class and attribute."""
    found: dict[str, dict[str, str]] = {}
    for one in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(one, ast.ClassDef):
            for pair in pairwise(one.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(one.name, {})[name] = inspect.cleandoc(text)
    return found
