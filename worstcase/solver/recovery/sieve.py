"""Every set of s stragglers, at a few floating-point operations each.

A *form* is a positive semidefinite matrix A with a unit diagonal and a vector z, such that straggling T
raises the error by at most ``unit`` times z_T·A_TT⁻¹·z_T. Its entries are rounded from exact ones, so they
keep their relative accuracy however small the errors are. Cholesky steps on A less a ridge overestimate that
rise, or break down; either way a set is discarded only if it cannot beat the bar.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from math import comb
from typing import NamedTuple

import numpy as np

from worstcase.solver.engine import Subproblem
from worstcase.solver.exact.values import complement
from worstcase.solver.recovery.rule import Record
from worstcase.solver.recovery.span import Span
from worstcase.solver.recovery.tableau import exchange, support
from worstcase.solver.search.scaled import ROUNDOFF
from worstcase.support.clock import Clock

SETS_PER_STEP = 300_000
SECONDS_PER_SET = 3e-8
SECONDS_PER_VALUE = 5e-4
SAMPLES = 512  # behind a forecast


class Form(NamedTuple):
    matrix: np.ndarray
    vector: np.ndarray
    unit: Fraction


def _ratio(numerator: int, denominator: int, shift: int) -> float:
    """The nearest double to numerator · 2^shift / denominator."""
    return (numerator << shift) / denominator if shift > 0 else numerator / (denominator << -shift)


def inverse_form(span: Span) -> Form:
    """For independent workers: the inverse of the Gram matrix, and the decoder of all workers."""
    matrix, weights, denominator = span.inverse
    powers = np.array([1 << (entry.bit_length() // 2) for entry in matrix.diagonal()], object)
    scaled = (matrix / np.outer(powers, powers)).astype(float)
    shifts = [power.bit_length() - 1 for power in powers]
    top = (
        max(weight.bit_length() - shift for weight, shift in zip(weights, shifts, strict=True) if weight) - 2
    )
    vector = np.array(
        [_ratio(weight, 1, -top - shift) for weight, shift in zip(weights, shifts, strict=True)]
    )
    lengths = np.sqrt(scaled.diagonal())
    unit = Fraction(4) ** top / (denominator * span.gram.k)
    return Form(scaled / np.outer(lengths, lengths), vector / lengths, unit)


def kernel_form(span: Span, clock: Clock) -> Form:
    """For dependent workers: stragglers cost no rank if their rows of the kernel are independent."""
    n, tableau = span.gram.n, span.tableau
    sizes = [int(square).bit_length() // 2 for square in span.gram.matrix.diagonal()]
    while True:  # exchanges that enlarge the basis's volume, so that the kernel's basis is well conditioned
        clock.check()
        gain, leaving, entering = max(
            (word[other].bit_length() - sizes[other] - word[own].bit_length() + sizes[own], own, other)
            for own, word in tableau.items()
            for other in support(word)
        )
        if gain < 2:
            break
        tableau = exchange(tableau, leaving, entering)
    spares = complement(n, tableau)
    kernel = np.zeros((n, len(spares)))
    kernel[spares, range(len(spares))] = 1.0
    for own, word in tableau.items():
        top = max((word[other].bit_length() - sizes[other] for other in spares if other in word), default=0)
        kernel[own] = [_ratio(word.get(other, 0), 1, -top - sizes[other]) for other in spares]
    kernel /= np.maximum(
        np.linalg.norm(kernel, axis=1, keepdims=True), 0.25
    )  # only a row of zeros is so short
    return Form(kernel @ kernel.T, np.zeros(n), Fraction(1))


def _eliminate_last(blocks: np.ndarray) -> np.ndarray:
    """One Cholesky step on many bordered matrices, stacked along the last axis. A breakdown spreads NaN."""
    column = blocks[:-1, -1] / np.sqrt(blocks[-1, -1])
    return blocks[:-1, :-1] - column[:, None] * column


class Sieve:
    """A path lists stragglers in falling order, and then how many of the first workers are still free."""

    signature = "sieve"

    def __init__(self, form: Form, s: int) -> None:
        self._n, self._s, self._unit = len(form.vector), s, form.unit
        self._ridge = 4 * (s + 8) * (self._n + 8) * ROUNDOFF
        # Worker j has index j + 1. The corner gathers minus the rise.
        self._bordered = np.zeros((self._n + 1, self._n + 1))
        self._bordered[1:, 1:] = form.matrix - self._ridge * np.eye(self._n)
        self._bordered[0, 1:] = self._bordered[1:, 0] = form.vector

    @np.errstate(all="ignore")
    def seconds(self) -> float:
        """A rough forecast of the whole search, with the sets that floating point cannot settle."""
        draws = np.random.default_rng(0).random((self._n, SAMPLES)).argsort(axis=0)[: self._s]
        indices = np.vstack([np.zeros(SAMPLES, int), draws + 1])
        blocks = self._bordered[indices[:, None], indices]
        for _ in range(self._s):
            blocks = _eliminate_last(blocks)
        doubtful = float(np.mean(~np.isfinite(blocks)))
        return min(comb(self._n, self._s), 1e30) * (SECONDS_PER_SET + doubtful * SECONDS_PER_VALUE)

    def roots(self) -> list[Subproblem]:
        return [Subproblem((self._n,), 1.0)] if self._s else []

    def accepts(self, path: tuple[int, ...]) -> bool:
        if not 0 < len(path) <= self._s:
            return False
        *lost, free = path
        falling = sorted(set(lost).intersection(range(free, self._n)), reverse=True)
        return lost == falling and self._s - len(lost) <= free <= self._n

    def explore(self, subproblem: Subproblem, record: Record) -> list[Subproblem]:
        *lost, free = subproblem.path
        left = self._s - len(lost)
        if left > 1 and comb(free, left) > SETS_PER_STEP:
            return [Subproblem((*lost, free - 1), 1.0), Subproblem((*lost, free - 1, free - 1), 1.0)]
        with np.errstate(all="ignore"):
            batches = sorted(self._batches(lost, free), key=lambda batch: -batch[0].max())
        limit = self._limit(record)
        for rises, members in batches:  # the worst first, so that the bar soon excludes the rest
            doubtful = np.flatnonzero(rises > limit)
            for at in doubtful[np.argsort(-rises.flat[doubtful])].tolist():
                if rises.flat[at] <= limit:
                    break
                worker, column = divmod(at, rises.shape[1])
                record.offer([worker, *members[:, column].tolist()])
                limit = self._limit(record)
        return []

    def _limit(self, record: Record) -> float:
        """A computed rise up to this belongs to a set that does not beat the bar."""
        rise = record.bar - record.span.floor
        if rise > self._unit * 2**900:
            return 2.0**899
        ratio = rise.numerator * self._unit.denominator / (rise.denominator * self._unit.numerator)
        return ratio * (1 - 2 * self._ridge)

    def _batches(self, lost: list[int], free: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Pairs (rises, members): rises[j, i] is for worker j and members[:, i], and infinite if in doubt."""
        indices = [*range(free + 1), *(worker + 1 for worker in lost)]
        blocks = self._bordered[np.ix_(indices, indices)][:, :, None]
        for _ in lost:
            blocks = _eliminate_last(blocks)
        # Invariant: groups[j] holds the partial sets that leave the first j workers free, and their blocks.
        groups = {free: (np.array(lost, np.int16).reshape(-1, 1), blocks)}
        if len(lost) == self._s - 1:
            yield _rises(blocks[0], _diagonals(blocks)), groups[free][0]
        for left in range(self._s - len(lost), 1, -1):
            parents, groups = groups, {}
            for worker in range(left - 1, max(parents)):
                members = np.hstack([sets for size, (sets, _) in parents.items() if size > worker])
                members = np.vstack([members, np.full(members.shape[1], worker, np.int16)])
                parts = [
                    part[: worker + 2, : worker + 2] for size, (_, part) in parents.items() if size > worker
                ]
                if left > 2:
                    groups[worker] = members, _eliminate_last(np.concatenate(parts, axis=2))
                    continue
                # The last straggler needs only the border and the diagonal.
                column = np.hstack([part[-1] for part in parts])
                column = column[:-1] / np.sqrt(column[-1])
                border = np.hstack([part[0, :-1] for part in parts]) - column[0] * column
                yield (
                    _rises(border, np.hstack([_diagonals(part)[:-1] for part in parts]) - column**2),
                    members,
                )


def _diagonals(blocks: np.ndarray) -> np.ndarray:
    return blocks.diagonal().T


def _rises(border: np.ndarray, diagonal: np.ndarray) -> np.ndarray:
    rises = border[1:] ** 2 / diagonal[1:] - border[0]
    rises[~((diagonal[1:] > 0) & (rises >= 0))] = math.inf
    return rises
