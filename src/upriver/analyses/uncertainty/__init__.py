"""Monte Carlo draws of every uncertain input."""

from upriver.analyses.uncertainty.chapter import uncertainty_chapter
from upriver.analyses.uncertainty.compute import Uncertainty, uncertainty
from upriver.analyses.uncertainty.draws import draw_totals
from upriver.analyses.uncertainty.inputs import NONE, Column, Rate
from upriver.analyses.uncertainty.measures import Works
from upriver.analyses.uncertainty.model import Draw, Model
from upriver.analyses.uncertainty.passabilities import COUNTED, UncertainPassage
from upriver.analyses.uncertainty.settings import UncertaintySettings

__all__ = [
    "COUNTED",
    "NONE",
    "Column",
    "Draw",
    "Model",
    "Rate",
    "UncertainPassage",
    "Uncertainty",
    "UncertaintySettings",
    "Works",
    "draw_totals",
    "uncertainty",
    "uncertainty_chapter",
]
