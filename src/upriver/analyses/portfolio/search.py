"""Runs the search as a study's settings ask, and says what its gap means."""

from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.planning import Limits, Planner, PlanSettings, Portfolio, clock

_WORK_FOR_EXACTNESS = 2e8  # a second or two


def limits_of(plan: PlanSettings) -> Limits:
    """The limits of a search that starts now."""
    return Limits(plan.gap_tolerance, _WORK_FOR_EXACTNESS, deadline=clock() + plan.time_limit_s)


def find_portfolio(planner: Planner, plan: PlanSettings, limits: Limits, notes: Notes) -> Portfolio:
    """For a scenario or a question, which choose at equilibrium and the best estimates."""
    if plan.robust or plan.horizon_years:
        notes.warn(
            "Portfolio",
            f"plan.{'robust' if plan.robust else 'horizon_years'} plays no part here: the budget "
            "is spent for the best gain at equilibrium and the best estimates.",
        )
    return searched_portfolio(planner, plan, limits, notes)


def searched_portfolio(
    planner: Planner, plan: PlanSettings, limits: Limits, notes: Notes
) -> Portfolio:
    cap = plan.max_energy_loss_mwh
    with stage("Searching for the best portfolio"):
        if plan.target is not None:
            best = planner.cheapest(plan.target, limits, max_energy_mwh=cap)
        else:
            best = planner.best(plan.budget or 0.0, limits, max_energy_mwh=cap)
    if best.timed_out:
        notes.warn(
            "Portfolio",
            f"The search stopped at its time limit of {plan.time_limit_s:g} s with a gap of "
            f"{100 * best.gap:.1f} %, so another run may give another portfolio. Raise "
            "plan.time_limit_s for a smaller gap.",
        )
    if not planner.searches_full_model:
        notes.info("Portfolio", gap_meaning(planner, plan))
    return best


def gap_meaning(planner: Planner, plan: PlanSettings) -> str:
    if not planner.has_bounds:
        return (
            "The measures were picked one by one, because the search has no bound for this life "
            "history. Nothing is proven: another portfolio might do better."
        )
    unlinked = (
        "each species has the water to itself" if planner.today.shares_fry else "no fish stray"
    )
    simpler = [] if planner.today.is_additive else [unlinked]
    if not planner.covers_all_routes:
        simpler += ["fish in the largest braids keep to a few likely routes"]
    if planner.overrates_diversions:
        simpler += ["somewhat fewer smolts die at diversions that have several barriers"]
    meaning = "The gap is the largest share of the best possible gain that the portfolio may miss"
    if plan.target is not None:
        meaning = "The gap is the largest share of the cost that a portfolio as good could save"
    if not simpler:
        return f"{meaning}."
    return (
        f"{meaning}, in a simpler model where {' and '.join(simpler)}. The portfolio's gain is "
        "that of the full model, in which another portfolio might do better."
    )
