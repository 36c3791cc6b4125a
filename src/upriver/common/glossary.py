"""What the field's terms mean, and plain words for the names of settings and totals."""

import re

MEANINGS = {
    "basin": "A connected piece of river, usually with one mouth.",
    "braid": "A place where a river parts into channels that join again.",
    "capacity": "The most young fish that the habitat has room for.",
    "DCI": "The dendritic connectivity index, from 0 (all cut off) to 100 (no barriers).",
    "DEM": "A digital elevation model: a raster of the heights of the ground.",
    "draw": "One run of the model, with each uncertain input picked at random from its range.",
    "elvers": "Young eel on their way up from the sea.",
    "equilibrium": "The level at which a stock settles, when each generation replaces itself.",
    "fry": "Fish in their first summer.",
    "gain": "What a measure or a plan adds to today's total, usually in smolts a year.",
    "gap": "Of a plan: the largest share of the best possible gain that it could miss.",
    "headrace": "A built channel that leads water to a power plant.",
    "homing": "Returning to breed in the reach where the fish hatched.",
    "in the long run": "Once the stock has settled at its new level, which takes generations.",
    "kelts": "Adults that have bred and are on their way back to the sea.",
    "likely range": "Nine in ten runs of the model fall within it, as its uncertain inputs vary.",
    "measure": "One piece of work, such as a removal, a fishway or restored habitat.",
    "mouth": "Where a river meets the sea, or leaves the study. Settings call it an outlet.",
    "offtake": "A ditch or canal that takes water out of a river.",
    "parr": "Young salmon or trout in the river, after their first summer.",
    "passability": "The share of fish that get past a barrier.",
    "pond": "The still water behind a dam, which drowns rearing habitat.",
    "portfolio": "The plan: the set of measures that is chosen for a budget or a target.",
    "preset": "A species' ready-made values for eggs, survival and density.",
    "reach": "A river line, or its part between two junctions or barriers.",
    "rearing habitat": "The river bed on which young fish can grow up.",
    "redd": "The nest that a female digs in the gravel.",
    "return rate": "The share of smolts that come back from the sea as adults.",
    "silver eel": "Grown eel on their way to the sea to breed.",
    "smolts": "Young fish on their way from the river to the sea.",
    "snapping": "Moving a barrier, or the end of a line, onto a river line nearby.",
    "spawners": "Adult fish that come back from the sea to breed.",
    "stake": "How far the result would move if one of Upriver's guesses were wrong.",
    "stock": "The fish of one species in a river.",
    "stratum": "A group of similar reaches that a survey treats together.",
    "straying": "Breeding in another reach than the one where the fish hatched.",
    "within reach": "Each km of river counts by a fish's chance of getting there from the sea.",
}
"""The glossary of the manual. The report explains some of its terms in the same words."""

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
