"""Puts the guesses about mouths, direction, gaps and links to the user as questions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.dotted_keys import as_option
from upriver.common.grouping import marked
from upriver.common.questions import Question, question_id
from upriver.network.flow.basin_links import BasinLinks
from upriver.network.flow.bridging import Gaps
from upriver.network.flow.doubts import Doubts
from upriver.network.flow.drawing import Drawing
from upriver.network.flow.ends import INLAND, MAIN_MOUTH, MOUTH, Ends, end_numbers, nodes_of
from upriver.network.flow.mouths import Mouths
from upriver.network.flow.ways import Ways
from upriver.network.ledger import Ledger
from upriver.network.lines import Lines

_MOST_OF_A_KIND = 20
_DRAWN = {"downstream": "from source to mouth", "upstream": "from mouth to source"}
_ENDS_THERE = {MOUTH: "It reaches the sea there", INLAND: "It ends inland, cut off from the sea"}


@dataclass(frozen=True)
class Asker:
    """`ways` follow the lines as they finally flow."""

    lines: Lines
    ends: Ends
    mouths: Mouths
    ways: Ways
    ledger: Ledger

    def about_drawing(self, drawing: Drawing, settled: Bools) -> Bools:
        """Whether the whole layer is drawn one way, if most of it seems to be and the rest is not
        read so. Returns the pieces that were read against their shape, if that is asked."""
        length_m, contested = self.lines.sum_by_piece(self.lines.length_m), drawing.contested
        contested = contested & ~settled
        looks_downstream = drawing.downstream ^ contested
        downstream = 2 * length_m[looks_downstream].sum() >= length_m.sum()
        other = (drawing.downstream != downstream) & drawing.guessed & ~settled & (length_m > 0)
        if not other.any() or (downstream and 2 * length_m[contested].sum() < length_m.sum()):
            return np.zeros_like(settled)
        way, opposite = ("downstream", "upstream") if downstream else ("upstream", "downstream")
        alike = (drawing.downstream != downstream)[length_m > 0].all()
        main = self.mouths.arms.node[self.mouths.arms.is_main]
        main = main[other[self.lines.piece[main]]]
        x, y, _ = self.lines.node_xyz[main[np.argmax(self._piece_m[main])]].tolist()
        self.ledger.notes.ask(
            Question(
                question_id("drawing"),
                "Drawing",
                f"Are all the lines drawn {_DRAWN[way]}? By their shape most are, but "
                f"{_km(length_m[other].sum())} of river were read the other way.",
                assumed=f"{'They' if alike else 'Those'} are drawn {_DRAWN[opposite]}",
                alternative=f"All are drawn {_DRAWN[way]}",
                answer=as_option("network", "drawn", value=opposite) if alike else "",
                other_answer=as_option("network", "drawn", value=way),
                x=x,
                y=y,
            )
        )
        return contested & alike

    def about_direction(self, doubts: Doubts) -> None:
        mouth, rival = (end_numbers(self.lines, nodes) for nodes in (doubts.mouth, doubts.rival))
        size_m = self._piece_m[doubts.mouth] * (rival >= 0)
        for k, name in self._largest("rivers whose direction is in doubt", mouth, size_m):
            here, there = self._line_at(doubts.mouth[k]), self._line_at(doubts.rival[k])
            other = self.ends.names(rival[k : k + 1])[0]
            self._ask(
                "direction",
                name if doubts.is_first[k] else f"{name}-{other}",
                f"Does this river of {_km(size_m[k])} flow to a mouth on line {here}, or to one on "
                f"line {there}, at {self._place(doubts.rival[k])}? {doubts.cause[k]}",
                (f"It flows to line {here}", _end_is(name, MAIN_MOUTH)),
                (f"It flows to line {there}", _end_is(other, MAIN_MOUTH)),
                mouth[k],
                self._whole_piece(doubts.mouth[k]),
            )

    def about_gaps(self, gaps: Gaps, would_be_inland: Bools) -> None:
        """`would_be_inland` says for each gap what its end is if the gap is left open."""
        line, node = self._line_of(gaps.end), nodes_of(self.lines, gaps.end)
        size_m = self.ways.carried_m[line]
        for k, name in self._largest("gaps", gaps.end, size_m):
            own, target = self.lines.ids(line[k]), self.lines.layer.table["id"].iloc[gaps.row[k]]
            word = INLAND if would_be_inland[k] else MOUTH
            joined = (
                f"It flows into line {target}",
                as_option("network", "joins", name, value=target),
            )
            apart = (_ENDS_THERE[word], _end_is(name, word))
            self._ask(
                "gap",
                name,
                f"Does line {own}, with {_km(size_m[k])} of river, flow into line {target} across "
                f"a gap of {gaps.width_m[k]:,.0f} m?" + " Its ids say so." * bool(gaps.by_ids[k]),
                *((joined, apart) if gaps.closed[k] else (apart, joined)),
                gaps.end[k],
                self.lines.ids(self.ways.lower == node[k]),
            )

    def about_mouths(self, asked: Bools) -> None:
        """Of the marked arms, whether they reach the sea."""
        arms, mouths = self.mouths.arms, self.mouths
        number = np.where(asked, end_numbers(self.lines, arms.node), -1)
        shares = np.bincount(self.lines.piece[arms.node[mouths.drains]]) > 1
        for k, name in self._largest("ends that may or may not reach the sea", number, arms.own_m):
            node, reason = arms.node[k], mouths.inland[k]
            line, length = self._line_at(node), _km(arms.own_m[k])
            mouth = (_ENDS_THERE[MOUTH], _end_is(name, MOUTH))
            inland = (_ENDS_THERE[INLAND], _end_is(name, INLAND))
            question = f"Does line {line}, with {length} of river, reach the sea where it ends?"
            if not mouths.drains[k] or (shares[self.lines.piece[node]] and not reason):
                inland = ("It is a dead end, reached from the other river", inland[1])
                question = (
                    f"Does line {line} reach the sea where it ends? It drains {length} that fork "
                    "from, or are linked to, a river with another mouth."
                )
            elif reason:
                question += f" It was cut off: {reason}."
            is_mouth = mouths.drains[k] and not reason
            answers = (mouth, inland) if is_mouth else (inland, mouth)
            self._ask("mouth", name, question, *answers, number[k], self._whole_piece(node))

    def about_further_mouths(self, nodes: Ints) -> None:
        """Of ends that are taken for sources, whether a second river reaches the sea there."""
        number = end_numbers(self.lines, nodes)
        for k, name in self._largest("sources that may be mouths", number, self._piece_m[nodes]):
            self._ask(
                "mouth",
                name,
                f"Does line {self._line_at(nodes[k])} reach the sea at its free end? The lines "
                "around it look like a river of their own, linked to one with another mouth.",
                ("It is a source, reached from the other river", _end_is(name, INLAND)),
                (_ENDS_THERE[MOUTH], _end_is(name, MOUTH)),
                number[k],
                self._whole_piece(nodes[k]),
            )

    def about_links(self, links: BasinLinks) -> None:
        number = np.where(np.isin(links.end, list(self.ends.links)), -1, links.end)
        size_m = self.ways.above_m[self.ways.upper[links.line]] + self.lines.river_m[links.line]
        for k, name in self._largest("links between basins", number, size_m):
            one, other = (self._line_at(node) for node in links.mouths[k])
            used = ("Fish swim through it", as_option("network", "links", name, value=True))
            shut = ("Fish do not get through", as_option("network", "links", name, value=False))
            self._ask(
                "link",
                name,
                f"Can fish swim through line {self.lines.ids(links.line[k])}? It links two basins, "
                f"whose mouths are on lines {one} and {other}.",
                *((used, shut) if links.is_open[k] else (shut, used)),
                number[k],
                self._whole_piece(links.mouths[k, 0]),
            )

    def _largest(self, what: str, numbers: Ints, size_m: Floats) -> Iterator[tuple[int, str]]:
        """The positions and names of the ends to ask about. A warning counts the others."""
        order = np.flatnonzero((numbers >= 0) & (size_m > 0))
        order = order[np.argsort(-size_m[order], kind="stable")]
        asked, rest = order[:_MOST_OF_A_KIND], order[_MOST_OF_A_KIND:]
        self.ledger.tell(
            f"Of the {what}, the {_MOST_OF_A_KIND} largest are among the questions. The others "
            f"({{count}}, {_km(size_m[rest].sum())} of river) are at lines {{ids}}.",
            self.ends.numbered.ids(numbers[rest] // 2),
            warning=size_m[rest].sum() > 0.05 * self.lines.length_m.sum(),
        )
        return zip(asked.tolist(), self.ends.names(numbers[asked]), strict=True)

    def _ask(
        self,
        kind: str,
        name: str,
        question: str,
        assumed: tuple[str, str],
        alternative: tuple[str, str],
        number: int,
        water: Any,
    ) -> None:
        x, y, _ = self.ends.numbered.ends.reshape(-1, 3)[number].tolist()
        self.ledger.notes.ask(
            Question(
                question_id(kind, name),
                kind.capitalize(),
                question,
                assumed=assumed[0],
                alternative=alternative[0],
                answer=assumed[1],
                other_answer=alternative[1],
                x=x,
                y=y,
                lines=tuple(dict.fromkeys(water.tolist())),
            )
        )

    @cached_property
    def _piece_m(self) -> Floats:
        return self.lines.sum_by_piece(self.lines.length_m)[self.lines.piece]

    @cached_property
    def _last_lines(self) -> Ints:
        """Those that end where water does, or at an outlet."""
        last = marked(self.mouths.outlets, self.lines.node_count) | (self.ways.out < 0)
        return np.flatnonzero(last[self.ways.lower])

    def _whole_piece(self, node: int) -> Any:
        last = self._last_lines
        return self.lines.ids(
            last[self.lines.piece[self.ways.lower[last]] == self.lines.piece[node]]
        )

    def _line_at(self, node: int) -> str:
        return self.lines.ids(self.lines.end_at(np.array([node]))[0][0])

    def _line_of(self, numbers: Ints) -> Ints:
        line = np.full(self.lines.end_number.max() + 2, -1)
        line[self.lines.end_number] = np.arange(len(self.lines))[:, None]
        return line[numbers]

    def _place(self, node: int) -> str:
        return "{:.8g},{:.8g}".format(*self.lines.node_xyz[node, :2])


def _end_is(name: str, word: str) -> str:
    return as_option("network", "ends", name, value=word)


def _km(length_m: float) -> str:
    return f"{length_m / 1000:,.{1 if length_m >= 1000 else 2}f} km"
