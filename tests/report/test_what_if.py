"""The page's own arithmetic, against Python's."""

import tomllib

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from random_rivers import solve
from report_cases import EAST, NAMES, NORTH, at, forked_river, study, written

from upriver.analyses import what_if
from upriver.report.answer import answer_of
from upriver.report.viewer.plans import slider_steps

FISHWAY = {"type": "hydropower", "measure": "fishway", "cost": 300_000, "pass_up": 0.95}
GRAVEL = {"reach": "far east_2", "measure": "gravel", "cost": 5000, "added_habitat_m2": 9000}


def solved(findings, ids):
    """The totals of the full model after the measures with these ids."""
    measures = findings.tables["measures"].rows.set_index("id").loc[list(ids)]
    catchment = findings.catchment
    for place, table in (("barrier", catchment.barriers), ("reach", catchment.reaches)):
        measures[place] = table.set_index("id").index.get_indexer(measures[f"{place}_id"])
    after = findings.state.after(measures)
    river, passages = catchment.river, after.passages
    found = [solve(stock, river, own) for stock, own in zip(after.stocks, passages, strict=True)]
    return {
        "smolts": sum(one.smolts.sum() for one in found),
        "females": sum(one.females.sum() for one in found),
        "accessible_km": river.length_m[river.passage(after.barriers).up > 0].sum() / 1000,
        "reachable_km": np.mean([river.length_m @ river.passage(p).up for p in passages]) / 1000,
    }


def exactly(totals):
    return pytest.approx(totals, rel=1e-6)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    findings, settings = study(
        *forked_river(), plan__budget=290_000, plan__measures=[FISHWAY, GRAVEL]
    )
    return findings, written(tmp_path_factory.mktemp("planned"), findings, settings)


def test_clicking_barriers_changes_totals_cost_and_colours(read, planned):
    findings, folder = planned
    reader = read(folder)
    assert reader.totals() == exactly(solved(findings, findings.tables["portfolio"].rows["id"]))
    reader.page.click("#clear")
    assert reader.totals() == exactly(solved(findings, []))
    before = reader.colour(at(-2.4, 8.2))

    reader.click(at(-1.5, 7))
    reader.choose("Removal")
    assert reader.totals() == exactly(solved(findings, ["west: removal"]))
    assert reader.colour(at(-2.4, 8.2)) not in (before, None)

    reader.click(at(0, 2))
    reader.choose("Removal")
    reader.choose("Fishway")  # takes the place of the removal
    reader.click(at(3, 13))
    reader.choose("Gravel")
    chosen = ["west: removal", "low: fishway", "reach far east_2: gravel"]
    assert reader.totals() == exactly(solved(findings, chosen))
    assert reader.value("cost") == 505_000
    remark = reader.page.locator("[data-remark^=Plan]")
    assert remark.inner_text() == forked_river()[1]["name"][0]
    assert remark.get_attribute("data-remark").startswith("Plan: fishway, ")

    reader.page.click("#clear")
    assert reader.totals() == exactly(solved(findings, []))


def test_the_slider_follows_the_optimal_curve(read, planned):
    findings, folder = planned
    reader = read(folder)
    curve = slider_steps(findings.tables["budget_curve"].rows)
    spans = findings.tables["budget_curve_measures"].rows
    assert len(curve) > 3
    reader.page.press("#budget-slider", "Home")
    for step in curve.itertuples():
        reader.page.press("#budget-slider", "ArrowRight")
        ids = spans["measure_id"][
            spans["first_step"].le(step.step) & spans["last_step"].ge(step.step)
        ]
        assert reader.totals() == exactly(solved(findings, ids))
        assert reader.value("cost") == step.cost
        assert reader.page.locator("#plan-rows tbody tr").count() == len(ids)
    assert reader.colour(at(-1.5, 7.1), "points") is not None

    reader.page.click("#study-plan")
    assert reader.value("gain") == exactly(findings.summary["portfolio"]["gain"])
    assert reader.value("cost") == findings.summary["portfolio"]["cost"]


def test_a_budget_can_be_typed_going_over_it_shows_and_a_reload_keeps_all(read, planned):
    findings, folder = planned
    reader = read(folder)
    page, curve = reader.page, findings.tables["budget_curve"].rows
    assert page.inner_text("#headline") == answer_of(findings).headline
    typed = {"100 000": 1e5, "1,2 M": 1.2e6, "£250.000": 25e4, "1,000.5": 1000.5, "90k": 9e4}
    for text, budget in typed.items():
        reader.type_budget(text)
        assert page.input_value("#budget-amount") == f"{budget:,.12g}"
        gain = curve["gain"][curve["cost"] <= budget].max()
        assert reader.value("smolts") == exactly(findings.summary["smolts"] + gain)
    reader.type_budget("1,2,3")
    assert "as a number" in page.inner_text("#limits")

    reader.click(at(0, 2))
    reader.choose("Removal")
    totals, cost = reader.totals(), reader.value("cost")
    assert page.inner_text(".over") == f"Over the budget by {cost - 9e4:,.0f}."
    reader.type_budget("95000")  # a plan that was picked by hand stays
    reader.reload()
    assert reader.totals() == totals
    assert page.inner_text(".over") == f"Over the budget by {cost - 95e3:,.0f}."

    page.emulate_media(media="print")
    assert "your own plan" in page.inner_text("#showing")
    assert page.is_hidden("#answer") and page.is_hidden("#chapter-portfolio")
    page.emulate_media(media="screen")
    page.click("#study-plan")
    assert (page.input_value("#budget-amount"), page.locator(".over").count()) == ("290,000", 0)


def test_the_slider_passes_over_steps_that_hardly_differ():
    gain = np.append(np.arange(0, 1000, 100), 1000 + np.arange(1000) / 100)
    curve = pd.DataFrame({"gain": gain, "cost": np.arange(1010.0), "count": np.arange(1010)})
    steps = slider_steps(curve)
    assert steps["gain"].head(9).tolist() == list(range(100, 1000, 100))
    assert len(steps) < 45
    assert steps.index[-1] == 1009


def test_a_saved_scenario_gives_the_same_totals_in_compare(read, planned, tmp_path):
    from upriver.cli.main import main

    reader = read(planned[1])
    reader.page.click("#clear")
    reader.click(at(1.5, 7))
    reader.choose("Removal")
    reader.click(at(3, 13))
    reader.choose("Gravel")
    reader.open_tab("Plan")
    reader.page.fill("#scenario-name", NAMES[1] + ' "å"')
    scenario = tomllib.loads(reader.save_scenario(tmp_path / "scenario.toml").read_text("utf-8"))
    assert scenario["format_version"] == 1
    assert scenario["scenarios"][0]["measures"][0] == {"barrier": 'e"ast\\', "measure": "removal"}

    for name, layer in zip(("rivers", "barriers"), forked_river(), strict=True):
        layer.to_file(tmp_path / f"{name}.gpkg")
    (tmp_path / "study.toml").write_text(
        'rivers.path = "rivers.gpkg"\nbarriers.path = "barriers.gpkg"\nreport.figure = false\n'
        'species.preset = "vindelalven"\n'
        'plan.measures = [{reach = "far east_2", measure = "gravel", added_habitat_m2 = 9000}]\n'
        f'scenarios = [{{name = "Dam", new_barriers = [{{id = "N", x = {EAST}, y = {NORTH + 4000}, '
        "pass_up = 0}]}]",
        encoding="utf-8",
    )
    files = [str(tmp_path / name) for name in ("study.toml", "scenario.toml", "out")]
    assert main(["compare", files[0], "--scenario", files[1], "--out", files[2]]) == 0

    compared = read(tmp_path / "out")
    assert compared.column(1) == ["Dam", NAMES[1] + ' "å"']
    assert compared.totals() == exactly(reader.totals())  # it opens on the best
    compared.page.locator(".rows tbody tr").first.click()
    assert compared.colour(at(0, 4), "points") is not None
    assert "Loss" in compared.page.inner_text("#key")
    compared.page.locator(".rows tbody tr").last.click()
    assert compared.colour(at(0, 4), "points") is None
    assert compared.colour(at(3, 13)) != compared.colour(at(0, 1))


def braided_graph(rng, reaches=25, barriers=14):
    graph = nx.DiGraph()
    for reach in range(reaches):
        graph.add_node(f"r{reach}", length_m=rng.uniform(500, 9000), width_m=rng.uniform(2, 20))
        lower = rng.integers(max(reach - 5, 0), reach, 1 + (rng.random() < 0.4)) if reach else []
        graph.add_edges_from((f"r{reach}", f"r{below}") for below in lower)
    edges = list(graph.edges)
    for number in range(barriers):
        up, smolt, kelt = rng.choice([0, 0.3, 0.6, 0.6, 0.9, 1], 3)
        barrier = {"id": f"b{number:02}", "pass_up": up, "pass_smolt": smolt, "pass_kelt": kelt}
        graph.edges[edges[rng.integers(len(edges))]].setdefault("barriers", []).append(barrier)
    return graph


STOCKED = [{"reach": reach, "smolts": 2000, "species": "trout"} for reach in ("r3", "r20")]
TWO_SPECIES = [
    {"preset": "vindelalven", "smolt_survival_per_km": 0.98, "weight": 3},
    {"preset": "trout", "failed_ascent": "retry", "hatchery_survival": 0.4},
]


@pytest.mark.parametrize(
    ("seed", "settings"),
    [
        (1, {"species": TWO_SPECIES, "stocking": STOCKED}),
        (2, {"species": TWO_SPECIES, "stocking": STOCKED, "residents": {"fry_per_100m2": 8}}),
    ],
)
def test_braids_species_stocking_and_residents_are_exact(read, tmp_path, seed, settings):
    findings, report = study(braided_graph(np.random.default_rng(seed)), **settings)
    assert findings.catchment.river.sections.fixed_routes is None
    reader = read(written(tmp_path, findings, report))
    assert reader.page.is_hidden("#caveat")
    chosen, seen = [], set()
    for barrier in findings.barriers.sort_values("rank")["id"].head(6):
        reader.open_barrier(barrier)
        reader.choose("Removal")
        chosen.append(f"{barrier}: removal")
        assert reader.totals() == exactly(solved(findings, chosen))
        seen.add(reader.value("smolts"))
    assert len(seen) > 2


def test_with_straying_the_page_says_so_and_the_slider_is_the_studys_own(read, tmp_path):
    findings, settings = study(*forked_river(), species__straying=0.3, plan__budget=290_000)
    reader = read(written(tmp_path, findings, settings))
    assert "stray" in reader.page.inner_text("#caveat")
    chosen = findings.tables["portfolio"].rows["id"]
    assert reader.totals() == exactly(solved(findings, chosen))
    reader.page.press("#budget-slider", "End")
    everything = [f"{barrier}: removal" for barrier in findings.barriers["id"][:4]]
    assert reader.value("smolts") == exactly(solved(findings, everything)["smolts"])
    assert "simpler model" in reader.page.inner_text("#proof")
    said = reader.page.inner_text(".first-screen").lower()
    assert said.count("proven best") == said.count("not proven best")
    assert "≈" not in reader.page.inner_text("#total-smolts")

    reader.page.locator("#plan-rows .drop").first.click()
    assert "≈" in reader.page.inner_text("#total-smolts")
    reader.page.click("#clear")
    assert reader.totals() == exactly(solved(findings, []))


def test_rounded_survival_is_admitted_and_keeps_todays_totals(read, tmp_path, monkeypatch):
    monkeypatch.setattr(what_if, "MOST_POOLS", 7)
    findings, settings = study(*forked_river(), species__smolt_survival_per_km=0.999)
    reader = read(written(tmp_path, findings, settings))
    assert "rounds each reach's smolt survival" in reader.page.inner_text("#caveat")
    assert reader.totals() == exactly(solved(findings, []))
    reader.click(at(-1.5, 7))
    reader.choose("Removal")
    assert "≈" in reader.page.inner_text("#total-smolts")
    assert reader.totals() == pytest.approx(solved(findings, ["west: removal"]), rel=0.025)
