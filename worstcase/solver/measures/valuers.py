"""The errors of many straggler sets, in floating point. A set is a row of a mask, true at its stragglers."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from worstcase.codes import Code, Gram
from worstcase.errors import WorstcaseError
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.exact.valuation import value
from worstcase.solver.measures.evaluation import fixed_error
from worstcase.solver.measures.graph_codes import edge_errors, edges_of
from worstcase.solver.measures.kernels.residuals import PRIME, TINY, residuals
from worstcase.solver.search.scaled import scale
from worstcase.support.clock import Clock

LARGEST_CONDITION = 1e6  # of a Gram matrix whose inverse is used
MOST_FACTORED = 600  # workers of a sparse 0/1 code; past this, iterating is quicker


class Valuer(Protocol):
    def errors(self, lost: np.ndarray, clock: Clock) -> np.ndarray:
        """An error for each set, 0 just where the gradient is recovered. May raise `OutOfTime`."""

    def seconds(self, s: int) -> float:
        """A forecast for one set of s stragglers. It is the same on every machine, and so are the samples."""

    def top(self, survivors: int) -> float:
        """No set that leaves this many survivors or more has a larger error, unless it leaves none."""


def valuer_for(code: Code, decoder: FixedDecoder | None) -> Valuer:
    if decoder is not None:
        return Fixed(code, decoder)
    if (edges := edges_of(code)) is not None:
        return Graph(edges, code.k)
    if code.is_large or (code.n > MOST_FACTORED and code.is_binary and code.density < 0.02):
        return Iterated(code)
    return Factored(code.gram)


class _Optimal:
    def top(self, survivors: int) -> float:
        return 1.0


class Graph(_Optimal):
    def __init__(self, edges: np.ndarray, k: int) -> None:
        self._edges, self._k = edges, k

    def errors(self, lost: np.ndarray, clock: Clock) -> np.ndarray:
        return edge_errors(self._edges, self._k, lost)

    def seconds(self, s: int) -> float:
        return 3e-8 * (len(self._edges) + self._k)


class Factored(_Optimal):
    """Cholesky's method on the survivors or, for few stragglers, on their block of the inverse."""

    def __init__(self, gram: Gram) -> None:
        self._gram, self._bordered = gram, scale(gram).bordered
        whole = np.block([[gram.matrix, gram.sums[:, None]], [gram.sums, np.array([gram.k])]])
        half = int(PRIME) // 2
        self._residues = ((whole + half) % int(PRIME) - half).astype(float)

    @cached_property
    def _inverse(self) -> tuple[np.ndarray, float] | None:
        """The inverse bordered by the weights of all workers, and their error. A set adds to that error."""
        matrix, sums = self._bordered[:-1, :-1], self._bordered[-1, :-1]
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            return None
        if not np.linalg.norm(inverse) * np.linalg.norm(matrix, 1) < LARGEST_CONDITION:
            return None
        weights = np.linalg.solve(matrix, sums)
        return np.block([[inverse, weights[:, None]], [weights, np.zeros(1)]]), float(1 - sums @ weights)

    @staticmethod
    def _kernel(matrix: np.ndarray, residues: np.ndarray, members: np.ndarray) -> np.ndarray:
        size, out = int(members.sum(axis=1).max(initial=0)) + 2, np.empty(len(members))
        space = np.empty(size, np.uint32), np.empty((size, size)), np.empty((2, size))
        residuals(matrix, residues, members, out, *space)
        return out

    def errors(self, lost: np.ndarray, clock: Clock) -> np.ndarray:
        errors = np.zeros(len(lost))
        if self._inverse is not None:
            inverse, floor = self._inverse
            few = 2 * lost.sum(axis=1) < self._gram.n
            errors[few] = floor - self._kernel(inverse, np.empty((0, 0)), lost[few])
        rest = errors < 1e-8  # the inverse cannot tell these from zero
        errors[rest] = self._kernel(self._bordered, self._residues, ~lost[rest])
        for at in np.flatnonzero(np.isnan(errors)):
            clock.check()
            exact = value(self._gram, np.flatnonzero(~lost[at]).tolist(), clock)
            errors[at] = max(float(exact), TINY) if exact else 0.0
        return errors.clip(0, 1)

    def seconds(self, s: int) -> float:
        n, k = self._gram.n, self._gram.k
        m = n - s if self._inverse is None else min(s, n - s)
        return (1 + (m > k)) * (1e-7 + 4e-9 * n + m * min(m, k) * (5e-9 + 3e-11 * m))


class Iterated(_Optimal):
    """LSQR on the surviving columns of a sparse code. Nothing of size n × n is built."""

    def __init__(self, code: Code) -> None:
        from scipy.sparse import diags_array

        matrix = code.to_scipy()
        largest = abs(matrix).max(axis=0).toarray().ravel()
        self._columns = (matrix @ diags_array(1 / np.where(largest > 0, largest, 1))).tocsc()

    def errors(self, lost: np.ndarray, clock: Clock) -> np.ndarray:
        return np.array([self._error(np.flatnonzero(~row), clock) for row in lost])

    def _error(self, survivors: np.ndarray, clock: Clock) -> float:
        from scipy.sparse.linalg import LinearOperator, lsqr

        def watched(matrix: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
            def times(vector: np.ndarray) -> np.ndarray:
                clock.check()
                return matrix @ vector

            return times

        if not len(survivors):
            return 1.0
        matrix = self._columns[:, survivors]
        operator, k = (
            LinearOperator(matrix.shape, watched(matrix), watched(matrix.T), dtype=float),
            matrix.shape[0],
        )
        weights, reason, *_ = lsqr(operator, np.ones(k), atol=1e-13, btol=1e-13, conlim=1e9, iter_lim=100 * k)
        if reason in (3, 6, 7):
            raise WorstcaseError("a set of survivors is too ill-conditioned for the iteration that values it")
        error = float(((matrix @ weights - 1) ** 2).mean())
        return error if error > 1e-16 else 0.0

    def seconds(self, s: int) -> float:
        return 0.01 + 1e-6 * self._columns.nnz


class Fixed:
    def __init__(self, code: Code, decoder: FixedDecoder) -> None:
        from scipy.sparse import csr_array

        entries, self._code, self._decoder = code.entries, code, decoder
        products = entries.values * decoder.multiples[entries.columns] * decoder.unit.numerator
        weighted = (products / (entries.scale * decoder.unit.denominator)).astype(float)
        self._matrix = csr_array((weighted, (entries.rows, entries.columns)), shape=entries.shape)
        self._noise = (1e-15 * code.n * float(abs(self._matrix).sum(axis=1).max() + 1)) ** 2

    def errors(self, lost: np.ndarray, clock: Clock) -> np.ndarray:
        kept = (~lost.T).astype(float, order="C")
        residual = self._matrix @ (kept / kept.sum(axis=0).clip(1) if self._decoder.shared else kept) - 1
        errors = np.einsum("ij,ij->j", residual, residual) / len(residual)
        for at in np.flatnonzero(errors <= self._noise):
            clock.check()
            exact = fixed_error(self._code, self._decoder, np.flatnonzero(lost[at]).tolist())
            errors[at] = max(float(exact), TINY) if exact else 0.0
        return errors

    def seconds(self, s: int) -> float:
        return 1e-9 * self._matrix.nnz + 5e-9 * sum(self._matrix.shape)

    @cached_property
    def _terms(self) -> list[tuple[np.ndarray, np.ndarray | float]]:
        """For the positive terms and for the negative ones: each piece's sum, and what caps its share."""
        sides = (self._matrix.maximum(0), (-self._matrix).maximum(0))
        return [
            (terms.sum(axis=1), terms.max(axis=1).toarray().ravel() if self._decoder.shared else np.inf)
            for terms in sides
        ]

    def top(self, survivors: int) -> float:
        """Each piece is taken at its own worst: with all its positive terms, or all its negative ones."""
        m = max(survivors, 1) if self._decoder.shared else 1
        above, below = (np.minimum(sums / m, most) for sums, most in self._terms)
        return float((np.maximum(above - 1, below + 1) ** 2).mean()) * (1 + 1e-12)
