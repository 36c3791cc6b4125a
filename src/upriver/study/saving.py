"""Writes a study's result folder, with all that is needed to repeat it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from upriver.common.progress import stage
from upriver.report import INPUTS, Findings, check_folder, results_folder, write_findings
from upriver.study.request import Request
from upriver.study.settings import Study
from upriver.study.study_file import study_text, with_overrides

_MAIN_FILES = ("report.html", "results.gpkg", "reaches.csv", "barriers.csv", "summary.json")
_PAPERS = ("brief.pdf", "barrier_sheets.pdf")


def check_destination(request: Request, out: Path) -> None:
    """Refuse now, rather than after a long run, if the results cannot go to `out`."""
    names = [*_MAIN_FILES, *(["sites.csv"] if request.study.sites else [])]
    names += _PAPERS if request.study.report.papers else ()
    earlier = None
    with suppress(OSError, UnicodeError):
        earlier = (out / "study.toml").read_text(encoding="utf-8")
    if earlier != _resolved_text(request.study, out):  # else the file stays as it is
        names.append("study.toml")
    check_folder(out, names, inputs=request.inputs)


def save(request: Request, findings: Findings, out: Path) -> None:
    with results_folder(out, inputs=request.inputs) as staging:
        write_results(request, findings, staging, out)


def write_results(request: Request, findings: Findings, staging: Path, out: Path) -> None:
    with stage("Writing the results"):
        write_findings(findings, staging, request.study.report)
        write_study(request, staging, out)


def write_study(
    request: Request,
    staging: Path,
    out: Path,
    *,
    command: str = "run",
    sections: tuple[str, ...] = (),
) -> None:
    """Write study.toml into `staging`, with paths that hold once it has moved to `out`."""
    study = _with_given_as_files(request, staging, out)
    remarks: tuple[str, ...] = ()
    ready = request.given.get("catchment")
    if ready is not None and ready.origin is None:
        remarks = ("The network was built in Python, so add its layers before you do.",)
    elif ready is not None and ready.edited:
        remarks = ("But the network's tables were changed in Python, and that is not repeated.",)
    text = _resolved_text(study, out, command=command, sections=sections, remarks=remarks)
    (staging / "study.toml").write_text(text, encoding="utf-8")


def _resolved_text(study: Study, out: Path, **options: Any) -> str:
    resolved = study.model_copy(update={"species": [one.resolved() for one in study.species]})
    return study_text(resolved, out, **options)


def _with_given_as_files(request: Request, staging: Path, out: Path) -> Study:
    """Save the tables that were passed from Python, and point the study at them."""
    given = request.given
    keys: dict[str, Any] = {
        "rivers.path": given.get("rivers"),
        "lakes.path": given.get("lakes"),
        "sites.path": given.get("sites"),
        "counts.path": given.get("counts"),
        "network.outlets_path": given.get("outlets"),
    }
    for number, frame in enumerate(given.get("barriers", ()), start=1):
        keys[f"barriers.{number}.path"] = frame
    if isinstance(given.get("rivers"), list):
        for number, frame in enumerate(given["rivers"], start=1):
            keys[f"rivers.files.{number}.path"] = frame
    paths = {}
    for key, frame in keys.items():
        if isinstance(frame, gpd.GeoSeries):
            frame = gpd.GeoDataFrame(geometry=frame)
        if isinstance(frame, pd.DataFrame):
            # The readers take a named index for a column.
            named = [name for name in frame.index.names if name and name not in frame.columns]
            frame = frame.reset_index(named) if named else frame
            stem = key.removesuffix("path").strip("._").removeprefix("network.")
            stem = stem.replace("rivers.files.", "file").replace(".", "_")
            name = Path(INPUTS, f"{stem}.gpkg")
            (staging / INPUTS).mkdir(exist_ok=True)
            pyogrio.write_dataframe(frame, staging / name, layer_options={"FID": "upriver_fid"})
            paths[key] = str(out / name)
    return with_overrides(request.study, paths)
