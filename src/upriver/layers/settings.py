"""How to read each of the user's layers."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from upriver.common.options import InputPath, Options
from upriver.common.ranges import Amount, Probability
from upriver.layers.by_species import BySpecies

Unit = Literal[
    "m", "cm", "km", "ft", "m2", "ha", "km2", "mi2", "m3/s", "l/s", "cfs", "fraction", "%",
    "kWh", "MWh", "GWh",
]  # fmt: skip

ColumnRole = Literal[
    "id", "name", "river", "status", "date", "type", "grade", "fishway", "use", "natural",
    "pass_up", "pass_smolt", "pass_kelt", "height_m", "drop_m", "cost", "nothing",
]  # fmt: skip
WordMeaning = Literal[
    "standing", "removed", "planned", "superseded",
    "hydropower", "dam", "weir", "sluice", "culvert", "ramp", "ford", "fall", "bridge", "other",
    "passable", "partial", "impassable", "fishway",
    "no_fishway", "no_hydropower", "natural", "built", "unknown",
]  # fmt: skip


def _known_encoding(name: str) -> str:
    try:
        codecs.lookup(name)
    except LookupError:
        raise ValueError('it should be an encoding such as "utf-8" or "cp1252"') from None
    return name


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


class LayerSettings(Options):
    path: InputPath | None = None
    """The file, relative to the study file."""
    layer: str | None = None
    """The layer or sheet, if the file has several."""
    crs: str | None = None
    """The coordinate system, such as "EPSG:3006", if the file gives none or a wrong one."""
    swap_xy: bool = False
    """Exchange x and y, if the file has them reversed."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The encoding of a CSV file or shapefile, such as "cp1252", if letters come out wrong."""
    where: str | None = None
    """Use only the rows that meet this SQL condition on the file's own columns."""
    exclude: Annotated[list[str], BeforeValidator(_listed)] = []
    """The ids of features to leave out."""
    columns: dict[str, str] = {}
    """Our column name = the file's. An empty name ignores a column that would be recognised."""
    snap_m: float = Field(100.0, ge=0)
    """How far a feature may be moved to meet a line, in metres. The default is an assumption."""


class MeasuredLayerSettings(LayerSettings):
    units: dict[str, Unit] = {}
    """Our column name = the unit that the file uses, such as slope = "%" or width_m = "ft"."""


class PassabilitySettings(BySpecies):
    __pydantic_extra__: dict[str, Probability]

    pass_up: Probability | None = None
    """The share of spawners that get up. `pass_up_eel` is for the species called eel, and so on."""
    pass_smolt: Probability | None = None
    """The share of smolts that get down alive."""
    pass_kelt: Probability | None = None
    """The share of kelts that get down alive."""


class BarrierTypeSettings(PassabilitySettings):
    """Values for the barriers of one type or grade, where a barrier has none of its own."""

    cost: Amount | None = None
    """The cost of removal."""
    natural: bool | None = None
    """Whether they are natural, and so not offered for removal."""


class BarrierSettings(MeasuredLayerSettings):
    """Without `guess_columns`, a column that would overrule a pass_up under `types` is only asked
    about, too."""

    snap_m: float = Field(50.0, ge=0)
    """How far a barrier may be moved to meet a line, in metres. The default is an assumption."""
    types: dict[str, BarrierTypeSettings] = {}
    """Values by type or grade, as in [barriers.types.weir]. "default" stands for all barriers."""
    pin: dict[str, Annotated[list[str], BeforeValidator(_listed)]] = {}
    """A barrier's id = the id of its line, or a list of the lines that it closes."""
    read_as: dict[str, ColumnRole] = {}
    """The file's heading = the column of ours that it is read as, or "nothing"."""
    words: dict[str, dict[str, WordMeaning]] = {}
    """What the words or codes under a heading mean, as in words.Etat = { 4 = "removed" }."""
    guess_columns: bool = True
    """Read a column whose meaning is likely but not sure. With false, it is only asked about."""
    read_species_and_ponds: bool = True
    """Read `drowned_m2` and columns such as `pass_up_eel`, even if `columns` does not name them."""
    corrections_file: InputPath | None = None
    """Your table of corrections, with the columns id, column, value and reason."""
    row_ids: bool = False
    """Give the ids of Upriver 0.1.0: row numbers, unless a column is called id."""


class SiteSettings(LayerSettings):
    pass
