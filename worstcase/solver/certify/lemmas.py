"""Writing one lemma: exactly if the time and the size limit allow, else as tightly as they do."""

import math
import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from itertools import chain

from worstcase.proofs.document import spelled
from worstcase.proofs.rules import RULES
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.draft import COPY_SECONDS, Draft
from worstcase.solver.certify.output import ProofFile, TooLarge
from worstcase.solver.certify.plan import Subject
from worstcase.solver.certify.recovery import recovery_lemma
from worstcase.solver.runs.rungs import Rungs
from worstcase.support.clock import GRACE, Clock, OutOfTime
from worstcase.support.numbers import rounded_up

_FRAME_BYTES = 100  # about, of the lines that open and close a lemma


def share(clock: Clock, fraction: float) -> Clock:
    """A clock for a fraction of the time that is left."""
    return clock.within(fraction * clock.left())


class Lemma:
    """Raises ``gain``, what is proved so far for a block and a budget, towards ``goal``."""

    def __init__(self, subject: Subject, budget: int, goal: Fraction, out: ProofFile, threads: int) -> None:
        self.subject, self.budget, self.goal = subject, budget, goal
        self._out, self._threads = out, threads
        self.gain = Fraction(0)

    @property
    def is_done(self) -> bool:
        return self.gain >= self.goal

    def prove_goal(self, clock: Clock, *, size: float = math.inf, tree_seconds: float = math.inf) -> None:
        """Write the whole proof of the goal, unless the clock stops first. May raise `TooLarge`."""
        if self.is_done or clock.stopped():
            return
        is_quick = self.subject.is_quick(self.budget)
        if not is_quick and (lemma := recovery_lemma(self.subject, self.budget, self.goal, clock)):
            self._write(lemma[0], [lemma[1]], self.goal)
            return
        if (bound := self.subject.expansion(self.budget, clock)) and bound[1] >= self.goal:
            self._write("expansion", [bound[0]], bound[1])
            return
        with suppress(OutOfTime), closing(self._draft(self.goal, clock.within(tree_seconds), size)) as draft:
            self._write_tree(draft)

    def approach_goal(self, clock: Clock, size: float) -> None:
        """Climb down the search's ladder, and write the last tree that ends in time and in ``size`` bytes."""
        rungs, byte_seconds = Rungs(float(self._error(self.gain)), self._floor), math.inf
        best: Draft | None = None
        try:
            while not best or best.tree.target < self.goal:
                began, seconds = time.monotonic(), min(clock.left(), size * byte_seconds)
                rung = rungs.next(self._floor, seconds)
                if rung is None and rungs.is_informed and rungs.seconds_at(self._floor) > seconds:
                    break
                target = self.goal if rung is None else self.subject.k * (1 - rung)
                try:
                    draft = self._draft(target, clock, size, math.inf if rung is None else rungs.most_nodes)
                except OutOfTime:
                    break
                except TooLarge:
                    if rung is None:
                        break
                    rungs.overran()
                    continue
                if best:
                    best.close()
                best, spent = draft, time.monotonic() - began + COPY_SECONDS * draft.size
                byte_seconds = spent / draft.size
                rungs.ended(self._error(target), draft.lines, spent)
            if best:
                with suppress(TooLarge):
                    self._write_tree(best)
        finally:
            if best:
                best.close()

    def bound_without_branching(self, clock: Clock, grace: Clock) -> None:
        """A graph's expansion, or a tree of one leaf. ``clock`` only limits how long that is tuned."""
        if bound := self.subject.expansion(self.budget, grace):
            self._write("expansion", [bound[0]], bound[1])
        if not (bound and self.is_done) and (leaf := self.subject.single_leaf(self.budget, clock)):
            self._write("tree", [leaf[0]], self.subject.k * (1 - rounded_up(self._error(leaf[1]))))

    @property
    def _floor(self) -> float:
        return float(self._error(self.goal))

    def _error(self, gain: Fraction) -> Fraction:
        return 1 - gain / self.subject.k

    def _draft(self, target: Fraction, clock: Clock, size: float, lines: float = math.inf) -> Draft:
        """A whole tree. Raises `OutOfTime` or `TooLarge`."""
        if self.subject.node_seconds > clock.left() + GRACE:
            raise OutOfTime
        tree = self.subject.tree(self.budget, clock)
        tree.aim(target)
        with ExitStack() as on_failure:
            draft = on_failure.enter_context(closing(Draft(tree, self._out.folder)))
            draft.grow(self._threads, clock, min(size, self._out.room - _FRAME_BYTES), lines)
            on_failure.pop_all()
        if tree.target < target:  # it met a set with exactly this gain
            self.goal = tree.target
        return draft

    def _write_tree(self, draft: Draft) -> None:
        tree = draft.tree
        self._write(tree.rule, chain([tree.preamble], draft.texts()), tree.target, tree.version)

    def _write(self, rule: str, body: Iterable[bytes], gain: Fraction, version: int = 1) -> None:
        """``version`` is that of the format which the lines of ``body`` need."""
        if gain > self.gain:
            opening = line("lemma", [self.subject.index, self.budget, rule])
            self._out.require_version(max(version, RULES[rule].since))
            with self._out.all_or_nothing():
                for text in chain([opening], body, [line("proves", [spelled(gain)])]):
                    self._out.write(text)
            self.gain = gain
