"""Plain words for the names of settings and totals. The files keep the names themselves."""

import re

_WORDS = {
    "pass_up": "share that pass upstream",
    "pass_smolt": "share that pass on their first way to sea",
    "pass_kelt": "share of kelts that pass",
    "fecundity": "eggs per female",
    "egg_survival": "survival from egg to fry",
    "fry_to_adult": "survival from fry to adult",
    "smolt_to_adult": "survival from smolt to adult",
    "fry_to_smolt": "survival from fry to smolt",
    "repeat_survival": "survival between spawnings",
    "fecundity_growth": "growth in eggs per spawning",
    "max_spawnings": "most spawnings in a life",
    "fry_per_100m2": "room for fry per 100 m²",
    "female_share": "share of females",
    "failed_ascent": "fate of spawners stopped by a barrier",
    "straying": "share of spawners that stray",
    "straying_km": "range of strays (km)",
    "smolt_survival_per_km": "smolt survival per km",
    "lake_smolt_survival_per_km": "smolt survival per km of lake",
    "hatchery_survival": "survival of hatchery smolts, relative to wild",
    "smolt_ages": "shares of smolts aged 1, 2, 3 and so on",
    "sea_winters": "shares with 1, 2, 3 and so on winters at sea",
    "max_slope": "steepest rearing water",
    "min_width_m": "narrowest rearing water (m)",
    "silver_kg_per_ha": "silver eel next to the sea (kg per ha a year)",
    "silver_weight_kg": "weight of a silver eel (kg)",
    "decay_km": "distance over which eel thin out to 37 % (km)",
    "competitive_strength": "competitive strength of fry",
    "fry_overlap": "overlap with other species' fry",
    "unclassified_share": "share of unclassified water that rears fry",
    "eggs_per_m2": "eggs needed per m²",
    "female_kg": "weight of a female (kg)",
    "variation": "swing in survival between years",
    "capacity_variation": "swing in capacity between years",
    "shared_error": "share of an error that is common to all",
    "residents: fry_per_100m2": "residents: fry per 100 m²",
    "fry_after": "fry after the measures",
    "females_after": "females after the measures",
    "silver_eel": "silver eel",
    "silver_eel_after": "silver eel after the measures",
    "smolts_after": "smolts after the measures",
}
_NAME = re.compile(rf"\b({'|'.join(_WORDS)})\b")


def plain_words(name: str) -> str:
    """The name of an assumption, an input or a total, as a reader would say it.

    >>> plain_words("salmon: fry_to_adult"), plain_words("Mean runoff")
    ('salmon: survival from fry to adult', 'Mean runoff')
    """
    return _NAME.sub(lambda found: _WORDS[found[0]], name)


def setting_in(name: str) -> str:
    """The setting that `plain_words` replaces, if any: a reader needs it to change the value."""
    found = _NAME.search(name)
    return found[0].rpartition(" ")[2] if found else ""
