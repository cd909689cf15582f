"""Threads, Ctrl-C, progress and checkpoints."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest
from oracle import INSTANCES, reference

import worstcase as wc
from worstcase.solver.runs import checkpoint, pools, progress
from worstcase.solver.runs.job import Job
from worstcase.solver.search import engine

SOFT_40, OUT_OF_REACH = INSTANCES / "soft_40.txt", INSTANCES / "field" / "expander_100_10.mtx"
STORED = Path(__file__).parent


@pytest.fixture
def tiny_slices(monkeypatch):
    monkeypatch.setattr(engine, "ENTRIES_BETWEEN_CLOCK_CHECKS", 50_000)
    monkeypatch.setattr(pools.InlinePool, "slice_seconds", 1e-4)
    monkeypatch.setattr(pools.ThreadPool, "slice_seconds", 1e-4)
    monkeypatch.setattr(pools.ThreadPool, "task_seconds", 0.0)


def interrupt_after(monkeypatch, nodes):
    take_back, sent = Job.take_back, []

    def counting(job, *arguments):
        take_back(job, *arguments)
        if job.nodes >= nodes and not sent:
            sent.append(job)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Job, "take_back", counting)


def searches(path):
    return json.loads(path.read_text())["searches"]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_any_number_of_threads_gives_the_same_values(tiny_slices, threads):
    assert all(r.error == reference("soft_40")[r.s] for r in wc.curve(SOFT_40, [10, 11, 31], threads=threads))


def test_ctrl_c_gives_true_intervals_and_status_130(cli, tiny_slices, monkeypatch):
    interrupt_after(monkeypatch, 50)
    ran = cli("solve", SOFT_40, "-s", "18..22", "--json")
    assert ran.status == 130
    for entry in ran.json["results"]:
        worst = reference("soft_40")[entry["s"]]
        assert entry["status"] == "limit"
        assert Fraction(entry["lower"]) <= worst <= Fraction(entry["upper"]) < 2 * worst
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_progress_shows_the_gap_on_standard_error(cli, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.0)
    ran = cli("solve", OUT_OF_REACH, "-s", 35, "--time-limit", 0.2, "--json")
    assert "0/1 proved" in ran.err
    assert "gap" in ran.err
    assert ran.json["results"][0]["status"] == "limit"


@pytest.mark.parametrize("wanted", [True, False])
def test_a_slow_compilation_is_explained_once_unless_quiet(wanted, monkeypatch, capsys):
    monkeypatch.setattr(progress, "LONGEST_LOAD", 0.0)
    with progress.show_compiling(wanted):
        time.sleep(0.2)
    assert capsys.readouterr().err.count("compiling") == wanted


def test_a_run_resumes_on_other_threads_and_repeats_little(tmp_path, tiny_slices, monkeypatch):
    path, whole = tmp_path / "run.json", wc.solve(SOFT_40, 20, threads=1)
    with monkeypatch.context() as patch:
        interrupt_after(patch, whole.nodes // 2)
        first = wc.solve(SOFT_40, 20, threads=3, checkpoint=path)
    assert (first.status, first.interrupted) == ("limit", True)
    resumed = wc.solve(SOFT_40, 20, threads=2, checkpoint=path)
    assert resumed.error == whole.error
    assert first.nodes < resumed.nodes < 1.4 * whole.nodes  # nodes count over both runs
    assert wc.solve(SOFT_40, 20, checkpoint=path).nodes == resumed.nodes


def test_values_of_other_runs_stay_in_the_file(tmp_path):
    path = tmp_path / "run.json"
    for s in (3, 4):
        wc.solve(SOFT_40, s, checkpoint=path)
    assert [entry["s"] for entry in searches(path)] == [3, 4]


def test_kill_9_loses_no_value(tmp_path):
    path = tmp_path / "run.json"
    arguments = ["solve", str(SOFT_40), "-s", "all", "--threads", "1", "--checkpoint", str(path)]
    program = (
        "from worstcase.solver.runs import checkpoint; checkpoint.SAVE_SECONDS = 0.0\n"
        f"from worstcase.cli import main; main({arguments!r})"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.DEVNULL) as run:
        while run.poll() is None and not (
            path.exists() and any(entry["nodes"] > 3000 for entry in searches(path))
        ):
            time.sleep(0.01)
        run.kill()
    assert searches(path)
    assert {result.s: result.error for result in wc.curve(SOFT_40, checkpoint=path)} == reference("soft_40")


def _resealed(change):
    def damage(text):
        document = json.loads(text)
        change(document)
        return json.dumps(document | {"checksum": checkpoint._checksum(document)})

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: '{"my": "notes"}', "not a checkpoint"),
        (lambda text: text.replace('"lower": "', '"lower": "1'), "checksum"),
        (_resealed(lambda d: d.update(version=3)), "version 3"),
        (_resealed(lambda d: d.update(matrix="0" * 64)), "another matrix"),
        (_resealed(lambda d: d["searches"][0].update(open=[[[[40], 1.0]]])), "not part of its search"),
        (_resealed(lambda d: d["searches"][0].update(stragglers=[1])), "not 20 of the workers"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_left_alone(cli, tmp_path, damage, cause):
    path = tmp_path / "run.json"
    text = damage((STORED / "search-v1.json").read_text())
    path.write_text(text)
    ran = cli("solve", SOFT_40, "-s", 20, "--checkpoint", path)
    assert (ran.status, path.read_text()) == (2, text)
    assert cause in ran.err


def test_a_full_disk_keeps_the_last_good_checkpoint(tmp_path, monkeypatch):
    path = Path(shutil.copy(STORED / "search-v1.json", tmp_path))

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert wc.solve(SOFT_40, 20, checkpoint=path).error == reference("soft_40")[20]
    assert path.read_text() == (STORED / "search-v1.json").read_text()
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "code", "s", "method", "values"),
    [
        ("search-v1.json", SOFT_40, 20, "auto", "soft_40"),
        ("brute-v1.json", INSTANCES / "soft_20.txt", 2, "brute", "soft_20"),
        ("bands-v1.json", "fano*pg(3)", 73, "auto", "product_7-7-3-1_x_13-13-4-1"),
    ],
)
def test_version_1_still_resumes(tmp_path, monkeypatch, name, code, s, method, values):
    path = Path(shutil.copy(STORED / name, tmp_path))
    (before,) = searches(path)
    assert before["open"]
    assert wc.solve(code, s, method=method, checkpoint=path).error == reference(values)[s]
    (after,) = searches(path)
    assert not after["open"]
