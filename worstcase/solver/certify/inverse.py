"""The inverse from which the search writes loss leaves, with a bound on the error of each entry."""

import flint
import numpy as np

from worstcase.proofs.inverse import is_small
from worstcase.solver.certify.columns import Columns
from worstcase.solver.search.scaled import ROUNDOFF, Inverse

MAX_CONDITION = 1e9
SECONDS_PER_CUBE = 1.5e-7  # of the number of columns


def invert(columns: Columns) -> Inverse | None:
    """The exact inverse, rounded; None if the checker could not compute it or floats could not use it.

    Rounding the entries and eliminating columns gives the exact result for entries that are off by at
    most 2(n + 2) roundoffs each, on a unit diagonal. The error of a Schur complement, relative to its own
    diagonal, is then at most the norm of that change times the condition number.
    """
    block, size = columns.block, columns.size
    norms = np.sqrt(columns.matrix.diagonal())
    if not is_small(block) or norms.min() < 1e-30:
        return None
    values = np.linalg.eigvalsh(columns.matrix / np.outer(norms, norms))
    if values[0] * MAX_CONDITION < values[-1]:
        return None
    sides = flint.fmpq_mat(
        [[*(int(i == j) << columns.exponent for j in range(size)), block.sums[i]] for i in range(size)]
    )
    exact = sides.transpose() * flint.fmpq_mat(flint.fmpz_mat(list(map(list, block.gram)))).solve(sides)
    bordered = np.array([[int(entry.p) / int(entry.q) for entry in row] for row in exact.tolist()])
    if bordered[-1, -1] < 1e-30:
        return None
    roots = np.sqrt(bordered.diagonal()[:-1])
    smallest = np.linalg.eigvalsh(bordered[:-1, :-1] / np.outer(roots, roots))[0]
    error = 8 * (size + 2) ** 2 * ROUNDOFF * (1 + 1 / smallest)
    units = np.append(np.ones(size), columns.k**-0.5)  # a unit target turns gains into errors
    return Inverse(
        bordered * np.outer(units, units), 1 - bordered[-1, -1] / columns.k, True, error, 1 / smallest
    )
