"""Fits a study to its counts, and carries the fit to its scenarios and its open questions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from upriver.analyses.calibration import Calibration, Fit, calibrate, check_places
from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.outcome import Outcome
from upriver.analyses.questions import Headline
from upriver.analyses.scenarios import ScenarioSettings, Variant
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.errors import SettingsError
from upriver.common.parallel import computing
from upriver.common.ranges import Range
from upriver.layers import Counts, CountSettings, read_counts
from upriver.network import Catchment
from upriver.population import OTHER_RETURN_RATE
from upriver.study.request import Request
from upriver.study.settings import Study
from upriver.study.stakes import judge_by_fish
from upriver.study.workspace import Prepared, Workspace

_DRAWS = 500


@dataclass(frozen=True)
class Fitted:
    """Today's river. Without counts, or without a fit to them, it is as the study gives it."""

    modelled: ModelledRiver
    outcome: Outcome
    counts: Counts | None = None
    fit: Fit | None = None

    @classmethod
    def of(cls, request: Request, prepared: Prepared, workspace: Workspace) -> "Fitted":
        study, counts = request.study, _read(request)
        if counts is None:
            return cls(prepared.modelled, Outcome())
        settings = study.counts or CountSettings()
        draws = UncertaintySettings(
            **study.uncertainty.model_dump(include={"seed", "shared_error"})
        )

        def calibration(*_: object) -> Calibration:
            with computing(study.compute):
                return calibrate(prepared.modelled, counts, prepared.survey, settings, draws)

        # The table is read anew in each run, so the workspace knows it by a digest.
        content = hash(tuple(pd.util.hash_pandas_object(counts.table)))
        found = workspace.kept(calibration, prepared, content, settings, draws)
        return cls(found.fit.today if found.fit else prepared.modelled, found, counts, found.fit)

    @property
    def catchment(self) -> Catchment:
        """As the layers give it, so that a run on `result.catchment` does not fit it twice."""
        return (self.fit.listed if self.fit else self.modelled).catchment

    def drawn(self, settings: UncertaintySettings) -> UncertaintySettings:
        """A fit's draws are used without being asked for."""
        if self.fit is None or settings.draws:
            return settings
        return settings.model_copy(update={"draws": _DRAWS})

    def with_told_returns(self) -> ModelledRiver:
        """The river in which a return rate that the counts have told is no default any more."""
        if self.fit is None:
            return self.modelled
        inputs, species = self.outcome.rows("calibration_inputs"), []
        told = inputs[inputs["moved"]].set_index("input")["used"]
        for one in self.modelled.species:
            names = {key: f"{one.label}: {key}" for key in OTHER_RETURN_RATE}
            rates = {key: Range.exactly(told[name]) for key, name in names.items() if name in told}
            species.append(one.model_copy(update=rates))
        return replace(self.modelled, species=species)

    def judge(
        self, given: Mapping[str, Any], study: Study, catchment: Catchment, workspace: Workspace
    ) -> Headline:
        """The headline under another answer to a question."""
        other = workspace.prepare(study, given, catchment)
        modelled = other.modelled
        if self.fit is not None and self.counts is not None:
            settings = study.counts or CountSettings()
            modelled = self.fit.if_instead(
                modelled, self.counts, other.survey, settings, study.uncertainty
            )
        return judge_by_fish(study, modelled)

    def variant(self, variant: Variant) -> Variant:
        """From one that was built from the study as it is given."""
        if self.fit is None:
            return variant
        modelled = self.fit.in_scenario(variant.modelled, variant.uncertainty)
        return replace(variant, modelled=modelled, uncertainty=self.drawn(variant.uncertainty))

    def variants(
        self, variant_of: Callable[[ScenarioSettings], Variant]
    ) -> Callable[[ScenarioSettings], Variant]:
        def fitted(scenario: ScenarioSettings) -> Variant:
            for key in scenario.set:
                if key.partition(".")[0] == "counts":
                    raise SettingsError(
                        f"set: {key} cannot differ between scenarios, which all start from one "
                        "fit to today's counts. Run the study once for each value."
                    )
            return self.variant(variant_of(scenario))

        return fitted


def checked_counts(request: Request, catchment: Catchment) -> Outcome:
    """Read any counts and find their places, without a fit."""
    counts = _read(request)
    if counts is None:
        return Outcome()
    check_places(counts, catchment)
    return Outcome(notes=counts.notes)


def _read(request: Request) -> Counts | None:
    settings, given = request.study.counts, request.given.get("counts")
    if settings is None and given is None:
        return None
    return read_counts(settings or CountSettings(), given)
