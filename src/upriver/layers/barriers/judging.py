"""Judges what one column of a barrier table holds, by its heading and its values together."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.errors import InputError
from upriver.layers.barriers.vocabulary import HEADINGS
from upriver.layers.barriers.words import GONE, MEANINGS, meanings_in
from upriver.layers.formats import NO_VALUE, TextTable, as_text, loose_numbers
from upriver.layers.headings import UNKNOWN

_WORDS_JUDGED = 30
_CELLS_JUDGED = 500
_MOST_CODES = 12
"""A column with more different words than this is free text, and not a list of codes."""
_MOST_METRES = 20
"""Where the middle barrier is higher, the figures may be centimetres, or heights above the sea."""
_LENGTH_WITH_UNIT = r"(?i)\d\s*(?:[cm]?m|met(?:er|re)s?|ft|feet|')\.?$"
_LEAST_MONEY = 10
"""Costs that are all lower may be classes."""
_CUT_LIMIT = re.compile(r"pass_kelt_|pass_(kel|smo|up_)_\d", re.IGNORECASE)
"""What a shapefile leaves of pass_kelt_min and its like."""
_REMOVED_IN_TEXT = r"(?i)\b(?:removed|demolished|destroyed|utriven|riven|revet|d.truit|abgerissen)"


class Belief(IntEnum):
    ELSEWHERE = 1
    """It would fit, but its heading speaks of something else."""
    POSSIBLE = 2
    """Not read, but asked about."""
    LIKELY = 3
    """Read, and asked about."""
    SURE = 4


@dataclass(frozen=True)
class Candidate:
    """A column as one of ours. `understood` is whether most of its values make sense as that."""

    heading: str
    role: str
    belief: Belief
    understood: bool = True
    specific: int = 0

    @property
    def rank(self) -> tuple[bool, int, int]:
        return self.understood and self.belief > Belief.ELSEWHERE, self.belief, self.specific


@dataclass(frozen=True)
class _Role:
    """The meanings in a heading that name one of our columns, hint at it, or may stand beside."""

    names: str
    hints: str = ""
    beside: str = ""


LENGTHS = ("height_m", "drop_m")
_ANYWHERE = "filler barrier structure dam weir culvert"
_OF_PASSAGE = "fish percent share score code number status grade"
_ROLES = {
    "status": _Role("status removed current", "condition active planned removal", "date code name"),
    "type": _Role("type", "category barrier structure", "code name fish passage"),
    "grade": _Role(
        "passable passability severity",
        "passage grade status category barrier salmonid",
        "fish up code type percent score name",
    ),
    "fishway": _Role("fishway", "passage", "type status code name current up fish number date"),
    "use": _Role("use hydropower", "", "type code name number category"),
    "natural": _Role("natural", "origin", "type category"),
    "pass_up": _Role("passable passability", "passage", f"{_OF_PASSAGE} up salmonid"),
    "pass_smolt": _Role("smolt", "", f"{_OF_PASSAGE} passable passability passage survival"),
    "pass_kelt": _Role("kelt", "", f"{_OF_PASSAGE} passable passability passage survival smolt"),
    "height_m": _Role("height metric_height", "", "m ft cm"),
    "drop_m": _Role("drop metric_drop", "", "m ft cm height metric_height"),
    "cost": _Role("cost", "", "removal currency"),
    "id": _Role("id", "number code"),
    "name": _Role("name"),
    "river": _Role("river", "", "name"),
    "date": _Role("date", "", "visit grade"),
}


@dataclass(frozen=True)
class Fit:
    """How a heading fits a role."""

    named: bool
    hinted: bool
    strange: bool
    """It has a word that is not known."""
    foreign: bool
    """It has a word that belongs to something else."""
    specific: int

    @classmethod
    def of(cls, said: frozenset[str], role: str) -> "Fit":
        words = _ROLES[role]
        names, hints = set(words.names.split()), set(words.hints.split())
        fitting = {*names, *hints, *words.beside.split(), *_ANYWHERE.split()}
        return cls(
            named=bool(said & names),
            hinted=bool(said & hints),
            strange=UNKNOWN in said,
            foreign=bool(said - fitting - {UNKNOWN}),
            specific=len(said & fitting - {"filler", "code"}),
        )

    @property
    def clear(self) -> bool:
        return self.named and not (self.strange or self.foreign)


def said_by(heading: str) -> frozenset[str]:
    """The meanings of a heading's words. Its digits, as in usage1, say nothing."""
    letters = "".join(" " if letter.isdigit() else letter for letter in heading)
    return frozenset(HEADINGS.meanings(letters))


def lenient_numbers(text: pd.Series) -> Floats:
    """The cells that are numbers, with or without a percent sign; NaN for the rest."""
    numbers = loose_numbers(text.str.replace(r"\s*%$", "", regex=True))
    return numbers.reindex(text.index).to_numpy(dtype=float)


def candidates(table: TextTable, heading: str) -> list[Candidate]:
    """All that the column could hold of what decides a barrier's values, the likeliest first."""
    said = said_by(heading)
    fits = {role: Fit.of(said, role) for role in _ROLES}
    is_headed = any(fits[role].named or fits[role].hinted for role in list(_ROLES)[:-4])
    if not is_headed and not fits["pass_up"].foreign and _holds_shares(table, heading, said):
        return [Candidate(heading, "pass_up", Belief.ELSEWHERE)]
    if not is_headed and table.frame[heading].dtype.kind in "iufbM":
        return []
    counts = table.text(heading).value_counts()
    if counts.empty:
        return []
    common = dict(counts.head(_WORDS_JUDGED))
    found = [_as_words(heading, role, fits[role], said, common, len(counts)) for role in MEANINGS]
    if found[0] is None and counts.index.str.contains(_REMOVED_IN_TEXT).any():
        found.append(Candidate(heading, "status", Belief.ELSEWHERE))
    if is_headed:
        numbers = _as_numbers(table, heading, fits, said, counts)
        most = Belief.POSSIBLE if _CUT_LIMIT.fullmatch(heading) else Belief.SURE
        found += [replace(one, belief=min(one.belief, most)) for one in numbers]
    return sorted(filter(None, found), key=lambda one: one.rank, reverse=True)


def _holds_shares(table: TextTable, heading: str, said: frozenset[str]) -> bool:
    """Fractions, or percentages, under a heading that does not say of what."""
    cells = table.frame[heading].dropna().head(_CELLS_JUDGED)
    numbers = pd.to_numeric(cells.astype(str).str.replace(",", "."), errors="coerce")
    if "percent" in said:
        return len(numbers) > 0 and bool(numbers.between(0, 100).all())
    return bool(numbers.between(0, 1).all() and (numbers % 1 > 0).any())


def _as_words(
    heading: str, role: str, fit: Fit, said: frozenset[str], common: dict[str, int], distinct: int
) -> Candidate | None:
    """`common` counts the commonest of the column's `distinct` cells."""
    meanings = list(meanings_in(role, heading, common).values())
    values = np.array([meaning.value for meaning in meanings])
    telling = np.array([*common.values()]) * (values != "unknown")
    if not telling.any():
        return None
    # A type that only the heading gives is no evidence from the values.
    known = (values != "") & np.array([role != "type" or not one.other for one in meanings])
    share = telling[known].sum() / telling.sum()
    is_listed = distinct <= _WORDS_JUDGED or bool(said & {"date", "hydropower"})
    is_clear = fit.clear or (role == "grade" and _is_plain_grade(fit, said) and share >= 0.5)
    belief = _belief_in_words(fit, share, is_clear=is_clear, is_coded=distinct <= _MOST_CODES)
    if belief == Belief.LIKELY and not (is_listed or fit.named):
        belief = Belief.POSSIBLE
    if role == "status":
        belief = _belief_in_status(belief, said, bool(np.isin(values, GONE).any()))
    if role == "use" and belief == Belief.SURE and "use" not in said and distinct > 3:
        belief = Belief.LIKELY
    if belief is None:
        return None
    understood = share >= 0.5 or (role == "status" and not fit.named)
    return Candidate(heading, role, belief, understood, fit.specific)


def _is_plain_grade(fit: Fit, said: frozenset[str]) -> bool:
    """Such as "Barrier status" or "Fish passage", whose words each only hint at a grade."""
    return not (fit.strange or fit.foreign) and bool(said & {"barrier", "passage", "salmonid"})


def _belief_in_words(fit: Fit, share: float, *, is_clear: bool, is_coded: bool) -> Belief | None:
    if fit.foreign:
        return Belief.ELSEWHERE if share >= 0.5 else None
    if is_clear:
        return Belief.SURE if share >= 0.5 or is_coded else Belief.POSSIBLE
    if share >= (0.5 if fit.named or fit.hinted else 0.8):
        return Belief.LIKELY
    is_headed = fit.named or (fit.hinted and fit.specific > 1 and not fit.strange)
    return Belief.POSSIBLE if share >= 0.3 or (is_headed and is_coded) else None


def _belief_in_status(
    belief: Belief | None, said: frozenset[str], says_gone: bool
) -> Belief | None:
    """One removed dam is enough to ask about, and a removal may be just a wish."""
    if "removal" in said and belief and ("date" not in said or "planned" in said):
        return min(belief, Belief.POSSIBLE)
    if belief is None and says_gone:
        return Belief.ELSEWHERE
    return belief


def _as_numbers(
    table: TextTable, heading: str, fits: dict[str, Fit], said: frozenset[str], counts: pd.Series
) -> list[Candidate]:
    text = pd.Series(counts.index)
    has_digits = text.str.contains("[0-9]").to_numpy(dtype=bool)
    if not has_digits.any():
        return []
    # Of a range such as 0.2-0.6, the first number will do.
    numbers = lenient_numbers(
        text[has_digits].str.replace(r"(\d)\s*(?:[-–(]|to).*", r"\1", regex=True)
    )
    beliefs: dict[str, Belief | None] = {}
    if fits["cost"].named:
        beliefs["cost"] = _belief_in_cost(fits["cost"], table, heading)
    with_unit = text[has_digits].str.contains(_LENGTH_WITH_UNIT).to_numpy(dtype=bool)
    if (np.isfinite(numbers) | with_unit).mean() >= 0.5:
        beliefs |= {role: _belief_in_height(fits[role], said, text) for role in LENGTHS}
    if np.isfinite(numbers).mean() >= 0.8 and (numbers >= 0).any():
        is_percent = "percent" in said or bool(text.str.contains("%").any())
        beliefs |= _beliefs_in_shares(fits, said, numbers[numbers >= 0], is_percent=is_percent)
    return [
        Candidate(heading, role, belief, specific=fits[role].specific + 1)
        for role, belief in beliefs.items()
        if belief
    ]


def _belief_in_height(fit: Fit, said: frozenset[str], text: pd.Series) -> Belief | None:
    """An English heading with no unit may be in feet."""
    if not fit.named or fit.foreign or said & {"category", "code"}:
        return None
    numbers = lenient_numbers(text)
    if np.isnan(numbers)[~text.str.lower().isin(NO_VALUE)].any():
        return Belief.POSSIBLE  # One odd cell must not hide the column.
    is_metres = (
        said & {"m", "metric_height", "metric_drop"} and np.nanmedian(numbers) <= _MOST_METRES
    )
    return Belief.SURE if fit.clear and (is_metres or said & {"ft", "cm"}) else Belief.POSSIBLE


def _belief_in_cost(fit: Fit, table: TextTable, heading: str) -> Belief:
    """Digits in a heading may say that it is in thousands, or one of several."""
    if fit.foreign:
        return Belief.ELSEWHERE
    if fit.clear and not re.search("[0-9]", heading):
        text = as_text(table.text(heading).str.replace(r"[£$€]|\bkr\b", "", regex=True))
        with suppress(InputError):
            amounts = table.parse(heading, text)
            if (amounts >= _LEAST_MONEY).any() and not (amounts < 0).any():
                return Belief.SURE
    return Belief.POSSIBLE


def _beliefs_in_shares(
    fits: dict[str, Fit], said: frozenset[str], numbers: Floats, *, is_percent: bool
) -> dict[str, Belief | None]:
    highest, is_whole = numbers.max(), (numbers % 1 == 0).all()
    is_coded = is_whole and 1 < highest < 10 and not is_percent
    if is_coded or highest > 100 or not said & {"passable", "passability", "passage", "survival"}:
        return {}
    role = "pass_kelt" if "kelt" in said else "pass_smolt" if "smolt" in said else "pass_up"
    fit = fits[role]
    is_readable = highest <= 1 or is_percent or (numbers[numbers > 0].min() > 1 and highest >= 10)
    if fit.foreign:
        return {role: Belief.ELSEWHERE if is_readable else None}
    is_plain = fit.clear or (not fit.strange and bool(said & {"up", "percent", "share"}))
    if is_plain and not said & {"score", "code", "status", "grade"}:
        return {role: Belief.SURE}
    if not is_readable or ("code" in said and not is_percent and highest > 1):
        return {}
    return {role: Belief.LIKELY if role == "pass_up" else Belief.POSSIBLE}
