"""What differs from today in a scenario."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from upriver.common.options import Options, one_or_several
from upriver.layers import BySpecies
from upriver.planning import MeasureChoices


class NewBarrierSettings(BySpecies):
    __pydantic_extra__: dict[str, Annotated[float, Field(ge=0, le=1)]]

    id: str = Field(min_length=1)
    """An id that no other barrier has."""
    x: float | None = None
    """Its position, in the rivers' coordinates."""
    y: float | None = None
    """Its position, in the rivers' coordinates."""
    reach: str | None = None
    """In place of a position: the id of the reach at whose lower end it stands."""
    type: str = "dam"
    """Gives the passabilities that are left out, as for any barrier."""
    pass_up: float | None = Field(None, ge=0, le=1)
    """The spawners' passability. `pass_up_eel` is for the species called eel alone, and so on."""
    pass_smolt: float | None = Field(None, ge=0, le=1)
    """The smolts' passability."""
    pass_kelt: float | None = Field(None, ge=0, le=1)
    """The kelts' passability."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.x is None) != (self.y is None) or (self.x is None) == (self.reach is None):
            raise ValueError("give either x and y, or reach")
        return self


class ScenarioSettings(Options):
    name: str = Field(min_length=1)
    """What the tables and the map call it."""
    measures: MeasureChoices = []
    """The measures that are carried out. A barrier's id alone means its removal."""
    budget: float | None = Field(None, ge=0)
    """Take the best portfolio for this budget that holds those measures."""
    new_barriers: Annotated[list[NewBarrierSettings], one_or_several] = []
    """Barriers that are built."""
    set: dict[str, Any] = {}
    """Other settings that differ, such as `{"species.fecundity" = 8000}`."""
