"""What an edit may need to know of the river as it stands: its lines, their ends and its places."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from upriver.common.arrays import Floats
from upriver.common.errors import InputError
from upriver.layers import Layer, read_barriers, read_rivers
from upriver.report import Findings
from upriver.report.embedding import Plane
from upriver.study.settings import Study
from upriver.study.workspace import Workspace


@dataclass(frozen=True)
class Context:
    """The page gives places in Web Mercator, and lines by the ids of their reaches."""

    study: Study
    findings: Findings
    plane: Plane
    questions: list[dict[str, Any]]
    workspace: Workspace
    arrivals: Path

    @property
    def rivers(self) -> Layer:
        return self.workspace.kept(read_rivers, self.study.rivers)

    def place(self, at: list[float], reach: str, end_within: float = 0) -> list[float]:
        """The point of a reach that is nearest `at`, or else its end if that is near enough.

        A click may be hundreds of metres off. The result is in the rivers' coordinates.
        """
        reaches, plane = self.findings.reaches, self.plane
        if not isinstance(reaches, gpd.GeoDataFrame):
            raise InputError("These rivers have no coordinates, so nothing can be put on the map.")
        if plane.transformer is None:
            xy = np.array(at) / plane.metres_a_unit + plane.centre
        else:
            xy = np.array(plane.transformer.transform(at[0], at[1], direction="INVERSE"))
        shape = self.reach(reach).geometry
        xy = shapely.get_coordinates(shapely.shortest_line(shape, shapely.Point(xy)))[0]
        ends = shapely.get_coordinates(shape)[[0, -1]]
        away = np.hypot(*(plane.project(ends) - at).T)
        if away.min() < end_within:
            xy = ends[away.argmin()]
        return xy.round(7 if reaches.crs and reaches.crs.is_geographic else 2).tolist()

    def on_map(self, xy: Floats) -> list[Any]:
        return self.plane.project(np.reshape(xy, (-1, 2))).tolist()

    def line_of(self, reach: str) -> str:
        return str(self.reach(reach)["source_id"])

    def reach(self, reach: str) -> Any:
        reaches = self.findings.reaches
        found = reaches[reaches["id"] == reach]
        if found.empty:
            raise InputError(f"There is no reach '{reach}' any more. Pick the line again.")
        return found.iloc[0]

    def drawn(self, line: str) -> np.ndarray:
        """The parts of the lines of this id, as the user's file has them."""
        table = self.rivers.table
        return shapely.get_parts(table.geometry[table["id"] == line].to_numpy())

    def ends(self, line: str) -> dict[str, Floats]:
        """Where each end of a line lies, by its name in the settings."""
        parts, ends = self.drawn(line), {}
        for side, vertex, order in (("start", 0, parts), ("end", -1, parts[::-1])):
            for number, part in enumerate(order, start=1):
                name = f"{line}-{side}{number if number > 1 else ''}"
                ends[name] = shapely.get_coordinates(part)[vertex]
        return ends

    def barrier(self, name: str) -> tuple[int, str]:
        """The place of its layer among the study's, and its id in that layer."""
        layers, reasons = self.study.barriers, self.findings.barriers
        origins = reasons.loc[reasons["id"] == name, "pass_up_from"].astype(str)
        if not layers or origins.str.contains("gradient").any():
            raise InputError(f"{name} stands for steep river, and is in no file of barriers.")
        if len(layers) == 1:
            return 0, name
        for number, settings in enumerate(layers):
            layer = self.workspace.kept(read_barriers, settings, near=self.rivers)
            if (layer.table["id"] == name).any():
                return number, name
        if repeated := re.fullmatch(r"(.+?)_+(\d+)", name):  # An earlier layer has that id too.
            return int(repeated[2]) - 1, repeated[1]
        raise InputError(f"None of the barrier files has a barrier '{name}'.")
