"""Every straggler set, each valued in rationals. For comparison only."""

import time
from collections.abc import Sequence
from fractions import Fraction

from worstcase.codes import Gram
from worstcase.solver.engine import Incumbent, Outcome, Subproblem
from worstcase.solver.exact.values import complement
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.scaled import scale
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import rounded_up


class BruteEngine:
    """A path is the start of an increasing list of stragglers, whose last entry may still grow."""

    method = "brute"
    monotone = True

    def __init__(self, gram: Gram, clock: Clock) -> None:
        self._n, self._clock = gram.n, clock
        problem = scale(gram)
        self._ceiling, self._appraiser = Ceiling(problem, clock), Appraiser(gram, problem, clock)

    def largest_error(self, s: int) -> Fraction:
        return Fraction(1)

    def warm_up(self) -> None:
        """There is nothing to compile."""

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        if not self._appraiser.has_time(s):
            return self._appraiser.last_resort(s)
        return self._appraiser.appraise(tuple(range(s)), deadline)

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        return incumbent

    def ceiling(self, s: int, deadline: float) -> Fraction:
        return rounded_up(self._ceiling.quick(s)[0])

    def ceiling_is_final(self, s: int) -> bool:
        return True

    def roots(self, s: int) -> list[Subproblem]:
        return [Subproblem((0,) if s else (), 1.0)]

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        fits = not path or (path[0] >= 0 and path[-1] + s - len(path) < self._n)
        return fits and min(1, s) <= len(path) <= s and list(path) == sorted(set(path))

    def workspace_bytes(self, s: int) -> int:
        return 64 * self._n**2

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        stack, valued = list(stack), 0
        while stack:
            path = stack[-1].path
            if len(path) == s:
                try:
                    error = self._appraiser.exact(complement(self._n, path))
                except OutOfTime:
                    break
                valued += 1
                if error > incumbent.error:
                    incumbent = Incumbent(error, path)
            stack.pop()
            if path and path[-1] + s - len(path) + 1 < self._n:
                stack.append(Subproblem((*path[:-1], path[-1] + 1), 1.0))
            if len(path) < s:
                stack.append(Subproblem((*path, path[-1] + 1), 1.0))
            if time.monotonic() > deadline or self._clock.stopped():
                break
        return Outcome(incumbent, stack, valued)
