"""A file stands where each folder would be, which stops even an administrator."""

import os
import sys
from pathlib import Path

import pytest

from upriver.common import caches

VARIABLES = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    def choose(*blocked):
        for name in ("install", "home", "temp"):
            (tmp_path / name).touch() if name in blocked else (tmp_path / name).mkdir(exist_ok=True)
        home = dict.fromkeys(["HOME", "USERPROFILE"], str(tmp_path / "home"))
        monkeypatch.setattr(os, "environ", home)
        monkeypatch.setattr(caches, "__file__", str(tmp_path / "install" / "caches.py"))
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
        monkeypatch.delitem(sys.modules, "numba", raising=False)
        caches.choose_caches()
        monkeypatch.undo()
        return [
            Path(home[name]).relative_to(tmp_path) if name in home else None for name in VARIABLES
        ]

    return choose


@pytest.mark.parametrize(
    ("blocked", "places"),
    [
        ([], [None, None]),
        (["install"], ["home", None]),
        (["home"], [None, "temp"]),
        (["install", "home"], ["temp", "temp"]),
        (["install", "home", "temp"], [None, None]),
    ],
)
def test_caches_move_only_if_they_must(chosen, blocked, places):
    assert [path and path.parts[0] for path in chosen(*blocked)] == places


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_temporary_cache_lasts_unless_others_can_write_to_it(chosen, tmp_path):
    first = chosen("install", "home")
    assert chosen("install", "home") == first
    (tmp_path / first[0]).parent.chmod(0o777)
    assert chosen("install", "home")[0] != first[0]
