"""What the three searches of this package have in common."""

from collections.abc import Collection
from fractions import Fraction
from itertools import islice
from typing import Protocol

from worstcase.solver.engine import Incumbent, Subproblem
from worstcase.solver.recovery.span import Span
from worstcase.support.clock import Clock


class Record:
    """The worst set that one slice of work has met. ``bar`` is the error that a set must beat to matter."""

    def __init__(self, span: Span, s: int, incumbent: Incumbent, threshold: Fraction, clock: Clock) -> None:
        self.span, self._s, self.clock = span, s, clock
        self.incumbent = incumbent._replace(error=max(incumbent.error, span.floor))  # true of every set
        self.bar = max(self.incumbent.error, threshold)

    def offer(self, workers: Collection[int]) -> None:
        """Value a set of s stragglers that includes ``workers``. Raises `OutOfTime` after a stop."""
        self.clock.check()
        others = (worker for worker in range(self.span.gram.n) if worker not in workers)
        stragglers = tuple(sorted([*workers, *islice(others, self._s - len(workers))]))
        if (error := self.span.error(stragglers)) > self.incumbent.error:
            self.incumbent, self.bar = Incumbent(error, stragglers), max(self.bar, error)


class Rule(Protocol):
    """A search at one s, for a set whose error is above the floor."""

    @property
    def signature(self) -> object:
        """All that the meaning of a path depends on, besides the matrix and s."""

    def roots(self) -> list[Subproblem]: ...

    def accepts(self, path: tuple[int, ...]) -> bool: ...

    def explore(self, subproblem: Subproblem, record: Record) -> list[Subproblem]:
        """Offer the sets in a small part of the subproblem that may beat the bar, and return the rest."""
