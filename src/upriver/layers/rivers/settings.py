"""How to read the user's river lines."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from upriver.common.options import InputPath, Options, one_or_several
from upriver.layers.settings import LayerSettings, Unit

Units = dict[str, Literal[Unit, "m/km", "degrees"]]


class RiverFile(Options):
    """One of several river files. What it does not set, it takes from [rivers]."""

    path: InputPath | None = None
    """The file, relative to the study file."""
    layer: str | None = None
    """As in [rivers], for this file alone."""
    crs: str | None = None
    """As in [rivers], for this file alone."""
    swap_xy: bool | None = None
    """As in [rivers], for this file alone."""
    encoding: str | None = None
    """As in [rivers], for this file alone."""
    where: str | None = None
    """As in [rivers], for this file alone."""
    exclude: Annotated[list[str], one_or_several] | None = None
    """As in [rivers], for this file alone."""
    columns: dict[str, str] | None = None
    """Added to those of [rivers]."""
    units: Units | None = None
    """Added to those of [rivers]."""


def _as_files(entries: Any) -> Any:
    if not isinstance(entries, list | tuple):
        entries = [entries]
    return [one if isinstance(one, Mapping | RiverFile) else {"path": one} for one in entries]


class RiverSettings(LayerSettings):
    snap_m: float = Field(5.0, ge=0)
    """The widest gap between lines that is closed, in metres. The default is an assumption."""
    units: Units = {}
    """Our column name = the unit that the file uses, such as slope = "%" or width_m = "ft"."""
    files: Annotated[list[RiverFile], BeforeValidator(_as_files)] = []
    """Several files that make one network, in place of `path`."""
    agency_ids: bool = True
    """Call lines by their agency's ids. False gives the ids and estimated widths of 0.1.0."""

    @model_validator(mode="before")
    @classmethod
    def _gather_files(cls, values: Any) -> Any:
        """Take [[rivers]], or a list for `path`, as `files`. `path` is then the first of them."""
        if isinstance(values, list | tuple):
            values = _from_repeated_section(_as_files(values))
        if not isinstance(values, Mapping):
            return values
        values = dict(values)
        if isinstance(values.get("path"), list | tuple):
            values["files"] = values.pop("path")
        if files := _as_files(values.get("files") or []):
            if values.get("path"):
                raise ValueError("it has both path and files. List every file under files")
            values["path"] = dict(files[0]).get("path")
        return values

    @model_validator(mode="after")
    def _check_each_file(self) -> Self:
        self.each_file()
        return self

    @model_serializer(mode="wrap")
    def _without_the_implied(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        implied = ["path" if self.files else "files", *["agency_ids"] * self.agency_ids]
        return {key: value for key, value in dump(self).items() if key not in implied}

    def each_file(self) -> list["RiverSettings"]:
        """The settings of each of `files`, without the ids that are excluded from all."""
        shared = self.model_dump(exclude={"path", "files", "exclude"})
        each = []
        for file in self.files:
            own = file.model_dump(exclude_none=True)
            added = {name: shared[name] | own.get(name, {}) for name in ("columns", "units")}
            each.append(RiverSettings.model_validate(shared | own | added))
        return each


def _from_repeated_section(entries: list[Any]) -> dict[str, Any]:
    files = [dict(entry) for entry in entries]
    if len(files) == 1:
        return files[0]
    snaps_m = [file.pop("snap_m") for file in files if "snap_m" in file]
    if any(snap_m != snaps_m[0] for snap_m in snaps_m):
        raise ValueError("the files make one network, so they need the same snap_m")
    return {"files": files} | ({"snap_m": snaps_m[0]} if snaps_m else {})
