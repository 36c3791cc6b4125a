"""The passabilities that each measure leaves at its barrier, shared and by species."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.network import PASS_COLUMNS, Catchment, leading_species, own_columns, with_works
from upriver.planning.measure_settings import PLANT_WORKS, REMOVAL


def passage_columns(
    measures: pd.DataFrame, catchment: Catchment, species: Mapping[str, str], notes: Notes
) -> dict[str, Floats]:
    """The columns of `population.effects`, for measures with the keys that a study gives them.

    A species takes the measure's value for it, else its shared one, else what the work on the
    plant gives, else what it has today. `species` has the kind of each fish by its name.
    """
    barriers, rows = catchment.barriers, measures["barrier"].to_numpy(dtype=np.int64)
    own, strangers = own_columns(measures, species)
    is_removal = (measures["measure"] == REMOVAL).to_numpy(dtype=bool)
    on_plant = measures[list(PLANT_WORKS)].notna().any(axis=1).to_numpy() & ~is_removal
    idle, first, columns = on_plant.copy(), leading_species(species), {}
    for name in PASS_COLUMNS:
        shared_today, said = barriers[name].to_numpy(float)[rows], measures[name].to_numpy(float)
        today, after = {}, {}
        for one, fish in species.items():
            column = f"{name}_{one}" if len(species) > 1 else name
            today[one] = barriers.get(column, barriers[name]).to_numpy(float)[rows]
            unsaid = np.where(is_removal, 1.0, today[one])
            if name != "pass_up" and on_plant.any():
                works = measures[on_plant]
                unsaid[on_plant] = with_works(catchment, works, name, fish, unsaid[on_plant])
            given = measures[own[name, one]].to_numpy(float) if (name, one) in own else said
            after[one] = _filled(given, _filled(said, unsaid))
            idle &= after[one] == today[one]
        follows = np.where(shared_today == today[first], after[first], shared_today)
        shared = _filled(said, np.where(is_removal, 1.0, follows))
        columns[name] = shared if len(species) > 1 else after[first]
        if not all(np.array_equal(values, columns[name]) for values in after.values()):
            columns |= {f"{name}_{one}": values for one, values in after.items()}
    _tell(measures, barriers["id"].to_numpy()[rows], idle, strangers, species, notes)
    for eel in (one for one, fish in species.items() if fish == "eel" and len(species) > 1):
        for_eel = measures[own["pass_up", eel]] if ("pass_up", eel) in own else np.nan
        if (for_all := measures["pass_up"].notna() & pd.isna(for_eel)).any():
            notes.warn(
                "Measures",
                f"The pass_up after {listing(measures['measure'][for_all].unique())} holds for "
                f"{eel} too, though few elvers get up a fishway for salmonids. Give pass_up_{eel}.",
            )
    return columns


def _filled(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _tell(
    measures: pd.DataFrame,
    ids: np.ndarray,
    idle: np.ndarray,
    strangers: list[str],
    species: Mapping[str, str],
    notes: Notes,
) -> None:
    if strangers:
        notes.warn(
            "Measures",
            f"The study has no species for the measures' {listing(strangers)}, so these values are "
            f"not used. Its species are called {listing(species)}.",
        )
    if idle.any():
        named = [
            f"{place}: {name}"
            for place, name in zip(ids[idle], measures["measure"][idle], strict=True)
        ]
        notes.warn(
            "Measures",
            f"Some works on plants change no survival: {listing(named)}. The barrier needs the "
            "type hydropower or a turbine, and for work on flows a turbine_flow_m3s and a "
            "migration_flow_m3s. Or give the measure a pass_smolt.",
        )
