"""The expected error of a Soft BIBD, or of a product of two, for a fixed set of stragglers.

This is the quantity that Theorems 2 and 7 bound. It is an average over matrices, in floating point, and
says nothing of the worst case of any one matrix.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from math import nan, prod
from typing import Any

import numpy as np
from scipy.linalg import lapack, solve_triangular
from scipy.sparse import csr_array

from worstcase.codes import Code, SoftDraw
from worstcase.codes.limits import require_small
from worstcase.codes.soft_bibd import row_blocks, whole_parameter
from worstcase.design.drawing.rows import sampler_of
from worstcase.design.existence.decide import soft_design
from worstcase.design.existence.soft_design import SoftDesign
from worstcase.errors import InputError
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.confidence import mean_interval, read_confidence
from worstcase.support.tables import Table

Source = SoftDesign | SoftDraw | Code
_DENSE_WORKERS = 500  # up to here a dense product is the quicker, however few the ones
_SPARSE_SHARE = 0.02


@dataclass(frozen=True)
class ErrorEstimate:
    """The mean normalised error of ``trials`` drawn matrices, with a confidence interval.

    If time ran out during the first, the mean is NaN and the interval is from 0 to 1.
    """

    mean: float
    low: float
    high: float
    confidence: float
    trials: int
    stragglers: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "mean": self.mean if self.trials else None,
            "stragglers": list(self.stragglers),
        }

    def __str__(self) -> str:
        if not self.trials:
            return f"expected error at s = {len(self.stragglers)}: unknown, as no matrix was drawn in time"
        return (
            f"expected error at s = {len(self.stragglers)}: about {self.mean:.6g} "
            f"({100 * self.confidence:g}% confidence interval {self.low:.6g} to {self.high:.6g}, "
            f"from {self.trials:,} matrices)"
        )

    def _repr_html_(self) -> str:
        header = ("s", "mean error", f"{100 * self.confidence:g}% interval", "matrices")
        row = (
            str(len(self.stragglers)),
            f"{self.mean:.6g}",
            f"{self.low:.6g} to {self.high:.6g}",
            str(self.trials),
        )
        return Table(header, [row]).html()


def expected_error(
    design: Source | Sequence[Source],
    s: int | None = None,
    *,
    stragglers: Iterable[int] | None = None,
    trials: int = 1000,
    confidence: float = 0.95,
    seed: int = 0,
    time_limit: float | None = None,
) -> ErrorEstimate:
    """Estimate the expected error by drawing matrices and decoding each one optimally.

    ``design`` is a `SoftDesign`, or a pair of them for a Kronecker product of independent draws. A code
    from `soft`, or a product of two, stands for the default distribution with its parameters. Give either
    ``stragglers``, or ``s`` for the workers 0 to s - 1. At ``time_limit`` the trials so far are used.

    The interval holds at any number of trials, and allows for an outcome too rare to have been seen.
    """
    clock = Clock(time_limit)
    factors = _factors(design)
    n = prod(factor.problem.n for factor in factors)
    require_small(n, "sampling a design")
    lost = _read_stragglers(n, s, stragglers)
    trials = whole_parameter("trials", trials, 2)
    confidence = read_confidence(confidence)
    errors: list[float] = []
    draws = _errors(factors, np.setdiff1d(np.arange(n), lost), whole_parameter("seed", seed, 0), clock)
    with suppress(OutOfTime), one_blas_thread():
        while len(errors) < trials and not (len(errors) >= 2 and clock.stopped()):
            errors.append(next(draws))
    low, high = mean_interval(errors, confidence)
    return ErrorEstimate(float(np.mean(errors)) if errors else nan, low, high, confidence, len(errors), lost)


def _factors(design: Source | Sequence[Source]) -> list[SoftDesign]:
    if isinstance(design, Code):
        design = design.factors or [design]
    sources = list(design) if isinstance(design, list | tuple) else [design]
    if len(sources) not in (1, 2):
        raise InputError(f"expected one Soft BIBD or a product of two, not {len(sources)}")
    factors = []
    for given in sources:
        source = given.soft if isinstance(given, Code) else given
        if isinstance(source, SoftDraw):
            source = soft_design(source.n, source.k, source.l, source.lam)
        if not isinstance(source, SoftDesign):
            raise InputError(f"{given!r} is neither a design nor a draw of a Soft BIBD")
        factors.append(source)
    return factors


def _read_stragglers(n: int, s: int | None, stragglers: Iterable[int] | None) -> tuple[int, ...]:
    if (s is None) == (stragglers is None):
        raise InputError("give either the number of stragglers or their list")
    if stragglers is None:
        return tuple(range(whole_parameter("s", s, 0, n)))
    workers = sorted(whole_parameter("a straggler", worker, 0, n - 1) for worker in stragglers)
    if len(set(workers)) < len(workers):
        raise InputError("a straggler is listed twice")
    return tuple(workers)


def _errors(factors: list[SoftDesign], survivors: np.ndarray, seed: int, clock: Clock) -> Iterator[float]:
    """The errors of endless draws. A product's Gram matrix is the product of its factors', never expanded."""
    source = np.random.PCG64(seed)
    samplers = [sampler_of(factor, clock) for factor in factors]
    positions = np.unravel_index(survivors, [factor.problem.n for factor in factors])
    pieces = prod(k for k, _ in samplers)
    while True:
        gram = np.ones((len(survivors), len(survivors)))
        for factor, (k, sampler), workers in zip(factors, samplers, positions, strict=True):
            blocks = row_blocks(factor.problem.n, k, sampler, source)
            gram *= np.asarray(sum(map(_overlaps, blocks)))[np.ix_(workers, workers)]
        yield min(1.0, max(0.0, 1 - _explained(gram) / pieces))


def _overlaps(block: np.ndarray) -> np.ndarray:
    """A block has fewer than 2^24 rows, so single precision counts them exactly."""
    is_sparse = block.shape[1] > _DENSE_WORKERS and np.count_nonzero(block) < _SPARSE_SHARE * block.size
    rows = csr_array(block, dtype=np.float32) if is_sparse else block.astype(np.float32)
    counts: Any = rows.T @ rows
    return (counts.toarray() if is_sparse else counts).astype(float)


def _explained(gram: np.ndarray) -> float:
    """The squared length of the projection of 1, by a Cholesky factorisation that skips dependent workers."""
    if not gram.any():
        return 0.0
    factor, order, rank, _ = lapack.dpstrf(gram, lower=True)
    sums = gram.diagonal()[order[:rank] - 1]  # the entries are 0 and 1, so the diagonal holds the column sums
    parts = solve_triangular(factor[:rank, :rank], sums, lower=True, check_finite=False)
    return float(parts @ parts)
