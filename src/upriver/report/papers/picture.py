"""A drawing for a paper: shapes as SVG, and words that the typesetter sets on top as text."""

import base64
import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from upriver.common.arrays import Floats
from upriver.common.palette import INK

_STEPS_A_POINT = 10
_LETTER_WIDTH = 0.6  # of the type size, on the wide side


def text_size(text: str, size: float) -> tuple[float, float]:
    """About the box that a label needs."""
    return _LETTER_WIDTH * size * len(text) + 2, 1.2 * size


class Picture:
    """Measured in points from the top left."""

    def __init__(self, width: float, height: float) -> None:
        self.size = np.array([width, height], dtype=float)
        self._shapes: list[str] = []
        self._labels: list[dict[str, Any]] = []

    def lines(self, lines: Any, colour: str, width: float, *, dashed: bool = False) -> None:
        """Some shapely lines."""
        dash, gap = max(2.2 * width, 2) * _STEPS_A_POINT, max(1.2 * width, 1.2) * _STEPS_A_POINT
        dashes = f' stroke-linecap="butt" stroke-dasharray="{dash:.0f} {gap:.0f}"' if dashed else ""
        self._path(lines, f'fill="none" {_stroke(colour, width)}{dashes}')

    def line(self, points: Iterable[Any], colour: str, width: float, **style: bool) -> None:
        self.lines([shapely.LineString(list(points))], colour, width, **style)

    def areas(self, polygons: Any, colour: str) -> None:
        rings = shapely.get_rings(shapely.get_parts(polygons))
        self._path(rings, f'fill="{colour}" fill-rule="evenodd"')

    def dots(
        self, centres: Floats, radius: float, colour: str, rim: str = "#fff", rim_pt: float = 0.5
    ) -> None:
        """Drawn as lines of no length with round ends, so that thousands make one shape."""
        centres = np.reshape(centres, (-1, 2))
        places = _steps(centres[np.isfinite(centres).all(axis=1)]).tolist()
        if data := "".join(f"M{x} {y}h.1" for x, y in places):
            for paint, across in ((rim, 2 * (radius + rim_pt)), (colour, 2 * radius)):
                self._shapes.append(f'<path d="{data}" {_stroke(paint, across)}/>')

    def image(self, pixels: NDArray[np.uint8], corners: Floats) -> None:
        """Red, green and blue pixels between two opposite corners."""
        from PIL import Image

        png = io.BytesIO()
        Image.fromarray(pixels).save(png, "PNG", compress_level=1)
        (x, y), (across, down) = _steps(corners.min(axis=0)), _steps(np.ptp(corners, axis=0))
        self._shapes.append(
            f'<image x="{x}" y="{y}" width="{across}" height="{down}" preserveAspectRatio="none" '
            f'href="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"/>'
        )

    def text(
        self, text: str, at: Any, size: float, colour: str = INK, kind: str = "", angle: float = 0
    ) -> None:
        """Centred on `at`, unless the `kind` is "left" or "right". See `picture` in parts.typ."""
        x, y = map(float, at)
        label = {"text": text, "x": x, "y": y, "size": size, "colour": colour, "kind": kind}
        self._labels.append(label | {"angle": float(angle)})

    def data(self) -> dict[str, Any]:
        across, down = _steps(self.size).tolist()
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {across} {down}" '
            f'stroke-linecap="round" stroke-linejoin="round">{"".join(self._shapes)}</svg>'
        )
        width, height = self.size.tolist()
        return {"width": width, "height": height, "svg": svg, "labels": self._labels}

    def _path(self, lines: Any, style: str) -> None:
        points, line = shapely.get_coordinates(lines, return_index=True)
        moves = np.where(np.diff(line, prepend=-1) != 0, "M", " ").tolist()
        steps = zip(moves, _steps(points).tolist(), strict=True)
        if data := "".join(f"{move}{x} {y}" for move, (x, y) in steps):
            self._shapes.append(f'<path d="{data}" {style}/>')


def _steps(points: Floats) -> np.ndarray:
    return np.rint(points * _STEPS_A_POINT).astype(np.int64)


def _stroke(colour: str, width: float) -> str:
    return f'stroke="{colour}" stroke-width="{width * _STEPS_A_POINT:.1f}"'
