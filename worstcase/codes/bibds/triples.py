"""Triple systems, from quasigroups. With their unions these give every admissible (v, λ) but v = 6."""

from itertools import combinations

import numpy as np

from worstcase.codes.bibds.incidence import from_blocks
from worstcase.codes.entries import Entries


def steiner(v: int) -> Entries:
    """λ = 1: Bose's construction for v ≡ 3 (mod 6), and Skolem's for v ≡ 1."""
    m = v // 3
    a, b = np.triu_indices(m, 1)
    if v % 6 == 3:
        return from_blocks(v, np.concatenate([_layered(m, a, b, _idempotent(m)[a, b]), _pillars(m)]))
    total, low = (a + b) % m, np.arange(m // 2)
    through_infinity = [
        np.column_stack([np.full_like(low, v - 1), layer * m + low + m // 2, (layer + 1) % 3 * m + low])
        for layer in range(3)
    ]
    layered = _layered(m, a, b, total // 2 + total % 2 * (m // 2))
    return from_blocks(v, np.concatenate([layered, _pillars(m)[: m // 2], *through_infinity]))


def twofold(v: int) -> Entries:
    """λ = 2, for v ≡ 0 or 1 (mod 3) other than 6 and 7."""
    m = v // 3
    a, b = np.nonzero(~np.eye(m, dtype=bool))
    if v % 3 == 0:
        upright = [_pillars(m)] * 2
    else:
        with_infinity = np.column_stack([_pillars(m), np.full(m, v - 1)])
        upright = [with_infinity[:, list(triple)] for triple in combinations(range(4), 3)]
    return from_blocks(v, np.concatenate([_layered(m, a, b, _idempotent(m)[a, b]), *upright]))


def from_quasigroup(v: int) -> Entries:
    """The triples {a, b, a∘b}: λ = 3 for odd v, where the quasigroup commutes, and λ = 6 for even v."""
    a, b = np.triu_indices(v, 1) if v % 2 else np.nonzero(~np.eye(v, dtype=bool))
    return from_blocks(v, np.column_stack([a, b, _idempotent(v)[a, b]]))


def _idempotent(m: int) -> np.ndarray:
    """A Latin square with a∘a = a, for m other than 2. It is symmetric for odd m."""
    if m % 2:
        return np.add.outer(np.arange(m), np.arange(m)) * ((m + 1) // 2) % m
    # Move one transversal of the next smaller square into a new row and column.
    square = np.pad(_idempotent(m - 1), (0, 1), constant_values=m - 1)
    row = np.arange(m - 1)
    column = (row + 1) % (m - 1)
    square[row, -1] = square[-1, column] = square[row, column]
    square[row, column] = m - 1
    return square


def _pillars(m: int) -> np.ndarray:
    """Each of m elements with its copies in the other two layers."""
    return np.arange(3 * m).reshape(3, m).T


def _layered(m: int, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The triples with a and b in one of three layers, and c in the next."""
    return np.concatenate([np.column_stack([i * m + a, i * m + b, (i + 1) % 3 * m + c]) for i in range(3)])
