"""The expected error of a Soft BIBD, or of a product of two, for a fixed set of stragglers.

This is the quantity that Theorems 2 and 7 bound. It is an average over matrices, in floating point, and
says nothing of the worst case of any one matrix.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from math import prod
from typing import Any

import numpy as np

from worstcase.codes import Code, SoftDraw
from worstcase.codes.limits import require_small
from worstcase.codes.soft_bibd import row_blocks, whole_parameter
from worstcase.design.drawing.rows import sampler_of
from worstcase.design.existence.decide import soft_design
from worstcase.design.existence.soft_design import SoftDesign
from worstcase.errors import InputError
from worstcase.support.clock import Clock
from worstcase.support.confidence import mean_interval, read_confidence
from worstcase.support.tables import Table

Source = SoftDesign | SoftDraw | Code


@dataclass(frozen=True)
class ErrorEstimate:
    """The mean normalised error of ``trials`` drawn matrices, with a confidence interval."""

    mean: float
    low: float
    high: float
    confidence: float
    trials: int
    stragglers: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"stragglers": list(self.stragglers)}

    def __str__(self) -> str:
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
    for error in _errors(factors, np.setdiff1d(np.arange(n), lost), whole_parameter("seed", seed, 0)):
        errors.append(error)
        if len(errors) == trials or (len(errors) >= 2 and clock.stopped()):
            break
    low, high = mean_interval(errors, confidence)
    return ErrorEstimate(float(np.mean(errors)), low, high, confidence, len(errors), lost)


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


def _errors(factors: list[SoftDesign], survivors: np.ndarray, seed: int) -> Iterator[float]:
    """The errors of endless draws. A product's Gram matrix is the product of its factors', never expanded."""
    source = np.random.PCG64(seed)
    samplers = [sampler_of(factor) for factor in factors]
    positions = np.unravel_index(survivors, [factor.problem.n for factor in factors])
    pieces = prod(k for k, _ in samplers)
    while True:
        gram = np.ones((len(survivors), len(survivors)))
        for factor, (k, sampler), workers in zip(factors, samplers, positions, strict=True):
            blocks = (block.astype(float) for block in row_blocks(factor.problem.n, k, sampler, source))
            gram *= np.asarray(sum(block.T @ block for block in blocks))[np.ix_(workers, workers)]
        # The entries are 0 and 1, so the diagonal holds the column sums.
        sums = gram.diagonal()
        values, vectors = np.linalg.eigh(gram)
        real = values > len(values) * np.finfo(float).eps * values.max(initial=0)
        yield min(1.0, max(0.0, 1 - float(((sums @ vectors[:, real]) ** 2 / values[real]).sum()) / pieces))
