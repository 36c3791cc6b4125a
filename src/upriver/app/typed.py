"""Numbers and ranges as people type them, or paste them from Excel, and the way back."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from upriver.common.errors import InputError

_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})+|(\.)\d{3}(?:\.\d{3})+)")
_DASH = r"(?<![eE])(?:-|–|\bto\b)"


def typed_number(text: str, what: str) -> float:
    """
    >>> [typed_number(text, "cost") for text in ("0,4", "35 %", "1 200 000", "1,200,000", "£50")]
    [0.4, 0.35, 1200000, 1200000, 50]
    """
    plain = re.sub(r"[\s_'£$€%]", "", text)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", plain):
        whole, rest = re.split("[.,]", plain)
        raise InputError(
            f"{what} is '{text}', whose mark could be a decimal one or not. Write {whole}{rest}, "
            f"or {whole}.{rest}0."
        )
    if _GROUPED.fullmatch(plain):
        plain = re.sub("[.,]", "", plain)
    elif mixed := re.fullmatch(r"([1-9]\d{0,2}(?:([.,])\d{3})+)(?!\2)[.,](\d+)", plain):
        plain = f"{re.sub('[.,]', '', mixed[1])}.{mixed[3]}"
    if not _PLAIN.fullmatch(plain := plain.replace(",", ".")):
        raise InputError(
            f"{what} is '{text}', but it should be a number of 0 or more. Write numbers plainly, "
            "as in 0.25 or 1200000."
        )
    number = float(Decimal(plain) / (100 if "%" in text else 1))
    return int(number) if number.is_integer() and number < 1e15 else number


def typed_money(text: str, what: str) -> float:
    """Round thousands are no decimals here.

    >>> [typed_money(text, "cost") for text in ("500,000", "12.500", "500k", "1,25 M", "0.500")]
    [500000, 12500, 500000, 1250000, 0.5]
    """
    plain = re.sub(r"[\s£$€]", "", text)
    if short := re.fullmatch(r"([\d.,]+)([kKmM])", plain):
        amount = round(typed_number(short[1], what) * (1e3 if short[2] in "kK" else 1e6), 6)
        return int(amount) if amount.is_integer() else amount
    is_round = re.fullmatch(r"[1-9]\d{0,2}[.,]\d00", plain)
    return typed_number(re.sub("[.,]", "", plain) if is_round else text, what)


def typed_range(text: str, what: str, *, is_money: bool = False) -> Any:
    """A number or a range, as the study file holds them.

    >>> typed_range("20-60%", "pass_up"), typed_range("0.3 (0.2-0.6)", "pass_up")
    ([0.2, 0.6], {'min': 0.2, 'best': 0.3, 'max': 0.6})
    """
    unit, number = "%" if "%" in text else "", typed_money if is_money else typed_number
    if three := re.fullmatch(rf"(.+)\((.+?){_DASH}(.+)\)\s*%?", text.strip()):
        best, low, high = (number(part.strip() + unit, what) for part in three.groups())
        return {"min": low, "best": best, "max": high}
    if two := re.fullmatch(rf"(.+?){_DASH}(.+)", text.strip()):
        return [number(part.strip() + unit, what) for part in two.groups()]
    return number(text, what)


def as_shown(value: Any) -> str:
    """As `as_typed`, with large numbers easier to read.

    >>> as_shown([9000, 1200000.0]), as_shown(0.123456)
    ('9000-1 200 000', '0.123456')
    """
    text = as_typed(value)
    if isinstance(value, str):
        return text
    return re.sub(r"(?<![.\d])\d{5,}", lambda whole: f"{int(whole[0]):,}".replace(",", " "), text)


def as_typed(value: Any) -> str:
    """
    >>> as_typed({"min": 0.2, "best": 0.3, "max": 0.6}), as_typed([1, 2.125]), as_typed(None)
    ('0.3 (0.2-0.6)', '1-2.1250', '')
    """
    if isinstance(value, Mapping) and {"min", "max"} <= value.keys():
        ends = as_typed([value["min"], value["max"]])
        if "best" not in value:
            return ends
        best = as_typed(value["best"])
        return best if value["min"] == value["max"] else f"{best} ({ends})"
    if isinstance(value, Mapping):
        return " ± ".join(map(as_typed, value.values()))
    if isinstance(value, list):
        return "-".join(map(as_typed, value))
    if isinstance(value, float):
        text = f"{value:.12g}" if value == value else ""
        return text + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))
    return "" if value is None else str(value)
