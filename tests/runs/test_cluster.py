"""A real Dask cluster of worker processes, on loopback."""

import logging
import os
import signal
import socket
import subprocess
import sys
from functools import partial

import distributed
import pytest
from oracle import INSTANCES, reference
from toy import ToyEngine, raise_at_every_line

import worstcase as wc
from worstcase.solver.runs import cluster
from worstcase.solver.runs.job import Job
from worstcase.support.clock import Clock

SOFT_40 = INSTANCES / "soft_40.txt"


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_a_worker_killed_in_mid_run_changes_nothing(client, monkeypatch):
    monkeypatch.setattr(cluster.ClusterPool, "slice_seconds", 0.003)
    monkeypatch.setattr(cluster.ClusterPool, "task_seconds", 0.0)
    victim = min(client.run(os.getpid).values())
    take_back, slices = Job.take_back, []

    def killing(job, task, outcome):
        take_back(job, task, outcome)
        slices.append(job.finished)
        if len(slices) == 8:
            os.kill(victim, signal.SIGKILL)

    monkeypatch.setattr(Job, "take_back", killing)
    assert all(r.error == reference("soft_40")[r.s] for r in wc.curve(SOFT_40, "16..25", scheduler=client))
    assert not all(slices[8:]), "the run was over before the worker was killed"
    assert client.status == "running"


def test_an_address_serves_the_band_search_and_a_checkpoint_too(cli, client, tmp_path):
    address, path = client.scheduler.address, tmp_path / "run.json"
    ran = cli("solve", "fano*pg(3)", "-s", 73, "--scheduler", address, "--checkpoint", path, "--json")
    assert ran.json["results"][0]["upper"] == "709/1729"
    assert "709/1729" in path.read_text()


def test_an_interrupt_at_any_line_resumes_to_the_true_value(client, tmp_path):
    pool, files = partial(cluster.open_cluster, client, 2, Clock()), ("runs/cluster.py", "runs/job.py")
    assert raise_at_every_line(ToyEngine({1: [1, 30]}), pool, tmp_path / "run.json", files) > 50


def test_a_scheduler_that_dies_leaves_an_interval_and_the_files(cli, tmp_path, monkeypatch):
    program = (
        "import distributed, threading\n"
        "local = distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False,"
        " protocol='tcp://', host='127.0.0.1', dashboard_address=None,"
        " scheduler_kwargs={'dashboard': False, 'dashboard_address': '127.0.0.1:0'})\n"
        "print(local.scheduler_address, flush=True); threading.Event().wait()"
    )
    take_back, out = Job.take_back, tmp_path / "out.json"
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as scheduler:
        monkeypatch.setattr(Job, "take_back", lambda *arguments: (take_back(*arguments), scheduler.kill()))
        try:
            address = scheduler.stdout.readline().strip()
            ran = cli(
                "solve",
                INSTANCES / "field" / "expander_100_10.mtx",
                "-s",
                35,
                "--scheduler",
                address,
                "--out",
                out,
            )
        finally:
            scheduler.kill()
    (result,) = wc.load_curve(out)
    assert (ran.status, result.status) == (1, "limit")
    assert 0 < result.lower < result.upper < 2 * result.lower
    assert "not proved" in ran.out
    assert "connection to the Dask scheduler was lost" in ran.err


def test_local_starts_its_own_cluster(cli):
    ran = cli("solve", SOFT_40, "-s", 12, "--scheduler", "local", "--threads", 1, "--json")
    assert ran.json["results"][0]["upper"] == str(reference("soft_40")[12])


def test_a_scheduler_that_does_not_answer_is_bad_input(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1.0)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        ran = cli("solve", SOFT_40, "-s", 5, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert ran.status == 2
    assert "cannot reach" in ran.err
