"""A slice of work, and what a place that runs slices must offer."""

import time
from fractions import Fraction
from typing import NamedTuple, Protocol

from worstcase.solver.engine import Engine, Incumbent, Outcome
from worstcase.solver.runs.job import Stack, Task
from worstcase.support import jit
from worstcase.support.clock import OutOfTime

SPARE_TASKS = 1.5  # tasks in flight for each thread, so that none waits for the coordinator


class Done(NamedTuple):
    task: Task
    outcome: Outcome
    seconds: float


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many tasks to keep in flight."""

    @property
    def slice_seconds(self) -> float:
        """How long a task must run for its dispatch to cost next to nothing."""

    @property
    def task_seconds(self) -> float:
        """About how long the coordinator is busy with one task."""

    def submit(self, task: Task) -> None: ...

    def collect(self, timeout: float) -> list[Done]:
        """The tasks that have ended, after waiting up to ``timeout`` for the first."""


def run_slice(
    engine: Engine, s: int, stack: Stack, incumbent: Incumbent, seconds: float, threshold: Fraction
) -> tuple[Outcome, float]:
    """The outcome, and the seconds that it took."""
    began = time.monotonic()
    try:
        with jit.waiting(deadline=began + seconds):
            outcome = engine.run(s, stack, incumbent, began + seconds, threshold)
    except OutOfTime:  # its kernels are being compiled
        outcome = Outcome(incumbent, stack, 0)
    return outcome, time.monotonic() - began


def run_task(task: Task) -> Done:
    return Done(task, *run_slice(task.job.engine, task.job.s, *task[1:]))
