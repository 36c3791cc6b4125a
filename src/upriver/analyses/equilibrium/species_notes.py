"""What a reader must know of how a study's species are counted together."""

from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.population import RiverState


def species_notes(state: RiverState) -> Notes:
    notes = Notes()
    if state.words.has_eel:
        _of_eel(state, notes)
    names = [stock.species.name for stock in state.stocks if not stock.species.is_eel]
    if len(names) > 1 and not state.shares_fry:
        notes.warn(
            "species",
            f"Each of {listing(names)} fills the same water as if it were alone, so their totals "
            "overlap and their sum is too high. To let their fry share the room, set "
            "species.competitive_strength.",
        )
    return notes


def _of_eel(state: RiverState, notes: Notes) -> None:
    notes.rests_on(
        "Elvers that a barrier stops",
        "are lost, and do not settle below it",
        "Our model of eel",
        assumed=True,
    )
    mixed = state.words.has_salmonids
    if state.objective == "females":
        cause = "plan.objective is 'females', but eel breed at sea, so it counts none of them."
        cure = "Leave the objective out, and silver eel count."
        if not mixed:
            raise SettingsError(f"{cause} {cure}")
        notes.warn("species", f"{cause} They play no part in the ranking or the plan. {cure}")
    elif mixed and state.counts_fish and all(stock.weight == 1 for stock in state.stocks):
        notes.warn(
            "species",
            "In the ranking and the plan, one silver eel counts as much as one smolt. A river "
            "yields far fewer of them, so eel hardly move the plan. To make them count for more, "
            "give the eel a higher `weight`.",
        )
