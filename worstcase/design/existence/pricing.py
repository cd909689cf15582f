"""Finding a row pattern on which a quadratic is negative, or proving that there is none.

Three searches, from cheap to conclusive: descent from many starts, a PuLP MILP, and enumeration in
integers. Only the last proves anything.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from worstcase.design import patterns
from worstcase.proofs.design import MAX_ENUMERATED_WORKERS
from worstcase.support.clock import Clock, Undecided

_LOW_WORKERS = 16
_TERM_BITS = 52  # a sum of fewer than 2^10 such terms fits in int64


def descend(n: int, y: np.ndarray, weights: Sequence[int], starts: np.ndarray) -> np.ndarray:
    """Keys of the local minima reached from the Boolean rows ``starts`` by flips and swaps."""
    _, linear, pairs = patterns.split(n, y)
    barrier = np.where(np.isin(np.arange(-1, n + 2), weights), 0, np.inf)  # indexed by weight + 1
    noise = 1e-12 * np.abs(y).max()
    rows = starts.copy()
    moving = np.arange(len(rows))
    while len(moving):
        held = rows[moving]
        gain = linear + held @ pairs
        weight = held.sum(axis=1, keepdims=True)
        flips = np.where(held, barrier[weight] - gain, barrier[weight + 2] + gain)
        swaps = np.where(held, -gain, np.inf)[:, :, None] + np.where(held, np.inf, gain)[:, None, :] - pairs
        changes = np.hstack([flips, swaps.reshape(len(held), -1)])
        improves = changes.min(axis=1) < -noise
        moving, move = moving[improves], changes.argmin(axis=1)[improves]
        rows[moving, move % n] ^= True
        rows[moving[move >= n], move[move >= n] // n - 1] ^= True
    return np.unique(rows @ (1 << np.arange(n, dtype=np.int64)))


def milp_pattern(n: int, y: np.ndarray, weights: Sequence[int], below: float, clock: Clock) -> int | None:
    """Minimise the quadratic with PuLP, stopping at the first pattern where it is under ``below``."""
    import pulp

    from worstcase.design.milp import Milp, whole_value

    model = Milp()
    held = [model.variable(1, integer=True) for _ in range(n)]
    chosen = {weight: model.variable(1, integer=True) for weight in weights}
    both = [model.variable(1) for _ in combinations(held, 2)]
    for product, (first, second) in zip(both, combinations(held, 2), strict=True):
        model.require(product <= first)
        model.require(product <= second)
        model.require(product >= first + second - 1)
    model.require(pulp.lpSum(chosen.values()) == 1)
    model.require(pulp.lpSum(held) == pulp.lpSum(w * pick for w, pick in chosen.items()))
    model.require(pulp.lpSum(both) == pulp.lpSum(w * (w - 1) // 2 * pick for w, pick in chosen.items()))
    objective = pulp.lpSum(
        term * variable for term, variable in zip(y[1:].tolist(), held + both, strict=True)
    )
    if not model.minimise(objective, clock, target=float(below - y[0])).has_solution:
        return None
    key = patterns.key_of(worker for worker in range(n) if whole_value(held[worker]))
    return key if key.bit_count() in weights else None


class Enumeration:
    """The values of an integer quadratic on all patterns of the allowed weights.

    Only the workers that the quadratic involves are enumerated; the others just make up the weight.
    """

    def __init__(self, n: int, y: Sequence[int], weights: Sequence[int], clock: Clock) -> None:
        self._n, self._weights, self._clock = n, weights, clock
        self._y = np.array(y, dtype=object)
        _, linear, pairs = patterns.split(n, self._y)
        involved = (linear != 0) | (pairs != 0).any(axis=1)
        self._involved, self._spare = np.flatnonzero(involved), np.flatnonzero(~involved)
        if len(self._involved) > MAX_ENUMERATED_WORKERS:
            raise Undecided(
                f"a proof would have to list the rows of more than {MAX_ENUMERATED_WORKERS} workers"
            )

    def minimum(self) -> int:
        """The least value, for coefficients of at most 52 bits."""
        return min(int(values.min()) for _, values in self._blocks(self._y.astype(np.int64)))

    def negatives(self, count: int) -> list[int]:
        """Up to about ``count`` patterns with a negative value. An empty list proves that none has one."""
        # Rounding every term down never hides a negative value; each suspect is then valued exactly.
        shift = max(0, int(np.abs(self._y).max()).bit_length() - _TERM_BITS)
        found: list[int] = []
        for parts, values in self._blocks((self._y >> shift).astype(np.int64)):
            suspects = np.flatnonzero(values < 0)
            suspects = suspects[np.argsort(values[suspects], kind="stable")]
            for start in range(0, len(suspects), count):
                self._clock.check()
                keys = [self._complete(int(part)) for part in parts[suspects[start : start + count]]]
                columns = patterns.features(patterns.bits(self._n, keys))
                found += [key for key, column in zip(keys, columns, strict=True) if self._y[column].sum() < 0]
                if len(found) >= count:
                    return found
        return found

    def _complete(self, part: int) -> int:
        """The lightest allowed pattern that agrees with ``part`` on the involved workers."""
        workers = self._involved[list(patterns.members(part))]
        missing = self._weights[bisect_left(self._weights, len(workers))] - len(workers)
        return patterns.key_of([*workers, *self._spare[:missing]])

    def _blocks(self, y: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Subsets of the involved workers that can be completed, and their values, block by block."""
        constant, linear, pairs = patterns.split(self._n, y)
        low, high = self._involved[:_LOW_WORKERS], self._involved[_LOW_WORKERS:]
        low_values, high_values = (_quadratic_values(linear[s], pairs[np.ix_(s, s)]) for s in (low, high))
        low_parts = np.arange(len(low_values))
        low_counts = np.bitwise_count(low_parts)
        spare = len(self._spare)
        reachable = np.array(
            [any(0 <= w - count <= spare for w in self._weights) for count in range(self._n + 1)]
        )
        for part, value in enumerate(high_values):
            self._clock.check()
            cross = _subset_sums(pairs[np.ix_(low, high[list(patterns.members(part))])].sum(axis=1))
            kept = reachable[low_counts + part.bit_count()]
            if kept.any():
                yield low_parts[kept] + (part << len(low)), (low_values + cross)[kept] + (constant + value)


def _subset_sums(terms: np.ndarray) -> np.ndarray:
    sums = np.zeros(1, np.int64)
    for term in terms:
        sums = np.concatenate([sums, sums + term])
    return sums


def _quadratic_values(linear: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    values = np.zeros(1, np.int64)
    for worker, term in enumerate(linear):
        values = np.concatenate([values, values + term + _subset_sums(pairs[worker, :worker])])
    return values
