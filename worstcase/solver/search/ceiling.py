"""An upper bound on the error that needs no search. docs/theory/algorithms.md derives it.

Fix a weight v_i for each worker. The error of that decoder is a quadratic in the indicator y of the
survivors, and y lies on a sphere in a hyperplane, where an eigenvalue bounds the quadratic. The bound
holds for any weights and multipliers; the optimiser only makes it small.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from worstcase.solver.search.descent import descend
from worstcase.solver.search.scaled import Scaled
from worstcase.solver.sparse.definite import row_sum_bound, top_eigenvalue
from worstcase.support.clock import Clock

TEMPERATURES = (0.1, 0.02, 0.004)
STEPS_PER_TEMPERATURE = 40
LARGEST_TUNED = 600  # workers; past this one step of the optimiser takes too long
SECONDS_PER_CUBE = 8e-11  # of the number of workers, for the bound that serves every s


def _centred(matrix: np.ndarray) -> np.ndarray:
    means = matrix.mean(axis=0)
    centred = matrix - means
    centred -= means[:, None] - means.mean()
    return centred


class Ceiling:
    def __init__(self, problem: Scaled, clock: Clock | None = None) -> None:
        self._problem, self._clock = problem, clock or Clock()

    @cached_property
    def _shared(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Weights for every s, the row sums of their quadratic form, and its top centred eigenvalue."""
        problem = self._problem
        if self._clock.affords(SECONDS_PER_CUBE * problem.n**3):
            weights = np.linalg.solve(problem.block(list(range(problem.n)), 0.5), problem.sums)
            top = top_eigenvalue
        else:  # too late to factorise
            weights = problem.sums / (np.abs(problem.matrix).sum(axis=1) + 0.5)
            top = row_sum_bound
        form = problem.matrix * weights
        form *= weights[:, None]
        return weights, form.sum(axis=1), max(0.0, top(_centred(form)))

    def _margin(self, weights: np.ndarray, multipliers: float = 0.0) -> float:
        return 16 * self._problem.ridge * ((1 + float(np.abs(weights).sum())) ** 2 + multipliers)

    def quick(self, s: int) -> tuple[float, float]:
        """A bound from one eigenvalue that serves every s, and the multiple of the weights it uses."""
        n, sums = self._problem.n, self._problem.sums
        m, share = n - s, (n - s) / n
        weights, row_sums, top = self._shared
        spread = top * m * s / n - share**2 * row_sums.sum()
        curvature = spread + 2 * share**2 * row_sums.sum()
        typical = share * (sums @ weights) / curvature if curvature > 0 else 0.0
        best = (1.0 - np.sort(sums**2)[m - 1] + self._problem.ridge, typical)  # one survivor alone
        for factor in typical * np.array([0.5, 0.7, 0.85, 1.0, 1.1]):
            linear = 2 * factor * (factor * share * row_sums - sums * weights)
            bound = 1.0 + np.partition(linear, s)[s:].sum() + factor**2 * spread
            best = min(best, (bound + self._margin(factor * weights), factor))
        return float(best[0]), float(best[1])

    def tuned(self, s: int, stop: Callable[[], bool]) -> float:
        """The bound with weights and multipliers optimised for this s, until ``stop()``."""
        return self.proposal(s, stop)[0]

    def proposal(self, s: int, stop: Callable[[], bool]) -> tuple[float, np.ndarray, np.ndarray]:
        """The same bound; and its weights, and up to a constant its multipliers, for a proof."""
        n = self._problem.n
        bound, factor = self.quick(s)
        weights = factor * self._shared[0]
        best = bound, weights, np.zeros(n)
        unit = math.sqrt(weights @ weights / n)
        if s == 0 or n > LARGEST_TUNED or unit < 1e-9 or stop():
            return best

        def objective(temperature: float, point: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best
            bound, smoothed, gradient = self._evaluate(n - s, point, unit, temperature)
            best = (bound, unit * point[:n], unit**2 * point[n:-1]) if bound < best[0] else best
            return smoothed, gradient

        point = np.concatenate([weights / unit, np.ones(n), [0.0]])
        for temperature in TEMPERATURES:
            if not stop():
                point = descend(partial(objective, temperature), point, STEPS_PER_TEMPERATURE, stop)
        return best

    def of_weights(self, s: int, weights: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """Falling bounds on one fixed decoder's error, a few steps apart, with the workers' multipliers."""
        n, best = self._problem.n, (math.inf, weights)
        unit = math.sqrt(weights @ weights / n)

        def objective(temperature: float, multipliers: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best
            point = np.concatenate([weights / unit, multipliers])
            bound, smoothed, gradient = self._evaluate(n - s, point, unit, temperature)
            best = (bound, unit**2 * multipliers[:n]) if bound < best[0] else best
            return smoothed, gradient[n:]

        if 0 < s < n <= LARGEST_TUNED // 2 and 1e-9 < unit < 1e9:
            multipliers = np.append((weights / unit) ** 2, 0.0)
            for temperature in np.repeat(TEMPERATURES, 3):
                steps = STEPS_PER_TEMPERATURE // 3
                multipliers = descend(partial(objective, temperature), multipliers, steps, lambda: False)
                yield best

    def _evaluate(
        self, m: int, point: np.ndarray, unit: float, temperature: float
    ) -> tuple[float, float, np.ndarray]:
        """The bound; and a smooth version of it with its gradient, in multiples of ``unit`` squared.

        ``point`` holds the weights, a multiplier for each y_i² = y_i, and one for the extra coordinate
        that makes the quadratic homogeneous.
        """
        n, matrix, sums = self._problem.n, self._problem.matrix, self._problem.sums / unit
        weights, multipliers, extra = point[:n], point[n:-1], point[-1]
        share, radius = m / n, m * (n - m) / n  # y = share·1 + e, with e ⟂ 1 and ‖e‖² = radius
        form = matrix * np.outer(weights, weights) - np.diag(multipliers)
        linear = multipliers - 2 * sums * weights
        slope = share * form.sum(axis=1) + linear / 2
        lifted = np.empty((n + 1, n + 1))
        lifted[:n, :n], lifted[n, n] = _centred(form), extra
        lifted[n, :n] = lifted[:n, n] = (slope - slope.mean()) / math.sqrt(radius)
        values, vectors = np.linalg.eigh(lifted)
        base = share**2 * form.sum() + share * linear.sum() - extra * radius
        margin = self._margin(unit * weights, unit**2 * (np.abs(multipliers).sum() + n * abs(extra)))
        bound = 1.0 + unit**2 * (base + 2 * radius * values[-1]) + margin

        softness = np.exp((values - values[-1]) / temperature)
        smoothed = base + 2 * radius * (values[-1] + temperature * math.log(softness.sum()))
        moments = 2 * radius * (vectors * (softness / softness.sum())) @ vectors.T
        offset = (moments[n, :n] - moments[n, :n].mean()) / math.sqrt(radius)
        mean = share + offset
        second = _centred(moments[:n, :n]) + share * (share + offset + offset[:, None])
        by_weight = 2 * (matrix * second) @ weights - 2 * sums * mean
        gradient = np.concatenate([by_weight, mean - second.diagonal(), [moments[n, n] - radius]])
        return float(bound), float(smoothed), gradient
