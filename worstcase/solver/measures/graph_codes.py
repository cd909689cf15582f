"""Codes whose workers each hold two pieces with weight 1: edges of a graph on the pieces.

A surviving component with an odd cycle recovers its pieces. A bipartite one with sides L and R leaves
(|L| − |R|)²/(|L| + |R|) of k times the error.
"""

from fractions import Fraction

import numpy as np

from worstcase.codes import Code


def edges_of(code: Code) -> np.ndarray | None:
    """The two pieces of each worker, or None if this is no graph code."""
    if not code.is_binary or set(code.loads) != {2}:
        return None
    return code.entries.rows[np.argsort(code.entries.columns, kind="stable")].reshape(-1, 2)


def edge_errors(edges: np.ndarray, k: int, lost: np.ndarray) -> np.ndarray:
    """The error for each row of the mask ``lost``, from one graph that holds the double cover of each.

    The cover has an even and an odd copy of each piece, and its edges join unlike copies. A bipartite
    component appears in it twice, and any other once, with as many even copies as odd ones.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    sets, workers = np.nonzero(~lost)
    first, second = 2 * (k * sets + edges[workers].T)
    ends = np.concatenate([first, first + 1]), np.concatenate([second + 1, second])
    cover = coo_array((np.ones(len(ends[0])), ends), shape=(2 * k * len(lost),) * 2)
    count, labels = connected_components(cover, directed=False)
    even, odd = (np.bincount(labels[copy::2], minlength=count) for copy in (0, 1))
    residual = ((even - odd) / (even + odd))[labels[::2]]
    return (residual**2).reshape(len(lost), k).mean(axis=1)


def edge_decoder(edges: np.ndarray, k: int, survivors: list[int]) -> list[Fraction]:
    """Optimal weights, on a spanning tree of each component and one edge that closes an odd cycle."""
    links: list[list[tuple[int, int]]] = [[] for _ in range(k)]
    for worker, (a, b) in zip(survivors, edges[survivors].tolist(), strict=True):
        links[a].append((b, worker))
        links[b].append((a, worker))
    weights, side = [Fraction(0)] * len(edges), [0] * k
    for root in (piece for piece in range(k) if not side[piece]):
        side[root], tree, closing = 1, [(root, root, -1)], None
        for piece, _, _ in tree:  # grows as it is read
            for other, worker in links[piece]:
                if not side[other]:
                    side[other] = -side[piece]
                    tree.append((other, piece, worker))
                elif side[other] == side[piece]:
                    closing = piece, other, worker
        excess = sum(side[piece] for piece, _, _ in tree)
        residual = Fraction(0 if closing else excess, len(tree))
        wanted = {piece: 1 - side[piece] * residual for piece, _, _ in tree}
        if closing:
            a, b, worker = closing
            weights[worker] = Fraction(side[a] * excess, 2)
            wanted[a], wanted[b] = 1 - weights[worker], 1 - weights[worker]
        for piece, parent, worker in tree[:0:-1]:
            weights[worker] = wanted[piece]
            wanted[parent] -= wanted[piece]
    return weights
