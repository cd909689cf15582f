"""Writing one lemma: exactly if the time and the size limit allow, else as tightly as they do."""

import math
import time
from contextlib import suppress
from fractions import Fraction

from worstcase.proofs.document import spelled
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.output import ProofFile, TooLarge
from worstcase.solver.certify.plan import Subject
from worstcase.solver.certify.recovery import recovery_lemma
from worstcase.support.clock import GRACE, Clock, OutOfTime

_FIRST_STEP = 1 / 32  # of the way to the goal
_GROWTH, _CAUTION = 3.0, 0.6  # of one tree over the last; and the share of what is left that one aims at
_ERROR_STEP = Fraction(1, 10**9)  # a bound that is not exact is a multiple of this


def share(clock: Clock, fraction: float) -> Clock:
    """A clock for a fraction of the time that is left."""
    return clock.within(fraction * clock.left())


class Lemma:
    """Raises ``gain``, what is proved so far for a block and a budget, towards ``goal``."""

    def __init__(self, subject: Subject, budget: int, goal: Fraction, out: ProofFile) -> None:
        self.subject, self.budget, self.goal, self._out = subject, budget, goal, out
        self.gain = Fraction(0)

    @property
    def is_done(self) -> bool:
        return self.gain >= self.goal

    def prove_goal(self, clock: Clock, size: float = math.inf) -> None:
        """Write the whole proof of the goal, unless the clock stops first. May raise `TooLarge`."""
        if self.is_done or clock.stopped():
            return
        is_quick = self.subject.is_quick(self.budget)
        if not is_quick and (lemma := recovery_lemma(self.subject, self.budget, self.goal, clock)):
            self.write(*lemma, self.goal)
        else:
            self._write_tree(self.goal, clock, size)

    def approach_goal(self, clock: Clock, size: float) -> None:
        """Write trees for rising targets, each a few times the last in size, in ``size`` bytes in all.

        The logarithm of a tree's size is taken to grow evenly with its target.
        """
        step, before = _FIRST_STEP * float(self.goal - self.gain), 0
        while not (self.is_done or clock.stopped()):
            target = min(self.goal, self._rounded(self.gain + Fraction(step)) + _ERROR_STEP * self.subject.k)
            began, room = time.monotonic(), self._out.room
            with suppress(TooLarge):
                self._write_tree(target, clock, size)
            if not (spent := room - self._out.room):
                return
            size -= spent
            affordable = _CAUTION * min(size / spent, clock.left() / max(time.monotonic() - began, 1e-6))
            if affordable <= 1:
                return
            wanted = affordable if affordable < _GROWTH**2 else _GROWTH
            step *= min(2.0, math.log(wanted) / math.log(max(spent / (before or spent), 1.01)))
            before = spent

    def bound_by_one_leaf(self, clock: Clock) -> None:
        """Write a bound that needs no branching. The clock only limits how long it is tuned."""
        leaf = self.subject.single_leaf(self.budget, clock)
        if leaf and (gain := self._rounded(leaf[1])) > self.gain:
            self.write("tree", leaf[0], gain)

    def write(self, rule: str, body: bytes, gain: Fraction) -> None:
        """Write a lemma whose lines are all at hand."""
        self._out.write(self._opening(rule) + body + line("proves", [spelled(gain)]))
        self.gain = max(self.gain, gain)

    def _write_tree(self, target: Fraction, clock: Clock, size: float) -> None:
        """Write all of a tree or, if the clock stops, none."""
        if self.subject.node_seconds > clock.left() + GRACE:
            return
        tree, least_room = self.subject.tree(self.budget), self._out.room - size
        tree.aim(target)
        with suppress(OutOfTime), self._out.all_or_nothing():
            self._out.write(self._opening(tree.rule) + tree.preamble)
            stack = [tree.root()]
            while stack:
                clock.check()
                if self._out.room < least_room:
                    raise TooLarge
                text, children = tree.expand(stack.pop())
                self._out.write(text)
                stack += reversed(children)
            self._out.write(line("proves", [spelled(tree.target)]))
            self.gain = max(self.gain, tree.target)
            if tree.target < target:  # the tree met a set with exactly this gain
                self.goal = tree.target

    def _opening(self, rule: str) -> bytes:
        return line("lemma", [self.subject.index, self.budget, rule])

    def _rounded(self, gain: Fraction) -> Fraction:
        step = _ERROR_STEP * self.subject.k
        return gain // step * step
