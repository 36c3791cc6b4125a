"""Names for the ends of lines, and what the settings and the layer say of each.

An end is called after its line: `1204-start` or `1204-end`, as the line is drawn. Where several
lines share an id, the starts are numbered on from the first line (`1204-start2`), and the ends back
from the last.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.errors import SettingsError
from upriver.common.grouping import marked
from upriver.network.flow.sea import Sea
from upriver.network.flow_settings import FlowSettings
from upriver.network.lines import Lines

MOUTH, MAIN_MOUTH, INLAND = "mouth", "main_mouth", "inland"

Value = TypeVar("Value")


@dataclass(frozen=True)
class Ends:
    """The settings of the same names. Those about ends are keyed by `Lines.end_number`."""

    numbered: Lines
    """The lines as they were when their ends were numbered."""
    sea: Sea
    ends: Mapping[int, str]
    joins: Mapping[int, str]
    links: Mapping[int, bool]
    drawn: str | None
    flows_to: Mapping[str, str]
    """By line id."""

    @classmethod
    def of(cls, lines: Lines, sea: Sea, settings: FlowSettings) -> tuple[Lines, "Ends"]:
        """The lines with their ends numbered, and the settings matched to those."""
        lines = replace(lines, end_number=np.arange(2 * len(lines)).reshape(-1, 2))
        ends, joins, links = (
            _keyed(lines, key, getattr(settings, key)) for key in ("ends", "joins", "links")
        )
        found = cls(lines, sea, ends, joins, links, settings.drawn, settings.flows_to)
        if unknown := [name for name in settings.flows_to if not is_known(lines, name)]:
            raise SettingsError(
                f"network.flows_to: {lines.layer.label} has no line '{unknown[0]}'. Correct the id."
            )
        if both := sorted(found.ends.keys() & found.joins.keys()):
            raise SettingsError(
                f"{found.names(np.array(both))[0]} is in both network.ends and network.joins. An "
                "end that flows into another line is no mouth and no dead end: remove one of them."
            )
        return lines, found

    def said(self, lines: Lines, *words: str) -> Bools:
        """The nodes that `network.ends` calls one of these."""
        return _nodes(lines, [end for end, word in self.ends.items() if word in words])

    def answered(self, lines: Lines) -> Bools:
        """The nodes of which a setting says where they lead."""
        return _nodes(lines, [*self.ends, *self.joins])

    def told_flow(self, lines: Lines) -> Floats:
        """1 for a line that `network.flows_to` has flow as it is drawn, -1 against that, else 0."""
        way = np.zeros(len(lines))
        for name, line in lines_by_id(lines, list(self.flows_to)).items():
            way[line] = 1 if self.flows_to[name] == "end" else -1
        return way

    def on_shore(self, lines: Lines) -> Bools:
        """The nodes that touch a sea line or the coast."""
        return _nodes(lines, np.flatnonzero(self.sea.touched))

    def names(self, numbers: Ints) -> list[str]:
        ids = self.numbered.ids(numbers // 2).tolist()
        groups = lines_by_id(self.numbered, ids)
        names = []
        for line_id, number in zip(ids, numbers.tolist(), strict=True):
            line, is_end = divmod(number, 2)
            earlier = int(np.searchsorted(groups[line_id], line))
            count = len(groups[line_id]) - earlier if is_end else earlier + 1
            names.append(f"{line_id}-{'end' if is_end else 'start'}{count if count > 1 else ''}")
        return names


def end_numbers(lines: Lines, nodes: Ints) -> Ints:
    """The number of an end at each node, whichever way the lines are turned; -1 if none has one."""
    numbers = np.full(lines.node_count, -1)
    here = marked(nodes, lines.node_count)[lines.nodes]
    np.maximum.at(numbers, lines.nodes[here], lines.end_number[here])
    return numbers[nodes]


def nodes_of(lines: Lines, numbers: Ints) -> Ints:
    """The node at which each numbered end now lies."""
    node = np.full(lines.end_number.max() + 2, -1)
    node[lines.end_number] = lines.nodes
    return node[numbers]


def lines_by_id(lines: Lines, ids: list[str]) -> dict[str, Ints]:
    """The lines that bear each of these ids, in order."""
    if not ids:
        return {}
    line = np.flatnonzero(lines.layer.table["id"].isin(ids).to_numpy()[lines.row])
    found = lines.layer.table["id"].iloc[lines.row[line]]
    return {str(name): line[place] for name, place in found.groupby(found.array).indices.items()}


def _nodes(lines: Lines, numbers: list[int] | Ints) -> Bools:
    if not len(numbers):
        return np.zeros(lines.node_count, dtype=bool)
    return marked(nodes_of(lines, np.asarray(numbers)), lines.node_count)


def _keyed(lines: Lines, setting: str, values: Mapping[str, Value]) -> dict[int, Value]:
    parts = {name: re.fullmatch(r"(.*)-(start|end)([1-9]\d*)?", name, re.DOTALL) for name in values}
    groups = lines_by_id(lines, [match[1] for match in parts.values() if match])
    keyed = {}
    for name, match in parts.items():
        if not match:
            raise SettingsError(
                f"network.{setting}: '{name}' names no end of a line. Write {name}-end for where "
                f"the drawing of line {name} stops, or {name}-start for where it begins."
            )
        group, count = groups.get(match[1], ()), int(match[3] or 1)
        if count <= len(group):
            number = 2 * group[-count] + 1 if match[2] == "end" else 2 * group[count - 1]
            keyed[int(number)] = values[name]
        elif len(group) or not is_known(lines, match[1]):
            raise SettingsError(
                f"network.{setting}: {lines.layer.label} has no line with the end '{name}'. "
                "Correct the id, or remove the setting and answer the question anew."
            )
    return keyed


def is_known(lines: Lines, line_id: str) -> bool:
    """Whether the layer has this id, if only on a line that was left out."""
    return any((table["id"] == line_id).any() for table in (lines.layer.table, lines.layer.omitted))
