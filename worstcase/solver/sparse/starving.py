"""Bad sets from starved pieces. A piece whose holders all straggle is starved, and adds 1/k to the error."""

import time
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.solver.asking.sizes import workers_in
from worstcase.solver.engine import Incumbent
from worstcase.solver.sparse.graphs import Graph
from worstcase.support.clock import OutOfTime
from worstcase.support.numbers import rounded_down

MOST_ORDERS = 32
ORDERS_SECONDS = 0.1  # for all orders together, as forecast from the size of the code
_SCANS_BETWEEN_CLOCK_CHECKS = 100_000


def starving_seconds(nonzeros: int) -> float:
    """A rough forecast of what it takes to sort the entries of a code, and to make one order."""
    return 1.5e-7 * nonzeros


class Starving:
    """The two ways to choose pieces: greedily, and by tabu search."""

    def __init__(self, columns: Columns) -> None:
        self.n, self.k = columns.n, columns.k
        self.graph = Graph.of(columns)
        self._held = columns.held()
        self._holders, self._firsts = self._held.holders()

    def order(self, rng: np.random.Generator, s: int, start: Sequence[int] = ()) -> list[int]:
        """``s`` workers: ``start``, and then again and again the holders of a piece with the fewest left."""
        rows, starts, firsts = self._held.rows, self._held.starts.tolist(), self._firsts
        left = (np.diff(firsts) + rng.random(self._held.k) / 2).astype(np.float32)  # fractions break ties
        order: dict[int, None] = {}
        lost = start
        while len(order) < s:
            for worker in lost:
                if worker not in order:
                    order[worker] = None
                    pieces = rows[starts[worker] : starts[worker + 1]]
                    fewer = left[pieces] - 1
                    fewer[fewer < 1] = np.inf
                    left[pieces] = fewer
            if len(left) and left[piece := left.argmin()] < np.inf:
                lost = self._holders[firsts[piece] : firsts[piece + 1]].tolist()
            else:
                lost = range(self.n)
        return list(order)[:s]

    def curve(self, extra_seconds: float = 0.0) -> "StarvedCurve":
        """From as many orders as take little time, if the caller spends ``extra_seconds`` more on each."""
        seconds = self.n * (1.5e-5 + 2e-10 * self._held.k) + 2e-8 * len(self._holders) + extra_seconds
        rng, count = np.random.default_rng(0), max(1, min(int(ORDERS_SECONDS / seconds), MOST_ORDERS))
        return StarvedCurve([self.order(rng, self.n) for _ in range(count)], self)

    def counts(self, ranks: np.ndarray) -> np.ndarray:
        """For each s, how many pieces have no holder left once the workers of rank below s straggle."""
        ends = np.maximum.reduceat(ranks[self._holders], self._firsts[:-1]) + 1
        return self.k - self._held.k + np.cumsum(np.bincount(ends, minlength=self.n + 1))

    def floor(self, stragglers: Sequence[int]) -> Fraction:
        """The share of pieces that a set starves; for a graph code, its exact error."""
        survives = np.ones(self.n, np.int64)
        survives[list(stragglers)] = 0
        if self.graph is not None:
            return self.graph.error(np.flatnonzero(survives).tolist())
        return Fraction(int(self.counts(survives)[1]), self.k)

    def search(self, best: Incumbent, rng: np.random.Generator, deadline: float) -> Incumbent:
        """The best by `floor` of tabu walks until the deadline, from ``best``, a part of it, or afresh."""
        s = len(best.stragglers)
        while time.monotonic() < deadline:
            kept = rng.permutation(best.stragglers)[: int(s * rng.choice([0, 0.8, 0.95, 1]))].tolist()
            try:
                found = self._walk(s, self.order(rng, s, kept), rng, deadline)
            except OutOfTime:  # while waiting for the compiler
                break
            best = found if found.error > best.error else best
        return best

    def _walk(self, s: int, start: Sequence[int], rng: np.random.Generator, deadline: float) -> Incumbent:
        """``s`` workers that starve many pieces, by tabu search from those that ``start`` starves."""
        from worstcase.solver.sparse.kernels import unions

        held = self._held
        lost = np.zeros(self.n, bool)
        lost[list(start)] = True
        if held.k and s:
            inside = np.logical_and.reduceat(lost[self._holders], self._firsts[:-1])
            cover = np.bincount(held.owners[inside[held.rows]], minlength=self.n)
            free, sole = (np.add.reduceat(cover[self._holders] == c, self._firsts[:-1]) for c in (0, 1))
            walk = unions.Walk(
                *(self._holders, self._firsts, held.rows, held.starts, inside, cover),
                *(free.astype(np.int32), sole.astype(np.int32), np.zeros(held.k, np.int32), lost),
            )
            record, moves, tenure = -1, 0, 4 << int(rng.integers(4))
            count = max(1, min(200 * s, _SCANS_BETWEEN_CLOCK_CHECKS // held.k))
            while moves == 0 or (time.monotonic() < deadline and moves < 200 * s):
                record = unions.tabu_walk(walk, s, tenure, moves, rng.integers(1 << 30, size=count), record)
                moves += count
        stragglers = tuple(sorted(self.order(rng, s, workers_in(lost))))
        return Incumbent(self.floor(stragglers), stragglers)


class StarvedCurve:
    """A starved set for every s, each the start of one of a few greedy orders, with a proved floor."""

    def __init__(self, orders: list[list[int]], starving: Starving | None = None) -> None:
        self.orders, self._ranks = orders, [np.argsort(order) for order in orders]
        self._floors = np.zeros((len(orders), len(orders[0]) + 1))
        self._counts, self._k = np.zeros(self._floors.shape, int), 1
        self._exact: list[list[Fraction]] = []
        self._sets: dict[tuple[int, int], tuple[int, ...]] = {}
        if starving is not None and starving.graph is not None:
            self._exact = [starving.graph.errors(order[::-1])[::-1] for order in orders]
        elif starving is not None:
            self._counts, self._k = np.array([starving.counts(ranks) for ranks in self._ranks]), starving.k

    def raise_floors(self, which: int, floors: np.ndarray) -> None:
        """Take note of proved floors for when the last 0, 1, … workers of one order survive."""
        self._floors[which, ::-1][: len(floors)] = floors

    def _best(self, s: int) -> tuple[Fraction, int]:
        if self._exact:
            return max((errors[s], which) for which, errors in enumerate(self._exact))
        most, highest = int(self._counts[:, s].argmax()), int(self._floors[:, s].argmax())
        count, floor = int(self._counts[most, s]), float(self._floors[highest, s])
        if floor > count / self._k + 2e-9:  # and so still larger once it is rounded
            return rounded_down(floor), highest
        return Fraction(count, self._k), most

    def at(self, s: int) -> Incumbent:
        floor, which = self._best(s)
        if (which, s) not in self._sets:
            self._sets[which, s] = workers_in(self._ranks[which] < s)
        return Incumbent(floor, self._sets[which, s])
