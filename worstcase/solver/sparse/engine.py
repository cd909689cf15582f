"""The `Engine` for a code too large to search. It narrows the interval from both ends, and never branches."""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.solver.engine import Incumbent, Outcome, Subproblem
from worstcase.solver.exact.values import complement
from worstcase.solver.sparse.definite import residual_floors
from worstcase.solver.sparse.expansion import Expansion
from worstcase.solver.sparse.mixing import Mixing
from worstcase.solver.sparse.starving import Starving
from worstcase.solver.sparse.steps import Steps, Work
from worstcase.solver.sparse.witness import error_floor
from worstcase.support.clock import Clock

FEW_SIZES = 4  # more are valued together, along one greedy order
TABU_SHARE = 0.25  # of a slice, while proofs are waiting
ALL_MEMORY = 1 << 40


class SparseEngine:
    """Its factorisations go on from one call to the next, so it runs on one thread of one process."""

    method, monotone = "sparse", True

    def __init__(self, columns: Columns, clock: Clock, seed: int = 0) -> None:
        self._columns, self._clock, self._rng = columns, clock, np.random.default_rng(seed)
        self._starving = Starving(columns)
        self.starved = self._starving.curve()
        self._expansion = Expansion.of(self._starving.graph)
        self._mixing = Mixing(columns)
        self._refining = Work(self._refine())
        self._sizes: set[int] = set()
        self._bounded: set[int] = set()  # the sizes whose ceiling was taken after all refining
        self._clusters: dict[
            int, Incumbent
        ] = {}  # the best by starved pieces alone, which tabu search counts
        self._valued: dict[int, Incumbent] = {}
        self._valuing: tuple[Incumbent, Work[Fraction]] | None = None

    def largest_error(self, s: int) -> Fraction:
        return Fraction(0) if s == 0 and self._sum_decodes else self._mixing.at_once(s)

    def warm_up(self) -> None:
        """The one kernel is loaded when it is first needed."""

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        self._sizes.add(s)
        return self.starved.at(s)

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        if s not in self._clusters:
            self._clusters[s] = Incumbent(self._starving.floor(incumbent.stragglers), incumbent.stragglers)
        found = self._starving.search(self._clusters[s], self._rng, deadline)
        self._clusters[s] = found
        return _worst(incumbent, found, self.starved.at(s), self._valued.get(s, found))

    def ceiling(self, s: int, deadline: float) -> Fraction:
        if not self._clock.stopped():
            self._refining.advance(self._stop_at(deadline))
        if self._refining.is_done:
            self._bounded.add(s)
        return self._bound(s)

    def ceiling_is_final(self, s: int) -> bool:
        return s in self._bounded and not self._clock.stopped()

    def roots(self, s: int) -> list[Subproblem]:
        return [Subproblem((), 1.0)]

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        return not path

    def workspace_bytes(self, s: int) -> int:
        return ALL_MEMORY

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        """Refine the upper end, and then value the sets found. Tabu search gets the time that is left."""
        stop = self._stop_at(deadline - TABU_SHARE * (deadline - time.monotonic()))
        self._refining.advance(stop)
        if self._starving.graph is None:
            self._value(s, stop)
        incumbent, bound = self.improve(s, incumbent, deadline), self._bound(s)
        is_settled = bound <= max(incumbent.error, threshold)
        return Outcome(
            incumbent, [] if is_settled else [Subproblem((), np.nextafter(float(bound), 2).item())], 1
        )

    def _stop_at(self, deadline: float) -> Callable[[], bool]:
        return lambda: time.monotonic() > deadline or self._clock.stopped()

    def _refine(self) -> Steps[None]:
        if self._expansion is not None:
            yield from self._expansion.refine()
        yield from self._mixing.refine()
        if len(self._sizes) > FEW_SIZES and self._starving.graph is None:
            survivors = self.starved.orders[0][min(self._sizes) :][::-1]
            self.starved.raise_floors(0, (yield from residual_floors(self._columns.take(survivors))))

    def _bound(self, s: int) -> Fraction:
        bound = min(self.largest_error(s), self._mixing.bound(s))
        return bound if self._expansion is None else min(bound, self._expansion.bound(s))

    @cached_property
    def _sum_decodes(self) -> bool:
        """Whether all pieces have the same total, so that equal weights recover the gradient."""
        totals = np.zeros(self._columns.k, object)
        np.add.at(totals, self._columns.rows, self._columns.values.astype(object))
        return bool(totals[0] and (totals == totals[0]).all())

    def _value(self, s: int, stop: Callable[[], bool]) -> None:
        """Go on valuing one set, at any s. After that begin on the best cluster for this s, if it is new."""
        cluster, last = self._clusters.get(s), self._valued.get(s)
        if self._valuing is None and cluster and not (last and last.stragglers == cluster.stragglers):
            survivors = complement(self._columns.n, cluster.stragglers)
            self._valuing = cluster, Work(error_floor(self._columns, survivors))
        if self._valuing is not None and (floor := self._valuing[1].advance(stop)) is not None:
            stragglers, self._valuing = self._valuing[0].stragglers, None
            self._valued[len(stragglers)] = Incumbent(floor, stragglers)


def _worst(*incumbents: Incumbent) -> Incumbent:
    return max(incumbents, key=lambda incumbent: incumbent.error)
