"""A plan as a list of work: its measures in order, each with its share of the gain."""

import numpy as np
import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.portfolio.order import gains_so_far, order_of_work
from upriver.analyses.portfolio.places import places_of
from upriver.analyses.portfolio.series import Series
from upriver.analyses.portfolio.set_values import SetValues
from upriver.analyses.portfolio.shares import gain_shares
from upriver.common.errors import listing

_EFFORT_S, _EFFORT_A_MEASURE_S, _MOST_EFFORT_S = 0.1, 3e-3, 1.0
_COLUMNS = ["step", "package", "gain_share", "gain_alone", "cost_so_far", "gain_so_far"]


def work_list(modelled: ModelledRiver, chosen: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """`chosen` are rows of the table of measures, with their `price` and `gain`. They come back in
    the order of work, and with whether their shares are exact."""
    places = places_of(modelled.catchment, chosen["barrier"].to_numpy(), chosen["reach"].to_numpy())
    rows = chosen.join(places.set_axis(chosen.index))
    if chosen.empty:
        return rows.reindex(columns=[*rows, *_COLUMNS]), True
    values, series = SetValues(modelled.state, chosen), Series.of(modelled.state, chosen)
    effort_s = min(_EFFORT_S + _EFFORT_A_MEASURE_S * len(chosen), _MOST_EFFORT_S)
    shares, exact = gain_shares(values, series, effort_s)
    steps = order_of_work(values, series, shares, effort_s)
    sizes, ids = np.array([len(step) for step in steps]), chosen["id"].to_numpy()
    packages = [listing(ids[step], most=10) if len(step) > 1 else None for step in steps]
    step = np.repeat(np.arange(len(steps)), sizes)
    rows = rows.assign(gain_share=shares, gain_alone=chosen["gain"]).iloc[np.concatenate(steps)]
    spent = [float(f"{cost:.13g}") for cost in rows["price"].cumsum().iloc[sizes.cumsum() - 1]]
    return rows.assign(
        step=step + 1,
        package=pd.array(packages, dtype="string")[step],
        cost_so_far=np.array(spent)[step],
        gain_so_far=gains_so_far(values, steps, effort_s)[step],
    ), exact
