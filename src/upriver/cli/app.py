"""`upriver app`, and the launcher that starts it with a double click."""

import ctypes
import os
import sys
from pathlib import Path

import click

from upriver.cli.terminal import say
from upriver.common.errors import UpriverError
from upriver.common.runtime import missing_runtime

_IDLE_S = 3600
_ERROR_IN_FRONT = 0x10010  # MB_ICONERROR | MB_SETFOREGROUND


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


def launch() -> int:
    """With no terminal to close, it stops by itself an hour after its last page was closed."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    dropped = [Path(name) for name in sys.argv[1:] if name.lower().endswith(".toml")]
    try:
        from upriver.app import serve

        serve(dropped[0] if dropped else None, idle_s=_IDLE_S)
    except Exception as error:
        cause = (
            str(error) if isinstance(error, UpriverError) else f"{type(error).__name__}: {error}"
        )
        _show_failure(f"Upriver has stopped. {missing_runtime(error) or cause}")
        return 1
    return 0


def _show_failure(text: str) -> None:
    """On Windows the launcher has no console, so a double click would seem to do nothing."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "Upriver", _ERROR_IN_FRONT)
    else:
        say(text, error=True)
