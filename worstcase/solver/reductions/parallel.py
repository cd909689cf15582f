"""Parallel columns count only once all of them straggle, and zero columns never count."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.asking.sizes import first_workers, workers_in
from worstcase.solver.reductions.plan import Answer, Plan
from worstcase.solver.runs.job import Job
from worstcase.solver.search.scaled import scale


def parallel_classes(gram: Gram) -> list[list[int]]:
    """The non-zero columns grouped by direction, smallest class first."""
    matrix = gram.matrix
    candidates = np.abs(scale(gram).matrix) > 1 - 1e-9  # cosines are good to a few units of roundoff
    classes, placed = [], set()
    for first, row in enumerate(candidates):
        if first not in placed and row[first]:
            square = int(matrix[first, first])
            others = np.flatnonzero(row).tolist()
            members = [j for j in others if int(matrix[first, j]) ** 2 == square * int(matrix[j, j])]
            classes.append(members)
            placed.update(members)
    return sorted(classes, key=len)


class Merged:
    """Column i of ``inner`` stands for all of ``classes[i]``; workers in no class are zero columns.

    The classes must be of one size, or ``inner`` must find its first columns as bad as any others.
    """

    def __init__(self, n: int, classes: list[list[int]], inner: Plan) -> None:
        self._inner, self._costs = inner, list(accumulate(map(len, classes)))
        self._column = np.full(n, len(classes))  # of each worker; zero columns share one that never straggles
        for column, members in enumerate(classes):
            self._column[members] = column
        self._order = np.argsort(self._column, kind="stable")

    def request(self, sizes: Iterable[int]) -> list[Job]:
        return self._inner.request(sorted({bisect_right(self._costs, s) for s in sizes}))

    def answer(self, s: int) -> Answer:
        inner = self._inner.answer(bisect_right(self._costs, s))
        emptied = np.zeros(len(self._costs) + 1, bool)
        count = len(inner.stragglers)
        emptied[slice(count) if inner.stragglers == first_workers(count) else list(inner.stragglers)] = True
        straggles = emptied[self._column]
        # What is left over is too little to empty another class, unless only zero columns remain.
        spare = self._order[~straggles[self._order]]
        straggles[spare[: s - np.count_nonzero(straggles)]] = True
        return inner._replace(stragglers=workers_in(straggles), methods=("parallel", *inner.methods))
