"""Measuring what thresholds cost, by cheap passes with falling thresholds: the rungs of a ladder.

The logarithm of a pass's nodes is close to linear in that of its threshold, so the last rungs forecast
passes that are tens of times larger. Forecasts only steer: no result rests on one.
"""

import math
from fractions import Fraction

from worstcase.solver.runs.job import Job
from worstcase.support.numbers import rounded_up

GROWTH = 3.0  # of the nodes, from one rung to the next
FIRST_STRIDES = 12  # the first stride would reach the floor in so many
FEWEST_NODES = 30  # what opening a pass costs; smaller counts say nothing
OVERRUN = 40  # a rung is given up at this many times the nodes of the last
LAST_RUNG = 1 / 20  # of the pass at the floor, which a larger rung would only delay
DEEPEST = 1e-3  # of the top, for a floor of 0


class Ladder:
    """Rungs over what the pass with threshold ``base`` has left, down towards that or the incumbent.

    An ``earlier`` ladder of the same job saves the first rungs, which say nothing.
    """

    def __init__(self, job: Job, base: Fraction, earlier: "Ladder | None" = None) -> None:
        self._job, self._base = job, base
        found = job.find(base)
        bound = found.largest_bound if found else 0.0
        self._top = max(1e-300, min(bound, job.free_bound, float(job.engine.largest_error(job.s))))
        self._rungs = [(math.log(self._top), float(FEWEST_NODES))]  # (log threshold, nodes)
        self._stride = (math.log(self._top) - self._log(base)) / FIRST_STRIDES
        self._skipped, self._earlier_slope = 0.0, 1.0
        if earlier is not None and earlier.is_informed:
            self._earlier_slope = earlier._slope
            self._stride = math.log(GROWTH) / earlier._slope
            start = max(earlier._rungs[-1][0], self._log(base) + self._stride) + 2 * self._stride
            self._skipped = max(0.0, math.log(self._top) - start)
        self.rung: Fraction | None = None  # the threshold of the one under way
        self._nodes = 0

    def _log(self, threshold: Fraction) -> float:
        return math.log(max(float(max(threshold, self._job.lower)), self._top * DEEPEST))

    @property
    def is_informed(self) -> bool:
        """Whether the rungs have met enough resistance for a forecast."""
        return self._rungs[-1][1] >= GROWTH**2 * FEWEST_NODES

    @property
    def _slope(self) -> float:
        """How fast log nodes rises as log threshold falls."""
        height, nodes = self._rungs[-1]
        for above, fewer in reversed(self._rungs):
            if 2 * GROWTH * fewer <= nodes and above > height:
                slope = math.log(nodes / fewer) / (above - height)
                return slope if fewer > GROWTH * FEWEST_NODES else max(slope, self._earlier_slope)
        return self._earlier_slope

    def nodes_for(self, threshold: Fraction) -> float:
        height, nodes = self._rungs[-1]
        return nodes * math.exp(min(200.0, self._slope * (height - self._log(threshold))))

    def threshold_for(self, nodes: float) -> Fraction:
        height, known = self._rungs[-1]
        return self._threshold(height - math.log(max(1.0, nodes) / known) / self._slope)

    def _threshold(self, height: float) -> Fraction:
        return rounded_up(math.exp(height), self._job.engine.largest_error(self._job.s))

    def note(self, threshold: Fraction, nodes: int) -> None:
        """Count a slice, and see whether it has ended the rung."""
        if threshold != self.rung:
            return
        self._nodes += nodes
        if self._job.find(threshold) is None:
            self._rungs.append((math.log(threshold), FEWEST_NODES + self._nodes))
            self._stride = min(1.5 * self._stride, math.log(GROWTH) / self._slope)
            self.rung, self._skipped = None, 0.0
        elif self._nodes > OVERRUN * self._rungs[-1][1] and not self._skipped:
            self._job.drop_pass(threshold)
            self.rung, self._stride = None, self._stride / 3

    def descend(self, most_nodes: float = math.inf) -> bool:
        """Have a rung under way, if a further one is worth its cost. Returns whether there is one."""
        if self.rung is None:
            height, nodes = self._rungs[-1]
            threshold = self._threshold(height - self._skipped - self._stride)
            if self.is_informed and GROWTH * nodes > min(most_nodes, LAST_RUNG * self.nodes_for(self._base)):
                return False
            if not self._log(self._base) < math.log(threshold) < height or self._job.find(threshold):
                return False
            self._job.open_pass(threshold)
            self.rung, self._nodes = threshold, 0
        return self._job.find(self.rung) is not None

    def stop(self) -> None:
        """Give up the rung under way. If it has outgrown its forecast, that much is learned."""
        if self.rung is not None:
            if self._nodes > self.nodes_for(self.rung):
                self._rungs.append((math.log(self.rung), 1.5 * self._nodes))
            self._job.drop_pass(self.rung)
            self.rung = None
