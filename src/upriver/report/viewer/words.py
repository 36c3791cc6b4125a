"""What the page calls the fish, and what it says that its terms mean."""

from typing import Any

from upriver.common.glossary import MEANINGS
from upriver.report.findings import Findings

_TERMS = (
    *("smolts", "spawners", "kelts", "fry", "silver eel", "elvers", "passability"),
    *("in the long run", "likely range", "within reach", "capacity", "rearing habitat"),
)


def words_data(findings: Findings) -> dict[str, Any]:
    words = findings.state.words
    names = ("has_salmonids", "has_eel", "to_sea", "ascending")
    terms = {term: MEANINGS[term] for term in _TERMS}
    return {name: getattr(words, name) for name in names} | {"terms": terms}
