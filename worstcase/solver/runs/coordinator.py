"""Deciding what to search next.

All work is done in short slices, each of which takes a stack of subproblems and returns what is left of
it. Between slices the whole state of a run is its jobs, so that stopping, saving, splitting a long
subtree and sharing the incumbent are the same for threads and for a cluster.
"""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from worstcase.solver.runs.checkpoint import Checkpoint
from worstcase.solver.runs.job import Job, Task
from worstcase.solver.runs.pools import Pool
from worstcase.support.clock import GRACE, Clock

START_SHARE = 0.3  # of a time limit, at most, for first incumbents
POLISH_SHARE = 0.25  # and for narrowing the intervals of unfinished jobs
LONGEST_HEURISTIC = 0.5  # seconds in one call, which Ctrl-C has to wait for
FIRST_IMPROVEMENT = 0.04  # a job returns to the heuristics after this long, and after each quadrupling
FIRST_CEILING = 1.5
MOST_LATE_CEILINGS = 256
SPLIT_SLICES = 20  # a slice is this many times shorter when workers are about to be idle
MOST_STACKS = 64  # waiting in one job, for each worker


class Coordinator:
    def __init__(self, jobs: Sequence[Job], pool: Pool, clock: Clock, checkpoint: Checkpoint | None) -> None:
        self._jobs, self._pool, self._clock, self._checkpoint = jobs, pool, clock, checkpoint
        self._unfinished = sorted(jobs, key=lambda job: (job.digest, job.s))
        self._in_flight = 0
        self._next_improvement = dict.fromkeys(jobs, FIRST_IMPROVEMENT)
        self._has_ceiling: set[Job] = set()
        self._polished = False

    def run(self) -> None:
        """Work until every job is finished or the clock stops. Either way each job has a true interval."""
        try:
            self._start_all()
            self._search()
            for job, deadline in self._share_out(self._sampled(), self._clock.remaining() + GRACE / 2):
                self._add_ceiling(job, deadline)
            for job in sorted(self._jobs, key=lambda job: -job.s):
                self._pass_down(job)
        finally:
            if self._checkpoint is not None:
                self._checkpoint.save(self._jobs)

    def _still_open(self) -> list[Job]:
        self._unfinished = [job for job in self._unfinished if not job.finished]
        return self._unfinished

    def _sampled(self) -> list[Job]:
        """Open jobs, few enough to bound after a stop. The others inherit the bounds of larger s."""
        jobs = self._still_open()
        return jobs[:: -(1 + len(jobs) // MOST_LATE_CEILINGS)]

    def _share_out(self, jobs: Sequence[Job], seconds: float) -> Iterator[tuple[Job, float]]:
        """Each job with a deadline, so that they share ``seconds`` equally."""
        end = time.monotonic() + seconds
        for done, job in enumerate(jobs):
            now = time.monotonic()
            share = min(
                (min(end, self._clock.deadline + GRACE / 2) - now) / (len(jobs) - done), LONGEST_HEURISTIC
            )
            with _charged_to(job):
                yield job, now + share
            self._save_if_due()

    def _save_if_due(self) -> None:
        if self._checkpoint is not None:
            self._checkpoint.save_if_due(self._jobs)

    def _start_all(self) -> None:
        fresh = [job for job in self._unfinished if not job.started]
        for job, deadline in self._share_out(fresh, max(GRACE / 2, START_SHARE * self._clock.remaining())):
            neighbours = (job.family.get(job.s - 1), job.family.get(job.s + 1))
            hints = [other.incumbent.stragglers for other in neighbours if other and other.started]
            job.start(job.engine.first_incumbent(job.s, hints, deadline), job.engine.roots(job.s))

    def _search(self) -> None:
        limit = self._clock.remaining()
        while self._still_open() and not self._clock.stopped():
            if math.isfinite(limit) and not self._polished:
                reserve = min(POLISH_SHARE * limit, 2.5 * LONGEST_HEURISTIC * len(self._unfinished))
                if self._clock.remaining() < reserve:
                    self._polish()
                    continue
            self._dispatch()
            self._collect(0.1)
            self._save_if_due()
        while self._in_flight and self._still_open() and self._clock.remaining() > -GRACE / 4:
            self._collect(GRACE / 8)

    def _choose(self) -> Job | None:
        """The job that has had least time, among those at either end of what is unfinished of a curve.

        The ends are the easy values, so a time limit finds as many of them proved as it can.
        """
        ready = [job for job in self._unfinished if job.waiting]
        ends = [
            job
            for at, job in enumerate(ready)
            if at in (0, len(ready) - 1) or not ready[at - 1].digest == job.digest == ready[at + 1].digest
        ]
        return min(ends, key=lambda job: (len(job.lent), job.seconds), default=None)

    def _dispatch(self) -> None:
        pool = self._pool
        spare = sum(len(job.waiting) for job in self._unfinished)
        while self._in_flight < pool.size and (job := self._choose()):
            spare -= len(job.waiting)
            stack = job.lend(split=pool.size > 1 and len(job.waiting) < MOST_STACKS * pool.size)
            spare += len(job.waiting)
            # A lone subproblem can be shared only once it has been opened up.
            hurry = pool.size > 1 and len(stack) == 1 and spare < pool.size
            with _charged_to(job):
                pool.submit(Task(job, stack, job.incumbent, self._slice_seconds(job, hurry)))
            self._in_flight += 1

    def _slice_seconds(self, job: Job, hurry: bool) -> float:
        seconds = self._pool.slice_seconds / (SPLIT_SLICES if hurry else 1)
        seconds = min(seconds, max(job.seconds, FIRST_IMPROVEMENT))
        # Any shorter, and tasks would come back faster than one coordinator can hand them out.
        sustainable = self._in_flight * self._pool.task_seconds
        return min(max(seconds, sustainable), self._clock.remaining())

    def _collect(self, timeout: float) -> None:
        began = time.monotonic()
        busy = [job for job in self._unfinished for _ in job.lent]
        ended = self._pool.collect(timeout)
        for job in busy:  # so the seconds of all jobs add up to the time that has passed
            job.seconds += (time.monotonic() - began) / len(busy)
        for task, outcome in ended:
            self._in_flight -= 1
            task.job.take_back(task.stack, outcome)
            self._pass_down(task.job)
        for job in {task.job for task, _ in ended}:
            self._revisit_heuristics(job)

    def _pass_down(self, job: Job) -> None:
        """The error never falls as s grows, so an upper bound holds for smaller s too."""
        smaller = next((job.family[s] for s in range(job.s - 1, -1, -1) if s in job.family), None)
        if smaller is not None and not smaller.finished:
            smaller.cap(job.upper)

    def _revisit_heuristics(self, job: Job) -> None:
        if job.finished or self._clock.stopped() or job.seconds < self._next_improvement[job]:
            return
        self._next_improvement[job] = 4 * job.seconds
        self._dispatch_if_parallel()
        for _, deadline in self._share_out([job], job.seconds / 16):
            job.offer(job.engine.improve(job.s, job.incumbent, deadline))
        if job.seconds > FIRST_CEILING:
            for _, deadline in self._share_out([job], job.seconds / 16):
                self._add_ceiling(job, deadline)

    def _dispatch_if_parallel(self) -> None:
        if self._pool.size > 1:
            self._dispatch()

    def _add_ceiling(self, job: Job, deadline: float) -> None:
        if job not in self._has_ceiling and not job.finished:
            job.cap(job.engine.ceiling(job.s, deadline))
            if time.monotonic() < deadline:  # it ended by itself, so more time would not lower it
                self._has_ceiling.add(job)

    def _polish(self) -> None:
        """Near the time limit, narrow every open interval from both ends."""
        self._polished = True
        for job, deadline in self._share_out(self._unfinished, 0.7 * self._clock.remaining()):
            if not self._clock.stopped():
                self._add_ceiling(job, deadline)
        for job, deadline in self._share_out(self._still_open(), 0.5 * self._clock.remaining()):
            if not self._clock.stopped():
                job.offer(job.engine.improve(job.s, job.incumbent, deadline))


@contextmanager
def _charged_to(job: Job) -> Iterator[None]:
    began = time.monotonic()
    yield
    job.seconds += time.monotonic() - began
