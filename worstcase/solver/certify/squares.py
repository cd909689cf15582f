"""Lemmas of the rule `squares`: a bound from one decoder, for when no tree fits the time.

With x the 0/1 vector of m survivors, the decoder v gives −gain ≤ f(x) = xᵀ(M∘vvᵀ)x − 2(b∘v)ᵀx. Put
z = (2x − 1, 1). Every zᵢ² is 1 and z is orthogonal to a known vector, so for any multipliers d the top
eigenvalue of one matrix W bounds f, and a Cholesky factor of λI − W holds the forms that show it.
The optimiser is not trusted: the bound is worked out again from the rounded numbers.
"""

import contextlib
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from worstcase.proofs.document import spelled
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.search.scaled import ROUNDOFF

MAX_SIZE_WITH_FORMS = 1_200  # the checker multiplies out size³/3 terms
_BITS = 26
_UNDERFLOW = 1e-250  # more than all that underflow can lose from a sum
_PENALTY = 1e4  # on z leaving its hyperplane, in units of a typical vᵢ²Mᵢᵢ
_TEMPERATURES = (0.1, 0.02, 0.004, 0.001)
_STEPS = 60


class Squares(NamedTuple):
    """A decoder and the coefficients of 1, x₀, x₁, … in each form, all multiples of 2^−shift."""

    gain: float
    decoder: np.ndarray
    forms: np.ndarray
    shift: int

    def lines(self, columns: Columns) -> bytes:
        def spell(keyword: str, values: list[int], shift: int) -> bytes:
            shifted = [value << shift for value in values]
            return line(keyword, map(spelled, shifted) if shift > 1000 else shifted)

        weights = [spelled(int(weight)) for weight in np.ldexp(self.decoder, self.shift)]
        text = [line("weights", [spelled(1 << (self.shift + columns.exponent)), *weights])]
        text.append(line("forms", [len(self.forms)]))
        for dropped, form in enumerate(np.ldexp(self.forms, self.shift).astype(np.int64).tolist()):
            text.append(spell("form", form[: len(form) - dropped], columns.exponent))
        return b"".join(text)


class _Enough(Exception):
    pass


def optimiser() -> Callable[..., Any]:
    """SciPy's, which is slow to import."""
    from scipy.optimize import minimize

    return minimize


def best_squares(columns: Columns, m: int, enough: Callable[[], bool]) -> Squares | None:
    """The best lemma for m survivors that is found before ``enough()``; None if it shows nothing."""
    norms = np.sqrt(columns.matrix.diagonal())
    if m == 0 or norms.min() < 1e-60 or np.abs(columns.sums).max() < 1e-60:
        return None
    matrix, sums = columns.matrix / np.outer(norms, norms), columns.sums / norms
    share = m / columns.size
    start = np.linalg.solve(share * matrix + (1 - share + 1e-9) * np.eye(columns.size), sums)
    found = [
        _rounded(columns, m, _best_multiple(matrix, sums, m, start) / norms, np.empty((0, columns.size + 1)))
    ]
    if columns.size <= MAX_SIZE_WITH_FORMS:
        unit = math.sqrt(start @ start / columns.size)
        spectrum = _Spectrum(matrix, sums / unit, m)
        point = spectrum.optimised(start / unit, enough)
        found.append(_rounded(columns, m, unit * point[: columns.size] / norms, unit * spectrum.forms(point)))
    best = max(found, key=lambda squares: squares.gain)
    return best if best.gain > 0 else None


def _top_sums(values: np.ndarray, count: int) -> np.ndarray:
    return np.sort(values)[..., values.shape[-1] - count :].sum(axis=-1)


def _row_totals(form: np.ndarray, m: int) -> np.ndarray:
    """Each diagonal entry plus the m − 1 largest others in its row."""
    others = form.copy()
    np.fill_diagonal(others, -np.inf)
    return form.diagonal() + _top_sums(others, m - 1)


def _best_multiple(matrix: np.ndarray, sums: np.ndarray, m: int, decoder: np.ndarray) -> np.ndarray:
    """The multiple of the decoder that does best with no forms at all."""
    factors = np.geomspace(1e-2, 2, 200)[:, None]
    totals = factors**2 * _row_totals(matrix * np.outer(decoder, decoder), m) - 2 * factors * sums * decoder
    return factors[_top_sums(totals, m).argmin()] * decoder


def _rounded(columns: Columns, m: int, decoder: np.ndarray, forms: np.ndarray) -> Squares:
    """Round to integers, and take the checker's bound less all that floats can have lost on the way."""
    typical = forms if len(forms) else decoder * np.sqrt(columns.matrix.diagonal())
    shift = max(0, _BITS - math.frexp(np.abs(typical).max())[1])
    decoder, forms = (np.ldexp(np.rint(np.ldexp(values, shift)), -shift) for values in (decoder, forms))
    products, fixed = forms.T @ forms, columns.matrix * np.outer(decoder, decoder)
    totals = _row_totals(fixed + products[1:, 1:], m) + 2 * products[0, 1:] - 2 * columns.sums * decoder
    magnitude = (
        np.abs(fixed).sum()
        + 2 * np.abs(columns.sums * decoder).sum()
        + (np.abs(forms).sum(axis=1) ** 2).sum()
    )
    margin = 8 * (columns.size + 4) * ROUNDOFF * magnitude + _UNDERFLOW * (1 + np.abs(decoder).sum()) ** 2
    return Squares(float(-products[0, 0] - _top_sums(totals, m) - margin), decoder, forms, shift)


class _Spectrum:
    """The eigenvalue bound as a convex function of a point: the decoder, then the multipliers."""

    def __init__(self, matrix: np.ndarray, sums: np.ndarray, m: int) -> None:
        self._matrix, self._sums, self._size = matrix, sums, len(sums)
        normal = np.append(np.ones(self._size), self._size - 2.0 * m)
        self._penalty = _PENALTY / self._size * np.outer(normal, normal)

    def optimised(self, decoder: np.ndarray, enough: Callable[[], bool]) -> np.ndarray:
        point = self._start(decoder)
        best = math.inf, point

        def objective(trial: np.ndarray, temperature: float) -> tuple[float, np.ndarray]:
            nonlocal best
            if enough() or not np.isfinite(trial).all():
                raise _Enough
            bound, smooth, gradient = self._evaluate(trial, temperature)
            if bound < best[0]:
                best = bound, trial.copy()
            return smooth, gradient

        if not enough():
            minimize = optimiser()
            with contextlib.suppress(_Enough):
                for temperature in _TEMPERATURES:
                    options = {"maxfun": _STEPS}
                    point = minimize(
                        objective, point, (temperature,), "L-BFGS-B", jac=True, options=options
                    ).x
        return best[1]

    def forms(self, point: np.ndarray) -> np.ndarray:
        """Rows of coefficients of 1, x₀, x₁, …, each ending one variable sooner than the last."""
        size, shifted = self._size, self._homogeneous(point)
        values = np.linalg.eigvalsh(shifted)
        slack = (values[-1] + 1e-11 * np.abs(values).max()) * np.eye(size + 1) - shifted
        order = [*range(size - 1, -1, -1), size]
        in_z = np.linalg.cholesky(slack[np.ix_(order, order)]).T[:, order]
        return np.column_stack([in_z[:, size] - in_z[:, :size].sum(axis=1), 2 * in_z[:, :size]])

    def _start(self, decoder: np.ndarray) -> np.ndarray:
        """Multipliers that clear the diagonal, except for the last, which is the best one given those."""
        size = self._size
        point = np.concatenate([decoder, np.zeros(size + 1)])
        point[size:] = (self._homogeneous(point) + self._penalty).diagonal()
        shifted = self._homogeneous(point)
        values, vectors = np.linalg.eigh(shifted[:size, :size])
        tops = values[-1] + np.geomspace(1e-6, 1e3, 100)
        corners = shifted[size, size] + (
            (shifted[size, :size] @ vectors) ** 2 / (tops[:, None] - values)
        ).sum(axis=1)
        best = np.argmin(size * tops + corners)
        point[-1] += corners[best] - tops[best]
        return point

    def _homogeneous(self, point: np.ndarray) -> np.ndarray:
        """W, with f(x) = zᵀWz + Σd for every set of m survivors."""
        size = self._size
        decoder = point[:size]
        quadratic, linear = self._matrix * np.outer(decoder, decoder) / 4, self._sums * decoder
        result = np.empty((size + 1, size + 1))
        result[:size, :size] = quadratic
        result[size, :size] = result[:size, size] = quadratic.sum(axis=1) - linear / 2
        result[size, size] = quadratic.sum() - linear.sum()
        return result - np.diag(point[size:]) - self._penalty

    def _evaluate(self, point: np.ndarray, temperature: float) -> tuple[float, float, np.ndarray]:
        """The bound, a smooth version of it, and the gradient of that."""
        size = self._size
        values, vectors = np.linalg.eigh(self._homogeneous(point))
        bound = (size + 1) * values[-1] + point[size:].sum()
        softness = np.exp((values - values[-1]) / temperature)
        moments = (size + 1) * (vectors * (softness / softness.sum())) @ vectors.T
        side, corner = moments[size, :size], moments[size, size]
        second = (moments[:size, :size] + side + side[:, None] + corner) / 4
        by_weight = 2 * (self._matrix * second) @ point[:size] - self._sums * (side + corner)
        smooth = bound + (size + 1) * temperature * math.log(softness.sum())
        return bound, smooth, np.concatenate([by_weight, 1 - moments.diagonal()])
