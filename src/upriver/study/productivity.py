"""Asks for a stock's return rate, where it is a default and another would change the plan.

For eel, the question is how fast they thin out inland.
"""

from dataclasses import dataclass, replace

import pandas as pd

from upriver.analyses.modelled import ModelledRiver
from upriver.analyses.portfolio import find_portfolio, limits_of
from upriver.analyses.questions import Headline, OpenQuestions, open_questions
from upriver.analyses.ranking import Ranking
from upriver.common.dotted_keys import as_option
from upriver.common.errors import UpriverError
from upriver.common.notes import Notes
from upriver.common.questions import Question, question_id
from upriver.planning import Planner, measure_gains
from upriver.population import OTHER_RETURN_RATE, RiverState, travel_survival
from upriver.study.settings import Study
from upriver.study.stakes import choosing_s, has_goal

_DECAY = "decay_km"
_LOW, _HIGH, _FAIRLY_LOW = 0.05, 0.95, 0.25
"""The quantiles of the preset's range that are tried."""

# Seconds on an ordinary machine, to set against questions.effort_s.
_A_REACH_S, _A_BARRIER_S = 5e-7, 5e-6


def with_productivity(
    found: OpenQuestions, study: Study, modelled: ModelledRiver, ranked: Ranking, today: Headline
) -> OpenQuestions:
    """`found`, and a question for each species whose plan hangs on its preset's return rate."""
    if not modelled.state.counts_fish or ranked.measures.empty or not study.questions.effort_s:
        return found
    doubts = (_Doubt(study, modelled, ranked, today, k) for k in range(len(modelled.species)))
    asked = [row for doubt in doubts if (row := doubt.row()) is not None]
    return found.joined(asked) if asked else found


@dataclass(frozen=True)
class _Doubt:
    """The return rate of the study's species `number`."""

    study: Study
    modelled: ModelledRiver
    ranked: Ranking
    today: Headline
    number: int

    def row(self) -> pd.DataFrame | None:
        """Its row of questions, if it matters. It has no stake if solving takes too long."""
        species = self.modelled.species[self.number]
        key = next(key for key in (*OTHER_RETURN_RATE, _DECAY) if key in species.ranges())
        confirmed = self.study.questions.confirmed.get(question_id("productivity", species.label))
        if confirmed or not species.borrowed(key):
            return None
        shares = [_LOW, _HIGH]
        for share in shares:
            rate = float(f"{species.ranges()[key].quantile(share):.2g}")
            affordable = self._cost_s() <= self.study.questions.effort_s
            try:
                other = self._headline(key, rate) if affordable else None
            except UpriverError:  # no portfolio reaches the study's target at this rate
                other = self._headline(key, rate, planned=False)
                return self._weighed(self._question(key, rate), other).assign(
                    changes_plan=pd.array([True], dtype="boolean")
                )
            if other is None or self.today.plan_differs(other):
                return self._weighed(self._question(key, rate), other)
            if share == _LOW and not other.gain:  # so few return that no plan helps
                shares.append(_FAIRLY_LOW)
        return None

    def _question(self, key: str, rate: float) -> Question:
        species, several = self.modelled.species[self.number], len(self.modelled.species) > 1
        stage = "smolts" if key == "smolt_to_adult" else "fry"
        asked, scale, unit = (
            f"What share of the {species.label} {stage} come back as adults?",
            100,
            "%",
        )
        if key == _DECAY:
            asked = (
                f"Over what distance from the sea does the density of {species.label} fall to 37 %?"
            )
            scale, unit = 1, "km"
        best, other = (
            f"{float(f'{scale * one:.2g}'):g} {unit}" for one in (species.ranges()[key].best, rate)
        )
        return Question(
            id=question_id("productivity", species.label),
            topic="Productivity",
            question=asked,
            assumed=f"{best}, as in the preset {species.preset}",
            alternative=f"{other}, which is plausible too",
            other_answer=as_option("species", *[self.number + 1] * several, key, value=rate),
        )

    def _weighed(self, question: Question, other: Headline | None) -> pd.DataFrame:
        return open_questions(
            [question],
            self.study.questions,
            self.today,
            solve=lambda _: other or self.today,
            cost_s=lambda _: self._cost_s(),
        ).rows("questions")

    def _cost_s(self) -> float:
        state = self.modelled.state
        ranking_s = 0 if has_goal(self.study) else _A_BARRIER_S * len(state.barriers)
        return _A_REACH_S * len(state.river) + ranking_s + choosing_s(self.study, state)

    def _headline(self, key: str, rate: float, *, planned: bool = True) -> Headline:
        """Neither the habitat nor the measures on offer depend on the rate, so both are kept."""
        stocks = list(self.modelled.state.stocks)
        stock = stocks[self.number]
        if key == _DECAY:
            species = replace(stock.species, decay_km=rate)
            stock = replace(
                stock, travel_survival=travel_survival(species, self.modelled.state.river)
            )
        else:
            returning = rate * stock.species.fry_to_smolt if key == "smolt_to_adult" else rate
            species = replace(stock.species, fry_to_adult=returning)
        stocks[self.number] = replace(stock, species=species)
        state = self.modelled.state.with_stocks(stocks)
        measures = self.ranked.measures
        return Headline.of(state, measures, self._plan(state) if planned else measures.head(0))

    def _plan(self, state: RiverState) -> pd.DataFrame:
        plan = self.study.plan
        if has_goal(self.study):
            planner = Planner(state, self.ranked.offers)
            return find_portfolio(planner, plan, limits_of(plan), Notes()).measures
        removals = self.ranked.removals
        gains = measure_gains(state, removals)
        return removals.iloc[[gains.argmax()] if (gains > 0).any() else []]
