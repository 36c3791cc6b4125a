"""The barriers' passabilities, shared and by species, as they may be in any draw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.inputs import Column, Register
from upriver.common.arrays import Bools, Floats
from upriver.network import PASS_COLUMNS, Passage, is_assumed

COUNTED = "pass_up_counted"
"""A column of a species' table of barriers: true where its own counts speak of `pass_up`."""


@dataclass(frozen=True)
class UncertainPassage:
    """A column for each of the PASS_COLUMNS."""

    columns: tuple[Column, ...]

    def draw(self, scores: Floats) -> Passage:
        return Passage(*(column.draw(scores) for column in self.columns))


def uncertain_passages(
    register: Register, modelled: ModelledRiver, shared_error: float
) -> list[UncertainPassage]:
    """The shared passabilities, then each stock's. One that differs in nothing is the first again.

    A barrier has one error for the shared value and for all that were assumed or estimated, so a
    weir that is worse than it looks is so for every species. A species' given range has its own.
    """
    shared = modelled.catchment.barriers
    marked, nobody = shared["assumed"].to_numpy(dtype=bool), np.zeros(len(shared), dtype=bool)
    columns = {
        key: _column(register, shared, key, marked, "", shared_error) for key in PASS_COLUMNS
    }
    found = [UncertainPassage(tuple(columns.values()))]
    for number, species in enumerate(modelled.species):
        own, changed = modelled.barriers_for(number), {}
        for key in PASS_COLUMNS:
            differs = _differs(own, shared, key)
            counted = own[COUNTED].to_numpy(bool) if COUNTED in own and key == "pass_up" else nobody
            if (differs | counted).any():
                apart = (differs & ~is_assumed(own, key)) | counted
                whose = np.where(apart, f" for {species.label}", "")
                changed[key] = _column(register, own, key, marked & ~apart, whose, shared_error)
        found.append(UncertainPassage(tuple((columns | changed).values())) if changed else found[0])
    return found


def _limits(barriers: pd.DataFrame, key: str) -> pd.DataFrame:
    return barriers[[f"{key}_min", key, f"{key}_max"]]


def _differs(own: pd.DataFrame, shared: pd.DataFrame, key: str) -> Bools:
    ours, theirs = (_limits(t, key).to_numpy(dtype=float, na_value=np.nan) for t in (own, shared))
    return ~np.isclose(ours, theirs, rtol=0, atol=0, equal_nan=True).all(axis=1)


def _column(
    register: Register,
    barriers: pd.DataFrame,
    key: str,
    assumed: Bools,
    whose: np.ndarray | str,
    share: float,
) -> Column:
    """Barriers of a type that take the same default share part of its error."""
    kind = barriers["type"].astype(str)
    return Column.of(
        register,
        _limits(barriers, key),
        f"{key} of barrier " + barriers["id"].astype(str) + pd.Series(whose, barriers.index, str),
        probability=True,
        shared=(f"assumed {key} of type " + kind + ", all together").where(assumed),
        share=share,
    )
