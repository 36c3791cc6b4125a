"""The `upriver` command."""

import atexit
import gc
import importlib
from collections.abc import Sequence

import click

from upriver._version import __version__
from upriver.cli.terminal import kept_files_last, say, showing_progress
from upriver.common.errors import UpriverError
from upriver.common.runtime import missing_runtime

BAD_INPUT = 2
INTERRUPTED = 130

_COMMANDS = ("app", "demo", "run", "init", "check", "compare", "survey", "model")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return importlib.import_module(f"upriver.cli.{cmd_name}").command


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="upriver")
@click.pass_context
def upriver(context: click.Context) -> None:
    """Which river barriers to fix, and how many more salmon or trout that will bring.

    New here? Try `upriver app`, or `upriver demo`.
    """
    if context.invoked_subcommand is None:
        say(context.get_help())


def _collect_less_garbage() -> None:
    """Put off the first search for cycles until the libraries have made their lasting objects.

    Searching those again and again, and once more on leaving, takes a fifth of an ordinary run.
    """
    gc.set_threshold(700_000, 20, 20)
    gc.callbacks.append(lambda *_: gc.set_threshold(100_000))
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if arguments is None:
        _collect_less_garbage()
    try:
        with showing_progress(), kept_files_last():
            # Click would otherwise expand * and ? in --set values on Windows.
            status = upriver.main(
                arguments, "upriver", standalone_mode=False, windows_expand_args=False
            )
    except UpriverError as error:
        say(f"Error: {error}", error=True)
        return BAD_INPUT
    except click.ClickException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "upriver"
        say(f"Error: {error.format_message()} See `{command} --help`.", error=True)
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        say("Stopped. Earlier results are unchanged.", error=True)
        return INTERRUPTED
    except MemoryError:
        say(
            "Error: this machine ran out of memory. Close other programs, or run fewer basins "
            "with --set rivers.where=... Earlier results are unchanged.",
            error=True,
        )
        return 1
    except (ImportError, OSError) as error:
        if not (cure := missing_runtime(error)):
            raise
        say(f"Error: {cure}", error=True)
        return 1
    return status if isinstance(status, int) else 0
