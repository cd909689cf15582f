"""An upper bound for a large code, from one fixed decoder and the expander mixing lemma.

B is the matrix with each column weighted, and A its absolute values. For the survivors' indicator y, the
decoder leaves k − 2·1ᵀBy + ‖By‖². With d = AᵀA1, the last term is at most λ·dᵀy + (1 − λ)(dᵀy)²/1ᵀd, where
λ ≤ 1 is the second eigenvalue of A·diag(d)⁻¹·Aᵀ. docs/theory/sparse.md has the proof and the margin.
"""

from fractions import Fraction

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.solver.sparse.definite import eigenvalue_bound
from worstcase.solver.sparse.steps import Steps
from worstcase.solver.sparse.structure import linked_workers
from worstcase.support.numbers import rounded_up

MARGIN = 1e-8  # relative. No term passes through more than 10⁷ roundings
RIDGE, SWEEPS = 0.3, 30
LEAST_SHARE = 1 / 16  # of the workers, for a component to be worth an eigenvalue


class Mixing:
    """`bound` holds at any time, and falls as the steps of `refine` are taken."""

    def __init__(self, columns: Columns) -> None:
        held = columns.held()
        self._k, matrix = columns.k, held.floats()
        sizes, sums = abs(matrix), np.abs(matrix.sum(axis=0))  # a weight takes the sign of its column's sum
        squares, weights = np.bincount(held.owners, sizes.data**2, held.n), np.ones(held.n)
        for _ in range(SWEEPS):  # towards least squares with a ridge, in steps that keep the weights positive
            image = sizes.T @ (sizes @ weights) + RIDGE * squares * weights
            weights = np.maximum(1e-30, weights * sums / np.maximum(image, 1e-30))
        sizes.data *= weights[held.owners]
        self._held, self._sizes, self._gains = held, sizes, sums * weights
        self._degrees, self._magnitude = sizes.T @ sizes.sum(axis=1), float(sizes.data.sum())
        self._mixed: list[tuple[np.ndarray, np.ndarray, float]] = []  # workers, sums of their least d, and λ
        self._factor = self._gains.sum() / max(self._degrees.sum(), 1e-30)  # the best scale for λ = 1
        terms = np.sort(self._factor * (self._factor * self._degrees - 2 * self._gains))[::-1]
        self._at_once = self._k + np.append(0, np.cumsum(terms))[::-1] + self._margin(self._factor)

    def _margin(self, factor: float) -> float:
        return MARGIN * (self._k + 2 * factor * self._magnitude + 4 * factor**2 * self._degrees.sum())

    def at_once(self, s: int) -> Fraction:
        """The bound with λ = 1 and one scale for all s, from a table."""
        return rounded_up(self._at_once[s] / self._k)

    def refine(self) -> Steps[None]:
        for workers in linked_workers(self._held):
            if len(workers) >= LEAST_SHARE * self._held.n:
                roots = np.sqrt(self._degrees[workers])
                factor = self._sizes[:, workers].multiply(1 / roots).tocsr()
                factor, top = factor[np.flatnonzero(np.diff(factor.indptr))], roots / np.linalg.norm(roots)
                sides = (factor, factor @ top) if factor.shape[0] < len(workers) else (factor.T, top)
                second = min(1.0, (yield from eigenvalue_bound(*sides, 1.0)) + MARGIN)
                self._mixed.append(
                    (workers, np.append(0, np.cumsum(np.sort(self._degrees[workers]))), second)
                )

    def bound(self, s: int) -> Fraction:
        m = self._held.n - s
        slopes, constant = self._degrees.copy(), 0.0
        for workers, least, second in self._mixed:
            # In this component dᵀy lies between `low` and `high`, where its square is below the chord.
            total = least[-1]
            low, high = least[max(0, len(workers) - s)], total - least[max(0, len(workers) - m)]
            slopes[workers] *= second + (1 - second) * (low + high) / total
            constant -= (1 - second) * low * high / total
        best, factor = float(self._k), self._factor
        for _ in range(4):  # scale the decoder to suit the survivors that were worst for the last scale
            worst = np.argpartition(factor * slopes - 2 * self._gains, s)[s:]
            gain, curvature = self._gains[worst].sum(), slopes[worst].sum() + constant
            best = min(best, self._k - 2 * factor * gain + factor**2 * curvature + self._margin(factor))
            if curvature < 1e-30 or abs(gain / curvature - factor) < 1e-6 * factor:
                break
            factor = gain / curvature
        return rounded_up(best / self._k)
