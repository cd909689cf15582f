"""Parallel columns count only once all of them straggle, and zero columns never count."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from worstcase.codes import Gram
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
        self._n, self._classes, self._inner = n, classes, inner
        self._costs = list(accumulate(map(len, classes)))

    def request(self, sizes: Iterable[int]) -> list[Job]:
        return self._inner.request(sorted({bisect_right(self._costs, s) for s in sizes}))

    def answer(self, s: int) -> Answer:
        inner = self._inner.answer(bisect_right(self._costs, s))
        stragglers = {worker for column in inner.stragglers for worker in self._classes[column]}
        # What is left over is too little to empty another class, unless only zero columns remain.
        spare = [worker for members in self._classes for worker in members if worker not in stragglers]
        spare = spare or [worker for worker in range(self._n) if worker not in stragglers]
        stragglers.update(spare[: s - len(stragglers)])
        return inner._replace(stragglers=tuple(sorted(stragglers)), methods=("parallel", *inner.methods))
