"""Codes from graphs, and the named graphs that expressions offer."""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from worstcase.codes.bibds.fields import field
from worstcase.codes.bibds.named import field_order
from worstcase.codes.entries import Entries
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import MAX_SPARSE_WORKERS, MAX_WORKERS, require_size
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
    if not listed.directed:
        proper = tails != heads
        tails, heads = np.append(tails, heads[proper]), np.append(heads, tails[proper])
        values = np.append(values, values[proper])
    places, which = np.unique(tails * listed.order + heads, return_inverse=True)
    require_size(listed.order, listed.order, len(places), name)
    totals = np.zeros(len(places), values.dtype)
    np.add.at(totals, which, values)
    rows, columns = np.divmod(places, listed.order)
    return Code(Entries.of((listed.order, listed.order), rows, columns, totals, scale), name=name)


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


def _order(name: str, value: int, least: int, most: int = MAX_WORKERS) -> int:
    order = whole(name, value, least)
    if order > most:
        raise InputError(f"this graph is past its limit: it may have at most {most:,} vertices")
    return order


def _from_pairs(name: str, order: int, pairs: np.ndarray) -> EdgeList:
    """The simple graph with these edges, which may be listed twice, in lexicographic order."""
    return EdgeList(name, order, np.unique(np.sort(pairs.reshape(-1, 2).astype(np.int64)), axis=0))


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
    n = _order("n", n, 3, MAX_SPARSE_WORKERS)
    return EdgeList(f"cycle({n})", n, np.column_stack([np.arange(n), (np.arange(n) + 1) % n]))


def _hypercube(dim: int) -> EdgeList:
    dim = whole("dim", dim, 1)
    corners = np.arange(_order("2**dim", 2 ** min(dim, 64), 2, MAX_SPARSE_WORKERS))[:, None]
    pairs = np.stack(np.broadcast_arrays(corners, corners ^ (1 << np.arange(dim))), axis=-1)
    return _from_pairs(f"hypercube({dim})", len(corners), pairs)


def _paley(q: int) -> EdgeList:
    q = field_order(q)
    if q % 4 != 1:
        raise InputError(f"a Paley graph needs q ≡ 1 (mod 4), not {q}")
    return _from_adjacency(f"paley({q})", field(q).characters() == 1)


def _random_regular(n: int, d: int, seed: int = 0) -> EdgeList:
    n, d, seed = _order("n", n, 2, MAX_SPARSE_WORKERS), whole("d", d, 1), whole("seed", seed)
    if d >= n or n * d % 2:
        raise InputError(f"no {d}-regular graph has {n} vertices: that needs d < n and an even n·d")
    name = f"random_regular({n},{d},seed={seed})"
    require_size(n, n, n * d, f"the adjacency matrix of {name}")
    import networkx as nx

    # networkx pairs edge ends at random and starts again when stuck, which in a dense graph it nearly
    # always is. So draw the sparser of the graph and its complement.
    dense = 2 * d > n
    graph = nx.random_regular_graph(n - 1 - d if dense else d, n, seed=seed)
    if not dense:
        return _from_pairs(name, n, np.array(graph.edges))
    return _from_adjacency(name, ~nx.to_numpy_array(graph, nodelist=range(n), dtype=bool, weight=None))


def margulis(m: int) -> EdgeList:
    """The expander of Margulis, Gabber and Galil, for `expander` and `graph_code`.

    Vertex x·m + y is the point (x, y) mod m, with edges to (x + 2y, y), (x + 2y + 1, y), (x, y + 2x) and
    (x, y + 2x + 1). Loops and parallel edges are kept, so there are 4m² edges.

    >>> graph_code(margulis(5))
    <Code graph_code(margulis(5)): 100 workers, 25 pieces, load 1 to 2>
    """
    m = whole("m", m, 2)
    points = np.arange(_order("m²", m * m, 4, MAX_SPARSE_WORKERS))
    x, y = np.divmod(points, m)
    images = [(x + 2 * y + c) % m * m + y for c in (0, 1)] + [x * m + (y + 2 * x + c) % m for c in (0, 1)]
    return EdgeList(f"margulis({m})", m * m, np.column_stack([points.repeat(4), np.ravel(images, "F")]))


def lps(p: int, q: int) -> EdgeList:
    """The Ramanujan graph of Lubotzky, Phillips and Sarnak, for `expander` and `graph_code`.

    ``p`` and ``q`` are distinct primes, both 1 mod 4, with q > 2√p. It is a Cayley graph of degree p + 1:
    of PSL(2, q) if p is a square mod q, and otherwise of PGL(2, q), and then it is bipartite.

    >>> graph_code(lps(5, 13))
    <Code graph_code(lps(5,13)): 6552 workers, 2184 pieces, load 2>
    """
    p, q = whole("p", p, 2), whole("q", q, 2)
    _order("q", min(q * (q * q - 1) // 2, MAX_SPARSE_WORKERS + 1), 1, MAX_SPARSE_WORKERS)
    if q * q <= 4 * p:
        raise InputError("lps(p,q) needs q > 2·sqrt(p), or the graph may have loops and parallel edges")
    if p == q or not all(x % 4 == 1 and all(x % d for d in range(2, x)) for x in (p, q)):
        raise InputError(f"lps(p,q) needs two different primes that are 1 mod 4, not {p} and {q}")
    generators = _lps_generators(p, q)
    vertices, number, pairs = [(1, 0, 0, 1)], {(1, 0, 0, 1): 0}, []
    for at, (a, b, c, d) in enumerate(vertices):  # breadth first: the list grows as it is read
        for e, f, g, h in generators:
            top, bottom = ((a * e + b * g) % q, (a * f + b * h) % q), (c * e + d * g, c * f + d * h)
            unit = pow(top[0] or top[1], -1, q)  # multiples of a matrix are one vertex
            image = (top[0] * unit % q, top[1] * unit % q, bottom[0] * unit % q, bottom[1] * unit % q)
            if image not in number:
                number[image] = len(vertices)
                vertices.append(image)
            pairs.append((at, number[image]))
    graph = _from_pairs(f"lps({p},{q})", len(vertices), np.array(pairs))
    order = q * (q * q - 1) // (2 if pow(p, q // 2, q) == 1 else 1)
    if (graph.order, 2 * len(graph.edges)) != (order, order * (p + 1)):
        raise AssertionError(f"the construction of {graph.name} did not give a regular graph on its group")
    return graph


def _lps_generators(p: int, q: int) -> list[tuple[int, int, int, int]]:
    """A 2 × 2 matrix mod q for each of the p + 1 solutions of p = a² + b² + c² + d² with odd a > 0."""
    i = next(x for x in range(q) if (x * x + 1) % q == 0)
    evens = [x for x in range(-isqrt(p), isqrt(p) + 1) if x % 2 == 0]
    return [
        (a + i * b, c + i * d, -c + i * d, a - i * b)
        for a, b, c, d in product(range(1, isqrt(p) + 1, 2), evens, evens, evens)
        if a * a + b * b + c * c + d * d == p
    ]


NAMED_GRAPHS: dict[str, Callable[..., EdgeList]] = {
    "complete": _complete,
    "complete_bipartite": _complete_bipartite,
    "cycle": _cycle,
    "hypercube": _hypercube,
    "lps": lps,
    "margulis": margulis,
    "paley": _paley,
    "petersen": _petersen,
    "random_regular": _random_regular,
}
