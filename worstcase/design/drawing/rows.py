"""Drawing the rows of a design."""

from fractions import Fraction

import numpy as np

from worstcase.codes.limits import require_size, require_small
from worstcase.codes.soft_bibd import Sampler, chooser, row_sampler, whole_parameter
from worstcase.design.outcome import Outcome
from worstcase.errors import InputError
from worstcase.support.clock import Clock

_QUICK_CELLS = 1 << 22


def sampler_of(design: Outcome, clock: Clock) -> tuple[int, Sampler]:
    """The number of rows in a matrix of this design, and a function that draws Boolean rows.

    The function raises `OutOfTime` once the clock has stopped, unless a whole matrix takes only a moment.
    """
    problem = design.problem
    if design.weights is None:
        raise InputError(f"cannot draw a matrix: {problem} is {design.status}")
    k = whole_parameter("to draw a matrix, k", problem.k, 1)
    require_small(problem.n, "a matrix drawn from a design")
    require_size(problem.n, k, int(problem.moments.mean * k))
    sampler = (
        _listed(problem.n, design.patterns) if design.patterns else row_sampler(problem.n, design.weights)
    )

    def watched(source: np.random.PCG64, count: int) -> np.ndarray:
        clock.check()
        return sampler(source, count)

    return k, sampler if problem.n * k <= _QUICK_CELLS else watched


def _listed(n: int, masses: dict[tuple[int, ...], Fraction]) -> Sampler:
    rows = np.zeros((len(masses), n), dtype=bool)
    for row, workers in zip(rows, masses, strict=True):
        row[list(workers)] = True
    choose = chooser(list(masses.values()))
    return lambda source, count: rows[choose(source, count)]
