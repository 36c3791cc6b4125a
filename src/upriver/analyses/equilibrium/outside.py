"""Says why a best estimate lies outside its own 90 % range."""

from collections.abc import Iterable, Mapping

from upriver.analyses.equilibrium.spread import HeadlineRange
from upriver.analyses.outcome import Outcome
from upriver.common.words import reads_outside, rounded


def why_outside(best: float, spread: Mapping[str, float], outcomes: Iterable[Outcome]) -> str:
    """Words to put after the range; none if `best` reads as within it.

    `spread` has `p5`, `p50` and `p95`, and `outcomes` are those of the study.

    >>> why_outside(12, {"p5": 2, "p50": 6, "p95": 12.01}, [])
    ''
    """
    low, high = spread["p5"], spread["p95"]
    if not reads_outside(best, low, high, _figure):
        return ""
    cause = "takes each uncertain input at its likeliest value, which few draws come near"
    counts_all = any(one.counts_all_water for one in outcomes if isinstance(one, HeadlineRange))
    if counts_all and abs(best) > max(abs(low), abs(high)):
        cause = "counts all water with no habitat class as habitat, and the draws only part of it"
    return (
        f"The estimate lies {'above' if best > high else 'below'} that range: it {cause}. "
        f"The middle draw gives {_figure(spread['p50'])}."
    )


def _figure(value: float) -> str:
    return "0" if abs(value) < 0.01 else rounded(value)
