"""How to read a raster."""

from pydantic import Field

from upriver.common.options import InputPath, Options


class RasterSettings(Options):
    path: InputPath
    """A GeoTIFF, a mosaic (.vrt) or another GIS grid."""
    crs: str | None = None
    """The coordinate system, if the file does not give it."""
    band: int = Field(1, ge=1)
    """The band to read."""
    nodata: float | None = None
    """The value of cells with no data, if the file does not give it."""
    scale: float | None = Field(None, gt=0)
    """A factor for every value: 0.3048 for heights in feet. The default follows the band's unit."""
