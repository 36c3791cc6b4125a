"""`upriver model` for the models that are one function."""

import json

import numpy as np
import pandas as pd
import pytest
from catch_tables import warnings_of

from upriver import models
from upriver.cli.main import main
from upriver.common.descriptions import described_fields
from upriver.models.catalogue import MODELS
from upriver.network.passage import Passage
from upriver.population.presets import preset
from upriver.population.stock import Stock
from upriver.population.viability import Simulation, simulate
from upriver.report.csv_files import write_csv


def test_the_answer_is_printed_with_its_defaults(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["model", "fimod1", "--set", "pass_up=0.6"]) == 0
    answer, _, sources = capsys.readouterr().out.partition("Given")
    assert "10,757" in answer
    given, _, defaults = sources.partition("Default: Leonardsson & Nilsson 2021")
    assert given.strip() == "pass_up=0.6"
    assert "fecundity=10,000" in defaults
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", MODELS)
def test_help_lists_every_model_and_explains_every_setting(name, capsys):
    assert main(["model"]) == 0
    assert f"  {name} " in capsys.readouterr().out
    assert main(["model", name, "--help"]) == 0
    text = capsys.readouterr().out
    for key, field in described_fields(MODELS[name].options).items():
        assert field.description
        assert f"  {key} " in text


def test_ranges_give_the_percentiles_of_the_triangle():
    result = models.run("fimod1", pass_up=[0.2, 0.6], target=5000, draws=40_000)
    edge = 0.2 * np.sqrt(0.1)
    expected = models.fimod1(pass_up=[0.2 + edge, 0.4, 0.6 - edge])["females"]
    found = result.summary["uncertainty"]["females"]
    assert [found["p5"], found["p50"], found["p95"]] == pytest.approx(expected, rel=0.01)
    ups = np.linspace(0.2, 0.4, 2001)
    reaching = np.interp(5000, models.fimod1(pass_up=ups)["females"], ups)
    chance = (reaching - 0.2) ** 2 / 0.08
    assert result.summary["chance_below_target"] == pytest.approx(chance, abs=0.006)
    curve = result.tables["risk_curve"]
    assert np.interp(5000, *curve.to_numpy().T) == pytest.approx(chance, abs=0.006)


def test_draws_that_never_recover_count_as_the_slowest():
    result = models.run("fimod1", pass_up=[0, 0.15], result="recovery_years")
    years = result.summary["uncertainty"]["recovery_years"]
    assert years["p5"] < years["p50"]
    assert years["p95"] is None
    assert np.isnan(result.tables["risk_curve"]["recovery_years"].iloc[-1])


@pytest.mark.parametrize(
    "sweep",
    [
        {"pass_up": "0:1:5"},
        {"pass_up": "0.5,0.9", "pass_kelt": "0:1:3"},
        {"max_spawnings": "1:3", "failed_ascent": ""},
        {"passages": [1, 3], "resident_capacity": "0:9000:3"},
    ],
)
def test_each_row_of_a_sweep_is_the_model_at_its_values(sweep):
    rows = models.run("fimod2", sweep=sweep).tables["sweep"]
    assert len(rows) == rows[list(sweep)].nunique().prod() > 4
    for row in rows.to_dict("records"):
        alone = models.fimod2(**{name: row[name] for name in sweep})
        assert row["migrants"] == pytest.approx(alone["migrants"])
        assert row["outcome"] == alone["outcome"]


def test_a_sweep_carries_the_other_ranges():
    ranges = {"pass_up": [0.2, 0.6], "draws": 500}
    row = models.run("fimod1", sweep={"pass_kelt": [0, 0.7]}, **ranges).tables["sweep"].iloc[1]
    alone = models.run("fimod1", pass_kelt=0.7, **ranges).summary["uncertainty"]["females"]
    assert [row["females_p5"], row["females_p95"]] == [alone["p5"], alone["p95"]]


@pytest.mark.parametrize(
    "arguments",
    [
        "fimod1 --set preset=trout --set fecundity={mean=3000,sd=300} --set draws=50 "
        "--set target=900 --sweep pass_up=0:1:4",
        "fimod4 --set migration=homing --sweep pass_up=0:1:8 --sweep pass_kelt=0:1:8",
        "viability --set runs=20 --set years=20 --sweep capacity=100,900 --sweep passages=0,1",
        "spawner-bias --set environments=10 --set errors=0.2",
    ],
)
def test_the_saved_settings_give_the_same_numbers(arguments, tmp_path):
    name, *options = arguments.split()
    assert main(["model", name, *options, "--out", str(tmp_path)]) == 0
    assert list(tmp_path.glob("*.png"))
    assert json.loads((tmp_path / "summary.json").read_bytes())["upriver_version"]
    for table, rows in models.run(name, tmp_path / "model.toml").tables.items():
        write_csv(rows, tmp_path / "again.csv")
        assert (tmp_path / "again.csv").read_bytes() == (tmp_path / f"{table}.csv").read_bytes()


def test_the_species_option_chooses_the_preset(capsys):
    assert main(["model", "persistence", "--species", "trout"]) == 0
    assert "fecundity=3,000" in capsys.readouterr().out


def test_the_command_line_overrides_the_file(tmp_path):
    file = tmp_path / "dam.toml"
    file.write_text('upriver_version = "0.0.1"\npass_up = 0.1\nfailed_ascent = "retry"\n', "utf-8")
    result = models.run("FiMod1", file, pass_up=0.4)
    assert result.summary["females"] == pytest.approx(7725.070, abs=5e-4)
    assert "written by Upriver 0.0.1" in warnings_of(result)


def test_a_preset_fills_in_the_life_history():
    siljan = {"capacity": 351_000, "passages": 3, "pass_up": 0.8, "pass_smolt": 0.9654}
    result = models.run("fimod1", preset="trout", failed_ascent="retry", pass_kelt=0.95, **siljan)
    assert 2 * result.summary["females"] == pytest.approx(models.fimod2()["migrants_alone"])
    sources = result.assumptions.set_index("name")["source"]
    assert "Siljan" in sources["fecundity"]


def test_viability_is_the_simulation_of_one_place():
    found = models.viability(
        capacity=[150, 3000], fecundity=10_000, pass_up=0.7, passages=2, runs=99
    )
    stock = Stock.of(preset("vindelalven"), 150)
    expected = simulate(stock, Passage.of(0.7**2), Simulation(runs=99))
    assert found["extinction_risk"][0] == expected.extinction_risk > found["extinction_risk"][1]


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("feeding-migration", {"gain": 0.2}, "ecological trap"),
        ("feeding-migration", {"gain": [0.2, 0.5]}, "% of the draws"),
        ("feeding-migration", {"pass_kelt": 0}, "ecological trap"),
        ("fimod4", {"migration": "homing"}, "ecological trap"),
        ("fimod2", {"observed_resident_fry": 340_000}, "at most 257,400"),
        ("fimod1", {"pass_up": 0.05, "failed_ascent": "retry"}, "thanks to its repeat spawners"),
        ("fimod1", {"target": 100}, "needs ranges"),
        ("repeat-survival", {"repeat_share": 0.6, "max_spawnings": 2}, "fewer repeat spawners"),
        ("fecundity-growth", {"first_length": 70, "second_length": 60}, "unusual"),
        ("persistence", {"repeat_survival": 0.8}, "any stock passes"),
        ("viability", {"runs": 10}, "the risk may be far higher"),
    ],
)
def test_warnings(name, settings, words):
    assert words in warnings_of(models.run(name, **settings))


@pytest.mark.parametrize("name", ["fimod1", "fimod2", "fimod4", "fimod5", "persistence"])
def test_the_published_cases_need_no_warning(name):
    assert not warnings_of(models.run(name))


def test_results_of_one_shape_make_a_table():
    assert len(pd.DataFrame(models.fimod4(pass_up=np.linspace(0, 1, 7)))) == 7


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fimod3", "upriver run"),
        ("recruitmnet", "Did you mean 'recruitment'"),
        ("fimod1 --set pas_up=0.5", "Did you mean 'pass_up'"),
        ("fimod1 --set pass_up=80", "between 0 and 1"),
        ("fimod1 --set pass_up=[0.9,0.2]", "from its minimum"),
        ("fimod1 --set max_spawnings=0", "from 1 to 100"),
        ("fimod1 --set preset=[1]", "'chinook' or 'steelhead'"),
        ("fimod1 pass_up=0.5", "--set pass_up=0.5"),
        ("fimod1 dams.csv", "reads no table"),
        ("fimod1 missing.toml", "Cannot open"),
        ("fimod1 --sweep capacity", "FROM:TO"),
        ("fimod1 --sweep pass_up=0,2:0,8", "decimal points"),
        ("fimod1 --sweep pass_up=0:100", "between 0 and 1"),
        ("fimod1 --sweep pass_up=0:1:100000", "2 to 201 values"),
        ("fimod1 --sweep passages=0:inf", "FROM:TO"),
        ("fimod1 --sweep pass_up --sweep pass_kelt --sweep pass_smolt", "one or two"),
        ("fimod1 --sweep passup", "Did you mean 'pass_up'"),
        ("fimod4 --set migration=homing --set result=migrants_alone", "give no 'migrants_alone'"),
        ("viability --set smolt_ages=[0.2,0.2]", "add up to 1"),
        ("fecundity-growth", "'first_length' is needed"),
        ("recruitment", "needs a table"),
    ],
)
def test_bad_input_gets_one_plain_message(arguments, words, capsys):
    assert main(["model", *arguments.split()]) == 2
    assert words in capsys.readouterr().err


def test_another_models_settings_are_refused(tmp_path, capsys):
    (tmp_path / "model.toml").write_text('model = "fimod5"', "utf-8")
    assert main(["model", "fimod1", str(tmp_path / "model.toml")]) == 2
    assert "settings of 'fimod5'" in capsys.readouterr().err
