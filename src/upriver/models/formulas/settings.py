"""The settings of a model that is one function: its parameters, and how to vary them."""

import inspect
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from pydantic import Field, create_model

from upriver.common.errors import SettingsError, suggest
from upriver.common.options import Options
from upriver.common.ranges import Amount, Probability
from upriver.models.formulas.parameters import BY_AGE, REQUIRED, Parameter, described
from upriver.population import SalmonidPreset

PUBLISHED = "vindelalven"
"""The preset whose values are the functions' own defaults."""

_MOST_STEPS = 201
_SWEEP_FORMS = "Write NAME=FROM:TO, NAME=FROM:TO:STEPS or NAME=A,B,C, with decimal points."


def settings_class(
    function: Callable[..., Any], parameters: dict[str, Parameter], *, preset: bool, draws: int
) -> type[Options]:
    """The settings of `upriver model` for a function, with `draws` as the default number."""
    numeric = tuple(name for name in described(function, "Returns") if name != "outcome")
    fields: dict[str, Any] = {name: _field(parameter) for name, parameter in parameters.items()}
    if preset:
        words = "The species whose values fill in the life history."
        fields = {"preset": (SalmonidPreset, Field(PUBLISHED, description=words))} | fields
    words = f"The result to chart and to set against the target: {', '.join(numeric)}."
    fields |= {
        "result": (Literal[numeric], Field(numeric[0], description=words)),
        "target": (
            float | None,
            Field(None, description="Give the chance of a result below this."),
        ),
        "draws": (int, Field(draws, ge=10, le=1_000_000, description="Draws from the ranges.")),
        "seed": (int, Field(0, ge=0, description="The seed of the random numbers.")),
        "sweep": (dict[str, Any], Field({}, description="The values to sweep, as for --sweep.")),
    }
    about = "\n\n".join((inspect.getdoc(function) or "").split("\n\n")[:2])
    return create_model(function.__name__, __base__=Options, __doc__=about, **fields)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    """A parameter's type and its pydantic field, in which a continuous one may be a range."""
    limits = parameter.limits
    kind: Any
    if limits is None:
        kind = Literal[parameter.choices]
    elif limits == BY_AGE:
        kind = tuple[float, ...]
    elif limits.whole:
        kind = int
    else:
        kind = Probability if limits.high <= 1 else Amount
    default = ... if parameter.default is REQUIRED else parameter.default
    field = Field(default, description=parameter.words, validate_default=default is not ...)
    return (kind | None if default is None else kind), field


def sweep_values(
    sweep: dict[str, Any], parameters: dict[str, Parameter], steps: int
) -> dict[str, list[Any]]:
    """The values of each swept parameter, from a list or from the text of --sweep."""
    if len(sweep) > 2:
        raise SettingsError(f"A sweep takes one or two parameters, not {', '.join(sweep)}.")
    swept = {}
    names = [name for name, parameter in parameters.items() if parameter.limits != BY_AGE]
    for name, given in sweep.items():
        if name not in names:
            raise SettingsError(f"There is no parameter '{name}' to sweep. {suggest(name, names)}")
        parameter = parameters[name]
        values = given if isinstance(given, list) else _spelled(str(given), parameter, steps)
        if not 2 <= len(values) <= _MOST_STEPS or any(np.ndim(value) for value in values):
            raise SettingsError(
                f"The sweep of {name} needs 2 to {_MOST_STEPS} values. {_SWEEP_FORMS}"
            )
        swept[name] = sorted({np.asarray(parameter.checked(value)).item() for value in values})
        if len(swept[name]) < 2:
            raise SettingsError(f"The sweep of {name} needs different values. {_SWEEP_FORMS}")
    return swept


def _spelled(text: str, parameter: Parameter, steps: int) -> list[Any]:
    """The values that the text of --sweep stands for. No text means all choices, or 0 to 1."""
    limits = parameter.limits
    if limits is None:
        return [word.strip() for word in text.split(",")] if text else list(parameter.choices)
    if not text and limits.high == 1:
        text = "0:1"
    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        start, stop, count = (text if text.count(":") > 1 else f"{text}:{steps}").split(":")
        if not np.isfinite([float(start), float(stop)]).all():
            raise ValueError(text)
        values = np.linspace(float(start), float(stop), min(int(count), _MOST_STEPS + 1))
    except ValueError:
        raise SettingsError(
            f"Cannot sweep {parameter.name} over '{text}'. {_SWEEP_FORMS}"
        ) from None
    return [round(value) if limits.whole else float(f"{value:.12g}") for value in values]
