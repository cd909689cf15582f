"""The search against a fixed decoder, as an `Engine`."""

import math
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from worstcase.solver.engine import Incumbent, Outcome, Subproblem
from worstcase.solver.fixed.kernels.subsets import Tables, search
from worstcase.solver.fixed.objective import Objective, Programme
from worstcase.solver.fixed.swaps import swapped
from worstcase.solver.fixed.tables import path_at, prepare
from worstcase.support.numbers import float_below, rounded_up

SPHERE_MARGIN = 1e-9
FIRST_SWAPS, LATER_SWAPS = 100, 400
ALWAYS_SEARCHED = 200  # workers; a larger code gets no heuristics past the deadline
WORK_AT_ONCE = 200_000  # nodes times workers, between looks at the clock: about 10 ms
_NO_CENTRES = np.empty((0, 0))


class FixedEngine:
    """A path lists the places of the chosen workers in the search's order, and then the first free one."""

    monotone = False

    def __init__(self, objective: Objective, seed: int = 0, brute: bool = False) -> None:
        self._objective, self._seed, self._brute = objective, seed, brute
        self.method = "brute" if brute else "fixed"
        self._ceilings: dict[int, tuple[Fraction | float, Iterator[float]]] = {}
        self._final: set[int] = set()
        self._prepared = lru_cache(maxsize=4)(self._prepare)

    def __reduce__(self) -> tuple[Any, ...]:
        return FixedEngine, (self._objective, self._seed, self._brute)

    def _prepare(self, s: int) -> tuple[Programme, np.ndarray, Tables]:
        programme = self._objective.programme(s)
        return programme, *prepare(programme)

    def largest_error(self, s: int) -> Fraction:
        return self._objective.error_by_signs(s)

    def warm_up(self) -> None:
        tiny = Programme(1, np.zeros(2), np.zeros((2, 2)), 0.0, Fraction(0), Fraction(1), True)
        order, tables = prepare(tiny)
        search(tables, path_at(tiny, order, tables, (0,)), 0, 0, 1.0, 0.0, np.empty(0, np.int8), _NO_CENTRES)

    def _valued(self, programme: Programme, chosen: Sequence[int]) -> Incumbent:
        stragglers = programme.other_side(chosen)
        return Incumbent(self._objective.error(stragglers), stragglers)

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        if self._objective.n > ALWAYS_SEARCHED and time.monotonic() > deadline:
            return Incumbent(self._objective.error_of_first(s), tuple(range(s)))
        programme, rng = self._objective.programme(s), np.random.default_rng([self._seed, s])
        starts = [(), *map(programme.other_side, hints)]
        return max(
            self._valued(programme, swapped(programme, start, FIRST_SWAPS, rng, deadline)) for start in starts
        )

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        rng = np.random.default_rng([self._seed, s, int(deadline * 1e6) if math.isfinite(deadline) else 0])
        while time.monotonic() < deadline:
            programme = self._prepared(s)[0]
            start = rng.choice(self._objective.n, 1).tolist()
            found = self._valued(programme, swapped(programme, start, LATER_SWAPS, rng, deadline))
            incumbent = found if found.error > incumbent.error else incumbent
        return incumbent

    def ceiling(self, s: int, deadline: float) -> Fraction:
        best, bounds = self._ceilings.get(s) or (
            self._objective.error_by_eigenvalue(s),
            (bound for bound, _ in self._objective.semidefinite_bounds(s)),
        )
        while s not in self._final and time.monotonic() < deadline:
            if (bound := next(bounds, None)) is None:
                self._final.add(s)
            else:
                best = min(best, bound)
        self._ceilings[s] = best, bounds
        return rounded_up(best, self.largest_error(s))

    def ceiling_is_final(self, s: int) -> bool:
        return s in self._final

    def roots(self, s: int) -> list[Subproblem]:
        return [Subproblem((0,), _above(self.largest_error(s)))] if s else []

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        n, increasing = self._objective.n, list(path) == sorted(set(path))
        wanted = min(s, n - s) - (len(path) - 1)
        return bool(path) and increasing and path[0] >= 0 and 0 <= wanted <= n - path[-1]

    def workspace_bytes(self, s: int) -> int:
        return 8 * self._objective.n * (min(s, self._objective.n - s) + 8)

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        (programme, order, tables), stack, nodes = self._prepared(s), list(stack), 0
        kinds = np.empty(1 + WORK_AT_ONCE // len(order), np.int8)
        while stack:
            root = stack.pop()
            path, first = path_at(programme, order, tables, root.path), len(root.path) - 1
            level = first
            while level >= first:
                if level == programme.size:
                    found = self._valued(programme, order[path.taken].tolist())
                    incumbent = found if found.error > incumbent.error else incumbent
                    level -= 1
                need = -1.0 if self._brute else programme.need(max(incumbent.error, threshold))
                level, count = search(tables, path, first, level, need, SPHERE_MARGIN, kinds, _NO_CENTRES)
                nodes += count
                if time.monotonic() > deadline:
                    break
            for j in range(first, level + 1):
                if programme.size - j <= len(order) - path.places[j]:
                    bound = min(root.bound, _above(programme.error(path.bounds[j])))
                    stack.append(Subproblem((*path.taken[:j].tolist(), int(path.places[j])), bound))
            if time.monotonic() > deadline:
                break
        return Outcome(incumbent, stack, nodes)


def _above(error: Fraction) -> float:
    return -float_below(-error)
