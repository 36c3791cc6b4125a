import geopandas as gpd
import numpy as np
import pytest
from habitat_cases import assess, layer, straight, warnings
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from upriver.habitat.relations import fit_relation, mean_power

NAN = np.nan


def karlsson(flow_m3s):
    return 5.2096 * flow_m3s**0.4091


def test_each_line_uses_the_best_measure_that_it_has():
    rivers = straight(
        5,
        width_m=[7, NAN, NAN, NAN, NAN],
        flow_m3s=[9, 1, NAN, NAN, NAN],
        drainage_km2=[300, 200, 100, NAN, NAN],
        order=[3, 3, 3, 3, NAN],
    )
    habitat, notes = assess(rivers)
    sources = ["given", "flow", "drainage_area", "order", "upstream_length"]
    assert habitat["width_source"].tolist() == sources
    first_km = quad(lambda km: karlsson(0.015 * km), 0, 1)[0]
    expected = [7, 5.2096, karlsson(1.5), karlsson(0.015 * 4.5**2), first_km]
    assert habitat["width_m"].tolist() == pytest.approx(expected)
    assert habitat["width_estimated"].tolist() == [False, True, True, True, True]
    assert habitat["capacity_estimated"].tolist() == [False, True, True, True, True]
    assert habitat["width_error"].tolist() == pytest.approx([1, 2, 2, 2, 2])
    assert "extrapolated" not in warnings(notes)
    assert {a.name: a.assumed for a in notes.assumptions}["Mean runoff"]
    chosen, _ = assess(rivers, width_from="order")
    assert chosen["width_source"].tolist() == ["given", "order", "order", "order", sources[-1]]


def test_flows_beyond_the_published_fit_are_flagged():
    _, notes = assess(straight(2, flow_m3s=[40, 1.9]))
    assert "below 2 m³/s, and is extrapolated on 1.0 km" in warnings(notes)


@given(st.floats(0, 1e5), st.floats(1e-3, 1e3), st.floats(0.1, 1))
def test_mean_power_is_the_integral(top, growth, exponent):
    expected = quad(lambda t: (top + t * growth) ** exponent, 0, 1)[0]
    mean = mean_power(np.array([top]), np.array([top + growth]), exponent)
    assert mean == pytest.approx(expected, rel=1e-6)


def test_a_width_limit_falls_inside_a_widening_reach():
    habitat, _ = assess(straight(3), min_width_m=0.8, max_width_m=1.3)
    widths = karlsson(0.015 * (np.arange(300_000) + 0.5) / 100_000)
    expected = widths[(widths > 0.8) & (widths < 1.3)].sum() / 100
    assert habitat["habitat_m2"].sum() == pytest.approx(expected, rel=1e-4)


def test_fit_equals_least_squares_on_short_steps():
    rng = np.random.default_rng(1)
    top = np.append(0, rng.uniform(0, 50, 11))
    foot = top + rng.uniform(0.5, 20, 12)
    width, length = foot**0.5 * rng.lognormal(0, 0.3, 12), rng.uniform(100, 900, 12)
    sizes = top[:, None] + (np.arange(20_000) + 0.5) / 20_000 * (foot - top)[:, None]
    x, y, weight = np.log(sizes).ravel(), np.log(width).repeat(20_000), length.repeat(20_000)
    line = np.polyfit(x, y, 1, w=weight**0.5)
    error = np.exp(np.average((y - np.polyval(line, x)) ** 2, weights=weight) ** 0.5)
    fit = fit_relation(top, foot, width, length, lines=12)
    assert (fit.exponent, fit.error) == pytest.approx((line[0], error), rel=1e-3)
    fitted_m2 = (fit.coefficient * sizes**fit.exponent).mean(axis=1) @ length
    assert fitted_m2 == pytest.approx(width @ length, rel=1e-5)


def test_twenty_widths_replace_the_default_relation_but_lakes_do_not_count():
    flow = np.geomspace(30, 0.1, 22)
    width = np.append([900, NAN], 3 * flow[2:] ** 0.6)
    rivers = straight(22, flow_m3s=flow, width_m=width, lake=np.arange(22) == 0)
    habitat, notes = assess(rivers)
    assert habitat["width_m"][1] == pytest.approx(3 * flow[1] ** 0.6)
    assert any("fit to 20 lines" in note.text for note in notes.entries)
    assert any("factor of 1.00. It is extrapolated on 1.0 km" in n.text for n in notes.entries)
    for unfitted in (assess(rivers[:-1]), assess(rivers, fit_widths=False)):
        assert unfitted[0]["width_m"][1] == pytest.approx(karlsson(flow[1]))


def island(**columns):
    lines = {
        "above": [(9000, 0), (2000, 0)],
        "arm": [(2000, 0), (1500, 300)],
        "arm below brook": [(1500, 300), (1000, 0)],
        "below": [(1000, 0), (0, 0)],
        "brook": [(1500, 900), (1500, 300)],
        "main": [(2000, 0), (1000, 0)],
        "second source": [(9000, 500), (9000, 0)],
        "source": [(9500, 0), (9000, 0)],
    }
    side = [name.startswith("arm") for name in lines]
    return layer(lines.values(), id=list(lines), side_channel=side, **columns)


@pytest.mark.parametrize("column", ["flow_m3s", "drainage_km2"])
def test_an_arm_that_repeats_the_rivers_size_gets_a_share_of_its_width(column):
    habitat, _ = assess(island(**{column: [100, 100, 101, 101, 1, 100, 40, 40]}))
    width = habitat.set_index("line")["width_m"]
    assert width["arm"] == width["arm below brook"] == pytest.approx(width["above"] / 4)
    assert width["below"] > width["main"] == width["above"]


def test_an_arm_keeps_a_flow_of_its_own():
    habitat, _ = assess(island(flow_m3s=[1.5, 0.5, 0.6, 1.6, 0.1, 1.0, 0.7, 0.7]))
    assert habitat.set_index("line")["width_m"]["arm"] == pytest.approx(karlsson(0.5))


def test_upstream_length_is_counted_once_below_an_island():
    width = assess(island())[0].set_index("line")["width_m"]
    above_km = island().length.sum() / 1000 - 1
    below = quad(lambda km: karlsson(0.015 * km), above_km, above_km + 1)[0]
    assert width["below"] == pytest.approx(below)
    assert width["arm"] == pytest.approx(karlsson(0.015 * 8) / 4)


def test_byman_widths_that_are_held_back_are_recovered(real_data):
    rivers = gpd.read_file(real_data / "byman" / "byman.gpkg", layer="streams")
    known = rivers.set_index(rivers["linear_feature_id"].astype(str))["channel_width"]
    rivers.loc[rivers["blue_line_key"] % 2 == 0, "channel_width"] = NAN
    habitat, _ = assess(rivers)
    held_back = habitat.assign(true_m=habitat["line"].map(known)).query("width_estimated")
    held_back = held_back.dropna(subset="true_m")
    assert len(held_back) > 300
    off = np.abs(np.log(held_back["width_m"] / held_back["true_m"]))
    # The stated error should hold about two widths in three.
    assert 0.5 < (off < np.log(held_back["width_error"].max())).mean() < 0.85


def test_side_arms_are_those_that_nhdplus_marks_as_minor_paths(real_data):
    rivers = gpd.read_file(real_data / "nhdplus" / "new_hope.gpkg")
    minor = set(rivers.loc[rivers["StreamCalc"] == 0, "COMID"].astype(str))
    habitat, _ = assess(rivers)
    arms = set(habitat.loc[habitat["width_source"] == "side_channel", "line"])
    assert len(minor) == 176
    assert minor <= arms
    assert len(arms - minor) <= 8  # minor paths that NHDPlus promotes where a brook joins them
