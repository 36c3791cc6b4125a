"""The page's what-if for three species on a braided river, against `compare`."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from report_cases import at, forked_river, study, written

import upriver

QUICK = {"questions.effort_s": 0, "plan.curve_steps": 0}
MEASURES = [
    {"barrier": "low", "measure": "eel pass", "cost": 9000, "pass_up_eel": 0.9},
    {"barrier": "island", "measure": "fishway", "cost": 50_000, "pass_up_salmon": 0.97},
]


def braided_river():
    """The forked river with a side channel round the low dam, which only eel prefer."""
    rivers, barriers = forked_river()
    side = shapely.LineString([at(0, 3), at(1, 2), at(0, 1)])
    rivers.loc[5] = ["side", "Side", 4, 3, side]
    island = {"id": ["island"], "type": "weir", "pass_up": 0.3, "cost": 80_000, "pass_up_eel": 0.7}
    island = gpd.GeoDataFrame(island, geometry=[shapely.Point(at(0.9, 1.9))], crs=barriers.crs)
    barriers = barriers.assign(
        name=None,
        pass_up_eel=[0.1, 0.4, np.nan, 0.8, 0.0],
        pass_smolt_eel=[0.5, np.nan, np.nan, np.nan, np.nan],
        pass_up_sea_trout=[0.5, np.nan, 0.8, np.nan, np.nan],
        drowned_m2=[np.nan, 6000, np.nan, np.nan, np.nan],
        energy_mwh=[np.nan, 700, np.nan, np.nan, np.nan],
    )
    return rivers.set_crs(barriers.crs), pd.concat([barriers, island], ignore_index=True)


@pytest.mark.parametrize("sharing", [{}, {"competitive_strength": 1.3, "fry_overlap": 0.6}])
def test_the_totals_of_each_species_equal_those_of_compare(read, tmp_path, sharing):
    rivers, barriers = braided_river()
    species = [{"preset": "salmon"}, {"preset": "sea_trout", **sharing}, {"preset": "eel"}]
    settings = QUICK | {"species": species, "plan.measures": MEASURES}
    limits = {"plan.budget": 0, "plan.max_energy_loss_mwh": 500}
    findings, report = study(rivers, barriers, **settings, **limits)
    state = findings.state
    assert state.shares_fry == bool(sharing)
    routes = [state.river.sections.routes(own).barrier.tolist() for own in state.passages]
    assert routes[0] != routes[2]

    reader = read(written(tmp_path, findings, report))
    page = reader.page
    assert page.is_hidden("#caveat")
    shown, files = [], []
    for barrier, measure in (("low", "Eel pass"), ("island", "Fishway"), ("west", "Removal")):
        reader.open_barrier(barrier)
        reader.choose(measure)
        values = page.locator("[id^=total-]").evaluate_all(
            "(nodes) => nodes.map((node) => [node.id.slice(6), Number(node.dataset.value)])"
        )
        shown.append(dict(values))
        reader.open_tab("Plan")
        page.fill("#scenario-name", barrier)
        files.append(reader.save_scenario(tmp_path / f"{barrier}.toml"))
    card = page.inner_text("#card")
    assert "pond gives back 6,000" in card and "Elvers up" in card and "Sea trout" in card

    compared = upriver.compare(rivers, barriers=barriers, scenarios=files, settings=settings)
    columns = {name: name for name in ("smolts", "females", "silver_eel", "reachable_km", "cost")}
    columns |= {"to_sea_0": "smolts_salmon", "to_sea_1": "smolts_sea_trout"}
    columns |= {"to_sea_2": "silver_eel", "females_1": "females_sea_trout"}
    rows = compared.tables["scenarios"].to_dict("records")[1:]
    for totals, row in zip(shown, rows, strict=True):
        expected = {total: row[column] for total, column in columns.items()}
        assert {total: totals[total] for total in columns} == pytest.approx(expected, rel=1e-6)
    assert len({round(totals["smolts"]) for totals in shown}) == 3
    assert "700 MWh a year, over the cap of 500" in page.inner_text("#limits")
