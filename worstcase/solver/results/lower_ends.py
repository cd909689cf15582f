"""A hurried search only bounds its worst set from below. This values the set, where that is quick."""

import dataclasses
import time
from collections.abc import Callable, Sequence
from fractions import Fraction

from worstcase.codes import Code
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.asking.question import Question
from worstcase.solver.exact.valuation import valuation_seconds
from worstcase.solver.exact.values import complement, straggler_error
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.results.result import Result
from worstcase.solver.sparse.starving import Starving
from worstcase.support.clock import Clock

LEAST_SECONDS, MOST_SECONDS = 0.15, 2.0  # for all the results together: after a stop, and before one
LARGEST_FIXED = 600  # workers
Valuer = tuple[Callable[[Sequence[int]], Fraction], Callable[[int], float]]  # the error, and a forecast by s


def with_exact_lowers(
    results: list[Result], code: Code, fixed: FixedDecoder | None, question: Question, clock: Clock
) -> list[Result]:
    """The results, with ``lower`` raised to the error of the set, and marked so, as far as time allows."""
    end = time.monotonic() + min(MOST_SECONDS, max(LEAST_SECONDS, clock.remaining()))
    if all(result.lower_is_exact for result in results) or not (valuer := _valuer(code, fixed)):
        return results
    error, seconds = valuer
    valued = list(results)
    for at, result in reversed(list(enumerate(results))):  # the fewest survivors first
        if not result.lower_is_exact and time.monotonic() + seconds(result.s) < end:
            lower = error(result.stragglers)
            status = result.status if result.status == "sampled" else question.status(lower, result.upper)
            valued[at] = dataclasses.replace(result, status=status, lower=lower, lower_is_exact=True)
    return valued


def _valuer(code: Code, fixed: FixedDecoder | None) -> Valuer | None:
    if fixed:
        return (Objective(code.gram, fixed).error, lambda s: 0.0) if code.n <= LARGEST_FIXED else None
    if code.nonzeros <= 2 * code.n and (graph := Starving(code.columns).graph):
        return lambda stragglers: graph.error(complement(code.n, stragglers)), lambda s: 0.0
    if code.is_large:
        return None
    gram = code.gram
    return lambda stragglers: straggler_error(gram, stragglers), lambda s: valuation_seconds(gram, gram.n - s)
