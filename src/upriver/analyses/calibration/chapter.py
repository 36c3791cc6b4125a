"""What the counts have told, and what they could not."""

from functools import partial
from typing import Any

import pandas as pd

from upriver.analyses.calibration.charts import (
    MOST_PANELS,
    draw_behaviours,
    draw_counts,
    draw_inputs,
)
from upriver.analyses.calibration.compute import Calibration
from upriver.common.content import Chapter, Chart
from upriver.common.errors import listing
from upriver.common.glossary import plain_words
from upriver.common.words import counted, rounded

_INPUTS_SHOWN = 12
_COUNTS = {
    "species": "Species",
    "what": "What",
    "place": "Where",
    "year": "Year",
    "count": "Counted",
    "before": "Before the fit",
    "fitted": "Fitted",
    "fitted_p5": "Fitted, 5 %",
    "fitted_p95": "Fitted, 95 %",
}
_INPUTS = {
    "input": "Input",
    "before_p5": "Before, 5 %",
    "before_p95": "Before, 95 %",
    "after_p5": "After, 5 %",
    "after_p95": "After, 95 %",
    "used": "Used",
    "moved": "Told by the counts",
}
_BEHAVIOURS = {
    "species": "Species",
    "behaviour": "Behaviour",
    "behind_best": "Behind the best (log score)",
    "se": "Standard error",
    "ruled_out": "Ruled out",
}


def calibration_chapter(found: Calibration) -> Chapter:
    summary = found.summary["calibration"]
    counts, inputs = found.rows("calibration_counts"), found.rows("calibration_inputs")
    behaviours = found.rows("calibration_behaviours")
    paragraphs, charts = [_verdict(summary)], []
    if len(counts):
        caption = "Dots are counts, and the dashed line is the model before the fit."
        if "fitted" in counts:
            caption += (
                " The solid line is the fitted equilibrium. The dark band holds 90 % of its draws, "
                "and the pale one should hold 90 % of single years."
            )
        if (series := counts.groupby(["species", "what", "place"]).ngroups) > MOST_PANELS:
            caption += f" These are {MOST_PANELS} of {series} series; the table has all."
        draw = partial(draw_counts, counts)
        charts.append(Chart("calibration_counts", "Counted against fitted", draw, caption))
    if found.fit:
        paragraphs += [_told(inputs), _tied(found.rows("calibration_pairs"))]
        caption = "Lines hold 90 % of the draws. Those that the counts changed most come first."
        draw = partial(draw_inputs, inputs.head(_INPUTS_SHOWN))
        charts.append(Chart("calibration_inputs", "Inputs before and after", draw, caption))
    if len(behaviours):
        paragraphs += [_behaviour(*pair) for pair in behaviours.groupby("species", sort=False)]
        caption = "How well each predicts a reach that is left out. Lines are two standard errors."
        draw = partial(draw_behaviours, behaviours)
        charts.append(Chart("calibration_behaviours", "Spawner behaviours", draw, caption))
    shown = {
        "calibration_inputs": _INPUTS,
        "calibration_counts": _COUNTS,
        "calibration_behaviours": _BEHAVIOURS,
    }
    return Chapter("calibration", "The fit to counted fish", paragraphs, shown, charts)


def _verdict(summary: dict[str, Any]) -> str:
    if summary["converged"] is False:
        return (
            "The fit to the counts has not converged, and is not used. Every figure in this report "
            "is as it would be without counts."
        )
    if not summary["used"]:
        return "Nothing could be fitted to the counts; the warnings say why."
    text = (
        f"The model was fitted to {counted(summary['counts'], 'count')}, allowing for good and bad "
        "years. The fish, gains and plan in this report are those of the fitted river."
    )
    if len(summary["species"]) < 2:  # The report's headline gives the figures.
        return text
    for species, totals in summary["species"].items():
        smolts, females = (
            f"{rounded(one['p50'])} {name} ({rounded(one['p5'])} to {rounded(one['p95'])})"
            for name, one in totals.items()
        )
        text += f" In a middling year it has {smolts} and {females} of {species}."
    return f"{text} The ranges hold 90 % of the draws."


def _told(inputs: pd.DataFrame) -> str:
    told, untold = (
        inputs["input"][inputs["moved"] == side].map(plain_words) for side in (True, False)
    )
    if told.empty:
        return "The counts changed no single input clearly."
    text = f"The counts told most about: {'; '.join(told.head(4))}."
    if len(untold):
        text += (
            f" They told next to nothing of {len(untold):,} of the {len(inputs):,} inputs, which "
            f"rest on their ranges as before: {listing(untold, most=4)}."
        )
    return text


def _tied(pairs: pd.DataFrame) -> str:
    if pairs.empty:
        return "No two inputs are tied closely together by the fit."
    named = [
        f"'{plain_words(row.input)}' from '{plain_words(row.other_input)}'"
        for row in pairs.head(4).itertuples()
    ]
    return (
        f"The counts could not tell {', nor '.join(named)}: a change in one is made up for by the "
        "other. Fry densities part capacity from survival to smolt, and tagged fish or ladders in "
        "series part passage from the return rate."
    )


def _behaviour(species: object, table: pd.DataFrame) -> str:
    possible = [name.replace("_", " ") for name in table["behaviour"][~table["ruled_out"]]]
    if len(possible) == 1:
        text = f"Of the spawner behaviours, {possible[0]} clearly explains the {species} fry best."
    else:
        text = (
            f"The {species} fry densities cannot separate these spawner behaviours: "
            f"{', '.join(possible)}. Behaviours differ most when spawners are few, and between "
            "reaches with unlike routes to the sea."
        )
    return f"{text} The other results do not change with this comparison."
