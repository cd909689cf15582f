"""The work beside the search: looking for worse sets, and lowering the bound that needs no search.

Each kind has a share of the coordinator's time. The shares are small while a proof is in reach. Once it
is not, the ceiling gets most of the time for as long as it promises a lower bound than the search does.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from worstcase.solver.runs.job import Job
from worstcase.solver.runs.thresholds import Thresholds
from worstcase.support.clock import Clock

SHORTEST, LONGEST_CEILING, LONGEST = 0.01, 0.25, 0.5  # seconds in one call, which Ctrl-C has to wait for
FIRST_IMPROVEMENT = 0.04  # a job returns to the heuristics after this long, and after each quadrupling
FIRST_CEILING = 1.5
IMPROVE_SHARE = 0.1
# The ceiling's share: beside a proof; while it trails the search; beside a proof that may never end, or
# those of other values; beside passes that also gain; and when nothing else does.
TOKEN, TRAILING, HEDGE, EVEN, LEADING = 0.02, 0.1, 0.3, 0.5, 0.85
LAST_STRETCH = 0.2  # of a time limit, in which values that have not been searched get their bounds
TRIAL_CALLS = 4  # of a ceiling, before its trend is believed
MOST_CEILINGS = 256


class Chore(NamedTuple):
    work: Callable[[Job, float], None]  # takes a deadline
    job: Job
    seconds: float


class Chores:
    def __init__(self, clock: Clock, policies: Mapping[Job, Thresholds], has_question: bool) -> None:
        self._clock, self._policies, self._has_question = clock, policies, has_question
        self._began = self._counted = time.monotonic()
        self._limit = clock.remaining()
        self._next_improvement: dict[Job, float] = {}
        self._improving: dict[Job, float] = defaultdict(float)  # seconds so far
        self._ceilings: dict[Job, list[tuple[float, float]]] = {}  # (seconds so far, log bound) by call
        self._improve_credit = self._ceiling_credit = 0.0
        self.ceiling_leads = False  # whether searching should leave it a core

    def due(self, jobs: Sequence[Job]) -> Chore | None:
        """What to do now for the open ``jobs``, if anything."""
        searched = {job: self._policies[job] for job in jobs if job in self._policies}
        if any(policy.is_surveying for policy in searched.values()):
            return None
        for job in searched:
            if job.seconds >= self._next_improvement.get(job, FIRST_IMPROVEMENT):
                self._next_improvement[job] = 4 * job.seconds
                return Chore(self.improve, job, min(LONGEST, job.seconds / 16))
        now, left = time.monotonic(), self._clock.remaining()
        is_late = left < LAST_STRETCH * self._limit and not (
            len(searched) == len(jobs) and all(job.seconds > self._limit / 8 for job in jobs)
        )
        is_short = is_late or any(policy.out_of_reach for policy in searched.values())
        wanting = self.wanting_ceiling(jobs if is_short else list(searched))
        share = self._ceiling_share(wanting, searched, is_short, is_late)
        self.ceiling_leads = share == LEADING
        passed, self._counted = now - self._counted, now
        self._ceiling_credit = min(LONGEST, self._ceiling_credit + share * passed)
        self._improve_credit = min(LONGEST, self._improve_credit + is_short * IMPROVE_SHARE * passed)

        def length(share: float, count: int, most: float) -> float:
            return min(left, max(SHORTEST, min(most, (now - self._began) / 8, share * left / count)))

        if is_short and self._improve_credit > 0:
            seconds = length(IMPROVE_SHARE, len(jobs), LONGEST)
            self._improve_credit -= seconds
            return Chore(self.improve, min(jobs, key=self._improving.__getitem__), seconds)
        if share and self._ceiling_credit > 0:
            job = min(wanting, key=lambda job: self._ceilings.get(job, [(0.0, 0.0)])[-1][0])
            return Chore(self.lower_ceiling, job, length(share, len(wanting), LONGEST_CEILING))
        return None

    def wanting_ceiling(self, jobs: Sequence[Job]) -> list[Job]:
        """Those whose ceiling can still fall. Of very many a sample: the rest inherit those of larger s."""
        stride = 1 + len(jobs) // MOST_CEILINGS
        sample = [job for at, job in enumerate(jobs[::-1]) if at % stride == 0 or not job.engine.monotone]
        return [job for job in sample if job not in self._ceilings or not job.engine.ceiling_is_final(job.s)]

    def _ceiling_share(
        self, wanting: list[Job], searched: dict[Job, Thresholds], is_short: bool, is_late: bool
    ) -> float:
        if not wanting:
            return 0.0
        if not is_short:
            if self._has_question or any(policy.is_hopeless for policy in searched.values()):
                return HEDGE
            return TOKEN if any(job.seconds > FIRST_CEILING for job in wanting) else 0.0
        seconds = self._clock.remaining() / len(wanting)
        if not any(self._will_lead(job, seconds) for job in wanting):
            return TRAILING
        if is_late:
            return LEADING
        if any(policy.is_proving for policy in searched.values()):
            return HEDGE
        return EVEN if any(policy.is_narrowing for policy in searched.values()) else LEADING

    def _will_lead(self, job: Job, seconds: float) -> bool:
        """Whether the ceiling, falling on as it lately has, would pass what the search can prove."""
        calls = self._ceilings.get(job, [])
        if len(calls) < TRIAL_CALLS or job not in self._policies:
            return True
        (then, earlier), (spent, latest) = calls[len(calls) // 2 - 1], calls[-1]
        fall = (earlier - latest) * min(seconds, 2 * spent) / (spent - then)
        return math.exp(latest - fall) <= self._policies[job].forecast

    def improve(self, job: Job, deadline: float) -> None:
        self._improving[job] += max(SHORTEST, deadline - time.monotonic())
        job.offer(job.engine.improve(job.s, job.incumbent, deadline))

    def lower_ceiling(self, job: Job, deadline: float) -> None:
        began = time.monotonic()
        bound = job.engine.ceiling(job.s, deadline)
        job.cap(bound)
        seconds = max(1e-3, time.monotonic() - began)
        self._ceiling_credit -= seconds
        calls = self._ceilings.setdefault(job, [])
        spent, least = calls[-1] if calls else (0.0, math.inf)
        calls.append((spent + seconds, min(least, math.log(max(float(bound), 1e-300)))))
