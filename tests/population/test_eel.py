"""Eel: the worked example, their water, their words, and what they cannot be combined with."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, box

import upriver
from upriver.analyses.equilibrium import equilibrium, reachable_km
from upriver.common.errors import UpriverError
from upriver.network import Passage, River
from upriver.planning import removal_gains
from upriver.population import Places, RiverState, SpeciesSettings, Stock, preset, travel_survival
from upriver.study.settings import Study
from upriver.study.workspace import Workspace

# Three equal waters whose middles lie 5, 25 and 60 km from the sea, with no area between them.
REACHES = pd.DataFrame(
    {
        "id": list("abcdef"),
        "next_id": [None, *"abcde"],
        "length_m": [4500, 1000, 19_000, 1000, 34_000, 1000],
        "habitat_m2": [0, 1e5, 0, 1e5, 0, 1e5],
    }
)
DAMS = pd.DataFrame({"id": ["x", "y"], "reach_id": ["d", "f"], "pass_up": 0.5, "pass_smolt": 0.7})
EEL, SALMON = {"preset": "eel"}, {"preset": "salmon"}
QUICK = {"questions.effort_s": 0, "plan.curve_steps": 0}


def prepared(species, catchment=None, **sections):
    catchment = catchment or upriver.Catchment.from_table(REACHES, DAMS)
    return Workspace().prepare(Study.parse({"species": species, **sections}), {}, catchment)


def test_the_worked_example():
    today = equilibrium(prepared(EEL).modelled)
    eel = today.summary["species"]["eel"]
    assert eel["escapement_share"] == pytest.approx(0.7505, abs=5e-5)
    kg = 10 * np.exp(-np.array([5, 25, 60]) / 25) @ [1, 0.5 * 0.7, 0.25 * 0.49]
    assert eel["silver_eel_kg"] == pytest.approx(kg, rel=1e-4)
    assert today.summary["silver_eel"] == pytest.approx(kg / 0.3, rel=1e-4)


def test_silver_eel_are_never_among_the_smolts():
    both = prepared([SALMON, EEL]).modelled
    mixed, alone = equilibrium(both).summary, equilibrium(prepared(SALMON).modelled).summary
    for count in ("capacity", "fry", "females", "smolts"):
        assert mixed[count] == alone[count] > 0
    assert "silver_eel" not in alone
    assert both.state.total() == pytest.approx(mixed["smolts"] + mixed["silver_eel"])
    assert both.state.unit == "smolts and silver eel a year"


def test_gains_equal_solving_again_and_the_bound_is_exact():
    rng = np.random.default_rng(1)
    river = River.from_downstream([-1, *rng.integers(np.arange(1, 30))], np.arange(1, 30, 3))
    species = preset("eel")
    eel = Stock(species, rng.random(30), travel_survival(species, river), np.zeros(30))
    barriers = Passage(*rng.choice([0, 0.4, 1], (3, 10)))
    state = RiverState.of(river, [eel], barriers)
    opened = [state.with_barriers(k, Passage.of(1.0)).count("silver_eel").sum() for k in range(10)]
    assert removal_gains(state) == pytest.approx(opened - state.count("silver_eel").sum())
    [term] = state.valuations[0].terms
    pools, half = np.arange(len(term.section)), np.full(len(term.section), 0.5)
    assert term.linear
    assert term.upper_bound(pools, half, half) * 0.06 == pytest.approx(
        term.value(pools, Passage.of(0.2, 0.3, 0.0))
    )


def test_places_in_any_order_give_terms_in_the_order_of_their_sections():
    river = River.from_downstream([-1, 0, 0, 1], [1])
    eel = Stock.of(preset("eel"), [1, 2, 4, 8])
    state = RiverState.of(Places.each_reach(river, pooled=True), [eel], Passage.of(0.5))
    [part] = state.valuations
    assert (np.diff(part.terms[0].section) >= 0).all()
    assert part.total() == state.total() == 1 + 4 + 0.5 * (2 + 8)


def test_a_lake_counts_with_its_polygon_for_eel_alone():
    x, y = 500_000, 7_000_000
    rivers = gpd.GeoDataFrame(
        {"width_m": [4], "geometry": [LineString([(x, y + 3000), (x, y)])]}, crs=3006
    )
    halves = [box(x - 200, y + 1000, x + 100, y + 2000), box(x + 100, y + 1000, x + 300, y + 2000)]
    lakes = gpd.GeoDataFrame(geometry=halves, crs=3006)
    catchment = upriver.Catchment.from_layers(rivers, lakes=lakes, outlet=(x, y))
    habitat = prepared([SALMON, EEL], catchment).modelled.habitat
    assert habitat["habitat_m2"].sum() == pytest.approx(8000)
    assert habitat["habitat_m2_eel"].sum() == pytest.approx(508_000, rel=2e-3)


def test_a_lake_of_unknown_size_is_warned_of():
    reaches = pd.DataFrame({"id": ["a"], "next_id": None, "length_m": 900, "lake": True})
    notes = prepared(EEL, upriver.Catchment.from_table(reaches)).notes
    assert any("no wider than their river" in note.text for note in notes.warnings)


def test_reachable_km_counts_each_km_by_its_chance():
    state = prepared(SALMON).modelled.state
    assert reachable_km(state) == pytest.approx(24.5 + 35 * 0.5 + 1 * 0.25)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"species.straying": 0.1}, "no home to stray from"),
        ({"stocking": [{"reach": "b", "smolts": 5}]}, "releases of eel"),
        ({"residents": {"fry_per_100m2": 5}}, "eel have none"),
        ({"spawners": {"females": 5}}, "breed at sea"),
        ({"plan.objective": "females"}, "counts none of them"),
    ],
)
def test_what_has_no_meaning_for_eel_is_refused(settings, cause):
    with pytest.raises(UpriverError, match=cause):
        upriver.run(REACHES, barriers=DAMS, species="eel", settings=QUICK | settings)


def test_a_salmon_setting_on_eel_is_warned_of():
    notes = prepared(EEL | {"fecundity": 100}).notes
    assert any("change nothing: fecundity" in note.text for note in notes.warnings)
    assert set(SpeciesSettings.parse(EEL).ranges()) == {"silver_kg_per_ha", "decay_km"}
