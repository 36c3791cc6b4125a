"""All that a river is fitted to, with the river whose ranges are the prior."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from upriver.analyses.calibration.conflicts import Conflicts
from upriver.analyses.calibration.densities import density_series
from upriver.analyses.calibration.likelihood import Stage, Tags, stages_of
from upriver.analyses.calibration.predictions import Predictor
from upriver.analyses.calibration.series import Series, counted_series, species_counted
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.survey import Surveyed
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.arrays import Floats
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.layers import Counts, CountSettings
from upriver.network import Catchment


@dataclass(frozen=True)
class Evidence:
    prior: ModelledRiver
    freed: list[int]
    """The crossings whose `pass_up` may be anything there. See `freeing`."""
    predictor: Predictor
    tags: Tags
    table: pd.DataFrame
    """The counts of the study's species."""

    @classmethod
    def of(
        cls,
        modelled: ModelledRiver,
        counts: Counts,
        survey: Surveyed | None,
        settings: CountSettings,
        uncertainty: UncertaintySettings,
        notes: Notes,
        *,
        baseline: Catchment,
    ) -> "Evidence":
        """A survey that has set the capacities is not used a second time."""
        table = species_counted(counts, modelled.species, notes)
        conflicts = Conflicts(modelled, settings, table["stock"].unique().tolist(), notes)
        tags, series = conflicts.tags(table), counted_series(table, modelled, notes)
        if survey and len(survey.capacity):
            notes.info("Counts", "The survey has set the capacities, so the fit leaves it out.")
        elif survey:
            series += density_series(survey, modelled)
        if series and modelled.state.shares_fry:
            raise SettingsError(
                "Species that share their room cannot be fitted to counts. Remove "
                "species.competitive_strength, or run without the counts."
            )
        predictor = partial(
            Predictor.of,
            redds_per_female=settings.redds_per_female,
            settings=uncertainty,
            baseline=baseline,
        )
        series = conflicts.series(series, partial(predictor, series=series))
        prior = conflicts.river
        return cls(prior, sorted(conflicts.freed), predictor(prior, series), tags, table)

    @property
    def series(self) -> list[Series]:
        return list(self.predictor.series)

    @cached_property
    def stages(self) -> list[Stage]:
        return stages_of(self.series)

    def __call__(self, scores: Floats) -> tuple[Floats, Floats]:
        """The sampler's `Target`."""
        predicted = self.predictor(scores)
        logarithms = np.log1p(predicted.counts)
        terms, features = zip(
            self.tags(predicted.pass_up), *(stage(logarithms) for stage in self.stages), strict=True
        )
        return np.nan_to_num(sum(terms), nan=-1e100), np.nan_to_num(np.hstack(features))
