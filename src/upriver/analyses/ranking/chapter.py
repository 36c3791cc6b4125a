"""The barriers ranked one at a time."""

import pandas as pd

from upriver.analyses.ranking.compute import Ranking
from upriver.common.content import Chapter
from upriver.common.words import barrier_label, counted, rounded


def priorities_chapter(found: Ranking) -> Chapter:
    summary, ranked = found.summary, found.ranked.sort_index()
    paragraphs = _ranking(ranked, found.unit) if len(ranked) else []
    paragraphs.append(
        f"On a scale where 100 is a river without barriers, connectivity is "
        f"{summary['dci_diadromous']:.1f} for fish that run from the sea (the diadromous DCI) and "
        f"{summary['dci_potamodromous']:.1f} for fish that move within the river (the "
        "potamodromous DCI). Both count length, not fish."
    )
    return Chapter("priorities", "Barriers one at a time", paragraphs)


def _ranking(ranked: pd.DataFrame, unit: str) -> list[str]:
    first, by_km = (ranked.loc[ranked[rank].idxmin()] for rank in ("rank", "rank_by_km"))
    text = "No barrier gains anything if it alone is removed."
    if first["gain"] > 0:
        text = (
            f"Removing {_called(first)} gains most of any single removal: "
            f"{rounded(first['gain'])} {unit}."
        )
        if first.get("drowned_m2", 0) > 0:
            about = "an estimated " if first["drowned_estimated"] else ""
            text += f" That counts {about}{rounded(first['drowned_m2'])} m² under its pond."
        if by_km["id"] != first["id"]:
            text += (
                f" A ranking by kilometres opened would instead put {_called(by_km)} first, "
                f"which gains {rounded(by_km['gain'])}."
            )
    waiting = ranked[ranked["gain_below_fixed"] > 2 * ranked["gain"].clip(lower=0)]
    if waiting.empty:
        return [text]
    most = waiting.loc[(waiting["gain_below_fixed"] - waiting["gain"]).idxmax()]
    return [
        text,
        f"Single gains do not add up. For {counted(len(waiting), 'barrier')}, the gain more than "
        f"doubles once the barriers below are gone: that of {_called(most)} rises from "
        f"{rounded(most['gain'])} to {rounded(most['gain_below_fixed'])} {unit}. To choose "
        "several measures, use a budget and not the ranking.",
    ]


def _called(barrier: pd.Series) -> str:
    return barrier_label(barrier["id"], barrier["name"])
