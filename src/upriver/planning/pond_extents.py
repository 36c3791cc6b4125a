"""Follows each pond up the main stem from its dam.

Ordinary river behind the dam is taken off today's habitat, and given back by a removal. River with
a class or its own area stays, and only the ponded part of what rears nothing is given back. River
with its own capacity gives nothing back. A lake gives back its main stem, as river like that below
the dam, unless it is over twice as long as height over slope and so is taken to be natural.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats, Ints
from upriver.common.dotted_keys import as_option
from upriver.common.errors import listing
from upriver.common.grouping import least, marked
from upriver.common.notes import Notes
from upriver.common.questions import Question, question_id
from upriver.common.tree import END
from upriver.common.words import counted, rounded
from upriver.habitat import numbers
from upriver.network import Catchment
from upriver.planning.dams import dam_heights_m
from upriver.planning.ponds import LARGEST_SIZE, SIZE_ERROR, Ponds
from upriver.planning.removal_settings import RemovalEstimates
from upriver.population import SpeciesSettings

# Assumptions.
_LEAST_SLOPE = 0.0002  # Flatter slopes are those of the pond's surface, not of the bed.
_LAKE_WITHIN_M = 200.0  # A lake that begins so near a dam lies behind it.
_LOOK_DOWN = 20  # reaches, for free river below a dam
_NO_STREAMS = ("sea", "tunnel", "headrace", "canal", "fishway")


class _Stretch(NamedTuple):
    """See `Ponds`."""

    source: int
    foot: float
    top: float
    area_m2: float
    counted: bool = False


def find_ponds(
    catchment: Catchment,
    habitat: pd.DataFrame,
    unclassified_share: float,
    species: Sequence[SpeciesSettings],
    plan: RemovalEstimates,
    notes: Notes,
) -> Ponds | None:
    """From `drowned_m2`, or else from height and slope. None if no pond drowns any fry's river."""
    barriers = catchment.barriers
    given_m2 = numbers(barriers, "drowned_m2")
    height_m = np.where(np.isnan(given_m2) & plan.estimate_ponds, dam_heights_m(barriers), np.nan)
    wanted = np.flatnonzero((given_m2 > 0) | (height_m > 0))
    eel = tuple(one.label for one in species if one.is_eel)
    if not len(wanted) or len(eel) == len(species):
        return None
    stems, found = _Stems(catchment, habitat, unclassified_share), {}
    for barrier in wanted.tolist():
        if given_m2[barrier] > 0:
            found[barrier] = stems.given(barrier, given_m2[barrier])
        elif stretches := stems.estimated(barrier, height_m[barrier]):
            found[barrier] = stretches
    ponds = _as_ponds(found, stems.above, np.isnan(given_m2)) if found else None
    _describe_unestimated(barriers["id"], np.setdiff1d(wanted, list(found)), stems, notes)
    if ponds:
        _describe(barriers["id"], ponds, notes)
    return replace(ponds, eel=eel) if ponds else None


def _as_ponds(found: dict[int, list[_Stretch]], above: Ints, estimated: np.ndarray) -> Ponds:
    barrier = np.array(list(found))
    pond = np.repeat(np.arange(len(found)), [len(stretches) for stretches in found.values()])
    columns = zip(*(stretch for stretches in found.values() for stretch in stretches), strict=True)
    source, foot, top, area_m2, is_river = map(np.array, columns)
    of_stretches = pond, source, foot, top, area_m2, is_river
    return Ponds(barrier, above[barrier], estimated[barrier], *of_stretches)


class _Stems:
    """The main stem above each barrier, as far as the next barrier. No two overlap."""

    def __init__(self, catchment: Catchment, habitat: pd.DataFrame, unclassified_share: float):
        river, reaches = catchment.river, catchment.reaches
        edges, self.below = river.edges, river.tree.downstream
        self.length_m, self.slope = river.length_m, numbers(habitat, "slope")
        self.size_m = river.tree.sum_above(river.length_m)
        kind = reaches.get("kind", pd.Series(index=reaches.index, dtype=object))
        self.lake = river.lake | kind.isin(["lake"]).to_numpy()
        self.stream = ~(self.lake | river.closed | kind.isin(_NO_STREAMS).to_numpy())

        self.area_m2 = np.nan_to_num(numbers(habitat, "habitat_m2"))
        self.rearing_width_m = np.nan_to_num(numbers(habitat, "width_m")) * unclassified_share
        self.own_capacity = ~np.isnan(numbers(reaches, "capacity"))
        self.observed = self.own_capacity | ~np.isnan(numbers(reaches, "habitat_m2"))
        self.observed |= ~np.isclose(numbers(habitat, "unclassified_m2"), self.area_m2)
        self.observed |= ~np.isnan(numbers(habitat, "habitat_class"))

        upper, is_main = edges.upper[edges.barrier_edge], edges.main[edges.barrier_edge]
        largest = least(edges.barrier, ~is_main, -self.size_m[upper])
        self.above = np.zeros(len(catchment.barriers), dtype=np.int64)
        self.above[edges.barrier[largest]] = upper[largest]
        # A scenario's new barrier does not drain the pond that it is built in.
        stands = is_main & (numbers(catchment.barriers, "planned") != 1)[edges.barrier]
        barred, top = np.unique(upper[stands], return_index=True)
        self.barrier_at = np.full(len(river), END)
        self.barrier_at[barred] = edges.barrier[stands][top]
        inland = np.flatnonzero(self.below != END)
        main = inland[least(self.below[inland], -self.size_m[inland])]
        self.next_up = np.full(len(river), END)
        self.next_up[self.below[main]] = main
        self.in_natural_lake: list[int] = []

    def given(self, barrier: int, drowned_m2: float) -> list[_Stretch]:
        """Ordinary river above the dam is the pond, up to that area. The rest is not mapped."""
        stretches, foot = [], 0.0
        for reach in [] if self._lake_behind(barrier) else self._river_above(barrier):
            if foot >= 1 or self.observed[reach]:
                break
            if (area_m2 := self.area_m2[reach]) > 0:
                stretches.append(_Stretch(reach, foot, foot + area_m2 / drowned_m2, area_m2, True))
                foot = stretches[-1].top
        if foot < 1:
            first = int(self.above[barrier])
            like = first if self.area_m2[first] > 0 else self._free_river(barrier, first)
            stretches.append(_Stretch(like, foot, 1.0, (1 - foot) * drowned_m2))
        return stretches

    def estimated(self, barrier: int, height_m: float) -> list[_Stretch]:
        """The pond reaches as far as the bed takes to rise by the dam's height."""
        if lake := self._lake_behind(barrier):
            return self._under_lake(barrier, lake, height_m)
        stretches, foot = [], 0.0
        for reach in self._river_above(barrier):
            if foot >= LARGEST_SIZE or np.isnan(self.slope[reach]):
                break
            rise = max(self.slope[reach], _LEAST_SLOPE) * self.length_m[reach] / height_m
            if not self.observed[reach]:
                stretches.append(_Stretch(reach, foot, foot + rise, self.area_m2[reach], True))
            elif rise > 0 and not self.own_capacity[reach]:
                stretches.append(self._left_barren(barrier, reach, foot, rise))
            foot += rise
        stretches = [one for one in stretches if one.area_m2 > 0 and one.top > one.foot]
        return stretches if stretches and stretches[0].foot < 1 else []

    def _left_barren(self, barrier: int, reach: int, foot: float, rise: float) -> _Stretch:
        """What was seen to rear fry is no pond. The rest may be, at the free river's width."""
        like = self._free_river(barrier, reach)
        whole_m2 = self.rearing_width_m[[reach, like]].min() * self.length_m[reach]
        barren_m2 = max(whole_m2 - self.area_m2[reach], 0.0)
        source = reach if self.area_m2[reach] > 0 else like
        return _Stretch(source, foot, foot + rise * barren_m2 / (whole_m2 or 1.0), barren_m2)

    def _under_lake(self, barrier: int, lake: list[int], height_m: float) -> list[_Stretch]:
        """A lake is the pond, unless it is far longer than the dam could have made it."""
        like, length_m = self._free_river(barrier, END), self.length_m[lake].sum()
        if like == END or np.isnan(self.slope[like]):
            return []
        if length_m * max(self.slope[like], _LEAST_SLOPE) > SIZE_ERROR * height_m:
            self.in_natural_lake.append(barrier)
            return []
        area_m2 = length_m * self.area_m2[like] / self.length_m[like] - self.area_m2[lake].sum()
        return [_Stretch(like, 0.0, LARGEST_SIZE, LARGEST_SIZE * area_m2)] if area_m2 > 0 else []

    def _stem(self, barrier: int) -> Iterator[int]:
        reach = int(self.above[barrier])
        while reach != END and self.barrier_at[reach] == (
            barrier if reach == self.above[barrier] else END
        ):
            yield reach
            reach = int(self.next_up[reach])

    def _river_above(self, barrier: int) -> Iterator[int]:
        return takewhile(self.stream.__getitem__, self._stem(barrier))

    def _lake_behind(self, barrier: int) -> list[int]:
        lake, from_dam_m = [], 0.0
        for reach in self._stem(barrier):
            if self.lake[reach]:
                lake.append(reach)
            elif lake or (from_dam_m := from_dam_m + self.length_m[reach]) > _LAKE_WITHIN_M:
                break
        return lake

    def _free_river(self, barrier: int, otherwise: int) -> int:
        """The nearest reach with habitat below the dam, short of a larger river, or else above."""
        first = int(self.above[barrier])
        for reaches in (islice(self._down_from(first), _LOOK_DOWN), self._stem(barrier)):
            for reach in reaches:
                if self.stream[reach] and self.area_m2[reach] > 0 and self.length_m[reach] > 0:
                    return reach
        return otherwise

    def _down_from(self, reach: int) -> Iterator[int]:
        while (lower := int(self.below[reach])) != END and self.next_up[lower] == reach:
            yield (reach := lower)


def _describe(ids: pd.Series, ponds: Ponds, notes: Notes) -> None:
    area_m2: Floats = ponds.given_back_m2()
    lost_m2 = float((1 - ponds.kept()) @ ponds.area_m2[ponds.counted])
    text = f"Removals give back the river under {counted(len(area_m2), 'pond')}: "
    text += f"{rounded(area_m2.sum())} m² of rearing area. Other measures do not."
    if lost_m2 > 0:
        text += (
            f" The river layer shows {rounded(lost_m2)} m² of it as ordinary river, which is "
            "taken off today's habitat."
        )
    notes.info("Ponds", text)
    if not ponds.estimated.any():
        return
    named = ids.iloc[ponds.barrier[ponds.estimated][np.argsort(-area_m2[ponds.estimated])]]
    value = f"height over slope, within a factor of {SIZE_ERROR:g}"
    notes.rests_on("The length of a pond without drowned_m2", value, "Assumption", assumed=True)
    notes.ask(
        Question(
            id=question_id("ponds", "estimated"),
            topic="Ponds",
            question=f"Do ponds drown {rounded(area_m2[ponds.estimated].sum())} m² of rearing "
            f"area behind {counted(len(named), 'dam')} ({listing(named, most=3)})? That is "
            "estimated from height and slope; a column drowned_m2 settles it dam by dam.",
            assumed="They do, and a removal gives it back",
            alternative="They drown nothing",
            other_answer=as_option("plan", "estimate_ponds", value=False),
            barriers=tuple(named),
        )
    )


def _describe_unestimated(ids: pd.Series, left: Ints, stems: _Stems, notes: Notes) -> None:
    natural = marked(np.array(stems.in_natural_lake, dtype=np.int64), len(ids))[left]
    no_slope = ~natural & np.isnan(stems.slope[stems.above[left]])
    reasons = {
        "the lake behind is too long for its height, and is taken to be natural": natural,
        "the river there has no slope, which a `slope` column or a DEM would give": no_slope,
        "the habitat above is given, or no stream there would rear fry": ~natural & ~no_slope,
    }
    for reason, chosen in reasons.items():
        if chosen.any():
            notes.info(
                "Ponds",
                f"No pond is estimated for {counted(int(chosen.sum()), 'dam')} "
                f"({listing(ids.iloc[left[chosen]], most=3)}): {reason}. Give drowned_m2 where a "
                "removal would give river back.",
            )
