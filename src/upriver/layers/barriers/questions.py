"""Asks about the columns and the words of a barrier table that are in doubt."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from upriver.common.arrays import Bools, Ints
from upriver.common.dotted_keys import as_option
from upriver.common.errors import listing
from upriver.common.questions import Question, question_id
from upriver.common.words import counted
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import BLANK, Meaning, label
from upriver.layers.layer import Layer

_TOPIC = "Columns"
_MOST_QUESTIONS = 12
_MOST_WORDS = 5
_MOST_BOUNDED = 200
_HOLDS = {
    "status": "say which structures are removed or only planned",
    "type": "give the type of barrier",
    "grade": "say how passable the barriers are",
    "fishway": "say which barriers have a fishway",
    "use": "say which barriers have turbines",
    "natural": "say which barriers are natural",
    "pass_up": "give the share of spawners that get up",
    "pass_smolt": "give the share of smolts that get down",
    "pass_kelt": "give the share of kelts that get down",
    "height_m": "give the height that fish meet, in metres unless it names a unit",
    "drop_m": "give the drop between the water levels, in metres unless it names a unit",
    "cost": "give the cost of removal",
    "date": "date the visits to a structure, so that only the newest counts",
}
_MEANS = {
    "": "It is not understood, and says nothing",
    "standing": "The structure stands",
    "removed": "The structure is gone, and is left out",
    "planned": "The structure is not built, and is left out",
    "superseded": "The row no longer counts, and is left out",
    "passable": "All fish pass",
    "partial": "Some fish pass",
    "impassable": "No fish pass",
    "fishway": "There is a fishway",
    "hydropower": "There are turbines",
    "no_hydropower": "There are no turbines",
    "natural": "The barrier is natural",
    "other": "It is a barrier of no standard type",
}


class Asker:
    """Gathers the doubts about a table, and asks those that concern most barriers."""

    def __init__(self, source: BarrierTable, near: Layer | None = None) -> None:
        self._source, self._near = source, near
        self._doubts: list[tuple[Ints, str, Callable[[str], Question]]] = []

    def about_column(self, role: str, heading: str, rows: Bools, *, is_read: bool) -> None:
        """Whether a column holds `role`, which would matter in `rows`."""
        read = f"It is read as {role}", _option("read_as", heading, value=role)
        ignored = "It is not read", _option("read_as", heading, value="nothing")

        def question(concerned: str) -> Question:
            cells = self._source.table.text(heading).iloc[np.flatnonzero(rows)[:1000]]
            examples = listing([cell[:40] for cell in cells.dropna().unique()[:3]])
            text = f"Does the column '{heading}' ({examples}) {_HOLDS[role]}? {concerned}"
            answers = (read, ignored) if is_read else (ignored, read)
            return self._question(("column", heading), text, *answers)

        self._add(rows, heading, question)

    def about_words(self, role: str, heading: str, rows: Bools, *, unclear: bool = True) -> None:
        """The guessed words of a column that is read and, with `unclear`, those not understood."""
        doubted = self._doubted(role, heading, rows, unclear=unclear)
        text = self._source.table.text(heading)
        for word, meaning in list(doubted.items())[:_MOST_WORDS]:
            answer = _option("words", heading, word, value=meaning.value or "unknown")
            question = partial(self._about_word, heading, word, meaning, answer)
            self._add(rows & (text == word).to_numpy(), heading, question)
        if rest := list(doubted)[_MOST_WORDS:]:
            self._source.notes.warn(
                _TOPIC,
                f"{self._source.label}: more words in {heading} are unclear ({listing(rest)}). "
                "Give their meanings like "
                f"{_option('words', heading, rest[0], value=doubted[rest[0]].other)}.",
            )

    def about_codes(self, role: str, heading: str, rows: Bools) -> None:
        """For a column that is not read, and that would say nothing until a word has a meaning."""
        text, ignore = (
            self._source.table.text(heading),
            _option("read_as", heading, value="nothing"),
        )
        for word, meaning in list(self._doubted(role, heading, rows, unclear=True).items())[:1]:
            question = partial(self._about_word, heading, word, Meaning("", meaning.other), ignore)
            self._add(rows & (text == word).to_numpy(), heading, question)

    def about_blanks(self, heading: str, rows: Bools, where: str) -> None:
        def question(concerned: str) -> Question:
            return self._question(
                ("blank", heading),
                f"Should barriers with a blank '{heading}' be left out? No blank meets the "
                f"condition {where}. {concerned}",
                ("They are left out", _option("words", heading, BLANK, value="unknown")),
                ("They stand", _option("words", heading, BLANK, value="standing")),
            )

        self._add(rows, heading, question)

    def ask(self) -> None:
        doubts = sorted(self._doubts, key=lambda doubt: -len(doubt[0]))
        # Each column gets its first question before any gets a second.
        first = {heading: place for place, (_, heading, _) in reversed(list(enumerate(doubts)))}
        order = sorted(range(len(doubts)), key=lambda place: place not in first.values())
        for rows, _, question in (doubts[place] for place in order[:_MOST_QUESTIONS]):
            ids = self._source.ids.iloc[rows]
            concerned = f"It concerns {counted(len(ids), 'barrier')}: {listing(ids, most=3)}."
            self._source.notes.ask(self._located(question(concerned), rows))
        if rest := [doubts[place][1] for place in order[_MOST_QUESTIONS:]]:
            self._source.notes.warn(
                _TOPIC,
                f"{self._source.label}: {len(rest):,} more questions, about "
                f"{listing(dict.fromkeys(rest), most=30)}, are asked once others are answered.",
            )

    def _doubted(
        self, role: str, heading: str, rows: Bools, *, unclear: bool
    ) -> dict[str, Meaning]:
        """The commonest first, and one spelling of each."""
        meanings = self._source.words.of(role, heading)
        doubted = {w: one for w, one in meanings.items() if one.other and (unclear or one.value)}
        if not doubted:
            return {}
        counts = self._source.table.text(heading)[rows].value_counts()
        spellings = {label(word): word for word in reversed(counts.index) if word in doubted}
        return {word: doubted[word] for word in reversed(spellings.values())}

    def _about_word(
        self, heading: str, word: str, meaning: Meaning, answer: str, concerned: str
    ) -> Question:
        now, other = (_MEANS.get(m, f"It is a {m}") for m in (meaning.value, meaning.other))
        return self._question(
            ("word", heading, word),
            f"What does '{word}' mean in the column '{heading}'? {concerned}",
            (now, answer),
            (other, _option("words", heading, word, value=meaning.other)),
        )

    def _question(
        self, about: tuple[str, ...], text: str, now: tuple[str, str], other: tuple[str, str]
    ) -> Question:
        name, (kind, *subjects) = self._source.label, about
        return Question(
            id=question_id(kind, *subjects, name),
            topic=_TOPIC,
            question=f"{name}: {text}",
            assumed=f"{now[0]}.",
            alternative=f"{other[0]}.",
            answer=now[1],
            other_answer=other[1],
        )

    def _add(self, rows: Bools, heading: str, question: Callable[[str], Question]) -> None:
        if rows.any():
            self._doubts.append((np.flatnonzero(rows), heading, question))

    def _located(self, question: Question, rows: Ints) -> Question:
        source, near = self._source, self._near
        # Another column may change other rows too, and any cost may change the plan.
        if len(rows) <= _MOST_BOUNDED and not question.id.startswith("column"):
            question = replace(question, barriers=tuple(source.ids.iloc[rows]))
        if near is None or not near.has_geometry or source.geometry is None:
            return question
        point = source.geometry.iloc[rows[:1]].to_crs(near.table.crs).representative_point()
        return replace(question, x=float(point.x.iloc[0]), y=float(point.y.iloc[0]))


def _option(*keys: str, value: str) -> str:
    return as_option("barriers", *keys, value=value)
