"""Components and parallel columns, found without the Gram matrix."""

import math

import numpy as np

from worstcase.codes.columns import Columns


def linked_workers(columns: Columns) -> list[np.ndarray]:
    """The groups of workers that share no piece with each other, without the workers that hold none."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = columns.n + columns.k
    links = coo_array((np.ones(len(columns.rows)), (columns.owners, columns.rows + columns.n)), (size, size))
    busy = np.flatnonzero(columns.loads)
    labels = connected_components(links, directed=False)[1][busy]
    order = np.argsort(labels, kind="stable")
    return np.split(busy[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(busy) else []


def parallel_workers(columns: Columns) -> list[list[int]]:
    """The non-zero columns grouped by direction, smallest class first."""
    classes: dict[tuple[bytes, tuple[int, ...]], list[int]] = {}
    starts, values = columns.starts.tolist(), columns.values.tolist()
    for worker in np.flatnonzero(columns.loads).tolist():
        part = slice(starts[worker], starts[worker + 1])
        unit = math.gcd(*values[part]) * (1 if values[part.start] > 0 else -1)
        direction = values[part] if unit == 1 else [value // unit for value in values[part]]
        classes.setdefault((columns.rows[part].tobytes(), tuple(direction)), []).append(worker)
    return sorted(classes.values(), key=len)


def outnumbering_pieces(columns: Columns) -> np.ndarray:
    """Whether each piece is left over by some maximum matching of pieces with their holders.

    These pieces outnumber their holders, in the sense of Dulmage and Mendelsohn. If the entries have no
    accidental relations, the residual is zero on all others, and the holders are independent on these.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

    k, ones = columns.k, np.ones(len(columns.rows))
    partners = maximum_bipartite_matching(csr_array((ones, (columns.rows, columns.owners)), (k, columns.n)))
    # A piece leads to the partners of its holders, and the extra vertex k to the pieces without one.
    single = np.setdiff1d(np.arange(k), partners)
    tails = np.append(columns.rows, np.full(len(single), k))
    heads = np.append(partners[columns.owners], single) % (k + 1)
    reached = np.zeros(k + 1, bool)
    reached[breadth_first_order(csr_array((np.ones(len(tails)), (tails, heads)), (k + 1, k + 1)), k)[0]] = (
        True
    )
    return reached[:k]
