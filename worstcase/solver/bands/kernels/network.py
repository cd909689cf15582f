"""Floating-point linear algebra on the network in ``space.edges``. Columns are eliminated first."""

import math

from numpy.typing import NDArray

from worstcase.solver.bands.kernels.space import Space
from worstcase.support.jit import inner_step

PIVOT_MARGIN = 1e-7
BISECTIONS = 4


@inner_step
def solve_potentials(space: Space) -> None:
    """Approximate the potentials. Whatever happens, they end in [0, 1], which is all that bounds need."""
    n1, n2 = space.edges.shape
    edges, schur, p, diagonal = space.edges, space.schur, space.potentials, space.diagonal
    _sum_degrees(space)
    _eliminate_columns(space, 1.0)
    for i in range(n1):
        inflow = 0.0
        for j in range(n2):
            inflow += edges[i, j] / diagonal[n1 + j]
        p[i] = inflow * space.source
    if _cholesky(schur, n1):
        _substitute(schur, p, n1)
    for i in range(n1):
        p[i] = min(p[i], 1.0) if p[i] > 0 else 0.0
    for j in range(n2):
        total = space.source
        for i in range(n1):
            total += edges[i, j] * p[i]
        p[n1 + j] = min(total / diagonal[n1 + j], 1.0)


@inner_step
def find_stiffness(space: Space) -> None:
    """Set ``give`` to 1/D for a diagonal D that passes the stiffness test, or else to that of the ties."""
    n1 = space.edges.shape[0]
    _sum_degrees(space)
    passed, failed = 0.0, 1.0
    for _ in range(BISECTIONS):
        share = (passed + failed) / 2
        if _is_stiff(space, share):
            passed = share
        else:
            failed = share
    space.share[0] = passed
    for node in range(len(space.give)):
        tie = space.ground if node < n1 else space.source
        space.give[node] = 1 / (passed * space.diagonal[node] if passed > 0 else tie)


@inner_step
def _is_stiff(space: Space, share: float) -> bool:
    """Whether A - D + D11ᵀD / 1ᵀD1 is positive definite with a margin, for D = share * diag(A)."""
    n1, n2 = space.edges.shape
    edges, schur, diagonal = space.edges, space.schur, space.diagonal
    kept = 1 - share - PIVOT_MARGIN
    _eliminate_columns(space, kept)
    # The rank-one term is a border with a negative pivot, eliminated after the columns.
    pivot = 0.0
    for node in range(n1 + n2):
        pivot += diagonal[node] * (1 / share if node < n1 else 1 / share + 1 / kept)
    for i in range(n1):
        degree = 0.0
        for j in range(n2):
            degree += edges[i, j]
        schur[n1, i] = diagonal[i] + degree / kept
        for k in range(i + 1):
            schur[i, k] += schur[n1, i] * schur[n1, k] / pivot
    return _cholesky(schur, n1)


@inner_step
def _sum_degrees(space: Space) -> None:
    n1, n2 = space.edges.shape
    for j in range(n2):
        space.diagonal[n1 + j] = space.source
    for i in range(n1):
        total = space.ground
        for j in range(n2):
            total += space.edges[i, j]
            space.diagonal[n1 + j] += space.edges[i, j]
        space.diagonal[i] = total


@inner_step
def _eliminate_columns(space: Space, kept: float) -> None:
    """The lower triangle of the Schur complement on the rows, with the diagonal scaled by ``kept``."""
    n1, n2 = space.edges.shape
    edges, scaled = space.edges, space.scaled
    for i in range(n1):
        for j in range(n2):
            scaled[j] = edges[i, j] / (kept * space.diagonal[n1 + j])
        for k in range(i + 1):
            total = 0.0
            for j in range(n2):
                total -= scaled[j] * edges[k, j]
            space.schur[i, k] = total
        space.schur[i, i] += kept * space.diagonal[i]


@inner_step
def _cholesky(matrix: NDArray, order: int) -> bool:
    """Factor in place, keeping reciprocals on the diagonal. False if a pivot is not positive."""
    for i in range(order):
        for k in range(i + 1):
            rest = matrix[i, k]
            for j in range(k):
                rest -= matrix[i, j] * matrix[k, j]
            if k < i:
                matrix[i, k] = rest * matrix[k, k]
            elif rest > 0:
                matrix[i, i] = 1 / math.sqrt(rest)
            else:
                return False
    return True


@inner_step
def _substitute(factor: NDArray, vector: NDArray, order: int) -> None:
    for i in range(order):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] *= factor[i, i]
    for i in range(order - 1, -1, -1):
        vector[i] *= factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * vector[i]
