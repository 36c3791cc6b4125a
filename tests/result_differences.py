"""Compares a result folder with a stored one, value by value.

A later release may add files, columns, keys and notes, reorder rows and reword prose. It may
also ask a question where it used to warn. A question keeps its id and its answers.
"""

import csv
import json
import math
from dataclasses import dataclass

VERSIONS = {"format_version", "upriver_version"}
PROSE = {"text", "reason", "meaning", "source", "gap_refers_to"}
PROSE_IN = {"assumptions": {"name"}, "questions": {"topic", "question", "assumed", "alternative"}}
MEASURED_IF_TIME = {"stake", "changes_plan", "open", "change_the_plan"}
REMARKS = {"notes", "assumptions", "questions"}
ANY_TOPIC = object()


@dataclass(frozen=True)
class Comparison:
    rel: float = 1e-9

    def folders(self, stored, now):
        """A line for each difference, with its file, row and column."""
        before, after = self._contents(stored), self._contents(now)
        _count_questions_as_warnings(after)
        for name, content in before.items():
            if name in after:
                yield from self.values(content, after[name], name, name.split("/")[-1][:-4])
            else:
                yield f"{name}: missing"

    def values(self, stored, now, place, key=""):
        if isinstance(stored, dict) and isinstance(now, dict):
            yield from self._fields(stored, now, place, key)
        elif isinstance(stored, list) and isinstance(now, list):
            yield from self._rows(stored, now, place, key)
        elif not self._same(stored, now):
            yield f"{place}: stored {stored!r}, now {now!r}"

    def _contents(self, folder):
        readers = {"*.csv": _table, "summary.json": lambda path: json.loads(path.read_bytes())}
        return {
            path.relative_to(folder).as_posix(): read(path)
            for pattern, read in readers.items()
            for path in sorted(folder.rglob(pattern))
        }

    def _fields(self, stored, now, place, key):
        is_table = stored.keys() == {"columns", "rows"}
        if is_table:
            yield from self._names(stored["columns"], now["columns"], place)
            shared = [name for name in stored["columns"] if name in now["columns"]]
            before, after = (
                [{name: row[name] for name in shared} for row in table["rows"]]
                for table in (stored, now)
            )
            yield from self._rows(before, after, place, key)
            return
        yield from self._names(list(stored), list(now), place)
        ignored = VERSIONS | PROSE | PROSE_IN.get(key, set())
        if key == "questions":
            ignored |= MEASURED_IF_TIME
        for name, value in stored.items():
            if name in now and name not in ignored:
                yield from self.values(value, now[name], f"{place}, {name}", name)

    def _names(self, stored, now, place):
        yield from (f"{place}, {name}: missing" for name in stored if name not in now)

    def _rows(self, stored, now, place, key):
        may_grow = key in REMARKS
        if len(now) < len(stored) or (len(now) > len(stored) and not may_grow):
            yield f"{place}: stored {len(stored)} rows, now {len(now)}"
        unused = list(now)
        for number, row in enumerate(stored[: len(now)], start=1):
            is_record = isinstance(row, dict) and row
            where = f"{place}, row {number}"
            if is_record:
                where += f" ({next(iter(row.values()))})"
            candidates = unused if is_record else unused[:1]
            position, differences = self._closest(row, candidates, where, key)
            del unused[position]
            yield from differences

    def _closest(self, row, candidates, place, key):
        tried = []
        for candidate in candidates:
            tried.append(list(self.values(row, candidate, place, key)))
            if not tried[-1]:
                break
        return min(enumerate(tried), key=lambda pair: len(pair[1]))

    def _same(self, stored, now):
        if now is ANY_TOPIC:
            return True
        if all(type(value) in (int, float) for value in (stored, now)):
            # The absolute part is for rounding left in a difference of equal totals.
            return math.isclose(stored, now, rel_tol=self.rel, abs_tol=1e-11)
        return type(stored) is type(now) and stored == now


def _count_questions_as_warnings(contents):
    """Each question can stand for one stored warning."""
    for _ in contents.get("tables/questions.csv", {}).get("rows", ()):
        note = {"topic": ANY_TOPIC, "text": ""}
        contents["summary.json"].setdefault("notes", []).append(note | {"warning": True})
        for name in contents.keys() & {"notes.csv", "tables/notes.csv"}:
            contents[name]["rows"].append(note | {"warning": "true"})


def _table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        rows = [{name: _cell(text) for name, text in row.items()} for row in reader]
        return {"columns": reader.fieldnames, "rows": rows}


def _cell(text):
    try:
        number = float(text)
    except ValueError:
        return text
    # Python would read the id 1_2 as twelve.
    return number if math.isfinite(number) and "_" not in text else text
