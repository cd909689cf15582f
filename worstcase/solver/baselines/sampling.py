"""The heuristics that people use instead of a search. Their values are lower bounds, nothing more."""

import time

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.results.result import Result
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.scaled import Scaled, scale
from worstcase.support import jit
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import rounded_up

METHODS = ("greedy", "random")


def _worst_of_random(
    problem: Scaled, s: int, trials: int, seed: int, deadline: float, clock: Clock
) -> tuple[tuple[int, ...], int]:
    """The worst of ``trials`` uniform sets by floating-point error, and how many were drawn in time."""
    n, rng = problem.n, np.random.default_rng([seed, s])
    batch = max(1, min(trials, 200_000 // (n - s + 1) ** 2))
    worst, drawn = (-np.inf, [0]), 0
    while drawn < trials and (drawn == 0 or time.monotonic() < min(deadline, clock.deadline)):
        orders = rng.random((min(batch, trials - drawn), n)).argsort(axis=1)
        kept = np.column_stack([orders[:, s:], np.full(len(orders), n)])
        blocks = problem.bordered[kept[:, :, None], kept[:, None, :]] + problem.ridge * np.eye(n - s + 1)
        errors = np.linalg.cholesky(blocks)[:, -1, -1]
        worst = max(worst, (errors.max(), orders[errors.argmax(), :s].tolist()))
        drawn += len(orders)
    return tuple(sorted(worst[1])), drawn


def sample(gram: Gram, sizes: list[int], method: str, trials: int, seed: int, clock: Clock) -> list[Result]:
    problem = scale(gram)
    appraiser, ceiling = Appraiser(gram, problem, clock), Ceiling(problem, clock)
    if method == "greedy":
        from worstcase.solver.search.local import greedy
    results, uppers = [], {s: rounded_up(ceiling.quick(s)[0] if s < gram.n else 1.0) for s in sizes}
    for done, s in enumerate(sizes):
        began = time.monotonic()
        deadline = began + clock.remaining() / (len(sizes) - done)
        if not appraiser.has_time(s):
            incumbent, tried = appraiser.last_resort(s), 1
        elif method == "greedy":
            try:
                with jit.waiting(clock):
                    incumbent, tried = appraiser.appraise(greedy(problem, s, deadline), deadline), 1
            except OutOfTime:  # its kernel is still being compiled
                incumbent, tried = appraiser.last_resort(s), 1
        else:
            stragglers, tried = _worst_of_random(problem, s, trials, seed, deadline, clock)
            incumbent = appraiser.appraise(stragglers, deadline)
        seconds = time.monotonic() - began
        results.append(
            Result(
                gram.n,
                gram.k,
                s,
                "sampled",
                incumbent.error,
                uppers[s],
                incumbent.stragglers,
                method,
                tried,
                seconds,
                clock.interrupted,
                gram,
            )
        )
    return results
