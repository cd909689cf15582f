"""The proof of a fixed decoder's worst case: the search runs once more, and says how each node ended."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from worstcase.codes import Code
from worstcase.proofs.document import spelled
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.output import ProofFile, TooLarge, matrix_lines, proof_file
from worstcase.solver.certify.plan import too_large
from worstcase.solver.fixed.leaves import Tree
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.fixed.plan import clique_order
from worstcase.solver.results.result import Result
from worstcase.support import jit
from worstcase.support.clock import GRACE, Clock, OutOfTime

HALVINGS = 6  # of the range in which a stopped proof looks for a bound that it can afford
STOPPED_SECONDS, LONGEST_FALLBACK = 0.2, 60.0  # for that: at least over all s, and at most for one


def write_fixed_proof(
    code: Code, decoder: FixedDecoder, results: Sequence[Result], path: str | os.PathLike[str], clock: Clock
) -> list[tuple[Fraction, Fraction]]:
    """One proof for results in order of s, and the interval that it certifies for each."""
    objective = Objective(code.gram, decoder)
    cliques, intervals = clique_order(objective), []
    try:
        with proof_file(path) as out:
            for text in matrix_lines(code, decoder.name):
                out.write(text)
            if not decoder.shared:
                out.write(line("weights", map(spelled, (decoder.unit.denominator, *decoder.multiples))))
            if cliques:
                out.write(line("cliques", [cliques[1], *cliques[0]]))
            for done, result in enumerate(results):
                if cliques:
                    upper = objective.error_of_cliques(result.s, cliques[1])
                    out.write(_claim(result, upper))
                else:
                    upper = _prove(objective, result, out, clock, len(results) - done)
                intervals.append((result.lower, upper))
            out.finish()
    except TooLarge:
        raise too_large("no proof was written: it would pass") from None
    return intervals


def _claim(result: Result, upper: Fraction) -> bytes:
    return line("claim", [result.s, spelled(result.lower), spelled(upper)]) + line(
        "stragglers", result.stragglers
    )


def _prove(objective: Objective, result: Result, out: ProofFile, clock: Clock, claims_left: int) -> Fraction:
    """Write the claim with the result's upper end or, if time is short, with the best in reach."""

    def write(upper: Fraction, texts: Iterable[bytes]) -> Fraction:
        with out.all_or_nothing():
            for text in chain([_claim(result, upper)], texts):
                out.write(text)
        return upper

    if clock.overdue():
        return write(objective.error_by_signs(result.s), [line("signs", [])])
    tree, seconds = Tree(objective, result.s), max(clock.left(), STOPPED_SECONDS) / claims_left
    # The upper end of an interval may be the semidefinite bound, and out of any tree's reach.
    if result.status != "optimal":
        seconds = min(seconds, 2 + 30 * result.seconds)
        reached, texts = tree.root_sphere(clock.within(seconds / 3))
        if reached <= result.upper:
            return write(result.upper, texts)
    with jit.waiting(Clock(clock.left() + GRACE)), suppress(OutOfTime):
        return write(result.upper, tree.lines(result.upper, clock.within(seconds / 2)))
    seconds = min(seconds, max(clock.left(), STOPPED_SECONDS) / claims_left, LONGEST_FALLBACK)
    if result.status == "optimal":
        reached, texts = tree.root_sphere(Clock(seconds / 3))
    missed = result.upper
    with jit.waiting(Clock(seconds)):
        for _ in range(HALVINGS):  # writing a node takes about ten times as long as searching it
            middle = (missed + reached) / 2
            if tree.ends(middle, Clock(seconds / 30)):
                reached, texts = middle, tree.lines(middle, Clock())
            else:
                missed = middle
    return write(max(reached, result.upper), texts)
