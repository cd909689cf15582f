"""Writing one lemma: exactly if the time and the size limit allow, else as tightly as they do."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from worstcase.proofs.document import spelled
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.output import ProofFile, TooLarge
from worstcase.solver.certify.plan import FORECAST_SLACK, Subject, best_tree
from worstcase.solver.certify.squares import best_squares, optimiser
from worstcase.solver.certify.tree import Forecast, Tree

GRACE = 0.3  # seconds after a stop that may go into bounds without a tree

_BISECTIONS = 7
_ERROR_STEP = Fraction(1, 10**9)  # a bound that is not exact is a multiple of this


class _OutOfTime(Exception):
    pass


class Timer:
    """A deadline, brought forward to the moment at which ``stop()`` is first seen to be true."""

    def __init__(self, deadline: float | None, stop: Callable[[], bool]) -> None:
        self._deadline = math.inf if deadline is None else max(deadline, time.monotonic())
        self._stop = stop

    def left(self) -> float:
        now = time.monotonic()
        if now < self._deadline and self._stop():
            self._deadline = now
        return self._deadline - now

    def share(self, fraction: float) -> "Timer":
        """A timer for a fraction of the time that is left."""
        return Timer(time.monotonic() + fraction * max(self.left(), 0), self.is_up)

    def is_up(self) -> bool:
        return self.left() <= 0


class Lemma:
    """Raises ``gain``, what is proved so far for a block and a budget, towards ``goal``."""

    def __init__(self, subject: Subject, budget: int, goal: Fraction, out: ProofFile) -> None:
        self.subject, self.budget, self.goal, self._out = subject, budget, goal, out
        self.gain = Fraction(0)
        self._pace = 1.0  # measured seconds for each forecast one

    @property
    def is_done(self) -> bool:
        return self.gain >= self.goal

    def prove_goal(self, timer: Timer) -> None:
        """Write the whole tree, if there is time. Raises `TooLarge` if only size stands in the way."""
        if self.is_done or timer.is_up():
            return
        trees = self.subject.trees(self.budget)
        if self.subject.has_few_sets(self.budget):
            trees[0].aim(self.goal)
            self._write_tree(trees[0], timer)
            return
        for slack in (0.7, FORECAST_SLACK):  # a tree that is likely to fit comes before a quicker one
            if found := best_tree(trees, self.goal, slack * self._out.room, timer.left(), timer.is_up):
                if found[1].write_seconds > 1:
                    optimiser()  # loading it after a stop would use up the grace
                self._write_tree(found[0], timer, found[1])
                return
        if timer.left() == math.inf:
            raise TooLarge

    def approach_goal(self, timer: Timer, size: float) -> None:
        """Write trees for nearer goals: a small one, which also measures the pace, then larger ones."""
        trees = [] if self.is_done or timer.is_up() else self.subject.trees(self.budget)
        for fraction in (0.1, 0.6, 0.6):
            found = self._nearest(trees, fraction * size, fraction, timer)
            if found is None:
                continue
            room = self._out.room
            try:
                self._write_tree(found[0], timer.share(min(1.0, 3 * fraction)), found[1])
            except TooLarge:
                size /= 2
            size -= room - self._out.room

    def bound_by_squares(self, timer: Timer) -> None:
        """Write a bound that needs no tree. The timer only limits how long it is tuned."""
        subject = self.subject
        squares = best_squares(subject, subject.size - subject.block.most_lost(self.budget), timer.is_up)
        if squares and (gain := self._rounded(Fraction(squares.gain))) > self.gain:
            self.write("squares", squares.lines(subject), gain)

    def write(self, rule: str, body: bytes, gain: Fraction) -> None:
        """Write a lemma whose lines are all at hand."""
        self._out.write(self._opening(rule) + body + line("proves", [spelled(gain)]))
        self.gain = max(self.gain, gain)

    def _nearest(
        self, trees: list[Tree], size: float, fraction: float, timer: Timer
    ) -> tuple[Tree, Forecast] | None:
        """By bisection, a tree for the highest target that fits the size and a fraction of the time."""
        low, high, best = self.gain, self.goal, None
        thinking = timer.share(0.25)
        for step in range(_BISECTIONS + 1):
            target = self._rounded((low + high) / 2) if step else high
            if target <= low or thinking.is_up():
                break
            if found := best_tree(trees, target, size, fraction * timer.left() / self._pace, thinking.is_up):
                low, best = found[0].target, found
                if low < target:  # the forecast met a set with exactly this gain
                    self.goal = high = low
            else:
                high = target
        if best:
            best[0].aim(low)
        return best if low > self.gain else None

    def _write_tree(self, tree: Tree, timer: Timer, expected: Forecast | None = None) -> None:
        started, aimed_at, stack = time.monotonic(), tree.target, [tree.root()]
        try:
            with self._out.all_or_nothing():
                self._out.write(self._opening(tree.rule) + tree.preamble)
                while stack:
                    if timer.is_up():
                        raise _OutOfTime
                    text, left = tree.advance(stack.pop())
                    self._out.write(text)
                    stack += reversed(left)
                self._out.write(line("proves", [spelled(tree.target)]))
        except _OutOfTime:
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
