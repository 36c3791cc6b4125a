"""What a release promised still holds. Add to `stored/`; never change what is there."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest
from released_defaults import defaults
from released_names import flattened, interface

from upriver.report.column_names import gives_way
from upriver.study.study_file import read_study, study_text

STORED = Path(__file__).with_name("stored")


def stored(pattern):
    paths = sorted(STORED.rglob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda p: p.relative_to(STORED).as_posix())


def lines(path):
    return set(path.read_text(encoding="utf-8").splitlines())


@stored("interface.txt")
def test_every_released_name_is_still_there(path):
    assert lines(path) - interface() == set()


@stored("defaults.txt")
def test_a_released_format_keeps_its_defaults(path):
    version = int(path.parent.name.split("_")[1])
    assert lines(path) - defaults(version) == set()


@stored("results/**/study.toml")
def test_saved_settings_open_whole(path):
    saved, now = (
        {f"{key} = {value}" for key, value in flattened(tomllib.loads(text))}
        for text in (path.read_text(encoding="utf-8"), study_text(read_study(path)[0], path.parent))
    )
    now |= {line.replace("vindelalven", "salmon") for line in now if "preset" in line}
    assert {line for line in saved - now if "_version = " not in line} == set()


def test_no_column_of_the_first_release_gives_way_to_a_users():
    tables = [
        path
        for name in ("reaches", "barriers")
        for path in STORED.glob(f"format_1*/results/**/{name}.csv")
    ]
    names = {name.casefold() for path in tables for name in pd.read_csv(path, nrows=0)}
    assert {name for name in names if gives_way(name, [name])} == {"x", "y"}  # not in results.gpkg
