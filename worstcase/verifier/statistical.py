"""Theorems 2 and 7, which bound an average over matrices, by Monte Carlo."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from worstcase.errors import InputError
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import OutOfTime
from worstcase.verifier import formulas
from worstcase.verifier.checks import Check, Verdict, point
from worstcase.verifier.evidence import Evidence
from worstcase.verifier.formulas import Bibd

if TYPE_CHECKING:
    from worstcase.design import ErrorEstimate

DEFAULT_TRIALS = 1000
RISK = 0.001  # that any of one report's confidence intervals misses its expectation
ROUNDING = 1e-9  # allowed to the errors of the trials, which are floats
LONGEST_SET_SEARCH = 0.05  # seconds


def theorem2(evidence: Evidence, design: Bibd) -> Iterator[Check]:
    """The distribution treats all workers alike, so one set of each size stands for all."""
    return _sample(evidence, [design], lambda s: formulas.bibd_error(design, s), range)


def theorem7(evidence: Evidence, pair: tuple[Bibd, Bibd]) -> Iterator[Check]:
    """Sets differ here, so the one sampled is the worst found for the expected Gram matrix."""
    return _sample(evidence, pair, lambda s: formulas.theorem5(*pair, s), _bad_sets(evidence, *pair))


def _sample(
    evidence: Evidence,
    factors: Sequence[Bibd],
    bound: Callable[[int], Fraction],
    stragglers: Callable[[int], Sequence[int]],
) -> Iterator[Check]:
    from worstcase.design import expected_error, soft_design

    designs = [soft_design(*factor) for factor in factors]
    sizes = evidence.sizes
    with one_blas_thread():
        for done, s in enumerate(sizes):
            estimate = None
            if seconds := evidence.searcher.seconds() / (len(sizes) - done):
                estimate = expected_error(
                    designs,
                    stragglers=stragglers(s),
                    trials=evidence.trials,
                    confidence=1 - RISK / len(sizes),
                    seed=evidence.seed,
                    time_limit=seconds if math.isfinite(seconds) else None,
                )
            estimate = estimate if estimate and estimate.trials else None
            verdict = _judge(estimate, stated := bound(s))
            witness = estimate.stragglers if estimate and verdict == "violated" else None
            yield Check(evidence.claim, s, verdict, "<=", point(stated), None, witness, True, estimate)


def _judge(estimate: "ErrorEstimate | None", bound: Fraction) -> Verdict:
    if estimate is None:
        return "undecided"
    if estimate.low > bound + ROUNDING:
        return "violated"
    return "holds" if estimate.high <= bound else "undecided"


def _bad_sets(evidence: Evidence, first: Bibd, second: Bibd) -> Callable[[int], Sequence[int]]:
    from worstcase.solver.bands import from_factors

    try:
        engine = from_factors(first, second, paper_bounds=False)
    except InputError:
        # An overlap of 0 or of the whole load has no network. Lose whole lines of the more alike workers.
        grid = np.arange(first.n * second.n).reshape(first.n, second.n)
        order = (grid if second.lam * first.l >= first.lam * second.l else grid.T).ravel().tolist()
        return lambda s: order[:s]

    def worst(s: int) -> Sequence[int]:
        if s == first.n * second.n:
            return range(s)
        deadline = time.monotonic() + min(
            LONGEST_SET_SEARCH, evidence.searcher.seconds() / len(evidence.sizes)
        )
        found = engine.first_incumbent(s, (), deadline)
        with suppress(OutOfTime), jit.waiting(evidence.searcher.clock):
            found = engine.run(s, engine.roots(s), found, deadline).incumbent
        return found.stragglers

    return worst
