"""Where slices of work run: in this thread, on a pool of threads, or on a cluster."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import Any

from worstcase.solver.runs.job import Job, Task
from worstcase.solver.runs.slices import SPARE_TASKS, Done, Pool, run_task
from worstcase.support.clock import Clock
from worstcase.support.cores import available_cores

SEARCH_BYTES = 256 << 20  # for the workspaces of all threads together


class InlinePool:
    size, slice_seconds, task_seconds = 1, 0.1, 0.0

    def __init__(self) -> None:
        self._tasks: list[Task] = []

    def submit(self, task: Task) -> None:
        self._tasks.append(task)

    def collect(self, timeout: float) -> list[Done]:
        return [run_task(self._tasks.pop())]


class ThreadPool:
    slice_seconds, task_seconds = 0.1, 0.0005

    def __init__(self, executor: ThreadPoolExecutor, threads: int) -> None:
        self._executor, self.size = executor, round(SPARE_TASKS * threads)
        self._running: set[Future[Done]] = set()

    def submit(self, task: Task) -> None:
        self._running.add(self._executor.submit(copy_context().run, run_task, task))

    def collect(self, timeout: float) -> list[Done]:
        done, self._running = wait(self._running, timeout, FIRST_COMPLETED)
        return [future.result() for future in done]


def _cores_to_take(threads: int) -> list[int]:
    """The cores, if there is to be exactly one thread on each.

    Threads that wake each other for the GIL can otherwise share one core for long, while another idles.
    """
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_setaffinity") else []
    return cores if len(cores) == threads else []


def _take_a_core(cores: list[int]) -> None:
    if cores:
        with suppress(OSError):
            os.sched_setaffinity(0, [cores.pop()])  # on Linux, of this thread alone


def open_threads(size: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(size, "worstcase", _take_a_core, (_cores_to_take(size),))


@contextmanager
def open_pool(jobs: Sequence[Job], threads: int | None, scheduler: Any, clock: Clock) -> Iterator[Pool]:
    size = threads or available_cores()
    if scheduler is not None:
        from worstcase.solver.runs.cluster import open_cluster

        with open_cluster(scheduler, size, clock) as pool:
            yield pool
        return
    largest = max((job.engine.workspace_bytes(job.s) for job in jobs), default=1)
    size = min(size, SEARCH_BYTES // largest)
    if size <= 1:
        yield InlinePool()
        return
    with open_threads(size) as executor:
        yield ThreadPool(executor, size)
