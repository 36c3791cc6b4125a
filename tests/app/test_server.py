"""What a server that these tests start on loopback refuses, and what it survives."""

import asyncio
import http.client
import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
from app_pages import Server

from upriver.app import uploads
from upriver.app.problems import TooLargeError
from upriver.app.store import Store
from upriver.cli.app import launch
from upriver.layers import read_barriers
from upriver.study import make_request

BATCH = "0123456789"


def test_the_token_is_needed_everywhere(server):
    assert server.ask(f"/?token={server.token}")[0] == 200
    wrong = server.token[:-1]
    for path in ("/", f"/?token={wrong}", "/api/state", f"/{wrong}/api/state", "/%C3%A5/static/x"):
        status, body = server.ask(path)
        assert (status, server.token.encode() in body) == (403, False)
    assert server.ask("/api/quit", "POST")[0] == 403


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server):
    own, path = f"127.0.0.1:{server.port}", f"/{server.token}/api/cancel"
    assert server.ask(path, "POST", headers={"Origin": f"http://{own}"})[0] == 200
    for name, value in [
        ("Host", f"elsewhere.test:{server.port}"),
        ("Host", f"{own}.elsewhere.test"),
        ("Origin", "http://elsewhere.test"),
        ("Origin", f"http://127.0.0.1:{server.port + 1}"),
        ("Origin", "null"),
    ]:
        assert server.ask(path, "POST", headers={name: value})[0] == 403


def test_no_file_outside_the_studys_results_is_served(server, tmp_path):
    results, private = tmp_path / "study" / "results", tmp_path / "private.txt"
    results.mkdir(parents=True)
    private.write_text("private", encoding="utf-8")
    (results / "notes.txt").write_text("served", encoding="utf-8")
    with suppress(OSError):  # Windows lets few users make links.
        (results / "link.txt").symlink_to(private)
    (results.parent / "study.toml").touch()
    server.post("open", path=str(results.parent / "study.toml"))
    assert server.ask(f"/{server.token}/results/notes.txt") == (200, b"served")
    for name in ("../../private.txt", "..%2F..%2Fprivate.txt", "..%5C..%5Cprivate.txt", "link.txt"):
        assert server.ask(f"/{server.token}/results/{name}")[0] == 404
    assert server.ask(f"/{server.token}/results/{private.as_posix()}")[0] == 404
    assert server.ask(f"/{server.token}/static/../routes.py")[0] == 404
    assert "not a study file" in server.post("open", path=str(private))["error"]


def test_an_upload_is_refused_by_its_size_or_its_name(server):
    path = f"/{server.token}/api/upload?batch={BATCH}&name="
    too_long = {"Content-Length": str(uploads.MOST_BYTES + 1)}
    status, body = server.ask(f"{path}big.csv", "PUT", headers=too_long)
    assert (status, b"big.csv is too large" in body) == (413, True)
    for name in ("../out.csv", "..%5Cout.csv", "C:out.csv", "nul.csv", "run.bat", "mosaic.vrt"):
        assert server.ask(path + name, "PUT", b"x")[0] == 400
    assert server.ask(f"/{server.token}/api/upload?batch=..&name=a.csv", "PUT", b"x")[0] == 400


def test_an_upload_that_names_no_size_is_cut_off(tmp_path, monkeypatch):
    async def endless():
        while True:
            yield bytes(100)

    monkeypatch.setattr(uploads, "MOST_BYTES", 1000)
    with pytest.raises(TooLargeError):
        asyncio.run(uploads.receive(tmp_path, BATCH, "a.csv", 0, endless()))
    assert list((tmp_path / BATCH).iterdir()) == []


def test_a_kill_in_mid_edit_loses_nothing_that_was_saved(study):
    server, confirmed = Server(study.parent, str(study)), []

    def edit_until_killed():
        with suppress(OSError, http.client.HTTPException):
            for cost in range(1, 1000):
                assert "error" not in server.edit("cells", cells=[["W1", "cost", str(cost)]])
                confirmed.append(cost)

    editing = threading.Thread(target=edit_until_killed)
    editing.start()
    while len(confirmed) < 2 and editing.is_alive():
        time.sleep(0.01)
    time.sleep(0.05)
    server.process.kill()
    server.process.wait()
    editing.join()
    server.stop()
    saved = read_barriers(
        make_request(study, settings={"barriers.crs": "EPSG:3006"}).study.barriers[0]
    )
    assert saved.table["cost"].iloc[0] in (confirmed[-1], confirmed[-1] + 1)
    assert "# The weirs were visited in May." in study.read_text(encoding="utf-8")


def test_a_write_that_stops_halfway_leaves_the_old_file(study, monkeypatch):
    def stop(descriptor):
        raise KeyboardInterrupt

    before = study.read_bytes()
    monkeypatch.setattr(os, "fsync", stop)
    with pytest.raises(KeyboardInterrupt):
        Store(Path(study)).commit("an edit", {study: b"half"})
    assert study.read_bytes() == before


def test_the_launcher_opens_the_browser_and_stops_when_no_page_is_left(monkeypatch, study):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr("upriver.cli.app._IDLE_S", 0.2)
    monkeypatch.setattr("sys.argv", ["upriver-app", str(study)])
    launcher = threading.Thread(target=launch, daemon=True)
    launcher.start()
    launcher.join(60)
    assert not launcher.is_alive()
    assert opened[0].startswith("http://127.0.0.1:")


def test_the_launcher_shows_why_it_cannot_start(monkeypatch, tmp_path):
    def no_runtime(*arguments, **options):
        raise ImportError("DLL load failed while importing _typeconv: Modulen finns inte.")

    shown = []
    monkeypatch.setattr("upriver.cli.app._show_failure", shown.append)
    (tmp_path / "folder.toml").touch()
    monkeypatch.setattr("sys.argv", ["upriver-app", str(tmp_path / "folder.toml" / "study.toml")])
    assert launch() == 1
    monkeypatch.setattr("upriver.app.serve", no_runtime)
    assert launch() == 1
    assert "folder.toml" in shown[0]
    assert "Visual C++ Redistributable" in shown[1]
