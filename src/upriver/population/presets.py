"""The species presets, each value with its source.

A preset describes another river than the user's, so each rate carries a wide range. The ranges
are our assumptions, except where the source gives one or they are fitted. `salmon` is
`vindelalven` with three values that benchmarks/salmon_fit.py fits to counted rivers, and
with limits to its habitat. `egg_survival` runs on to the first summer, where most sources stop at
emergence.
"""

from dataclasses import dataclass
from typing import Any, Literal

from upriver.common.ranges import LogScale, Range
from upriver.population.species import Species

SalmonidPreset = Literal[
    "vindelalven", "salmon", "trout", "sea_trout", "coho", "chinook", "steelhead"
]
PresetName = Literal[SalmonidPreset, "eel"]

_VINDEL = "Leonardsson & Nilsson 2021, section 2.1.2 (Vindelälven salmon)"
_SILJAN = "Leonardsson & Nilsson 2021, section 2.2.3 (migrant trout of Lake Siljan)"
_EVEN = "Leonardsson & Nilsson 2021, section 2.1 (an even sex ratio)"
_SMOLTS = "Ågren 2010, Table 3 (Vindelälven smolts of ages 2 to 4)"
_CHEHALIS = "NOAA's life-cycle model of the Chehalis"
_NICKELSON = "Nickelson 1998, as cited by others"
_BCFISHPASS = "The rearing limits of bcfishpass"
_SMOLTS_PER_FRY = (0.0, 0.04576, 0.0411264, 0.01645056)


@dataclass(frozen=True)
class PresetValue:
    setting: Any
    """A Range for a rate; otherwise the value itself."""
    source: str
    assumed: bool = False
    range_sourced: bool = False
    derived: bool = False
    """It follows from the other values, and is listed for the models that need it."""

    @property
    def value(self) -> Any:
        return self.setting.best if isinstance(self.setting, Range) else self.setting


def _chance(low: float, best: float, high: float) -> Range:
    return Range(low, best, high, probability=True)


def _fitted(value: Range, counts: str) -> PresetValue:
    return PresetValue(value, f"Ours, fitted to {counts}", range_sourced=True)


def _assumed(value: Any, why: str) -> PresetValue:
    return PresetValue(value, why, assumed=True)


def _returning(rate: PresetValue, fry_to_smolt: PresetValue) -> dict[str, PresetValue]:
    """A return rate from smolt to adult, with the survivals from fry that go with it."""
    product = Range.exactly(rate.value * fry_to_smolt.value, probability=True)
    return {
        "fry_to_smolt": fry_to_smolt,
        "smolt_to_adult": rate,
        "fry_to_adult": PresetValue(product, "fry_to_smolt times smolt_to_adult", derived=True),
    }


_SHARED = {
    "female_share": PresetValue(_chance(0.5, 0.5, 0.5), _EVEN),
    "failed_ascent": PresetValue("lost", "Leonardsson & Nilsson 2021, section 2.1.2"),
    "straying": PresetValue(_chance(0, 0, 0), "Every fish aims for its home reach", assumed=True),
    "smolt_survival_per_km": PresetValue(
        _chance(1, 1, 1), "No loss to distance beyond that in fry_to_adult", assumed=True
    ),
    "hatchery_survival": PresetValue(
        Range(0.3, 1, 1), "Hatchery smolts survive as well as wild ones, at best", assumed=True
    ),
}

_VINDELALVEN = {
    "fecundity": PresetValue(Range(6000, 10_000, 13_000), _VINDEL),
    "egg_survival": PresetValue(_chance(0.15, 0.3, 0.4), _VINDEL, range_sourced=True),
    "fry_to_adult": PresetValue(_chance(0.003, 0.015, 0.027), _VINDEL),
    "repeat_survival": PresetValue(_chance(0.05, 0.2, 0.35), _VINDEL),
    "fecundity_growth": PresetValue(Range(1.1, 1.3, 1.5), _VINDEL),
    "max_spawnings": PresetValue(2, _VINDEL),
    "fry_per_100m2": PresetValue(Range(15, 40, 80), _VINDEL),
    "fry_to_smolt": PresetValue(_chance(0.04, 0.10333696, 0.2), _SMOLTS),
    "smolt_ages": PresetValue(tuple(s / 0.10333696 for s in _SMOLTS_PER_FRY), _SMOLTS),
    "sea_winters": PresetValue(
        (0.1, 0.6, 0.3),
        "Chosen for a generation of about six years (Leonardsson & Nilsson 2021, ch. 5)",
        assumed=True,
    ),
    **_SHARED,
}

_RETURNING = Range(0.00992, 0.0377, 0.133, LogScale.SHARE)
_SALMON = _VINDELALVEN | {
    "egg_survival": _fitted(
        Range(0.112, 0.197, 0.323, LogScale.SHARE),
        "the stock and recruits of 13 European rivers (data of Prévost et al. 2003)",
    ),
    "smolt_to_adult": _fitted(
        _RETURNING, "the returns to 6 Baltic and 7 Canadian rivers (data of ICES, DFO and Quebec)"
    ),
    "fry_to_adult": PresetValue(
        Range.exactly(_RETURNING.best * _VINDELALVEN["fry_to_smolt"].value, probability=True),
        "Ours: fry_to_smolt times the smolt_to_adult of 13 counted rivers",
        derived=True,
    ),
    "fry_per_100m2": _fitted(
        Range(3.46, 18.7, 101, LogScale.AMOUNT),
        "the smolts and rearing areas of 18 Baltic rivers (data of ICES and national institutes)",
    ),
    "max_slope": PresetValue(0.03, "The limit of the Nova Scotia version of bcfishpass"),
    "min_width_m": _assumed(1.5, "As bcfishpass has it for Pacific salmon"),
}

_SEA_TROUT = {
    "fecundity": PresetValue(Range(1500, 3000, 5000), "Hawley et al. 2024"),
    "egg_survival": _assumed(_chance(0.15, 0.3, 0.45), "As for the preset trout"),
    **_returning(
        PresetValue(
            Range(0.06, 0.1, 0.17, LogScale.SHARE),
            "The middle of the first returns in Kennedy et al. 2022",
            range_sourced=True,
        ),
        _assumed(_chance(0.03, 0.1, 0.2), "About the salmon's value"),
    ),
    "repeat_survival": PresetValue(
        _chance(0.09, 0.29, 0.4),
        "Aarestrup et al. 2015, with the range of Kennedy et al. 2022",
        range_sourced=True,
    ),
    "fecundity_growth": _assumed(Range(1.2, 1.4, 1.6), "As for the preset trout"),
    "max_spawnings": _assumed(3, "As for the preset trout"),
    "fry_per_100m2": _assumed(
        Range(10, 30, 130, LogScale.AMOUNT),
        "As for the preset trout, with a range from poor to good in small Danish streams",
    ),
    "smolt_ages": _assumed((0.0, 0.7, 0.3), "Most leave at age 2"),
    "sea_winters": _assumed((0.4, 0.5, 0.1), "As for the preset trout"),
    "max_slope": _assumed(0.0849, "As bcfishpass has it for steelhead"),
    "min_width_m": _assumed(0.5, "Trout rear in brooks that are too small for salmon"),
    **_SHARED,
}

_SPAWNS_ONCE = {
    "repeat_survival": PresetValue(_chance(0, 0, 0), "It dies after spawning"),
    "fecundity_growth": PresetValue(Range.exactly(1), "It dies after spawning"),
    "max_spawnings": PresetValue(1, "It dies after spawning"),
    "max_slope": PresetValue(0.0549, _BCFISHPASS),
    "min_width_m": PresetValue(1.5, _BCFISHPASS),
    **_SHARED,
}

_COHO = {
    "fecundity": PresetValue(Range(1800, 2500, 3200), _NICKELSON),
    "egg_survival": PresetValue(
        Range(0.052, 0.112, 0.24, LogScale.SHARE),
        f"{_NICKELSON}: 0.429 to emergence, times 0.26 to summer",
    ),
    **_returning(
        PresetValue(
            Range(0.011, 0.04, 0.094, LogScale.SHARE),
            "Washington's returns since 2000, before fishing (data of DeFilippo et al. 2021)",
            range_sourced=True,
        ),
        PresetValue(
            _chance(0.3, 0.51, 0.72),
            "Ours: what gives the 143 smolts a female of Barrowman et al. 2003",
        ),
    ),
    "fry_per_100m2": _assumed(
        Range(10, 40, 170, LogScale.AMOUNT),
        f"What pools hold in winter in {_CHEHALIS}, with their summer density as the upper limit",
    ),
    "smolt_ages": _assumed((1.0,), "A life of three years"),
    "sea_winters": _assumed((1.0,), "A life of three years"),
    **_SPAWNS_ONCE,
}

_CHINOOK = {
    "fecundity": PresetValue(Range(4000, 5400, 6800), f"{_CHEHALIS} (autumn run)"),
    "egg_survival": PresetValue(
        _chance(0.052, 0.117, 0.181),
        f"{_CHEHALIS}: 0.2 to 0.7 to emergence, times 0.259 to the first summer",
        range_sourced=True,
    ),
    **_returning(
        PresetValue(
            Range(0.005, 0.0197, 0.06, LogScale.SHARE),
            f"{_CHEHALIS}: 0.0051 from emergence to adult, over 0.259",
        ),
        PresetValue(_chance(1, 1, 1), "The first summer's fry are the smolts of the autumn run"),
    ),
    "fry_per_100m2": _assumed(
        Range(1.7, 28, 200, LogScale.AMOUNT),
        f"Three broods a season in the pools of {_CHEHALIS}; its riffles and banks are the limits",
    ),
    "smolt_ages": PresetValue((1.0,), "They leave in their first year, which counts as age 1"),
    "sea_winters": PresetValue(
        (0.106, 0.338, 0.48, 0.076),
        f"{_CHEHALIS}: returns at ages 3 to 6, with those of age 2 among the first",
    ),
    **_SPAWNS_ONCE,
}

_STEELHEAD = {
    "fecundity": PresetValue(Range(3500, 5400, 7300), _CHEHALIS),
    "egg_survival": _assumed(
        _chance(0.12, 0.27, 0.42), "The Chinook's 0.2 to 0.7 to emergence, times 0.6 to summer"
    ),
    **_returning(
        PresetValue(
            Range(0.056, 0.091, 0.149, LogScale.SHARE),
            "The middle of the returns to the Keogh River",
            range_sourced=True,
        ),
        PresetValue(
            _chance(0.06, 0.146, 0.23),
            f"{_CHEHALIS}: 0.0875 from emergence to smolt, over an assumed 0.6 to summer",
        ),
    ),
    "repeat_survival": PresetValue(_chance(0.1, 0.24, 0.38), _CHEHALIS),
    "fecundity_growth": PresetValue(Range(1.2, 1.48, 1.76), _CHEHALIS),
    "max_spawnings": _assumed(2, "Few spawn a third time"),
    "fry_per_100m2": PresetValue(
        Range(20, 61, 120, LogScale.AMOUNT), f"{_CHEHALIS}: 53 to 70 in summer"
    ),
    "smolt_ages": PresetValue((0.0, 0.7, 0.3), _CHEHALIS),
    "sea_winters": _assumed((0.1, 0.6, 0.3), "As for salmon"),
    "max_slope": PresetValue(0.0849, _BCFISHPASS),
    "min_width_m": PresetValue(1.5, _BCFISHPASS),
    **_SHARED,
}

_EEL = {
    "silver_kg_per_ha": _assumed(
        Range(0.35, 1, 10, LogScale.AMOUNT),
        "The output of four European rivers (data of ICES), taken for the water nearest the sea",
    ),
    "silver_weight_kg": _assumed(0.3, "A round figure for both sexes"),
    "decay_km": _assumed(
        Range(8, 25, 150, LogScale.AMOUNT), "Eel are sparse beyond 50 km on the Thames"
    ),
}

SALMONID_PRESETS: dict[str, dict[str, PresetValue]] = {
    "salmon": _SALMON,
    "vindelalven": _VINDELALVEN,
    "trout": {
        "fecundity": PresetValue(Range(1250, 3000, 5000), _SILJAN),
        "egg_survival": PresetValue(_chance(0.15, 0.3, 0.45), _SILJAN),
        "fry_to_adult": PresetValue(_chance(0.002, 0.01, 0.02), _SILJAN),
        "repeat_survival": PresetValue(_chance(0.2, 0.4, 0.5), _SILJAN),
        "fecundity_growth": PresetValue(Range(1.2, 1.4, 1.6), _SILJAN),
        "max_spawnings": PresetValue(3, _SILJAN),
        "fry_per_100m2": PresetValue(Range(10, 30, 60), _SILJAN + ": 351,000 fry on 117 ha"),
        "fry_to_smolt": PresetValue(
            _chance(0.03, 0.1, 0.2), "About the salmon's value", assumed=True
        ),
        "smolt_ages": PresetValue((0.0, 0.7, 0.3), "Most leave at age 2", assumed=True),
        "sea_winters": PresetValue(
            (0.4, 0.5, 0.1),
            "Chosen for a generation of five years (Leonardsson & Nilsson 2021, Fig. 37)",
            assumed=True,
        ),
        **_SHARED,
    },
    "sea_trout": _SEA_TROUT,
    "coho": _COHO,
    "chinook": _CHINOOK,
    "steelhead": _STEELHEAD,
}
PRESETS = SALMONID_PRESETS | {"eel": _EEL}
STEEPEST_ASCENT = {"coho": 0.15, "chinook": 0.15, "steelhead": 0.2}
"""The slope over 100 m that spawners pass, in bcfishpass."""


def species_name(preset: str) -> str:
    """The fish that a preset describes."""
    return "salmon" if preset == "vindelalven" else preset


def preset(name: str) -> Species:
    """A preset's best estimates."""
    values = {key: entry.value for key, entry in PRESETS[name].items()}
    return Species.of(species_name(name), values)
