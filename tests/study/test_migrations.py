"""Study files of format 1, and the two ways to give a return rate."""

from dataclasses import replace

import numpy as np
import pytest

from upriver.common.errors import SettingsError
from upriver.common.ranges import as_setting, parse_range
from upriver.population import SpeciesSettings, preset
from upriver.study.migrations import STUDY_FORMAT
from upriver.study.study_file import read_study, study_text, with_overrides


def read(tmp_path, text):
    (path := tmp_path / "study.toml").write_text(text, encoding="utf-8")
    study, notes = read_study(path)
    return study, " ".join(note.text for note in notes.entries)


@pytest.mark.parametrize(
    "species", ["", "[species]", '[species]\npreset = " Salmon"', '[[species]]\npreset = "salmon"']
)
def test_format_1_keeps_the_published_salmon(tmp_path, species):
    study, said = read(tmp_path, f"format_version = 1\n{species}")
    assert study.species[0].to_species() == replace(preset("vindelalven"), exact_straying=True)
    assert study.species[0].label == "salmon"
    assert "has format 1" in said and "vindelalven" in said
    again, said = read(tmp_path, study_text(study, tmp_path))
    assert (again.format_version, again.species[0].preset) == (STUDY_FORMAT, "vindelalven")
    assert not said


@pytest.mark.parametrize("change", ['"species.preset" = "salmon"', 'species.1.preset = "salmon"'])
def test_a_scenario_of_format_1_keeps_them_too(tmp_path, change):
    text = 'format_version = 1\nspecies.preset = "trout"\n[[scenarios]]\nname = "salmon"\n'
    study, _ = read(tmp_path, text + f"set = {{ {change} }}")
    assert study.species[0].preset == "trout"
    assert study.scenarios[0].name == "salmon" and "vindelalven" in str(study.scenarios[0].set)


def test_a_file_without_a_format_takes_the_new_defaults_with_a_warning(tmp_path):
    study, said = read(tmp_path, 'title = "Mine"')
    assert study.species[0].preset == "salmon" and "names no format" in said
    assert len(read_study(tmp_path / "study.toml")[1].warnings) == 1  # so the terminal shows it


@pytest.mark.parametrize("version", ["0", "true", '"one"', "1.5"])
def test_a_format_that_never_was_is_refused(tmp_path, version):
    with pytest.raises(SettingsError, match=r"study\.toml: format_version"):
        read(tmp_path, f"format_version = {version}")


def test_fry_to_adult_follows_the_two_survivals_unless_it_is_replaced():
    species = SpeciesSettings.parse({"smolt_to_adult": 0.05, "fry_to_smolt": 0.1}).to_species()
    assert species.fry_to_adult == pytest.approx(0.005)
    drawn = replace(species, fry_to_smolt=np.array([0.2, 0.4]))
    assert replace(drawn, smolt_to_adult=0.1).fry_to_adult == pytest.approx([0.02, 0.04])
    assert replace(replace(drawn, fry_to_adult=0.3), fry_to_smolt=0.5).fry_to_adult == 0.3


def test_one_return_rate_replaces_the_other_but_both_are_refused(tmp_path):
    study, _ = read(tmp_path, "species.fry_to_adult = 0.01")
    changed = with_overrides(study, {"species.salmon.smolt_to_adult": 0.05})
    assert "fry_to_adult" not in changed.species[0].ranges()
    back = with_overrides(changed, {"species.fry_to_adult": 0.002})
    assert back.species[0].to_species().fry_to_adult == 0.002
    with pytest.raises(SettingsError, match="delete the other"):
        with_overrides(study, {"species.fry_to_adult": 0.01, "species.smolt_to_adult": 0.05})


@pytest.mark.parametrize("probability", [False, True])
def test_a_log_range_has_its_limits_as_its_95_percent_interval(probability):
    setting = {"min": 0.002, "best": 0.03, "max": 0.6, "scale": "log"}
    value = parse_range(setting, probability=probability)
    draws = value.draw(np.random.default_rng(0), 200_000)
    assert np.percentile(draws, [2.5, 50, 97.5]) == pytest.approx([0.002, 0.03, 0.6], rel=0.03)
    assert (draws.max() < 1) == probability
    assert as_setting(value) == setting and parse_range(value, probability=probability) == value
    with pytest.raises(ValueError, match="above 0"):
        parse_range(setting | {"min": 0}, probability=probability)
