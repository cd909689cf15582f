"""The work beside the search: looking for worse sets, and finding the bound that needs no search.

Both cost next to nothing while a proof is in reach. Once it is not, worse sets get a share of the time.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from worstcase.solver.runs.job import Job
from worstcase.solver.runs.thresholds import Thresholds
from worstcase.support import jit
from worstcase.support.clock import Clock

SHORTEST, LONGEST = 0.01, 0.5  # seconds in one call of a heuristic, which Ctrl-C has to wait for
FIRST_IMPROVEMENT = 0.04  # a job returns to the heuristics after this long, and after each quadrupling
FIRST_CEILING = 1.0  # and to its ceiling, until that is final; sooner with a question or a short limit
LONGEST_CEILING = 2.0
IMPROVE_SHARE = CEILING_SHARE = 0.1  # of a time limit
LAST_STRETCH = 0.2  # of a time limit, in which values that have not been searched get their ceilings
MOST_CEILINGS = 256


class Chore(NamedTuple):
    work: Callable[[Job, float], None]  # takes a deadline
    job: Job
    seconds: float


class Chores:
    def __init__(self, clock: Clock, policies: Mapping[Job, Thresholds], has_question: bool) -> None:
        self._clock, self._policies = clock, policies
        self._limit, self._counted = clock.remaining(), time.monotonic()
        self._first_ceiling = min(FIRST_CEILING / (5 if has_question else 1), self._limit / 50)
        self._next_improvement: dict[Job, float] = {}  # these two in the job's own seconds
        self._next_ceiling: dict[Job, float] = {}
        self._improving: dict[Job, float] = defaultdict(float)  # seconds so far
        self._credit = 0.0

    def due(self, jobs: Sequence[Job]) -> Chore | None:
        """What to do now for the open ``jobs``, if anything."""
        searched = {job: policy for job, policy in self._policies.items() if not job.finished}
        now, left = time.monotonic(), self._clock.remaining()
        is_interpreted = (
            jit.is_interpreting()
        )  # then one call of a heuristic takes longer than a small search
        for job in searched:
            if job.seconds >= self._next_improvement.get(job, FIRST_IMPROVEMENT) and not is_interpreted:
                self._next_improvement[job] = 4 * job.seconds
                return Chore(self.improve, job, min(LONGEST, job.seconds / 16))
            if job.seconds >= self._next_ceiling.get(job, self._first_ceiling) and self._wants_ceiling(job):
                return Chore(self.lower_ceiling, job, min(LONGEST_CEILING, CEILING_SHARE * left))
        is_late = left < LAST_STRETCH * self._limit
        if is_late and (bare := [job for job in _sample(jobs) if job not in self._next_ceiling]):
            return Chore(self.lower_ceiling, bare[0], min(LONGEST_CEILING, 0.7 * left / len(bare)))
        passed, self._counted = now - self._counted, now
        if is_late or any(policy.out_of_reach for policy in searched.values()):
            self._credit = min(LONGEST, self._credit + IMPROVE_SHARE * passed)
            if self._credit > 0:
                seconds = max(SHORTEST, min(LONGEST, IMPROVE_SHARE * left / (4 * len(jobs))))
                self._credit -= seconds
                return Chore(self.improve, min(jobs, key=self._improving.__getitem__), seconds)
        return None

    def wanting_ceiling(self, jobs: Sequence[Job]) -> list[Job]:
        return [job for job in _sample(jobs) if self._wants_ceiling(job)]

    def _wants_ceiling(self, job: Job) -> bool:
        return job not in self._next_ceiling or not job.engine.ceiling_is_final(job.s)

    def improve(self, job: Job, deadline: float) -> None:
        self._improving[job] += max(SHORTEST, deadline - time.monotonic())
        job.offer(job.engine.improve(job.s, job.incumbent, deadline))

    def lower_ceiling(self, job: Job, deadline: float) -> None:
        self._next_ceiling[job] = 4 * (job.seconds + max(SHORTEST, deadline - time.monotonic()))
        bound = job.engine.ceiling(job.s, deadline)
        job.cap(bound)
        job.free_bound = min(job.free_bound, float(bound))


def _sample(jobs: Sequence[Job]) -> list[Job]:
    """Few enough jobs to bound in a moment, largest s first. The others inherit the bounds of larger s."""
    stride = 1 + len(jobs) // MOST_CEILINGS
    return [job for at, job in enumerate(jobs[::-1]) if at % stride == 0 or not job.engine.monotone]
