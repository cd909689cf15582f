"""A kernel starts interpreted, is compiled by a child process, and can do without its cache."""

import errno
import importlib
import itertools
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from oracle import ROOT

import worstcase as wc
from worstcase.support import jit
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.jit import background, cache, interpreter, stages

SOURCE = """
from worstcase.support.jit import inner_step, step

@inner_step
def bump(counts):
    for at in range(len(counts)):
        counts[at] += 1

@step
def count(counts, times, divisor):
    for _ in range(times):
        bump(counts)
    return 1.0 / divisor
"""
NUMBERS = itertools.count()


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process would see it."""
    name = f"fresh_kernel_{next(NUMBERS)}"
    (tmp_path / f"{name}.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv(stages.EAGER)
    monkeypatch.setattr(stages, "_uncompiled", [])
    yield lambda: importlib.reload(importlib.import_module(name)).count
    background.stop_all()


def test_a_short_call_is_interpreted_and_a_long_one_compiled_without_loss(fresh, monkeypatch):
    count, counts = fresh(), np.zeros(2, int)
    assert (count(counts, 3, 2.0), count.is_compiled, jit.is_compiling()) == (0.5, False, False)
    monkeypatch.setattr(stages, "LONGEST_CALL", 0.01)
    count(counts, 10**8, 2.0)
    assert counts.tolist() == [10**8 + 3] * 2
    assert not count.dispatcher.stats.cache_misses, "the child should have compiled it"
    again = fresh()
    assert (again(counts, 1, 4.0), again.is_compiled) == (0.25, True)


def test_a_stop_calls_a_kernel_off_and_leaves_its_arguments(fresh, monkeypatch):
    count, counts, stopped = fresh(), np.zeros(2, int), Clock()
    stopped.deadline = 0.0
    with pytest.raises(OutOfTime), jit.waiting(stopped):
        count(counts, 10**12, 1.0)
    monkeypatch.setattr(stages, "LONGEST_CALL", 0.01)
    with pytest.raises(OutOfTime), jit.waiting(deadline=0.0):
        count(counts, 10**12, 1.0)
    assert (counts.tolist(), jit.is_compiling()) == ([0, 0], True)


def test_a_child_ends_when_its_parent_is_gone(fresh):
    child = background.start([(fresh().__module__, "count", cache.types_of((np.zeros(2, int), 1, 1.0)))])
    child.stdin.close()
    child.wait()
    count = fresh()
    count(np.zeros(2, int), 1, 1.0)
    assert not count.is_compiled


def test_without_a_child_what_python_refuses_is_compiled_here(fresh, monkeypatch):
    monkeypatch.setattr(sys, "executable", "")
    counts = np.zeros(2, int)
    assert (fresh()(counts, 1, 0.0), counts.tolist()) == (np.inf, [1, 1])


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_file_in_the_cache_is_replaced(fresh, tmp_path, suffix):
    with jit.eagerly():
        fresh()(np.zeros(2, int), 1, 1.0)
        for file in tmp_path.rglob(f"*.{suffix}"):
            file.write_bytes(b"")
        assert fresh()(np.zeros(2, int), 1, 2.0) == 0.5
    count = fresh()
    assert (count(np.zeros(2, int), 1, 2.0), count.is_compiled) == (0.5, True)


def test_a_full_disk_costs_only_the_cache(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    count = fresh()
    monkeypatch.setattr(os, "replace", full)
    with jit.eagerly():
        assert count(np.zeros(2, int), 1, 2.0) == 0.5


def test_arrays_are_found_inside_tuples():
    inner, outer = np.zeros(1), np.ones(1)
    assert [*map(id, interpreter.arrays(((1, inner), outer)))] == [id(inner), id(outer)]


def test_small_codes_need_no_compiler(tmp_path):
    program = """
import worstcase as wc
from worstcase.support.jit import background, stages
stages.LONGEST_CALL = stages.LONGEST_IN_ALL = stages.COMPILE_AFTER = float("inf")
print(wc.solve("cyclic(8,3)", 2, proof="p").error, wc.solve("fano*fano", 13).error, wc.check("p") is not None)
"""
    cold = os.environ | {stages.EAGER: "", "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    ran = subprocess.run(
        [sys.executable, "-c", program], env=cold, cwd=tmp_path, capture_output=True, text=True
    )
    assert (ran.stdout, ran.stderr) == ("1/28 55/784 True\n", "")
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_time_limit_holds_while_every_kernel_waits_for_the_compiler(monkeypatch):
    def uncompiled(kernel, *arguments):
        _, deadline = stages._patience.get()
        assert deadline < float("inf"), "it would wait for as long as the compiler takes"
        raise OutOfTime

    monkeypatch.setattr(stages.Kernel, "__call__", uncompiled)
    for code, s, error in (("fano*fano", 13, Fraction(55, 784)), ("cyclic(8,3)", 2, Fraction(1, 28))):
        result = wc.solve(code, s, time_limit=0.05, threads=1)
        assert result.lower <= error <= result.upper
