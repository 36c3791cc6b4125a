"""brief.pdf and barrier_sheets.pdf. Python words and draws them, and Typst sets them."""

from upriver.report.papers.write import write_papers

__all__ = ["write_papers"]
