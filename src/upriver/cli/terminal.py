"""What the commands print."""

import logging
import shutil
import sys
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from upriver.common.progress import Advance, listening

if TYPE_CHECKING:
    from upriver.common.notes import Notes
    from upriver.report import Findings

_LONG_S = 3.0
_SCREEN = (120, 30)  # as Windows opens a terminal


def say(text: str = "", *, error: bool = False) -> None:
    """Print plain text. A letter that the console lacks becomes '?', and control codes go."""
    encoding = getattr(sys.stderr if error else sys.stdout, "encoding", None) or "utf-8"
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    click.echo(shown.encode(encoding, "replace").decode(encoding), err=error)


def say_wrapped(text: str, *, bullet: str = "") -> None:
    wrapper = textwrap.TextWrapper(
        _width(), bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
    )
    say(wrapper.fill(text))


def _width() -> int:
    return max(min(shutil.get_terminal_size(_SCREEN).columns, _SCREEN[0]) - 1, 60)


def show_notes(notes: "Notes") -> None:
    """Print every warning; the report holds the other notes."""
    warnings = notes.warnings
    if warnings:
        say("\nMind:")
    for note in warnings:
        say_wrapped(note.text, bullet="  - ")


def show_findings(findings: "Findings", out: Path) -> None:
    """The answer of a run or a comparison, on one screen with the prompt that follows."""
    from upriver.report import screenful

    height = max(shutil.get_terminal_size(_SCREEN).lines, _SCREEN[1])
    say("\n".join([*screenful(findings, _width(), height - 3), _destination(out)]))


def show_network(findings: "Findings", out: Path | None) -> None:
    from upriver.report import digest

    say("\n".join(digest(findings, _width())))
    say("\nHow the network was built:")
    for note in findings.notes.entries:
        if not note.warning:
            say_wrapped(note.text, bullet="  - ")
    show_notes(findings.notes)
    if out is None:
        say("\nAdd --out DIR for the ledger of repairs and a map of the trouble spots.")
    else:
        show_destination(out)


def show_destination(out: Path) -> None:
    say(f"\n{_destination(out)}")


def _destination(out: Path) -> str:
    written = (out / name for name in ("report.html", "brief.pdf", "results.xlsx"))
    first = next((path for path in written if path.exists()), None)
    return f"Open {first}" if first else f"Results are in {out}"


@contextmanager
def kept_files_last() -> Iterator[None]:
    """Say where edited results went after the answer, which would push that off the screen."""
    logger, held = logging.getLogger("upriver.kept"), list[logging.LogRecord]()
    hold = held.append  # As a filter it returns None, which stops the record.
    logger.addFilter(hold)  # type: ignore[arg-type]
    try:
        yield
    finally:
        logger.removeFilter(hold)  # type: ignore[arg-type]
        for record in held:
            say(record.getMessage())


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show bars in a terminal; in a log, name each step that takes more than a few seconds."""
    with listening(_Bars().stage if sys.stderr.isatty() else _logged_stage):
        yield


@contextmanager
def _logged_stage(name: str, total: int | None) -> Iterator[Advance]:
    timer = threading.Timer(_LONG_S, say, [f"{name} ..."])
    timer.daemon = True
    timer.start()
    try:
        yield lambda amount: None
    finally:
        timer.cancel()


class _Bars:
    """One bar for each stage under way; they vanish when the last one ends."""

    def __init__(self) -> None:
        self._bars: Any = None

    @contextmanager
    def stage(self, name: str, total: int | None) -> Iterator[Advance]:
        from rich import progress
        from rich.console import Console

        outermost = self._bars is None
        if outermost:
            self._bars = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TimeElapsedColumn(),
                console=Console(stderr=True),
                transient=True,
            )
            self._bars.start()
        bars = self._bars
        task = bars.add_task(name, total=total)
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            bars.remove_task(task)
            if outermost:
                bars.stop()
                self._bars = None
