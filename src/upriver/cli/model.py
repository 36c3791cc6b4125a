"""`upriver model`: the single-site models."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import click

from upriver.cli.options import out_option, settings_from
from upriver.cli.terminal import say, say_wrapped, show_destination, show_notes

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    from upriver.common.content import Table
    from upriver.common.notes import Notes
    from upriver.models.model import Model
    from upriver.models.result import ModelResult

_RANGES = (
    "A rate may be a range, which gives percentiles and a risk curve: --set NAME=[MIN,MAX]. "
    "With --out you also get charts, tables and a model.toml that repeats the run."
)


class _Models(click.Group):
    """Loads the models only when one is asked for, so that `upriver --help` stays quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from upriver.models.catalogue import MODELS

        return list(MODELS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from upriver.models.catalogue import find_model

        return _command_for(find_model(cmd_name))


class _ModelCommand(click.Command):
    model: "Model"

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from upriver.common.descriptions import described_fields

        fields = described_fields(self.model.options)
        with formatter.section("Settings, for --set or a .toml file"):
            formatter.write_dl([(name, _explained(field)) for name, field in fields.items()])
        super().format_epilog(ctx, formatter)


@click.group(cls=_Models, invoke_without_command=True, subcommand_metavar="NAME [FILES] ...")
@click.pass_context
def command(context: click.Context) -> None:
    """Run a single-site model, a stock-recruit fit or a viability test.

    None needs a GIS layer. `upriver model NAME --help` lists a model's parameters.
    """
    if context.invoked_subcommand is None:
        say(context.get_help())


def _command_for(model: "Model") -> click.Command:
    from upriver.models.model import description

    fields = model.options.model_fields

    @click.argument("files", nargs=-1, metavar="[TABLE] " * ("path" in fields) + "[SETTINGS.toml]")
    @click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Repeatable.")
    @out_option(required=False)
    def run(
        files: tuple[str, ...],
        settings: tuple[str, ...],
        out: Path | None,
        sweep: Any = (),
        species: str | None = None,
    ) -> None:
        from upriver.models.runner import run_model

        swept = {name.strip(): text.strip() for name, _, text in (s.partition("=") for s in sweep)}
        changes = ({"sweep": swept} if swept else {}) | settings_from(settings)
        if species:
            changes.setdefault("preset", species)
        result = run_model(model.name, list(files), changes)
        if out:
            result.save(out)
        _show(result, out)

    if "preset" in fields:
        run = click.option("--species", metavar="NAME", help="The same as --set preset=NAME.")(run)
    if "sweep" in fields:
        run = click.option(
            "--sweep",
            multiple=True,
            metavar="KEY=FROM:TO[:STEPS]",
            help="Vary a parameter; also KEY=A,B,C, or KEY alone for 0 to 1. Twice for contours.",
        )(run)
    about = description(model)
    made = click.command(
        model.name,
        cls=_ModelCommand,
        help="\n\n".join(about),
        short_help=about[0],
        epilog=_RANGES if "sweep" in fields else None,
    )(run)
    made.model = model
    return made


def _explained(field: "FieldInfo") -> str:
    words = " ".join((field.description or "").split())
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    if 1 < len(choices) <= 2:
        words += f" Either {' or '.join(choices)}."
    if field.is_required():
        return f"{words} [required]"
    if field.default in (None, {}):
        return words
    values = field.default if isinstance(field.default, list | tuple) else [field.default]
    shown = ", ".join(f"{v:.4g}" if isinstance(v, float) else str(v) for v in values)
    return f"{words} [default: {shown}]"


def _show(result: "ModelResult", out: Path | None) -> None:
    for chapter in result._chapters:
        say_wrapped(chapter.title)
        for paragraph in chapter.paragraphs:
            say_wrapped(paragraph, bullet="  ")
        for name, headings in chapter.shown.items():
            _show_table(result._tables[name], headings)
        if chapter.name == "sweep" and len(result.settings["sweep"]) == 2:
            _show_grid(result, list(result.settings["sweep"]))
        say()
    _show_sources(result._notes)
    for note in result._notes.entries:
        if not note.warning:
            say_wrapped(note.text)
    show_notes(result._notes)
    if out:
        show_destination(out)
    elif result.files or any(chapter.charts for chapter in result._chapters):
        say("\nAdd --out DIR for the charts and files.")


def _show_table(table: "Table", headings: dict[str, str]) -> None:
    from upriver.common.words import number

    columns = []
    for name, heading in headings.items():
        values = table.rows[name]
        numeric = values.dtype.kind in "fiu"
        cells = [heading, *(map(number, values) if numeric else map(str, values))]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    say()
    for row in zip(*columns, strict=True):
        say(f"  {'  '.join(row)}".rstrip())


def _show_grid(result: "ModelResult", swept: list[str]) -> None:
    """Some evenly spaced rows and columns of a two-way sweep."""
    from upriver.common.words import number

    name = result.settings["result"]
    grid = result.tables["sweep"].pivot(index=swept[0], columns=swept[1], values=name)
    rows, columns = (
        sorted({round(step * (size - 1) / gaps) for step in range(gaps + 1)})
        for size, gaps in zip(grid.shape, (10, 5), strict=True)
    )
    grid = grid.iloc[rows, columns]
    say(textwrap.indent(f"\n{name}:\n{grid.map(number).to_string()}", "  "))


def _show_sources(notes: "Notes") -> None:
    by_source: dict[str, list[str]] = {}
    for item in notes.assumptions:
        source = item.source + (" (an assumption)" if item.assumed else "")
        by_source.setdefault(source, []).append(f"{item.name}={item.value}")
    for source, values in sorted(by_source.items(), key=lambda entry: entry[0] != "Given"):
        say_wrapped(source)
        say_wrapped("; ".join(values), bullet="  ")
