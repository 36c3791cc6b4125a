"""How far ahead to project the stock, and how fast strays find empty water."""

from pydantic import Field

from upriver.common.notes import Notes
from upriver.common.options import Options

_SOURCES = {
    "strays_within_basin": "Assumption, set beside three Baltic rivers that were opened",
    "strays_from_other_rivers": "Assumption",
}


class RecoverySettings(Options):
    """How long the measures take to have their effect."""

    years: int = Field(0, ge=0, le=2000)
    """Project the stock for this many years. With 0, only the closed form is given."""
    target_share: float = Field(0.99, gt=0, lt=1)
    """The share of the new equilibrium that counts as recovered."""
    strays_within_basin: float = Field(0.05, ge=0, le=1)
    """The share of its missing first-time spawners that water gets each year from a basin that
    is otherwise full. It changes no equilibrium. The default is an assumption."""
    strays_from_other_rivers: float = Field(0.01, ge=0, le=1)
    """The same from other rivers, whatever the basin holds. The default is an assumption."""

    def record(self, notes: Notes) -> None:
        """List the rates of colonising among what the results rest on."""
        for key, source in _SOURCES.items():
            usual = getattr(self, key) == type(self).model_fields[key].default
            told = source if usual else "Given in the study"
            notes.rests_on(f"recovery: {key}", getattr(self, key), told, assumed=usual)
