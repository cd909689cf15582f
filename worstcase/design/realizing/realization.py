"""`realize`: a 0/1 matrix whose actual loads and overlaps are as near the targets as can be found."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, count
from math import comb
from typing import Any

import numpy as np

from worstcase.codes import Code, bibd, can_build_bibd
from worstcase.codes.soft_bibd import Number, neighbours, rows_of_weights, whole_parameter
from worstcase.design.problem import DesignProblem, Loads, Overlaps, design_problem
from worstcase.design.realizing.deviation import deviation, largest_gaps, least_deviation
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.tables import Table, short_fraction

MAX_WORKERS = 200
MAX_PIECES = 10_000
DEFAULT_TIME_LIMIT = 30.0
_MAX_CANDIDATES = 2_100
_MAX_MILP_ENTRIES = 100_000
_MILP_SHARE = 0.3
_STEPS_PER_CALL = 100_000
_TEMPERATURES = np.geomspace(0.65, 0.12, 20)


@dataclass(frozen=True, repr=False)
class Realization:
    """A matrix, the total distance of its loads and overlaps from the targets, and a bound on any matrix's.

    ``status`` is "optimal" if the two are equal, "converged" if the MILP finished on every allowed row,
    which holds only in floating point, "limit" if time ran out, and "interrupted" after Ctrl-C.
    """

    problem: DesignProblem
    code: Code
    status: str
    deviation: Fraction
    lower_bound: Fraction
    max_load_gap: Fraction
    max_overlap_gap: Fraction

    @property
    def exact(self) -> bool:
        """Whether every load and overlap is on target."""
        return not self.deviation

    @property
    def is_bibd(self) -> bool:
        """Whether the matrix is on target, with equal loads, equal overlaps and equal row weights."""
        return self.exact and self.problem.symmetric and len(set(self.code.redundancy)) == 1

    def to_json(self) -> dict[str, Any]:
        numbers = ("deviation", "lower_bound", "max_load_gap", "max_overlap_gap")
        fields = {"n": self.code.n, "k": self.code.k, "status": self.status}
        return (
            fields
            | {"exact": self.exact, "is_bibd": self.is_bibd}
            | {key: str(getattr(self, key)) for key in numbers}
        )

    def table(self) -> Table:
        rows = [
            ("total deviation", short_fraction(self.deviation)),
            ("no matrix has under", short_fraction(self.lower_bound)),
            ("largest load gap", short_fraction(self.max_load_gap)),
            ("largest overlap gap", short_fraction(self.max_overlap_gap)),
            ("BIBD", "yes" if self.is_bibd else "no"),
        ]
        return Table(("status", self.status), rows, title=f"A 0/1 matrix for {self.problem}")

    def __repr__(self) -> str:
        return f"<Realization {self.problem}: deviation {short_fraction(self.deviation)}, {self.status}>"

    def _repr_html_(self) -> str:
        return self.table().html()


def realize(
    n: int,
    k: Number,
    l: Loads,
    lam: Overlaps,
    *,
    allowed_weights: Iterable[int] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Realization:
    """A k × n matrix of zeros and ones with the least total distance of loads and overlaps from the targets.

    The targets are given as for `soft_design`, and need not be feasible. A MILP chooses among the rows of
    the likely weights where those can be listed, and a BIBD construction is used if one fits. Then
    annealing and a MILP on the rows that it met take turns,
    until the matrix is proved nearest or ``time_limit`` seconds have passed.

    >>> realize(7, 7, 3, 1).is_bibd
    True
    """
    clock = Clock(time_limit)
    problem = design_problem(whole_parameter("n", n, 2, MAX_WORKERS), k, l, lam, allowed_weights)
    whole_parameter("k", k, 1, MAX_PIECES)
    search = _Search(problem, whole_parameter("seed", seed, 0), clock)
    try:
        with one_blas_thread():
            status = search.run()
    except KeyboardInterrupt:
        status = "interrupted"
    code = Code(search.best[np.lexsort(search.best.T[::-1])[::-1]], name="realization")
    return Realization(
        problem, code, status, search.record, search.bound, *largest_gaps(problem, search.best)
    )


class _Search:
    """The best matrix so far, always valued exactly, and the two ways of looking for a better one."""

    def __init__(self, problem: DesignProblem, seed: int, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.random = np.random.default_rng(seed)
        self.bound = least_deviation(problem)
        mean = min(max(problem.moments.mean, Fraction(problem.weights[0])), Fraction(problem.weights[-1]))
        self.likely = sorted({problem.weights[index] for index in neighbours(mean, problem.weights)})
        if mean in self.likely:
            self.likely = [int(mean)]
        self.best = self._random_matrix()
        self.record = deviation(problem, self.best)

    @property
    def over(self) -> bool:
        return self.record == self.bound or self.clock.stopped()

    def run(self) -> str:
        converged = self._solve_listed_rows()
        self._try_construction()
        for round_number in count():
            if converged or self.over:
                break
            started = time.monotonic()
            met = [self._anneal(2**round_number) for _ in range(4) if not self.over]
            until = self.clock.within(_MILP_SHARE * (time.monotonic() - started))
            self._solve_milp(np.vstack([self.best, *met]), until)
        return "optimal" if self.record == self.bound else "converged" if converged else "limit"

    def _solve_listed_rows(self) -> bool:
        """Try the rows of the weights around the mean, then all rows. True if the latter was finished."""
        n, finished = self.problem.n, False
        until = self.clock.within(_MILP_SHARE * min(self.clock.left(), 2 * DEFAULT_TIME_LIMIT))
        for weights in dict.fromkeys([tuple(self.likely), tuple(self.problem.weights)]):
            if sum(comb(n, weight) for weight in weights) > _MAX_CANDIDATES:
                return False
            rows = _all_rows(n, weights)
            if not self.bound:
                self._solve_milp(rows, until, exactly=True)
            finished = self._solve_milp(rows, until)
        return finished

    def _solve_milp(self, rows: np.ndarray, until: Clock, *, exactly: bool = False) -> bool:
        entries = (rows.sum(axis=1) ** 2 // 2).sum() + 3 * self.problem.n**2
        if self.over or until.stopped() or entries > _MAX_MILP_ENTRIES:
            return False
        from worstcase.design.realizing.row_milp import choose_rows

        matrix, finished = choose_rows(
            self.problem, np.unique(rows, axis=0), self.bound, until, exactly=exactly
        )
        if matrix is not None:
            self._offer(matrix)
        return finished and matrix is not None

    def _try_construction(self) -> None:
        problem = self.problem
        targets = Fraction(problem.n), problem.k, problem.loads[0], problem.overlaps[0]
        if self.record and problem.symmetric and all(target.denominator == 1 for target in targets):
            n, k, l, lam = map(int, targets)
            if can_build_bibd(n, k, l, lam) and n * l // k in problem.weights:
                self._offer(bibd(n, k, l, lam).to_numpy().astype(np.int8))

    def _anneal(self, calls_per_temperature: int) -> np.ndarray:
        """Cool one random matrix, and return the best that it passed through."""
        from worstcase.design.realizing.kernels.annealing import anneal

        problem, matrix = self.problem, self._random_matrix()
        targets = np.diag([float(min(load, problem.k)) / 2 for load in problem.loads])
        targets[np.triu_indices(problem.n, 1)] = [
            float(min(overlap, problem.k)) for overlap in problem.overlaps
        ]
        excess = matrix.T.astype(float) @ matrix - targets - targets.T
        allowed = np.isin(np.arange(problem.n + 1), problem.weights)
        best, record = matrix.copy(), np.inf
        for temperature in np.repeat(_TEMPERATURES, calls_per_temperature):
            seed = int(self.random.integers(2**32))
            with suppress(OutOfTime), jit.waiting(self.clock):
                record = anneal(matrix, excess, allowed, best, record, temperature, _STEPS_PER_CALL, seed)
            if self.clock.stopped() or record < self.bound + 1e-6:
                break
        self._offer(best)
        return best

    def _random_matrix(self) -> np.ndarray:
        weights = self.random.choice(self.likely, int(self.problem.k))
        return rows_of_weights(self.problem.n, weights, np.random.PCG64(self.random.integers(2**63))).astype(
            np.int8
        )

    def _offer(self, matrix: np.ndarray) -> None:
        if (found := deviation(self.problem, matrix)) < self.record:
            self.best, self.record = matrix, found


def _all_rows(n: int, weights: Sequence[int]) -> np.ndarray:
    subsets = [subset for weight in weights for subset in combinations(range(n), weight)]
    return np.array([[worker in subset for worker in range(n)] for subset in subsets], dtype=np.int8)
