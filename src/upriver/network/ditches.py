"""Asks whether fish get round a barrier by a ditch that links its two sides against the flow."""

import pandas as pd

from upriver.common.arrays import Ints
from upriver.common.dotted_keys import as_option
from upriver.common.questions import Question, question_id
from upriver.network.barriers import foot_of, largest
from upriver.network.ledger import Ledger
from upriver.network.passage import PASS_COLUMNS
from upriver.network.river import River


def ask_about_ditches(
    ids: pd.Series, above: Ints, reaches: pd.DataFrame, river: River, ledger: Ledger
) -> None:
    """`ids` are those barriers, and `above` is the reach just above each."""
    if ids.empty:
        return
    ledger.tell(
        "A ditch or cross channel links the two sides of some barriers ({count}): {ids}. Smolts "
        "would have to swim up it, so it counts as a way round only if you say so.",
        ids,
        warning=True,
    )
    river_m = river.tree.sum_above(river.length_m)[above]
    for k in largest(river_m, ids, "Fish are taken not to get round barriers by a ditch", ledger):
        name, (x, y) = ids.iloc[k], foot_of(reaches, above[k])
        ledger.notes.ask(
            Question(
                question_id("ditch", name),
                "Barriers",
                f"Do fish get round barrier {name} by the ditch or cross channel that links its "
                "two sides? Smolts would have to swim up it.",
                "No, they must pass the barrier",
                "Yes, so it blocks nothing",
                as_option("passage", "barriers", name, value=dict.fromkeys(PASS_COLUMNS, 1)),
                x=x,
                y=y,
                barriers=(name,),
            )
        )
