import tomllib

import pytest


@pytest.fixture
def study(study):
    study.write_text(study.read_text().replace("format_version = 2", "format_version = 1"))
    return study


def test_a_study_of_format_1_keeps_its_format_and_its_numbers_through_an_edit(edit, study):
    before = edit.today("smolts")
    edit("cells", cells=[["W1", "name", "Mill weir"]])
    saved = tomllib.loads(study.read_text(encoding="utf-8"))
    assert saved["format_version"] == 1 and "corrections_file" in saved["barriers"]
    assert edit.today("smolts") == before == pytest.approx(848.38303881)  # as Upriver 0.1.0 gave
