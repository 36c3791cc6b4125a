"""Passabilities by species, and those estimated from drops, turbines and flows."""

import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn_rivers import build
from hydropower_cases import scheme, works

from upriver import Catchment
from upriver.common.errors import InputError, SettingsError
from upriver.common.notes import Notes
from upriver.network import PassageSettings, as_met_by, table_for
from upriver.network.passability.defaults import TURBINES, default_curve
from upriver.network.passability.routes import Split
from upriver.planning import Catalogue, PlanSettings
from upriver.population import Stock
from upriver.population.effects import passage_after
from upriver.population.presets import preset
from upriver.study.migrations import migrated

REACH = pd.DataFrame({"id": ["r"], "length_m": [1000.0]})
BOTH = {"salmon": "salmon", "eel": "eel"}
NAN = np.nan
VALUES = [f"pass_{way}{end}" for way in ("up", "smolt", "kelt") for end in ("", "_min", "_max")]


def listed(settings=None, **columns):
    barriers = pd.DataFrame(columns).assign(reach_id="r")
    barriers["id"] = [*"abcdefgh"][: len(barriers)]
    return Catchment.from_layers(REACH, barriers, settings=settings)


def met(catchment, species=None, **settings):
    return as_met_by(catchment, species or BOTH, PassageSettings.parse(settings))


def warned(catchment):
    return " ".join(note.text for note in catchment.notes.warnings)


def own(catchment, name, column="pass_up"):
    return table_for(catchment.barriers, name)[column].tolist()


@pytest.fixture(scope="module")
def mixed():
    return listed(
        type=["dam", "weir", "weir", "hydropower", "dam", "dam"],
        height_m=[0.2, 6, 1, 12, 4, 0],
        grade=[None, None, "partial", None, "impassable", None],
        pass_up=[NAN, NAN, NAN, NAN, NAN, 0.8],
        pass_up_eel=[None, "0.1-0.3", None, None, None, None],
        fishway=[None, None, None, "Denil", "eel pass", None],
        turbine=[None, None, None, "2 x Francis", None, None],
    )


def test_a_species_takes_its_cell_then_a_correction_or_its_type_then_the_shared_value(tmp_path):
    (path := tmp_path / "fixes.csv").write_text("id,column,value\nb,pass_up_eel,0.35\n")
    settings = {
        "barriers.types.weir.pass_up_eel": [0.1, 0.3],
        "barriers.types.partial.pass_up_eel": 0.45,
        "barriers.corrections_file": path,
    }
    columns = {"type": ["weir"] * 4 + ["dam"], "grade": [None] * 3 + ["partial", None]}
    columns["Pass up (Eel)"] = [0.9, 0.9, NAN, NAN, NAN]
    both = met(listed(settings, pass_up=[0.6] * 5, **columns))
    assert own(both, "eel") == pytest.approx([0.9, 0.35, 0.2, 0.45, 0.6])
    assert own(both, "eel", "pass_up_max") == pytest.approx([0.9, 0.35, 0.3, 0.45, 0.6])
    assert own(both, "eel", "pass_up_from")[:2] == ["table", "correction"]
    assert own(both, "salmon") == both.barriers["pass_up"].tolist() == [0.6] * 5


def test_a_column_for_another_fish_is_told_of_and_is_refused_only_if_it_counts():
    catchment = listed(pass_up=[0.5], pass_up_trout=[0.2], pass_up_eel=["yes"])
    assert "no species for pass_up_trout" in warned(catchment)
    assert "no species" not in warned(met(catchment, {"Trout": "trout"}))
    with pytest.raises(InputError, match="pass_up_eel"):
        met(catchment)
    with pytest.raises(SettingsError, match=r"unknown setting 'barriers\.types\.weir\.pass_upp'"):
        listed({"barriers.types.weir.pass_upp": 0.2}, type=["weir"])


def test_drops_fishways_and_grades_give_marked_estimates(mixed):
    both = met(mixed)
    salmon, eel = own(both, "salmon"), own(both, "eel")
    assert salmon[0] > 0.9
    assert salmon[1:] == [0, 0.65, 0.7, 0, 0.8]
    assert eel[1:] == pytest.approx([0.2, 0.4, 0.21, 0.6, 0.8])
    assert own(both, "salmon", "assumed") == [True] * 4 + [False] * 2
    assert own(both, "salmon", "pass_up_from")[1].startswith("type weir, height 6 m: 0 (0 to ")
    assert [own(both, name, "pass_smolt")[3] for name in BOTH] == [0.78, 0.89]
    grounds = [one.name for one in both.notes.assumptions]
    assert "pass_up by drop (salmon; 3 of the barriers)" in grounds
    assert not any("type weir" in name for name in grounds)


def test_every_default_is_a_range_and_no_curve_rises():
    for fish in ("salmon", "trout", "sea_trout", "coho", "chinook", "steelhead", "eel"):
        shares = np.array([[p.low, p.best, p.high] for p in default_curve(fish)[0].pass_up])
        assert (np.diff(shares, axis=0) <= 0).all()
        assert (np.diff(shares, axis=1) >= 0).all()
    for value, _ in (one for stages in TURBINES.values() for one in stages.values()):
        assert value.uncertain
        assert 0 <= value.low <= value.best <= value.high <= 1


def test_the_users_curve_and_barrier_replace_the_defaults():
    catchment = listed(type=["weir", "culvert", "weir"], drop_ft=[1 / 0.3048, NAN, 0], height_m=2)
    curves = {"trout": {"drop_m": [0, 4], "pass_up": [1, 0]}}
    trout = met(catchment, {"öring": "trout"}, curves=curves, barriers={"c": {"pass_up": 0.3}})
    assert trout.barriers["pass_up"].tolist() == [0.75, 0.5, 0.3]
    assert trout.barriers["assumed"].tolist() == [True, True, False]


def test_a_failed_culvert_of_british_columbia_is_a_range_but_its_dam_stays_closed():
    crossings = listed(
        aggregated_crossings_id=[1, 2],
        barrier_status="BARRIER",
        crossing_feature_type=["ROAD", "DAM"],
    )
    ranges = crossings.barriers[["pass_up", "pass_up_max", "assumed"]]
    assert ranges.to_numpy().tolist() == [[0.3, 0.9, True], [0, 0, False]]


def test_what_was_met_before_leaves_no_trace(mixed):
    direct = {name: met(mixed, {name: name}) for name in ("salmon", "eel")}
    for before in (met(mixed), direct["eel"]):
        as_file = Catchment.from_table(REACH, before.barriers.drop(columns=["snap_m"]))
        for start in (before, Catchment.from_graph(before.graph), as_file):
            for name, expected in direct.items():
                again = met(start, {name: name}).barriers
                columns = [*VALUES, "assumed", "pass_up_from"]
                pd.testing.assert_frame_equal(again[columns], expected.barriers[columns])


def test_edits_of_a_graph_reach_the_right_species(mixed):
    def edited(catchment, **changes):
        graph = copy.deepcopy(catchment.graph)
        for barrier in graph.edges["r", "sea"]["barriers"]:
            barrier |= changes.get(barrier["id"], {})
        return Catchment.from_graph(graph)

    changed = edited(met(mixed), a={"pass_up": 0.5}, b={"pass_up": 1}, c={"pass_up_eel": 0.45})
    assert "pass_up_eel of b" in warned(changed)
    assert own(met(changed), "salmon")[:3] == [0.5, 1, 0.65]
    assert own(met(changed), "eel", "pass_up_max")[:3] == [0.5, 0.3, 0.45]
    alone = edited(met(mixed, {"eel": "eel"}), b={"pass_up": 1})
    assert met(alone, {"eel": "eel"}).barriers["pass_up"][1] == 1


def test_format_1_keeps_the_values_by_type(mixed):
    settings = migrated({"format_version": 1}, "old.toml")[0]["passage"]
    barriers = met(mixed, {"salmon": "salmon"}, **settings).barriers
    assert barriers["pass_up"].tolist() == [0, 0.5, 0.5, 0.7, 0, 0.8]
    assert barriers.loc[3, ["pass_smolt", "pass_kelt"]].tolist() == [0.8, 0.6]


FLOWS = {"turbine_flow_m3s": 50, "min_flow_m3s": 3, "bypass_flow_m3s": 2}
OWN_TURBINE = {"passage.turbines.mill.smolt": 0.6759}


def test_the_worked_examples_of_routes():
    columns = {"migration_flow_m3s": [80, 80, 40], "guidance": [NAN, 0.85, NAN]}
    plants = listed(OWN_TURBINE, turbine="Mill", **columns, **FLOWS)
    assert plants.barriers["pass_smolt"].tolist() == [0.7867, 0.9524, 0.7137]


@pytest.mark.parametrize(("flow_m3s", "expected"), [(0, 0.8), (1, 0.8), (4, 0.85), (NAN, 0.2)])
def test_routes_with_little_or_unknown_flow(flow_m3s, expected):
    split = Split.of(flow_m3s, capacity_m3s=6.0, minimum_m3s=3.0, bypass_m3s=2.0)
    assert split.survival(spill=0.9, bypass=0.8, turbine=0, guidance=0) == pytest.approx(expected)


def test_a_drawn_diversion_parts_the_fish_once():
    barriers = works().drop(columns=["pass_smolt", "pass_kelt"])
    barriers = barriers.assign(type="hydropower", turbine="Kaplan", turbine_flow_m3s=20)
    catchment = build(scheme(), barriers.assign(migration_flow_m3s=80))
    survival = dict(zip(catchment.barriers["id"], catchment.barriers["pass_smolt"], strict=True))
    assert survival == {"dam": 0.97, "plant": 0.89}
    assert "=0.25" in warned(catchment)


def after(catchment, *measures, **plan):
    stocks = [
        Stock.of(replace(preset("salmon"), name=name, life_history=history), capacity=[1])
        for name, history in (("salmon", "salmonid"), ("eel", "eel"))
    ]
    table = Catalogue.of(
        catchment, stocks, PlanSettings.parse({"measures": measures} | plan), Notes()
    ).table
    table = table[table["measure"] != "removal"]
    return [passage_after(table, stock) for stock in (None, *stocks)]


def test_an_eel_pass_helps_eels_alone(mixed, tmp_path):
    (path := tmp_path / "measures.csv").write_text("barrier,measure,pass_up_eel\nd,eel pass,0.8\n")
    fishway = {"barrier": "b", "measure": "fishway", "pass_up": 0.9}
    shared, salmon, eel = after(met(mixed), fishway, measures_file=path)
    assert salmon.up.tolist() == shared.up.tolist() == [0.9, 0.7]
    assert eel.up.tolist() == [0.9, 0.8]
    assert (salmon.smolt[1], eel.smolt[1]) == (0.78, 0.89)


def test_screens_flows_and_turbines_as_measures():
    plants = listed(
        OWN_TURBINE, turbine="mill", migration_flow_m3s=80, pass_smolt=[NAN, 0.5], **FLOWS
    )
    _, salmon, _ = after(
        as_met_by(plants, BOTH, plants.passage_settings),
        {"barrier": "a", "measure": "rack", "guidance": 0.85},
        {"barrier": "a", "measure": "screw", "turbine": "Archimedes screw"},
        {"barrier": "a", "measure": "more bypass", "bypass_flow_m3s": 27},
        {"barrier": "b", "measure": "rack", "guidance": 0.85},
    )
    screw, bypass = (28 * 0.97 + 2 * 0.99 + 50) / 80, (3 * 0.97 + 27 * 0.99 + 50 * 0.6759) / 80
    measured = 1 - 0.5 * (1 - 0.9524) / (1 - 0.7867)
    assert salmon.smolt == pytest.approx([0.9524, screw, bypass, measured], abs=1e-4)


def test_a_row_of_totals_is_no_barrier():
    rows = {"id": ["a", "Total"], "reach_id": "r", "grade": ["Total", None], "pass_up": [NAN, 1.4]}
    assert Catchment.from_table(REACH, pd.DataFrame(rows)).barriers["id"].tolist() == ["a"]
