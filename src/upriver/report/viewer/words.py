"""What the page calls the fish, and what it says that its terms mean."""

from typing import Any

from upriver.report.findings import Findings

_TERMS = {
    "smolts": "Young fish on their way from the river to the sea.",
    "spawners": "Adult fish that come back from the sea to breed.",
    "kelts": "Adults that have bred and are on their way back to the sea.",
    "fry": "Fish in their first summer.",
    "silver eel": "Grown eel on their way to the sea to breed.",
    "elvers": "Young eel on their way up from the sea.",
    "passability": "The share of fish that get past a barrier.",
    "in the long run": "Once the stock has settled at its new level, which takes generations.",
    "likely range": "Nine in ten runs of the model fall within it, as its uncertain inputs vary.",
    "within reach": "Each km of river counts by a fish's chance of getting there from the sea.",
    "capacity": "The most young fish that the habitat has room for.",
    "rearing habitat": "The river bed on which young fish can grow up.",
}


def words_data(findings: Findings) -> dict[str, Any]:
    words = findings.state.words
    names = ("has_salmonids", "has_eel", "to_sea", "ascending")
    return {name: getattr(words, name) for name in names} | {"terms": _TERMS}
