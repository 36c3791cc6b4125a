"""What may be claimed of a plan, given its gap and the questions that are still open."""

from dataclasses import replace

import pandas as pd

from upriver.analyses.outcome import Outcome
from upriver.common.words import counted, gap_percentage

_LEAST_STAKE = 1e-4


def with_proof(found: Outcome, questions: pd.DataFrame) -> Outcome:
    """With `proven_best`, and `proof` as a sentence. A question that was not tried, and has
    anything at stake, could change the plan too."""
    portfolio = found.summary.get("portfolio")
    if portfolio is None:
        return found
    untried = questions["changes_plan"].isna() & ~(questions["stake"] < _LEAST_STAKE)
    changing, unknown = int(questions["changes_plan"].sum()), int(untried.sum())
    gap, in_full = portfolio["gap"], found.summary["gap_in_full_model"]
    best, better = ("cheapest", "cheaper") if "target" in portfolio else ("best", "better")
    proven = bool(gap == 0 and in_full and not changing and not unknown)
    if proven:
        proof = f"It is proven {best}, for the model and the costs as they are given."
    elif not in_full:
        proof = f"It is the {best} that was found; the search's proof holds for a simpler model."
    elif gap:
        proof = f"It is within {gap_percentage(gap)} of the {best} possible, on the inputs given."
    else:
        proof = f"On the inputs given, no plan is {better}."
    entries = {
        "proven_best": proven,
        "proof": proof + _doubts(changing, unknown),
        "questions_that_could_change_it": changing + unknown,
    }
    return replace(found, summary={**found.summary, "portfolio": portfolio | entries})


def _doubts(changing: int, untried: int) -> str:
    if not changing:
        return f" But {counted(untried, 'open question')} might change it." if untried else ""
    more = f", and {untried:,} more might" if untried else ""
    return f" But {counted(changing, 'open question')} could change it{more}."
