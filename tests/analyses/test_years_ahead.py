"""Projections and simulations, against the equilibrium and against each other."""

import pytest
from analyses.spelled_out import CAPACITY, WEIR, run
from by_hand import smolts
from pytest import approx
from small_study import barriers

CALM = {"runs": 100, "years": 20, "variation": 0, "capacity_variation": 0}
NO_STRAYS = {"strays_within_basin": 0, "strays_from_other_rivers": 0}
OPEN = barriers().assign(pass_up=1, pass_smolt=1, pass_kelt=1)


def females(capacity, up=1.0, down=1.0, kelt=1.0):
    """A fry's chance of returning is 0.015, of which 0.1 is spent before it is a smolt."""
    return smolts(capacity, up, down, kelt) * 0.15 * 0.5 * up * (1 + 0.2 * up * kelt)


def test_with_nothing_to_remove_the_projection_stays_at_the_equilibrium():
    result = run(obstacles=OPEN, recovery={"years": 10})
    steady = smolts(sum(CAPACITY.values()))
    assert result.tables["projection"]["smolts"].tolist() == approx([steady] * 11)


def test_a_passing_release_is_shared_by_capacity():
    def course(*releases):
        stocking = [release | {"years": 3} for release in releases]
        result = run(stocking=stocking, recovery={"years": 12} | NO_STRAYS)
        return result.tables["projection"]["females"]

    shared = course({"above": "weir", "smolts": 400})
    apart = course({"reach": "B", "smolts": 100}, {"reach": "C", "smolts": 300})
    assert shared.tolist() == approx(apart.tolist())
    first_back = shared[shared > shared[0] + 1e-6].iloc[0] - shared[0]
    assert first_back == approx(400 * WEIR[1] * 0.15 * 0.5 * WEIR[0])


@pytest.mark.parametrize(
    ("release", "km"),
    [({"reach": "A", "years": 3}, 9), ({"reach": "C", "years": 3}, 0), ({"reach": "C"}, 0)],
)
def test_opened_water_is_uncolonised_unless_some_fish_aim_for_it(release, km):
    """Reach D is empty too, but the dam's removal does not make it habitable."""
    result = run(stocking=release | {"smolts": 0.5}, recovery=NO_STRAYS)
    assert result.summary["recovery"]["uncolonised_km"] == approx(km)
    lacking = result.tables["recovery"]["uncolonised_females"].sum()
    assert lacking == approx(females(CAPACITY["C"], *WEIR) if km else 0)


def test_viability_covers_every_basin_with_a_stock_the_largest_first():
    table = run(viability=CALM).tables["viability"]
    today = [females(CAPACITY["A"]) + females(CAPACITY["B"], *WEIR), females(CAPACITY["E"])]
    after = today[0] + females(CAPACITY["C"], *WEIR)
    assert table["basin"].tolist() == [0, 1]
    assert (table["mean_females"][0], table["mean_females_after"][0]) == approx(
        (today[0], after), rel=0.03
    )
    assert table["extinction_risk"][0] < table["extinction_risk"][1]


def test_the_table_of_risks_is_that_of_one_reach_behind_one_barrier():
    viability = CALM | {"basins": [1], "capacities": [20_000], "passabilities": [0, 0.6]}
    table = run(viability=viability).tables["risk_table"]
    assert table["species"].tolist() == ["salmon"] * 2
    assert table["extinction_risk"].tolist() == [1, 0]
    assert table["mean_females"].tolist() == approx([0, females(20_000, 0.6, 0.6, 0.6)], rel=0.03)
