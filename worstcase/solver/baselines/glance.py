"""What can be said of a code when the time limit is too short for its exact Gram matrix."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from worstcase.codes import Code
from worstcase.codes.gram import gram_cost
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.asking.question import Question
from worstcase.solver.asking.sizes import first_workers
from worstcase.solver.engine import Incumbent
from worstcase.solver.results.result import Result
from worstcase.solver.search.scaled import ROUNDOFF
from worstcase.solver.sparse.starving import Starving, starving_seconds
from worstcase.support.clock import MOMENT, Clock, OutOfTime
from worstcase.support.numbers import rounded_up

OVERRUN = 1.0  # seconds past the limit that preparing may take
# To fingerprint, round and reduce the Gram matrix: for each entry, and for each further limb of one.
SECONDS_PER_ENTRY, SECONDS_PER_LONG_ENTRY = 1.2e-7, 4.5e-7
FIXED_FACTOR = 2  # a fixed decoder has a matrix of its own to prepare


def has_time_to_prepare(code: Code, clock: Clock, fixed: FixedDecoder | None = None) -> bool:
    """If so, the Gram matrix has been computed. On a slow machine that is called off half way."""
    if code.is_large or clock.remaining() == np.inf:
        return True

    before, after = _preparation_seconds(code, fixed)

    def check(seconds: float = after) -> None:
        if seconds > max(MOMENT, clock.remaining() + OVERRUN):
            raise OutOfTime

    try:
        check(before + after)
        code.prepare_gram(check)
    except OutOfTime:
        return False
    return True


def _preparation_seconds(code: Code, fixed: FixedDecoder | None) -> tuple[float, float]:
    """Forecasts for the Gram matrix, and for what must follow it."""
    limbs, seconds = gram_cost(code.entries)
    per_entry = SECONDS_PER_ENTRY + SECONDS_PER_LONG_ENTRY * (limbs - 1) * (FIXED_FACTOR if fixed else 1)
    return 0.0 if "gram" in vars(code) else seconds, per_entry * code.n**2


def warn_of_no_time(undone: str) -> None:
    reason = "preparing this matrix takes longer than the time limit leaves"
    warnings.warn(f"{reason}, so {undone}. Allow more time for a useful answer.", stacklevel=4)


def glance(
    code: Code, sizes: list[int], question: Question, fixed: FixedDecoder | None, clock: Clock
) -> list[Result]:
    """Below: starved pieces. Above: the best survivor on its own, or all that fixed weights can add up to."""
    warn_of_no_time("nothing was searched")
    n, k, starved, results = code.n, code.k, _starved(code, clock), []
    if fixed:
        uppers = [Fraction(1), *n * [largest_fixed_error(code, fixed)]]
    else:
        uppers = [rounded_up(error) for error in (1.0, *np.sort(_errors_alone(code))[::-1])]
    for s in sizes:
        (lower, stragglers), upper = starved(s), uppers[n - s]
        status, at_most = question.status(lower, upper), question.bounds.get(s)
        result = Result(n, k, s, status, lower, upper, stragglers, "glance", 0, 0.0, at_most=at_most)
        results.append(replace(result, decoding=fixed.name, _fixed=fixed) if fixed else result)
    return results


def _starved(code: Code, clock: Clock) -> Callable[[int], Incumbent]:
    """Where even a greedy order would take too long, the first s workers straggle."""
    if clock.affords(starving_seconds(code.nonzeros)):
        return Starving(code.columns).curve().at
    starts = code.entries.row_starts
    ends, is_held = np.zeros(code.k, np.int64), starts[1:] > starts[:-1]
    ends[is_held] = code.entries.columns[starts[1:][is_held] - 1] + 1
    counts = np.cumsum(np.bincount(ends, minlength=code.n + 1))
    return lambda s: Incumbent(Fraction(int(counts[s]), code.k), first_workers(s))


def largest_fixed_error(code: Code, fixed: FixedDecoder) -> Fraction:
    """From the most that one piece can receive."""
    sizes = np.abs(fixed.multiples)
    received = Fraction(code.entries.largest, code.entries.scale) * abs(fixed.unit)
    return (1 + received * (sizes.max() if fixed.shared else sizes.sum())) ** 2


def _errors_alone(code: Code) -> np.ndarray:
    """Upper bounds on 1 - cos² between each column and the target.

    Each cosine is within (2k + 8) units of roundoff: the terms of its sum total at most 1 in size.
    """
    entries, sums, squares = code.entries, np.zeros(code.n), np.zeros(code.n)
    with np.errstate(all="ignore"):
        for part in entries.parts():
            try:
                values = entries.values[part].astype(float)
            except OverflowError:
                return np.ones(code.n)
            sums += np.bincount(entries.columns[part], values, code.n)
            squares += np.bincount(entries.columns[part], values**2, code.n)
        explained = sums / squares * sums / code.k
    return 1 - np.where(np.isfinite(explained), explained, 0.0) + 8 * (code.k + 8) * ROUNDOFF
