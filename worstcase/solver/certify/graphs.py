"""Writes the lemmas of a regular graph's expansion, from what the search finds out about the graph."""

import math
from fractions import Fraction

import numpy as np

from worstcase.proofs import expansion as checker
from worstcase.proofs.blocks import Block
from worstcase.proofs.concave import factor_bits
from worstcase.proofs.document import Refused
from worstcase.solver.certify.columns import line
from worstcase.solver.sparse.expansion import Expansion
from worstcase.solver.sparse.graphs import Graph
from worstcase.solver.sparse.steps import Work
from worstcase.support.clock import Clock

_UNIT = 10**9
_RIDGES = 8  # of the checker's test of definiteness, by which an eigenvalue is raised
_SECONDS_PER_CUBE = 5e-9  # of the number of vertices, for that test
_SECONDS_PER_PAIR = 4e-7  # of edges


class RegularGraph:
    def __init__(self, block: Block, graph: Graph, degree: int) -> None:
        self._block, self._graph, self._degree = block, graph, degree
        self._is_tried = False
        self._checked: tuple[bytes, checker.Graph] | None = None

    @classmethod
    def of(cls, block: Block, graph: Graph | None) -> "RegularGraph | None":
        return cls(block, graph, degree) if graph is not None and (degree := graph.degree) else None

    def lemma(self, m: int, clock: Clock) -> tuple[bytes, Fraction] | None:
        """The lines and the gain for m surviving edges. The checker's own code works that out."""
        seconds = _SECONDS_PER_CUBE * self._graph.order**3 + _SECONDS_PER_PAIR * self._block.size**2
        if not self._is_tried and clock.affords(seconds):
            self._is_tried, self._checked = True, self._describe(clock)
        return self._checked and (self._checked[0], self._checked[1].least_gain(m))

    def _describe(self, clock: Clock) -> tuple[bytes, checker.Graph] | None:
        expansion = Expansion(self._graph, self._degree)
        Work(expansion.refine()).advance(clock.overdue)
        listed = expansion.listed
        numbers = {
            "edges": tuple(end for edge in self._graph.edges for end in edge),
            "spectrum": self._spectrum(),
            "sparse": tuple(listed.get(size, -1) for size in range(2, max(listed, default=1) + 1)),
        }
        try:
            graph = checker.checked_graph(self._block, *numbers.values())
        except Refused:  # its limit on listing is not quite the search's
            return None
        return b"".join(line(*pair) for pair in numbers.items()), graph

    def _spectrum(self) -> tuple[int, ...]:
        order, degree = self._graph.order, self._degree
        adjacency = np.zeros((order, order))
        adjacency[tuple(np.transpose(self._graph.edges))] = 1
        least, second = np.linalg.eigvalsh(adjacency + adjacency.T)[[0, -2]]
        room = _RIDGES * degree * order / 2 ** factor_bits(order)
        values = 1, second + room, (degree - second) / order, degree - least + room
        return tuple(math.ceil(_UNIT * value) for value in values)
