"""The clock, and the child process that bounds what cannot be interrupted."""

import math
import os
import threading
import time

import pytest

from worstcase.errors import WorstcaseError
from worstcase.support.child import bounded
from worstcase.support.clock import Clock, OutOfTime


def test_a_step_stops_with_its_own_limit_or_with_the_whole():
    whole = Clock()
    assert whole.within(-1).stopped() and not whole.stopped()
    step = whole.within(1e6)
    assert 0 < step.left() <= 1e6
    whole.interrupt()
    assert step.left() == 0
    with pytest.raises(OutOfTime, match="time ran out"):
        step.check()


def test_a_stopped_clock_affords_only_a_moment():
    clock = Clock(1000)
    assert clock.affords(900) and not clock.affords(1100) and Clock().affords(1e9)
    clock.deadline -= 2000
    assert clock.affords(0.001) and not clock.affords(1)
    with pytest.raises(OutOfTime):
        clock.check_overdue()


def test_only_long_work_goes_to_a_child():
    assert bounded(Clock(0), 0.0, os.getpid) == os.getpid()
    assert bounded(Clock(), math.inf, os.getppid) == os.getpid()


def test_a_child_may_print_and_its_failure_is_raised():
    assert bounded(Clock(), math.inf, os.write, 1, b"noise") == 5
    with pytest.raises(ZeroDivisionError):
        bounded(Clock(), math.inf, divmod, 1, 0)
    with pytest.raises(WorstcaseError, match="status 3"):
        bounded(Clock(), math.inf, os._exit, 3)


def test_a_child_is_killed_when_the_clock_stops():
    clock = Clock()
    threading.Timer(0.2, clock.interrupt).start()
    with pytest.raises(OutOfTime):
        bounded(clock, math.inf, time.sleep, 1e6)
