"""What to aim for, and within which limits."""

from typing import Self

from pydantic import Field, model_validator

from upriver.planning.measure_settings import MeasureChoices, MeasuresOnOffer
from upriver.planning.removal_settings import RemovalEstimates
from upriver.population import ObjectiveName


class PlanSettings(RemovalEstimates, MeasuresOnOffer):
    objective: ObjectiveName = "smolts"
    """What gains are counted in: smolts, females, accessible habitat or the diadromous DCI."""
    budget: float | None = Field(None, ge=0)
    """The money to spend, or the number of barriers if there are no costs."""
    target: float | None = Field(None, ge=0)
    """In place of a budget: find the cheapest portfolio that lifts the objective to this total."""
    currency: str | None = Field(None, min_length=1, max_length=20)
    """What money is called in the results, such as "EUR" or "£". Nothing is converted."""
    max_energy_loss_mwh: float | None = Field(None, ge=0)
    """The most hydropower, in MWh a year, that the measures of a portfolio may cost together."""
    robust: bool = False
    """Choose for the best mean gain over the draws, and not for the best estimates."""
    horizon_years: int | None = Field(None, ge=1, le=200)
    """Choose for the gain after this many years, and not for that at equilibrium."""
    effort_s: float | None = Field(None, ge=0)
    """Rough seconds for chance_in_plan, and again for what to survey first; 0 skips both. The
    machine's speed changes no result. The default is up to 3, or 30 with draws."""
    force_in: MeasureChoices = []
    """Measures that every portfolio holds. A barrier's id alone means its removal."""
    force_out: MeasureChoices = []
    """Measures that no portfolio holds. A barrier's id alone means all of its measures."""
    gap_tolerance: float = Field(0.005, ge=0, lt=1)
    """A large search stops once its gap is this small. Small ones are exact anyway."""
    time_limit_s: float = Field(120, gt=0)
    """After this long the search returns the best portfolio so far, with its gap."""
    curve_steps: int | None = Field(None, ge=0, le=1000)
    """Budgets to solve where the whole curve of gain against budget is too large; 0 for no curve.
    The default is 8 to 40, and none above 200 measures (20,000 with a budget or target)."""

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        if self.budget is not None and self.target is not None:
            raise ValueError("give a budget or a target, not both")
        return self

    @model_validator(mode="after")
    def _has_one_way_to_choose(self) -> Self:
        if self.robust and self.horizon_years:
            raise ValueError("robust and horizon_years cannot be combined; run one at a time")
        if self.target is not None and (self.robust or self.horizon_years):
            key = "robust" if self.robust else "horizon_years"
            raise ValueError(f"{key} needs a budget, and cannot be combined with a target")
        return self
