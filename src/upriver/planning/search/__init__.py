"""The search for the best portfolio, with a proven upper bound.

`branching` has the design and its literature.

problem        The choice of measures, as places and links with exclusive options.
layout         Makes that from a river, in a `draft`, with `braid_options` and `diversions`.
terms          What is left to spend, in money and energy, and `blending` how to weigh the two.
profit_tables  Tables that bound what one group of stocks can gain above each place.
upper_bounds   Their sum over the groups.
diagram        The decision diagram, which is exact for the choices that are unfolded.
selection      Which choices to unfold.
pricing        The Lagrangian relaxation of the budget, solved on a diagram.
fronts         The tree knapsack, solved on a diagram by Pareto fronts.
whole_front    The same for every budget at once.
relaxation     The tables and the diagram that all branches share, and their refinement.
branching      Branch and bound, which puts these together.
limits         When to stop.
"""

from upriver.planning.search.branching import JUST_BELOW, VALUE_NOISE, Search
from upriver.planning.search.draft import energy_of
from upriver.planning.search.layout import lay_out
from upriver.planning.search.limits import Limits, clock
from upriver.planning.search.problem import Problem
from upriver.planning.search.whole_front import WholeFront

__all__ = [
    "JUST_BELOW",
    "VALUE_NOISE",
    "Limits",
    "Problem",
    "Search",
    "WholeFront",
    "clock",
    "energy_of",
    "lay_out",
]
