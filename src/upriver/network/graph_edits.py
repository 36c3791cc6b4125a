"""Tells a user's edits of a graph from what Upriver wrote on it.

Each node and barrier carries a copy of some of its values under `original`. A result that still
equals its copy is not an input, even where it has an input's name, as `capacity` has.

An estimated width is not on the graph, and is estimated again. A slope from a DEM counts as the
layer's own, and a surveyed area as known. A barrier stays `assumed` until each of its passabilities
that has a range is edited.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from typing import Any

from upriver.layers import ASSUMED, BARRIERS, RIVERS, SET_ASIDE, Origins, species_column
from upriver.network.ledger import Ledger
from upriver.network.passage import PASS_COLUMNS

Record = dict[str, Any]

ORIGINAL = "original"
_LIMITS = ("_min", "_max")
_RANGED = ("capacity", *PASS_COLUMNS, "cost")
_WATCHED = (
    *(name + end for name in _RANGED for end in ("", *_LIMITS)),
    *("length_m", "width_m", "habitat_class", "kind", "lake"),
)


@cache
def _is_watched(name: str) -> bool:
    own = species_column(name)
    return name in _WATCHED or (own is not None and own.end != "_from")


def with_original(inputs: Record, results: Record, mapped: Record) -> Record:
    """The attributes of a node or barrier. An input wins over a result of its name.

    `mapped` is what rasters and surveys say of a reach, which a graph cannot look up again.
    """
    results = {name: value for name, value in results.items() if name not in inputs}
    mapped = {name: value for name, value in mapped.items() if name not in inputs}
    watched = {name: inputs[name] for name in inputs if _is_watched(name)}
    original = {"inputs": watched, "results": results, "mapped": mapped}
    shown = {name: value for name, value in mapped.items() if name != "width_m"}
    return inputs | results | shown | {ORIGINAL: original}


@dataclass
class Edits:
    """Takes the inputs out of a graph's nodes and barriers, and gathers what to tell the user."""

    has_results: bool = False
    _ids: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def reach(self, name: str, node: Mapping[str, Any]) -> Record:
        values, original = _parted(node)
        was, results, mapped = original["inputs"], original["results"], original["mapped"]
        self._drop_results(name, values, results, inputs=RIVERS.columns)
        if "capacity" in values and "capacity" in results:
            several = any(result.startswith("capacity_") for result in results)
            self._ids["capacity of several" if several else "capacity"].append(name)
        self._drop_outdated_limits(name, values, was, assumed=False)
        if _edited("kind", values, was) and "lake" in was and not _edited("lake", values, was):
            del values["lake"]
        if "habitat_m2" in mapped and not _edited("habitat_m2", values, mapped):
            self._ids["mapped"].append(name)
            _follow_edits(values, was, mapped)
        return values

    def barrier(self, name: str, barrier: Mapping[str, Any]) -> Record:
        values, original = _parted(barrier)
        was, assumed = original["inputs"], _same(values.get("assumed"), True)
        self._drop_results(name, values, original["results"], inputs=BARRIERS.columns)
        self._drop_outdated_limits(name, values, was, assumed=assumed)
        self._tell_of_own_values(name, values, was)
        untouched = [chance for chance in PASS_COLUMNS if not _edited(chance, values, was)]
        if was and len(untouched) < len(PASS_COLUMNS):
            # Of a barrier's passabilities, those that were assumed have a range.
            assumed &= any(was[f"{chance}_min"] < was[f"{chance}_max"] for chance in untouched)
        values["assumed"] = assumed
        if assumed:
            self._ids["assumed"].append(name)
        return values

    def tell(self, ledger: Ledger) -> None:
        if self.has_results:
            ledger.tell(
                "The results on the graph were worked out anew. A graph holds no settings, so "
                "give those of its run again, such as the species and the section habitat.",
                ["the graph"],
            )
        for topic, text, warning in _NOTES:
            ledger.tell(text, self._ids[topic], warning=warning)

    def _tell_of_own_values(self, name: str, values: Record, was: Record) -> None:
        """An edit of a shared value does not reach a species that was given its own."""
        for own in filter(None, map(species_column, was)):
            if own.end or own.species == SET_ASIDE or not _edited(own.passability, values, was):
                continue
            said = Origins([values.get(f"{own.name}_from")])
            is_source = Origins([values.get(f"{own.passability}_from")]).copied_from(own.name)
            if not (
                _edited(own.name, values, was) or any(is_source | said.replaceable | said.copied)
            ):
                self._ids["own"].append(f"{own.name} of {name}")

    def _drop_results(
        self, name: str, values: Record, results: Record, *, inputs: Collection[str]
    ) -> None:
        """Keep only those that the user has edited, and that Upriver takes as `inputs`."""
        self.has_results |= bool(results)
        for key in [key for key in results if key in values]:
            edited = _edited(key, values, results)
            if edited and key in inputs:
                continue
            if edited:
                self._ids["result"].append(f"{key} of {name}")
            del values[key]

    def _drop_outdated_limits(self, name: str, values: Record, was: Record, assumed: bool) -> None:
        """A new value stands alone if it lies outside the old range, or replaces an assumption."""
        for key in (
            *_RANGED,
            *(key for key in was if (own := species_column(key)) and not own.end),
        ):
            limits = [key + end for end in _LIMITS]
            if not _edited(key, values, was) or any(limit not in was for limit in limits):
                continue
            low, high = (was[limit] for limit in limits)
            best, stale = values.get(key), [k for k in limits if not _edited(k, values, was)]
            origin = str(values.get(f"{key}_from"))
            is_guess = (assumed and key in PASS_COLUMNS) or origin.endswith(ASSUMED)
            within = isinstance(best, Real) and low <= best <= high
            if within and not (is_guess and stale == limits):
                continue
            if len(stale) == 1 and isinstance(best, Real):  # The user has set the other limit.
                values[stale[0]] = (min if stale[0] == limits[0] else max)(was[stale[0]], best)
                continue
            for limit in stale:
                del values[limit]
            if stale and low < high:
                self._ids["range"].append(f"{key} of {name}")


_NOTES = (
    (
        "capacity",
        "The capacity that was edited on some reaches is used as given ({count}): {ids}.",
        False,
    ),
    (
        "capacity of several",
        "The capacity that was edited on some reaches holds for each species, though the graph "
        "showed their sum ({count}): {ids}. To keep the species apart, edit width_m or habitat_m2.",
        True,
    ),
    (
        "result",
        "Results that were edited on the graph are not inputs, and were ignored ({count}): {ids}. "
        "Edit what they follow from, such as capacity, width_m or pass_up.",
        True,
    ),
    (
        "range",
        "Edited values have lost the range of the old value ({count}): {ids}. To give a new "
        "range, edit the _min and _max too.",
        False,
    ),
    (
        "own",
        "A shared passability was edited where a species has its own, which holds ({count}): "
        "{ids}. Edit that too, or delete it.",
        True,
    ),
    (
        "mapped",
        "Reaches keep the rearing area that a habitat survey or raster gave them, as habitat_m2 "
        "({count}): {ids}. It follows an edited length or width, and gives way to an edited class. "
        "The habitat settings no longer move it, and the draws take it as known.",
        True,
    ),
    (
        "assumed",
        "Passabilities on the graph were assumed from the barrier's type or grade ({count}): "
        "{ids}. Put better values in their place.",
        True,
    ),
)


def _parted(attributes: Mapping[str, Any]) -> tuple[Record, dict[str, Record]]:
    """The values, and their `original`, which is empty on what the user has made."""
    values, original = dict(attributes), attributes.get(ORIGINAL)
    if isinstance(original, dict) and original.keys() == {"inputs", "results", "mapped"}:
        del values[ORIGINAL]
        return values, original
    return values, {"inputs": {}, "results": {}, "mapped": {}}


def _follow_edits(values: Record, was: Record, mapped: Record) -> None:
    """Scale a surveyed area with the reach's length and width. A new class sets it aside."""
    if _edited("habitat_class", values, was):
        del values["habitat_m2"]
        return
    for size in ("length_m", "width_m"):
        before, now = was.get(size, mapped.get(size)), values.get(size)
        if before and isinstance(now, Real):
            values["habitat_m2"] *= now / before


def _edited(key: str, values: Record, earlier: Record) -> bool:
    return not _same(values.get(key), earlier.get(key))


def _same(one: Any, other: Any) -> bool:
    try:
        return bool(one == other)
    except (TypeError, ValueError):  # such as pandas.NA, or an array
        return False
