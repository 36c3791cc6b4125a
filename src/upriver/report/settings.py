"""What a run writes, and how it looks."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import field_validator, model_validator

from upriver.common.errors import suggest
from upriver.common.options import Options


@dataclass(frozen=True)
class PublicBaseMap:
    """One that anyone may show, with no account, under the credit that its provider asks for."""

    name: str
    url: str
    attribution: str
    licence_url: str
    needs_referer: bool = False
    """Its terms ask which site wants the tiles, and a page opened from disk cannot say."""


PUBLIC_BASE_MAPS = (
    PublicBaseMap(
        "OpenTopoMap",
        "https://tile.opentopomap.org/{z}/{x}/{y}.png",
        "Map data: © OpenStreetMap contributors, SRTM | Map style: © OpenTopoMap (CC-BY-SA)",
        "https://opentopomap.org/about",
    ),
    PublicBaseMap(
        "OpenStreetMap",
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "© OpenStreetMap contributors",
        "https://www.openstreetmap.org/copyright",
        needs_referer=True,
    ),
)
WITHDRAWN_BASE_MAPS = {
    "Esri imagery": "Esri's terms ask for an account. If you have one, add its address and "
    "credit to the study under report.base_maps."
}
"""Studies may still name these. The page then opens with no base map, and says why."""


class BaseMapSettings(Options):
    name: str
    """What the page calls this base map."""
    url: str
    """A Web Mercator tile address with {z}, {x} and {y} in it, or the address of a WMS."""
    layers: str | None = None
    """The layers to ask a WMS for, with commas between them."""
    attribution: str = ""
    """The credit that the provider asks for, as plain text."""

    @field_validator("url")
    @classmethod
    def _is_web_address(cls, url: str) -> str:
        if not url.lower().startswith(("http://", "https://")):
            raise ValueError("it should start with https:// or http://")
        return url

    @model_validator(mode="after")
    def _is_tiles_or_wms(self) -> Self:
        if not self.layers and not all(part in self.url for part in ("{z}", "{x}", "y}")):
            raise ValueError("a tile address needs {z}, {x} and {y}, and a WMS needs 'layers'")
        return self


class ReportSettings(Options):
    html: bool = True
    """Write report.html."""
    workbook: bool | Literal["auto"] = "auto"
    """Write results.xlsx. "auto" does so up to 50,000 reaches, and leaves tables of over 10,000
    rows to their CSV files."""
    figure: Literal["auto", "png", "pdf", False] = "auto"
    """The format of the overview figure, or false for none. "auto" is PNG, up to 50,000
    reaches."""
    papers: bool | Literal["auto"] = "auto"
    """Write brief.pdf and barrier_sheets.pdf. Above 50,000 reaches, "auto" does so only where the
    page or the figure needs a map too."""
    base_maps: list[BaseMapSettings] = []
    """Your own base maps, offered in the page beside the public ones."""
    base_map: str | None = None
    """The name of the base map that the page opens with."""

    @model_validator(mode="after")
    def _base_map_is_known(self) -> Self:
        names = [base.name for base in self.base_maps] + [base.name for base in PUBLIC_BASE_MAPS]
        if self.base_map is not None and self.base_map not in [*names, *WITHDRAWN_BASE_MAPS]:
            raise ValueError(
                f"there is no base map called '{self.base_map}'. {suggest(self.base_map, names)}"
            )
        return self
