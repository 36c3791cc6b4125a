"""A column that Upriver did not write at first leaves its name in results.gpkg to the user's."""

import pandas as pd
import pytest

from upriver.common.notes import Notes
from upriver.report.geopackage import _side_by_side


@pytest.mark.parametrize(
    ("ours", "theirs", "written"),
    [
        (
            {"fishway": ["yes"]},
            {"Fishway": ["Denil"]},
            {"fishway_upriver": ["yes"], "Fishway": ["Denil"]},
        ),
        ({"intermittent": [True]}, {"intermittent": ["yes"]}, {"intermittent": ["yes"]}),
        ({"drop_m": [1.5]}, {"Drop_m": ["1.5"]}, {"Drop_m": [1.5]}),
        (
            {"yet_to_come": [1]},
            {"yet_to_come": [2], "yet_to_come_upriver": [3]},
            {"yet_to_come_upriver2": [1], "yet_to_come": [2], "yet_to_come_upriver": [3]},
        ),
        ({"gain": [1.0]}, {"gain": [2.0]}, {"gain": [1.0], "gain_input": [2.0]}),
        (
            {"gain_trout": [1.0], "pass_up_from": ["table"]},
            {"gain_trout": [2.0], "pass_up_from": ["table"]},
            {"gain_trout": [1.0], "pass_up_from": ["table"], "gain_trout_input": [2.0]},
        ),
    ],
)
def test_who_keeps_a_shared_name(ours, theirs, written):
    notes = Notes()
    table = _side_by_side(pd.DataFrame(ours), pd.DataFrame(theirs), "barriers", notes)
    assert table.to_dict("list") == written
    said = " ".join(note.text for note in notes.entries)
    assert all(name in said for name in written.keys() - {*ours, *theirs})
