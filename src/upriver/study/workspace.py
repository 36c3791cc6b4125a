"""Builds a study's river stage by stage, and keeps each stage for the next run."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.passages import met_by_species, own_passabilities
from upriver.analyses.residents import with_residents
from upriver.analyses.stocks import build_stocks
from upriver.analyses.survey import Surveyed, place_survey
from upriver.common.errors import SettingsError
from upriver.common.memo import Memo, Same
from upriver.common.notes import Notes
from upriver.common.options import Options
from upriver.common.progress import stage
from upriver.habitat import assess_habitat
from upriver.layers import Layer, Raster, RasterSettings, open_raster
from upriver.network import GIVEN_LAYERS, Catchment, Passage, read_catchment
from upriver.planning import find_ponds
from upriver.population import RiverState
from upriver.study.settings import Study

Stage = TypeVar("Stage")


@dataclass(frozen=True)
class Prepared:
    """A study's river, ready for the analyses."""

    modelled: ModelledRiver
    survey: Surveyed | None
    notes: Notes


class Workspace:
    """Each stage's result, kept by the settings and files that it read.

    A run with one setting changed repeats only the stages that depend on it. With `keep=0`
    nothing is kept, which spares memory in a single run.
    """

    def __init__(self, keep: int = 3) -> None:
        self._memo = Memo(keep)

    @property
    def runs(self) -> Counter[str]:
        """How often each stage has really run."""
        return self._memo.runs

    def kept(self, stage: Callable[..., Stage], *arguments: Any, **keywords: Any) -> Stage:
        """`stage(*arguments, **keywords)`, or what it gave before for the same.

        Settings and their files are compared by content, and earlier stages' results by identity.
        """
        key = [_as_key(value) for value in (*arguments, *keywords.values())]
        return self._memo.get(stage.__name__, key, partial(stage, *arguments, **keywords))

    def catchment(
        self, study: Study, given: Mapping[str, Any], extra_barriers: Layer | None = None
    ) -> Catchment:
        """With the passabilities of the study's species.

        `given` holds data in place of files; `extra_barriers` are placed besides the study's.
        """
        if isinstance(ready := given.get("catchment"), Catchment):
            return self.met(ready, study)
        if study.rivers.path is None and "rivers" not in given:
            raise SettingsError('The study names no rivers. Add path = "..." under [rivers].')
        layers = {name: given[name] for name in GIVEN_LAYERS if name in given}
        sections = (study.rivers, study.barriers, study.network)

        def build() -> Catchment:
            return read_catchment(
                *sections,
                given=layers,
                lakes=study.lakes,
                dem=_opened(study.dem),
                extra_barriers=extra_barriers,
                memo=self._memo,
            )

        key = (sections, layers, study.lakes, study.dem, extra_barriers)
        return self.met(self._memo.get("catchment", key, build), study)

    def met(self, catchment: Catchment, study: Study) -> Catchment:
        """As the study's species meet its barriers."""
        key = (Same(catchment), [(one.label, one.fish) for one in study.species], study.passage)
        meet = partial(met_by_species, catchment, study.species, study.passage)
        return self._memo.get("passabilities", key, meet)

    def prepare(
        self, study: Study, given: Mapping[str, Any], catchment: Catchment | None = None
    ) -> Prepared:
        """Read and build all that the analyses need. A ready `catchment` is not built again."""
        built = self.catchment(study, given) if catchment is None else self.met(catchment, study)
        with stage("Assessing the habitat"):
            needs = [one.habitat_needs() for one in study.species]
            key = (Same(built.river), Same(built.reaches), study.habitat, study.dem, needs)
            habitat = self._memo.get("habitat", key, partial(_assess, built, study))
        sites = given.get("sites")
        of_plan = (study.plan.objective, study.plan.estimate_ponds)
        of_fish = (study.species, study.stocking, study.residents, of_plan)
        key_of_fish = (Same(built), Same(habitat), of_fish, study.sites, study.survey, sites)
        return self._memo.get("stocks", key_of_fish, partial(_stock, built, *habitat, study, sites))


def _as_key(value: object) -> object:
    return value if isinstance(value, Options | int | None) else Same(value)


def _opened(dem: RasterSettings | None) -> Raster | None:
    return open_raster(dem) if dem else None


def _assess(catchment: Catchment, study: Study) -> tuple[pd.DataFrame, Notes]:
    notes, needs = Notes(), [one.habitat_needs() for one in study.species]
    dem = _opened(study.dem)
    return assess_habitat(catchment, study.habitat, dem=dem, notes=notes, needs=needs), notes


def _stock(
    catchment: Catchment,
    habitat: pd.DataFrame,
    habitat_notes: Notes,
    study: Study,
    sites: pd.DataFrame | None,
) -> Prepared:
    """Put the species in the river, with any capacities from a survey and any residents."""
    notes = Notes.of([catchment.notes, habitat_notes])
    unclassified = study.habitat.unclassified.best
    ponds = find_ponds(catchment, habitat, unclassified, study.species, study.plan, notes)
    habitat = ponds.drown(habitat) if ponds else habitat
    own = own_passabilities(catchment)
    state = RiverState.of(
        catchment.river,
        build_stocks(study.species, study.stocking, catchment, habitat, notes),
        catchment.passability,
        habitat_m2=habitat["habitat_m2"].fillna(0.0).to_numpy(dtype=float),
        objective=study.plan.objective,
        passages=[Passage.from_table(table) for table in own],
    )
    modelled = ModelledRiver(
        catchment,
        habitat,
        study.habitat.unclassified,
        state,
        study.species,
        study.stocking,
        study.residents,
        passabilities=own,
        ponds=ponds,
    )
    survey = place_survey(modelled, study.sites, sites, study.survey, notes)
    if survey:
        modelled = modelled.with_stocks(survey.stocks)
    return Prepared(with_residents(modelled, notes), survey, notes)
