"""The problem in floating point, and what its rounding errors can amount to.

Columns and target are scaled to unit length. Rounding the entries and running Cholesky steps on them
gives the exact result for a matrix that differs by less than ``ridge`` in norm, at any conditioning. So
with the ridge added to the diagonal a residual comes out too high, and with it subtracted too low.
"""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.codes import Gram
from worstcase.codes.gram import once_per_gram

ROUNDOFF = 2.0**-53
SHARP_MARGIN = 1e-6  # an inverse less accurate than this is taken with an extra ridge


@dataclass(frozen=True, eq=False)
class Scaled:
    """``bordered`` is the Gram matrix of the n columns and, last, the target."""

    bordered: np.ndarray
    norms: np.ndarray  # squared lengths of the integer columns; infinite if past the range of floats
    ridge: float

    @property
    def n(self) -> int:
        return len(self.norms)

    @property
    def matrix(self) -> np.ndarray:
        return self.bordered[:-1, :-1]

    @property
    def sums(self) -> np.ndarray:
        return self.bordered[-1, :-1]

    def block(self, indices: list[int], ridge: float) -> np.ndarray:
        """The principal block of ``bordered`` at ``indices``, plus ``ridge`` on its diagonal."""
        block = self.bordered.take(indices, 0).take(indices, 1)
        block.flat[:: len(indices) + 1] += ridge
        return block

    def floors(self, order: list[int]) -> np.ndarray | None:
        """Lower bounds on the error when the first 0, 1, ... workers of ``order`` survive.

        None if those workers are dependent or nearly so.
        """
        block = self.block([*order, self.n], -self.ridge)
        block[-1, -1] += 1.0  # so that a residual of zero does not stop the factorisation
        try:
            last_row = np.linalg.cholesky(block)[-1, :-1]
        except np.linalg.LinAlgError:
            return None
        return 1.0 - 2 * self.ridge - np.concatenate([[0.0], np.cumsum(last_row**2)])


@once_per_gram
def scale(gram: Gram) -> Scaled:
    n = gram.n
    diagonal = gram.matrix.diagonal().tolist()
    matrix, sums = gram.matrix, gram.sums
    if matrix.dtype == object:  # bring each column into the range of floats by a power of two
        powers = np.array([1 << (entry.bit_length() // 2) for entry in diagonal], object)
        if max(diagonal) < 2**1000:  # the same doubles, without a long division for each
            powers, matrix, sums = powers.astype(float), matrix.astype(float), sums.astype(float)
        matrix, sums = matrix / np.outer(powers, powers), sums / powers
    bordered = np.empty((n + 1, n + 1))
    bordered[:n, :n], bordered[n, :n], bordered[:n, n], bordered[n, n] = matrix, sums, sums, gram.k
    squares = bordered.diagonal()
    lengths = np.sqrt(np.where(squares > 0, squares, 1.0))
    bordered /= np.outer(lengths, lengths)
    norms = np.array([float(entry) if entry < 2**1000 else math.inf for entry in diagonal])
    return Scaled(bordered, norms, 4 * (n + 8) ** 2 * ROUNDOFF)


@dataclass(frozen=True, eq=False)
class Inverse:
    """The straggler side: ``bordered`` holds the inverse H and, last, the weights w = H·sums."""

    bordered: np.ndarray
    floor: float
    is_sharp: bool  # no extra ridge went into it
    measured_error: float
    condition: float

    def margin(self, s: int) -> float:
        """The most that an error computed from this inverse for s stragglers can fall short by."""
        n = len(self.bordered) - 1
        return 4 * (self.measured_error + 4 * (n + (s + 8) ** 2) * ROUNDOFF * self.condition)


def positive_inverse(matrix: np.ndarray) -> np.ndarray:
    """The exactly symmetric inverse of a positive definite matrix. Raises ``LinAlgError`` for another."""
    factor = np.linalg.cholesky(matrix)
    if len(matrix) < 400:  # too small to repay importing SciPy
        root = np.linalg.inv(factor)
        return root.T @ root
    from scipy.linalg.lapack import dpotri

    inverse = dpotri(factor.T, overwrite_c=True)[0].T
    inverse += np.tril(inverse, -1).T
    return inverse


def invert(problem: Scaled) -> Inverse | None:
    """The inverse of the Gram matrix itself if it is accurate, else one with a ridge, else None."""
    sharp = _invert(problem, problem.ridge, True)
    if sharp is not None and sharp.margin(8) < SHARP_MARGIN:
        return sharp
    blunt = _invert(problem, math.sqrt(problem.ridge), False)
    return blunt if blunt is not None and blunt.margin(problem.n) < 1e-2 else None


def _invert(problem: Scaled, ridge: float, is_sharp: bool) -> Inverse | None:
    n, sums = problem.n, problem.sums
    matrix = problem.block(list(range(n)), ridge)
    try:
        inverse = positive_inverse(matrix)
    except np.linalg.LinAlgError:
        return None
    weights = inverse @ sums
    gradient = sums - matrix @ weights
    # ‖I - M·H‖ bounds the relative error of H as a quadratic form, and the gradient that of the weights.
    defect = matrix @ inverse
    defect.flat[:: n + 1] -= 1.0
    error = np.linalg.norm(defect) + np.linalg.norm(gradient) * math.sqrt(inverse.trace())
    condition = (1 + np.linalg.norm(matrix, np.inf)) * (1 + np.linalg.norm(inverse, np.inf))
    bordered = np.empty((n + 1, n + 1))
    bordered[:n, :n], bordered[n, :n], bordered[:n, n], bordered[n, n] = inverse, weights, weights, 2.0
    floor = 1.0 + problem.ridge * (1 + weights @ weights) - (sums + gradient) @ weights
    return Inverse(bordered, float(floor), is_sharp, float(error), float(condition))
