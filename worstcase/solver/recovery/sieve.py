"""Every set of s stragglers, at a few floating-point operations each.

Cholesky steps on a form less a ridge overestimate a set's rise in error, or break down. Either way a set is
discarded only if it cannot beat the bar.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from math import comb

import numpy as np

from worstcase.solver.engine import Subproblem
from worstcase.solver.recovery.forms import Form
from worstcase.solver.recovery.rule import Record
from worstcase.solver.search.scaled import ROUNDOFF

SETS_PER_STEP = 300_000
SECONDS_PER_SET = 3e-8
SECONDS_PER_VALUE = 5e-4
SAMPLES = 512  # behind a forecast


def _eliminate_last(blocks: np.ndarray) -> np.ndarray:
    """One Cholesky step on many bordered matrices, stacked along the last axis. A breakdown spreads NaN."""
    column = blocks[:-1, -1] / np.sqrt(blocks[-1, -1])
    return blocks[:-1, :-1] - column[:, None] * column


class Sieve:
    """A path lists stragglers in falling order, and then how many of the first workers are still free."""

    signature = "sieve"

    def __init__(self, form: Form, s: int) -> None:
        self._n, self._s, self._form = len(form.vector), s, form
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
        allowed, limit = self._allowance(record)
        for rises, members in batches:  # the worst first, so that the bar soon excludes the rest
            doubtful = np.flatnonzero(rises > limit)
            for at in doubtful[np.argsort(-rises.flat[doubtful])].tolist():
                if rises.flat[at] <= limit:
                    break
                worker, column = divmod(at, rises.shape[1])
                record.clock.check()
                if not self._form.stays_below(workers := [worker, *members[:, column].tolist()], allowed):
                    record.offer(workers)
                    allowed, limit = self._allowance(record)
        return []

    def _allowance(self, record: Record) -> tuple[Fraction, float]:
        """The bar's rise in the form's units, and the largest estimate that is sure not to beat it."""
        allowed = (record.bar - record.span.floor) / self._form.unit
        return allowed, float(min(allowed, Fraction(2**900))) * (1 - 2 * self._ridge)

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
