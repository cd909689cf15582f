"""What can be said of a code when the time limit is too short for its exact Gram matrix."""

import warnings
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from worstcase.codes import Code
from worstcase.codes.gram import gram_cost
from worstcase.solver.asking.question import Question
from worstcase.solver.engine import Incumbent
from worstcase.solver.results.result import Result
from worstcase.solver.search.scaled import ROUNDOFF
from worstcase.solver.sparse.starving import Starving, starving_seconds
from worstcase.support.clock import Clock
from worstcase.support.numbers import rounded_up

OVERRUN = 1.5  # seconds past the limit that preparing may be forecast to take
SECONDS_PER_LONG_ENTRY = 3e-7  # for each limb: to fingerprint, round and factorise the Gram matrix


def has_time_to_prepare(code: Code, clock: Clock) -> bool:
    if code.is_large or clock.remaining() == np.inf:
        return True
    return _preparation_seconds(code) <= clock.left() + OVERRUN


def _preparation_seconds(code: Code) -> float:
    limbs, seconds = gram_cost(code._entries)
    return (0.0 if "gram" in vars(code) else seconds) + SECONDS_PER_LONG_ENTRY * (limbs - 1) * code.n**2


def glance(code: Code, sizes: list[int], question: Question) -> list[Result]:
    """Below: starved pieces. Above: the best survivor on its own."""
    warnings.warn(
        f"preparing this matrix takes about {_preparation_seconds(code):.0f} s, more than the time limit "
        "leaves, so nothing was searched. Allow more time for a useful interval.",
        stacklevel=3,
    )
    n, k, starved = code.n, code.k, _starved(code)
    alone, results = [1.0, *np.sort(_errors_alone(code))[::-1]], []
    for s in sizes:
        (lower, stragglers), upper = starved(s), rounded_up(alone[n - s])
        status, at_most = question.status(lower, upper), question.bounds.get(s)
        results.append(Result(n, k, s, status, lower, upper, stragglers, "glance", 0, 0.0, at_most=at_most))
    return results


def _starved(code: Code) -> Callable[[int], Incumbent]:
    """Where even a greedy order would take too long, the first s workers straggle."""
    if starving_seconds(code.nonzeros) <= OVERRUN / 2:
        return Starving(code.columns).curve().at
    last_holder = np.full(code.k, -1)
    np.maximum.at(last_holder, code.entries.rows, code.entries.columns)
    counts = np.cumsum(np.bincount(last_holder + 1, minlength=code.n + 1))
    return lambda s: Incumbent(Fraction(int(counts[s]), code.k), tuple(range(s)))


def _errors_alone(code: Code) -> np.ndarray:
    """Upper bounds on 1 - cos² between each column and the target.

    Each cosine is within (2k + 8) units of roundoff: the terms of its sum total at most 1 in size.
    """
    entries = code._entries
    try:
        values = entries.values.astype(float)
    except OverflowError:
        return np.ones(code.n)
    with np.errstate(all="ignore"):
        sums, squares = (np.bincount(entries.columns, terms, code.n) for terms in (values, values**2))
        explained = sums / squares * sums / code.k
    return 1 - np.where(np.isfinite(explained), explained, 0.0) + 8 * (code.k + 8) * ROUNDOFF
