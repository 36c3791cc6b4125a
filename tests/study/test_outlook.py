import json

import numpy as np
import pandas as pd
import pytest
from small_study import barriers, by_id, reaches, run

import upriver
from upriver.cli.main import main
from upriver.common.errors import SettingsError


def said(result, words):
    return result.notes["text"].str.contains(words, regex=False).any()


def test_reaches_are_sources_sinks_or_empty():
    homing = by_id(run().reaches, "role")
    assert homing == {"A": "source", "B": "source", "C": "empty", "D": "empty", "E": "source"}
    assert by_id(run(species={"straying": 0.05}).reaches, "role") == homing | {"D": "sink"}
    assert by_id(run(stocking={"reach": "D", "smolts": 500}).reaches, "role")["D"] == "sink"


def test_gains_with_straying_are_those_of_a_river_without_the_barrier():
    species = {"straying": 0.2, "straying_km": 3}
    today = run(species=species)
    for name, gain in by_id(today.barriers, "gain").items():
        without = run(obstacles=barriers().query(f"id != '{name}'"), species=species)
        assert gain == pytest.approx(without.summary["smolts"] - today.summary["smolts"])


def test_the_decision_tree_before_and_after():
    result = run()
    assert result.summary["after_measures"] == "the removal of top-ranked barrier dam"
    large, small = result.tables["stock_status"].to_dict("records")
    assert (large["anadromous_m2"], large["verdict"]) == (24_000, "occurrence")
    assert (large["anadromous_m2_after"], large["verdict_after"]) == (60_000, "salmon stock")
    assert large["target_kg_after"] == pytest.approx(120_000 / 1450)
    assert small["verdict"] == "sea trout stream"
    females = by_id(result.reaches, "females")["E"]
    assert small["effective_size"] == pytest.approx(2 * females)
    assert small["attainment"] == pytest.approx(females * 10_000 * 1.26 / 1.2 / (2 * 500))


def test_the_decision_tree_needs_flow_and_salmon():
    river = reaches().drop(columns="flow_m3s").assign(width_m=[5, 4, 4, 2, None])
    table = run(river).tables["stock_status"]
    assert table["estimated_share"].tolist() == [0, 1]
    assert table["verdict_after"].tolist() == ["undecided", "occurrence or sea trout stream"]
    trout = run(species={"preset": "trout"})
    assert "stock_status" not in trout.tables
    assert said(trout, "is for salmon")


def test_a_river_known_only_by_its_capacity_is_large_enough_for_it():
    river = reaches().drop(columns="width_m").assign(capacity=[3e6, 0, 0, 0, 0], flow_m3s=0.7)
    large = run(river).tables["stock_status"].iloc[0]
    assert large["anadromous_m2"] == pytest.approx(3e6 / 0.4, rel=0.01)
    assert large["verdict"] == "salmon stock"


def test_a_release_above_a_barrier_is_shared_by_capacity():
    by_reach = [{"reach": "B", "smolts": 100}, {"reach": "C", "smolts": 300}]
    open_ = barriers().assign(pass_up=0.5)
    one, each = (
        run(obstacles=open_, stocking=stocking).reaches["females"].tolist()
        for stocking in ({"above": ["weir", "dam"], "smolts": 400}, by_reach)
    )
    assert one == pytest.approx(each)


NO_STRAYS = {"strays_within_basin": 0, "strays_from_other_rivers": 0}


def test_it_is_said_when_nothing_would_colonise_new_water():
    result = run(recovery={"years": 80} | NO_STRAYS)
    assert said(result, "Nothing would colonise 9 km")
    assert result.summary["recovery"]["projected_years"] is None
    assert np.ptp(result.tables["projection"]["females"]) < 1e-9


@pytest.mark.parametrize(
    "help_",
    [
        {"species": {"straying": 0.05}},
        {"stocking": {"reach": "C", "smolts": 200, "years": 5}},
        {"recovery": {"years": 150}},
    ],
)
def test_strays_or_a_few_releases_bring_the_gain(help_):
    result = run(**{"recovery": {"years": 150} | NO_STRAYS} | help_)
    assert not said(result, "Nothing would colonise")
    years = result.summary["recovery"]["projected_years"]
    assert 5 < years == by_id(result.reaches, "recovery_years")["C"] < 60
    smolts = result.tables["projection"]["smolts"]
    assert smolts.iloc[-1] - smolts.iloc[0] == pytest.approx(result.barriers["gain"][0])


def test_closed_form_recovery_of_the_changed_water():
    result = run(obstacles=barriers().head(1).assign(pass_up=0.1))
    (row,) = result.tables["recovery"].to_dict("records")
    odds = (row["females_after"] / row["females_today"] - 1) / (1 / 0.99 - 1)
    assert row["closed_form_years"] == pytest.approx(5.9164 * np.log(odds) / np.log(22.5), rel=1e-4)
    assert row["females_today"] == pytest.approx(result.reaches["females"][1:3].sum())


def test_at_equilibrium_ideal_free_choice_equals_homing():
    open_ = barriers().assign(pass_up=[0.5, 0.4, 0.02])
    steady = run(obstacles=open_).reaches.head(4)
    count = {"females": steady["females"].sum(), "behaviour": "ideal_free", "basin": 0}
    result = run(obstacles=open_, spawners=count)
    for name in ("females", "fry", "smolts"):
        assert result.reaches[f"run_{name}"][:4].tolist() == pytest.approx(steady[name].tolist())
    table = result.tables["counted_run"].set_index("behaviour")
    assert table["females"].tolist() == pytest.approx([count["females"]] * 5)
    assert table.loc["homing"].tolist() == pytest.approx(table.loc["ideal_free"].tolist())


def test_barriers_above_the_counter_take_their_toll():
    count = {"females": 40, "barrier": "weir", "curve": "ricker"}
    result = run(obstacles=barriers().assign(pass_up=0.5), spawners=count)
    females = by_id(result.reaches.dropna(subset="run_females"), "run_females")
    assert females == pytest.approx({"B": 10, "C": 15})
    hatched = 10 * 3000 * (1 + 1.3 * 0.06) / 1.06
    expected = hatched * np.exp(-hatched / (np.e * 4800))
    assert by_id(result.reaches, "run_fry")["B"] == pytest.approx(expected)


@pytest.mark.parametrize("species", [{}, {"straying": 0.1}, {"straying": 0.1, "straying_km": 2}])
def test_viability_of_basins_and_sub_populations(species):
    settings = {"runs": 100, "years": 40, "basins": [0], "above": ["dam"]}
    calm = {"variation": 0, "capacity_variation": 0}
    result = run(species=species, viability=settings | calm)
    basin, above = result.tables["viability"].to_dict("records")
    assert basin["mean_females"] == pytest.approx(result.reaches["females"][:4].sum(), rel=0.03)
    assert (above["extinction_risk"], above["extinction_risk_after"]) == (1, 0)
    opened = run(obstacles=barriers().query("id != 'dam'"), species=species)
    assert above["mean_females_after"] == pytest.approx(opened.reaches["females"][2], rel=0.03)


def test_the_projection_holds_the_equilibrium_with_residents():
    weir = barriers().head(1).assign(pass_up=0.8)
    result = run(obstacles=weir, species={"fecundity": 1200}, residents={}, recovery={"years": 400})
    assert result.reaches.loc[1, ["fry", "resident_fry"]].min() > 0
    course = result.tables["projection"]
    assert course["females"].iloc[-1] == pytest.approx(course["equilibrium_females"][0])


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"stocking": {"reach": "Z", "smolts": 1}}, "no reach has that id"),
        ({"stocking": {"reach": "A", "smolts": 1, "species": "pike"}}, "no species 'pike'"),
        ({"stocking": {"smolts": 1}}, "either a reach, or the barriers"),
        ({"spawners": {"females": 5, "barrier": "wier"}}, "Did you mean 'weir'"),
        ({"spawners": {"females": 5, "basin": 9}}, "the basins are 0, 1"),
        ({"spawners": {"females": 5, "barrier": "dam", "behaviour": "homing"}}, "no stock above"),
        ({"viability": {"runs": 5, "basins": 9}}, "the basins are 0, 1"),
        ({"species": {"straying": 0.1}, "residents": {}}, "cannot be combined with resident"),
    ],
)
def test_bad_settings_are_explained(sections, message):
    with pytest.raises(SettingsError, match=message):
        run(**sections)


def test_an_analysis_that_is_switched_off_is_only_mentioned():
    result = run(viability={"runs": 0, "above": "dam"}, uncertainty={"target_females": 5})
    assert said(result, "Set viability.runs")
    assert said(result, "Set uncertainty.draws")
    assert "viability" not in result.summary and "uncertainty" not in result.tables


def test_several_species_each_get_their_own_outlook():
    settings = {
        "species": [
            {"preset": "vindelalven", "straying": 0.05, "straying_km": 4},
            {"preset": "trout", "weight": 2},
        ],
        "recovery": {"years": 5},
        "viability": {"runs": 5, "years": 5},
        "uncertainty": {"draws": 3},
    }
    result = upriver.run(reaches(), barriers=barriers(), settings=settings)
    assert by_id(result.reaches, "role_salmon")["D"] == "sink"
    assert by_id(result.reaches, "role_trout")["D"] == "empty"
    for name in ("recovery", "projection", "viability"):
        assert set(result.tables[name]["species"]) == {"salmon", "trout"}


def test_everything_reaches_the_result_folder_and_reruns_the_same(tmp_path):
    reaches().to_csv(tmp_path / "reaches.csv", index=False)
    barriers().to_csv(tmp_path / "barriers.csv", index=False)
    settings = [
        "species.preset=vindelalven",
        "species.straying=[0.02,0.1]",
        "uncertainty.draws=50",
        "spawners.females=30",
        "recovery.years=30",
        "viability.runs=20",
        "viability.years=20",
        "viability.capacities=[500]",
        "viability.passabilities=[0.5,1]",
    ]
    first = tmp_path / "first"
    layers = [str(tmp_path / "reaches.csv"), "--barriers", str(tmp_path / "barriers.csv")]
    assert main(["run", *layers, *(f"--set={s}" for s in settings), "--out", str(first)]) == 0
    old = json.loads((first / "summary.json").read_bytes())
    new = upriver.run(first / "study.toml").summary
    for key in ("uncertainty", "counted_run", "recovery", "viability", "status"):
        assert old[key] == new[key]
    for name in ("sensitivity", "projection", "risk_table", "stock_status", "counted_run"):
        assert len(pd.read_csv(first / "tables" / f"{name}.csv"))
    assert "How sure is it?" in (first / "report.html").read_text(encoding="utf-8")
