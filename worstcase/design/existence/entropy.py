"""The distribution of greatest entropy, rounded so that it meets its equations exactly.

The optimum is exp(quadratic), which is irrational. It is fitted in floating point. Nearly all of it is
then kept, rounded down, and the little that is missing from each equation is a design problem of its own,
which is solved exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import comb

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, logsumexp, softmax

from worstcase.codes.soft_bibd import Moments, concentrated, neighbours, obstruction
from worstcase.design import patterns
from worstcase.design.existence.answer import Answer
from worstcase.design.existence.full_system import solve_patterns
from worstcase.design.problem import DesignProblem
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock

_GRID = 10**15
_CHECKING_SECONDS = 4e-5  # kept back for each pattern, as the answer is checked afterwards
_SHARES_LEFT = (1e-9, 1e-7, 1e-5, 1e-3)


def greatest_entropy(problem: DesignProblem, clock: Clock) -> Answer | None:
    """The distribution for a feasible problem, or None if the fit cannot be made exact."""
    return _by_weight(problem, clock) if problem.symmetric else _by_pattern(problem, clock)


def _rounded_down(masses: np.ndarray) -> Iterator[np.ndarray]:
    """Numerators over ``_GRID``, keeping less each time, which leaves more room for the exact remainder.

    The least masses are dropped: on the boundary they are the fit's error, on rows that can have none.
    """
    for share in _SHARES_LEFT:
        kept = np.where(masses > min(1e-3 * share, 1e-10), masses * (1 - share), 0)
        yield np.floor(kept * _GRID).astype(np.int64)


def _combined(keys: np.ndarray, kept: np.ndarray, rest: dict[int, Fraction]) -> dict[int, Fraction]:
    share = 1 - Fraction(int(kept.sum()), _GRID)
    masses = {int(key): Fraction(int(count), _GRID) for key, count in zip(keys, kept, strict=True) if count}
    return masses | {key: masses.get(key, 0) + share * mass for key, mass in rest.items()}


def _by_weight(problem: DesignProblem, clock: Clock) -> Answer | None:
    moments, allowed = problem.moments, problem.weights
    inner = [allowed[index] for index in neighbours(moments.mean, allowed)]
    edge = min(inner, [allowed[0], allowed[-1]], key=lambda ends: abs(moments.product(*ends)))
    if not moments.product(*edge):  # on the boundary there is only one distribution
        return Answer(weights=concentrated(moments, allowed))
    weights = np.array(allowed)
    for kept in _rounded_down(_fit_weights(problem.n, weights, moments, edge[0], edge[1], clock)):
        counts = [(w, count) for w, count in zip(allowed, kept.tolist(), strict=True) if count]
        share, mean, pairs = (
            target - Fraction(sum(count * comb(w, size) for w, count in counts), _GRID)
            for size, target in enumerate([Fraction(1), *moments])
        )
        rest = Moments(mean / share, pairs / share)
        if obstruction(rest, allowed) is None:
            return Answer(weights=_combined(weights, kept, concentrated(rest, allowed)), optimal=None)
    return None


def _fit_weights(n: int, weights: np.ndarray, moments: Moments, a: int, b: int, clock: Clock) -> np.ndarray:
    """Masses proportional to C(n, w)·exp(u·w + v·(w - a)(w - b)) with the right moments.

    Each moment grows with its own multiplier, so two nested bracketing searches cannot fail, even where
    the fit has two far-apart peaks. (a, b) is the nearest edge, which keeps a tiny distance to it accurate.
    """
    base = -gammaln(weights + 1) - gammaln(n - weights + 1)
    centre = round(moments.mean)
    linear, quadratic = (weights - centre).astype(float), (weights - a) * (weights - b).astype(float)

    def with_right_mean(v: float) -> np.ndarray:
        clock.check()
        exponents = base + v * quadratic
        exponents -= exponents.max()
        target = float(moments.mean - centre)
        return softmax(
            exponents + linear * _root(lambda u: softmax(exponents + u * linear) @ linear - target)
        )

    return with_right_mean(_root(lambda v: with_right_mean(v) @ quadratic - float(moments.product(a, b))))


def _root(increasing: Callable[[float], float]) -> float:
    """Where a function crosses zero; the end of the range if rounding keeps it from ever crossing."""
    start = np.sign(increasing(0.0))
    near, far = 0.0, -start / 1024
    while start and np.sign(increasing(far)) == start:
        if abs(far) > 1e9:
            return far
        near, far = far, 4 * far
    return brentq(increasing, near, far, xtol=1e-18, disp=False) if start else 0.0


def _by_pattern(problem: DesignProblem, clock: Clock) -> Answer | None:
    keys, rhs = patterns.all_keys(problem.n, problem.weights), problem.rhs
    clock = clock.within(clock.left() - _CHECKING_SECONDS * len(keys))
    features = patterns.features(patterns.bits(problem.n, keys))
    with one_blas_thread():
        fitted = _fit_patterns(features[:, 1:] - np.array(rhs[1:], dtype=float), clock)
    for kept in _rounded_down(fitted):
        totals = (int(kept[column].sum()) for column in features.T)
        share, *rest = (target - Fraction(total, _GRID) for target, total in zip(rhs, totals, strict=True))
        remainder = replace(problem, k=share, l=tuple(rest[: problem.n]), lam=tuple(rest[problem.n :]))
        if min(rest) >= 0 and (answer := solve_patterns(remainder, clock, generate=True)).patterns:
            return Answer(patterns=_combined(keys, kept, answer.patterns), optimal=None)
    return None


def _fit_patterns(centred: np.ndarray, clock: Clock) -> np.ndarray:
    """Newton's method on the dual, log sum exp(centred · multipliers), whose gradient is the residual.

    On the boundary the multipliers diverge, and the mass of the rows off that face falls geometrically.
    """
    exponents = np.zeros(len(centred))
    for _ in range(200):
        clock.check()
        exponents -= logsumexp(exponents)
        masses = np.exp(exponents)
        gradient = masses @ centred
        if np.abs(gradient).max() < 1e-15:
            break
        scaled = (centred - gradient) * np.sqrt(masses)[:, None]
        hessian = scaled.T @ scaled + 1e-14 * np.eye(len(gradient))
        change = -centred @ np.linalg.solve(hessian, gradient)
        while (
            logsumexp(exponents + change) > 1e-15 + 0.1 * (masses @ change) and np.abs(change).max() > 1e-12
        ):
            change /= 2
        if masses @ np.abs(change) < 1e-14:
            break
        exponents += change
    return softmax(exponents)
