"""Writes a run's files into a folder."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from upriver.common.charts import DPI, render
from upriver.common.content import MAIN_TABLES, Chapter, Steps, Table
from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.common.progress import stage
from upriver.report.csv_files import write_csv, write_json
from upriver.report.drawing import Drawing, draw_catchment
from upriver.report.findings import Findings
from upriver.report.geopackage import write_geopackage
from upriver.report.page import chapters_html, plain_page
from upriver.report.papers import Press, overview_content, steps_chart, write_papers
from upriver.report.qgis_styles import write_styles
from upriver.report.scene import Scene
from upriver.report.settings import ReportSettings
from upriver.report.themes import themes_of

if TYPE_CHECKING:
    from upriver.report.workbook import Line, Listing

_EXCEL_ROWS = 1_048_575  # below the headings
_AUTO_WORKBOOK_ROWS = 10_000
_AUTO_REACHES = 50_000


def write_findings(findings: Findings, folder: Path, settings: ReportSettings) -> None:
    """Write every file of a run, a check or a comparison, but for study.toml."""
    notes = findings.notes
    tables = list(({table.name: table for table in _layers(findings)} | findings.tables).values())
    themes = themes_of(findings)
    reaches = next(table for table in tables if table.name == "reaches")
    figure, workbook = _extras(findings, settings)
    with Press() as press:  # which goes first, so that it works beside all the rest
        pictures = _write_charts(findings.chapters, folder / "charts", press)
        with stage("Drawing the map"):
            scene = Scene.of(findings, themes) if settings.html or figure else None
            if scene and scene.drawing.generalised:
                notes.info("Output", _generalisation(scene.drawing))
            if scene and figure:
                content = overview_content(findings, scene)
                press.set("overview.typ", content, folder / f"overview.{figure}")
        if findings.stocks and _has_papers(findings, settings, is_drawn=scene is not None):
            with stage("Setting the brief and the barrier sheets"):
                drawing = scene.drawing if scene else draw_catchment(findings.catchment)
                write_papers(findings, drawing, folder, press)
        with stage("Writing the GeoPackage"), ThreadPoolExecutor(1) as beside:
            longest_table = beside.submit(write_csv, reaches.rows, folder / "reaches.csv")
            path = folder / "results.gpkg"
            write_styles(findings, themes, write_geopackage(findings, path), path)
            longest_table.result()
        tables = _write_tables(
            tables, notes, findings.summary, folder, folder / "tables", workbook, reaches
        )
        if workbook:
            from upriver.report.front_sheets import answer_lines, listings

            with stage("Writing the workbook"):
                front = answer_lines(findings), listings(findings, _most_rows(workbook))
                _write_workbook(tables, findings.summary, folder, workbook, *front)
        if settings.html:
            from upriver.report.map import make_map

            with stage("Writing the page"):
                press.finish()
                report = chapters_html(findings.chapters, findings.tables, notes, _read(pictures))
                files = [path.name for path in folder.iterdir()]
                page = make_map(findings, settings, scene=scene, report=report, files=files)
                page.save(folder / "report.html")


def write_chapters(
    title: str,
    chapters: Sequence[Chapter],
    tables: Mapping[str, Table],
    notes: Notes,
    summary: Mapping[str, Any],
    folder: Path,
    *,
    settings: ReportSettings | None = None,
) -> None:
    """Write the tables, charts, workbook, summary and page of an analysis that has no map."""
    settings = settings or ReportSettings()
    with Press() as press:
        pictures = _write_charts(chapters, folder, press)
    every = _write_tables(list(tables.values()), notes, summary, folder, folder, settings.workbook)
    if settings.workbook:
        _write_workbook(every, summary, folder, settings.workbook)
    if settings.html:
        page = plain_page(title, chapters, tables, notes, _read(pictures))
        (folder / "report.html").write_text(page, encoding="utf-8")


def _extras(findings: Findings, settings: ReportSettings) -> tuple[str | bool, str | bool]:
    """The figure's format and the workbook's setting. Each would outlast a very large analysis."""
    figure, workbook = settings.figure, settings.workbook
    if len(findings.reaches) <= _AUTO_REACHES:
        return ("png" if figure == "auto" else figure), workbook
    for value, name, cure in (
        (figure, "overview figure", 'figure = "png"'),
        (workbook, "workbook", "workbook = true"),
    ):
        if value == "auto":
            text = f"The {name} is left out above {_AUTO_REACHES:,} reaches."
            findings.notes.info("Output", f"{text} Set report.{cure} to have it.")
    return figure != "auto" and figure, workbook != "auto" and workbook


def _has_papers(findings: Findings, settings: ReportSettings, *, is_drawn: bool) -> bool:
    """Most of their time goes into generalising a very large map."""
    if settings.papers != "auto" or is_drawn or len(findings.reaches) <= _AUTO_REACHES:
        return bool(settings.papers)
    text = f"With no page, the brief and the sheets are left out above {_AUTO_REACHES:,} reaches."
    findings.notes.info("Output", f"{text} Set report.papers = true to have them.")
    return False


def _generalisation(drawing: Drawing) -> str:
    length_m = drawing.river.length_m
    return (
        f"The map is generalised: it draws the largest rivers, "
        f"{100 * drawing.total(length_m).sum() / length_m.sum():.0f} % of the length, as "
        f"{len(drawing.lead):,} lines. Its totals count every reach, and results.gpkg holds all."
    )


def _layers(findings: Findings) -> list[Table]:
    barriers = findings.barriers
    if "rank" in barriers:
        barriers = barriers.sort_values("rank", kind="stable")
    reaches = pd.DataFrame(findings.reaches.drop(columns="geometry", errors="ignore"))
    tables = [
        Table("barriers", "Barriers", _with_coordinates(barriers)),
        Table("reaches", "Reaches", reaches),
        Table("repairs", "Repairs to the layers", _with_coordinates(findings.catchment.repairs)),
    ]
    if findings.sites is not None:
        tables.append(Table("sites", "Survey sites", _with_coordinates(findings.sites)))
    return tables


def _with_coordinates(points: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(points.drop(columns="geometry", errors="ignore"))
    if not isinstance(points, gpd.GeoDataFrame):
        return rows
    places = points.geometry.representative_point()
    return rows.assign(x=places.x, y=places.y)


def _write_charts(chapters: Sequence[Chapter], folder: Path, press: Press) -> list[Path]:
    paths = []
    with stage("Drawing the charts"):
        for chart in (chart for chapter in chapters for chart in chapter.charts):
            folder.mkdir(exist_ok=True)
            paths.append(folder / f"{chart.name}.png")
            if isinstance(chart.draw, Steps):
                press.set("chart.typ", steps_chart(chart.draw), paths[-1], dpi=DPI)
            else:
                paths[-1].write_bytes(render(chart.draw))
    return paths


def _read(pictures: list[Path]) -> dict[str, bytes]:
    return {path.stem: path.read_bytes() for path in pictures}


def _write_tables(
    tables: list[Table],
    notes: Notes,
    summary: Mapping[str, Any],
    folder: Path,
    lesser_folder: Path,
    workbook: bool | str,
    written: Table | None = None,
) -> list[Table]:
    """All but one that is `written` already. Returns them, with the notes and assumptions."""
    most_rows = _most_rows(workbook)
    too_long = [f"{table.name}.csv" for table in tables if len(table.rows) > most_rows]
    if workbook and too_long:
        notes.info(
            "Output",
            f"The workbook leaves out tables of over {most_rows:,} rows: see {listing(too_long)}.",
        )
    remarks = {
        "notes": [asdict(note) for note in sorted(notes.entries, key=lambda n: not n.warning)],
        "assumptions": [asdict(assumption) for assumption in notes.assumptions],
    }
    tables = [
        *tables,
        *(Table(name, name.title(), pd.DataFrame(rows)) for name, rows in remarks.items() if rows),
    ]
    with stage("Writing the tables"):
        write_json({**summary, **remarks}, folder / "summary.json")
        for table in tables:
            place = folder if table.name in MAIN_TABLES else lesser_folder
            place.mkdir(exist_ok=True)
            if table is not written:
                write_csv(table.rows, place / f"{table.name}.csv")
    return tables


def _most_rows(workbook: bool | str) -> int:
    return _AUTO_WORKBOOK_ROWS if workbook == "auto" else _EXCEL_ROWS


def _write_workbook(
    tables: list[Table],
    summary: Mapping[str, Any],
    folder: Path,
    workbook: bool | str,
    answer: Sequence["Line"] = (),
    listings: Sequence["Listing"] = (),
) -> None:
    from upriver.report.workbook import write_workbook

    figures = pd.json_normalize(dict(summary)).astype(object).melt(var_name="figure")
    sheets = [Table("summary", "Headline figures", figures), *tables]
    path, most_rows = folder / "results.xlsx", _most_rows(workbook)
    write_workbook(sheets, path, most_rows=most_rows, answer=answer, listings=listings)
