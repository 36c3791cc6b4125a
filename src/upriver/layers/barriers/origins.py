"""The words in which `pass_up_from` and its like say where a value came from.

A value that is not the barrier's own is repeated there, as in "type weir: 0.5, assumed", so that
one that the user has changed since can be told from it. An estimate also has its range.
"""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.layers.barriers.types import FOR_JUVENILES
from upriver.layers.formats import key

ASSUMED = ", assumed"
TAKEN_FROM = "as "
"""Begins the origin of a copy of another column, as in "as pass_up: 0.5"."""
NO_TURBINES = "no turbines"
SET_ASIDE = "shared"
"""As in `pass_up_shared`: the list's shared value, where a species' own has taken its place."""

_STATED = ("grade impassable", f"grade {FOR_JUVENILES}", NO_TURBINES)
_NUMBER = r"([0-9]+(?:\.[0-9]+)?(?:e-[0-9]+)?)"
_ORIGIN = re.compile(rf"(.+): {_NUMBER}(?: \({_NUMBER} to {_NUMBER}\))?(,.*)?")


class _Origin(NamedTuple):
    group: str = ""
    """The words before the value."""
    numbers: tuple[float, ...] = (np.nan,) * 3
    """The value and its limits."""
    remark: str = ""


@lru_cache(maxsize=2**16)
def _taken_apart(text: str) -> _Origin:
    found = _ORIGIN.fullmatch(text)
    if found is None:
        return _Origin()
    return _Origin(found[1], tuple(float(found[k] or "nan") for k in (2, 3, 4)), found[5] or "")


class Origins:
    """A column of origins, taken apart. Its `value` and `limits` are NaN where it has none."""

    def __init__(self, texts: Iterable[object]) -> None:
        self._places, distinct = pd.factorize(np.asarray(texts, object), use_na_sentinel=False)
        self._distinct = [_taken_apart(str(text)) for text in distinct]
        numbers = np.array([one.numbers for one in self._distinct]).reshape(-1, 3)[self._places].T
        self.value: Floats = numbers[0]
        self.limits: Floats = numbers[1:]

    def _where(self, holds: Callable[[_Origin], bool]) -> Bools:
        return np.array([holds(one) for one in self._distinct], dtype=bool)[self._places]

    @cached_property
    def assumed(self) -> Bools:
        return self._where(lambda one: one.remark == ASSUMED)

    @property
    def estimated(self) -> Bools:
        """From more than the type or grade."""
        return ~np.isnan(self.limits[0])

    @property
    def copied(self) -> Bools:
        return self._where(lambda one: one.group.startswith(TAKEN_FROM))

    def copied_from(self, column: str) -> Bools:
        source = key(column)
        return self._where(
            lambda one: (
                one.group.startswith(TAKEN_FROM)
                and key(one.group.removeprefix(TAKEN_FROM)) == source
            )
        )

    @property
    def replaceable(self) -> Bools:
        """Upriver's own, or a statement of the list's that may not hold for every species."""
        stated = self._where(lambda one: one.group in _STATED and not one.remark)
        return self.assumed | self.estimated | stated

    @cached_property
    def basis(self) -> np.ndarray:
        """The type or grade of an estimate, such as "type weir"."""
        bases = [one.group.partition(",")[0] for one in self._distinct]
        return np.array(bases, dtype=object)[self._places]

    def still(self, values: Floats) -> Bools:
        """Where the value is the one that the origin names."""
        return np.isclose(values, self.value, rtol=1e-5, atol=0)
