"""Which measures a portfolio must, may and may not hold, and what each takes from the budget."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.planning.measures import Catalogue
from upriver.planning.settings import PlanSettings

COST_NOISE = 1 + 1e-12
"""A sum of costs may pass a budget by this factor, since 0.1 + 0.2 passes 0.3."""
_LARGEST_COUNT = 1000  # So large a budget may still mean "all the barriers".


def sum_of_costs(costs: pd.Series) -> float:
    """The sum as a person would write it; NaN if a cost is unknown.

    >>> sum_of_costs(pd.Series([0.1, 0.2]))
    0.3
    """
    return float(f"{math.fsum(costs):.15g}")


@dataclass(frozen=True)
class Offers:
    """Rows of the table of measures, each with its `price`: its cost, or 1 if none has a cost."""

    forced: pd.DataFrame
    free: pd.DataFrame
    uncosted: pd.DataFrame
    """Left out, because others have a cost and these have none."""
    counts_barriers: bool

    @classmethod
    def of(cls, catalogue: Catalogue, plan: PlanSettings) -> "Offers":
        table = catalogue.table
        forced, barred = np.zeros((2, len(table)), dtype=bool)
        forced[catalogue.choose(plan.force_in, "plan.force_in")] = True
        for choice in plan.force_out:
            barred[catalogue.find(choice, "plan.force_out", every=True)] = True
        if (both := forced & barred).any():
            raise SettingsError(
                f"{listing(table['id'][both])} is both in plan.force_in and in plan.force_out. "
                "Take it out of one."
            )
        counts_barriers = bool(table["cost"][table["asked"] | forced].isna().all())
        table = table.assign(price=1.0 if counts_barriers else table["cost"])
        unknown = table["price"].isna()
        if (forced & unknown).any():
            raise SettingsError(
                f"plan.force_in: {listing(table['id'][forced & unknown])} has no cost, though "
                "other measures have. Give it one, or 0 if it is paid for elsewhere."
            )
        open_ = table["asked"] & ~barred & ~table["site"].isin(table["site"][forced])
        return cls(table[forced], table[open_ & ~unknown], table[open_ & unknown], counts_barriers)

    def as_in(self, measures: pd.DataFrame) -> "Offers":
        """The same offers and prices, with the effects that these rows give them in a draw."""
        forced, free = (
            measures.loc[rows.index].assign(price=rows["price"])
            for rows in (self.forced, self.free)
        )
        return replace(self, forced=forced, free=free)

    @property
    def forced_cost(self) -> float:
        return sum_of_costs(self.forced["price"])

    @property
    def most_cost(self) -> float:
        """That of the dearest portfolio."""
        return self.forced_cost + float(self.free.groupby("site")["price"].max().sum())

    def check(self, budget: float | None) -> None:
        if budget is not None and self.forced_cost > budget * COST_NOISE:
            verb = "number" if self.counts_barriers else "cost"
            raise SettingsError(
                f"The forced measures ({listing(self.forced['id'])}) {verb} "
                f"{self.forced_cost:,.12g}, which is above the budget of {budget:,.12g}. Raise the "
                "budget, or force fewer in."
            )

    def check_unit(self, budget: float | None, currency: str | None) -> None:
        """Refuse a sum of money where a budget can only be a number of barriers."""
        if budget is None or not self.counts_barriers or self.free.empty:
            return
        sites = self.most_cost
        if budget > (sites if currency else max(_LARGEST_COUNT, 2 * sites)):
            raise SettingsError(
                f"The budget of {budget:,.12g} looks like money, but no measure has a cost, so it "
                f"would be read as a number of barriers, of which {sites:,.0f} can be worked on. "
                "Give the barrier list a column `cost`, or name yours with --set "
                "barriers.columns.cost=HEADING. Or give costs by type under [[plan.measures]], or "
                "set plan.reference_cost to estimate them from the dams' "
                f"heights. Or give a number of barriers, such as {min(sites, 5):.0f}."
            )

    def explain(self, budget: float | None, notes: Notes) -> None:
        """Say what a budget buys here."""
        if len(self.uncosted):
            notes.warn(
                "Measures",
                f"Portfolios leave out the measures that have no cost ({len(self.uncosted):,}: "
                f"{listing(self.uncosted['id'], most=3)}). Give them a cost, one by one or by "
                "type under [[plan.measures]]. Only a dam with a height_m can have its cost "
                "estimated, from another such dam's or from plan.reference_cost.",
            )
        free_of_charge = self.free["id"][self.free["price"] == 0]
        if budget is not None and len(free_of_charge):
            notes.warn(
                "Measures",
                f"Measures with a cost of 0 are taken to be free ({len(free_of_charge):,}: "
                f"{listing(free_of_charge, most=3)}). If 0 stands for unknown, leave it blank.",
            )
        if self.counts_barriers and len(self.free):
            tell = notes.warn if budget and budget > self.most_cost else notes.info
            tell("Measures", "No measure has a cost, so a budget is a number of barriers.")
