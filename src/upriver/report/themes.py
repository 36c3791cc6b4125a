"""The results that rivers can be coloured by. The page, the figure and QGIS share the classes."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats, Ints
from upriver.common.palette import BLUE, LOSS, RED, SERIES, WATER
from upriver.habitat import numbers
from upriver.network import Passage
from upriver.report.findings import Findings

SCENARIO_PREFIX = "smolts_change:"
NOTHING = 1e-9
"""A value this near zero is drawn as zero."""

_PER_KM = "Smolts to the sea, a year per km"
_ROUND_NUMBERS = np.array([1, 1.5, 2, 3, 5, 7, 10])


@dataclass(frozen=True)
class Swatch:
    label: str
    colour: str
    dashed: bool = False
    always: bool = False
    """Whether the legend lists it even when no river has it."""


_UNREACHABLE = Swatch("No spawners get here", "#9a765c", dashed=True)
_NO_STOCK = Swatch("Accessible, no lasting stock", "#eea500")
_NO_HABITAT = Swatch("No rearing habitat", "#a5b1c4")
_NO_CHANGE = Swatch("No change", "#b9bfc3")


@dataclass(frozen=True)
class Theme:
    """One value a reach, and the classes that it falls into."""

    key: str
    title: str
    unit: str
    values: Floats
    breaks: list[float]
    steps: list[Swatch]
    """One more than the breaks."""
    zero: Swatch = _NO_STOCK
    blank: Swatch = _NO_HABITAT
    shows_reach: bool = True
    """Whether rivers with no value are told apart by whether spawners can reach them."""
    expression: str | None = None
    """The value in QGIS, if the GeoPackage holds what it takes."""
    unreachable: Swatch = _UNREACHABLE

    @property
    def swatches(self) -> list[Swatch]:
        return [self.unreachable, self.blank, self.zero, *self.steps]

    def classify(self, values: Floats, reachable: Bools) -> Ints:
        """Each value's place in `swatches`."""
        blank, zero = np.isnan(values), np.abs(values) < NOTHING
        step = 3 + np.searchsorted(self.breaks, values, side="right")
        unreachable = (blank | zero) & ~reachable & self.shows_reach
        return np.select([unreachable, blank, zero], [0, 1, 2], step)


def themes_of(findings: Findings) -> list[Theme]:
    """Every theme that the findings can fill. A map opens with the first."""
    words = findings.state.words
    themes = _themes(findings)
    if not words.has_eel:
        return themes
    unreachable = replace(
        _UNREACHABLE, label=words.retell(_UNREACHABLE.label).replace(" and ", " or ")
    )
    return [replace(theme, unreachable=unreachable) for theme in themes]


def _themes(findings: Findings) -> list[Theme]:
    reaches, words = findings.reaches, findings.state.words
    unit = words.retell("Spawners that get there from the sea")
    access = _shares("access", "Accessibility", unit, reaches, "route_up")
    if not findings.stocks:
        return [*_network_themes(findings), access]
    if not words.has_salmonids:
        return [*_scenario_themes(findings), *_smolt_themes(findings), access]
    share = _shares(
        "share", "Share of capacity", "How full of fry the habitat is", reaches, "share_of_capacity"
    )
    passage, density, smolts = [share, access], _density_themes(reaches), _smolt_themes(findings)
    if findings.barriers.empty:  # then every river is as full as the next
        return [*_scenario_themes(findings), *smolts, *density, *passage]
    return [*_scenario_themes(findings), *passage, *density, *smolts]


def quoted(column: str) -> str:
    """A column's name in a QGIS expression."""
    return '"' + column.replace('"', '""') + '"'


def _shares(key: str, title: str, unit: str, reaches: pd.DataFrame, column: str) -> Theme:
    percents = [25.0, 50.0, 75.0, 90.0]
    steps = _steps(percents, WATER, suffix=" %")
    breaks = [percent / 100 for percent in percents]
    values = numbers(reaches, column)
    return Theme(key, title, unit, values, breaks, steps, expression=quoted(column))


def _network_themes(findings: Findings) -> list[Theme]:
    river = findings.catchment.river
    connected = numbers(findings.reaches, "cut_off") != 1
    connection = Theme(
        "connection",
        "Connection",
        "",
        connected.astype(float),
        [],
        [Swatch("Drains to an outlet", BLUE)],
        zero=Swatch("Cut off from every outlet", RED, always=True),
        shows_reach=False,
        expression='1 - to_int("cut_off")',
    )
    longest_first = np.argsort(-np.bincount(river.basin, river.length_m), kind="stable")
    labels = ["Longest", "Second", "Third", "Fourth", "Fifth", "Sixth", "All shorter ones"]
    colours = [*SERIES[:6], SERIES[-1]]
    basins = Theme(
        "basins",
        "Basins",
        "Pieces of river that hang together",
        (np.argsort(longest_first)[river.basin] + 1).astype(np.float64),
        [place + 0.5 for place in range(1, len(labels))],
        [Swatch(*pair) for pair in zip(labels, colours, strict=True)],
        shows_reach=False,
    )
    return [connection, basins]


def _density_themes(reaches: pd.DataFrame) -> list[Theme]:
    """Modelled and surveyed densities share their classes, so that they can be compared."""
    modelled, surveyed = numbers(reaches, "fry_per_100m2"), numbers(reaches, "surveyed_density")
    area = numbers(reaches, "habitat_m2")
    full = 100 * numbers(reaches, "capacity")[area > 0] / area[area > 0]
    if not full.any():
        return []
    top = float(np.quantile(full[full > 0], 0.95))
    step = float(_round_off(np.array([top / 5]))[0])
    breaks = [float(f"{step * count:.6g}") for count in range(1, len(WATER))]
    theme = Theme(
        "density",
        "Fry density",
        "Fry per 100 m² of habitat",
        modelled,
        breaks,
        _steps(breaks, WATER),
        expression='"fry_per_100m2"',
    )
    if np.isnan(surveyed).all():
        return [theme]
    survey = replace(
        theme,
        key="surveyed",
        title="Surveyed density",
        unit="Fry per 100 m², estimated from the sites",
        values=surveyed,
        zero=replace(_NO_STOCK, label="No fry"),
        blank=replace(_NO_HABITAT, label="No estimate"),
        expression='"surveyed_density"',
    )
    return [theme, survey]


def _smolt_themes(findings: Findings) -> list[Theme]:
    """With eel, their silver eel count beside the smolts."""
    reaches, words = findings.reaches, findings.state.words
    removable = np.flatnonzero(numbers(findings.barriers, "natural") != 1)
    state = findings.state
    homing = state if state.shares_fry else state.valued_by("smolts").homing()
    today, opened = (
        np.sum([one.count(count) for count in words.sea_counts], axis=0)
        for one in (homing, homing.with_barriers(removable, Passage.of(1.0)))
    )
    has_room = np.any([stock.capacity > 0 for stock in findings.stocks], axis=0)
    to_sea = np.where(has_room, reaches[list(words.sea_counts)].to_numpy(float).sum(axis=1), np.nan)
    breaks, unit = _quantile_breaks(_per_km(opened, reaches)), words.retell(_PER_KM)
    per_km = f'1000 * ({" + ".join(map(quoted, words.sea_counts))}) / "length_m"'
    produced = Theme(
        "smolts",
        words.retell("Smolts"),
        unit,
        _per_km(to_sea, reaches),
        breaks,
        _steps(breaks, WATER),
        zero=_NO_STOCK if words.has_salmonids else replace(_NO_STOCK, label="None get out"),
        expression=per_km if words.has_eel else f'if("capacity" > 0, {per_km}, NULL)',
    )
    gained, none = _per_km(opened - today, reaches), np.zeros(len(reaches))
    gain = _changes("gain", "Gain if all built barriers go", unit, gained, _quantile_breaks(gained))
    change = _changes("change", "Change with the plan", unit, none, gain.breaks[-4:])
    return [produced, *([gain] if len(removable) else []), replace(change, shows_reach=True)]


def _scenario_themes(findings: Findings) -> list[Theme]:
    """All scenarios share their classes, so that they can be compared."""
    reaches, words = findings.reaches, findings.state.words
    keys = [name for name in reaches if str(name).startswith(SCENARIO_PREFIX)]
    if not keys:
        return []
    names = [key.removeprefix(SCENARIO_PREFIX) for key in keys]
    columns = [[f"{count}_change:{name}" for count in words.sea_counts] for name in names]
    changes = [_per_km(reaches[own].to_numpy(float).sum(axis=1), reaches) for own in columns]
    breaks, unit = _quantile_breaks(np.concatenate(changes)), words.retell(_PER_KM)
    return [
        replace(
            _changes(key, f"Scenario: {name}", unit, values, breaks),
            expression=f'1000 * ({" + ".join(map(quoted, own))}) / "length_m"',
        )
        for key, name, own, values in zip(keys, names, columns, changes, strict=True)
    ]


def _changes(key: str, title: str, unit: str, values: Floats, breaks: list[float]) -> Theme:
    sizes = [size for size in breaks if size > 0]
    gains = [replace(s, label=f"Gain: {s.label}") for s in _steps(sizes, WATER)]
    losses = [replace(s, label=f"Loss: {s.label}", always=False) for s in _steps(sizes, LOSS)]
    return Theme(
        key,
        title,
        unit,
        values,
        [*(-size for size in reversed(sizes)), 0.0, *sizes],
        [*reversed(losses), *gains],
        zero=_NO_CHANGE,
        blank=_NO_CHANGE,
        shows_reach=False,
    )


def _per_km(counts: Floats, reaches: pd.DataFrame) -> Floats:
    length_km = numbers(reaches, "length_m") / 1000
    return np.divide(counts, length_km, out=np.zeros_like(counts), where=length_km > 0)


def _quantile_breaks(values: Floats) -> list[float]:
    sizes = np.abs(values[np.abs(values) >= NOTHING])
    if not len(sizes):
        return [1.0]
    rounded = np.unique(_round_off(np.quantile(sizes, [0.25, 0.5, 0.75, 0.92])))
    return [float(f"{size:.3g}") for size in rounded]


def _round_off(sizes: Floats) -> Floats:
    power = 10.0 ** np.floor(np.log10(sizes))
    nearest = np.abs(np.log(sizes / power)[:, None] - np.log(_ROUND_NUMBERS)).argmin(axis=1)
    return _ROUND_NUMBERS[nearest] * power


def _steps(breaks: list[float], ramp: tuple[str, ...], *, suffix: str = "") -> list[Swatch]:
    texts = [f"{limit:,.10g}" for limit in breaks]
    labels = [
        f"under {texts[0]}{suffix}",
        *(f"{low} to {high}{suffix}" for low, high in pairwise(texts)),
        f"{texts[-1]}{suffix} or more",
    ]
    picks = np.linspace(0, len(ramp) - 1, len(labels)).round().astype(int)
    return [Swatch(text, ramp[pick], always=True) for text, pick in zip(labels, picks, strict=True)]
