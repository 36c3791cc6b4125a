"""The Python twin of `upriver survey`: catches to estimates, with no river layer."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from upriver._version import __version__
from upriver.analyses.questions import Headline, OpenQuestions, question_lines
from upriver.analyses.survey import (
    Survey,
    follow_fry,
    fry_label,
    match_species,
    survey_chapters,
    survey_digest,
    survey_headline,
    survey_questions,
    survey_questions_chapter,
    survey_tables,
)
from upriver.common.dotted_keys import parse_setting
from upriver.common.errors import InputError, SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.common.questions import Question
from upriver.common.sources import Source
from upriver.layers import Catches, open_catches, read_catches
from upriver.population import PRESETS, SpeciesSettings
from upriver.report import RESULTS_FORMAT, BaseResult, results_folder, write_chapters
from upriver.study.request import Request
from upriver.study.saving import write_study
from upriver.study.settings import Study
from upriver.study.study_file import read_study, with_overrides
from upriver.surveys import (
    SurveySettings,
    SurveyTables,
    Totals,
    at_reference_flow,
    design_from_settings,
    estimate_sites,
    joined_runs,
    paired_change,
    plan_survey,
    river_run,
    sites_table,
    strata_table,
    stratified,
    totals_table,
    with_own_columns,
)

_SECTIONS = ("title", "sites", "survey", "species", "questions", "report")
_NEED_A_NETWORK = ("strata", "across_basins", "assumed_density", "set_capacity")


class SurveyResult(BaseResult):
    """A survey's results. A table is left out where the catches cannot tell."""

    def __init__(
        self, request: Request, tables: SurveyTables, questions: OpenQuestions, notes: Notes
    ) -> None:
        stamp = {"format_version": RESULTS_FORMAT, "upriver_version": __version__}
        named = survey_tables(tables, with_sites=True)
        outcome = Survey(
            tables=named, settings=request.study.survey, found=tables, sites=tables.sites
        )
        chapters = [*survey_questions_chapter(questions), *survey_chapters(outcome)]
        summary = stamp | tables.summary | dict(questions.summary)
        super().__init__(summary, [*named, *questions.tables], chapters, notes)
        self._request = request
        self._found = tables

    @property
    def sites(self) -> pd.DataFrame:
        """One row a sample: its abundance and density, its method, and the reason for it."""
        return self._found.sites.copy()

    def _write(self, out: Path) -> None:
        study = self._request.study
        title = study.title or "Electrofishing survey"
        with results_folder(out, inputs=self._request.inputs) as staging:
            write_chapters(
                title,
                self._chapters,
                self._tables,
                self._notes,
                self._summary,
                staging,
                settings=study.report,
            )
            (staging / "tables").mkdir()  # where every result folder has its questions
            (staging / "questions.csv").rename(staging / "tables" / "questions.csv")
            write_study(self._request, staging, out, command="survey", sections=_SECTIONS)

    def __repr__(self) -> str:
        return "\n".join([*survey_digest(self._found), *question_lines(self.tables["questions"])])


def survey(catches: Source, *, settings: Mapping[str, Any] | None = None) -> SurveyResult:
    """Estimate a table of catches. Nothing is written until you call `save` on the result.

    Args:
        catches: A CSV file, workbook, point layer or DataFrame, or a study file that names one.
        settings: Values by dotted key, such as {"survey.area_m2": 50_000}. Those under `sites`
            say how to read the catches.

    >>> catches = pd.DataFrame({"site": ["A"], "area_m2": 200, "pass1": 266, "pass2": 90})
    >>> survey(catches).sites[["abundance", "density"]].round().to_dict("records")
    [{'abundance': 402.0, 'density': 201.0}]
    """
    request = _request_for(catches, settings or {})
    study = request.study
    notes, options = Notes.of([request.notes]), study.survey
    with stage("Reading the catches"):
        read = _read(study, request, notes)
    with stage("Estimating the samples"):
        estimates = estimate_sites(read.samples, options, notes)
    with stage("Summing up the river"):
        design = design_from_settings(_adjusted(estimates.samples, options, notes), options, notes)
        totals = stratified(design.terms, design.sizes)
        tables = SurveyTables(
            sites=with_own_columns(sites_table(estimates.samples), read.attributes),
            pools=estimates.pools,
            totals=totals_table(totals, design.unit),
            strata=strata_table(totals, design, notes),
            change=paired_change(design.terms, design.sizes),
            planning=plan_survey(design.terms, totals.strata, options),
            smolts=_smolts(read.samples, totals, study, notes),
        )
    questions = survey_questions(
        notes,
        study.questions,
        survey_headline(tables.totals, study.species[0].label),
        solve=partial(_headline_if, request),
        samples=len(read.samples),
    )
    return SurveyResult(request, tables, questions, notes)


def _read(study: Study, request: Request, notes: Notes) -> Catches:
    options = study.survey
    source = options.catches or study.sites
    if source is None:
        raise SettingsError('The study names no catches. Add path = "..." under [sites].')
    return read_catches(
        open_catches(source, request.given.get("sites"), notes),
        source,
        missing_as_zero=options.missing_as_zero,
        section="survey.catches" if options.catches else "sites",
        notes=notes,
    )


def _headline_if(request: Request, question: Question) -> Headline:
    """The survey's headline under the question's alternative."""
    study = with_overrides(request.study, dict([parse_setting(question.other_answer)]))
    options, notes = study.survey, Notes()
    samples = estimate_sites(_read(study, request, notes).samples, options, notes).samples
    design = design_from_settings(_adjusted(samples, options, notes), options, notes)
    totals = totals_table(stratified(design.terms, design.sizes), design.unit)
    return survey_headline(totals, study.species[0].label)


def _request_for(catches: Any, settings: Mapping[str, Any]) -> Request:
    for key in settings:
        if (section := key.split(".")[0]) in Study.model_fields and section not in _SECTIONS:
            raise SettingsError(f"'{key}' has no effect on a survey. Use {listing(_SECTIONS)}.")
    if not isinstance(catches, pd.DataFrame | str | os.PathLike):
        raise InputError(f"The catches are a {type(catches).__name__}. Give a path or a DataFrame.")
    path = None if isinstance(catches, pd.DataFrame) else os.fspath(catches)
    if path and path.lower().endswith(".toml"):
        study, notes = read_study(Path(path))
        study_path = Path(path).resolve()
        return Request(with_overrides(study, settings), study_path=study_path, notes=notes)
    study = with_overrides(Study(), {"sites.path": path, **settings})
    if study.survey.catches:
        raise SettingsError("survey.catches is for runs. Here, say how to read them under 'sites'.")
    return Request(study, {"sites": catches} if path is None else {})


def _adjusted(samples: pd.DataFrame, settings: SurveySettings, notes: Notes) -> pd.DataFrame:
    idle = [name for name in _NEED_A_NETWORK if getattr(settings, name)]
    if settings.extrapolation in ("distance", "assumed"):
        idle.append("extrapolation")
    if idle:
        names = listing(f"survey.{name}" for name in idle)
        notes.warn(
            "survey", f"Without a network, {names} can do nothing. Use `upriver run --sites`."
        )
    if settings.extrapolation != "flow":
        return samples
    notes.info(
        "survey", "The means and totals are adjusted for flow; the sites' estimates are not."
    )
    return at_reference_flow(samples, settings.reference_flow_m3s, notes)


def _smolts(samples: pd.DataFrame, totals: Totals, study: Study, notes: Notes) -> pd.DataFrame:
    """The runs of the study's species, and of any other that has a preset."""
    if totals.groups[["total", "year"]].isna().any(axis=None):
        return pd.DataFrame()
    species = list(study.species)
    if (samples["species"] != "").any():
        unused = set(PRESETS) - {one.preset for one in species}
        species += [SpeciesSettings.parse({"preset": name}) for name in PRESETS if name in unused]
    age = fry_label(samples, notes)
    runs = []
    for label, place in match_species(samples, species, notes).items():
        if age is not None and ((samples["species"] == label) & (samples["age"] == age)).any():
            fry = follow_fry(label, age, species[place], study.survey, notes)
            runs.append(river_run(fry, totals, totals, notes))
    return joined_runs(runs)
