"""Passes with falling thresholds, each a few times as large as the last: the rungs of a ladder.

The logarithm of a pass's nodes is close to linear in that of its threshold, so the last rungs forecast
the next ones. Forecasts only steer: no result rests on one.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from worstcase.solver.runs.job import Job
from worstcase.support.numbers import rounded_up

GROWTH, LEAST_GROWTH, LAST_GROWTH = 4.0, 1.2, 6.0  # of the nodes, from one rung to the next
FILL = 0.7  # of the time left, at most, for which a rung is planned
FIRST_STRIDES = 16  # the first stride would reach the floor in so many
FEWEST_NODES = 30  # what opening a pass costs; smaller counts say nothing
OVERRUN, MOST_OVERRUNS = 50, 3  # a rung is given up at this many times the nodes of the last
LAST_RUNG = 1 / 10  # of the search at the floor, which a larger rung would only delay
DEEPEST = 1e-3  # of the top, for a floor of 0


class Rung(NamedTuple):
    height: float  # the logarithm of its threshold
    nodes: float
    seconds: float


class Ladder:
    """Rungs from the bound that needs no search down towards ``aim``, or the incumbent if that is higher."""

    def __init__(self, job: Job, aim: Fraction) -> None:
        self._job, self.aim = job, aim
        bound = min(job.state.passes[0].largest_bound, job.free_bound, float(job.engine.largest_error(job.s)))
        self._start_at(bound)
        self.rung: Fraction | None = None  # the threshold of the one under way
        self._nodes, self._seconds, self._overruns = 0, 0.0, 0

    def _start_at(self, bound: float) -> None:
        self._top = math.log(max(bound, 1e-300))
        self._rungs = [Rung(self._top, FEWEST_NODES, 0.0)]
        self._stride = (self._top - self._floor) / FIRST_STRIDES

    @property
    def _floor(self) -> float:
        return max(
            math.log(max(float(max(self.aim, self._job.lower)), 1e-300)), self._top + math.log(DEEPEST)
        )

    @property
    def is_informed(self) -> bool:
        """Whether the rungs have met enough resistance for a forecast."""
        return self._rungs[-1].nodes >= 10 * FEWEST_NODES

    @property
    def _slope(self) -> float:
        """How fast log nodes rises as the height falls."""
        last = self._rungs[-1]
        earlier = next((rung for rung in reversed(self._rungs) if 2.5 * rung.nodes <= last.nodes), None)
        return (
            max(1.0, math.log(last.nodes / earlier.nodes) / (earlier.height - last.height))
            if earlier
            else 1.0
        )

    def _aim_in_rungs(self) -> float:
        return math.exp(min(200.0, self._slope * (self._rungs[-1].height - self._floor)))

    def aim_seconds(self) -> float:
        """The work that the aim is forecast to take."""
        return self._rungs[-1].seconds * self._aim_in_rungs()

    def note(self, nodes: int, seconds: float) -> None:
        """Count a slice of the rung under way, and see whether that has ended it."""
        assert self.rung is not None
        self._nodes, self._seconds = self._nodes + nodes, self._seconds + seconds
        if self._job.find(self.rung) is None:
            self._rungs.append(Rung(math.log(self.rung), FEWEST_NODES + self._nodes, self._seconds))
            self.rung, self._stride, self._overruns = None, 1.3 * self._stride, 0
        elif self._nodes > OVERRUN * self._rungs[-1].nodes:
            self._job.drop_pass(self.rung)
            self.rung, self._stride, self._overruns = None, self._stride / 3, self._overruns + 1

    def descend(self, seconds: float) -> None:
        """Begin a rung, unless none is worth the ``seconds`` of work that are left."""
        # Rungs above a ceiling that came late meet no resistance, and their strides would pass the floor.
        if not self.is_informed and math.log(max(self._job.free_bound, 1e-300)) < self._top:
            self._start_at(self._job.free_bound)
            self._overruns = 0
        last = self._rungs[-1]
        stride = min(self._stride, math.log(GROWTH) / self._slope)
        if self.is_informed:
            room = FILL * seconds / max(last.seconds, 1e-9)
            # The last rung but one is kept small, to leave the time to the last.
            growth = room if room <= LAST_GROWTH else min(GROWTH, max(1.5, room / LAST_GROWTH * 1.2))
            aim = self._aim_in_rungs()
            if growth < LEAST_GROWTH or (growth > LAST_RUNG * aim and aim < room / FILL):
                return
            stride = math.log(growth) / self._slope / 3**self._overruns
        threshold = rounded_up(math.exp(last.height - stride), self._job.engine.largest_error(self._job.s))
        if self._overruns < MOST_OVERRUNS and self._floor < math.log(threshold) < last.height:
            self._job.open_pass(threshold)
            self.rung, self._nodes, self._seconds = threshold, 0, 0.0
