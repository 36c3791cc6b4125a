"""`upriver app`, and the launcher that starts it with a double click."""

import os
import sys
from pathlib import Path

import click

from upriver.cli.terminal import say

_IDLE_S = 3600


@click.command("app", short_help="Do a whole study by pointing, in your browser.")
@click.argument("study", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port to listen on. The default, 0, takes a free one.",
)
def command(study: Path | None, no_browser: bool, port: int) -> None:
    """Open a page in which a study is made, corrected and run.

    STUDY is a study file, which is started if it does not exist. The page is served to this
    computer alone, and every edit is saved at once.
    """
    from upriver.app import serve

    def announce(address: str) -> None:
        say(f"Upriver is at {address}")
        say("Keep this window open while you work. To stop, choose Quit in the page.")
        sys.stdout.flush()

    serve(study, port=port, open_browser=not no_browser, announce=announce)


def launch() -> None:
    """With no terminal to close, it stops by itself an hour after its last page was closed."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    from upriver.app import serve

    dropped = [Path(name) for name in sys.argv[1:] if name.lower().endswith(".toml")]
    serve(dropped[0] if dropped else None, idle_s=_IDLE_S)
