import pytest

from upriver import InputError, SettingsError
from upriver.common.dotted_keys import parse_setting
from upriver.study.request import make_request
from upriver.study.study_file import read_study, study_text, with_overrides

STUDY = """title = "Ängsö"
[rivers]
path = "data/rivers.shp"
[barriers]
path = "dams.csv"
columns = {pass_up = "pass_1"}
[[species]]
preset = "salmon"
[[species]]
preset = "trout"
fecundity = {min = 1, best = 2, max = 9}
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    return tmp_path / "study.toml"


def test_paths_are_relative_to_the_file_but_options_to_the_current_folder(path, monkeypatch):
    here = path.parent / "here"
    here.mkdir()
    monkeypatch.chdir(here)
    study = make_request(path, barriers="other.csv").study
    assert study.rivers.path == path.parent / "data" / "rivers.shp"
    assert study.barriers[0].path == here / "other.csv"
    assert study.barriers[0].columns == {"pass_up": "pass_1"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_files_saved_by_notepad_open(path, encoding):
    path.write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    assert read_study(path)[0].title == "Ängsö"


def test_a_code_page_is_not_guessed(path):
    path.write_bytes(STUDY.encode("cp1252"))
    with pytest.raises(InputError, match=r"study\.toml, line 1: .* Save the file as UTF-8"):
        read_study(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[plan]\nbudjet = 1", "unknown setting 'plan.budjet'. Did you mean 'budget'?"),
        ("budget = 1", "Did you mean 'plan.budget'"),
        ("[plan]\nbudget = '1,000'", "should be a number. Write numbers plainly"),
        ("[specis]", "Did you mean 'species'?"),
        ("[species]\negg_survival = 30", "species.egg_survival is 30, but it should be a share"),
        ("format_version = 3\nnew_key = 1", "Upgrade Upriver"),
    ],
)
def test_mistakes_are_explained(path, text, message):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError) as raised:
        read_study(path)
    assert str(raised.value).startswith("study.toml")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("key", "fecundities"),
    [
        ("species.fecundity", [5, 5]),
        ("species.1.fecundity", [5, 3]),
        ("species.trout.fecundity", [10_000, 5]),
    ],
)
def test_overrides_choose_among_repeated_sections(path, key, fecundities):
    study = with_overrides(read_study(path)[0], {"species.2.fecundity": {"min": 2, "max": 4}})
    changed = with_overrides(study, {key: 5})
    assert [one.to_species().fecundity for one in changed.species] == fecundities


def test_nested_overrides_add_to_a_section(path):
    study = with_overrides(read_study(path)[0], {"barriers": {"columns": {"cost": "kr"}}})
    assert study.barriers[0].columns == {"pass_up": "pass_1", "cost": "kr"}
    assert study.barriers[0].path.name == "dams.csv"


@pytest.mark.parametrize(
    ("text", "value"),
    [("a.b=0.5", 0.5), ("a.b=False", False), (r"a.b=C:\x y", r"C:\x y"), ("a.b=n = 1", "n = 1")],
)
def test_set_values(text, value):
    assert parse_setting(text) == ("a.b", value)


def set_options(*texts):
    return make_request("a.shp", settings=dict(map(parse_setting, texts))).study


@pytest.mark.parametrize("text", ["1.10", "2020_01", "1e3", "007", "12 # b", "2020-01-02"])
def test_text_that_looks_like_a_number_keeps_its_spelling(text):
    study = set_options(f"rivers.layer={text}", f"rivers.exclude=[{text}, b]")
    assert (study.rivers.layer, study.rivers.exclude) == (text, [text, "b"])


def test_numbers_in_any_spelling_and_the_default_species_by_name():
    study = set_options("uncertainty.draws=1e3", "species.salmon.egg_survival=[0.10, 0.30]")
    assert study.uncertainty.draws == 1000
    assert study.species[0].egg_survival.high == 0.3


def test_the_budget_option_replaces_a_studys_target(path):
    path.write_text("[plan]\ntarget = 9", encoding="utf-8")
    plan = make_request(path, budget=5).study.plan
    assert (plan.budget, plan.target) == (5, None)


def test_a_written_study_reads_back_the_same(path):
    study = read_study(path)[0]
    out = path.parent / "out"
    out.mkdir()
    text = study_text(study, out)
    (out / "study.toml").write_text(text, encoding="utf-8")
    assert '"../data/rivers.shp"' in text
    again = read_study(out / "study.toml")[0].model_dump(exclude={"upriver_version"})
    assert again == study.model_dump(exclude={"upriver_version"})


def test_barrier_layers_default_to_the_rivers_file():
    study = make_request("a.gpkg", barriers_layer=["falls", "dams"]).study
    assert [(b.path.name, b.layer) for b in study.barriers] == [
        ("a.gpkg", "falls"),
        ("a.gpkg", "dams"),
    ]


@pytest.mark.parametrize("outlet", ["-72.5, 45.1", (-72.5, 45.1), [(-72.5, 45.1)]])
def test_outlet_forms(outlet):
    assert make_request("a.shp", outlet=outlet).study.network.outlets == [(-72.5, 45.1)]


def test_an_outlet_with_decimal_commas_is_refused():
    with pytest.raises(SettingsError, match="X,Y with decimal points"):
        make_request("a.shp", outlet="971336,9,1057087,1")
