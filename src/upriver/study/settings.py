"""The study: every setting of a run."""

from typing import Annotated, Any

from pydantic import Field

from upriver.analyses.counted_run import SpawnerSettings
from upriver.analyses.questions import QuestionSettings
from upriver.analyses.recovery import RecoverySettings
from upriver.analyses.scenarios import ScenarioSettings
from upriver.analyses.status import StatusSettings
from upriver.analyses.uncertainty import UncertaintySettings
from upriver.common.options import Options, one_or_several
from upriver.common.parallel import ComputeSettings
from upriver.habitat import HabitatSettings
from upriver.layers import (
    BarrierSettings,
    CountSettings,
    LakeSettings,
    RasterSettings,
    RiverSettings,
    SiteSettings,
)
from upriver.network import NetworkSettings, PassageSettings
from upriver.planning import PlanSettings
from upriver.population import (
    ResidentSettings,
    SpeciesSettings,
    StockingSettings,
    ViabilitySettings,
)
from upriver.report import ReportSettings
from upriver.study.migrations import STUDY_FORMAT
from upriver.surveys import SurveySettings


def _default(section: type[Options]) -> Any:
    return Field(default_factory=section)


class Study(Options):
    format_version: int = STUDY_FORMAT
    """The version of the study file's format."""
    upriver_version: str | None = None
    """The release that wrote this file."""
    title: str | None = None
    """The heading of the report. The default is the river layer's name."""
    rivers: RiverSettings = _default(RiverSettings)
    lakes: LakeSettings | None = None
    barriers: Annotated[list[BarrierSettings], one_or_several] = []
    sites: SiteSettings | None = None
    counts: CountSettings | None = None
    dem: RasterSettings | None = None
    network: NetworkSettings = _default(NetworkSettings)
    passage: PassageSettings = _default(PassageSettings)
    habitat: HabitatSettings = _default(HabitatSettings)
    species: Annotated[list[SpeciesSettings], one_or_several] = Field(
        default_factory=lambda: [SpeciesSettings()], min_length=1
    )
    stocking: Annotated[list[StockingSettings], one_or_several] = []
    residents: ResidentSettings | None = None
    survey: SurveySettings = _default(SurveySettings)
    spawners: SpawnerSettings | None = None
    plan: PlanSettings = _default(PlanSettings)
    scenarios: Annotated[list[ScenarioSettings], one_or_several] = []
    uncertainty: UncertaintySettings = _default(UncertaintySettings)
    recovery: RecoverySettings = _default(RecoverySettings)
    viability: ViabilitySettings = _default(ViabilitySettings)
    status: StatusSettings = _default(StatusSettings)
    questions: QuestionSettings = _default(QuestionSettings)
    report: ReportSettings = _default(ReportSettings)
    compute: ComputeSettings = _default(ComputeSettings)
