import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from report_cases import forked_river

from upriver.study.pipeline import run_study
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

QUICK = {"plan.curve_steps": 0, "questions.effort_s": 0}
CHANCES = st.sampled_from([0.0, 0.2, 0.55, 1.0])
EDITS = st.one_of(
    st.tuples(
        st.sampled_from([f"barriers.types.culvert.pass_{way}" for way in ("up", "smolt", "kelt")]),
        CHANCES,
    ),
    st.tuples(st.just("species.fecundity"), st.sampled_from([900, 5000])),
    st.tuples(st.just("species.straying"), st.sampled_from([0, 0.1])),
    st.tuples(st.just("plan.budget"), st.sampled_from([20_000, 300_000])),
    st.tuples(st.just("plan.objective"), st.sampled_from(["smolts", "habitat"])),
    st.tuples(st.just("habitat.min_width_m"), st.sampled_from([0, 6])),
    st.tuples(st.just("barriers.exclude"), st.sampled_from([[], ["west"]])),
    st.tuples(st.just("uncertainty.draws"), st.sampled_from([0, 5])),
    st.tuples(st.integers(0, 4), CHANCES),  # a row of the barrier table, edited in place
)
BUILDING = {
    *("read rivers", "read barriers 1", "direct lines", "trace streams", "place barriers"),
    *("split lines", "habitat"),
}


def assert_same(found, fresh):
    assert found.summary == fresh.summary
    assert found.notes == fresh.notes
    assert list(found.tables) == list(fresh.tables)
    for name, table in fresh.tables.items():
        pd.testing.assert_frame_equal(found.tables[name].rows, table.rows, check_exact=True)
    for name in ("reaches", "barriers"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(fresh, name), check_exact=True)


@settings(max_examples=4)
@given(st.lists(EDITS, min_size=3, max_size=4))
def test_after_any_edits_the_result_is_that_of_a_fresh_run(edits):
    rivers, barriers = forked_river()
    workspace, changes = Workspace(), QUICK | {"species.preset": "vindelalven"}
    for key, value in edits:
        if isinstance(key, int):
            barriers.loc[key, "pass_up"] = value
        else:
            changes[key] = value
        request = make_request(rivers, barriers=barriers, settings=changes)
        assert_same(run_study(request, workspace), run_study(request))


def test_an_unchanged_study_repeats_nothing_and_a_setting_only_what_reads_it():
    rivers, barriers = forked_river()
    workspace = Workspace()

    def stages_run(**changes):
        before = workspace.runs.copy()
        run_study(make_request(rivers, barriers=barriers, settings=changes), workspace)
        return set(workspace.runs - before)

    assert {"catchment", "habitat", "ranking"} <= stages_run()
    assert stages_run() == set()
    assert stages_run(status={"female_kg": 3}) == {"stock_status"}


@pytest.fixture(scope="module")
def byman(real_data):
    path, workspace = real_data / "byman" / "byman.gpkg", Workspace()
    layers = {"rivers_layer": "streams", "barriers": path, "barriers_layer": "falls"}

    def request(changes):
        return make_request(
            path, **layers, settings=QUICK | {"plan.include_natural": True} | changes
        )

    run_study(request({}), workspace)
    return request, workspace


@settings(max_examples=4)
@given(st.sampled_from(["pass_up", "pass_smolt", "pass_kelt"]), st.floats(0.05, 0.95))
def test_a_passability_on_a_real_river_reads_and_builds_nothing_again(byman, way, chance):
    request, workspace = byman
    changed, before = request({f"barriers.types.impassable.{way}": chance}), workspace.runs.copy()
    found = run_study(changed, workspace)
    assert not BUILDING & set(workspace.runs - before)
    assert set(before) >= BUILDING
    assert_same(found, run_study(changed))
    assert (found.barriers[way] == chance).sum() == 4
