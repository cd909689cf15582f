"""Drawing the rows of a design."""

from typing import TYPE_CHECKING

import numpy as np

from worstcase.codes.limits import require_size, require_small
from worstcase.codes.soft_bibd import Sampler, chooser, row_sampler, whole_parameter
from worstcase.errors import InputError

if TYPE_CHECKING:
    from worstcase.design.existence.soft_design import SoftDesign


def sampler_of(design: "SoftDesign") -> tuple[int, Sampler]:
    """The number of rows in a matrix of this design, and a function that draws Boolean rows."""
    problem = design.problem
    if design.weights is None:
        raise InputError(f"cannot draw a matrix: {problem} is {design.status}")
    k = whole_parameter("to draw a matrix, k", problem.k, 1)
    require_small(problem.n, "a matrix drawn from a design")
    require_size(problem.n, k, int(problem.moments.mean * k))
    if design.patterns is None:
        return k, row_sampler(problem.n, design.weights)
    rows = np.zeros((len(design.patterns), problem.n), dtype=bool)
    for row, workers in zip(rows, design.patterns, strict=True):
        row[list(workers)] = True
    choose = chooser(list(design.patterns.values()))
    return k, lambda source, count: rows[choose(source, count)]
