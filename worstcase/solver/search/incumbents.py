"""Turning a proposed set into an incumbent, in the time there is."""

import time
from fractions import Fraction
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.engine import Incumbent
from worstcase.solver.exact.valuation import IN_PROCESS_SECONDS, valuation_seconds, value
from worstcase.solver.exact.values import complement
from worstcase.solver.search.scaled import Scaled
from worstcase.solver.sparse.starving import StarvedCurve, Starving
from worstcase.solver.sparse.steps import Work
from worstcase.solver.sparse.witness import error_floor
from worstcase.support.clock import MOMENT, Clock, OutOfTime
from worstcase.support.numbers import rounded_down

NEGLIGIBLE_SECONDS = 0.004
FACTORING_SECONDS = 3e-11  # times the cube of the number of workers
_CURVES: WeakKeyDictionary[Gram, StarvedCurve] = WeakKeyDictionary()  # shared by all searches of a matrix


class Appraiser:
    """Values sets exactly where that is quick, and from below where it is not."""

    def __init__(self, gram: Gram, problem: Scaled, clock: Clock) -> None:
        self._gram, self._problem, self._clock = gram, problem, clock
        self._known: dict[int, tuple[list[int], Fraction]] = {}  # the last proposal of each size

    @cached_property
    def starving(self) -> Starving | None:
        return None if self._gram.columns is None else Starving(self._gram.columns)

    def exact(self, survivors: list[int]) -> Fraction:
        """The exact error. Raises `OutOfTime` if that is slow and the clock stops first."""
        known = self._known.get(len(survivors))
        if known and known[0] == survivors:
            return known[1]
        if self.starving and self.starving.graph:
            return self.starving.graph.error(survivors)
        return value(self._gram, survivors, self._clock)

    def has_time(self, s: int) -> bool:
        """Whether a set of s stragglers can still be found and appraised: that takes a few factorisations."""
        seconds = 4 * FACTORING_SECONDS * (self._gram.n - s) ** 3
        return not self._clock.overdue() and self._clock.affords(seconds)

    def appraise(self, stragglers: tuple[int, ...], deadline: float) -> Incumbent:
        survivors = complement(self._gram.n, stragglers)
        affordable = max(NEGLIGIBLE_SECONDS, min(IN_PROCESS_SECONDS, deadline - time.monotonic()))
        if self._seconds(len(survivors)) > affordable:
            starved = self.starving.floor(stragglers) if self.starving else Fraction(0)
            if (floors := self._problem.floors(survivors)) is not None:
                return Incumbent(max(starved, rounded_down(floors[-1])), stragglers)
            columns, seconds = self._gram.columns, self._seconds(len(survivors))
            if columns is not None and seconds > max(IN_PROCESS_SECONDS, self._clock.remaining() / 16):
                witnessed = Work(error_floor(columns, survivors)).advance(self._clock.overdue)
                return Incumbent(max(starved, witnessed or starved), stragglers)
        try:
            error = self.exact(survivors)
        except OutOfTime:
            return Incumbent(self.starving.floor(stragglers) if self.starving else Fraction(0), stragglers)
        self._known[len(survivors)] = survivors, error
        return Incumbent(error, stragglers)

    def last_resort(self, s: int) -> Incumbent:
        """For when the time is up: a starved set. A few factorisations bound those of all sizes."""
        floor, stragglers = self._starved.at(s)
        if self._seconds(self._gram.n - s) <= NEGLIGIBLE_SECONDS and not self._is_graph:
            floor = self.exact(complement(self._gram.n, stragglers))
        return Incumbent(floor, stragglers)

    @property
    def _is_graph(self) -> bool:
        return self.starving is not None and self.starving.graph is not None

    def _seconds(self, survivors: int) -> float:
        return 0.0 if self._is_graph else valuation_seconds(self._gram, survivors)

    @property
    def _starved(self) -> StarvedCurve:
        if (curve := _CURVES.get(self._gram)) is None:
            curve = _CURVES[self._gram] = self._starve()
        return curve

    def _starve(self) -> StarvedCurve:
        n = self._gram.n
        if self.starving is None:  # then let the workers that are most useful alone straggle first
            curve = StarvedCurve([np.argsort(-np.abs(self._problem.sums), kind="stable").tolist()])
        else:
            curve = self.starving.curve(0.0 if self._is_graph else FACTORING_SECONDS * n**3)
        for which, order in enumerate([] if self._is_graph else curve.orders):
            useful = self._problem.norms[order[::-1]] > 0
            survivors = np.array(order[::-1])[useful].tolist()
            count = min(len(survivors), self._gram.k)
            if not self._clock.affords(FACTORING_SECONDS * count**3):
                count = min(count, int((MOMENT / FACTORING_SECONDS) ** (1 / 3)))
            while (floors := self._problem.floors(survivors[:count])) is None:
                count = count * 3 // 4
            lengths = np.append(0, np.cumsum(useful))
            curve.raise_floors(which, floors[lengths[lengths <= count]])
        return curve
