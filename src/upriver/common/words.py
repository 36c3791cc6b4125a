"""Numbers and names as a reader wants them."""

import math
from collections.abc import Callable


def rounded(value: float, digits: int = 3) -> str:
    """A model's figure to a few significant digits, so that it does not look like a count.

    >>> rounded(6777.102), rounded(12.34), rounded(0.0), rounded(0.004)
    ('6,780', '12.3', '0', 'under 0.01')
    """
    if not math.isfinite(value):
        return "unknown"
    if abs(value) < 0.01:
        return "under 0.01" if value else "0"
    places = min(digits - 1 - math.floor(math.log10(abs(value))), 2)
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def reads_outside(best: float, low: float, high: float, written: Callable[[float], str]) -> bool:
    """Whether an estimate lies outside a range, also once all three are `written`.

    >>> reads_outside(12.01, 2, 12, rounded), reads_outside(13, 2, 12, rounded)
    (False, True)
    """
    return not (low <= best <= high or written(best) in (written(low), written(high)))


def number(value: float) -> str:
    """Four significant digits, or all the whole ones.

    >>> number(6777.102), number(0.000123456), number(float("nan"))
    ('6,777', '0.0001235', '-')
    """
    if not math.isfinite(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def percentage(share: float) -> str:
    """A share that is never rounded to none or to all.

    >>> [percentage(share) for share in (0, 0.004, 0.25, 0.998)]
    ['0 %', '<1 %', '25 %', '>99 %']
    """
    if 0 < share < 0.01:
        return "<1 %"
    return ">99 %" if 0.99 < share < 1 else f"{100 * share:.0f} %"


def gap_percentage(gap: float) -> str:
    """How far a portfolio may be from the best. Only a proven one reads as zero.

    >>> gap_percentage(0.0123), gap_percentage(8e-6), gap_percentage(0.0)
    ('1.23 %', '0.01 %', '0')
    """
    return f"{max(100 * gap, 0.01):.2f} %" if gap else "0"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "barrier"), counted(1200, "reach", "reaches")
    ('1 barrier', '1,200 reaches')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def barrier_label(barrier_id: str, name: object, *, noun: str = "barrier") -> str:
    """
    >>> barrier_label("7", "Mill weir"), barrier_label("7", None), barrier_label("7", "7")
    ('Mill weir (7)', 'barrier 7', 'barrier 7')
    """
    is_named = isinstance(name, str) and name not in ("", barrier_id)
    return f"{name} ({barrier_id})" if is_named else f"{noun} {barrier_id}"
