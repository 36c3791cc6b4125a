import copy
import re
import tomllib
from importlib.resources import files

import pytest

from upriver.app.document import rewritten
from upriver.common.dotted_keys import assign, split_key
from upriver.common.toml_statements import read_statements

DEMO = (files("upriver.demo") / "study.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("plan.budget", 5),
        ("plan.robust", True),
        ("rivers.where", '"#" > 1'),
        ('barriers.pin."No. 7"', ["1", "2"]),
        ("barriers.types.weir.pass_up", {"min": 0.1, "max": 0.2}),
        ("network.outlets", [[1.5, 2.5]]),
        ("species.fecundity", [1, 2]),
    ],
)
def test_an_edit_leaves_every_other_line_where_it_was(key, value):
    values = tomllib.loads(DEMO)
    assign(values, split_key(key), value)
    text = rewritten(DEMO, values)
    assert tomllib.loads(text) == values
    lines = iter(text.splitlines())
    assert all(line in lines for line in DEMO.splitlines() if not line.startswith("budget = 1"))
    assert "  # in the currency of the costs\n" in text


def test_no_comment_is_lost_with_its_section():
    values = tomllib.loads(DEMO)
    del values["sites"], values["plan"]["measures"][-1], values["plan"]["measures"][0]
    values["species"] = [copy.deepcopy(values["species"]), {"preset": "eel"}]
    text = rewritten(DEMO, values)
    assert tomllib.loads(text) == values
    assert sorted(re.findall("#.*", text)) == sorted(re.findall("#.*", DEMO))
    assert "cost = [170_000, 250_000]" in text


def test_a_file_that_is_not_quite_toml_keeps_its_values_and_comments():
    typed = "# Mine\n[rivers]\npath = “data\\rivers.shp”  # from the agency\n"
    values = read_statements(typed, "study.toml")[0] | {"plan": {"budget": 2}}
    text = rewritten(typed, values)
    assert tomllib.loads(text) == values
    assert re.findall("#.*", text) == ["# Mine", "# from the agency"]
