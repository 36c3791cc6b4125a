"""How long the measures take to have their effect."""

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from upriver.analyses.recovery.compute import Recovery, uncolonised_text
from upriver.analyses.recovery.settings import RecoverySettings
from upriver.common.charts import thousands
from upriver.common.content import Chapter, Chart
from upriver.common.words import counted, rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADINGS = {
    "species": "Species",
    "basin": "Basin",
    "females_today": "Females today",
    "females_after": "Females after",
    "closed_form_years": "Years, by formula",
    "projected_years": "Years, projected",
    "uncolonised_km": "Not colonised (km)",
}


def recovery_chapter(found: Recovery) -> Chapter:
    basins, settings, measures = found.basins, found.settings, found.measures
    shown, charts = {}, []
    if len(basins):
        paragraphs = [f"After {measures}: " + _headline(basins, settings), _method(settings)]
        shown["recovery"] = {name: text for name, text in _HEADINGS.items() if name in basins}
    elif measures:
        paragraphs = [f"After {measures}, no water that it changes can hold a stock."]
    else:
        paragraphs = ["No measure was chosen, so the projection follows today's river."]
    if basins["uncolonised_km"].any():
        paragraphs.insert(1, uncolonised_text(basins))
    if settings.years:
        paragraphs += [
            f"The projection includes the release of {release.smolts.best:,.8g} hatchery smolts a "
            f"year {release.place}, for {counted(release.years or 0, 'year')}."
            for release in found.releases
        ]
        title = "Spawning females in the whole river, year by year"
        caption = "Year 0 is today. The dashed line is the equilibrium after the measures."
        charts.append(Chart("projection", title, partial(_draw, found.rows("projection")), caption))
    return Chapter("recovery", "How long will it take?", paragraphs, shown, charts)


def _headline(basins: pd.DataFrame, settings: RecoverySettings) -> str:
    row = basins.iloc[0]
    place = "the water affected" + (f" in basin {row['basin']}" if len(basins) > 1 else "")
    text = (
        f"{place} goes from {rounded(row['females_today'])} to {rounded(row['females_after'])} "
        f"{row['species']} females a year. "
    )
    goal = f"{100 * settings.target_share:g} % of that"
    if pd.notna(row["closed_form_years"]):
        text += f"By a quick formula it reaches {goal} in {row['closed_form_years']:.0f} years."
    elif row["females_today"] == 0:
        text += "The quick formula gives no time, because it needs some fish to start from."
    else:
        text += "The quick formula gives no time, as first-time spawners do not replace themselves."
    if settings.years and pd.notna(row["projected_years"]):
        text += f" In the projection it reaches {goal} in {row['projected_years']:.0f} years."
    elif settings.years:
        text += f" In the projection it does not reach {goal} within {settings.years} years."
    return text


def _method(settings: RecoverySettings) -> str:
    closed_form = (
        "The quick formula (Leonardsson & Nilsson 2021, eq. 81) treats the water affected as one "
        "stock in a steady climate. It is too hopeful where empty water must first be colonised. "
    )
    if settings.years:
        return closed_form + (
            "The projection follows each age in each reach. Each year, strays bring a reach up to "
            f"{100 * settings.strays_within_basin:g} % of the spawners that it lacks from its own "
            f"basin, and {100 * settings.strays_from_other_rivers:g} % from other rivers."
        )
    return closed_form + "Set recovery.years for a projection that includes colonisation."


def _draw(projection: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    for species, rows in projection.groupby("species", sort=False):
        (line,) = axes.plot(rows["year"], rows["females"], label=species)
        level = rows["equilibrium_females"].iloc[0]
        axes.axhline(level, color=line.get_color(), linestyle="--", linewidth=1)
    highest = projection[["females", "equilibrium_females"]].to_numpy().max()
    axes.set(xlabel="Years after the measures", ylabel="Females a year", xmargin=0)
    axes.set_ylim(0, 1.08 * highest or 1)
    thousands(axes.yaxis)
    if projection["species"].nunique() > 1:
        axes.legend()
