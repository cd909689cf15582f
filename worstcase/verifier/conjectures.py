"""A user's own bound, tried on a family of codes."""

import html
import math
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile
from typing import Any

import numpy as np

from worstcase.codes import Code, CodeLike, code as as_code
from worstcase.codes.limits import MAX_SPARSE_WORKERS
from worstcase.errors import InputError
from worstcase.solver import Curve, Result
from worstcase.solver.asking.sizes import Sizes, parse_sizes
from worstcase.support.clock import Clock
from worstcase.support.numbers import fields_repr
from worstcase.support.tables import printable
from worstcase.verifier import tables
from worstcase.verifier.checks import Check, Claim, Interval, Relation, Verdict, compare, point
from worstcase.verifier.evidence import DEFAULT_TIME_LIMIT, UNDER_TEST, Searcher, error_of
from worstcase.verifier.report import Report, assemble

Bound = Callable[[Code, int], Any]
RELATIONS: dict[str, Relation] = {"upper": "<=", "lower": ">=", "equal": "=="}
EXACT_VALUE_SECONDS = 10.0  # at most, for the exact error of a counterexample that an interval has shown
ROUNDING_UNITS = 4096  # a float is doubted by this many units in its last place: about 1e-12 for a double


@dataclass(frozen=True, repr=False)
class Counterexample:
    """``bound`` is what the function returned, ``result`` the worst case that contradicts it.

    ``report`` holds the verdicts at every s for this code, and can be plotted.
    """

    code: Code
    s: int
    bound: Any
    stragglers: tuple[int, ...]
    result: Result
    report: Report = field(repr=False)

    __repr__ = fields_repr

    @property
    def error(self) -> Fraction:
        """The exact worst-case error. Raises `NotProvedError` if an interval refuted the bound."""
        return self.result.error

    def __str__(self) -> str:
        (claim,) = self.report.claims
        return (
            f"Counterexample on {self.code.name}: {tables.violation(claim, self.report[self.s][claim.name])}"
        )


@dataclass(frozen=True, repr=False)
class Finding:
    """What `find_counterexample` found. It is true if there is a counterexample.

    ``checked`` counts the values (a code and an s) that were compared. Of those, ``undecided`` lists the ones
    that a stopped search left open, and ``within_rounding`` those where a float was too close to call.
    ``complete`` says that the family was gone through to its end.
    """

    counterexample: Counterexample | None = None
    codes: int = 0
    checked: int = 0
    undecided: tuple[tuple[Code, int], ...] = ()
    within_rounding: tuple[tuple[Code, int], ...] = ()
    complete: bool = False
    interrupted: bool = False

    @property
    def verdict(self) -> Verdict:
        """It is "holds" only if the bound was proved, exactly, on the whole family."""
        if self.counterexample:
            return "violated"
        if self.undecided or self.within_rounding or not self.complete:
            return "undecided"
        return "holds" if self.checked else "not_applicable"

    def __bool__(self) -> bool:
        return self.counterexample is not None

    def _sentences(self) -> Iterator[str]:
        counts = f"values compared: {self.checked:,}, codes: {self.codes:,}"
        yield str(self.counterexample or f"No counterexample ({counts}).")
        if self.undecided:
            yield f"Undecided when time ran out: {len(self.undecided):,}."
        if self.within_rounding and not self:
            close = len(self.within_rounding)
            yield f"Too close to call in floating point: {close:,}. Return a Fraction to settle them."
        if not (self or self.complete):
            yield f"{'Interrupted' if self.interrupted else 'Time ran out'} before the end of the family."

    def __repr__(self) -> str:
        return "\n".join(textwrap.fill(printable(sentence), tables.WIDTH) for sentence in self._sentences())

    def _repr_html_(self) -> str:
        paragraphs = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in self._sentences())
        return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}</div>'


def find_counterexample(
    bound: Bound,
    codes: Iterable[CodeLike],
    *,
    kind: str = "upper",
    s: Sizes = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    time_per_code: float | None = 10.0,
    shortcuts: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Finding:
    """Look for the first code, and in it the least s, where ``bound(code, s)`` is proved wrong.

    Args:
        bound: returns a number, or None where it claims nothing. Integers, fractions and decimals are exact.
            A float must be wrong by more than its rounding to be refuted.
        codes: any iterable of codes, even an endless one, or a single code.
        kind: "upper" claims that error ≤ bound, "lower" that error ≥ bound, and "equal" both.
        s: the numbers of stragglers to try, where a code has that many workers. By default all.
        time_limit, time_per_code: seconds for the whole call and for one code, or None for no limit.
        shortcuts: let the solver use its closed forms and reductions. That is faster, but circular if the
            bound is one of them.

    >>> find_counterexample(lambda code, s: Fraction(s, 2 * code.n), ["fano"]).counterexample.s
    6
    """
    if not callable(bound):
        raise InputError("the bound must be a function of (code, s)")
    if kind not in RELATIONS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(RELATIONS)}")
    clock, sizes = Clock(time_limit), parse_sizes(s, MAX_SPARSE_WORKERS)
    searcher = Searcher(clock, threads, progress, () if shortcuts else UNDER_TEST)
    allowance = Clock(time_per_code).remaining()
    finding = Finding()
    try:
        for code in map(as_code, _family(codes)):
            if clock.stopped():
                return finding
            values = _evaluate(bound, code, [size for size in sizes if size <= code.n])
            finding = replace(finding, codes=finding.codes + 1)
            if values:
                searcher.begin_step(at_most=allowance)
                finding = _try(finding, code, values, RELATIONS[kind], searcher)
            if finding or finding.interrupted:
                return finding
    except KeyboardInterrupt:
        return replace(finding, interrupted=True)
    return replace(finding, complete=True)


def _family(codes: Any) -> Iterable[CodeLike]:
    is_one = isinstance(codes, str | os.PathLike | Code) or getattr(codes, "ndim", None) == 2
    if not (is_one or isinstance(codes, Iterable)):
        raise InputError(f"the family must be an iterable of codes, not {type(codes).__name__}")
    return [codes] if is_one else codes


def _evaluate(bound: Bound, code: Code, sizes: list[int]) -> dict[int, tuple[Any, Interval]]:
    """What the function returns at each s where it speaks, and what that is sure to mean."""
    values = {}
    for s in sizes:
        try:
            value = bound(code, s)
        except Exception as error:
            error.add_note(f"while evaluating the bound for {code.name} at s = {s}")
            raise
        if value is not None:
            values[s] = value, _meaning(value, f"for {code.name} at s = {s}")
    return values


def _meaning(value: Any, where: str) -> Interval:
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return point(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal) and value.is_finite():
        return point(Fraction(value))
    if isinstance(value, float | np.floating) and math.isfinite(value):
        # Errors are at most 1, and a small bound is often a difference of numbers of that size.
        epsilon = max(np.finfo(type(value)).eps, np.finfo(float).eps)
        middle = Fraction(float(value))
        doubt = Fraction(ROUNDING_UNITS * float(epsilon)) * max(Fraction(1), abs(middle))
        return Interval(middle - doubt, middle + doubt)
    raise InputError(
        f"the bound {where} is {value!r:.60}: return a finite number, or None where it claims nothing"
    )


def _try(
    finding: Finding,
    code: Code,
    values: dict[int, tuple[Any, Interval]],
    relation: Relation,
    searcher: Searcher,
) -> Finding:
    """Add one code's verdicts to the finding."""
    claim = Claim("conjecture", "conjecture", f"error {relation.replace('==', '=')} the conjecture")

    def judge(found: Curve) -> list[Check]:
        return [compare(claim.name, r.s, error_of(r), relation, values[r.s][1], r.stragglers) for r in found]

    def up_to_a_violation(found: Curve) -> Iterable[Check]:
        return takewhile(lambda check: check.verdict != "violated", judge(found))

    curve = searcher.settle(code, values, up_to_a_violation, exactly=False)
    if refuted := [check.s for check in judge(curve) if check.verdict == "violated"]:
        searcher.begin_step(at_most=min(searcher.seconds(), EXACT_VALUE_SECONDS))
        curve = searcher.finish(code, curve, refuted[:1])
    checks = judge(curve)
    unsettled = [check for check in checks if check.verdict == "undecided"]
    finding = replace(
        finding,
        checked=finding.checked + len(checks),
        undecided=finding.undecided + tuple((code, c.s) for c in unsettled if not _is_proved(c)),
        within_rounding=finding.within_rounding + tuple((code, c.s) for c in unsettled if _is_proved(c)),
        interrupted=searcher.clock.interrupted,
    )
    if not (wrong := next((curve[check.s] for check in checks if check.verdict == "violated"), None)):
        return finding
    report = assemble(curve, [claim], checks, interrupted=finding.interrupted)
    example = Counterexample(code, wrong.s, values[wrong.s][0], wrong.stragglers, wrong, report)
    return replace(finding, counterexample=example)


def _is_proved(check: Check) -> bool:
    return check.found is not None and check.found.exact is not None
