"""Proofs by Cholesky's method, on matrices too large to factor in one call.

If the factorisation of a symmetric C runs to its end in doubles, then C + (size + 2)·u·trace(C)·I is
positive semidefinite, where u is the unit roundoff. docs/theory/sparse.md derives the margins from that.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.solver.sparse.steps import Steps, Work

ROUNDOFF = 2.0**-53
PANEL = 256  # columns factored at once. Only the lower triangle is kept: 400 MB for 10,000 rows
LANCZOS_STEPS = 200
SLACKS = (2e-4, 1e-2)  # by how much an estimated eigenvalue is raised before each try at a proof
LARGEST_DIAGONALISED, DENSE_STEPS, DENSE_SLACKS = 1000, 50, (2e-3, 5e-2)


def _cholesky(panel: Callable[[int, int], np.ndarray], size: int) -> Steps[np.ndarray]:
    """The last row of the factor, as far as the method gets. ``panel(a, b)`` makes C[a:, a:b]."""
    from scipy.linalg import solve_triangular

    done: list[np.ndarray] = []  # each panel of the factor, from its diagonal down
    for first in range(0, size, PANEL):
        width = min(PANEL, size - first)
        block = panel(first, first + width)
        for earlier in done:
            below = earlier[first - size :]
            block -= below @ below[:width].T
            yield
        try:
            block[:width] = np.linalg.cholesky(block[:width])
        except np.linalg.LinAlgError:
            break
        if width < len(block):
            block[width:] = solve_triangular(block[:width], block[width:].T, lower=True, check_finite=False).T
        if not np.isfinite(block).all():
            break
        done.append(block)
        yield
    return np.concatenate([[], *(block[-1] for block in done)])


def _estimate(multiply: Callable[[np.ndarray], np.ndarray], size: int, steps: int) -> Steps[float]:
    """Lanczos's method, which approaches the largest eigenvalue from below and proves nothing."""
    vector = np.random.default_rng(0).standard_normal(size)
    vector, previous = vector / np.linalg.norm(vector), np.zeros(size)
    diagonal: list[float] = []
    beside = [0.0]
    while len(diagonal) < min(steps, size):
        image = multiply(vector) - beside[-1] * previous
        diagonal.append(vector @ image)
        image -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(image)))
        if beside[-1] < 1e-9:
            break
        vector, previous = image / beside[-1], vector
        yield
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[1:-1], -1))[-1])


def eigenvalue_bound(factor: Any, known: np.ndarray, useless: float) -> Steps[float]:
    """A proved upper bound on the eigenvalues of FFᵀ − vvᵀ, for a sparse ``factor`` F and ``known`` v.

    Whatever v is, that bounds the second largest eigenvalue of FFᵀ. Returns ``useless``, a bound that the
    caller has already, if it cannot be beaten by 1%.
    """
    factor = factor.tocsr()
    (size, terms), transposed = factor.shape, factor.T
    estimate = yield from _estimate(
        lambda x: factor @ (transposed @ x) - known * (known @ x), size, LANCZOS_STEPS
    )
    for slack in SLACKS:
        trial = max(0.0, estimate) + slack * useless
        if trial > 0.99 * useless:
            break

        def panel(first: int, last: int, trial: float = trial) -> np.ndarray:
            block = (
                np.outer(known[first:], known[first:last]) - (factor[first:] @ factor[first:last].T).toarray()
            )
            block[np.diag_indices(last - first)] += trial
            return block

        if len((yield from _cholesky(panel, size))) == size:
            traces = size * trial + factor.data @ factor.data + known @ known
            return trial + float(4 * (size + terms + 8) * ROUNDOFF * traces)
    return useless


def row_sum_bound(matrix: np.ndarray) -> float:
    """Gershgorin's bound on the eigenvalues."""
    return float(np.linalg.norm(matrix, np.inf)) * (1 + 2 * len(matrix) * ROUNDOFF)


def top_eigenvalue(matrix: np.ndarray) -> float:
    """Of a dense symmetric matrix. A large one gets a close upper bound instead, in a third of the time."""
    if (size := len(matrix)) <= LARGEST_DIAGONALISED:
        return float(np.linalg.eigvalsh(matrix)[-1])
    if (most := row_sum_bound(matrix)) > 0:
        share = Work(_estimate(lambda x: matrix @ x / most, size, DENSE_STEPS)).advance(lambda: False)
        for slack in DENSE_SLACKS:
            shifted, trial = -matrix, (1 + slack) * max(share or 0.0, 1e-9) * most
            shifted.flat[:: size + 1] += trial
            with suppress(np.linalg.LinAlgError):
                np.linalg.cholesky(shifted)
                return min(most, trial + 4 * (size + 8) * ROUNDOFF * float(shifted.trace()))
    return most


def residual_floors(columns: Columns) -> Steps[np.ndarray]:
    """Lower bounds on the error when the first 0, 1, … workers survive, while those are independent."""
    from scipy.sparse import csr_array, vstack

    matrix = columns.floats()
    matrix.data /= np.sqrt(np.bincount(columns.owners, matrix.data**2))[columns.owners]
    sides, sums = matrix.T.tocsr(), matrix.sum(axis=0) / np.sqrt(columns.k)
    sides, size = vstack([sides, csr_array((1, columns.k))], format="csr"), columns.n + 1
    ridge = 4 * (size + int(columns.loads.max()) + 8) * (size + 8) * ROUNDOFF
    # An empty column counts as one that is orthogonal to everything. The target gets 1 to spare, so that a
    # residual of zero does not stop the factorisation.
    diagonal, sums = np.append(columns.loads == 0, 2.0) - ridge, np.append(sums, 0.0)

    def panel(first: int, last: int) -> np.ndarray:
        block = (sides[first:] @ sides[first:last].T).toarray()
        block[-1] = sums[first:last]
        block[np.diag_indices(last - first)] += diagonal[first:last]
        return block

    last_row = (yield from _cholesky(panel, size))[: columns.n]
    return 1.0 - 2 * ridge - np.concatenate([[0.0], np.cumsum(last_row**2)])
