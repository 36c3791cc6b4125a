"""The brief, the barrier sheets, the overview figure and the charts of steps.

Python words and draws them, and Typst sets them.
"""

from upriver.report.papers.curve import steps_chart
from upriver.report.papers.overview import overview_content
from upriver.report.papers.press import Press
from upriver.report.papers.write import write_papers

__all__ = ["Press", "overview_content", "steps_chart", "write_papers"]
