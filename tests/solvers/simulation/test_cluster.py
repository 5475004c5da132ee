"""A real Dask cluster, on loopback alone and without a dashboard."""

import os
import signal
import socket
import sys
from concurrent.futures import Executor

import pytest

import rbd
from rbd.solvers.simulation import cluster as clusters

distributed = pytest.importorskip("distributed")

MODEL = "{blocks: {e: {law: weibull, shape: 1.5, scale: 1000}}, graph: bridge(5 * e)}"
LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "scheduler_port": 0,
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "silence_logs": 50,
}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as cluster:
        yield cluster


class Losing(Executor):
    """Kills one of our worker processes when a certain batch has been sent, with earlier ones still under way."""

    def __init__(self, executor, pid, batch):
        self.executor, self.pid, self.left = executor, pid, batch

    def submit(self, *call):
        future = self.executor.submit(*call)
        self.left -= 1
        if not self.left:
            os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        return future


def test_the_command_gives_the_same_result_on_a_cluster(run, cluster):
    line = "simulate model.yaml -t 500 -n 300000 --seed 4 --json"
    assert run(f"{line} --cluster {cluster.scheduler_address}", MODEL).json == run(line).json


def test_a_worker_lost_midway_changes_nothing(cluster):
    system = rbd.loads(MODEL)
    with distributed.Client(cluster, set_as_default=False) as client:
        pids = set(client.run(os.getpid).values())
        executor = Losing(client.get_executor(pure=False), pid := min(pids), batch=9)
        result = system.simulate(500, n=2_000_000, seed=4, executor=executor, jobs=2)
        assert executor.left < 0
        assert pid not in client.run(os.getpid, on_error="ignore").values()
    assert result == system.simulate(500, n=2_000_000, seed=4, jobs=1)


def test_a_scheduler_without_workers_is_refused(run, monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_FOR_WORKERS", 0.2)
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty:
        outcome = run(f"simulate model.yaml --cluster {empty.scheduler_address}", MODEL)
    assert outcome.status == 2
    assert "has no workers" in outcome.err


def test_an_address_where_no_scheduler_listens_is_refused(run, monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = run(f"simulate model.yaml --cluster tcp://127.0.0.1:{deaf.getsockname()[1]}", MODEL)
    assert outcome.status == 2
    assert "cannot reach a Dask scheduler" in outcome.err


@pytest.mark.parametrize(("address", "words"), [("somewhere", "rbd-engine[dask]"), ("''", "is empty")])
def test_without_dask_or_an_address_the_remedy_is_named(run, monkeypatch, address, words):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run(f"simulate model.yaml --cluster {address}", MODEL)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_tolerance_samples_on_a_cluster_as_it_does_here(run, cluster):
    model = "{blocks: {e: {rate: 0.01, repair: {law: fixed, time: 30}}}, graph: parallel(2 * e), repair: {crews: 1}}"
    line = "availability model.yaml --tolerance 5% --json"
    assert run(f"{line} --cluster {cluster.scheduler_address}", model).json == run(line).json
