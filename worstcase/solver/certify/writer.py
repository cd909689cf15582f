"""Writes a proof of optimality: the matrix, lemmas on its blocks, and a claim for each result."""

import contextlib
import math
import os
import time
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeVar

from worstcase.errors import InputError
from worstcase.proofs.blocks import least_totals
from worstcase.proofs.document import MAX_DIGITS, Refused, spelled
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.lemmas import Lemma, share
from worstcase.solver.certify.output import ProofFile, TooLarge, matrix_lines, proof_file
from worstcase.solver.certify.plan import Plan, Subject, too_large
from worstcase.solver.certify.witnesses import Witness, witness
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.cores import available_cores

INTERVAL_BYTES = 128 * 2**20  # for trees that only narrow an interval: a few minutes of checking
_CLAIMS_GRACE = 0.8  # seconds after a stop that may go into the matrix and the exact decoders
_LEAF_GRACE = 0.3  # and after those, into tuning trees of one leaf; as much again into writing them
_REACHING_SHARE, _TUNING_SHARE = 0.7, 0.1  # of the time left: for worst cases, and then for single leaves
_SLOWER = 4  # than the search, at most, for a tree that is like the search's own
_LEAF_SECONDS = 6e-10  # times the cube of the number of columns, for eigenvalues that nothing interrupts

T = TypeVar("T")
Interval = tuple[Fraction, Fraction]


class Aim(Protocol):
    """What a proof takes from a result. None of it is trusted."""

    @property
    def s(self) -> int: ...
    @property
    def status(self) -> str: ...
    @property
    def upper(self) -> Fraction: ...
    @property
    def stragglers(self) -> tuple[int, ...]: ...
    @property
    def seconds(self) -> float: ...


class _Goal(NamedTuple):
    gain: Fraction
    is_worst_case: bool
    seconds: float  # that the search took


class _Later(Clock):
    """Stops some seconds after another clock does."""

    def __init__(self, clock: Clock, seconds: float) -> None:
        super().__init__()
        self._clock, self._seconds = clock, seconds - min(0.0, clock.remaining())

    def remaining(self) -> float:
        return self._clock.remaining() + self._seconds


def write_proof(
    plan: Plan,
    results: Sequence[Aim],
    path: str | os.PathLike[str],
    clock: Clock,
    interval_bytes: float = INTERVAL_BYTES,
    threads: int | None = None,
) -> list[Interval | None]:
    """Write one proof for all the results, and return the interval that it certifies for each.

    The lower end is the exact error of the result's stragglers. The upper end is the result's, unless the
    clock stops first. A result whose exact decoder found no time gets no claim, and None.
    """
    code, by_size = plan.code, {result.s: result for result in sorted(results, key=lambda result: result.s)}
    try:
        with proof_file(path) as out:
            claiming = _Later(clock, _CLAIMS_GRACE)
            for text in matrix_lines(code):
                claiming.check()
                out.write(text)
            for index in plan.equal.values():
                out.write(line("equal", [index]))
            witnesses = _witnesses(plan, list(by_size.values()), claiming)
            out.reserved = sum(len(text) + 2 * len(spelled(error)) + 50 for error, text in witnesses.values())
            lemmas = _lemmas(plan, [by_size[s] for s in witnesses], out, clock, threads or available_cores())
            is_exact = clock.remaining() == math.inf and all(r.status == "optimal" for r in results)
            _prove(lemmas, out, clock, is_exact, interval_bytes)
            totals, out.reserved = _totals(plan, list(lemmas)), 0
            intervals = {s: (witnesses[s].error, 1 - totals[s] / code.k) for s in sorted(witnesses)}
            for s, interval in intervals.items():
                out.write(_claim(s, interval) + witnesses[s].lines)
            out.finish()
    except TooLarge:
        raise too_large("no proof was written: it would pass") from None
    except OutOfTime:
        raise InputError("no proof was written: there was no time for the matrix and one decoder") from None
    return [intervals.get(result.s) for result in results]


def _spread(items: Sequence[T]) -> list[T]:
    """The first, the middle one, the quarters, …: however many are done, they are spread evenly."""
    return [items[at] for at in sorted(range(len(items)), key=lambda at: -(at & -at or len(items)))]


def _witnesses(plan: Plan, results: Sequence[Aim], clock: Clock) -> dict[int, Witness]:
    """All but the first leave half of the time to the lemmas, unless that is less than the grace."""
    found: dict[int, Witness] = {}
    half = clock.within(max(clock.left() / 2, _CLAIMS_GRACE)) if plan.subjects else clock
    for result in _spread(results[::-1]):
        try:
            found[result.s] = witness(plan, result.stragglers, half if found else clock)
        except OutOfTime:
            if not found:
                raise
    return found


def _lemmas(
    plan: Plan, results: Sequence[Aim], out: ProofFile, clock: Clock, threads: int
) -> dict[Lemma, _Goal]:
    """The lemmas, those with the fewest sets to cover first."""
    goals: dict[tuple[Subject, int], _Goal] = {}
    for block, subject in plan.subjects.items():
        for result in results:
            for budget in plan.budgets(block, result.s):
                if len(plan.parts) == 1:
                    goal = _Goal(subject.k * (1 - result.upper), result.status == "optimal", result.seconds)
                    goals[subject, budget] = max(goals.get((subject, budget), goal), goal)
                elif (subject, budget) not in goals:  # a result does not tell how its blocks do alone
                    until = time.monotonic() + min(0.5, clock.left() / 100)
                    gain = Fraction(subject.k) if clock.stopped() else subject.guess(budget, until)
                    goals[subject, budget] = _Goal(gain, True, 0.0)
    order = sorted(goals, key=lambda key: key[0].sets(key[1]))
    return {Lemma(*key, goals[key].gain, out, threads): goals[key] for key in order}


def _prove(lemmas: dict[Lemma, _Goal], out: ProofFile, clock: Clock, is_exact: bool, size: float) -> None:
    """Worst cases first. The rest get a single leaf, and then trees of ``size`` bytes in all."""
    reaching = share(clock, _REACHING_SHARE)
    first = [x for x, goal in lemmas.items() if goal.is_worst_case or x.subject.has_few_sets(x.budget)]
    for done, lemma in enumerate(first):
        # The search may have had a shortcut that no tree has. Then a ladder makes better use of the time.
        fair = reaching.left() * 3 / (len(first) - done + 12)
        with contextlib.suppress(*(() if is_exact else (TooLarge,))):
            lemma.prove_goal(reaching, tree_seconds=max(fair, _SLOWER * lemmas[lemma].seconds))
    # A goal of 0 comes from a search that found no bound at all.
    _bound_without_branching([x for x in lemmas if not x.is_done or (x.goal == 0 and not is_exact)], clock)
    left, held_back = [lemma for lemma in lemmas if not lemma.is_done], max(0, out.room - size)
    for done, lemma in enumerate(left):
        fraction = 1 / (len(left) - done)
        if clock.remaining() == math.inf:
            with contextlib.suppress(TooLarge):
                lemma.prove_goal(clock, size=out.room - held_back)
        if not lemma.is_done:
            lemma.approach_goal(share(clock, fraction), fraction * (out.room - held_back))


def _bound_without_branching(lemmas: list[Lemma], clock: Clock) -> None:
    """A lemma also bounds smaller budgets. So should even the grace run out, those done are spread evenly."""
    tuning, writing = _Later(clock, _LEAF_GRACE), _Later(clock, 2 * _LEAF_GRACE)
    for done, lemma in enumerate(_spread(sorted(lemmas, key=lambda lemma: -lemma.budget))):
        if _LEAF_SECONDS * lemma.subject.size**3 < writing.remaining():
            with contextlib.suppress(TooLarge):
                seconds = (_TUNING_SHARE * clock.left() + _LEAF_GRACE) / (len(lemmas) - done)
                lemma.bound_without_branching(tuning.within(seconds), tuning)


def _totals(plan: Plan, lemmas: Sequence[Lemma]) -> list[Fraction]:
    """The gain that the lemmas leave for each number of stragglers, as the checker will find it."""
    floors = {block: block.equal_floors() for block in plan.equal}
    floors |= {block: [Fraction(0)] * (sum(block.costs) + 1) for block in plan.subjects}
    for lemma in lemmas:
        floor = floors[lemma.subject.block]
        floor[: lemma.budget + 1] = [max(known, lemma.gain) for known in floor[: lemma.budget + 1]]
    try:
        return least_totals([floors[block] for block, _ in plan.parts], plan.code.n)
    except Refused as limit:
        raise InputError(f"no proof was written: {limit}") from None


def _claim(s: int, interval: Interval) -> bytes:
    ends = [spelled(end) for end in interval]
    if max(map(len, ends)) > MAX_DIGITS:
        raise InputError(f"no proof was written: the error for s = {s} has more than {MAX_DIGITS:,} digits")
    return line("claim", [s, *ends])
