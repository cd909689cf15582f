"""Least-squares residuals from a bordered Gram matrix: the workers, and last the target.

Floating point gives the size of a residual. Whether a tiny pivot or residual is zero is decided by the
same elimination modulo a prime. docs/theory/measures.md says why a set that passes is accurate.
"""

import numpy as np

from worstcase.support.jit import inner_step, step

PRIME = 4_194_301.0  # residues are below 2²¹ in size, so 2,047 of their products sum exactly in a double
SMALLEST_PIVOT = 1e-9
LARGEST_WEIGHTS = 1e4  # their sum of squares, by which rounding errors are multiplied
NEGLIGIBLE = 1e-11
TINY = 1e-300  # stands for a residual that is not zero, and too small to measure


@inner_step
def _next_row(
    source: np.ndarray, order: np.ndarray, start: int, rows: np.ndarray, count: int, factors: np.ndarray
) -> None:
    """Row ``count``, from column ``start`` on: ``source`` in this order, less multiples of the rows above."""
    row, others = rows[count, start : len(order)], order[start:]
    for i in range(len(row)):
        row[i] = source[others[i]]
    for u in range(0, count - 3, 4):
        a, b, c, d = rows[u, start:], rows[u + 1, start:], rows[u + 2, start:], rows[u + 3, start:]
        fa, fb, fc, fd = factors[u], factors[u + 1], factors[u + 2], factors[u + 3]
        for i in range(len(row)):
            row[i] -= fa * a[i] + fb * b[i] + fc * c[i] + fd * d[i]
    for u in range(count - count % 4, count):
        a, fa = rows[u, start:], factors[u]
        for i in range(len(row)):
            row[i] -= fa * a[i]


@inner_step
def _factor(matrix: np.ndarray, order: np.ndarray, rows: np.ndarray, spare: np.ndarray) -> tuple[int, float]:
    """Cholesky steps on ``order``, largest pivot first: how many were taken, and the last diagonal entry.

    Invariant: ``left[i]`` is what the pivots so far leave of the diagonal entry of ``order[i]``.
    """
    m, left, factors = len(order) - 1, spare[0], spare[1]
    for i in range(m + 1):
        left[i] = matrix[order[i], order[i]]
    for t in range(m):
        best, pivot = t, left[t]
        for i in range(t + 1, m):
            if left[i] > pivot:
                best, pivot = i, left[i]
        if pivot < SMALLEST_PIVOT:
            return t, left[m]
        order[t], order[best], left[best] = order[best], order[t], left[t]
        for u in range(t):
            factors[u] = rows[u, best]
            rows[u, best], rows[u, t] = rows[u, t], factors[u]
        _next_row(matrix[order[t]], order, t + 1, rows, t, factors)
        row, rest = rows[t, t + 1 : m + 1], left[t + 1 :]
        rows[t, t] = shrink = 1 / np.sqrt(pivot)
        for i in range(len(row)):
            row[i] *= shrink
            rest[i] -= row[i] * row[i]
    return m, left[m]


@inner_step
def _squared_weights(rows: np.ndarray, rank: int, m: int, weights: np.ndarray) -> float:
    """By back substitution. The diagonal of ``rows`` holds reciprocals."""
    total = 0.0
    for t in range(rank - 1, -1, -1):
        row, later, weight = rows[t, t + 1 : rank], weights[t + 1 :], rows[t, m]
        for i in range(len(row)):
            weight -= row[i] * later[i]
        weights[t] = weight * rows[t, t]
        total += weights[t] ** 2
    return total


@inner_step
def _reduced(number: float) -> float:
    return number - PRIME * np.rint(number * (1 / PRIME))


@inner_step
def _reciprocal(number: float) -> float:
    """Modulo the prime, by Euclid's algorithm."""
    a, b, x, y = PRIME, number, 0.0, 1.0
    while b != 0:
        quotient = np.rint(a / b)
        a, b, x, y = b, a - quotient * b, y, x - quotient * y
    return _reduced(a * x)


@inner_step
def _modular(
    residues: np.ndarray, order: np.ndarray, rows: np.ndarray, spare: np.ndarray
) -> tuple[int, bool]:
    """The workers' rank modulo the prime, or -1 if a pivot is zero by chance; and whether they decode."""
    m, reciprocals, factors, rank = len(order) - 1, spare[0], spare[1], 0
    for t in range(m + 1):
        for u in range(rank):
            factors[u] = _reduced(rows[u, t] * reciprocals[u])
        _next_row(residues[order[t]], order, t, rows, rank, factors)
        row, filled = rows[rank, t : m + 1], 0
        for i in range(len(row)):
            row[i] = _reduced(row[i])
            filled += row[i] != 0
        if t < m and row[0] != 0:
            reciprocals[rank] = _reciprocal(row[0])
            rank += 1
        elif t < m and filled:  # in a Gram matrix, a true zero on the diagonal clears its row
            return -1, False
    return rank, rows[rank, m] == 0


@step
def residuals(
    matrix: np.ndarray,
    residues: np.ndarray,
    members: np.ndarray,
    out: np.ndarray,
    order: np.ndarray,
    rows: np.ndarray,
    spare: np.ndarray,
) -> None:
    """For each row of the mask ``members``, what those workers leave of the last diagonal entry.

    It is NaN where floating point cannot be trusted. Empty ``residues`` say that the matrix is well
    conditioned, and nothing is then checked. The last three arguments are work space.
    """
    n = members.shape[1]
    for at in range(len(members)):
        m = 0
        for worker in range(n):
            order[m] = worker
            m += members[at, worker]
        order[m] = n
        rank, left = _factor(matrix, order[: m + 1], rows, spare)
        if len(residues):
            if _squared_weights(rows, rank, m, spare[0]) > LARGEST_WEIGHTS:
                left = np.nan
            elif rank < m or left < NEGLIGIBLE:
                true_rank, decodes = _modular(residues, order[: m + 1], rows, spare)
                if left < NEGLIGIBLE and true_rank >= rank:
                    left = 0.0 if decodes else max(left, TINY)
                elif true_rank != rank:
                    left = np.nan
        out[at] = left
