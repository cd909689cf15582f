"""Valuing a set exactly within the time limit: 2,000 survivors take FLINT most of a minute."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.exact.values import survivor_error
from worstcase.support.child import IN_PROCESS_SECONDS, bounded
from worstcase.support.clock import Clock


def valuation_seconds(gram: Gram, survivors: int) -> float:
    """A rough forecast of what `survivor_error` takes for so many survivors."""
    bits = max(4, gram.bits)
    return 1e-9 * survivors**3 * bits * (1 + bits / 500)


def value(gram: Gram, survivors: Sequence[int], clock: Clock) -> Fraction:
    """The exact error of a survivor set. Raises `OutOfTime` if it is slow and the clock stops first."""
    seconds = valuation_seconds(gram, len(survivors))
    if seconds > IN_PROCESS_SECONDS:  # a child is sent only the survivors' block
        clock.check()
        kept = list(survivors)
        gram = Gram(gram.matrix[np.ix_(kept, kept)], gram.sums[kept], gram.k, gram.scale)
        survivors = range(gram.n)
    return bounded(clock, seconds, survivor_error, gram, survivors)
