"""Falling thresholds, each a few times as much work as the last: the rungs of a ladder.

The logarithm of a search's nodes is close to linear in that of its threshold, so the last rungs forecast
the next ones. Forecasts only steer: no result rests on one.
"""

import math
from fractions import Fraction
from typing import NamedTuple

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


def _height(threshold: float | Fraction) -> float:
    return math.log(max(threshold, 1e-300))


class Rungs:
    """From a bound that needs no search down towards a floor, which may move from call to call."""

    def __init__(self, top: float, floor: float) -> None:
        self.top = top
        self._rungs = [Rung(_height(top), FEWEST_NODES, 0.0)]
        self._stride, self._overruns = self._depth(floor) / FIRST_STRIDES, 0

    def _depth(self, floor: float) -> float:
        """From the last rung to the floor."""
        return self._rungs[-1].height - _height(max(floor, DEEPEST * self.top))

    @property
    def is_informed(self) -> bool:
        """Whether the rungs have met enough resistance for a forecast."""
        return self._rungs[-1].nodes >= 10 * FEWEST_NODES

    @property
    def most_nodes(self) -> float:
        """Past these, the next rung should be given up."""
        return OVERRUN * self._rungs[-1].nodes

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

    def _floor_in_rungs(self, floor: float) -> float:
        return math.exp(min(200.0, self._slope * self._depth(floor)))

    def seconds_at(self, floor: float) -> float:
        """The work that the floor itself is forecast to take."""
        return self._rungs[-1].seconds * self._floor_in_rungs(floor)

    def ended(self, threshold: Fraction, nodes: int, seconds: float) -> None:
        self._rungs.append(Rung(_height(threshold), FEWEST_NODES + nodes, seconds))
        self._stride, self._overruns = 1.3 * self._stride, 0

    def overran(self) -> None:
        self._stride, self._overruns = self._stride / 3, self._overruns + 1

    def next(self, floor: float, seconds: float) -> Fraction | None:
        """A threshold, unless none above the floor is worth the ``seconds`` of work that are left."""
        last = self._rungs[-1]
        stride = min(self._stride, math.log(GROWTH) / self._slope)
        if self.is_informed:
            room = FILL * seconds / max(last.seconds, 1e-9)
            # The last rung but one is kept small, to leave the time to the last.
            growth = room if room <= LAST_GROWTH else min(GROWTH, max(1.5, room / LAST_GROWTH * 1.2))
            aim = self._floor_in_rungs(floor)
            if growth < LEAST_GROWTH or (growth > LAST_RUNG * aim and aim < room / FILL):
                return None
            stride = math.log(growth) / self._slope / 3**self._overruns
        threshold = rounded_up(math.exp(last.height - stride), Fraction(self.top))
        is_between = 0 < last.height - _height(threshold) < self._depth(floor)
        return threshold if is_between and self._overruns < MOST_OVERRUNS else None
