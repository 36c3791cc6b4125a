"""The preset `salmon` is what its script fits, and its two survivals are drawn together."""

import sys
from pathlib import Path

import pytest

from upriver.common.ranges import as_setting
from upriver.population import PRESETS, SpeciesSettings, preset


def test_the_preset_holds_what_the_script_fits(real_data, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(Path(__file__).parents[2] / "benchmarks"), *sys.path])
    from salmon_counts import Counts
    from salmon_fit import fit

    fitted = fit(Counts.read(real_data / "counts"))
    for key, value in fitted.items():
        held = as_setting(PRESETS["salmon"][key].setting)
        assert held.pop("scale") == value.pop("scale")
        assert held == pytest.approx(value, rel=0.01)
    changed = {
        k for k, entry in PRESETS["salmon"].items() if entry != PRESETS["vindelalven"].get(k)
    }
    assert changed == {*fitted, "fry_to_adult", "max_slope", "min_width_m"}


def test_the_return_rate_is_the_input_unless_the_user_gives_fry_to_adult():
    settings = SpeciesSettings()
    assert settings.to_species() == preset("salmon")
    assert "fry_to_adult" not in settings.ranges()
    species = SpeciesSettings.parse({"fry_to_smolt": 0.2}).to_species()
    assert species.fry_to_adult == pytest.approx(0.2 * preset("salmon").smolt_to_adult)
    own = SpeciesSettings.parse({"fry_to_adult": 0.007}).resolved()
    assert (own.smolt_to_adult, own.to_species().fry_to_adult) == (None, 0.007)
