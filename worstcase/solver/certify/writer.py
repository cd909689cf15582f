"""Writes a proof of optimality: the matrix, lemmas on its blocks, and a claim for each result."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from worstcase.codes import Code
from worstcase.errors import InputError
from worstcase.proofs.blocks import least_totals, surviving
from worstcase.proofs.document import MAX_DIGITS, Refused, spelled
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.lemmas import GRACE, Lemma, Timer
from worstcase.solver.certify.output import ProofFile, TooLarge, matrix_lines, proof_file
from worstcase.solver.certify.plan import Plan, Subject, too_large

if TYPE_CHECKING:
    from worstcase.solver.results.result import Result

INTERVAL_BYTES = 128 * 2**20  # for trees that only narrow an interval: a few minutes of checking


class _Witness(NamedTuple):
    """The exact error of a result's stragglers, and the lines that show it."""

    error: Fraction
    lines: bytes


def write_proof(
    code: Code,
    results: Sequence[Result],
    path: str | os.PathLike[str],
    *,
    deadline: float | None,
    stop: Callable[[], bool],
) -> list[tuple[Fraction, Fraction]]:
    """Write one proof for all the results, and return the interval that it certifies for each.

    The lower end is the exact error of the result's stragglers. The upper end meets it for an optimal
    result, unless ``deadline`` (a `time.monotonic` value) passes or ``stop()`` turns true first.
    Nothing in the results is trusted: they only tell the trees where to aim.
    """
    plan, by_size = Plan(code), {result.s: result for result in sorted(results, key=lambda result: result.s)}
    for s in by_size:
        plan.require_short_decoders(s)
    witnesses = {s: _witness(plan, code.k, result) for s, result in by_size.items()}
    try:
        with proof_file(path) as out:
            for text in matrix_lines(code):
                out.write(text)
            for index in plan.equal.values():
                out.write(line("equal", [index]))
            out.reserved = sum(
                len(lines) + 2 * len(spelled(error)) + 50 for error, lines in witnesses.values()
            )
            timer = Timer(deadline, stop)
            lemmas = _lemmas(plan, code.k, list(by_size.values()), out, timer)
            is_exact = timer.left() == math.inf and all(result.status == "optimal" for result in results)
            _prove(lemmas, out, timer, is_exact)
            totals, out.reserved = _totals(plan, lemmas, code.n), 0
            intervals = {s: (witnesses[s].error, 1 - totals[s] / code.k) for s in by_size}
            for s, interval in intervals.items():
                out.write(_claim(s, interval) + witnesses[s].lines)
            out.finish()
    except TooLarge:
        raise too_large("no proof was written: it would pass") from None
    return [intervals[result.s] for result in results]


def _witness(plan: Plan, k: int, result: Result) -> _Witness:
    stragglers, total = set(result.stragglers), Fraction(0)
    lines = [line("stragglers", sorted(stragglers))]
    for block, groups in plan.parts:
        columns = surviving(groups, stragglers)
        if block in plan.equal:
            total += block.equal_gain(len(columns))
        else:
            gain, decoder = plan.subjects[block].exact(columns)
            total += gain
            lines.append(decoder)
    return _Witness(1 - total / k, b"".join(lines))


def _lemmas(plan: Plan, k: int, results: Sequence[Result], out: ProofFile, timer: Timer) -> list[Lemma]:
    """The lemmas to prove, those with the fewest sets to cover first."""
    goals: dict[tuple[Subject, int], Fraction] = {}
    for block, subject in plan.subjects.items():
        for result in results:
            for budget in plan.budgets(block, result.s):
                if len(plan.parts) == 1:
                    goals[subject, budget] = max(
                        goals.get((subject, budget), Fraction(0)), k * (1 - result.upper)
                    )
                elif (subject, budget) not in goals:  # a result does not tell how its blocks do alone
                    until = time.monotonic() + min(0.5, timer.left() / 100)
                    goals[subject, budget] = Fraction(k) if timer.is_up() else subject.guess(budget, until)
    lemmas = [Lemma(subject, budget, goal, out) for (subject, budget), goal in goals.items()]
    return sorted(
        lemmas, key=lambda lemma: math.comb(lemma.subject.size, lemma.subject.block.most_lost(lemma.budget))
    )


def _prove(lemmas: list[Lemma], out: ProofFile, timer: Timer, is_exact: bool) -> None:
    """Reach the goals that are within reach, then spread what is left over the other lemmas."""
    reaching = timer.share(0.7)
    for lemma in lemmas:
        with contextlib.suppress(*(() if is_exact else (TooLarge,))):
            lemma.prove_goal(reaching)
    # A goal of 0 comes from a search that found no bound at all.
    left = [lemma for lemma in lemmas if not lemma.is_done or (lemma.goal == 0 and not is_exact)]
    _bound_by_squares(left, timer)
    held_back = max(0, out.room - INTERVAL_BYTES)
    for done, lemma in enumerate(left):
        fraction = 1 / (len(left) - done)
        lemma.approach_goal(timer.share(fraction), fraction * (out.room - held_back))


def _bound_by_squares(lemmas: list[Lemma], timer: Timer) -> None:
    """A lemma also bounds smaller budgets. So should even the grace run out, those done are spread evenly."""
    falling = sorted(lemmas, key=lambda lemma: -lemma.budget)
    order = sorted(range(len(falling)), key=lambda place: -(place & -place or len(falling)))
    for done, lemma in enumerate(falling[place] for place in order):
        if done and timer.left() < -2 * GRACE:
            return
        seconds = (max(timer.left(), 0) / 2 + GRACE) / (len(lemmas) - done)
        with contextlib.suppress(TooLarge):
            lemma.bound_by_squares(Timer(time.monotonic() + seconds, lambda: timer.left() < -GRACE))


def _totals(plan: Plan, lemmas: Sequence[Lemma], n: int) -> list[Fraction]:
    """The gain that the lemmas leave for each number of stragglers, as the checker will find it."""
    floors = {block: block.equal_floors() for block in plan.equal}
    floors |= {block: [Fraction(0)] * (sum(block.costs) + 1) for block in plan.subjects}
    for lemma in lemmas:
        floor = floors[lemma.subject.block]
        floor[: lemma.budget + 1] = [max(known, lemma.gain) for known in floor[: lemma.budget + 1]]
    try:
        return least_totals([floors[block] for block, _ in plan.parts], n)
    except Refused as limit:
        raise InputError(f"no proof was written: {limit}") from None


def _claim(s: int, interval: tuple[Fraction, Fraction]) -> bytes:
    ends = [spelled(end) for end in interval]
    if max(map(len, ends)) > MAX_DIGITS:
        raise InputError(f"no proof was written: the error for s = {s} has more than {MAX_DIGITS:,} digits")
    return line("claim", [s, *ends])
