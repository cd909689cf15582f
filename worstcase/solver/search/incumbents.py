"""Turning a proposed set into an incumbent, in the time there is."""

import time
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.engine import Incumbent
from worstcase.solver.exact.valuation import IN_PROCESS_SECONDS, valuation_seconds, value
from worstcase.solver.exact.values import complement
from worstcase.solver.search.scaled import Scaled
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import rounded_down

NEGLIGIBLE_SECONDS = 0.004


class Appraiser:
    """Values sets exactly where that is quick, and from below where it is not."""

    def __init__(self, gram: Gram, problem: Scaled, clock: Clock) -> None:
        self._gram, self._problem, self._clock = gram, problem, clock
        self._known: dict[int, tuple[list[int], Fraction]] = {}  # the last proposal of each size

    def exact(self, survivors: list[int]) -> Fraction:
        """The exact error. Raises `OutOfTime` if that is slow and the clock stops first."""
        known = self._known.get(len(survivors))
        return known[1] if known and known[0] == survivors else value(self._gram, survivors, self._clock)

    def appraise(self, stragglers: tuple[int, ...], deadline: float) -> Incumbent:
        survivors = complement(self._gram.n, stragglers)
        affordable = max(NEGLIGIBLE_SECONDS, min(IN_PROCESS_SECONDS, deadline - time.monotonic()))
        if valuation_seconds(self._gram, len(survivors)) > affordable:
            floors = self._problem.floors(survivors)
            if floors is not None:
                return Incumbent(rounded_down(floors[-1]), stragglers)
        try:
            error = self.exact(survivors)
        except OutOfTime:
            return Incumbent(Fraction(0), stragglers)
        self._known[len(survivors)] = survivors, error
        return Incumbent(error, stragglers)

    def last_resort(self, s: int) -> Incumbent:
        """For when the time is up: nested sets, all bounded by one factorisation."""
        order, floors = self._nested
        m = self._gram.n - s
        if valuation_seconds(self._gram, m) <= NEGLIGIBLE_SECONDS:
            error = self.exact(order[:m])
        else:
            error = rounded_down(floors[m]) if m < len(floors) else Fraction(0)
        return Incumbent(error, tuple(sorted(order[m:])))

    @cached_property
    def _nested(self) -> tuple[list[int], np.ndarray]:
        """The workers with the least useful first, and floors for as many as are independent."""
        order = np.argsort(np.abs(self._problem.sums), kind="stable").tolist()
        count = min(len(order), self._gram.k)
        while (floors := self._problem.floors(order[:count])) is None:
            count = count * 3 // 4
        return order, floors
