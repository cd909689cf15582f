"""Writing one lemma: exactly if the time and the size limit allow, else as tightly as they do."""

import math
import time
from fractions import Fraction

from worstcase.proofs.document import spelled
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.output import ProofFile, TooLarge
from worstcase.solver.certify.plan import FORECAST_SLACK, Subject
from worstcase.solver.certify.recovery import recovery_lemma
from worstcase.solver.certify.tree import Forecast, Tree, forecast
from worstcase.support.clock import Clock, OutOfTime

_BISECTIONS = 7
_ERROR_STEP = Fraction(1, 10**9)  # a bound that is not exact is a multiple of this


def share(clock: Clock, fraction: float) -> Clock:
    """A clock for a fraction of the time that is left."""
    return clock.within(fraction * clock.left())


class Lemma:
    """Raises ``gain``, what is proved so far for a block and a budget, towards ``goal``."""

    def __init__(self, subject: Subject, budget: int, goal: Fraction, out: ProofFile) -> None:
        self.subject, self.budget, self.goal, self._out = subject, budget, goal, out
        self.gain = Fraction(0)
        self._pace = 1.0  # measured seconds for each forecast one

    @property
    def is_done(self) -> bool:
        return self.gain >= self.goal

    def prove_goal(self, clock: Clock, size: float | None = None) -> None:
        """Write the whole tree, unless it is forecast to pass the time or ``size``. May raise `TooLarge`."""
        if self.is_done or clock.stopped():
            return
        is_quick = self.subject.is_quick(self.budget)
        if not is_quick and (lemma := recovery_lemma(self.subject, self.budget, self.goal, clock)):
            self.write(*lemma, self.goal)
            return
        tree = self.subject.tree(self.budget)
        tree.aim(self.goal)
        if is_quick or (size is None and clock.remaining() == math.inf):
            self._write_tree(tree, clock)
        elif found := self._forecast(tree, size or FORECAST_SLACK * self._out.room, clock.left(), clock):
            self.goal = tree.target  # which is lower if the forecast met a worse set
            self._write_tree(tree, clock, found)

    def approach_goal(self, clock: Clock, size: float) -> None:
        """Write trees for nearer goals: a small one, which also measures the pace, then larger ones."""
        for fraction in (0.1, 0.6, 0.6):
            found = (
                None if self.is_done or clock.stopped() else self._nearest(fraction * size, fraction, clock)
            )
            if found is None:
                continue
            room = self._out.room
            try:
                self._write_tree(found[0], share(clock, min(1.0, 3 * fraction)), found[1])
            except TooLarge:
                size /= 2
            size -= room - self._out.room

    def bound_by_one_leaf(self, clock: Clock) -> None:
        """Write a bound that needs no branching. The clock only limits how long it is tuned."""
        leaf = self.subject.single_leaf(self.budget, clock)
        if leaf and (gain := self._rounded(leaf[1])) > self.gain:
            self.write("tree", leaf[0], gain)

    def write(self, rule: str, body: bytes, gain: Fraction) -> None:
        """Write a lemma whose lines are all at hand."""
        self._out.write(self._opening(rule) + body + line("proves", [spelled(gain)]))
        self.gain = max(self.gain, gain)

    def _forecast(self, tree: Tree, size: float, seconds: float, clock: Clock) -> Forecast | None:
        return forecast(tree, Forecast(size, seconds / self._pace, math.inf), clock.stopped)

    def _nearest(self, size: float, fraction: float, clock: Clock) -> tuple[Tree, Forecast] | None:
        """By bisection, a tree for the highest target that fits the size and a fraction of the time."""
        low, high, best = self.gain, self.goal, None
        tree, thinking = self.subject.tree(self.budget), share(clock, 0.25)
        for _ in range(_BISECTIONS):
            tree.aim(target := self._rounded((low + high) / 2))
            if target <= low or thinking.stopped():
                break
            if found := self._forecast(tree, size, fraction * clock.left(), thinking):
                low, best = tree.target, found
                if low < target:  # the forecast met a set with exactly this gain
                    self.goal = high = low
            else:
                high = target
        tree.aim(low)
        return (tree, best) if best and low > self.gain else None

    def _write_tree(self, tree: Tree, clock: Clock, expected: Forecast | None = None) -> None:
        started, aimed_at, stack = time.monotonic(), tree.target, [tree.root()]
        try:
            with self._out.all_or_nothing():
                self._out.write(self._opening(tree.rule) + tree.preamble)
                while stack:
                    clock.check()
                    text, left = tree.advance(stack.pop())
                    self._out.write(text)
                    stack += reversed(left)
                self._out.write(line("proves", [spelled(tree.target)]))
        except OutOfTime:
            self._pace *= 2
            return
        self.gain = max(self.gain, tree.target)
        if tree.target < aimed_at:  # the tree met a set with exactly this gain
            self.goal = tree.target
        if expected and expected.write_seconds > 0.01:
            self._pace = (time.monotonic() - started) / expected.write_seconds

    def _opening(self, rule: str) -> bytes:
        return line("lemma", [self.subject.index, self.budget, rule])

    def _rounded(self, gain: Fraction) -> Fraction:
        step = _ERROR_STEP * self.subject.k
        return gain // step * step
