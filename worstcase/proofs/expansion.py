"""The code of a regular graph: to cut vertices off takes all their edges, and few sets of them are dense.

A component of the surviving graph leaves no residual, unless it is bipartite. With sides L and R it then
leaves (|L| − |R|)²/(|L| + |R|).
"""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

from worstcase.proofs.blocks import Block
from worstcase.proofs.concave import is_definite
from worstcase.proofs.document import require
from worstcase.proofs.lines import Lines, integers
from worstcase.proofs.trees import Shown

LARGEST_LISTED = 16  # vertices in a set
MAX_LISTED = 100_000  # sets, in all lists together

Numbers = tuple[int, ...]


def read_expansion(block: Block, budget: int, lines: Lines) -> Shown:
    ends = tuple(integers(lines.expect("edges"), 2 * block.size))
    spectrum = tuple(integers(lines.expect("spectrum"), 4))
    sparse = tuple(integers(lines.expect("sparse")))
    graph = checked_graph(block, ends, spectrum, sparse)
    return graph.least_gain(block.size - block.most_lost(budget)), lines.number


@lru_cache(maxsize=1)  # the lemmas of a curve all say the same of their graph
def checked_graph(block: Block, ends: Numbers, spectrum: Numbers, sparse: Numbers) -> "Graph":
    return Graph(_neighbours(block, ends), spectrum, sparse)


def _neighbours(block: Block, ends: Numbers) -> list[set[int]]:
    """Columns with the M and b of a graph's edges, each scaled by half its sum, have that graph's gains."""
    edges = [{u, v} for u, v in zip(ends[::2], ends[1::2], strict=True)]
    require(all(len(edge) == 2 for edge in edges), "an edge is a loop")
    for edge, row, x in zip(edges, block.gram, block.sums, strict=True):
        overlaps = (x * y * len(edge & other) for other, y in zip(edges, block.sums, strict=True))
        require([4 * entry for entry in row] == list(overlaps), "the block is not the code of this graph")
    require(set(ends) == set(range(len(set(ends)))), "the vertices must be numbered from 0, with no gap")
    require(len(set(Counter(ends).values())) == 1, "the graph is not regular")
    neighbours: list[set[int]] = [set() for _ in set(ends)]
    for u, v in edges:
        neighbours[u].add(v)
        neighbours[v].add(u)
    return neighbours


class Graph:
    """No j vertices span more than ``spanned[j]`` edges, nor a bipartite graph on them ``bipartite[j]``."""

    def __init__(self, neighbours: list[set[int]], spectrum: Numbers, sparse: Numbers) -> None:
        self._neighbours = neighbours
        self._lists: dict[tuple[int, int], dict[frozenset[int], int]] = {(0, 0): {frozenset(): 0}}
        self.order, self.degree = order, degree = len(neighbours), len(neighbours[0])
        unit, linear, square, laplacian = spectrum
        require(max(map(abs, spectrum)) < 2**64, "the numbers of the spectrum are too long")
        require(unit > 0, "the denominator of the spectrum must be positive")
        # Put a set's indicator into the first form, and ±1 on the sides of a bipartite graph into the second.
        require(self._is_definite(linear, square, -unit), "the spectrum does not bound the edges of a set")
        require(self._is_definite(laplacian - degree * unit, 0, unit), "the spectrum does not bound the cuts")
        self.bipartite = [laplacian * j // (4 * unit) for j in range(order + 1)]
        spanned = [min(degree * j, (linear + square * j) * j // unit) // 2 for j in range(order + 1)]
        spanned[1] = 0
        require(len(sparse) < min(LARGEST_LISTED, order), "too many sizes of sets are listed")
        for j, most in enumerate(sparse, 2):
            if most >= 0:
                require(not self._spanning(j, most + 1), "a set spans more edges than the lemma states")
                spanned[j] = min(spanned[j], most)
        for _ in range(2):
            for j in range(3, order + 1):  # drop a vertex of least degree
                spanned[j] = min(spanned[j], spanned[j - 1] * j // (j - 2))
            for j in range(order + 1):  # count the edges that touch the other vertices
                spanned[j] = min(spanned[j], degree * (2 * j - order) // 2 + spanned[order - j])
        self.spanned = spanned

    def least_gain(self, m: int) -> Fraction:
        """Of m edges. Their largest component has z vertices and ``edges`` edges, and w vertices are left."""
        order, degree, spanned, worst = self.order, self.degree, self.spanned, Fraction(0)
        densest = list(accumulate((Fraction(most, j or 1) for j, most in enumerate(spanned)), max))
        for z in range(1, order + 1):
            w = order - z
            # Alone, the w vertices leave 1 each. An edge among them saves this price, and the first saves 2.
            price, unit = (4 * (degree - densest[min(z, w)]) / degree**2).as_integer_ratio()
            residuals = (  # times z·unit
                (edges <= self.bipartite[z]) * max(0, z - 2 * -(-edges // degree)) ** 2 * unit
                + z * (w * unit - (edges < m) * max(2 * unit, price * (m - edges)))
                for edges in range(max(z - 1, m - spanned[w]), min(m, spanned[z]) + 1)
            )
            worst = max(worst, Fraction(max(residuals, default=0), z * unit))
        return order - worst

    def _is_definite(self, own: int, every: int, adjacent: int) -> bool:
        """Whether own·I + every·J + adjacent·A is, for the adjacency matrix A."""
        rows = enumerate(self._neighbours)
        return is_definite(
            [[every + adjacent * (j in near) for j in range(i)] + [every + own] for i, near in rows]
        )

    def _spanning(self, size: int, least: int) -> dict[frozenset[int], int]:
        """The sets with at least so many edges. Less a vertex of least degree, each is in another list."""
        if (size, least) not in self._lists:
            smaller = self._spanning(size - 1, max(0, least - 2 * least // size))
            found: dict[frozenset[int], int] = {}
            room = MAX_LISTED - sum(map(len, self._lists.values()))
            for vertices, edges in smaller.items():
                links = Counter(other for vertex in vertices for other in self._neighbours[vertex])
                for vertex in links if edges < least else range(self.order):
                    if edges + links[vertex] >= least and vertex not in vertices:
                        found[vertices | {vertex}] = edges + links[vertex]
                require(len(found) <= room, "there are too many dense sets to list")
            self._lists[size, least] = found
        return self._lists[size, least]
