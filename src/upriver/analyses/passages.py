"""Each stock's own passabilities."""

from collections.abc import Sequence

import pandas as pd

from upriver.network import PASS_COLUMNS, Catchment, PassageSettings, as_met_by, table_for
from upriver.population import SpeciesSettings


def met_by_species(
    catchment: Catchment, species: Sequence[SpeciesSettings], settings: PassageSettings
) -> Catchment:
    """With the passabilities of a study's species in its table of barriers."""
    return as_met_by(catchment, {one.label: one.fish for one in species}, settings)


def own_passabilities(catchment: Catchment) -> list[pd.DataFrame]:
    """A table of barriers for each species that it has met; none if all take the shared values."""
    names, barriers = [name for name, _ in catchment.met_by], catchment.barriers
    differ = any(f"{column}_{name}" in barriers for column in PASS_COLUMNS for name in names)
    return [table_for(barriers, name) for name in names] if differ and len(names) > 1 else []
