"""The barriers' passabilities, shared and by species, as they may be in any draw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.uncertainty.inputs import Column, Register
from upriver.common.arrays import Floats
from upriver.network import PASS_COLUMNS, Passage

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
    nobody = pd.Series("", shared.index)
    found = [_passage(register, shared, dict.fromkeys(PASS_COLUMNS, nobody), shared_error)]
    for number, species in enumerate(modelled.species):
        own = modelled.barriers_for(number)
        differs = {key: _differs(own, shared, key) for key in PASS_COLUMNS}
        apart = {key: rows & ~own["assumed"].to_numpy(bool) for key, rows in differs.items()}
        if COUNTED in own:
            apart["pass_up"] |= own[COUNTED].to_numpy(bool)
        if not np.any([*differs.values(), *apart.values()]):
            found.append(found[0])
            continue
        whose = {key: nobody.mask(rows, f" for {species.label}") for key, rows in apart.items()}
        found.append(_passage(register, own, whose, shared_error))
    return found


def _limits(barriers: pd.DataFrame, key: str) -> pd.DataFrame:
    return barriers[[f"{key}_min", key, f"{key}_max"]]


def _differs(own: pd.DataFrame, shared: pd.DataFrame, key: str) -> np.ndarray:
    ours, theirs = (_limits(t, key).to_numpy(dtype=float, na_value=np.nan) for t in (own, shared))
    return ~np.isclose(ours, theirs, rtol=0, atol=0, equal_nan=True).all(axis=1)


def _passage(
    register: Register, barriers: pd.DataFrame, whose: dict[str, pd.Series], share: float
) -> UncertainPassage:
    """Barriers of a type that take the same default share part of its error."""
    ids, kind = barriers["id"].astype(str), barriers["type"].astype(str)
    columns = (
        Column.of(
            register,
            _limits(barriers, key),
            f"{key} of barrier " + ids + whose[key].astype(str),
            probability=True,
            shared=(f"assumed {key} of type " + kind + ", all together").where(
                barriers["assumed"] & (whose[key] == "")
            ),
            share=share,
        )
        for key in PASS_COLUMNS
    )
    return UncertainPassage(tuple(columns))
