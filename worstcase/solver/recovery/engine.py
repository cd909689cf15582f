"""A rule as an `Engine`, which gives it threads, limits, checkpoints and clusters."""

import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from worstcase.solver.engine import Engine, Incumbent, Outcome, Subproblem
from worstcase.solver.recovery.rule import Record, Rule
from worstcase.solver.recovery.span import Span
from worstcase.support.clock import GRACE, Clock, OutOfTime

SHORTEST_HEURISTIC = 0.1  # seconds; a search that can spare less is too short to load the kernels for


class RecoveryEngine:
    """The search at one s. ``cuts`` are small sets known to do harm, and ``general`` has the heuristics.

    A path starts with a checksum of the rule's signature. Any other path stands for the whole
    search, since the choice of a rule may differ between machines and releases.
    """

    method = "recovery"
    monotone = True

    def __init__(
        self, rule: Rule, span: Span, cuts: list[list[int]], general: Callable[[], Engine], clock: Clock
    ) -> None:
        self.rule, self._span, self._cuts, self._clock = rule, span, cuts, clock
        self._make_general = general
        self._tag = zlib.crc32(repr((type(rule).__name__, rule.signature)).encode())

    @cached_property
    def _general(self) -> Engine:
        return self._make_general()

    def largest_error(self, s: int) -> Fraction:
        return Fraction(1)

    def warm_up(self) -> None:
        """There is nothing to compile."""

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        lost: set[int] = set()
        for cut in self._cuts:
            if len(lost.union(cut)) <= s:
                lost.update(cut)
        unvalued = Incumbent(Fraction(0), tuple(range(s)))
        record = Record(
            self._span, s, unvalued, Fraction(0), Clock(max(0.0, self._clock.remaining() + GRACE))
        )
        with suppress(OutOfTime):
            for workers in ((), lost):
                record.offer(workers)
        return record.incumbent

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        is_long = deadline - time.monotonic() >= SHORTEST_HEURISTIC
        return self._general.improve(s, incumbent, deadline) if is_long else incumbent

    def ceiling(self, s: int, deadline: float) -> Fraction:
        return self._general.ceiling(s, deadline)

    def ceiling_is_final(self, s: int) -> bool:
        return self._general.ceiling_is_final(s)

    def roots(self, s: int) -> list[Subproblem]:
        return [Subproblem((), 1.0)]

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        return path[:1] != (self._tag,) or self.rule.accepts(path[1:])

    def workspace_bytes(self, s: int) -> int:
        return 100_000_000

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        record, nodes = Record(self._span, s, incumbent, threshold, self._clock), 0
        is_ours = all(path[:1] == (self._tag,) for path, _ in stack)
        stack = list(stack) if is_ours else self._tagged(self.rule.roots())
        with suppress(OutOfTime):
            while stack:
                path, bound = stack[-1]
                rest = self.rule.explore(Subproblem(path[1:], bound), record) if bound > record.bar else []
                stack[-1:] = self._tagged(rest)
                nodes += 1
                if time.monotonic() > deadline or self._clock.stopped():
                    break
        return Outcome(record.incumbent, stack, nodes)

    def _tagged(self, subproblems: list[Subproblem]) -> list[Subproblem]:
        return [Subproblem((self._tag, *path), bound) for path, bound in subproblems]
