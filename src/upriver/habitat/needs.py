"""The part of a river's habitat that suits one species."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.dotted_keys import as_option
from upriver.common.notes import Notes
from upriver.common.questions import Question, question_id
from upriver.common.words import percentage
from upriver.habitat.area import measure_areas
from upriver.habitat.columns import extent, numbers
from upriver.habitat.settings import HabitatSettings
from upriver.habitat.stretches import Stretches
from upriver.habitat.width import Widths

_WORTH_ASKING = 0.05  # of a species' habitat


@dataclass(frozen=True)
class HabitatNeeds:
    """What one of a study's species asks of the water."""

    name: str
    min_width_m: float | None = None
    max_slope: float | None = None
    from_preset: Mapping[str, tuple[str, bool]] = field(default_factory=dict)
    """The limits that the user did not choose, each with its source and whether it is assumed.
    Those under [habitat] take their place."""
    any_water: bool = False
    """Whether it lives in all fresh water, lakes too, whatever its class: true of eel."""

    def beside(self, settings: HabitatSettings) -> "HabitatNeeds":
        replaced = {key: None for key in self.from_preset if getattr(settings, key) is not None}
        return replace(self, **replaced)  # type: ignore[arg-type]


def species_area_m2(habitat: pd.DataFrame, name: str) -> Floats:
    """A species' own area in each reach. It has a column where a study's species differ."""
    own = f"habitat_m2_{name}"
    return numbers(habitat, own if own in habitat else "habitat_m2")


@dataclass(frozen=True)
class RearingWater:
    """The rearing area that was found from widths, and so is subject to a species' limits."""

    reaches: pd.DataFrame
    stretches: Stretches
    widths: Widths
    slope: Floats
    settings: HabitatSettings
    area_m2: Floats
    total_m2: float
    """With the areas that were given outright."""

    def share_within(
        self, needs: HabitatNeeds, keys: tuple[str | int, ...], notes: Notes
    ) -> Floats:
        """The share of each reach that the limits leave. `keys` lead to the species' settings."""
        needs, share = needs.beside(self.settings), np.ones(len(self.area_m2))
        if needs.max_slope is not None and needs.max_slope < 1:
            share = np.where(self.slope > needs.max_slope, 0.0, share)
            water = f"steeper than {100 * needs.max_slope:g} %"
            unknown = np.isnan(self.slope), "no slope is known (give a slope column or a DEM)"
            self._tell(needs, (*keys, "max_slope"), water, share, unknown, notes)
        if needs.min_width_m:
            wide_enough, guessed = self._wide_enough(needs.min_width_m)
            share = share * wide_enough
            water = f"narrower than {needs.min_width_m:g} m"
            unknown = guessed, "the width is only a rough guess (give width_m for some lines)"
            self._tell(needs, (*keys, "min_width_m"), water, wide_enough, unknown, notes)
        return share

    def _wide_enough(self, least_m: float) -> tuple[Floats, Bools]:
        """An estimate that was fitted to no width of this river is too rough to rule water out."""
        settings, widths = self.settings, self.widths
        narrower = {"min_width_m": max(least_m, settings.min_width_m or 0.0)}
        before = measure_areas(self.stretches, widths, settings)
        after = measure_areas(self.stretches, widths, settings.model_copy(update=narrower))
        sources = ["given", *(name for name, fit in widths.relations.items() if fit.fitted_lines)]
        known = np.any([widths.comes_from(source) for source in sources], axis=0)
        known |= np.isclose(before.width_surveyed, 1.0)
        share = after.rearing_m / np.where(before.rearing_m > 0, before.rearing_m, 1.0)
        limited = share < 1 - 1e-9
        return np.where(known & limited, share, 1.0), ~known & limited

    def _tell(
        self,
        needs: HabitatNeeds,
        keys: tuple[str | int, ...],
        water: str,
        share: Floats,
        unknown: tuple[Bools, str],
        notes: Notes,
    ) -> None:
        lost_m2, key = self.area_m2 * (1 - share), str(keys[-1])
        source, assumed = needs.from_preset.get(key, ("Given in the study", False))
        notes.rests_on(f"{needs.name}: {key}", getattr(needs, key), source, assumed=assumed)
        lost = float(lost_m2.sum() / self.total_m2) if self.total_m2 else 0.0
        where = f"{percentage(lost)} of the rearing area, on {extent(self.reaches, lost_m2 > 0)}"
        if lost:
            notes.info("habitat", f"Water {water} rears no {needs.name} fry. That is {where}.")
        if (spared := unknown[0] & (self.area_m2 > 0)).any():
            notes.info(
                "habitat",
                f"Water {water} would rear no {needs.name} fry, but that limit is not applied on "
                f"{extent(self.reaches, spared)}, where {unknown[1]}.",
            )
        if lost >= _WORTH_ASKING and key in needs.from_preset:
            question = Question(
                question_id(key, needs.name),
                "Habitat",
                f"Do {needs.name} fry live in water {water}? It is {where}.",
                "They do not, as in the preset",
                "They do",
                as_option(*keys, value=1 if key == "max_slope" else 0),
            )
            notes.ask(question)
