"""`optimize`: annealing proposes codes, and the exact solver has the last word on each new best."""

import math
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from fractions import Fraction

import numpy as np

from worstcase.codes import Code
from worstcase.codes.soft_bibd import whole_parameter
from worstcase.errors import InputError
from worstcase.optimizer import walks
from worstcase.optimizer.floor import least_error
from worstcase.optimizer.planner import Planner
from worstcase.optimizer.result import BestCode
from worstcase.optimizer.starts import classical_codes
from worstcase.solver import Result, solve
from worstcase.solver.runs.progress import show_compiling
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.cores import available_cores

MAX_WORKERS = 100
MAX_PIECES = 10_000
MAX_THREADS = 1_024
_SOLVE_SHARE = 0.25  # of the time limit, at most, for one exact solve
_SHORTEST_SOLVE = 1.5  # seconds allowed all the same
_GRACE = 0.5  # seconds that a stopped solve may still take
_TIE = 1e-6  # an estimate must beat the best by this much to be worth solving


def optimize(
    n: int,
    k: int,
    l: int,
    s: int,
    *,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    seed: int = 0,
    on_improvement: Callable[[BestCode], None] | None = None,
) -> BestCode:
    """Search the k × n matrices of zeros and ones with load ``l`` for the lowest worst-case error at ``s``.

    Codes are ranked by what the exact solver proves of them: the error, or else its upper bound. The search
    ends after ``time_limit`` seconds, at Ctrl-C, or when no code can be better, and returns the best so far.
    ``on_improvement`` is called with each new best.

    >>> optimize(6, 6, 3, 2).error
    Fraction(0, 1)
    """
    clock = Clock(time_limit)
    if clock.left() == math.inf:
        raise InputError("optimize needs a finite time limit")
    n, k = whole_parameter("n", n, 1, MAX_WORKERS), whole_parameter("k", k, 1, MAX_PIECES)
    l, s = whole_parameter("l", l, 1, k), whole_parameter("s", s, 0, n)
    threads = available_cores() if threads is None else whole_parameter("threads", threads, 1, MAX_THREADS)
    planner = Planner(n, k, l, s, whole_parameter("seed", seed, 0))
    search = _Search(planner, s, least_error(n, k, l, s), clock, threads, on_improvement)
    try:
        with one_blas_thread():
            for matrix in classical_codes(n, k, l):
                search.solve(matrix, _SOLVE_SHARE / 5)
            search.anneal()
    except KeyboardInterrupt:
        if search.best is None:
            raise
        search.interrupted = True
    return search.report()


class _Search:
    """The best solved code, and the best candidate that still waits for the solver."""

    def __init__(
        self,
        planner: Planner,
        s: int,
        floor: Fraction,
        clock: Clock,
        threads: int,
        on_improvement: Callable[[BestCode], None] | None,
    ) -> None:
        self.best: tuple[Code, Result] | None = None
        self.interrupted = False
        self._planner, self._s, self._floor, self._clock = planner, s, floor, clock
        self._threads, self._on_improvement = threads, on_improvement
        self._budget = clock.left()
        self._waiting: walks.Candidate | None = None
        self._bar = math.inf  # what an estimate has to beat
        self._last_solve = 0.0  # seconds
        self._next_solve = 0.0  # a moment, chosen so that solving takes at most half of the time
        self._candidates = self._rejected_cheaply = self._solved = 0

    def report(self) -> BestCode:
        assert self.best is not None
        counts = self._candidates, self._rejected_cheaply, self._solved
        return BestCode(*self.best, self._floor, *counts, self.interrupted)

    def _await_annealing(self) -> None:
        """Have its kernel compiled, if that can be done while there is time for a run."""
        with suppress(OutOfTime), jit.waiting(self._end_of_runs()), show_compiling(None):
            walks.run(Planner(3, 3, 2, 1, 0).next_run(0.0), Clock(), threading.Event())

    def solve(self, matrix: np.ndarray, share: float = _SOLVE_SHARE) -> None:
        """Solve a matrix exactly, within a share of the time limit, and keep it if it is the best so far."""
        if self.best and (self._finished() or self._clock.stopped()):
            return
        code, began = Code(matrix, name="optimized"), time.monotonic()
        remaining = self._clock.left()
        seconds = min(max(share * self._budget, _SHORTEST_SOLVE), max(remaining - _GRACE, remaining / 2))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern candidates that are mostly thrown away
            result = solve(code, self._s, time_limit=seconds, threads=self._threads, progress=False)
        self._last_solve = min(time.monotonic() - began, seconds)
        self._next_solve = time.monotonic() + self._last_solve
        self._solved += 1
        self.interrupted = result.interrupted
        self._planner.remember(result.stragglers)
        # Where solves are stopped short, this keeps the solver for candidates that look better than any yet.
        self._bar = min(self._bar, float(result.lower))
        if self.best is None or (result.upper, result.lower) < (self.best[1].upper, self.best[1].lower):
            self.best = code, result
            if self._on_improvement:
                self._on_improvement(self.report())

    def anneal(self) -> None:
        """Keep every thread on a run, until only the time for one last solve is left."""
        if not (self._finished() or self._clock.stopped()):
            self._await_annealing()
        stop = threading.Event()
        running: set[Future[walks.Outcome]] = set()
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                while not self._finished() and not (until := self._end_of_runs()).stopped():
                    while len(running) < self._threads and not until.stopped():
                        plan = self._planner.next_run(min(until.left(), self._budget / 20))
                        running.add(pool.submit(walks.run, plan, until, stop))
                    done, running = wait(running, until.left(), FIRST_COMPLETED)
                    self._collect(done)
                    if time.monotonic() >= self._next_solve:
                        self._solve_waiting()
            finally:
                stop.set()
        self._collect(running)
        self._solve_waiting()

    def _end_of_runs(self) -> Clock:
        reserve = min(2 * self._last_solve + _GRACE, _SOLVE_SHARE * self._budget)
        return self._clock.within(self._clock.left() - reserve)

    def _collect(self, runs: set[Future[walks.Outcome]]) -> None:
        for outcome in (run.result() for run in runs):
            self._planner.record(outcome)
            self._candidates += outcome.candidates
            self._rejected_cheaply += outcome.rejected_cheaply
            if outcome.best.estimate < (self._waiting.estimate if self._waiting else self._bar - _TIE):
                self._waiting = outcome.best

    def _solve_waiting(self) -> None:
        if self._waiting:
            candidate, self._waiting = self._waiting, None
            self.solve(candidate.matrix)

    def _finished(self) -> bool:
        return self.interrupted or (self.best is not None and self.best[1].upper == self._floor)
