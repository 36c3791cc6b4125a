"""`upriver check`."""

from pathlib import Path
from typing import Any

import click

from upriver.cli.options import out_option, study_from, study_options
from upriver.cli.terminal import show_network
from upriver.common.progress import stage


@click.command("check", short_help="Build the network and report its faults.")
@click.argument("source", nargs=-1, required=True, metavar="RIVERS...|STUDY.toml")
@study_options
@out_option(required=False)
def command(source: tuple[str, ...], out: Path | None, **options: Any) -> None:
    """Build the network and report every repair, without running a model.

    With --out, also write the ledger of repairs and a map of the trouble spots.
    """
    with stage("Starting"):
        request = study_from(source, **options)

        from upriver.study import check_destination, check_study, save

    if out:
        check_destination(request, out)
    findings = check_study(request)
    if out:
        save(request, findings, out)
    show_network(findings, out)
