import itertools
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from upriver.common.errors import SettingsError
from upriver.common.notes import Notes
from upriver.network.edges import Edges
from upriver.network.river import River
from upriver.population.presets import PRESETS, preset
from upriver.population.settings import SpeciesSettings
from upriver.population.travel import travel_survival


def recorded(settings):
    notes = Notes()
    settings.record(notes)
    return notes


@pytest.mark.parametrize("name", PRESETS)
def test_a_saved_study_gives_the_same_species_ranges_and_sources(name):
    settings = SpeciesSettings.parse({"preset": name, "egg_survival": [0.1, 0.2]})
    text = tomli_w.dumps(settings.resolved().model_dump(mode="json", exclude_none=True))
    again = SpeciesSettings.parse(tomllib.loads(text))
    assert (again.to_species(), again.ranges()) == (settings.to_species(), settings.ranges())
    assert recorded(again) == recorded(settings)


def test_a_plain_number_is_exact_and_a_borrowed_one_is_not():
    settings = SpeciesSettings.parse({"preset": "vindelalven", "fecundity": 10_000})
    assert not settings.ranges()["fecundity"].uncertain
    assert settings.ranges()["fry_to_adult"].uncertain
    sources = {entry.name: entry.source for entry in recorded(settings).assumptions}
    assert sources["salmon: fecundity"] == "Given in the study"
    assert sources["salmon: fry_to_adult"].endswith("the range is an assumption")


def test_generation_times_are_the_sources():
    assert preset("vindelalven").generation_years == pytest.approx(6, abs=0.1)
    assert preset("trout").generation_years == pytest.approx(5)


def test_another_presets_values_are_pointed_out():
    saved = SpeciesSettings().resolved().model_dump(mode="json", exclude_none=True)
    notes = recorded(SpeciesSettings.parse(saved | {"preset": "trout"}))
    assert "spells out the values of salmon" in notes.warnings[0].text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"preset": "pike"}, "'steelhead' or 'eel'"),
        ({"straying": 5}, "between 0 and 1"),
        ({"straying_km": 0}, "above zero"),
        ({"fecundity": [9000, 3000]}, "from its minimum"),
        ({"fecundity": [-5, 3000]}, "not be negative"),
        ({"smolt_ages": [2, 3]}, "add up to 1"),
    ],
)
def test_bad_values_are_explained(values, message):
    with pytest.raises(SettingsError, match=message):
        SpeciesSettings.parse(values)


def test_smolt_loss_is_the_mean_over_where_they_start():
    species = replace(
        preset("vindelalven"), smolt_survival_per_km=0.98, lake_smolt_survival_per_km=0.8
    )
    none = np.zeros(0, dtype=int)
    edges = Edges(np.arange(3), np.arange(-1, 2), np.ones(3, dtype=bool), none, none)
    river = River.from_edges(edges, [4000, 2000, 10_000], lake=[False, True, False])
    starts_km = (np.arange(10_000) + 0.5) / 1000
    expected = np.mean(0.98**starts_km) * 0.8**2 * 0.98**4
    assert travel_survival(species, river)[2] == pytest.approx(expected)


@pytest.mark.parametrize(("old", "new"), list(itertools.permutations(PRESETS, 2)))
def test_a_saved_study_takes_any_other_preset_whole(old, new):
    saved = SpeciesSettings.parse({"preset": old}).resolved()
    saved = SpeciesSettings.parse(saved.model_dump(mode="json", exclude_none=True))
    changed = saved.model_copy(update={"preset": new}).changed_from(saved, ["preset"])
    notes = Notes()
    changed.record(notes)
    assert changed.to_species() == SpeciesSettings.parse({"preset": new}).to_species()
    assert not notes.warnings
