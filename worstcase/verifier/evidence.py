"""The exact side of every comparison: searches that use none of the formulas under test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from worstcase.codes import Code
from worstcase.solver import Curve, Result, curve
from worstcase.support.clock import Clock
from worstcase.verifier.checks import Check, Interval, Relation, compare, point

DEFAULT_TIME_LIMIT = 60.0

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

    def begin_step(self, *, share: float = 1.0, at_most: float = math.inf) -> None:
        """Give the next step a share of the time that remains, and at most so many seconds."""
        self._step = Clock(max(0.0, min(at_most, share * self.clock.remaining())))

    def seconds(self) -> float:
        """What is left for this step."""
        return max(0.0, min(self.clock.remaining(), self._step.remaining()))

    def search(self, code: Code, sizes: Iterable[int], *, using: str = "") -> Curve:
        """``using`` names a shortcut to allow after all, for the claim's own side of a comparison."""
        seconds = self.seconds()
        found = curve(
            code,
            sorted(set(sizes)),
            time_limit=seconds if math.isfinite(seconds) else None,
            threads=self.threads,
            progress=self.progress,
            without=[shortcut for shortcut in self.without if shortcut != using],
        )
        if found.interrupted:
            self.clock.interrupt()
        return found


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
        if other == self.code and not using:
            return [self.against(s, relation, error_of(self.results[s])) for s in self.sizes]
        if self.searcher.clock.stopped():
            return [self.undecided(s) for s in self.sizes]
        found = self.searcher.search(other, (s // divisor for s in self.sizes), using=using)
        errors = {result.s: error_of(result) for result in found}
        return [self.against(s, relation, errors[s // divisor]) for s in self.sizes]
