"""What is estimated about a removal, where the barrier list does not say."""

from pydantic import Field

from upriver.common.options import Options


class RemovalEstimates(Options):
    estimate_ponds: bool = True
    """Where a dam has no `drowned_m2`, estimate its pond from its height and the river's slope."""
    estimate_costs: bool = True
    """Estimate a dam's missing removal cost from height and flow, scaled to the known costs."""
    reference_cost: float | None = Field(None, gt=0)
    """The mean cost of removing a dam 2 m high on a mean flow of 1 m³/s. It scales the estimates
    in place of known costs."""
