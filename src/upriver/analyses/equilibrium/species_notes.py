"""What a reader must know of how a study's species are counted together."""

from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.words import percentage
from upriver.population import RiverState

_MOST_OUSTED = 0.25


def species_notes(state: RiverState) -> Notes:
    notes = Notes()
    if state.words.has_eel:
        _of_eel(state, notes)
    names = [stock.species.name for stock in state.stocks if not stock.species.is_eel]
    if state.shares_fry:
        _of_shared_fry(state, names, notes)
    elif len(names) > 1:
        notes.warn(
            "species",
            f"Each of {listing(names)} fills the same water as if it were alone, so their totals "
            "overlap and their sum is too high. To let their fry share the room, set "
            "species.competitive_strength and species.fry_overlap.",
        )
    elif any(stock.species.asks_to_share for stock in state.stocks):
        notes.warn(
            "species",
            "competitive_strength and fry_overlap change nothing, as only one species has fry.",
        )
    return notes


def _of_shared_fry(state: RiverState, names: list[str], notes: Notes) -> None:
    notes.rests_on(
        "Fry of several species",
        "share the room by their eggs times their competitive strength",
        "Our formulation, after the shares of survivors in Skoglund 2024, paper IV",
        assumed=True,
    )
    notes.info(
        "species",
        f"The fry of {listing(names)} share the room. The formulation is ours, and has not been "
        "tested against counts. A barrier can then shelter one species from another, so that "
        "removing it may lose fish.",
    )
    for one in state.stock_states:
        alone = one.alone.fry
        ousted = alone[one.fish.fry == 0].sum() / (alone.sum() or 1.0)
        if one.rivals and ousted > _MOST_OUSTED:
            notes.warn(
                "species",
                f"Other fry oust the {one.stock.species.name} from {percentage(ousted)} of the "
                "water that it would hold alone. Where fry overlap fully, even a small advantage "
                "wins a whole reach in the long run. If the species live side by side in your "
                "river, set species.fry_overlap below 1, such as 0.5.",
            )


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
        share = state.count("silver_eel").sum() / (state.total() or 1.0)
        notes.warn(
            "species",
            "In the ranking and the plan, one silver eel counts as much as one smolt, and eel are "
            f"{percentage(share)} of today's total. To make them count for more, give them a "
            "higher `weight`.",
        )
