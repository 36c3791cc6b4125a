"""The warnings that bear on the answer, for where there is no room for all."""

import re

from upriver.common.notes import Note
from upriver.report.findings import Findings

_OF_THE_PLAN = ("Measures", "Portfolio", "Ranking", "Scenarios", "Stock")
_OF_SIDE_CHAPTERS = ("Output", "Spawners", "Status", "Viability")
_OF_SURVEYS = ("Catches", "Survey")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_CURES = ("Add", "Check", "Draw", "Give", "If", "Name", "Pin", "Raise", "See", "Set", "To", "Use")


def cautions(findings: Findings) -> list[Note]:
    """Those on the plan come first. A topic that is not known here counts as bearing on it."""
    aside = _OF_SIDE_CHAPTERS + (() if "calibration" in findings.summary else _OF_SURVEYS)
    bearing = [note for note in findings.notes.warnings if note.topic not in aside]
    return sorted(bearing, key=lambda note: note.topic not in _OF_THE_PLAN)


def without_cure(note: Note) -> str:
    """Less the last sentences, if they only say what to do. One on the plan stays whole.

    >>> without_cure(Note("Barriers", "St. Anne's weir is left out. Raise barriers.snap_m."))
    "St. Anne's weir is left out."
    """
    if note.topic in _OF_THE_PLAN:
        return note.text
    sentences = _SENTENCE_END.split(note.text)
    while len(sentences) > 1 and sentences[-1].partition(" ")[0] in _CURES:
        sentences.pop()
    return " ".join(sentences)
