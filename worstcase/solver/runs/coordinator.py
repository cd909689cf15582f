"""Deciding what to search next.

All work is done in short slices, each of which takes a stack of subproblems and returns what is left of
it. Between slices the whole state of a run is its jobs, so that stopping, saving, splitting a long
subtree and sharing the incumbent are the same for threads and for a cluster.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import groupby, pairwise

from worstcase.errors import ClusterError
from worstcase.solver.asking.sizes import first_workers
from worstcase.solver.engine import Incumbent
from worstcase.solver.runs.checkpoint import Checkpoint
from worstcase.solver.runs.chores import FIRST_IMPROVEMENT, LONGEST, Chores
from worstcase.solver.runs.job import EXACT, Job, Task
from worstcase.solver.runs.slices import Pool
from worstcase.solver.runs.thresholds import Thresholds
from worstcase.support import jit
from worstcase.support.clock import GRACE, Clock, OutOfTime

START_SHARE = 0.3  # of a time limit, at most, for first incumbents
MANY_WORKERS, SPARSEST_CEILINGS = 500, 8  # past so many, even quick ceilings add up to a second
SPLIT_SLICES = 20  # a slice is this many times shorter when workers are about to be idle
MOST_STACKS = 64  # waiting in one job, for each worker
LISTING_SHARE = 0.03  # of the time, for finding out which jobs are still open
Aims = Callable[[], Mapping[Job, Fraction]]


class Coordinator:
    """``aims`` gives the jobs that a question still needs, each with the upper bound that would do."""

    def __init__(
        self,
        jobs: Sequence[Job],
        pool: Pool,
        clock: Clock,
        checkpoint: Checkpoint | None,
        aims: Aims | None = None,
    ) -> None:
        self._jobs = sorted(jobs, key=lambda job: (job.digest, job.s))
        self._pool, self._clock, self._checkpoint = pool, clock, checkpoint
        self._ask, self._next_listing = aims, 0.0
        self._aims: Mapping[Job, Fraction] = {}
        self._open = self._jobs
        self._curves: list[list[Job]] = []  # the open jobs, by matrix
        self._next_smaller = {b: a for a, b in pairwise(self._jobs) if a.family is b.family}
        self._policies: dict[Job, Thresholds] = {}
        self._chores = Chores(clock, self._policies, aims is not None)
        self._in_flight: list[Job] = []  # once for each task

    def run(self) -> None:
        """Work until no job is open or the clock stops. Either way each job has a true interval.

        That also holds when `ClusterError` is raised.
        """
        try:
            with jit.waiting(self._clock):
                self._start_all()
                try:
                    self._search()
                except ClusterError:
                    self._clock.deadline = min(self._clock.deadline, time.monotonic())
                    self._tighten()
                    raise
                self._tighten()
        finally:
            if self._checkpoint is not None:
                self._checkpoint.save(self._jobs)

    def _still_open(self) -> list[Job]:
        """The jobs that need more work. The list may be a moment old, unless it is empty."""
        if (began := time.monotonic()) >= self._next_listing:
            if self._ask is not None:
                self._aims = self._ask()
            wanted = self._open if self._ask is None else [job for job in self._jobs if job in self._aims]
            self._open = [job for job in wanted if not job.finished]
            self._curves = [list(jobs) for _, jobs in groupby(self._open, lambda job: job.digest)]
            for job in self._policies.keys() - self._open:
                del self._policies[job]
            self._next_listing = began + (time.monotonic() - began) / LISTING_SHARE
        return self._open

    def _share_out(self, jobs: Sequence[Job], seconds: float) -> Iterator[tuple[Job, float]]:
        """Each job with a deadline, so that they share ``seconds`` equally."""
        end = time.monotonic() + seconds
        for done, job in enumerate(jobs):
            now = time.monotonic()
            share = min((min(end, self._clock.deadline + GRACE / 2) - now) / (len(jobs) - done), LONGEST)
            with _charged_to(job):
                yield job, now + share
            self._save_if_due()

    def _save_if_due(self) -> None:
        if self._checkpoint is not None:
            self._checkpoint.save_if_due(self._jobs)

    def _start_all(self) -> None:
        fresh = [job for job in self._jobs if not job.started]
        seconds = max(GRACE / 2, START_SHARE * self._clock.remaining())
        end = time.monotonic() + seconds
        for job, deadline in self._share_out(fresh, seconds):
            neighbours = (job.family.get(job.s - 1), job.family.get(job.s + 1))
            hints = [other.incumbent.stragglers for other in neighbours if other and other.started]
            incumbent = Incumbent(Fraction(0), first_workers(job.s))
            with _unless_compiling(end):
                incumbent = job.engine.first_incumbent(job.s, hints, deadline)
            job.start(incumbent, job.engine.roots(job.s))

    def _search(self) -> None:
        while self._still_open() and not self._clock.stopped():
            chore = self._chores.due(self._open)
            if chore is None or self._pool.size > 1:
                self._dispatch(min(LONGEST, chore.seconds) if chore else 0.0)
            if chore is not None:
                deadline = time.monotonic() + chore.seconds
                with _charged_to(chore.job), _unless_compiling(deadline):
                    chore.work(chore.job, deadline)
                self._pass_down(chore.job)
            if self._in_flight:
                self._collect(0.0 if chore else 0.1)
            else:
                self._next_listing = 0.0
            self._save_if_due()
        while self._in_flight and self._still_open() and self._clock.remaining() > -GRACE / 4:
            self._collect(GRACE / 8)

    def _tighten(self) -> None:
        """After a stop, give the open jobs what bounds can be had at once."""
        self._next_listing = 0.0
        wanting = self._chores.wanting_ceiling(self._still_open())
        spread = wanting[::SPARSEST_CEILINGS]  # these come first; once overdue, the others inherit from them
        order = list(dict.fromkeys([*spread, *wanting]))
        for job, deadline in self._share_out(order, self._clock.remaining() + GRACE / 2):
            if job.n > MANY_WORKERS and job.engine.monotone and job not in spread and self._clock.overdue():
                continue
            with _unless_compiling(deadline):
                self._chores.lower_ceiling(job, deadline)
        for job in reversed(self._jobs):
            self._pass_down(job)

    def _next_threshold(self, job: Job) -> Fraction | None:
        if job.finished:
            return None
        if job not in self._policies:
            self._policies[job] = Thresholds(job, self._clock)
        return self._policies[job].next(self._aims.get(job, EXACT))

    def _choose(self) -> tuple[Job, Fraction] | None:
        """The job that has had least time, among those at either end of what is open of a curve.

        The ends are the easy values, so a time limit finds as many of them proved as it can.
        """
        ends = []
        for jobs in self._curves:
            for inwards in (jobs, reversed(jobs)):
                for job in inwards:
                    if (threshold := self._next_threshold(job)) is not None:
                        ends.append((job, threshold))
                        break
        return min(ends, key=lambda end: (end[0].lent, end[0].seconds), default=None)

    def _dispatch(self, least_seconds: float) -> None:
        """Fill the pool, with slices that last at least while the coordinator is busy."""
        pool = self._pool
        size = 1 if jit.is_interpreting() else pool.size  # interpreted slices would share one core
        while len(self._in_flight) < size and (chosen := self._choose()):
            job, threshold = chosen
            stack = job.lend(threshold, split=size > 1 and job.waiting(threshold) < MOST_STACKS * size)
            # A lone subproblem can be shared only once it has been opened up.
            hurry = size > 1 and len(stack) == 1 and job.waiting(threshold) + len(self._open) - 1 < size
            seconds = max(least_seconds, self._slice_seconds(job, hurry))
            with _charged_to(job):
                pool.submit(Task(job, stack, job.incumbent, min(seconds, self._clock.left()), threshold))
            self._in_flight.append(job)

    def _slice_seconds(self, job: Job, hurry: bool) -> float:
        seconds = self._pool.slice_seconds / (SPLIT_SLICES if hurry else 1)
        seconds = min(seconds, max(job.seconds, FIRST_IMPROVEMENT))
        # Any shorter, and tasks would come back faster than one coordinator can hand them out.
        return max(seconds, len(self._in_flight) * self._pool.task_seconds)

    def _collect(self, timeout: float) -> None:
        began = time.monotonic()
        ended = self._pool.collect(timeout)
        for job in self._in_flight:  # so the seconds of all jobs add up to the time that has passed
            job.seconds += (time.monotonic() - began) / len(self._in_flight)
        for task, outcome, seconds in ended:
            self._in_flight.remove(task.job)
            task.job.take_back(task, outcome)
            if task.job in self._policies:
                self._policies[task.job].note(task.threshold, outcome.nodes, seconds)
            self._pass_down(task.job)

    def _pass_down(self, job: Job) -> None:
        """Where the error never falls as s grows, an upper bound holds for smaller s too."""
        smaller = self._next_smaller.get(job)
        if smaller is not None and job.engine.monotone and not smaller.finished:
            smaller.cap(job.upper)


@contextmanager
def _unless_compiling(deadline: float) -> Iterator[None]:
    """Leave a step out if its kernels are not ready by the deadline."""
    with suppress(OutOfTime), jit.waiting(deadline=deadline):
        yield


@contextmanager
def _charged_to(job: Job) -> Iterator[None]:
    began = time.monotonic()
    yield
    job.seconds += time.monotonic() - began
