"""The same seed gives the same numbers on one core, on several, and on a cluster."""

import logging
import operator
import os
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import loky
import numpy as np
import pandas as pd
import pytest
import small_study
from random_rivers import random_downstream

import upriver
from upriver.analyses.calibration.target import SharedTarget
from upriver.common.parallel import ComputeSettings, Team, computing, map_tasks
from upriver.common.workers import _unpack
from upriver.study.fitting import Fitted
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

SETTINGS = {"uncertainty.draws": 100, "viability.runs": 20, "viability.years": 20}


def numbers(**compute):
    rng = np.random.default_rng(0)
    below = [str(reach) if reach >= 0 else None for reach in random_downstream(rng, 40)]
    reaches = pd.DataFrame({"id": map(str, range(40)), "next_id": below, "length_m": 2000})
    barriers = pd.DataFrame({"reach_id": reaches["id"][::4], "type": "weir"})
    result = upriver.run(
        reaches,
        barriers=barriers,
        species="vindelalven",
        budget=3,
        settings=SETTINGS | {"compute": compute},
    )
    assert result.summary["outlets"] > 1
    return result.summary, result.barriers.to_csv(), result.reaches.to_csv()


@pytest.fixture(scope="module")
def serial():
    return numbers(workers=1)


@pytest.fixture
def cluster():
    """Its workers are threads, which import nothing anew, but all that they get goes over TCP."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as local:
        yield local


@pytest.fixture
def eager(monkeypatch):
    """Start processes for work of any length."""
    monkeypatch.setattr("upriver.common.parallel._WORTH_A_PROCESS_S", 1e-12)


@pytest.fixture(scope="module")
def process():
    with loky.ProcessPoolExecutor(1) as one:
        yield one


@pytest.fixture
def pools(process, eager, monkeypatch):
    """The tasks of each pool. One real process stands for all, so as to import only once."""
    started = []

    def same_process(workers, *, initializer, initargs, env):
        def submit(*call):
            started[-1].append(call)
            return process.submit(*call)

        process.submit(_unpack, initargs[0]).result()
        started.append([])
        return SimpleNamespace(submit=submit, shutdown=lambda kill_workers: None)

    monkeypatch.setattr(loky, "ProcessPoolExecutor", same_process)
    return started


def test_several_processes(serial, pools):
    assert numbers(workers=2) == serial
    assert len(pools) > 1


def test_a_fit_is_the_same_however_its_chains_are_grouped(pools, cluster, monkeypatch):
    monkeypatch.setattr(SharedTarget, "_useful_groups", lambda *_: 3)
    shorter = {"sampler._KEPT": 8, "sampler._TRIAL_STEPS": 32, "moves._POINTS": 2}
    for name, value in shorter.items():
        monkeypatch.setattr(f"upriver.analyses.calibration.{name}", value)
    in_groups, groups = SharedTarget.in_groups, []

    def counting(*arguments):
        groups.append(len(answers := in_groups(*arguments)))
        return answers

    def fitted(**compute):
        counts = pd.DataFrame({"what": "smolts", "year": [2020, 2021], "count": [900, 1100]})
        species = small_study.EXACT | {"fry_per_100m2": [20, 500], "fry_to_adult": [0.01, 0.02]}
        settings = {"species": species, "compute": compute}
        request = make_request(small_study.reaches(), counts=counts, settings=settings)
        workspace = Workspace(keep=0)
        found = Fitted.of(request, workspace.prepare(request.study, request.given), workspace)
        return found.outcome.summary, found.fit.posterior.scores.tolist()

    monkeypatch.setattr(SharedTarget, "in_groups", counting)
    alone = fitted(workers=1)
    assert (groups[-1], pools) == (1, [])
    assert fitted(workers=2) == alone
    assert (groups[-1], len(pools)) == (2, 1)
    cluster.scale(3)
    with pytest.importorskip("distributed").Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(3)
    assert fitted(scheduler=cluster.scheduler_address) == alone
    assert groups[-1] == 3


@pytest.mark.parametrize(("row_s", "groups"), [(2e-6, 1), (4e-5, 2), (1e-2, 8)])
def test_chains_are_split_only_as_far_as_it_gains(row_s, groups):
    team = SimpleNamespace(size=8, shared=None, map=lambda run, jobs: [run(None, j) for j in jobs])
    parts = SharedTarget(team, 1.9e-3, row_s).in_groups(lambda rows: lambda _: rows, 50, 20)
    assert len(parts) == groups
    assert [row for rows in parts for row in range(50)[rows]] == list(range(50))


def test_short_rounds_that_add_up_start_one_pool(pools, monkeypatch):
    monkeypatch.setattr("upriver.common.parallel._WORTH_A_PROCESS_S", 3.0)
    now = [0.0]

    def a_second_passes():
        now[0] += 1
        return now[0]

    monkeypatch.setattr("upriver.common.parallel.clock", a_second_passes)
    with computing(ComputeSettings(workers=2)), Team(2) as team:
        for rounds in range(12):
            assert list(team.map(operator.mul, [1, 2])) == [2, 4]
            assert len(pools) == (rounds >= 4)
            while pools and team.size < 2:
                time.sleep(0.01)
    assert len(pools[0]) >= 14


def test_a_cluster_that_loses_a_worker_in_the_middle_of_a_task(serial, cluster):
    from distributed import Client, WorkerPlugin

    class DieOnce(WorkerPlugin):
        started = 0

        def setup(self, worker):
            self.worker = worker

        def transition(self, key, start, finish, **details):
            self.started += finish == "executing"
            if self.started == 3 and finish == "executing" and self.worker.name == 0:
                self.worker.batched_stream.abort()

    cluster.scale(2)
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        client.register_plugin(DieOnce())
        assert numbers(scheduler=cluster.scheduler_address) == serial
        assert len(client.nthreads()) == 1


def doubled(cluster):
    with computing(ComputeSettings(scheduler=cluster.scheduler_address)):
        return list(map_tasks(operator.mul, 2, range(3)))


def test_a_scheduler_without_workers_is_told_of_and_given_up_on(cluster, monkeypatch, caplog):
    monkeypatch.setattr("upriver.common.workers._LOOK_EVERY_S", 0.02)
    monkeypatch.setattr("upriver.common.workers._WAIT_FOR_WORKERS_S", 0.1)
    with pytest.raises(upriver.SettingsError, match="Start one with `dask worker"):
        doubled(cluster)
    assert caplog.text.count("has no workers. Waiting") == 1


@pytest.mark.parametrize("comes", [True, False])
def test_while_waiting_a_worker_comes_or_the_scheduler_goes(cluster, monkeypatch, comes):
    monkeypatch.setattr("upriver.common.workers._LOOK_EVERY_S", 0.02)
    then = (lambda _: cluster.scale(1)) if comes else (lambda _: cluster.close())
    monkeypatch.setattr(logging.getLogger("upriver"), "warning", then)
    if comes:
        assert doubled(cluster) == [0, 2, 4]
    else:
        with pytest.raises(upriver.SettingsError, match="stopped answering"):
            doubled(cluster)


def test_short_work_stays_in_this_process():
    assert set(map_tasks(lambda shared, task: os.getpid(), None, range(50))) == {os.getpid()}


def test_work_is_shared_out_in_order_and_finished_here_if_a_process_dies(eager):
    def where(home, task):
        if task == 30 and os.getpid() != home:
            os._exit(1)
        return task, os.getpid() != home

    with computing(ComputeSettings(workers=2)):
        tasks, elsewhere = zip(*map_tasks(where, os.getpid(), range(40)), strict=True)
    assert tasks == tuple(range(40))
    assert elsewhere[2] and not elsewhere[30]


def test_processes_end_when_a_script_with_no_main_guard_is_killed(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import time\n"
        "from upriver.common.workers import Processes\n"
        "processes = Processes(1, 'at work')\n"
        "processes.submit(lambda text: print(text, flush=True) or time.sleep(90))\n"
        "time.sleep(90)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "at work\n"
        parent.kill()
        assert parent.communicate(timeout=45)[0] == ""  # The worker holds the pipe while it lives.


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("upriver.common.workers._CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(upriver.SettingsError, match="No Dask scheduler answers"):
            numbers(scheduler=address)


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(upriver.SettingsError, match="'dask' extra"):
        numbers(scheduler="tcp://127.0.0.1:0")
