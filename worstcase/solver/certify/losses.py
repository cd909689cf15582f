"""Loss leaves, for few stragglers on independent columns: the straggler side of the search, in floats."""

from typing import NamedTuple

import flint
import numpy as np

from worstcase.proofs.inverse import is_small
from worstcase.solver.certify.columns import Columns
from worstcase.solver.search.scaled import ROUNDOFF

MAX_CONDITION = 1e6

_ROUNDS = 6
_LARGEST_WEIGHT = 999


class Inverse(NamedTuple):
    """[[H, w], [wᵀ, g]], with entry (i, j) off by at most error·√(HᵢᵢHⱼⱼ); ``full`` stands in for g."""

    bordered: np.ndarray
    error: float
    full: float  # the gain when nothing is lost

    def losing(self, columns: list[int]) -> "Inverse":
        bordered = self.bordered
        for column in columns:
            lead = bordered[column]
            bordered = bordered - np.outer(lead / lead[column], lead)
        return self._replace(bordered=bordered)

    def leaf_weights(self, free: list[int], t: int, target: float) -> tuple[list[int] | None, int]:
        """Weights that show the target against t more losses, if found; and the column that takes most.

        The bound is tight where the weights are the sizes of the maximising x. A column that is not among
        the t worst can do with less, until its loss rises to ``level``, and so burdens the other rows less.
        """
        diagonal = self.bordered.diagonal()[free]
        roots = np.sqrt(diagonal)
        diagonal = diagonal * (1 - self.error)
        border = np.abs(self.bordered[-1, free]) + self.error * np.sqrt(self.full) * roots
        losses = border**2 / diagonal
        worst, largest = free[losses.argmax()], np.sort(losses)[-t:]
        slack = self.bordered[-1, -1] - self.error * self.full - target
        if not largest.sum() <= slack:
            return None, worst
        if t == 1:
            return [1] * len(free), worst
        others = np.abs(self.bordered.take(free, 0).take(free, 1)) + self.error * np.outer(roots, roots)
        np.fill_diagonal(others, 0.0)
        level, reach = largest[0] + (slack - largest.sum()) / t, np.zeros(len(free))
        for _ in range(_ROUNDS):
            ideal, room = (border + reach) / diagonal, diagonal - border**2 / level
            can_yield = (room > 0) & (reach > 0)
            ideal[can_yield] = np.minimum(ideal[can_yield], reach[can_yield] / room[can_yield])
            unit = ideal.max() / _LARGEST_WEIGHT
            weights = 1 + np.floor(ideal / unit)
            burden = np.sort(others * weights)[:, 1 - t :].sum(axis=1)
            margins, reach = diagonal * weights - burden, burden * unit
            losses = np.divide(
                border**2 * weights, margins, out=np.full(len(free), np.inf), where=margins > 0
            )
            largest = np.sort(losses)[-t:]
            if largest.sum() <= slack:
                return weights.astype(np.int64).tolist(), worst
            level = min(largest[0], slack / t)
        return None, worst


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
    return Inverse(bordered, 8 * (size + 2) ** 2 * ROUNDOFF * (1 + 1 / smallest), bordered[-1, -1])
