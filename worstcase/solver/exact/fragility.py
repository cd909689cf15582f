"""Noticing when an exact answer hangs on the last digits of the matrix."""

import math
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from worstcase.codes import Gram
from worstcase.errors import FragileAnswerWarning
from worstcase.solver.exact.valuation import IN_PROCESS_SECONDS, valuation_seconds
from worstcase.solver.exact.values import complement, decoder, modular_rank
from worstcase.solver.results.result import Result
from worstcase.solver.search.scaled import scale
from worstcase.support.clock import Clock

ENORMOUS = 300  # the length of one weighted column, in lengths of the target
NEARLY_SINGULAR = ENORMOUS**-2  # unit columns with no eigenvalue this small cannot need such a weight
NEGLIGIBLE = Fraction(1, 10**9)  # an error that is below this, and not zero, comes of rounded entries
MOST_WORKERS_LATE = 500  # past so many, the first test would add to the overrun of a time limit
_ADVICE = (
    "The result is exact for the matrix as given, but a change in its last digits could change it "
    "greatly. If the matrix was saved with rounded decimals, give its entries as fractions."
)


def _largest_weight(gram: Gram, stragglers: Sequence[int]) -> float:
    """log10 of the longest weighted column, in lengths of the target."""
    squares = zip(decoder(gram, stragglers), gram.matrix.diagonal().tolist(), strict=True)
    longest = max(Fraction(weight**2 * square, gram.scale**2 * gram.k) for weight, square in squares)
    return (math.log10(longest.numerator) - math.log10(longest.denominator)) / 2 if longest else 0.0


def warn_if_fragile(gram: Gram, results: Sequence[Result], clock: Clock) -> None:
    """Warn once, if nearly dependent columns bear on a result."""
    if clock.overdue() and gram.n > MOST_WORKERS_LATE:
        return
    problem = scale(gram)
    try:
        np.linalg.cholesky(problem.block(list(range(gram.n)), -NEARLY_SINGULAR))
    except np.linalg.LinAlgError:
        pass
    else:
        return
    if tiny := [result for result in results if 0 < result.lower <= result.upper < NEGLIGIBLE]:
        error = Decimal(tiny[-1].upper.numerator) / tiny[-1].upper.denominator
        _warn(
            f"at s = {tiny[-1].s} an error of {error:.1e} means that the code recovers the gradient up to "
            "rounding. The matrix is nearly singular, and so small an error only measures its last digits."
        )
        return
    for result in results:
        if clock.overdue() or valuation_seconds(gram, gram.n - result.s) > IN_PROCESS_SECONDS:
            continue
        survivors = complement(gram.n, result.stragglers)
        # Capping the weights near ENORMOUS is a ridge. If that costs nothing, smaller weights do as well.
        capped = (
            np.linalg.cholesky(problem.block([*survivors, gram.n], 1e-3 * NEARLY_SINGULAR + problem.ridge))[
                -1, -1
            ]
            ** 2
        )
        if capped > result.lower + 1e-5 and (size := _largest_weight(gram, result.stragglers)) > math.log10(
            ENORMOUS
        ):
            _warn(f"at s = {result.s} the answer rests on enormous decoder weights, of order 1e{size:.0f}.")
            return
    # The worst set may be well behaved only because others, which would be worse, use such weights.
    if not clock.overdue() and valuation_seconds(gram, gram.n) <= IN_PROCESS_SECONDS:
        evident_rank = np.count_nonzero(np.linalg.eigvalsh(problem.matrix) > 1e-3 * NEARLY_SINGULAR)
        if modular_rank(gram) > evident_rank:
            _warn("the matrix is nearly singular, so the answer may rest on enormous decoder weights.")


def _warn(finding: str) -> None:
    warnings.warn(f"{finding} {_ADVICE}", FragileAnswerWarning, stacklevel=5)
