"""Which river barriers to fix, and how many more salmon or trout that will bring.

Start with `upriver.run`. Only the names exported here are supported.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from upriver._version import __version__
from upriver.common.caches import choose_caches
from upriver.common.errors import InputError, OutputError, SettingsError, UpriverError
from upriver.common.runtime import explaining_runtime

if TYPE_CHECKING:
    from upriver import models
    from upriver.demo import write_demo
    from upriver.network import Catchment
    from upriver.study import Result, check, compare, run, survey

__all__ = [
    "Catchment",
    "InputError",
    "OutputError",
    "Result",
    "SettingsError",
    "UpriverError",
    "__version__",
    "check",
    "compare",
    "models",
    "run",
    "survey",
    "write_demo",
]

choose_caches()

# Imported on first use, so that `upriver --help` does not wait for GDAL.
_HOMES = {
    "Catchment": "network",
    "Result": "study",
    "check": "study",
    "compare": "study",
    "run": "study",
    "survey": "study",
    "write_demo": "demo",
}


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name != "models" and name not in _HOMES:
            raise AttributeError(f"module 'upriver' has no attribute '{name}'")
        with explaining_runtime():
            module = import_module(f"upriver.{_HOMES.get(name, name)}")
        return module if name == "models" else getattr(module, name)


def __dir__() -> list[str]:
    return __all__
