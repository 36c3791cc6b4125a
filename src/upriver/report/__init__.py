"""The map, charts, pages and output files."""

from upriver.report.base_result import BaseResult
from upriver.report.csv_files import write_csv
from upriver.report.findings import Findings
from upriver.report.folder import INPUTS, RESULTS_FORMAT, check_folder, results_folder
from upriver.report.settings import ReportSettings
from upriver.report.terminal_lines import digest, screenful
from upriver.report.write import write_chapters, write_findings

__all__ = [
    "INPUTS",
    "RESULTS_FORMAT",
    "BaseResult",
    "Findings",
    "ReportSettings",
    "answer",
    "check_folder",
    "digest",
    "embedding",
    "map",
    "results_folder",
    "screenful",
    "wording",
    "write_chapters",
    "write_csv",
    "write_findings",
]
