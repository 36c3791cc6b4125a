import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

from upriver import OutputError
from upriver.report.folder import check_folder, results_folder

LOCK = ".upriver-lock"
NEW = {"a.csv": "new a", "charts/c.png": "new c", "study.toml": "old"}


def publish(out, files, inputs=()):
    with results_folder(out, inputs=inputs) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text, encoding="utf-8")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


@pytest.fixture
def out(tmp_path):
    folder = tmp_path / "résultat här"
    publish(folder, {"a.csv": "old a", "b.csv": "old b", "study.toml": "old"})
    return folder


def test_a_new_run_replaces_its_own_files_and_no_others(out):
    (out / "mine.txt").write_bytes(b"mine")
    publish(out, {"a.csv": "new a", "study.toml": "new"})
    found = contents(out)
    assert json.loads(found.pop("manifest.json"))["format_version"] == 1
    assert found == {"a.csv": b"new a", "study.toml": b"new", "mine.txt": b"mine"}


@pytest.mark.parametrize(
    ("failure", "raised", "words"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (OSError(errno.ENOSPC, "No space left on device"), OutputError, "is full"),
        (RuntimeError("sqlite3: database or disk is full"), OutputError, "is full"),
    ],
)
def test_a_failure_while_writing_changes_nothing(out, failure, raised, words):
    before = contents(out)
    with pytest.raises(raised, match=words), results_folder(out) as staging:
        (staging / "a.csv").write_bytes(b"half")
        raise failure
    assert contents(out) == before


@pytest.mark.parametrize("move", range(8))
@pytest.mark.parametrize(
    ("failure", "raised", "words"),
    [(KeyboardInterrupt, KeyboardInterrupt, None), (PermissionError, OutputError, "QGIS or Excel")],
)
def test_a_failure_at_any_move_changes_nothing(out, monkeypatch, move, failure, raised, words):
    before, replace, moves = contents(out), Path.replace, iter(range(100))

    def failing(source, target):
        if next(moves) == move:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(raised, match=words):
        publish(out, {"a.csv": "new a", "c.csv": "new c", "study.toml": "new"})
    assert contents(out) == before


def test_files_set_aside_by_a_killed_run_come_back(out):
    before = contents(out)
    (out / ".upriver-earlier").mkdir()
    for name in ("a.csv", "manifest.json"):
        (out / name).rename(out / ".upriver-earlier" / name)
    with pytest.raises(KeyboardInterrupt), results_folder(out):
        raise KeyboardInterrupt
    assert contents(out) == before


def test_new_results_outlast_earlier_ones_that_could_not_be_deleted(out):
    before = contents(out)
    (out / ".upriver-earlier").mkdir()
    (out / ".upriver-earlier" / "a.csv").write_bytes(b"older still")
    check_folder(out, ["a.csv"])
    assert contents(out) == before


def test_a_file_that_windows_holds_open_is_named_before_the_work(out, monkeypatch):
    def rename(source, target):
        if source.name == "b.csv":
            raise PermissionError

    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(OutputError, match=r"b\.csv is open in another program"):
        check_folder(out, [])


def test_emptied_folders_go_but_a_users_folder_stays(out):
    publish(out, {"a.csv": "a", "charts/c.png": "c"})
    publish(out, {"a.csv": "a"})
    assert not (out / "charts").exists()
    (out / "a.csv").unlink()
    (out / "a.csv").mkdir()
    with pytest.raises(OutputError, match="was not written by Upriver"):
        publish(out, {"a.csv": "a"})


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(ValueError, match="oops"), results_folder(tmp_path / "new" / "er"):
        raise ValueError("oops")
    assert contents(tmp_path) == {}


def test_an_input_is_neither_replaced_nor_cleared(out):
    with pytest.raises(OutputError, match=r"a\.csv is an input of this run"):
        publish(out, {"a.csv": "new"}, inputs=[out / "a.csv"])
    publish(out, {"b.csv": "new"}, inputs=[out / "a.csv"])
    assert (out / "a.csv").read_bytes() == b"old a"


def test_a_users_file_of_the_same_name_is_kept(out):
    (out / "barriers.csv").write_bytes(b"mine")
    with pytest.raises(OutputError, match="was not written by Upriver"):
        publish(out, {"barriers.csv": "ours"})


def test_an_edited_study_file_is_kept(out):
    (out / "study.toml").write_bytes(b"edited")
    with pytest.raises(OutputError, match="has been edited"):
        publish(out, {"study.toml": "new"})


def copied(folder, to):
    return shutil.copytree(folder, to, ignore=lambda *_: [LOCK], copy_function=shutil.copyfile)


def kept(out):
    return {path.name: path.read_bytes() for path in out.glob("kept/**/*") if path.is_file()}


def test_edited_results_are_kept_whether_replaced_or_cleared(out, caplog):
    (out / "a.csv").write_bytes(b"my a")
    (out / "b.csv").write_bytes(b"my b")
    publish(out, {"a.csv": "new a"})
    assert kept(out) == {"a.csv": b"my a", "b.csv": b"my b"}
    assert (out / "a.csv").read_bytes() == b"new a" and not (out / "b.csv").exists()
    assert "Your edits to a.csv, b.csv are kept in" in caplog.text
    publish(out, {"a.csv": "newer a"})
    (out / "a.csv").write_bytes(b"mine again")
    publish(out, {"a.csv": "newest a"})
    assert sorted(path.read_bytes() for path in out.glob("kept/*/a.csv")) == [
        b"mine again",
        b"my a",
    ]


def test_results_without_checksums_are_kept_once(tmp_path, caplog):
    stored = Path(__file__).parents[1] / "stored" / "format_1" / "results"
    out = copied(stored, tmp_path / "out")
    publish(out, {"reaches.csv": "new"})
    tables = {path.name: path.read_bytes() for path in stored.rglob("*.csv")}
    assert tables.items() <= kept(out).items()
    assert "cannot tell whether you have edited" in caplog.text
    publish(out, {"reaches.csv": "newer"})
    assert len(list(out.glob("kept/*"))) == 1


@pytest.mark.parametrize("edit", [False, True])
def test_a_geopackage_in_an_odd_folder_is_kept_if_edited_and_not_if_opened(tmp_path, edit):
    out = tmp_path / "Laks!; ny"
    with results_folder(out) as staging:
        pyogrio.write_dataframe(pd.DataFrame({"gain": [1]}), staging / "results.gpkg")
    with closing(sqlite3.connect(out / "results.gpkg")) as database:
        database.executescript("PRAGMA journal_mode=WAL; PRAGMA journal_mode=DELETE")
        if edit:
            database.executescript("UPDATE results SET gain = 2")
    publish(out, {"results.gpkg": "new"})
    assert list(kept(out)) == ["results.gpkg"] * edit


def killed_at_each_step(monkeypatch, out, action):
    """Copies of the folder as a kill would leave it, before each move and each deletion."""
    copies, numbers = [], count()

    def after_a_copy(step):
        def stepping(*arguments, **options):
            copies.append(copied(out, f"{out}-{next(numbers)}"))
            return step(*arguments, **options)

        return stepping

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", after_a_copy(Path.replace))
        patch.setattr(os, "unlink", after_a_copy(os.unlink))
        action(out)
    return [Path(copy) for copy in copies]


def recover(out):
    check_folder(out, NEW)


def state(out):
    return {name: text for name, text in contents(out).items() if "kept" not in name}, kept(out)


@pytest.mark.parametrize("first_run", [False, True])
def test_a_kill_at_any_step_and_another_while_recovering(out, monkeypatch, first_run):
    (out / "b.csv").write_bytes(b"my b")
    if first_run:
        shutil.rmtree(out)
    before = state(out)
    killed = killed_at_each_step(monkeypatch, out, lambda out: publish(out, NEW))
    again = [one for folder in killed for one in killed_at_each_step(monkeypatch, folder, recover)]
    for folder in again:
        recover(folder)
    found = [state(folder) for folder in killed + again]
    assert len(again) > len(killed) > len(NEW)
    assert before in found
    assert all(one in (before, state(out)) for one in found)


def test_an_edit_after_a_kill_is_kept(out, monkeypatch):
    killed = killed_at_each_step(monkeypatch, out, lambda out: publish(out, NEW))
    for folder in (folder for folder in killed if (folder / "a.csv").exists()):
        (folder / "a.csv").write_bytes(b"my a")
        publish(folder, NEW)
        assert kept(folder) == {"a.csv": b"my a"}


def test_runs_side_by_side_never_mix_their_files(out):
    def run(number):
        publish(out, dict.fromkeys(["a.csv", "b.csv", f"only {number}.csv"], str(number)))

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(run, range(12)))
    assert len({path.read_bytes() for path in out.glob("*.csv")}) == 1
    assert len(contents(out)) == 5


def test_a_live_run_is_waited_for_and_a_killed_one_leaves_no_lock(out, monkeypatch):
    monkeypatch.setattr("upriver.report.folder._LONGEST_WAIT_S", 0.1)
    script = "import sys, filelock\nwith filelock.FileLock(sys.argv[1]): print(flush=True); input()"
    command = [sys.executable, "-c", script, out / LOCK]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with pytest.raises(OutputError, match="Another run of Upriver is still writing"):
            publish(out, NEW)
        other.kill()
    publish(out, NEW)
    assert (out / "a.csv").read_bytes() == b"new a" and not (out / LOCK).exists()


def test_a_geopackage_that_qgis_holds_open_is_named(tmp_path):
    publish(tmp_path, {"results.gpkg": "old"})
    (tmp_path / "results.gpkg-wal").touch()
    with pytest.raises(OutputError, match=r"results\.gpkg is open in another program"):
        publish(tmp_path, {"results.gpkg": "new"})


def test_results_of_a_newer_format_are_left_alone(out):
    (out / "manifest.json").write_bytes(b'{"format_version": 99, "files": {}}')
    with pytest.raises(OutputError, match="newer Upriver"):
        publish(out, {"z.csv": "new"})
