"""Runs a model that is one function: at its best estimates, over ranges and over sweeps."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Floats
from upriver.common.content import Table
from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.common.options import Options
from upriver.common.ranges import PERCENTILES, Range, draw_ranges, summarise
from upriver.models.formulas.chapter import answer_chapter, risk_chapter, sweep_chapter
from upriver.models.formulas.parameters import Parameter, Results, described, parameters_of
from upriver.models.formulas.remarks import Case
from upriver.models.formulas.settings import PUBLISHED, settings_class, sweep_values
from upriver.models.model import description
from upriver.models.result import ModelResult
from upriver.population import SALMONID_PRESETS
from upriver.population import preset as species_of

GIVEN = "Given"

_CURVE_POINTS = 201


@dataclass(frozen=True)
class Formula:
    """Makes a model of one function a command. See `parameters` for how it is described."""

    function: Callable[..., Results]
    source: str = ""
    """Where the defaults are from; with none, they are assumptions."""
    other_sources: dict[str, str] = field(default_factory=dict)
    """By parameter, for the defaults that are from elsewhere."""
    charted: tuple[str, ...] = ()
    """The results that share a line chart."""
    remark: Callable[[Case], list[str]] = lambda case: []
    """Puts the results in words, and may add notes."""
    takes_preset: bool = False
    simulated: bool = False
    """Each case is costly, so there are fewer draws and steps."""

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(self.function)

    @cached_property
    def options(self) -> type[Options]:
        draws = 100 if self.simulated else 10_000
        return settings_class(self.function, self.parameters, preset=self.takes_preset, draws=draws)

    def preset_values(self, preset: str) -> dict[str, Any]:
        decided = {name for other in SALMONID_PRESETS for name in self._defaults(other)}
        published = {name: p.default for name, p in self.parameters.items() if name in decided}
        return published | self._defaults(preset)

    def parse(self, values: dict[str, Any], origin: str) -> Options:
        preset = values.get("preset", PUBLISHED)
        defaults = self._defaults(preset if preset in tuple(SALMONID_PRESETS) else PUBLISHED)
        settings: Any = self.options.parse(defaults | values, origin=origin)
        steps = 51 if len(settings.sweep) > 1 else 21  # contours need a finer grid than a line
        if self.simulated:
            steps = 7
        sweep = sweep_values(settings.sweep, self.parameters, steps)
        return settings.model_copy(update={"sweep": sweep})

    def run(self, settings: Any, table: pd.DataFrame | None) -> ModelResult:
        given = {name: getattr(settings, name) for name in self.parameters}
        values = {name: v.best if isinstance(v, Range) else v for name, v in given.items()}
        best = {name: value.item() for name, value in self.function(**values).items()}
        if settings.result not in best:
            raise SettingsError(
                f"These settings give no '{settings.result}'. Choose another result."
            )
        drawn = self._draw(given, settings)
        draws = self.function(**values | drawn) if drawn else {}
        notes = Notes()
        defaults = self._record(given, settings, notes)
        labels = described(self.function, "Returns")
        results = _results_table(best, draws, labels)
        words = [*description(self), *self.remark(Case(values, best, draws, notes))]
        chapters = [answer_chapter(words, results, best.get("outcome"), labels.get("outcome", ""))]
        tables = [Table("results", "Results", results)]
        summary = best | {"defaults": defaults}
        if draws:
            summary |= _uncertainty(results, draws, settings)
            curve = _risk_curve(draws[settings.result], settings.result)
            tables.append(Table("risk_curve", "Cumulative risk", curve))
            chapters.append(risk_chapter(curve, labels[settings.result], summary, settings.target))
        elif settings.target is not None:
            notes.warn(
                "target", "A target needs ranges, such as pass_up=[0.2,0.6], to give a chance."
            )
        if settings.sweep:
            shown = self.charted if settings.result in self.charted[:1] else (settings.result,)
            rows = self._sweep(values, drawn, settings, shown, notes)
            tables.append(Table("sweep", "Each step", rows))
            chapters.append(
                sweep_chapter(rows, list(settings.sweep), {n: labels[n] for n in shown})
            )
        saved = settings.model_dump(mode="json", exclude_none=True)
        saved = {key: value for key, value in saved.items() if value != {}}
        return ModelResult(self.name, saved, summary, tables, chapters, notes)

    def _defaults(self, preset: str) -> dict[str, Any]:
        """What another species than the published case's changes."""
        if preset == PUBLISHED or not self.takes_preset:
            return {}
        values = {name: entry.value for name, entry in SALMONID_PRESETS[preset].items()}
        values["generation_years"] = round(species_of(preset).generation_years)
        return {name: values[name] for name in self.parameters if name in values}

    def _record(self, given: dict[str, Any], settings: Any, notes: Notes) -> list[str]:
        """List each value with its source, and return the names of those that are defaults."""
        preset = getattr(settings, "preset", PUBLISHED)
        changed, defaults = self._defaults(preset), []
        for name, value in given.items():
            if value is None or name in ("runs", "seed"):
                continue
            known = value.best if isinstance(value, Range) and not value.uncertain else value
            shown = ", ".join(f"{v:.3g}" for v in value) if isinstance(value, tuple) else value
            if known != changed.get(name, self.parameters[name].default):
                notes.rests_on(name, shown, GIVEN)
                continue
            source, assumed = self.other_sources.get(name, self.source), not self.source
            entry = SALMONID_PRESETS[preset].get(name) if self.takes_preset else None
            if entry and entry.value == known:
                source, assumed = entry.source, entry.assumed
            notes.rests_on(name, shown, f"Default: {source or 'no barrier'}", assumed=assumed)
            defaults.append(name)
        return defaults

    def _draw(self, given: dict[str, Any], settings: Any) -> dict[str, Floats]:
        ranges = {name: v for name, v in given.items() if isinstance(v, Range) and v.uncertain}
        return draw_ranges(ranges, draws=settings.draws, seed=settings.seed)

    def _sweep(
        self,
        values: dict[str, Any],
        drawn: dict[str, Floats],
        settings: Any,
        shown: tuple[str, ...],
        notes: Notes,
    ) -> pd.DataFrame:
        """A row for each combination; along one parameter, with percentiles of `shown`."""
        names = list(settings.sweep)
        grid = pd.MultiIndex.from_product(settings.sweep.values(), names=names).to_frame(
            index=False
        )
        # Choices and whole numbers take a call for each value; the others go in as arrays.
        stepped = [name for name in names if not self.parameters[name].continuous]
        parts = []
        for _, part in grid.groupby(stepped or np.zeros(len(grid))):
            swept = {n: part[n].iloc[0] if n in stepped else part[n].to_numpy() for n in names}
            parts.append(pd.DataFrame(self.function(**values | swept), index=part.index))
        rows = grid.join(pd.concat(parts).drop(columns=names, errors="ignore"))
        others = {name: draws for name, draws in drawn.items() if name not in names}
        if not others:
            return rows
        if len(names) > 1 or self.simulated:
            notes.info("sweep", "The sweep uses the best estimate of each range.")
            return rows
        bands = []
        for value in grid[names[0]]:
            draws = self.function(**values | others | {names[0]: value})
            band = {
                f"{name}_{key}": figure
                for name in shown
                if name in draws
                for key, figure in _spread(draws[name]).items()
                if key in PERCENTILES
            }
            bands.append(band | _chance_below(draws, settings))
        return rows.join(pd.DataFrame(bands))


def _spread(draws: Floats) -> dict[str, float]:
    """The mean and the percentiles of draws.

    A draw with no answer needs more than is possible, so it ranks above all others.
    """
    with np.errstate(invalid="ignore"):
        figures = summarise(np.where(np.isnan(draws), np.inf, draws))
    return {key: float(value) if np.isfinite(value) else np.nan for key, value in figures.items()}


def _results_table(best: Results, draws: Results, labels: dict[str, str]) -> pd.DataFrame:
    rows = [
        {"result": name, "meaning": labels[name], "value": value}
        | (_spread(draws[name]) if draws else {})
        for name, value in best.items()
        if name != "outcome"
    ]
    return pd.DataFrame(rows)


def _uncertainty(results: pd.DataFrame, draws: Results, settings: Any) -> dict[str, Any]:
    spread = results.set_index("result").drop(columns=["meaning", "value"]).to_dict("index")
    summary = {"draws": settings.draws, "uncertainty": spread} | _chance_below(draws, settings)
    if "outcome" in draws:
        summary["outcome_chances"] = pd.Series(draws["outcome"]).value_counts(True).to_dict()
    return summary


def _chance_below(draws: Results, settings: Any) -> dict[str, float]:
    if settings.target is None or settings.result not in draws:
        return {}
    return {"chance_below_target": float(np.mean(draws[settings.result] < settings.target))}


def _risk_curve(draws: Floats, name: str) -> pd.DataFrame:
    """The value that each share of the draws does not exceed."""
    chances = np.linspace(0, 1, _CURVE_POINTS).round(6)
    ranked = np.sort(draws)  # those with no answer come last
    places = np.maximum(np.ceil(chances * len(ranked)).astype(int) - 1, 0)
    return pd.DataFrame({name: ranked[places], "cumulative_chance": chances})
