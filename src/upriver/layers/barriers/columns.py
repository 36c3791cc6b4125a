"""Settles which columns of a barrier table are read as what, and which are in doubt.

A column whose heading and values agree is read. One of which only the values or a part of the
heading fit is read and asked about. One that may be about something else, that disagrees with a
column that is read, or whose unit is in doubt is only asked about. A specific heading beats a bare
one, as `Barrier type` does `type`.
"""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.layers import recognition
from upriver.layers.barriers.judging import LENGTHS, Belief, Candidate, Fit, candidates, said_by
from upriver.layers.barriers.words import BLANK, MEANINGS
from upriver.layers.by_species import species_column
from upriver.layers.formats import TextTable, coordinates, key
from upriver.layers.purpose import Purpose, Schema, names
from upriver.layers.settings import BarrierSettings

SEVERAL = ("status", "fishway", "use")
"""Each of these may be spread over several columns."""
_OF_PASS_UP = ("type", "grade", "pass_up", "fishway")
_SIZES = (*LENGTHS, "cost")
_OF_RESULTS = re.compile(
    r"assumed|bottleneck|.*_(from|(input|upriver)\d*|below)|"
    r"(portfolio|rank|gain|dci|barriers|chance)(_.*)?"
)


@dataclass
class Columns:
    """`main` maps our names to the file's. `read` has every heading that is read, by our name."""

    main: dict[str, str]
    read: dict[str, list[str]] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    """The meanings that the schema and the settings give, by heading and word."""
    guessed: list[Candidate] = field(default_factory=list)
    """Read, though they may hold something else."""
    unread: list[Candidate] = field(default_factory=list)
    chosen: set[str] = field(default_factory=set)
    """The headings that the settings name."""
    typed_by: str | None = None
    """A heading such as "Dam name", which gives the type of all the barriers."""

    def of(self, role: str) -> list[str]:
        return self.read.get(role, [])

    def add(self, role: str, heading: str) -> None:
        if role in SEVERAL:
            self.main.setdefault(role, heading)
            self.read[role] = list(dict.fromkeys([*self.of(role), heading]))
        else:
            self.main[role], self.read[role] = heading, [heading]

    def drop(self, heading: str, roles: tuple[str, ...]) -> None:
        for role in [r for r in self.read if heading in self.read[r] and r in roles]:
            self.read[role].remove(heading)
            self.main.pop(role)
            if self.read[role]:
                self.main[role] = self.read[role][0]


def type_in_heading(heading: str) -> str | None:
    return next((kind for kind in ("dam", "weir", "culvert") if kind in said_by(heading)), None)


def is_result(table: TextTable) -> bool:
    """Whether Upriver wrote it."""
    return bool(table.find("pass_up_from") or (table.find("assumed") and table.find("pass_up_min")))


def headings_in_where(table: TextTable, where: str | None) -> list[str]:
    condition = re.sub(r"'(?:[^']|'')*'", "", where or "")
    tokens = [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|(\w+)', condition)]
    return list(dict.fromkeys(filter(None, map(table.find, tokens))))


def find_columns(
    table: TextTable, settings: BarrierSettings, purpose: Purpose, schema: Schema, notes: Notes
) -> Columns:
    """The user's choices come first, then our own names and the schema's, then the judged."""
    columns = Columns({})
    # Our own name is no reason to read "status" as one, if it holds grades.
    chosen = dict.fromkeys(SEVERAL, "") | settings.columns
    own = {name: one for name in chosen if (one := species_column(name)) and one.end != "_from"}
    purpose = replace(purpose, columns={**purpose.columns, **dict.fromkeys(own, ())})
    for role, heading in recognition.find_columns(table, chosen, purpose, schema).items():
        columns.add(own[role].name + own[role].end if role in own else role, heading)
    for role in SEVERAL:
        if role not in settings.columns:
            for heading in filter(None, map(table.find, names(schema.columns.get(role, ())))):
                columns.add(role, heading)
    settled = _apply_settings(columns, table, settings, schema, notes)
    _add_species(columns, table, {one.name for one in own.values()} - set(columns.main))
    unread = [] if settings.read_species_and_ponds else _drop_species_and_ponds(columns)
    if unread:
        notes.warn(
            "Columns",
            f"{table.label}: these columns are not read, as in a study of format 1: "
            f"{listing(unread)}. To use them, set barriers.read_species_and_ponds=true.",
        )
    coded = recognition.coded_columns(table, schema)
    blocked = [table.find(ours) for ours, theirs in schema.columns.items() if not theirs]
    agency = {table.find(name) for group in schema.columns.values() for name in names(group)}
    passed_over = {*columns.chosen, *coded, *blocked, *agency, *map(table.find, schema.ignored)}
    passed_over |= set(unread)
    open_headings = [
        heading
        for heading in table.frame
        if heading not in passed_over
        and not species_column(heading)
        and key(heading) not in map(key, coordinates.HEADINGS)
        and not (is_result(table) and _OF_RESULTS.fullmatch(heading))
    ]
    _Judge(columns, table, settings, schema, settled).adopt(open_headings)
    name = columns.main.get("name")
    if name and columns.of("type") == [name] and type_in_heading(name):
        columns.drop(name, ("type",))
        columns.typed_by = name
    return columns


def _add_species(columns: Columns, table: TextTable, ignored: set[str]) -> None:
    """Headings such as pass_up_eel, unless the settings have given them another meaning."""
    for heading in table.frame:
        one = species_column(heading)
        if one and one.end != "_from" and one.name not in ignored and heading not in columns.chosen:
            if (ours := one.name + one.end) not in columns.main:
                columns.add(ours, heading)
            elif key(columns.main[ours]) == key(heading):
                table.find(heading)  # It refuses two different columns of one name.


def _drop_species_and_ponds(columns: Columns) -> list[str]:
    """But for those that the settings name. Returns the headings."""
    dropped = {
        ours: heading
        for ours, heading in columns.main.items()
        if (ours == "drowned_m2" or species_column(ours)) and heading not in columns.chosen
    }
    for ours, heading in dropped.items():
        columns.drop(heading, (ours,))
    return list(dropped.values())


def _apply_settings(
    columns: Columns, table: TextTable, settings: BarrierSettings, schema: Schema, notes: Notes
) -> set[str]:
    """Returns those of our columns that the user has settled."""
    columns.chosen = {str(table.find(theirs)) for theirs in settings.columns.values() if theirs}
    settled = {
        ours for ours, theirs in settings.columns.items() if ours not in SEVERAL or not theirs
    }
    for name, words in schema.words.items():
        if heading := table.find(name):
            columns.words[heading] = dict(words)
    for name, role in settings.read_as.items():
        if heading := _named(table, name, "read_as", notes):
            if heading not in columns.chosen or role == "nothing":
                columns.drop(heading, tuple(set(columns.read) - {"name"}))
            columns.chosen.add(heading)
            if role != "nothing":
                columns.add(role, heading)
                settled |= {role} - {*SEVERAL}
    for name, given in settings.words.items():
        if heading := _named(table, name, "words", notes):
            columns.words[heading] = {**columns.words.get(heading, {}), **given}
    return settled


def _named(table: TextTable, name: str, setting: str, notes: Notes) -> str | None:
    """A setting for all of several layers need not fit each, so a missing column is no error."""
    heading = table.find(name)
    if heading is None:
        near = get_close_matches(name, list(table.frame), n=1, cutoff=0.8)
        say, hint = (notes.warn, f" Did you mean '{near[0]}'?") if near else (notes.info, "")
        say("Columns", f"{table.label} has no column '{name}', which '{setting}' names.{hint}")
    return heading


@dataclass
class _Judge:
    columns: Columns
    table: TextTable
    settings: BarrierSettings
    schema: Schema
    settled: set[str]

    def adopt(self, headings: list[str]) -> None:
        if self.settings.guess_columns:
            self._adopt_labels([*headings, *sorted(self.columns.chosen)])
        # A name or a turbine may also say what kind of barrier it is.
        telling = ("name", "turbine")
        taken = {h for role, read in self.columns.read.items() if role not in telling for h in read}
        found = [self._best(heading) for heading in headings if heading not in taken]
        for one in sorted(filter(None, found), key=lambda one: one.rank, reverse=True):
            self._place(replace(one, belief=self._allowed(one)))
        self._adopt_worded()
        name = self.columns.main.get("name")
        if name and name not in self.columns.chosen and type_in_heading(name):
            one = Candidate(name, "type", Belief.LIKELY, understood=not self._is_filled("type"))
            self._place(replace(one, belief=self._allowed(one)))

    def _best(self, heading: str) -> Candidate | None:
        found = candidates(self.table, heading)
        if heading == self.columns.main.get("name"):
            roles = ("status",) if type_in_heading(heading) else ("status", "type")
            found = [replace(one, belief=Belief.ELSEWHERE) for one in found if one.role in roles]
            return min(found, key=lambda one: one.role != "status", default=None)
        return found[0] if found else None

    def _adopt_labels(self, headings: list[str]) -> None:
        for role in {"name", "river"} - {*self.columns.main, *self.settled}:
            fits = {heading: Fit.of(said_by(heading), role) for heading in headings}
            clear = [h for h in fits if fits[h].clear and self.table.frame[h].dtype.kind == "O"]
            if clear:
                self.columns.add(role, max(clear, key=lambda heading: fits[heading].specific))

    def _allowed(self, one: Candidate) -> Belief:
        """A column is not read unasked where that would overrule what the user has set up."""
        settings, role = self.settings, one.role
        if role == "status":
            is_filtered = one.heading in headings_in_where(self.table, settings.where)
            return min(one.belief, Belief.POSSIBLE) if is_filtered else one.belief
        if settings.guess_columns or key(one.heading) == "passability":
            return one.belief
        by_type = any(values.pass_up is not None for values in settings.types.values())
        if one.belief == Belief.LIKELY or role in _SIZES or (by_type and role in _OF_PASS_UP):
            return min(one.belief, Belief.POSSIBLE)
        return one.belief

    def _place(self, one: Candidate) -> None:
        columns, role = self.columns, one.role
        of_passage = {"grade", "pass_up"}
        if role in self.settled or (role in of_passage and self._chose_passage()):
            return
        if columns.of(role) and not one.understood and "code" in said_by(one.heading):
            return  # It numbers the words of the column that is read.
        if role in SEVERAL or not self._is_filled(role):
            is_read = one.belief >= Belief.LIKELY
        elif self._beats_bare_type(one):
            columns.unread.append(Candidate(columns.main[role], role, Belief.POSSIBLE))
            is_read = True
        elif one.belief == Belief.ELSEWHERE or role in _SIZES or not one.understood:
            return
        else:
            is_read = False
        if is_read:
            columns.add(role, one.heading)
        if not is_read or one.belief == Belief.LIKELY:
            (columns.guessed if is_read else columns.unread).append(one)

    def _chose_passage(self) -> bool:
        """Once the user has chosen a passability column, the others were passed over on purpose."""
        return any(self.settings.columns.get(role) for role in ("grade", "pass_up"))

    def _is_filled(self, role: str) -> bool:
        coded = {*self.schema.always, *(ours for code in self.schema.codes for ours in code.means)}
        return bool({role, f"{role}_min"} & {*self.columns.main, *coded})

    def _beats_bare_type(self, one: Candidate) -> bool:
        is_bare = one.role == "type" and key(self.columns.main.get("type", "")) in ("type", "typ")
        is_free = self.settings.guess_columns and not (self.schema.name or is_result(self.table))
        return is_bare and is_free and one.rank > (True, Belief.SURE, 1)

    def _adopt_worded(self) -> None:
        """To give a word a meaning is to have its column read."""
        columns = self.columns
        for heading, words in columns.words.items():
            if any(heading in read for role, read in columns.read.items() if role != "name"):
                continue
            given = {meaning for word, meaning in words.items() if word != BLANK}
            roles = [role for role in (*SEVERAL, *MEANINGS) if given & set(MEANINGS[role])]
            roles.sort(key=lambda role: -len(given & set(MEANINGS[role])))
            if roles and heading not in columns.chosen and roles[0] not in self.settled:
                columns.add(roles[0], heading)
                columns.unread = [one for one in columns.unread if one.heading != heading]
