"""The lines of a proof that bound a fixed decoder's error at one s, as `proofs/subsets.py` reads them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from worstcase.errors import WorstcaseError
from worstcase.proofs.document import spelled
from worstcase.proofs.subsets import GRID
from worstcase.solver.certify.columns import line
from worstcase.solver.fixed.kernels.subsets import BRANCH, SCORES, SPHERE, search
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.fixed.tables import EIGENVALUE_MARGIN, WIDEST_SPHERE, helmert, path_at, prepare
from worstcase.support.clock import Clock, OutOfTime

MARGIN = 16 / GRID  # of a sphere leaf, whose numbers are rounded
NODES_AT_ONCE = 2048
WIDEST_ROOT = 600  # workers in a sphere leaf at the root, which takes the checker n³ steps


class Tree:
    def __init__(self, objective: Objective, s: int) -> None:
        self._objective, self._programme = objective, objective.programme(s)
        self._order, self._tables = prepare(self._programme)

    def root_sphere(self, clock: Clock) -> tuple[Fraction, Iterable[bytes]]:
        """A bound from a single leaf, and its lines. Until the clock stops, its curvatures are tuned."""
        programme, order, t = self._programme, self._order, self._programme.size
        n, pairs, shifts = len(order), self._tables.pairs, np.zeros(len(order))
        if not t or n > WIDEST_ROOT:
            return self._objective.error_by_signs(programme.s), [line("signs", [])]
        for _, tuned in self._objective.semidefinite_bounds(programme.s):
            shifts = tuned[order] / float(programme.unit)
            if clock.stopped():
                break
        own, form, size = (
            programme.own[order],
            pairs / 2 - np.diag(shifts),
            self._tables.size + np.abs(shifts).max(),
        )
        basis = helmert(n)
        values, rotation = np.linalg.eigh(basis @ form @ basis.T)
        top, vectors = values[-1] + EIGENVALUE_MARGIN * size, rotation.T @ basis
        parts = vectors @ ((own + shifts) / 2 + t / n * form.sum(axis=1))
        # Candidates for z, of which one is near the peak on the sphere. Any z is valid.
        centres = t / n + parts / (top + size * np.geomspace(1e-6, 10, 400)[:, None] - values) @ vectors
        curvatures, slopes = top + shifts, centres @ pairs
        scores = np.sort(own + slopes + curvatures * (1 - 2 * centres))[:, -t:].sum(axis=1)
        bounds = scores + ((curvatures * centres - slopes / 2) * centres).sum(axis=1)
        bounds += MARGIN * size * (n + (centres**2).sum(axis=1))
        best = int(bounds.argmin())
        leaf = line("sphere", [*map(self._curvature, curvatures), *_rounded(centres[best])])
        return programme.error(bounds[best] + (not programme.exact)), [self._heading(), leaf]

    def _heading(self) -> bytes:
        return line("order", [self._tables.stride, *self._order.tolist()])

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
        yield self._heading()
        curvatures = [self._curvature(top) for top in self._tables.values.diagonal(-1)]  # for f from 1
        for kinds, centres in self._nodes(upper, clock):
            texts = [b"branch\n" if kind == BRANCH else b"halves\n" for kind in kinds.tolist()]
            for at in np.flatnonzero(kinds == SPHERE).tolist():
                f = int(centres[at, -1])
                texts[at] = line("sphere", [curvatures[f - 1], *_rounded(centres[at, :f])])
            yield b"".join(texts)

    def _curvature(self, top: float) -> str:
        """For the checker's pair values. They are not shifted, which moves each eigenvalue by the shift."""
        p, q = self._objective.factor(self._programme.s).as_integer_ratio()
        unit, least = self._programme.unit * self._objective.k * q * q, self._objective.pair_lattice[0]
        return spelled(math.ceil(GRID * 2 * (Fraction(top) * unit - p * p * least)))


def _rounded(centre: np.ndarray) -> list[int]:
    """All entries but the last. Rounding the running sums keeps that one within a grid step too."""
    return np.diff(np.rint(centre[:-1].cumsum() * GRID), prepend=0).astype(np.int64).tolist()
