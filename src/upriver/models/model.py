"""What the runner needs of a model."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd

from upriver.common.options import Options
from upriver.models.result import ModelResult
from upriver.population import SALMONID_PRESETS


class Model(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def options(self) -> type[Options]:
        """Its settings. Their docstring describes the model, its first line in brief."""

    def preset_values(self, preset: str) -> dict[str, Any]:
        """The settings that a species preset decides, with their values."""

    def parse(self, values: dict[str, Any], origin: str) -> Options: ...

    def run(self, settings: Any, table: pd.DataFrame | None) -> ModelResult: ...


@dataclass(frozen=True)
class Analysis:
    """A fit or an experiment, with settings and a function of its own."""

    name: str
    options: type[Options]
    function: Callable[[Any, pd.DataFrame | None], ModelResult]
    from_preset: tuple[str, ...] = ()
    """The settings that a species preset fills in."""

    def preset_values(self, preset: str) -> dict[str, Any]:
        entries = SALMONID_PRESETS[preset]
        return {name: entries[name].value for name in self.from_preset if name in entries}

    def parse(self, values: dict[str, Any], origin: str) -> Options:
        return self.options.parse(values, origin=origin)

    def run(self, settings: Any, table: pd.DataFrame | None) -> ModelResult:
        return self.function(settings, table)


def description(model: Model) -> list[str]:
    """The paragraphs that describe a model."""
    return [" ".join(part.split()) for part in (inspect.getdoc(model.options) or "").split("\n\n")]
