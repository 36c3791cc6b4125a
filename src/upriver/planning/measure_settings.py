"""What may be done."""

from os import PathLike
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from upriver.common.options import InputPath, Options, one_or_several
from upriver.common.ranges import Amount
from upriver.layers import BySpecies

REMOVAL = "removal"
PLANT_AMOUNTS = ("guidance", "turbine_flow_m3s", "min_flow_m3s", "bypass_flow_m3s")
PLANT_WORKS = ("turbine", "screen", *PLANT_AMOUNTS)
"""The keys of a measure from which survival on the way down is estimated."""


def _exactly_one(options: Options, *keys: str) -> None:
    if sum(getattr(options, key) is not None for key in keys) != 1:
        raise ValueError(f"give exactly one of {', '.join(keys[:-1])} and {keys[-1]}")


class MeasureChoice(Options):
    barrier: str | None = None
    """The id of the barrier."""
    reach: str | None = None
    """The id of the reach, for a habitat measure."""
    measure: str | None = None
    """The measure's name. Left out: removal or a reach's only measure; in `force_out`, all."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        _exactly_one(self, "barrier", "reach")
        return self


def _id_alone(value: Any) -> Any:
    return {"barrier": value} if isinstance(value, str | int) else value


MeasureChoices = Annotated[
    list[Annotated[MeasureChoice, BeforeValidator(_id_alone)]], one_or_several
]


class MeasureSettings(BySpecies):
    __pydantic_extra__: dict[str, Annotated[float, Field(ge=0, le=1)]]

    measure: str = Field(min_length=1)
    """The name of the work, such as fishway. A `removal` opens all three passages."""
    barrier: str | None = None
    """The id of the barrier that it is offered for."""
    type: str | None = None
    """Offer it for every barrier of this type. A barrier's own entry or removal cost wins."""
    reach: str | None = None
    """The id of the reach whose habitat it restores."""
    cost: Amount | None = None
    """In the same unit as the budget."""
    pass_up: float | None = Field(None, ge=0, le=1)
    """The spawners' passability after the work. Left out, it stays as it is."""
    pass_smolt: float | None = Field(None, ge=0, le=1)
    """The same for smolts."""
    pass_kelt: float | None = Field(None, ge=0, le=1)
    """The same for kelts."""
    turbine: str | None = Field(None, min_length=1)
    """The plant's kind of turbine after the work."""
    screen: bool | None = None
    """Whether a screen then leads fish to a bypass."""
    guidance: float | None = Field(None, ge=0, le=1)
    """The share of the fish at the intake that it leads there."""
    turbine_flow_m3s: float | None = Field(None, ge=0)
    """The most that the turbines then take in the migration season."""
    min_flow_m3s: float | None = Field(None, ge=0)
    """The least that is then spilled."""
    bypass_flow_m3s: float | None = Field(None, ge=0)
    """The flow in the bypass after the work."""
    added_habitat_m2: float | None = Field(None, ge=0)
    """Rearing area that the reach gains, at each species' `fry_per_100m2`."""
    added_capacity: float | None = Field(None, ge=0)
    """Fry capacity that the reach gains, in place of that from the added area."""
    energy_mwh: float | None = Field(None, ge=0)
    """The energy that the work loses a year. Left out, a removal loses the barrier's."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        _exactly_one(self, "barrier", "type", "reach")
        of_passage = ("pass_up", "pass_smolt", "pass_kelt", *PLANT_WORKS)
        passes = bool(self.by_species) or any(getattr(self, key) is not None for key in of_passage)
        restores = (self.added_habitat_m2, self.added_capacity) != (None, None)
        if self.reach is not None and (passes or not restores):
            raise ValueError(
                "a measure on a reach takes added_habitat_m2 or added_capacity, and no passability"
            )
        if self.reach is None and restores:
            raise ValueError("added habitat belongs to a reach, not to a barrier or type")
        if self.reach is None and not passes and self.measure.strip().lower() != REMOVAL:
            raise ValueError(
                f"'{self.measure}' needs pass_up, pass_smolt or pass_kelt after the work, or "
                "a turbine, screen or flow"
            )
        return self


class MeasuresFile(Options):
    path: InputPath
    """A CSV or Excel table with the keys of `plan.measures` as columns."""
    layer: str | None = None
    """The layer or sheet, if the file has several."""
    encoding: str | None = None
    """The encoding of a CSV file or shapefile, such as "cp1252", if letters come out wrong."""


def _path_alone(value: Any) -> Any:
    return {"path": value} if isinstance(value, str | PathLike) else value


class MeasuresOnOffer(Options):
    include_natural: bool = False
    """Rank natural barriers too, and offer measures for them."""
    measures: Annotated[list[MeasureSettings], one_or_several] = []
    """What may be done besides removal. At most one measure is taken at a barrier or reach."""
    measures_file: Annotated[MeasuresFile | None, BeforeValidator(_path_alone)] = None
    """A table of more measures. Its path alone will do."""
