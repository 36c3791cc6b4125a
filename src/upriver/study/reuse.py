"""A study that starts from a ready Catchment, and not from its layers."""

from collections.abc import Mapping
from typing import Any

from upriver.common.errors import SettingsError, listing
from upriver.network import Catchment
from upriver.study.settings import Study

NETWORK_SECTIONS = ("rivers", "lakes", "barriers", "network", "dem")


def study_of(catchment: Catchment) -> tuple[Study, dict[str, Any]]:
    """The settings that built it, and the data that stood in for files, itself included."""
    origin = catchment.origin
    if origin is None:
        return Study(passage=catchment.passage_settings), {"catchment": catchment}
    sections = {name: getattr(origin, name) for name in NETWORK_SECTIONS}
    return Study(**sections, passage=catchment.passage_settings), {
        **origin.given,
        "catchment": catchment,
    }


def changed_sections(before: Study, after: Study) -> list[str]:
    """Those that differ and that the network depends on."""
    old, new = (study.model_dump(include=set(NETWORK_SECTIONS)) for study in (before, after))
    return [name for name in NETWORK_SECTIONS if old[name] != new[name]]


def from_layers_again(given: Mapping[str, Any], cause: str) -> dict[str, Any]:
    """`given` without its ready catchment, if the layers would give that catchment again."""
    layers = dict(given)
    ready = layers.pop("catchment", None)
    if ready is not None and ready.origin is None:
        raise SettingsError(
            f"{cause} need the network to be built again, which a graph cannot be. Change the "
            "graph itself, or start from the layers or a table of reaches."
        )
    if ready is not None and ready.edited:
        raise SettingsError(
            f"{cause} need the network to be built again, which would undo your changes to the "
            "Catchment's tables. Make all the changes in one way: in the tables, or by settings."
        )
    return layers


def with_settings_honoured(given: Mapping[str, Any], before: Study, after: Study) -> dict[str, Any]:
    """A ready catchment stays only while no setting that built it has changed."""
    ready, changed = given.get("catchment"), changed_sections(before, after)
    if ready is None or not changed:
        return dict(given)
    if changed == ["dem"] and (ready.origin is None or ready.edited):
        return dict(given)  # It still gives the habitat its slopes.
    return from_layers_again(given, f"The settings under {listing(changed)}")
