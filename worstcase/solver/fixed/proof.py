"""The proof of a fixed decoder's worst case: the search runs once more, and says how each node ended."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from worstcase.codes import Code
from worstcase.errors import WorstcaseError
from worstcase.proofs.document import spelled
from worstcase.proofs.subsets import GRID
from worstcase.solver.certify.columns import line
from worstcase.solver.certify.output import ProofFile, TooLarge, matrix_lines, proof_file
from worstcase.solver.certify.plan import too_large
from worstcase.solver.decoding import FixedDecoder
from worstcase.solver.fixed.kernels.subsets import BRANCH, SCORES, SPHERE, search
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.fixed.plan import clique_order
from worstcase.solver.fixed.tables import WIDEST_SPHERE, path_at, prepare
from worstcase.solver.results.result import Result
from worstcase.support.clock import Clock, OutOfTime

MARGIN = 16 / GRID  # of a sphere leaf, whose numbers are rounded
NODES_AT_ONCE = 2048
HALVINGS = 6  # of the range in which a stopped proof looks for a bound that it can afford
STOPPED_SECONDS = 0.2  # for that, over all values of s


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
    if clock.overdue():
        upper = objective.error_by_signs(result.s)
        out.write(_claim(result, upper) + line("signs", []))
        return upper
    tree, seconds = _Tree(objective, result.s), max(clock.left(), STOPPED_SECONDS) / claims_left

    def write(upper: Fraction, clock: Clock) -> Fraction:
        with out.all_or_nothing():
            out.write(_claim(result, upper))
            for text in tree.lines(upper, clock):
                out.write(text)
        return upper

    # An upper end that the search did not prove by a tree may be out of any tree's reach.
    patience = 0.6 * seconds if result.status != "limit" else min(0.6 * seconds, 1 + 10 * result.seconds)
    with suppress(OutOfTime):
        return write(result.upper, clock.within(patience))
    missed, reached = result.upper, max(result.upper, tree.root_bound())
    for _ in range(HALVINGS):  # writing a node takes about ten times as long as searching it
        middle = (missed + reached) / 2
        brief = Clock(min(patience, max(clock.left(), STOPPED_SECONDS) / claims_left, 60) / 30)
        missed, reached = (missed, middle) if tree.ends(middle, brief) else (middle, reached)
    return write(reached, Clock())


class _Tree:
    def __init__(self, objective: Objective, s: int) -> None:
        self._objective, self._programme = objective, objective.programme(s)
        self._order, self._tables = prepare(self._programme)

    def root_bound(self) -> Fraction:
        programme, path = self._programme, path_at(self._programme, self._order, self._tables, (0,))
        search(self._tables, path, 0, 0, -1.0, MARGIN, np.empty(1, np.int8), np.empty((0, 0)))
        return programme.error(path.bounds[0] + 2 if programme.size else 0)

    def _nodes(self, upper: Fraction, clock: Clock) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The nodes of a tree that bounds the error by ``upper``, in batches: their kinds and centres."""
        programme, level = self._programme, 0
        path = path_at(programme, self._order, self._tables, (0,))
        # Rounded values lie on another lattice than the checker's, so they may not prune a tie.
        need = programme.need(upper) - (not programme.exact)
        kinds, centres = np.empty(NODES_AT_ONCE, np.int8), np.empty((NODES_AT_ONCE, WIDEST_SPHERE + 1))
        while level >= 0:
            if level == programme.size:
                if self._objective.error(programme.other_side(self._order[path.taken].tolist())) > upper:
                    raise WorstcaseError(
                        "no proof was written: a set has a larger error than the result allows"
                    )
                yield np.full(1, SCORES), centres
                level -= 1
            level, count = search(self._tables, path, 0, level, need, MARGIN, kinds, centres)
            yield kinds[:count], centres
            if level >= 0:
                clock.check()

    def ends(self, upper: Fraction, clock: Clock) -> bool:
        with suppress(OutOfTime):
            return all(True for _ in self._nodes(upper, clock))
        return False

    def lines(self, upper: Fraction, clock: Clock) -> Iterator[bytes]:
        yield line("order", [self._tables.stride, *self._order.tolist()])
        curvatures = [self._curvature(f) for f in range(len(self._tables.values))]
        for kinds, centres in self._nodes(upper, clock):
            texts = [b"branch\n" if kind == BRANCH else b"halves\n" for kind in kinds.tolist()]
            for at in np.flatnonzero(kinds == SPHERE).tolist():
                f = int(centres[at, -1])
                # Rounding the running sums keeps every entry, the last one too, within a grid step.
                centre = np.diff(np.rint(centres[at, : f - 1].cumsum() * GRID), prepend=0).astype(np.int64)
                texts[at] = line("sphere", [curvatures[f], *centre.tolist()])
            yield b"".join(texts)

    def _curvature(self, f: int) -> str:
        """For the checker's pair values. They are not shifted, which moves each eigenvalue by the shift."""
        p, q = self._objective.factor(self._programme.s).as_integer_ratio()
        top = Fraction(self._tables.values[f, f - 1]) if f else 0
        unit, least = self._programme.unit * self._objective.k * q * q, self._objective.pair_lattice[0]
        return spelled(math.ceil(GRID * 2 * (top * unit - p * p * least)))
