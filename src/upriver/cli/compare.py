"""`upriver compare`."""

from pathlib import Path
from typing import Any

import click

from upriver.cli.options import out_option, study_from, study_options
from upriver.cli.terminal import show_findings


@click.command("compare", short_help="Set a study's scenarios side by side.")
@click.argument("source", nargs=-1, required=True, metavar="STUDY.toml")
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="FILE",
    help="More scenarios, such as one saved from the map. Repeatable.",
)
@study_options
@out_option()
def command(source: tuple[str, ...], scenarios: tuple[str, ...], out: Path, **options: Any) -> None:
    """Solve each scenario, and give its difference from today in all and in each reach.

    A scenario holds measures, new barriers or other settings. List them under [[scenarios]] in
    the study file, or save one from the map in report.html.
    """
    request = study_from(source, **options)

    from upriver.study import check_destination, compare_study, save, with_scenarios

    request = with_scenarios(request, scenarios)
    check_destination(request, out)
    findings = compare_study(request)
    save(request, findings, out)
    show_findings(findings, out)
