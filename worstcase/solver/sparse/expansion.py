"""An upper bound for the code of a regular graph, from how few edges small sets of vertices can span.

To cut vertices off takes all their edges, and so is cheap only for a dense set. docs/theory/sparse.md
derives the bound.
"""

from collections import Counter
from fractions import Fraction
from math import floor

import numpy as np

from worstcase.solver.sparse.definite import eigenvalue_bound
from worstcase.solver.sparse.graphs import Graph
from worstcase.solver.sparse.steps import Steps
from worstcase.support.numbers import rounded_up

MARGIN = 1e-7  # in vertices. Terms are below 10⁵ and pass through a dozen roundings
LARGEST_LISTED, MOST_LISTED, MOST_EXTENDED = 16, 10_000, 30_000  # vertices in a set; sets in a list; in all
_Sets = dict[frozenset[int], int]  # each with the number of edges that it spans


class Expansion:
    """`bound` holds at any time, and falls as the steps of `refine` are taken."""

    def __init__(self, graph: Graph, degree: int) -> None:
        self._graph, self._degree = graph, degree
        # For each size, the most edges that so many vertices span, and that a bipartite graph on them has.
        self.spanned = np.arange(graph.order + 1) * degree // 2
        self._bipartite = self.spanned.copy()
        self.listed: dict[int, int] = {}  # those entries of `spanned` that rest on an empty list
        self._note(1, 0)

    @classmethod
    def of(cls, graph: Graph | None) -> "Expansion | None":
        return cls(graph, degree) if graph is not None and (degree := graph.degree) else None

    def refine(self) -> Steps[None]:
        from scipy.sparse import csc_array

        order, degree, n = self._graph.order, self._degree, len(self._graph.edges)
        places, sizes = (np.ravel(self._graph.edges), np.arange(2 * n) // 2), range(order + 1)
        incidence = csc_array((np.ones(2 * n), places), (order, n))
        constant = np.full(order, (2 * degree / order) ** 0.5)
        second = Fraction((yield from eigenvalue_bound(incidence, constant, 2.0 * degree))) - degree
        mixing = [floor(size * (degree * size + second * (order - size)) / (2 * order)) for size in sizes]
        self.spanned = np.minimum(self.spanned, mixing)
        self._note(1, 0)
        oriented = csc_array((np.tile([1.0, -1.0], n), places), (order, n))
        laplacian = Fraction((yield from eigenvalue_bound(oriented, 0 * constant, 2.0 * degree)))
        self._bipartite = np.array([floor(size * laplacian / 4) for size in sizes])
        lists = _DenseSets(self._graph)
        for size in range(2, min(LARGEST_LISTED, order // 2) + 1):
            while (yield from lists.spanning(size, int(self.spanned[size]))) == {}:
                self.listed[size] = int(self.spanned[size]) - 1
                self._note(size, self.listed[size])

    def _note(self, size: int, edges: int) -> None:
        """No set of this size spans more edges. That limits larger sets, and all their complements."""
        spanned = self.spanned.tolist()
        spanned[size] = min(spanned[size], edges)
        for larger in range(max(3, size + 1), len(spanned)):  # drop a vertex of least degree
            spanned[larger] = min(spanned[larger], spanned[larger - 1] * larger // (larger - 2))
        outside = len(self._graph.edges) - self._degree * np.arange(len(spanned)) + spanned
        self.spanned = np.minimum(spanned, outside[::-1])

    def bound(self, s: int) -> Fraction:
        """The worst case over the size of the largest surviving component, and whether it is bipartite."""
        graph, degree, m = self._graph, self._degree, len(self._graph.edges) - s
        largest = np.arange(1, graph.order + 1)
        rest = graph.order - largest
        densities = np.maximum.accumulate(self.spanned / np.maximum(1, np.arange(graph.order + 1)))
        # What the rest loses for each edge that survives in it, against all its vertices being alone.
        price = 4 * (1 - densities[np.minimum(largest, rest)] / degree) / degree
        # The largest component has at least `fewest` edges, and at most `odd` or, if bipartite, `even`.
        fewest, odd = np.maximum(largest - 1, m - self.spanned[rest]), np.minimum(m, self.spanned[largest])
        even = np.minimum(odd, self._bipartite[largest])

        def excess(edges: np.ndarray | int) -> np.ndarray:
            return np.maximum(0, largest + 2 * (-edges // degree))

        def traded(edges: np.ndarray) -> np.ndarray:
            return (largest - 2 * edges / degree) ** 2 / largest - price * (m - edges) + MARGIN

        # Either some edges survive in the rest, which then loses at least 2 ...
        most = np.minimum(even, m - 1)
        imbalance = excess(fewest) ** 2 / largest + MARGIN * (excess(fewest) > 0)
        with_odd = rest - np.maximum(2, price * (m - odd) - MARGIN)
        with_even = rest + np.minimum(np.maximum(traded(fewest), traded(most)), imbalance - 2)
        total = max(with_odd[fewest <= odd].max(initial=0), with_even[fewest <= most].max(initial=0))
        unheld = graph.k - graph.order
        bound = (unheld + Fraction(total)) / graph.k
        bound = bound if total.is_integer() else rounded_up(bound)
        # ... or all its vertices are alone. This case is valued exactly, as it is often attained.
        squares = np.where(even == m, excess(m) ** 2, 0)
        alone = np.where((fewest <= m) & (odd == m), rest + squares / largest, -1.0)
        for at in np.flatnonzero(alone >= max(0.0, alone.max() - MARGIN)).tolist():
            bound = max(bound, (unheld + int(rest[at]) + Fraction(int(squares[at]), at + 1)) / graph.k)
        return bound


class _DenseSets:
    """Lists the sets that span many edges. Without a vertex of least degree, each is in a shorter list."""

    def __init__(self, graph: Graph) -> None:
        self._neighbours: list[list[int]] = [[] for _ in range(graph.order)]
        for tail, head in graph.edges:
            self._neighbours[tail].append(head)
            self._neighbours[head].append(tail)
        self._lists: dict[tuple[int, int], _Sets | None] = {(0, 0): {frozenset(): 0}}
        self._extended = 0

    def spanning(self, size: int, edges: int) -> Steps[_Sets | None]:
        """All sets of this size with at least so many edges, or None if they are too many to list."""
        if (size, edges) not in self._lists:
            smaller = yield from self.spanning(size - 1, max(0, edges - 2 * edges // size))
            self._lists[size, edges] = None if smaller is None else self._extend(smaller, edges)
            yield
        return self._lists[size, edges]

    def _extend(self, smaller: _Sets, edges: int) -> _Sets | None:
        found: _Sets = {}
        for vertices, count in smaller.items():
            self._extended += 1
            links = Counter(other for vertex in vertices for other in self._neighbours[vertex])
            for vertex in links if count < edges else range(len(self._neighbours)):
                if count + links[vertex] >= edges and vertex not in vertices:
                    found[vertices | {vertex}] = count + links[vertex]
            if len(found) > MOST_LISTED or self._extended > MOST_EXTENDED:
                return None
        return found
