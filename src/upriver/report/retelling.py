"""Puts the notes and questions of a study with eel into its own words.

Layers are read and joined before any species is known, so what is said of them speaks of salmon.
"""

from dataclasses import replace

from upriver.common.content import Table
from upriver.common.notes import Notes
from upriver.population import Words

_OF_ONE_SPECIES = ("Species", "Stock", "Stocking", "Productivity", "Counts", "Survey", "Spawners")
_WORDED = ["question", "assumed", "alternative"]


def retold(words: Words, notes: Notes, tables: dict[str, Table]) -> tuple[Notes, dict[str, Table]]:
    """What is said of one species, or of eel already, stays as it is."""

    def tell(text: str, topic: str = "") -> str:
        is_told = (
            topic in _OF_ONE_SPECIES or "silver eel" in text.lower() or "elver" in text.lower()
        )
        return text if is_told else words.retell(text)

    entries = [replace(note, text=tell(note.text, note.topic)) for note in notes.entries]
    assumptions = [
        replace(one, name=tell(one.name))
        for one in notes.assumptions
        if words.has_salmonids or "pass_kelt" not in one.name
    ]
    if "questions" in tables:
        rows = tables["questions"].rows.copy()
        for column in _WORDED if len(rows) else ():
            rows[column] = list(map(tell, rows[column], rows["topic"]))
        tables = tables | {"questions": replace(tables["questions"], rows=rows)}
    return replace(notes, entries=entries, assumptions=assumptions), tables
