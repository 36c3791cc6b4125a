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
    "check_folder",
    "digest",
    "map",
    "results_folder",
    "screenful",
    "write_chapters",
    "write_csv",
    "write_findings",
]
