"""The options that several commands share."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from upriver.study import Request

Command = Callable[..., Any]


def out_option(
    *, required: bool = True, default: str | None = None
) -> Callable[[Command], Command]:
    """`--out DIR`, passed as `out`."""
    fallback: dict[str, Any] = {"default": default, "show_default": True} if default else {}
    return click.option(
        "--out",
        type=click.Path(path_type=Path),
        required=required and default is None,
        metavar="DIR",
        help="The folder for the results.",
        **fallback,
    )


set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="SECTION.KEY=VALUE",
    help="Change any setting of the study file. Repeatable.",
)

_STUDY_OPTIONS = [
    click.option("--barriers", multiple=True, metavar="FILE", help="Dams, culverts and falls."),
    click.option("--lakes", metavar="FILE", help="Lake polygons."),
    click.option("--sites", metavar="FILE", help="Electrofishing catches or densities."),
    click.option("--counts", metavar="FILE", help="Counted fish, to which the model is fitted."),
    click.option("--dem", metavar="FILE", help="An elevation raster."),
    click.option(
        "--outlet",
        multiple=True,
        metavar="X,Y|FILE",
        help="A river mouth, in the rivers' coordinates, or a layer of mouths. Repeatable.",
    ),
    click.option("--rivers-layer", metavar="NAME", help="The layer, if the file has several."),
    click.option("--barriers-layer", multiple=True, metavar="NAME", help="Likewise. Repeatable."),
    click.option(
        "--species",
        metavar="NAME",
        help="A preset, such as salmon (the default), sea_trout or eel.",
    ),
    click.option(
        "--budget",
        metavar="N",
        help="Find the best measures for this sum, or for N barriers if there are no costs.",
    ),
    set_option,
    click.option("--scheduler", metavar="ADDRESS", help="Run draws and basins on a Dask cluster."),
]


def study_options(command: Command) -> Command:
    """The options that name a study's inputs. Pass them on to `study_from`."""
    for option in reversed(_STUDY_OPTIONS):
        command = option(command)
    return command


def settings_from(settings: Iterable[str]) -> dict[str, Any]:
    """The values of `--set` by dotted key."""
    from upriver.common.dotted_keys import parse_setting

    return dict(map(parse_setting, settings))


def study_from(
    source: str | Sequence[str],
    *,
    settings: Iterable[str] = (),
    scheduler: str | None = None,
    **options: Any,
) -> "Request":
    from upriver.study import make_request

    changes = settings_from(settings) | ({"compute.scheduler": scheduler} if scheduler else {})
    return make_request(source, settings=changes, **options)
