"""The paper's full system, with a column for each row pattern: listed whole, or generated on demand."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import gcd

import numpy as np
import scipy.sparse

from worstcase.design import patterns
from worstcase.design.existence import lp, pricing
from worstcase.design.existence.answer import Answer
from worstcase.design.existence.simplex import EMPTY_ROW, ExactSimplex
from worstcase.design.problem import DesignProblem
from worstcase.proofs.design import MAX_ENUMERATED_WORKERS
from worstcase.support.clock import Clock, Undecided

_DESCENTS = 300
# Enumeration follows the MILP wherever it can, and is usually faster, so the MILP is then kept short.
_SHORT_MILP_SECONDS = 0.5
_ROUNDING_SCALES = (1, 2, 3, 4, 6, 12, 60, 10**3, 10**5, 10**8)


class PatternPool:
    """The patterns met so far, and the searches for more."""

    def __init__(self, problem: DesignProblem, clock: Clock) -> None:
        self.n, self.weights, self.clock = problem.n, problem.weights, clock
        self.keys = np.zeros(0, np.int64)
        self.matrix = scipy.sparse.csc_array((patterns.size(self.n), 0))
        self._random = np.random.default_rng(0)
        mean = min(float(problem.moments.mean), self.n)
        closeness = 1 / (1 + np.abs(np.array(self.weights) - mean))
        self._weight_chances = closeness / closeness.sum()

    def add(self, keys: np.ndarray) -> bool:
        """Add patterns, and say whether any was new."""
        new = np.setdiff1d(keys, self.keys)
        if len(new):
            self.keys = np.concatenate([self.keys, new])
            self.matrix = scipy.sparse.hstack([self.matrix, patterns.system(self.n, new)], format="csc")
        return bool(len(new))

    def keep(self, indices: np.ndarray) -> None:
        self.keys, self.matrix = self.keys[indices], self.matrix[:, indices]

    def random_rows(self, count: int) -> np.ndarray:
        weights = self._random.choice(self.weights, size=(count, 1), p=self._weight_chances)
        return self._random.permuted(np.arange(self.n) < weights, axis=1)

    def grow(self, y: np.ndarray, support: np.ndarray) -> bool:
        """Add patterns on which ``y`` is clearly negative, and say whether any was found."""
        nonempty = [weight for weight in self.weights if weight]
        if not nonempty:
            return False
        starts = np.vstack([patterns.bits(self.n, support), self.random_rows(_DESCENTS)])
        minima = pricing.descend(self.n, y, nonempty, starts)
        # Many descents end in the same few minima. With their neighbours, far fewer LPs are needed.
        near = (np.union1d(minima, support)[:, None] ^ (1 << np.arange(self.n, dtype=np.int64))).ravel()
        if self._add_negative(y, np.union1d(minima, near[np.isin(np.bitwise_count(near), nonempty)])):
            return True
        can_enumerate = self.n <= MAX_ENUMERATED_WORKERS
        until = self.clock.within(_SHORT_MILP_SECONDS) if can_enumerate else self.clock
        key = pricing.milp_pattern(self.n, y, nonempty, -10 * lp.TOLERANCE, until)
        return key is not None and self._add_negative(y, np.array([key]))

    def _add_negative(self, y: np.ndarray, keys: np.ndarray) -> bool:
        values = patterns.system(self.n, keys).T @ y
        best = np.argsort(values / np.maximum(np.bitwise_count(keys), 1))[: 2 * len(y)]
        return self.add(keys[best[values[best] < -10 * lp.TOLERANCE]])

    def column(self, key: int) -> list[int]:
        return patterns.features(patterns.bits(self.n, [key]))[0].astype(int).tolist()

    def violator(self, y: Sequence[int], *, skip_empty: bool = False) -> int | None:
        """A pattern on which the integer vector ``y`` is negative, or None if provably there is none."""
        weights = [weight for weight in self.weights if weight or not skip_empty]
        if not weights:
            return None
        largest = max(map(abs, y))
        rounded = np.array([entry / largest for entry in y])
        key = self._most_negative(rounded, skip_empty)
        if key is None:
            self.add(pricing.descend(self.n, rounded, weights, self.random_rows(_DESCENTS)))
            key = self._most_negative(rounded, skip_empty)
        if key is None:
            found = pricing.Enumeration(self.n, y, weights, self.clock).negatives(_DESCENTS)
            self.add(np.array(found, dtype=np.int64))
            key = found[0] if found else None
        return key

    def _most_negative(self, y: np.ndarray, skip_empty: bool) -> int | None:
        """From the pool, by the slope along the column. With |y| <= 1, rounding errs by under 1e-10."""
        values = self.matrix.T @ y
        if skip_empty:
            values[self.keys == EMPTY_ROW] = 0
        best = np.argmin(np.where(values < -1e-9, values / np.sqrt(np.diff(self.matrix.indptr)), 0))
        return int(self.keys[best]) if values[best] < -1e-9 else None


def solve_patterns(problem: DesignProblem, clock: Clock, *, generate: bool) -> Answer:
    """Decide the full system, with the least mass on the empty row. Raises `Undecided`."""
    pool, rhs = PatternPool(problem, clock), problem.rhs
    if generate:
        proposal = _generate_columns(pool, rhs)
    else:
        pool.add(patterns.all_keys(problem.n, problem.weights))
        proposal = lp.propose(pool.matrix, rhs, pool.keys == EMPTY_ROW, clock)
    if proposal.shortfall > 0 and (farkas := _rounded_farkas(pool, rhs, proposal.y)):
        return Answer(farkas=farkas)
    start = pool.keys[lp.likely_basis(pool.matrix, pool.keys == EMPTY_ROW, proposal)]
    simplex = ExactSimplex(pool, rhs, start.tolist())
    if farkas := simplex.find_feasible(clock):
        largest = max(map(abs, farkas))
        shorter = _rounded_farkas(pool, rhs, np.array([entry / largest for entry in farkas]))
        return Answer(farkas=shorter or farkas)
    try:
        simplex.minimise_empty_rows(clock)
    except Undecided:
        return Answer(patterns=simplex.masses(), optimal=False)
    return Answer(patterns=simplex.masses())


def _generate_columns(pool: PatternPool, rhs: list[Fraction]) -> lp.Proposal:
    """Solve the LP on the pool and add patterns that its dual prices below zero, while there are any."""
    size = len(rhs)
    first_rows = np.vstack([pool.random_rows(4 * size), np.arange(pool.n) < pool.weights[0]])
    pool.add(first_rows @ (1 << np.arange(pool.n, dtype=np.int64)))
    cost_when_thinned = np.inf
    while True:
        is_empty = pool.keys == EMPTY_ROW
        proposal = lp.propose(pool.matrix, rhs, is_empty, pool.clock)
        if proposal.cost < lp.TOLERANCE:
            return proposal
        # Thinning keeps the LP small. Doing it only after progress keeps the loop finite.
        if len(pool.keys) > 6 * size and proposal.cost < cost_when_thinned - lp.TOLERANCE:
            kept = np.union1d(lp.likely_basis(pool.matrix, is_empty, proposal), np.flatnonzero(is_empty))
            pool.keep(kept)
            proposal, cost_when_thinned = proposal._replace(masses=proposal.masses[kept]), proposal.cost
        if not pool.grow(proposal.y, pool.keys[proposal.masses > 0]):
            return proposal


def _rounded_farkas(pool: PatternPool, rhs: list[Fraction], y: np.ndarray) -> list[int] | None:
    """A Farkas vector of small integers near the direction ``y``, if rounding gives one.

    The constant term is set to the least that makes the quadratic non-negative on every pattern.
    """
    largest = np.abs(y[1:]).max()
    for scale in _ROUNDING_SCALES if largest else ():
        terms = [0, *np.rint(y[1:] * (scale / largest)).astype(np.int64).tolist()]
        expectation = sum(term * target for term, target in zip(terms, rhs, strict=True))
        if expectation < (pool.matrix.T @ np.array(terms, dtype=float)).min():
            with suppress(Undecided):
                least = pricing.Enumeration(pool.n, terms, pool.weights, pool.clock).minimum()
                if expectation < least:
                    terms[0] = -least
                    return [term // gcd(*terms) for term in terms]
    return None
