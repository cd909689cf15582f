"""Which threshold a job searches with. docs/theory/thresholds.md explains the policy.

Without a time limit nearly all work goes to the job's *aim*: the exact value, or the bound that answers
the user's question. With one, the job now and then *surveys* what is left, with a ladder. If the aim is
out of reach, it opens the lowest pass that should end in time.
"""

import math
import time
from fractions import Fraction

from worstcase.solver.runs.job import EXACT, Job
from worstcase.solver.runs.ladder import Ladder
from worstcase.support.clock import Clock

LADDER_SHARE = 0.025  # of the work, until the first survey
FIRST_RUNG = 2.0  # seconds of work before there is a ladder at all
FIRST_SURVEY = 0.05  # of the time left, which the aim gets first
SURVEY_SHARE, LONGEST_SURVEY = 0.06, 0.25  # of the time left: as a rule, and until it has a forecast
NEXT_SURVEY = 0.55  # it comes when this share of the time left at the last one remains
SHORTEST_SURVEY = 0.01  # seconds
FILL = 0.75  # of the time left, for which a pass is planned
BENEFIT_OF_DOUBT = 2.5  # the aim is pursued until it seems to need this many times what is left
LEAST_GAIN = Fraction(199, 200)  # of the upper bound, for a pass to be worth opening
IDLE_SECONDS = 1.5  # without a slice, after which the job's speed is measured afresh


class Thresholds:
    def __init__(self, job: Job, clock: Clock) -> None:
        self._job, self._clock, self._limit = job, clock, clock.remaining()
        # A run that only adds to a longer one could not narrow its interval, and should get on with it.
        self._may_survey = math.isfinite(self._limit) and job.seconds < self._limit / 2
        self._aim = self._working = EXACT
        self._ladder: Ladder | None = None
        self._seconds = self._rung_seconds = 0.0
        self._survey_began = 0.0  # these three are values of the clock's remaining time
        self._survey_ends: float | None = None
        self._next_survey: float | None = None
        self._since = self._last_slice = -math.inf
        self._nodes_since, self._speed = 0, 0.0
        self.out_of_reach = False  # whether the last survey found that the aim will not be reached

    @property
    def is_surveying(self) -> bool:
        return self._survey_ends is not None and self._clock.remaining() > self._survey_ends

    @property
    def is_narrowing(self) -> bool:
        """Whether a pass short of the aim is expected to end in time."""
        return self._working > self._aim

    def longest_slice(self) -> float:
        return max(0.0, self._clock.remaining() - (self._survey_ends or 0.0))

    def next(self) -> Fraction | None:
        """The threshold of the pass that should get a slice now, if it has a stack to lend."""
        job, rung = self._job, self._ladder.rung if self._ladder else None
        is_its_turn = self.is_surveying or self._rung_seconds < LADDER_SHARE * self._seconds
        if rung is not None and is_its_turn and job.waiting(rung):
            return rung
        return self._working if not self.is_surveying and job.waiting(self._working) else None

    def aim_at(self, aim: Fraction) -> None:
        """From now on, an upper bound of ``aim`` is enough."""
        if aim != self._aim and max(aim, self._aim) > self._job.lower:
            self._job.open_pass(aim)
            self._job.drop_pass(self._aim)
            self._working = max(aim, self._working) if self.is_narrowing else aim
            self._aim = aim

    def note(self, threshold: Fraction, nodes: int, seconds: float) -> None:
        """Count a slice that has been taken back."""
        now = time.monotonic()
        if now - seconds - self._last_slice > IDLE_SECONDS:
            self._since, self._nodes_since = now - seconds, 0
        self._last_slice, self._nodes_since = now, self._nodes_since + nodes
        self._seconds += seconds
        if self._ladder is not None:
            self._rung_seconds += seconds if threshold == self._ladder.rung else 0.0
            self._ladder.note(threshold, nodes)
        self.review()

    def review(self) -> None:
        job, left = self._job, self._clock.remaining()
        if job.finished:
            self._survey_ends = None
            return
        if job.find(self._working) is None or self._working >= job.state.ceiling:
            self._step_down()
        if self._survey_ends is None and self._is_survey_due(left):
            self._begin_survey(left)
        if self._survey_ends is not None:
            assert self._ladder is not None
            if self._ladder.is_informed:
                self._survey_ends = (1 - SURVEY_SHARE) * self._survey_began
            spare = left - self._survey_ends
            if spare <= 0 or not self._ladder.descend(1.5 * spare * self._speed):
                self._end_survey(self._ladder, left)
        elif self._next_survey is None and self._seconds > FIRST_RUNG:
            self._ladder = self._ladder or Ladder(job, self._aim)
            self._ladder.descend()

    def _step_down(self) -> None:
        """The pass in hand has ended, or the ceiling has overtaken it. Go on with the next lower one."""
        if self._ladder is not None:
            self._ladder.stop()
        self._job.drop_pass(self._working)
        bar = min(self._working, self._job.state.ceiling)
        self._working = max(each.threshold for each in self._job.state.passes if each.threshold < bar)
        self._aim = min(self._aim, self._working)
        if self._next_survey is not None:
            self._survey_ends, self._next_survey = None, math.inf

    def _is_survey_due(self, left: float) -> bool:
        if not self._may_survey or SURVEY_SHARE * left < max(SHORTEST_SURVEY, self._limit / 400):
            return False
        return self._seconds > FIRST_SURVEY * left if self._next_survey is None else left < self._next_survey

    def _begin_survey(self, left: float) -> None:
        if self._ladder is not None:
            self._ladder.stop()
        if self._last_slice > self._since and self._nodes_since:
            self._speed = self._nodes_since / (self._last_slice - self._since)
        self._ladder = Ladder(self._job, self._working, self._ladder)
        self._survey_began, self._survey_ends = left, (1 - LONGEST_SURVEY) * left
        self._next_survey = NEXT_SURVEY * left

    def _end_survey(self, ladder: Ladder, left: float) -> None:
        ladder.stop()
        self._survey_ends, self._since, self._nodes_since = None, time.monotonic(), 0
        budget = self._speed * left
        doubt = 1.0 if self.is_narrowing else 1 + (BENEFIT_OF_DOUBT - 1) * min(1.0, 2 * left / self._limit)
        if ladder.is_informed and ladder.nodes_for(self._working) <= doubt * budget:
            self.out_of_reach = self.is_narrowing
            return
        self.out_of_reach = True
        threshold = ladder.threshold_for(FILL * budget)
        if (
            ladder.is_informed
            and max(self._working, self._job.lower) < threshold < LEAST_GAIN * self._job.upper
        ):
            self._job.open_pass(threshold)
            self._working = threshold
