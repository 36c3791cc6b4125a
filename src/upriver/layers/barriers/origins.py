"""The words in which `pass_up_from` and its like say where a value came from.

A value that is not the barrier's own is repeated there, as in "type weir: 0.5, assumed", so that
one that the user has changed since can be told from it. An estimate also has its range.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.layers.barriers.types import FOR_JUVENILES
from upriver.layers.formats import TEXT

ASSUMED = ", assumed"
TAKEN_FROM = "as "
"""Begins the origin of a copy of another column, as in "as pass_up: 0.5"."""
NO_TURBINES = "no turbines"
SET_ASIDE = "shared"
"""As in `pass_up_shared`: the list's shared value, where a species' own has taken its place."""

_STATED = ("grade impassable", f"grade {FOR_JUVENILES}", NO_TURBINES)
_NUMBER = r"([0-9][0-9.e-]*)"
_ORIGIN = rf"^(.+): {_NUMBER}(?: \({_NUMBER} to {_NUMBER}\))?(,.*)?$"


@dataclass(frozen=True)
class Origins:
    """A column of origins, taken apart. The numbers are NaN where it has none."""

    group: pd.Series
    """The words before the value, or ""."""
    value: Floats
    limits: Floats
    """Two rows."""
    remark: pd.Series

    @classmethod
    def of(cls, text: pd.Series) -> "Origins":
        places, distinct = pd.factorize(text.astype(TEXT).fillna(""))
        parts = pd.Series(distinct, dtype=object).str.extract(_ORIGIN)
        numbers = parts[[1, 2, 3]].apply(pd.to_numeric, errors="coerce").to_numpy(float)[places].T
        group, remark = (
            pd.Series(parts[k].fillna("").array.take(places), dtype=TEXT) for k in (0, 4)
        )
        return cls(group, numbers[0], numbers[1:], remark)

    @property
    def assumed(self) -> Bools:
        return (self.remark == ASSUMED).to_numpy(dtype=bool)

    @property
    def estimated(self) -> Bools:
        """From more than the type or grade."""
        return ~np.isnan(self.limits[0])

    @property
    def copied(self) -> Bools:
        return self.group.str.startswith(TAKEN_FROM).to_numpy(dtype=bool)

    @property
    def replaceable(self) -> Bools:
        """Upriver's own, or a statement of the list's that may not hold for every species."""
        stated = self.group.isin(_STATED) & (self.remark == "")
        return self.assumed | self.estimated | stated.to_numpy(dtype=bool)

    @property
    def basis(self) -> pd.Series:
        """The type or grade of an estimate, such as "type weir"."""
        return self.group.str.replace(r",.*", "", regex=True)

    def still(self, values: Floats) -> Bools:
        """Where the value is the one that the origin names."""
        return np.isclose(values, self.value, rtol=1e-5, atol=0)
