"""A plan that is chosen for its mean gain over the draws, or for its gain after some years."""

from dataclasses import replace
from typing import Any

import numpy as np

from upriver.analyses.portfolio.allowed import Allowed
from upriver.analyses.portfolio.choosing import Yardstick, choose
from upriver.analyses.portfolio.drawn import Drawn
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.common.words import counted
from upriver.planning import Planner, Portfolio

_FEW_DRAWS = 100


def chosen_by(
    yardstick: Yardstick,
    called: str,
    allowed: Allowed,
    planner: Planner,
    usual: Portfolio,
) -> tuple[Portfolio, bool, str]:
    """The plan, whether every allowed set was compared, and what its gap refers to."""
    with stage(f"Choosing by {called}"):
        choice = choose(allowed, planner, allowed.set_of(usual), yardstick)
    best = planner.score(allowed.free_in(choice.chosen), usual.bound)
    if choice.exhaustive:
        meaning = f"Every allowed set was compared by {called}, and the gap refers to that."
        return replace(best, gap=0.0), True, meaning
    simpler = "" if planner.searches_full_model else ", in the search's simpler model"
    meaning = (
        f"The plan is the best of {counted(choice.compared, 'set')} by {called}, and another might "
        f"do better by that. Its gap refers to the equilibrium at the best estimates{simpler}."
    )
    return replace(best, timed_out=usual.timed_out), False, meaning


def on_fresh_draws(drawn: Drawn, best: Portfolio, usual: Portfolio, notes: Notes) -> dict[str, Any]:
    """What the robust plan wins over the usual one, in draws that played no part in choosing."""
    used, fresh = len(drawn.choosing_draws), drawn.fresh_draws
    sets = np.array([drawn.allowed.set_of(one) for one in (best, usual)])
    robust, estimated = drawn.gains(sets, fresh).T
    if not drawn.model.register.numbers:
        notes.warn("Portfolio", "No input is a range, so plan.robust changes nothing.")
    elif used < _FEW_DRAWS:
        notes.warn(
            "Portfolio",
            f"The robust plan was chosen on only {counted(used, 'draw')}, so it may fit their "
            "chance features. Set uncertainty.draws to 300.",
        )
    return {
        "draws": used,
        "fresh_draws": len(fresh),
        "mean_gain": float(robust.mean()),
        "best_estimate_mean_gain": float(estimated.mean()),
        "wins": float((robust - estimated).mean()),
        "wins_se": float((robust - estimated).std(ddof=1) / np.sqrt(len(fresh))),
    }
