"""The error of a graph code, in which pieces are vertices and each worker is an edge.

A component of the surviving graph with an odd cycle or a loop is recovered whole. A bipartite one, with
sides L and R, adds (|L| − |R|)² / (|L| + |R|) to k times the error (Glasgow and Wootters, arXiv 2006.09638).
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from worstcase.codes.columns import Columns


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices are the ``order`` pieces, out of ``k``, that some worker holds."""

    k: int
    order: int
    edges: list[list[int]]  # the ends of each worker: two, one for a loop, or none

    @classmethod
    def of(cls, columns: Columns) -> "Graph | None":
        """The graph, if each worker has at most two entries and those are equal."""
        pairs = columns.starts[:-1][columns.loads == 2]
        if columns.loads.max() > 2 or (columns.values[pairs] != columns.values[pairs + 1]).any():
            return None
        held = columns.held()
        rows, starts = held.rows.tolist(), held.starts.tolist()
        return cls(columns.k, held.k, [rows[starts[j] : starts[j + 1]] for j in range(columns.n)])

    @property
    def degree(self) -> int | None:
        """The degree of a regular graph without loops."""
        if any(len(ends) != 2 for ends in self.edges):
            return None
        degrees = np.bincount(np.ravel(self.edges))
        return int(degrees[0]) if (degrees == degrees[0]).all() else None

    def error(self, survivors: Iterable[int]) -> Fraction:
        forest = _Forest(self.order)
        for worker in survivors:
            forest.join(self.edges[worker])
        squares: Counter[int] = Counter()
        for root in set(map(forest.root, range(self.order))):
            squares[forest.size[root]] += forest.excess[root] ** 2
        unheld = Fraction(self.k - self.order)
        return sum((Fraction(square, size) for size, square in squares.items()), unheld) / self.k

    def errors(self, order: Iterable[int]) -> list[Fraction]:
        """The errors when the first 0, 1, … workers of ``order`` survive."""
        forest, errors = _Forest(self.order), [Fraction(1)]

        def share(ends: list[int]) -> Fraction | int:
            roots = (root for root in set(map(forest.root, ends)) if forest.excess[root])
            return sum(Fraction(forest.excess[root] ** 2, forest.size[root] * self.k) for root in roots)

        for worker in order:
            before = share(self.edges[worker])
            forest.join(self.edges[worker])
            change = share(self.edges[worker]) - before
            errors.append(errors[-1] + change if change else errors[-1])
        return errors


class _Forest:
    """Union-find with two colours. A root's ``excess`` is its own side less the other; 0 if not bipartite."""

    def __init__(self, order: int) -> None:
        self._parent, self._sign = list(range(order)), [1] * order  # -1 if opposite to the parent
        self._is_bipartite = [True] * order
        self.size, self.excess = [1] * order, [1] * order

    def _find(self, vertex: int) -> tuple[int, int]:
        sign = 1
        while self._parent[vertex] != vertex:
            vertex, sign = self._parent[vertex], sign * self._sign[vertex]
        return vertex, sign

    def root(self, vertex: int) -> int:
        return self._find(vertex)[0]

    def join(self, ends: list[int]) -> None:
        if not ends:
            return
        (root, first), (other, second) = self._find(ends[0]), self._find(ends[-1])
        if root == other:
            self._is_bipartite[root] &= first != second
        else:
            if self.size[root] < self.size[other]:
                root, other = other, root
            self._parent[other], self._sign[other] = root, -first * second
            self.size[root] += self.size[other]
            self.excess[root] += self._sign[other] * self.excess[other]
            self._is_bipartite[root] &= self._is_bipartite[other]
        self.excess[root] *= self._is_bipartite[root]
