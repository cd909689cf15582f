"""Codes from graphs, and the named graphs that expressions offer."""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from worstcase.codes.bibds.fields import field
from worstcase.codes.bibds.named import field_order
from worstcase.codes.entries import Entries
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import MAX_WORKERS, require_size
from worstcase.codes.numbers import over_common_denominator, ratio_of, whole
from worstcase.errors import InputError


class EdgeList(NamedTuple):
    """A graph on the vertices 0, …, order − 1, which spares small expressions the import of networkx."""

    name: str
    order: int
    edges: np.ndarray  # one row of two ends for each edge
    directed: bool = False


def expander(graph: Any, *, weight: str | None = None) -> Code:
    """The adjacency matrix of a networkx graph: worker j holds piece i when there is an edge from i to j.

    Vertices are numbered in the order of ``graph.nodes``. Parallel edges add up. Each edge counts 1,
    or the value of its attribute ``weight`` if that is named. Expansion is not required, nor checked.
    """
    listed = edge_list(graph)
    name = f"expander({listed.name})"
    require_size(listed.order, listed.order, what=name)
    if weight is None:
        values, scale = np.ones(len(listed.edges), np.int64), 1
    else:
        ratios = [ratio_of(value) for *_, value in graph.edges(data=weight, default=Fraction(1))]
        values, scale = over_common_denominator(ratios, len(ratios))
        values = values.astype(object)
    tails, heads = listed.edges.T
    matrix = np.zeros((listed.order, listed.order), values.dtype)
    np.add.at(matrix, (tails, heads), values)
    if not listed.directed:
        proper = tails != heads
        np.add.at(matrix, (heads[proper], tails[proper]), values[proper])
    rows, columns = np.nonzero(matrix)
    return Code(
        Entries.of((listed.order, listed.order), rows, columns, matrix[rows, columns], scale), name=name
    )


def graph_code(graph: Any) -> Code:
    """The incidence matrix of a networkx graph: pieces are vertices, and each edge is a worker that holds
    its ends. They are numbered in the order of ``graph.nodes`` and ``graph.edges``.
    """
    listed = edge_list(graph)
    name, count = f"graph_code({listed.name})", len(listed.edges)
    require_size(count, listed.order, what=name)
    tails, heads = listed.edges.T
    workers, proper = np.arange(count), tails != heads
    ends, holders = np.concatenate([tails, heads[proper]]), np.concatenate([workers, workers[proper]])
    return Code(Entries.ones((listed.order, count), ends, holders), name=name)


def edge_list(graph: Any) -> EdgeList:
    if isinstance(graph, EdgeList):
        return graph
    if not all(hasattr(graph, attribute) for attribute in ("nodes", "edges", "is_directed")):
        raise InputError(f"expected a networkx graph, not a {type(graph).__name__}")
    number = {vertex: i for i, vertex in enumerate(graph.nodes)}
    edges = np.array([(number[tail], number[head]) for tail, head in graph.edges()], np.int64)
    return EdgeList(str(graph.name or "graph"), len(number), edges.reshape(-1, 2), graph.is_directed())


def _order(name: str, value: int, least: int) -> int:
    order = whole(name, value, least)
    if order > MAX_WORKERS:
        raise InputError(f"a named graph has at most {MAX_WORKERS:,} vertices")
    return order


def _from_adjacency(name: str, adjacent: np.ndarray) -> EdgeList:
    return EdgeList(name, len(adjacent), np.argwhere(np.triu(adjacent, 1)))


def _petersen() -> EdgeList:
    pairs = [set(pair) for pair in combinations(range(5), 2)]
    return _from_adjacency("petersen", np.array([[a.isdisjoint(b) for a in pairs] for b in pairs]))


def _complete(n: int) -> EdgeList:
    n = _order("n", n, 2)
    return _from_adjacency(f"complete({n})", np.ones((n, n), bool))


def _complete_bipartite(a: int, b: int) -> EdgeList:
    a, b = whole("a", a, 1), whole("b", b, 1)
    side = np.arange(_order("a + b", a + b, 2)) < a
    return _from_adjacency(f"complete_bipartite({a},{b})", np.not_equal.outer(side, side))


def _cycle(n: int) -> EdgeList:
    n = _order("n", n, 3)
    return EdgeList(f"cycle({n})", n, np.column_stack([np.arange(n), (np.arange(n) + 1) % n]))


def _hypercube(dim: int) -> EdgeList:
    dim = whole("dim", dim, 1)
    corners = np.arange(_order("2**dim", 2 ** min(dim, 64), 2))
    return _from_adjacency(f"hypercube({dim})", np.bitwise_count(np.bitwise_xor.outer(corners, corners)) == 1)


def _paley(q: int) -> EdgeList:
    q = field_order(q)
    if q % 4 != 1:
        raise InputError(f"a Paley graph needs q ≡ 1 (mod 4), not {q}")
    return _from_adjacency(f"paley({q})", field(q).characters() == 1)


def _random_regular(n: int, d: int, seed: int = 0) -> EdgeList:
    n, d, seed = _order("n", n, 2), whole("d", d, 1), whole("seed", seed)
    if d >= n or n * d % 2:
        raise InputError(f"no {d}-regular graph has {n} vertices: that needs d < n and an even n·d")
    import networkx as nx

    # networkx pairs edge ends at random and starts again when stuck, which in a dense graph it nearly
    # always is. So draw the sparser of the graph and its complement.
    dense = 2 * d > n
    graph = nx.random_regular_graph(n - 1 - d if dense else d, n, seed=seed)
    adjacent = nx.to_numpy_array(graph, nodelist=range(n), dtype=bool, weight=None)
    return _from_adjacency(f"random_regular({n},{d},seed={seed})", adjacent ^ dense)


NAMED_GRAPHS: dict[str, Callable[..., EdgeList]] = {
    "complete": _complete,
    "complete_bipartite": _complete_bipartite,
    "cycle": _cycle,
    "hypercube": _hypercube,
    "paley": _paley,
    "petersen": _petersen,
    "random_regular": _random_regular,
}
