"""Which threshold a job searches with. docs/theory/thresholds.md explains the policy.

A job has an *aim*: the exact value, or the bound that answers the user's question. Beside the search for
that, a ladder lowers the upper end. It gets a small share of the work, or all of it while a time limit
puts the aim out of reach.
"""

import math
import time
from fractions import Fraction

from worstcase.solver.runs.job import EXACT, Job
from worstcase.solver.runs.ladder import Ladder
from worstcase.support.clock import Clock

LADDER_SHARE = 0.025  # of the work, while the aim is pursued
FIRST_RUNG = 2.0  # seconds of work before there is a ladder, at most
# Shares of a time limit: for the aim alone, then for a ladder with a forecast, and for one without.
HEAD_START, SURVEY, BLIND_SURVEY = 0.04, 0.05, 0.15
BENEFIT_OF_DOUBT = 1.5  # the aim is pursued until it seems to need this many times what is left
PATIENCE = 3.0  # or has had this many times its forecast
MEMORY = 0.1  # of a time limit, over which the job's pace is measured


class Thresholds:
    def __init__(self, job: Job, clock: Clock) -> None:
        self._job, self._clock, self._limit = job, clock, max(1e-3, clock.remaining())
        # A run that only adds to a longer one could not narrow its interval, and should get on with it.
        self._is_timed = math.isfinite(self._limit) and job.seconds < self._limit / 2
        self._aim = EXACT
        self._ladder: Ladder | None = None
        self._aim_seconds = self._rung_seconds = self._since_rung = 0.0  # of work, on all threads together
        self._recent_work = self._recent_time = 0.0
        self._noted = time.monotonic()

    @property
    def _pace(self) -> float:
        """Seconds of work for each second that passes."""
        return self._recent_work / self._recent_time if self._recent_time else 1.0

    @property
    def out_of_reach(self) -> bool:
        """Whether the aim is not expected to be reached within the time limit."""
        if self._ladder is None or not self._is_timed:
            return False
        if not self._ladder.is_informed:
            return self._rung_seconds > BLIND_SURVEY * self._limit * self._pace
        forecast, left = self._ladder.aim_seconds(), self._clock.remaining() * self._pace
        return self._since_rung > PATIENCE * forecast or forecast - self._since_rung > BENEFIT_OF_DOUBT * left

    def _is_climbing(self, ladder: Ladder) -> bool:
        """Whether the ladder gets all the work."""
        share = SURVEY if ladder.is_informed else BLIND_SURVEY
        is_surveying = self._is_timed and self._rung_seconds <= share * self._limit * self._pace
        return is_surveying or (ladder.is_informed and self.out_of_reach)

    def next(self, aim: Fraction) -> Fraction | None:
        """The threshold of the pass that should get a slice now, if it has a stack to lend."""
        job = self._job
        if job.state.ceiling <= aim:  # and the question has yet to notice
            return None
        if job.find(self._aim) is None or (aim != self._aim and max(aim, self._aim) > job.lower):
            job.open_pass(aim)
            if aim != self._aim:
                job.drop_pass(self._aim)
            self._aim = aim
        if self._ladder is None and self._aim_seconds > min(FIRST_RUNG, HEAD_START * self._limit):
            self._ladder = Ladder(job, self._aim)
        if (ladder := self._ladder) is not None:
            ladder.aim = self._aim
            if ladder.rung is None or job.find(ladder.rung) is None:
                ladder.rung = None
                ladder.descend(self._clock.remaining() * self._pace if self._is_timed else math.inf)
            if ladder.rung is not None:
                is_due = self._rung_seconds < LADDER_SHARE * self._aim_seconds
                if self._is_climbing(ladder) or (is_due and job.waiting(ladder.rung)):
                    return ladder.rung if job.waiting(ladder.rung) else None
        return self._aim if job.waiting(self._aim) else None

    def note(self, threshold: Fraction, nodes: int, seconds: float) -> None:
        """Count a slice that has been taken back."""
        passed, self._noted = time.monotonic() - self._noted, time.monotonic()
        kept = math.exp(-passed / (MEMORY * self._limit))
        self._recent_work = kept * self._recent_work + seconds
        self._recent_time = kept * self._recent_time + min(passed, seconds + MEMORY * self._limit)
        if self._ladder is not None and threshold == self._ladder.rung:
            self._rung_seconds += seconds
            self._ladder.note(nodes, seconds)
            if self._ladder.rung is None:
                self._since_rung = 0.0
        else:
            self._aim_seconds += seconds
            self._since_rung += seconds
