"""The state of the search of one matrix at one s.

Everything that a claim rests on is one immutable `State`. Each change builds a new one and stores it by a
single assignment, so an exception, wherever it lands, leaves a state that is true and can be saved.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from worstcase.solver.engine import Engine, Incumbent, Outcome, Subproblem
from worstcase.support.numbers import rounded_up

Stack = list[Subproblem]  # never changed once a job holds it
EXACT = Fraction(0)  # the threshold of the pass that finds the exact value


class Pass(NamedTuple):
    """A search for errors above ``threshold``.

    Invariant: a worst set lies in one of the stacks, or is no worse than the threshold or the incumbent.
    """

    threshold: Fraction
    waiting: tuple[Stack, ...]
    lent: tuple[Stack, ...] = ()

    @property
    def stacks(self) -> tuple[Stack, ...]:
        return self.waiting + self.lent

    @property
    def largest_bound(self) -> float:
        return max((subproblem.bound for subproblem in chain(*self.stacks)), default=0.0)


class State(NamedTuple):
    """``ceiling`` is a proved upper bound. ``passes`` rise from `EXACT`, and each holds on its own."""

    incumbent: Incumbent
    ceiling: Fraction
    passes: tuple[Pass, ...] = ()
    started: bool = False

    def settled(self) -> "State":
        """The same facts, with a pass that has ended turned into a ceiling."""
        ceiling, passes = self.ceiling, self.passes
        for at, each in enumerate(passes):
            if not each.stacks:
                ceiling, passes = min(ceiling, max(each.threshold, self.incumbent.error)), passes[:at]
                break
        return self._replace(ceiling=ceiling, passes=passes if self.incumbent.error < ceiling else ())

    def offered(self, incumbent: Incumbent) -> "State":
        return self._replace(incumbent=incumbent) if incumbent.error > self.incumbent.error else self

    def with_pass(self, new: Pass) -> "State":
        others = [each for each in self.passes if each.threshold != new.threshold]
        return self._replace(passes=tuple(sorted([*others, new], key=lambda each: each.threshold)))


@dataclass(eq=False)
class Job:
    engine: Engine
    digest: str
    n: int
    s: int
    family: dict[int, "Job"]  # the jobs of the same matrix, by s
    state: State = field(init=False)
    nodes: int = 0
    seconds: float = 0.0
    free_bound: float = math.inf  # what the engine bounds without searching, as a guide to thresholds

    def __post_init__(self) -> None:
        self.state = State(Incumbent(Fraction(0), ()), self.engine.largest_error(self.s))

    @property
    def started(self) -> bool:
        return self.state.started

    @property
    def finished(self) -> bool:
        state = self.state
        return state.started and not state.passes

    @property
    def incumbent(self) -> Incumbent:
        return self.state.incumbent

    @property
    def lower(self) -> Fraction:
        return self.incumbent.error

    @property
    def upper(self) -> Fraction:
        incumbent, upper, passes, _ = self.state
        for each in passes:
            upper = min(upper, max(each.threshold, rounded_up(each.largest_bound, upper)))
        return max(incumbent.error, upper)

    @property
    def lent(self) -> int:
        """How many stacks are being searched."""
        return sum(len(each.lent) for each in self.state.passes)

    def find(self, threshold: Fraction) -> Pass | None:
        return next((each for each in self.state.passes if each.threshold == threshold), None)

    def waiting(self, threshold: Fraction) -> int:
        """How many stacks the pass with this threshold could lend."""
        found = self.find(threshold)
        return len(found.waiting) if found else 0

    def start(self, incumbent: Incumbent, stack: Stack) -> None:
        self.resume(incumbent, self.state.ceiling, [Pass(EXACT, (stack,) if stack else ())])

    def resume(self, incumbent: Incumbent, ceiling: Fraction, passes: Iterable[Pass]) -> None:
        self.state = State(incumbent, min(ceiling, self.state.ceiling), tuple(passes), True).settled()

    def offer(self, incumbent: Incumbent) -> None:
        self.state = self.state.offered(incumbent).settled()

    def cap(self, upper: Fraction) -> None:
        """Take note of a proved upper bound."""
        self.state = self.state._replace(ceiling=min(self.state.ceiling, upper)).settled()

    def open_pass(self, threshold: Fraction) -> None:
        """Begin a pass with a copy of what the next lower one has left: what that has done stays done."""
        lower = [each for each in self.state.passes if each.threshold <= threshold]
        if lower and lower[-1].threshold < threshold:
            self.state = self.state.with_pass(Pass(threshold, (list(chain(*lower[-1].stacks)),)))

    def drop_pass(self, threshold: Fraction) -> None:
        """Give up a pass, unless it is the exact one."""
        kept = (each for each in self.state.passes if each.threshold == EXACT or each.threshold != threshold)
        self.state = self.state._replace(passes=tuple(kept))

    def lend(self, threshold: Fraction, split: bool) -> Stack:
        """Hand out a pass's newest stack; with ``split``, leave its shallowest subproblem for another worker.

        That one is usually larger than all the rest, and must not be tied up while a worker is idle.
        """
        found = self.find(threshold)
        assert found is not None
        *waiting, stack = found.waiting
        if split and len(stack) > 1:
            waiting, stack = [*waiting, stack[:1]], stack[1:]
        self.state = self.state.with_pass(Pass(threshold, tuple(waiting), (*found.lent, stack)))
        return stack

    def take_back(self, task: "Task", outcome: Outcome) -> None:
        state, found = self.state.offered(outcome.incumbent), self.find(task.threshold)
        if found and any(stack is task.stack for stack in found.lent):  # else it was closed in the meantime
            waiting = (*found.waiting, outcome.open) if outcome.open else found.waiting
            lent = tuple(stack for stack in found.lent if stack is not task.stack)
            state = state.with_pass(Pass(task.threshold, waiting, lent))
        self.state = state.settled()
        self.nodes += outcome.nodes


class Task(NamedTuple):
    """A slice of work on one stack of one pass."""

    job: Job
    stack: Stack
    incumbent: Incumbent
    seconds: float
    threshold: Fraction
