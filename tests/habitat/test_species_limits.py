"""Each species' own limits of slope and width, and names that belong to another preset."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import upriver
from upriver.common.notes import Notes
from upriver.habitat import HabitatSettings, assess_habitat, species_area_m2
from upriver.population import SpeciesSettings

REACHES = pd.DataFrame(
    {
        "id": list("abcdefg"),
        "next_id": [None, *"abcdef"],
        "length_m": 100,
        "width_m": [10, 10, 10, 10, 1, 1, None],
        "slope": [0.01, 0.04, 0.07, None, 0.01, 0.2, 0.01],
        "habitat_m2": [None] * 5 + [7, None],
    }
)


def assessed(*species, catchment=None, **settings):
    needs, notes = [SpeciesSettings.parse(one).habitat_needs() for one in species], Notes()
    catchment = catchment or upriver.Catchment.from_table(REACHES)
    table = assess_habitat(
        catchment, HabitatSettings(**settings), dem=None, notes=notes, needs=needs
    )
    return table, notes


def rearing(table, name=""):
    return "".join(REACHES["id"][species_area_m2(table, name) > 0])


@pytest.mark.parametrize(
    ("preset", "reaches"),
    [
        ("salmon", "adfg"),
        ("coho", "abdfg"),
        ("chinook", "abdfg"),
        ("steelhead", "abcdfg"),
        ("sea_trout", "abcdefg"),
        ("vindelalven", "abcdefg"),
        ("trout", "abcdefg"),
    ],
)
def test_limits_spare_given_areas_unknown_slopes_and_guessed_widths(preset, reaches):
    assert rearing(assessed({"preset": preset})[0]) == reaches


def test_each_species_of_a_study_has_its_own_area():
    table, notes = assessed({"preset": "salmon"}, {"preset": "steelhead"})
    assert (rearing(table, "salmon"), rearing(table, "steelhead")) == ("adfg", "abcdfg")
    assert rearing(table) == "abcdfg"
    assert notes.questions["max_slope-salmon"].other_answer == "species.1.max_slope=1"
    assert any("no slope is known" in note.text for note in notes.entries)


def test_the_users_limits_take_the_place_of_the_presets():
    assert rearing(assessed({}, max_slope=0.05)[0]) == "abdfg"
    table, notes = assessed({"max_slope": 1, "min_width_m": 0})
    assert rearing(table) == "abcdefg"
    assert not any(key.startswith("max_slope") for key in notes.questions)
    assert rearing(assessed({"max_slope": 0.02}, max_slope=0.05)[0]) == "adfg"


def test_byman_has_the_lengths_that_meet_the_limits_of_bcfishpass(real_data):
    streams = gpd.read_file(real_data / "byman/byman.gpkg", layer="streams")
    catchment = upriver.Catchment.from_layers(streams)
    species = [{"preset": "coho"}, {"preset": "steelhead"}]
    table, _ = assessed(*species, catchment=catchment, no_fry_in=[])
    known_km = catchment.river.length_m / 1000 * ~table["width_estimated"]
    found = [known_km[species_area_m2(table, name) > 0].sum() for name in ("coho", "steelhead")]
    assert np.round(found, 1).tolist() == [252.5, 273.6]


@pytest.mark.parametrize(
    ("preset", "name", "warned"),
    [
        ("trout", "eel", True),
        ("salmon", "Sjøørret", True),
        ("salmon", "Coho salmon", True),
        ("trout", "Steelhead trout", True),
        ("eel", "Saumon atlantique", True),
        ("trout", "Harr", True),
        ("sea_trout", "Meerforelle", False),
        ("chinook", "King salmon", False),
        ("vindelalven", "Lax", False),
        ("salmon", "Pike Brook salmon", False),
        ("salmon", "Eel River salmon", False),
        ("eel", "Blankål", False),
    ],
)
def test_a_name_of_another_fish_is_warned_of(preset, name, warned):
    notes = Notes()
    SpeciesSettings.parse({"preset": preset, "name": name}).record(notes)
    assert bool(notes.warnings) == warned
