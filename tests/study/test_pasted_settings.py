"""What a user does to a study file in Notepad."""

import tomllib
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from upriver.common.dotted_keys import as_option, parse_setting
from upriver.common.errors import SettingsError
from upriver.common.toml_statements import read_statements
from upriver.study.study_file import read_study, with_overrides

START = """format_version = 1
[rivers]
path = "rivers.shp"
snap_m = 5
[barriers]
path = "dams.csv"
[barriers.columns]
cost = "kr"
[barriers.types.weir]
[species]
preset = "trout"
[plan]
budget = 3
[[plan.measures]]
type = "weir"
measure = "fishway"
cost = 1
pass_up = 0.9
[uncertainty]
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, *options):
        Path("study.toml").write_text(text, encoding="utf-8")
        study = read_study(Path("study.toml"))[0]
        return with_overrides(study, dict(map(parse_setting, options))).model_dump()

    return load


@pytest.mark.parametrize(
    "option",
    [
        "rivers.snap_m=60",
        "rivers.snap_m = 60",
        "barriers.1.snap_m=7",
        "species.trout.fecundity=[800,900]",
        "species.fecundity={min=1,max=2}",
        "barriers.columns.cost=Kostnad",
        'barriers.columns.name=""',
        "barriers.types.weir.pass_up=0.2",
        "barriers.pin.Övre damm=[m2,7]",
        as_option("barriers", "pin", "No. 7", value="a=b # c"),
        as_option("sites", "columns", "species", value="Species name"),
        "questions.confirmed.gap-m2-17=true",
        "survey.missing_as_zero=True",
        "rivers.layer=007",
    ],
)
def test_an_option_means_the_same_on_any_line_of_the_file(load, option):
    wanted, lines = load(START, option), START.splitlines()
    assert wanted != load(START)
    for place in range(len(lines) + 1):
        assert load("\n".join([*lines[:place], option, *lines[place:]])) == wanted, place


@pytest.mark.parametrize(
    ("pasted", "option"),
    [
        ("survey.set_capacity = true.", "survey.set_capacity=true"),
        ("[plan]\nbudget = 9", "plan.budget=9"),
        ("```toml\n[species]\npreset = 'trout'\nfecundity = 9\n```", "species.fecundity=9"),
        ('[barriers]\ncolumns = { name = "N" }', "barriers.columns.name=N"),
        ("[plan]\nobjective = females  # not smolts", "plan.objective=females"),
        ("[plan]\nobjective\xa0= “females”", "plan.objective=females"),
        ("[rivers]\nexclude = [\n  ”a”,\n  ‘b’,\n]", "rivers.exclude=[a,b]"),
        ('--set "rivers.layer=\\"a b\\""', "rivers.layer=a b"),
        ('"rivers.layer=""a b"""', "rivers.layer=a b"),
        ('[dem]\npath = "data\\relief.tif"', "dem.path=data/relief.tif"),
        ('[dem]\npath = "gis\\new\\dem"  # \\n', "dem.path=gis/new/dem"),
        ('[dem]\npath = "gis\\grid\\"', "dem.path=gis/grid"),
        ("[dem]\npath = my gis\\relief.tif", 'dem.path="my gis\\relief.tif"'),
        ('survey.catches = "Users\\anna\\fångst.csv"', "survey.catches=Users/anna/fångst.csv"),
    ],
)
def test_what_has_one_meaning_is_accepted_with_a_note(load, caplog, pasted, option):
    assert load(START + pasted) == load(START, option)
    assert "Note: study.toml" in caplog.text


@pytest.mark.parametrize(
    ("pasted", "cure"),
    [
        ('[barriers]\npath = "falls.csv"', r"line 22: .* line 6.* \[\[barriers\]\]"),
        ('[species]\npreset = "salmon"', r"\[\[species\]\]"),
        ("draws = 1\ndraws = 2", "line 22: uncertainty.draws is also set in line 21"),
        ("draws =", "has no value"),
        ('[rivers]\nlayer = "a', "quotes of layer do not pair up"),
        ("[rivers]\nsnap_m = 0,5", "Write numbers plainly"),
        ("[species]\negg_survival = [0,1, 0,3x]", "decimal comma"),
        ('[rivers]\nexclude = ["a"', "bracket closed"),
        ("Remember the weir", "is no setting"),
        ('title = "Ume"', "top of the file"),
        ("plan.budjet=4", "unknown setting 'plan.budjet'"),
    ],
)
def test_the_rest_is_refused_with_its_cure(load, pasted, cure):
    with pytest.raises(SettingsError, match=cure):
        load(START + "\n" + pasted)


def test_a_second_file_may_follow_a_single_one(load):
    study = load(START + '[[barriers]]\npath = "falls.csv"')
    assert [one["path"].name for one in study["barriers"]] == ["dams.csv", "falls.csv"]


TEXTS = st.text("a.=#[]{}\"'“’\\\n é", max_size=6)
VALUES = st.recursive(
    TEXTS | st.integers(0, 9) | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
)


@given(st.dictionaries(TEXTS, VALUES, max_size=4), st.booleans())
def test_valid_toml_keeps_its_meaning(values, multiline):
    text = tomli_w.dumps(values, multiline_strings=multiline)
    assert read_statements(text, "a.toml") == (tomllib.loads(text), [])
