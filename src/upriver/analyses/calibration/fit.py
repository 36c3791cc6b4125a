"""A finished fit, and how it carries over to other versions of the river."""

from dataclasses import dataclass, replace

import numpy as np

from upriver.analyses.calibration.centre import Centre
from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.freeing import LIMITS, by_stock, with_freed
from upriver.analyses.modelled import ModelledRiver, Posterior
from upriver.analyses.survey import Surveyed
from upriver.analyses.uncertainty import Model, UncertaintySettings
from upriver.common.notes import Notes
from upriver.layers import Counts, CountSettings


@dataclass(frozen=True)
class Fit:
    listed: ModelledRiver
    """The river as the study gives it."""
    today: ModelledRiver
    """The fitted one."""
    posterior: Posterior
    centre: Centre
    freed: list[int]
    tagged: list[int]
    """Both are crossings: see `freeing`."""

    @classmethod
    def of(
        cls, listed: ModelledRiver, evidence: Evidence, centre: Centre, posterior: Posterior
    ) -> "Fit":
        today = centre.river(evidence.predictor.model, posterior)
        return cls(
            listed, today, posterior, centre, evidence.freed, evidence.tags.crossing.tolist()
        )

    def in_scenario(
        self, changed: ModelledRiver, uncertainty: UncertaintySettings
    ) -> ModelledRiver:
        """A changed river, in which each input lies where the fit put it within its range.

        What the scenario gives as one number holds, and so does its new value for a freed barrier.
        """
        if changed is self.listed:
            return self.today
        freed, tagged = self._same(self.freed, changed), self._same(self.tagged, changed)
        prior = with_freed(changed, freed, tagged)
        model = Model.of(prior, None, uncertainty, baseline=self.listed.catchment)
        return self.centre.river(model, replace(self.posterior, prior=prior))

    def _same(self, crossings: list[int], changed: ModelledRiver) -> list[int]:
        """Those of the crossings that are as listed in a changed river, by their numbers there."""
        labels, found = [one.label for one in changed.species], []
        for stock, rows in enumerate(by_stock(self.listed, crossings)):
            label = self.listed.species[stock].label
            if label not in labels and len(labels) + len(self.listed.species) > 2:
                continue
            number = labels.index(label) if label in labels else 0
            before = self.listed.barriers_for(stock)[rows].set_index("id")[LIMITS]
            now = changed.barriers_for(number).set_index("id")[LIMITS]
            same = np.isclose(now, before.reindex(now.index), equal_nan=True).all(axis=1)
            found += (number * len(now) + np.flatnonzero(same)).tolist()
        return found

    def if_instead(
        self,
        other: ModelledRiver,
        counts: Counts,
        survey: Surveyed | None,
        settings: CountSettings,
        uncertainty: UncertaintySettings,
    ) -> ModelledRiver:
        """Another reading of today's river, which has to give the same counted fish."""
        evidence = Evidence.of(
            other, counts, survey, settings, uncertainty, Notes(), baseline=self.listed.catchment
        )
        posterior = replace(self.posterior, prior=evidence.prior)
        return self.centre.matched(evidence).river(evidence.predictor.model, posterior)
