"""The best sets of measures, for a budget or a target."""

from upriver.analyses.portfolio.chapter import portfolio_chapter
from upriver.analyses.portfolio.compute import BestMeasures, best_measures
from upriver.analyses.portfolio.explained import explained_plan
from upriver.analyses.portfolio.proof import with_proof
from upriver.analyses.portfolio.search import find_portfolio, limits_of
from upriver.analyses.portfolio.survey_first import with_survey_questions

__all__ = [
    "BestMeasures",
    "best_measures",
    "explained_plan",
    "find_portfolio",
    "limits_of",
    "portfolio_chapter",
    "with_proof",
    "with_survey_questions",
]
