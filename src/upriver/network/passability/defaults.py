"""Upriver's curves by drop, and its survivals by turbine, each with what it rests on."""

from upriver.common.ranges import Range
from upriver.layers import PAST_TURBINES, UNKNOWN_TURBINE
from upriver.network.passage_settings import Curve, between

EEL = "eel"
GIVEN = "the study file"
NOT_MEASURED = "Upriver's default; not measured"


def _leaping(limit_m: float) -> Curve:
    """For fish that find no way up a drop of `limit_m`. The shape is an assumption."""
    shares = {
        0.0: between(0.9, 1.0, 1.0),
        0.12: between(0.6, 0.9, 1.0),
        0.4: between(0.3, 0.65, 0.95),
        0.7: between(0.0, 0.3, 0.75),
        1.0: between(0.0, 0.0, 0.4),
        2.0: between(0.0, 0.0, 0.05),
    }
    return Curve(drop_m=[round(part * limit_m, 2) for part in shares], pass_up=[*shares.values()])


_LIMITS_M = {
    "salmon": (2.5, "; French guidance (OFB) finds no salmon route above 2.5 m"),
    **dict.fromkeys(
        ("chinook", "steelhead", "coho"),
        (2.44, "; Oregon's forestry rules take falls above 2.44 m to stop salmon and steelhead"),
    ),
    "sea_trout": (2.0, ""),
    "trout": (1.5, "; Oregon's forestry rules take falls above 1.22 m to stop resident trout"),
}


def default_curve(fish: str) -> tuple[Curve, str]:
    """With its source. Elvers cannot leap, but some climb a wet wall or go round it."""
    if fish == EEL:
        shares = {
            0.0: between(0.8, 1.0, 1.0),
            0.2: between(0.3, 0.7, 1.0),
            1.0: between(0.1, 0.4, 0.8),
            3.0: between(0.0, 0.15, 0.6),
            10.0: between(0.0, 0.0, 0.3),
        }
        return Curve(drop_m=[*shares], pass_up=[*shares.values()]), NOT_MEASURED
    limit_m, anchor = _LIMITS_M.get(fish, _LIMITS_M["salmon"])
    return _leaping(limit_m), NOT_MEASURED + anchor


BESIDES_THE_DROP = {
    "culvert": between(0.3, 0.8, 1.0),
    "ford": between(0.4, 0.8, 1.0),
    "sluice": between(0.1, 0.6, 1.0),
}
"""The share that also gets through the fast or shallow water, or the gate."""
SPAWNERS_WHERE_JUVENILES_STOP = between(0.0, 0.3, 0.9)
EEL_AT_A_WALL = between(0.0, 0.1, 0.5)
"""At a dam or fall of unknown height."""
EEL_IN_A_FISHWAY = between(0.02, 0.21, 0.6)
EEL_IN_A_FISHWAY_SOURCE = "Noonan et al. 2012, for fish other than salmonids; the range is assumed"
SCREEN_SOURCE = "Nyqvist et al. 2018, for smolts at angled 15-20 mm racks; assumed for the rest"

_POOLED = "Upriver's median and 10-90 % of {} sites in the data of Radinger et al. (2021)"
_ADULTS = (
    "assumed: Leonardsson & Nilsson 2021 give 0.2-0.4 at Vindelälven, and the two trials of adults "
    "in the data of Radinger et al. (2021) 0.31 (Francis) and 0.9 (Kaplan)"
)
_NEXT_TO_NONE = between(0.0, 0.0, 0.1), NOT_MEASURED
TURBINES: dict[str, dict[str, tuple[Range, str]]] = {
    "kaplan": {
        "smolt": (between(0.71, 0.89, 1.0), _POOLED.format(28)),
        "kelt": (between(0.2, 0.6, 0.9), _ADULTS),
        EEL: (between(0.16, 0.73, 0.92), _POOLED.format(32)),
    },
    "francis": {
        "smolt": (between(0.49, 0.78, 0.92), _POOLED.format(17)),
        "kelt": (between(0.1, 0.3, 0.6), _ADULTS),
        EEL: (between(0.72, 0.89, 0.97), _POOLED.format(7)),
    },
    "screw": {
        "smolt": (between(0.97, 1.0, 1.0), _POOLED.format(6)),
        "kelt": (between(0.8, 0.95, 1.0), NOT_MEASURED),
        EEL: (between(0.98, 0.995, 1.0), _POOLED.format(6)),
    },
    "very_low_head": {
        "smolt": (between(0.81, 0.94, 0.97), _POOLED.format(3)),
        "kelt": (between(0.5, 0.85, 1.0), NOT_MEASURED),
        EEL: (between(0.6, 0.9, 1.0), NOT_MEASURED),
    },
    "cross_flow": {
        "smolt": (between(0.08, 0.35, 0.62), _POOLED.format(2)),
        "kelt": (between(0.0, 0.1, 0.4), NOT_MEASURED),
        EEL: (between(0.0, 0.1, 0.5), NOT_MEASURED),
    },
    "pelton": dict.fromkeys(("smolt", "kelt", EEL), _NEXT_TO_NONE),
    UNKNOWN_TURBINE: {
        "smolt": (PAST_TURBINES["pass_smolt"], NOT_MEASURED),
        "kelt": (between(0.15, 0.4, 0.9), _ADULTS),
        EEL: (between(0.16, 0.73, 0.97), "assumed: as in Kaplan turbines, with a wider range"),
    },
}
"""The share of the fish in a turbine that survive it, by its kind and their stage."""
