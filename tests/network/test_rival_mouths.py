"""Drawings with faults: the mouths that are weighed against each other, and what is asked."""

import geopandas as gpd
import pytest
from drawn_rivers import (
    ISLAND,
    asked,
    at,
    below,
    build,
    closed,
    layer,
    listed,
    open_m,
    outlet_ids,
    warned,
)

import upriver
from upriver.common.dotted_keys import parse_setting
from upriver.common.errors import SettingsError

STEM = {f"m{k}": [(0, 2000 * (k + 1)), (0, 2000 * k)] for k in range(5)}
RIVER = STEM | {f"t{k}": [(1200 * (-1) ** k, 2000 * k + 1600), (0, 2000 * k)] for k in range(1, 5)}
PAIR = RIVER | {f"{name}B": [(x + 9000, y) for x, y in line] for name, line in RIVER.items()}


def backwards(lines, *names):
    return lines | {name: lines[name][::-1] for name in names or lines}


def answered(lines, option):
    return build(lines, **dict([parse_setting(option)]))


def test_one_answer_settles_how_a_whole_layer_is_drawn():
    rivers = layer(backwards(PAIR), waterway="stream")
    catchment = build(rivers)
    (question,) = asked(catchment, "Drawing")
    turned, kept = answered(rivers, question.other_answer), answered(rivers, question.answer)
    assert below(turned) == below(build(PAIR))
    assert below(kept) == below(catchment)
    for other in (turned, kept):
        assert not asked(other, "Drawing") + asked(other, "Direction")


def test_a_layer_that_is_drawn_downstream_is_not_asked_about_its_drawing():
    assert not asked(build(PAIR), "Drawing")


def test_an_offtake_does_not_silently_take_the_place_of_a_reversed_last_line():
    leats = {f"leat{k}": [(0, 2000 * k), (300, 2000 * k - 400)] for k in (1, 3)}
    lines = backwards(RIVER, "m0") | leats
    answers = [answered(lines, one.other_answer) for one in asked(build(lines), "Direction")]
    assert ["m0"] in [outlet_ids(one) for one in answers]


def test_a_river_that_curls_round_keeps_its_mouth_beside_a_short_offtake():
    lines = {name: line for name, line in RIVER.items() if name != "m0"} | {
        "out": [(0, 2000), (2500, 0)],
        "round": [(2500, 0), (4000, 2000)],
        "last": [(4000, 2000), (3900, 3500), (2800, 4400)],
        "leat": [(4000, 2000), (4300, 1900)],
    }
    assert outlet_ids(build(lines)) == ["last"]


def test_a_reversed_arm_of_a_braid_is_turned_in_an_untidy_drawing():
    lines = RIVER | {
        "side": [(0, 6000), (600, 5000)],
        "cross": [(600, 5000), (0, 4000)],
        "back": [(600, 5000), (2500, 3000), (0, 2000)],
    }
    catchment = build(backwards(lines, "cross", "m3", "t1", "t4", "m0"), outlets=at(0, 0))
    assert catchment.reaches.geom_equals_exact(layer(lines), 0).all()


def test_a_setting_turns_one_line_unless_that_strands_its_water():
    lines = RIVER | {
        "side": [(0, 6000), (600, 5000)],
        "cross": [(600, 5000), (0, 4000)],
        "back": [(600, 5000), (2500, 3000), (0, 2000)],
    }
    turned = build(lines, network={"flows_to": {"cross": "start"}})
    assert listed(turned, "reversed")["feature_id"].tolist() == ["cross"]
    assert "flows_to" not in warned(turned)
    stranded = build(RIVER, outlets=at(0, 0), network={"flows_to": {"m2": "start"}})
    assert "against network.flows_to (1)" in warned(stranded)
    with pytest.raises(SettingsError, match="no line 'm9'"):
        build(RIVER, network={"flows_to": {"m9": "end"}})


def test_a_link_that_leaves_at_a_sharp_angle_does_not_turn_the_basin_that_it_enters():
    lines = PAIR | {"link": [(9000, 2000), (6000, 5500), (3000, 5000), (0, 6000)]}
    catchment = build(lines)
    assert outlet_ids(catchment) == ["m0", "m0B"]
    assert listed(catchment, "reversed").empty


def test_the_land_between_linked_basins_lies_inside_neither():
    lines = PAIR | {"ditch": [(0, 6000), (9000, 6000)], "between": [(4500, 4500), (4500, 2500)]}
    assert outlet_ids(build(lines)) == ["between", "m0", "m0B"]


@pytest.mark.filterwarnings("ignore:Measured")
def test_yamaska_has_no_inland_mouth(real_data):
    mouths = listed(build(real_data / "yamaska/yam_riv.shp"), "outlet")
    published = gpd.read_file(real_data / "yamaska/yam_out.shp").geometry.item()
    assert mouths.distance(published).max() < 300  # It has two arms there.


def test_a_ditch_between_the_two_sides_of_a_barrier_is_a_question_with_its_stake():
    lines = {name: ISLAND[name] for name in ("low", "main", "high")} | {
        "spring": [(300, 1900), (200, 1800)],
        "ditch": [(200, 1800), (0, 1800)],
        "brook": [(200, 1800), (300, 1400), (0, 1000)],
    }

    def check(*options):
        settings = dict(map(parse_setting, options))
        dam = closed({"dam": (0, 1400)})
        found = upriver.check(layer(lines), barriers=dam, outlet=at(0, 0), settings=settings)
        return found.tables["questions"].set_index("id"), open_m(found.catchment)

    questions, today_m = check()
    question = questions.loc["ditch-dam"]
    (confirmed, same_m), (other, other_m) = check(question.answer), check(question.other_answer)
    assert "ditch-dam" not in {*confirmed.index, *other.index}
    assert (same_m, other_m) == pytest.approx((today_m, layer(lines).length.sum()))
    assert (question.stake, question.stake_from) == (1, "solved")  # Its removal would gain nothing.
