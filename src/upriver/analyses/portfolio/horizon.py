"""The gain after some years, as a yardstick to choose by."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.choosing import Yardstick
from upriver.analyses.recovery import GainInTime, RecoverySettings
from upriver.common.arrays import Bools, Floats
from upriver.common.errors import SettingsError
from upriver.population import RiverState


def gain_at_horizon(
    modelled: ModelledRiver, allowed: Allowed, years: int, settings: RecoverySettings
) -> Yardstick:
    state, table = modelled.state, allowed.table
    if state.words.has_eel:
        raise SettingsError(
            "plan.horizon_years: there is no year-by-year projection for eel. Leave it out, "
            "to choose by the gain at equilibrium."
        )
    in_time = GainInTime(modelled, table, settings)

    def gains(sets: Bools) -> Floats:
        return np.array([in_time.by_place(table[chosen], [years]).sum() for chosen in sets])

    def guides() -> Iterator[tuple[RiverState, pd.DataFrame]]:
        """Each reach counts by the share of its gain that would have come, were all work done."""
        everything = table.sort_values("price", kind="stable").drop_duplicates("site", keep="last")
        timely = in_time.by_place(everything, [years])[:, 0]
        final = in_time.at_equilibrium(everything)
        share = np.clip(np.divide(timely, final, out=np.ones_like(final), where=final > 0), 0, 1)
        stocks = [
            replace(stock, capacity=stock.capacity * own[in_time.today.places.of_reach])
            for stock, own in zip(state.stocks, share, strict=True)
        ]
        yield state.with_stocks(stocks), table

    return Yardstick(gains, in_time.set_s(years), guides)
