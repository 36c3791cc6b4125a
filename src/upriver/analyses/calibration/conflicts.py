"""Where counts contradict a barrier's passability, and which of the two gives way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from upriver.analyses.calibration.freeing import LIMITS, with_freed
from upriver.analyses.calibration.likelihood import Tags
from upriver.analyses.calibration.predictions import Predictor
from upriver.analyses.calibration.series import NOWHERE, Series, crossings_of, named
from upriver.analyses.modelled import ModelledRiver
from upriver.common.arrays import Bools
from upriver.common.dotted_keys import as_option
from upriver.common.errors import SettingsError, suggest
from upriver.common.notes import Notes
from upriver.common.questions import Question, question_id
from upriver.common.ranges import Range, stream
from upriver.common.words import percentage
from upriver.layers import CountSettings
from upriver.network import Catchment

_UNLIKELY = 0.01
_PRIOR_DRAWS, _OUT_OF_REACH, _MOST_BLAMED = 256, 0.05, 3


@dataclass
class Conflicts:
    """Collects the crossings whose `pass_up` is left to the counts, and asks about the doubtful.

    For crossings, see `freeing`.
    """

    modelled: ModelledRiver
    settings: CountSettings
    counted: Sequence[int]
    """The stocks that have counts."""
    notes: Notes
    freed: set[int] = field(default_factory=set)
    tagged: set[int] = field(default_factory=set)
    answers: dict[int, bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ids = pd.Index(self.modelled.catchment.barriers["id"])
        labels = [one.label for one in self.modelled.species]
        for key, fitted in sorted(self.settings.fit_passability.items()):
            name, _, label = key.rpartition(" for ")
            is_own = key not in ids and label in labels
            name, stocks = (name, [labels.index(label)]) if is_own else (key, self.counted)
            if name not in ids:
                raise SettingsError(
                    f"counts.fit_passability names '{name}', but no barrier on the river has that "
                    f"id. {suggest(name, ids)}"
                )
            self.answers |= {self._first(stock) + ids.get_loc(name): fitted for stock in stocks}
        self.freed.update(crossing for crossing, fitted in self.answers.items() if fitted)

    @property
    def river(self) -> ModelledRiver:
        return with_freed(self.modelled, self.freed, self.tagged)

    def tags(self, table: pd.DataFrame) -> Tags:
        """Tags beat a default and a bare number. A range of the user's stands if they fit in it."""
        trials = table[table["what"] == "passed"]
        tags = Tags.of(
            crossings_of(trials, self.modelled.catchment),
            trials["count"].to_numpy(),
            trials["of"].to_numpy(),
        )
        used = np.ones(len(tags.crossing), dtype=bool)
        for number, crossing in enumerate(tags.crossing.tolist()):
            listed, passed, tried = self._listed(crossing), tags.passed[number], tags.tried[number]
            is_default = self._row(crossing)["assumed"]
            if _contradict(passed, tried, listed) or (passed and not listed.best):
                evidence = f"{percentage(passed / tried)} of tagged fish passed it"
                used[number] = self._overrule([crossing], evidence, ask=not is_default)
            elif (is_default and passed) or (0 < listed.best < 1 and not listed.uncertain):
                self._overrule([crossing], "", ask=False, needed=False)
        self.tagged.update(tags.crossing[used].tolist())
        return Tags(tags.crossing[used], tags.passed[used], tags.tried[used])

    def series(
        self, series: Sequence[Series], predictor: Callable[[ModelledRiver], Predictor]
    ) -> list[Series]:
        """Those that the model can follow once the barriers in their way are freed."""
        kept = np.ones(len(series), dtype=bool)
        up = np.concatenate([own.up for own in self.modelled.state.passages])
        for number, one in enumerate(series):
            if one.what != "fry" and one.rows["count"].any() and self._is_shut_off(one):
                closed = [crossing for crossing in self._route(one) if not up[crossing]]
                kept[number] = self._overrule(closed, _evidence(one))
        for number in np.flatnonzero(kept & _out_of_reach(predictor(self.river))).tolist():
            route = [one for one in self._route(series[number]) if one not in self.freed]
            worst = sorted(route, key=lambda crossing: self._listed(crossing).high)
            worst = [one for one in worst if self._listed(one).high < 1][:_MOST_BLAMED]
            for count in range(len(worst) + 1):
                river = with_freed(self.modelled, self.freed | set(worst[:count]), self.tagged)
                if not _out_of_reach(predictor(river))[number]:
                    kept[number] = self._overrule(worst[:count], _evidence(series[number]))
                    break
        return [one for one, keep in zip(series, kept, strict=True) if keep]

    def _overrule(
        self, crossings: Sequence[int], evidence: str, *, ask: bool = True, needed: bool = True
    ) -> bool:
        """Free the crossings, unless the study says that one of them stands."""
        catchment = self.modelled.catchment
        for crossing in crossings:
            if self.answers.get(crossing) is False:
                if needed:
                    barrier, whose = self._place(crossing)
                    self.notes.info(
                        "Counts",
                        f"The passability of {named(catchment, barrier)}{whose} stands as listed, "
                        f"so it is left out that {evidence}.",
                    )
                return False
        for crossing in crossings:
            if ask and crossing not in self.answers:
                listed = self._listed(crossing)
                self.notes.ask(_question(catchment, *self._place(crossing), listed, evidence))
        self.freed.update(crossings)
        return True

    def _first(self, stock: int) -> int:
        return stock * len(self.modelled.catchment.barriers)

    def _place(self, crossing: int) -> tuple[int, str]:
        """Its barrier, and with several species such words as " for trout"."""
        species, (stock, barrier) = self.modelled.species, divmod(crossing, self._first(1))
        return barrier, f" for {species[stock].label}" if len(species) > 1 else ""

    def _row(self, crossing: int) -> pd.Series:
        stock, barrier = divmod(crossing, self._first(1))
        return self.modelled.barriers_for(stock).iloc[barrier]

    def _listed(self, crossing: int) -> Range:
        low, best, high = self._row(crossing)[LIMITS].astype(float)
        return Range(np.fmin(low, best), best, np.fmax(high, best), probability=True)

    def _is_shut_off(self, series: Series) -> bool:
        state = self.modelled.state.stock_states[series.stock]
        stock, up, water = state.stock, state.routes.up, series.reaches
        returns = series.what != "smolts" and series.passing != NOWHERE and up[series.passing]
        return not (stock.capacity * up)[water].any() and not (
            returns and stock.stocked[water].any()
        )

    def _route(self, series: Series) -> list[int]:
        """The crossings below the water that is most likely to hold a series' fish."""
        state, river = self.modelled.state.stock_states[series.stock], self.modelled.state.river
        routes = river.sections.routes(state.barriers)
        counted = np.zeros(len(river))
        counted[series.reaches] = (state.stock.capacity + state.stock.stocked)[series.reaches]
        likely = river.sum_by_section(counted) * routes.product(np.maximum(state.barriers.up, 1e-3))
        on_route = routes.tree.sum_above(np.arange(len(likely)) == likely.argmax()) > 0
        barriers = routes.barrier[on_route]
        return (self._first(series.stock) + barriers[barriers >= 0]).tolist()


def _contradict(passed: float, tried: float, listed: Range) -> bool:
    """Whether so many, or so few, would hardly ever pass, whatever the value within the range."""
    from scipy.special import betainc

    chances, failed = listed.quantile(np.linspace(0.005, 0.995, 100)), tried - passed
    so_many = betainc(passed, failed + 1, chances).mean() if passed else 1.0
    so_few = betainc(failed, passed + 1, 1 - chances).mean() if failed else 1.0
    return bool(min(so_many, so_few) < _UNLIKELY)


def _out_of_reach(predictor: Predictor) -> Bools:
    """The series of which no draw of the inputs gives more than a sliver."""
    scores = stream(0, "conflicts").standard_normal((_PRIOR_DRAWS, len(predictor.names)))
    counted = [one.rows["count"].median() * (one.what != "fry") for one in predictor.series]
    return predictor(scores).counts.max(axis=0) < _OUT_OF_REACH * np.array(counted)


def _evidence(series: Series) -> str:
    return (
        f"up to {series.rows['count'].max():,.0f} {series.what} a year were counted {series.place}"
    )


def _question(
    catchment: Catchment, barrier: int, whose: str, listed: Range, evidence: str
) -> Question:
    row = catchment.barriers.iloc[barrier]
    point, key = row.get("geometry"), row["id"] + whose
    said = f"passed by {percentage(listed.best)} of spawners" if listed.best else "impassable"
    return Question(
        id=question_id("counts", key),
        topic="Counts",
        question=f"Is {named(catchment, barrier)} {said}{whose}, as listed? Yet {evidence}.",
        assumed="The counts are right, and its passability is fitted to them",
        alternative="It is as listed, and those counts are left out",
        answer=as_option("counts", "fit_passability", key, value=True),
        other_answer=as_option("counts", "fit_passability", key, value=False),
        x=None if point is None else point.centroid.x,
        y=None if point is None else point.centroid.y,
    )
