"""The certificate behind a report's verdicts."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from worstcase.codes import Code
from worstcase.errors import InputError
from worstcase.solver import Curve, Result
from worstcase.solver.api import FilePath
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock
from worstcase.support.files import require_writable
from worstcase.verifier.checks import Check
from worstcase.verifier.evidence import with_ends
from worstcase.verifier.report import Report
from worstcase.verifier.thresholds import upper_ends

if TYPE_CHECKING:
    from worstcase.solver.certify.plan import Plan


class ProofNotWritten(InputError):
    """The certificate was too large, or its file failed. ``report`` has the verdicts of the search."""

    def __init__(self, reason: str, report: Report) -> None:
        super().__init__(reason)
        self.report = report


def prepare(code: Code, sizes: list[int], path: FilePath, clock: Clock) -> "Plan":
    """Refuse now what could not be written after the search."""
    from worstcase.solver.certify import require_provable

    require_writable(path)
    with one_blas_thread():
        return require_provable(code, sizes, is_exact=clock.left() == math.inf)


def certified(
    plan: "Plan", found: Curve, checks: Iterable[Check], path: FilePath, clock: Clock, threads: int | None
) -> Curve:
    """Write the certificate, and return what both it and the search prove.

    An exact error is certified as such, and an interval only as far as the verdicts of ``checks`` need.
    The certificate alone may prove more, but by rules that are among the claims under test.
    """
    from worstcase.solver.certify import write_proof

    needed = upper_ends(checks)

    def aim(result: Result) -> Result:
        enough = min(needed.get(result.s, Fraction(1)), Fraction(1))
        return result if result.status == "optimal" else replace(result, upper=enough)

    with one_blas_thread(), jit.waiting(clock):
        intervals = write_proof(plan, list(map(aim, found)), path, clock, threads=threads)
    results = []
    for result, interval in zip(found, intervals, strict=True):
        lower, upper = interval or (Fraction(0), Fraction(1))
        results.append(with_ends(result, min(lower, result.lower), max(upper, result.upper)))
    return replace(found, results=tuple(results))
