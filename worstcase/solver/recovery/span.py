"""The exact error of any straggler set, from one reduction of the whole matrix and one inverse."""

from collections.abc import Collection
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import flint
import numpy as np

from worstcase.codes import Gram
from worstcase.solver.recovery.tableau import TARGET, confined, first_tableau, primitive, without
from worstcase.support.child import bounded
from worstcase.support.clock import Clock


class Inverse(NamedTuple):
    """The inverse H of the basis's Gram matrix and its decoder H·sums, as integers over one denominator."""

    matrix: np.ndarray
    weights: np.ndarray
    denominator: int


def reduction_seconds(gram: Gram, workers: int) -> float:
    """A rough forecast of what FLINT takes to reduce or invert a block of this size."""
    return 4e-10 * workers**3 * max(4, gram.bits)


def _invert(block: np.ndarray, sums: np.ndarray) -> Inverse:
    # Unlike inv(), a row reduction does not bring each entry to lowest terms, which is most of the work.
    size = len(block)
    echelon, denominator, _ = flint.fmpz_mat(np.hstack([block, np.eye(size, dtype=int)]).tolist()).rref()
    sign = 1 if denominator > 0 else -1
    matrix = np.array([[sign * int(entry) for entry in row[size:]] for row in echelon.tolist()], object)
    return Inverse(matrix, matrix @ sums.astype(object), sign * int(denominator))


class Span:
    """``floor`` is the error with no stragglers. Slow steps raise `OutOfTime` when their clock stops."""

    def __init__(self, gram: Gram, clock: Clock, preparation: Clock) -> None:
        self.gram, self._clock = gram, clock
        self.tableau = bounded(preparation, reduction_seconds(gram, gram.n), first_tableau, gram)
        self._place = {worker: at for at, worker in enumerate(self.tableau)}
        explained = sum(
            flint.fmpq(int(gram.sums[worker]) * word.get(TARGET, 0), word[worker] * gram.k)
            for worker, word in self.tableau.items()
        ) + flint.fmpq(0)
        self.floor = 1 - Fraction(int(explained.p), int(explained.q))

    @cached_property
    def inverse(self) -> Inverse:
        basis, gram = list(self.tableau), self.gram
        block = gram.matrix[np.ix_(basis, basis)]
        return bounded(self._clock, 3 * reduction_seconds(gram, len(basis)), _invert, block, gram.sums[basis])

    def error(self, stragglers: Collection[int]) -> Fraction:
        """The floor, plus the part of the target in the directions that only ``stragglers`` reach."""
        lost = [worker for worker in stragglers if worker in self.tableau]
        words = confined((self.tableau[worker] for worker in lost), set(stragglers))
        if not any(TARGET in word for word in words):
            return self.floor
        words = [primitive(without(word, [TARGET])) for word in words]
        places, inverse = [self._place[worker] for worker in lost], self.inverse
        directions = flint.fmpz_mat([[word.get(worker, 0) for worker in lost] for word in words])
        block = flint.fmpz_mat(inverse.matrix[np.ix_(places, places)].tolist())
        shares = directions * flint.fmpz_mat(len(lost), 1, inverse.weights[places].tolist())
        solution: Any = (directions * block * directions.transpose()).solve(shares)
        rise = (shares.transpose() * solution)[0, 0] / (inverse.denominator * self.gram.k)
        return self.floor + Fraction(int(rise.p), int(rise.q))
