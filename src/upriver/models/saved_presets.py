"""Lets another preset take effect on a saved model.toml, which spells out the old one's values."""

from collections.abc import Mapping
from typing import Any

from upriver.common.errors import listing
from upriver.common.plain import plain
from upriver.models.model import Model
from upriver.population import SALMONID_PRESETS


def follow_preset(
    model: Model, values: dict[str, Any], overrides: Mapping[str, Any], *, saved: bool
) -> tuple[dict[str, Any], list[str]]:
    """A file's `values` without those that a preset in `overrides` replaces, and any warnings.

    Only a file that Upriver `saved` has such values. In any other, all are the user's own.
    """
    named = values.get("preset", "vindelalven")
    chosen = overrides.get("preset", named)
    if not all(isinstance(name, str) and name in SALMONID_PRESETS for name in (named, chosen)):
        return values, []  # parsing says what is wrong
    earlier = _spelled_out_preset(model, values, named) if saved else named
    if earlier == chosen:
        return values, []
    differing = _differing(model, earlier, chosen)
    untouched = [key for key in differing if key in values and key not in overrides]
    borrowed = [key for key in untouched if saved and values[key] == differing[key]]
    if "preset" not in overrides:
        warning = (
            f"The preset is {chosen}, but the file spells out the values of {earlier}, and they "
            f"win. Delete them to get those of {chosen}: {listing(borrowed, most=len(borrowed))}."
        )
        return values, [warning] if borrowed else []
    own = [key for key in untouched if key not in borrowed]
    warning = (
        f"The preset was changed from {earlier} to {chosen}, but the file's own settings stay: "
        f"{listing(own, most=len(own))}. If they describe {earlier}, change or delete them."
    )
    kept = {key: value for key, value in values.items() if key not in borrowed}
    return kept, [warning] if own else []


def _differing(model: Model, preset: str, other: str) -> dict[str, Any]:
    """The values that `preset` gives the model, where `other` gives different ones."""
    ours, theirs = (plain(model.preset_values(name)) for name in (preset, other))
    return {key: value for key, value in ours.items() if value != theirs.get(key)}


def _spelled_out_preset(model: Model, values: Mapping[str, Any], named: str) -> str:
    """Whose values a saved file holds: those of the `named` preset, unless the name was edited."""

    def holds_any(preset: str, other: str) -> bool:
        return any(values.get(key) == v for key, v in _differing(model, preset, other).items())

    edited_from = (
        name
        for name in reversed(SALMONID_PRESETS)
        if holds_any(name, named) and not holds_any(named, name)
    )
    return next(edited_from, named)
