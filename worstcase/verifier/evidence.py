"""The exact side of every comparison: searches that use none of the formulas under test."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from worstcase.codes import Code
from worstcase.solver import Curve, Result, curve
from worstcase.solver.results.result import Status
from worstcase.support.clock import Clock
from worstcase.verifier.checks import Check, Interval, Relation, compare, point
from worstcase.verifier.thresholds import thresholds

DEFAULT_TIME_LIMIT = 60.0
FIRST_LOOK_SECONDS = 2.0
FIRST_LOOK_SHARE = 0.2  # of a step, if that is less
THRESHOLD_SHARE = 0.7  # of what is then left, at most, when exact errors are wanted too
QUICK_SET_UP_WORKERS = 200

Judge = Callable[[Curve], Iterable[Check]]

UNDER_TEST = ("closed_form", "components", "parallel", "paper_bounds")
"""The solver's shortcuts that embody a claim. The two that stay are checked on the Gram matrix and assume
none: a symmetry maps sets to sets of equal error, and the band theorem only says where a worst set lies."""


def error_of(result: Result) -> Interval:
    return Interval(result.lower, result.upper)


@dataclass
class Searcher:
    """Runs the solver in steps that share one time limit."""

    clock: Clock
    threads: int | None = None
    progress: bool | None = None
    without: tuple[str, ...] = UNDER_TEST
    _step: Clock = field(default_factory=Clock, init=False)
    _overrun: float = field(default=0.0, init=False)  # of the last search, in seconds

    def begin_step(self, *, share: float = 1.0, at_most: float = math.inf) -> None:
        """Give the next step a share of the time that remains, and at most so many seconds."""
        self._step = Clock(max(0.0, min(at_most, share * self.clock.remaining())))

    def seconds(self) -> float:
        """What is left for this step."""
        return max(0.0, min(self.clock.remaining(), self._step.remaining()))

    def has_time(self) -> bool:
        """Whether another search of a code like the last would end within the whole time limit."""
        return self.clock.left() > self._overrun

    def search(self, code: Code, sizes: Iterable[int], *, using: str = "") -> Curve:
        """``using`` names a shortcut to allow after all, for the claim's own side of a comparison."""
        return self._curve(code, sizes, self.seconds(), using=using)

    def settle(self, code: Code, sizes: Iterable[int], judge: Judge, *, exactly: bool = True) -> Curve:
        """Search so that the checks of ``judge`` are decided first, and then, if ``exactly``, the errors.

        A short search settles a small code. Where it leaves a bound undecided, the solver is asked only
        whether the error passes that bound, which can take a tiny part of the time of the exact value.
        """
        found = self._curve(code, sizes, min(FIRST_LOOK_SECONDS, FIRST_LOOK_SHARE * self.seconds()))
        asking = Clock(THRESHOLD_SHARE * self.seconds() if exactly else self.seconds())
        asked: dict[int, Fraction] = {}
        while self._can_afford(asking.left()) and (bounds := thresholds(judge(found))) and bounds != asked:
            found, asked = _narrowed(found, self._curve(code, bounds, asking.left(), at_most=bounds)), bounds
        if exactly:
            return self.finish(code, found, [result.s for result in found])
        return self.finish(code, found, [check.s for check in judge(found) if check.verdict == "undecided"])

    def finish(self, code: Code, found: Curve, sizes: Iterable[int]) -> Curve:
        """Spend the rest of the step on the exact errors at ``sizes``."""
        wanted = set(sizes)
        still_open = [result.s for result in found if result.s in wanted and result.status != "optimal"]
        if not (still_open and self._can_afford(self.seconds())):
            return found
        return _narrowed(found, self.search(code, still_open))

    def _can_afford(self, seconds: float) -> bool:
        """Each search of a large code pays for its set-up again, however little time it is given."""
        return min(seconds, self.seconds()) > self._overrun

    def _curve(
        self, code: Code, sizes: Iterable[int], seconds: float, *, using: str = "", **question: Any
    ) -> Curve:
        seconds = max(0.0, min(seconds, self.clock.left() - self._overrun))
        own = Clock(seconds)
        found = curve(
            code,
            sorted(set(sizes)),
            time_limit=seconds if math.isfinite(seconds) else None,
            threads=self.threads,
            progress=self.progress,
            without=[shortcut for shortcut in self.without if shortcut != using],
            **question,
        )
        self._overrun = max(0.0, -own.remaining()) if code.n > QUICK_SET_UP_WORKERS else 0.0
        if found.interrupted:
            self.clock.interrupt()
        return found


def _narrowed(old: Curve, new: Curve) -> Curve:
    """What two searches of one code prove together."""
    newer = {result.s: result for result in new}

    def joined(first: Result, second: Result) -> Result:
        worst = max(second, first, key=lambda result: result.lower)
        both = with_ends(worst, worst.lower, min(first.upper, second.upper))
        nodes, seconds = first.nodes + second.nodes, first.seconds + second.seconds
        return replace(both, nodes=nodes, seconds=seconds, interrupted=second.interrupted)

    return replace(old, results=tuple(joined(r, newer[r.s]) if r.s in newer else r for r in old))


def with_ends(result: Result, lower: Fraction, upper: Fraction) -> Result:
    status: Status = "optimal" if lower == upper else "limit"
    return replace(result, status=status, lower=lower, upper=upper, at_most=None)


@dataclass
class Evidence:
    """What the claims about one code are judged on. ``results`` covers ``sizes`` and maybe more."""

    code: Code
    sizes: list[int]
    results: dict[int, Result]
    searcher: Searcher
    trials: int = 0
    seed: int = 0
    claim: str = field(default="", init=False)  # the one being judged

    def against(self, s: int, relation: Relation, stated: Fraction | int | Interval) -> Check:
        """The verdict on "the worst-case error at s ``relation`` ``stated``"."""
        result = self.results[s]
        bound = stated if isinstance(stated, Interval) else point(stated)
        return compare(self.claim, s, error_of(result), relation, bound, result.stragglers)

    def undecided(self, s: int) -> Check:
        return Check(self.claim, s, "undecided")

    def against_search(
        self, relation: Relation, other: Code, *, divisor: int = 1, using: str = ""
    ) -> list[Check]:
        """Compare the error at each s with that of another code at s // ``divisor``."""
        if not self.searcher.has_time():
            return [self.undecided(s) for s in self.sizes]
        found = self.searcher.search(other, (s // divisor for s in self.sizes), using=using)
        errors = {result.s: error_of(result) for result in found}
        return [self.against(s, relation, errors[s // divisor]) for s in self.sizes]
