"""The settings, and the one pipeline that runs them."""

from upriver.study.api import check, compare, run
from upriver.study.commands import check_study, compare_study, run_study
from upriver.study.request import Request, make_request
from upriver.study.result import Result
from upriver.study.saving import check_destination, save, write_results
from upriver.study.scenario_files import with_scenarios
from upriver.study.survey_alone import survey
from upriver.study.template import write_template

__all__ = [
    "Request",
    "Result",
    "check",
    "check_destination",
    "check_study",
    "compare",
    "compare_study",
    "make_request",
    "migrations",
    "preview",
    "run",
    "run_study",
    "save",
    "settings",
    "study_file",
    "survey",
    "with_scenarios",
    "workspace",
    "write_results",
    "write_template",
]
