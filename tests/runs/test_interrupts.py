"""Whatever exception arrives wherever, only a true state is reported or saved."""

import os
import signal
from contextlib import nullcontext
from functools import partial

import pytest
from toy import ToyEngine, raise_at_every_line, run

from worstcase.solver.runs.pools import InlinePool, open_pool
from worstcase.support.clock import Clock

BOOKKEEPING = ("job", "coordinator", "checkpoint", "thresholds", "chores", "pools", "slices", "clock")


@pytest.fixture(autouse=True)
def quick_saves(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    yield
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.parametrize(("errors", "threads"), [({1: [1, 30], 2: [2, 31]}, 2), ({1: [7, 1], 2: [8, 2]}, 1)])
def test_an_interrupt_at_any_line_resumes_to_the_true_value(tmp_path, errors, threads):
    """The worst set is met in the first slice, or in the last."""
    pool = (
        partial(open_pool, [], threads, None, Clock()) if threads > 1 else lambda: nullcontext(InlinePool())
    )
    files = tuple(f"{os.sep}{name}.py" for name in BOOKKEEPING)
    assert raise_at_every_line(ToyEngine(errors), pool, tmp_path / "run.json", files) > 200


def test_only_the_upper_end_passes_down_to_smaller_s():
    small, large = jobs = ToyEngine({1: [3, 1], 2: [4, 2]}).jobs()
    large.cap(10)
    run(jobs, InlinePool(), time_limit=0)
    assert (large.lower, small.upper, small.finished) == (2, 10, False)


def test_nothing_passes_down_where_the_error_can_fall():
    jobs = ToyEngine({1: [9, 1, 1, 1, 1, 1], 2: [2]}, monotone=False).jobs()
    run(jobs, InlinePool())
    assert [(job.lower, job.upper) for job in jobs] == [(9, 9), (2, 2)]
