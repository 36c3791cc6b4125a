"""The river today, in all and for each basin."""

from upriver.analyses.equilibrium.compute import Today
from upriver.common.content import Chapter
from upriver.common.words import counted, percentage, rounded
from upriver.population import COUNT_WORDS

_HEADINGS = {
    "basin": "Basin",
    "name": "River at the mouth",
    "length_km": "Length (km)",
    "reachable_km": "Reachable (km)",
    "barriers": "Barriers",
    "females": "Spawning females",
    "smolts": "Smolts",
    "silver_eel": "Silver eel",
}


def overview_chapter(today: Today) -> Chapter:
    summary, basins, words = today.summary, today.rows("basins"), today.words
    species = summary.get("species", {})
    paragraphs = [
        f"The network has {summary['length_km']:,.1f} km of river, "
        f"{counted(summary['outlets'], 'outlet')} and {counted(summary['barriers'], 'barrier')}. "
        f"Of that, {summary['reachable_km']:,.1f} km are reachable, if each km counts by the share "
        f"of {words.ascending} that can get there from the sea{_by_species(species)}. "
        f"{summary['accessible_km']:,.1f} km are accessible, with no closed barrier on the way."
    ]
    for name, totals in species.items():
        paragraphs.append((_of_eel if "silver_eel" in totals else _of_salmonid)(name, totals))
    if species:
        paragraphs.append(
            "These are long-run levels from a model, not counts. They are in proportion to the "
            "habitat's capacity, so they are only as good as the figures for habitat."
        )
    idle = COUNT_WORDS.keys() - set(words.counts)
    shown = {key: text for key, text in _HEADINGS.items() if key in basins and key not in idle}
    tables = {"basins": shown} if len(basins) > 1 else {}
    return Chapter("overview", "The river today", paragraphs, tables)


def _by_species(species: dict[str, dict[str, float]]) -> str:
    lengths = {name: f"{totals['reachable_km']:,.1f} km" for name, totals in species.items()}
    if len(set(lengths.values())) < 2:
        return ""
    return f" (the mean of {' and '.join(f'{km} for {name}' for name, km in lengths.items())})"


def _of_salmonid(name: str, totals: dict[str, float]) -> str:
    share = totals["fry"] / totals["capacity"] if totals["capacity"] else 0.0
    return (
        f"With today's barriers the {name} stock settles at {rounded(totals['females'])} "
        f"spawning females and {rounded(totals['fry'])} fry a year, which fill "
        f"{100 * share:.0f} % of the habitat's capacity. {rounded(totals['smolts'])} smolts a "
        "year reach the sea."
    )


def _of_eel(name: str, totals: dict[str, float]) -> str:
    return (
        f"With today's barriers the {name} stock sends {rounded(totals['silver_eel'])} silver eel "
        f"({rounded(totals['silver_eel_kg'])} kg) a year to the sea. That is "
        f"{percentage(totals['escapement_share'])} of what the river would yield with no barriers. "
        "It is not the share that the EU's target of 40 % refers to, whose base is the stock "
        "before its decline."
    )
