"""The state of the search of one matrix at one s."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from worstcase.solver.engine import Engine, Incumbent, Outcome, Subproblem
from worstcase.support.numbers import rounded_up

Stack = list[Subproblem]


@dataclass(eq=False)
class Job:
    """Invariant once started: a worst set is the incumbent, or lies in a stack that is waiting or lent."""

    engine: Engine
    digest: str
    n: int
    s: int
    family: dict[int, "Job"]  # the jobs of the same matrix, by s
    started: bool = False
    incumbent: Incumbent = field(default=Incumbent(Fraction(0), ()))
    ceiling: Fraction = Fraction(1)
    waiting: list[Stack] = field(default_factory=list)
    lent: list[Stack] = field(default_factory=list)
    nodes: int = 0
    seconds: float = 0.0

    @property
    def lower(self) -> Fraction:
        return self.incumbent.error

    @property
    def upper(self) -> Fraction:
        if not self.started:
            return self.ceiling
        bound = max((subproblem.bound for subproblem in self.open()), default=0.0)
        return max(self.lower, min(self.ceiling, rounded_up(bound)))

    @property
    def finished(self) -> bool:
        return self.started and not (self.waiting or self.lent)

    def open(self) -> Stack:
        return list(chain(*self.waiting, *self.lent))

    def start(self, incumbent: Incumbent, stack: Stack) -> None:
        self.waiting = [stack] if stack else []
        self.started, self.incumbent = True, incumbent
        self._close_if_settled()

    def offer(self, incumbent: Incumbent) -> None:
        if incumbent.error > self.lower:
            self.incumbent = incumbent
            self._close_if_settled()

    def cap(self, upper: Fraction) -> None:
        """Take note of a proved upper bound."""
        self.ceiling = min(self.ceiling, upper)
        self._close_if_settled()

    def lend(self, split: bool) -> Stack:
        """Hand out the newest stack; with ``split``, leave its shallowest subproblem for another worker.

        That one is usually larger than all the rest, and must not be tied up while a worker is idle.
        """
        stack = self.waiting.pop()
        if split and len(stack) > 1:
            self.waiting.append(stack[:1])
            stack = stack[1:]
        self.lent.append(stack)
        return stack

    def take_back(self, stack: Stack, outcome: Outcome) -> None:
        self.nodes += outcome.nodes
        if any(lent is stack for lent in self.lent):  # else the job was settled in the meantime
            self.lent = [lent for lent in self.lent if lent is not stack]
            self.waiting += [outcome.open] if outcome.open else []
            self.offer(outcome.incumbent)

    def _close_if_settled(self) -> None:
        if self.started and self.lower >= self.ceiling:
            self.waiting, self.lent = [], []


class Task(NamedTuple):
    """A slice of work on one stack."""

    job: Job
    stack: Stack
    incumbent: Incumbent
    seconds: float
