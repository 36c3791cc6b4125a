"""Counts only a share of the streams that run dry for part of the year."""

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.notes import Notes
from upriver.common.questions import Question
from upriver.habitat.columns import extent
from upriver.habitat.settings import INTERMITTENT_SHARE, HabitatSettings


def flowing_share(
    reaches: pd.DataFrame,
    habitat_m2: Floats,
    total_m2: float,
    settings: HabitatSettings,
    notes: Notes,
    fish: str = "fry",
) -> Floats:
    """The share of each reach's `habitat_m2` that counts, which is the area found from widths."""
    if "intermittent" not in reaches:
        return np.ones(len(reaches))
    dry = reaches["intermittent"].to_numpy(dtype=bool, na_value=False) & (habitat_m2 > 0)
    given = settings.intermittent_share
    share = INTERMITTENT_SHARE if given is None else given
    if dry.any():
        notes.rests_on(
            f"Share of an intermittent stream that rears {fish}",
            share,
            "habitat.intermittent_share",
            assumed=True,
        )
    if dry.any() and given is None:
        question = Question(
            "intermittent",
            "Habitat",
            f"Do {fish} survive in streams that run dry at times? They are {extent(reaches, dry)}, "
            f"with {100 * habitat_m2[dry].sum() / total_m2:.0f} % of the habitat when wet.",
            f"{100 * share:.0f} % of their habitat counts, an assumption",
            f"They rear no {fish}",
            "habitat.intermittent_share=0",
            f"habitat.intermittent_share={share:g}",
        )
        notes.ask(question)
    return np.where(dry, share, 1.0)
