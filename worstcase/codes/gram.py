"""The exact Gram matrix, from floating-point products in which nothing can round."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.codes.entries import Entries
from worstcase.codes.numbers import magnitude

T = TypeVar("T")
_BAND_CELLS = 1 << 23  # doubles held at once, over all limbs of a band of rows
_SPARSE_WIDTH = 16  # cells that one entry of a sparse band counts for: its product must stay in the cache
_SPARSE_STEP_COST = 100  # one sparse multiply-add, in dense ones
_SPARSE_START_COST = 2e9  # importing SciPy, in the same unit


@dataclass(frozen=True, eq=False)
class Gram:
    """All that the error depends on. With the integer matrix A = scale·G, matrix = AᵀA and sums = Aᵀ1.

    Both arrays are int64, or both hold Python ints where an entry would reach 2**62. ``columns`` is A itself,
    where that is at hand: it suggests bad sets, and gives bounds for graph codes.
    """

    matrix: np.ndarray
    sums: np.ndarray
    k: int
    scale: int
    columns: Columns | None = field(default=None, repr=False)

    @property
    def n(self) -> int:
        return len(self.sums)

    @cached_property
    def bits(self) -> int:
        """Of the longest entry."""
        return int(self.matrix.diagonal().max()).bit_length()


def gram_of(entries: Entries, check: Callable[[], None] = lambda: None) -> Gram:
    """One pass over the rows. ``check`` is called between its steps, and may raise to call it off.

    Entries are cut into limbs so short that a whole column of products of two limbs sums to less than
    2**53 in absolute value. Every partial sum is then an integer that a double holds, in whatever order
    BLAS adds them.
    """
    k, n = entries.shape
    bits, count = _limb_sizes(entries)
    # Place p collects the products of limbs i + j = p. The limit on digits keeps count below 2**10,
    # so int64 holds their sum.
    products = np.zeros((2 * count - 1, n, n), np.int64)
    sums = np.zeros((count, n), np.int64)
    for limbs in _limb_bands(entries, bits, count):
        for i, left in enumerate(limbs):
            sums[i] += left.sum(axis=0).astype(np.int64)
            for j in range(i, count):
                check()
                block = _integers(left.T @ limbs[j])
                products[i + j] += block if i == j else block + block.T
    return _sealed(_join(products, bits, check), _join(sums, bits, check), k, entries.scale)


def gram_of_columns(columns: Columns) -> Gram:
    held = columns.held()
    order = np.argsort(held.rows, kind="stable")
    places = held.rows[order], held.owners[order]
    gram = gram_of(Entries((max(1, held.k), held.n), *places, held.values[order], held.scale))
    return replace(gram, k=columns.k, columns=columns)


def gram_cost(entries: Entries) -> tuple[int, float]:
    """How many limbs `gram_of` cuts an entry into, and a rough forecast of its seconds."""
    (k, n), (_, count) = entries.shape, _limb_sizes(entries)
    weights = np.diff(entries.row_starts).astype(np.float64)
    pairs = float(weights @ weights)
    products = count * (count + 1) / 2 * min(k * n * n, _SPARSE_STEP_COST * pairs)
    long_steps = (count - 1) * (min(n * n, pairs) + len(entries))
    return count, 3e-11 * products + 3e-8 * len(entries) + 2e-7 * long_steps


def _limb_sizes(entries: Entries) -> tuple[int, int]:
    """The bits of a limb, and the limbs of the longest entry."""
    load = int(entries.loads.max(initial=0))
    bits = (53 - load.bit_length()) // 2
    return bits, max(1, -(-entries.largest.bit_length() // bits))


def once_per_gram(function: Callable[[Gram], T]) -> Callable[[Gram], T]:
    """Keep what ``function`` gives for a Gram matrix of long integers, on which every pass is slow."""
    known: WeakKeyDictionary[Gram, T] = WeakKeyDictionary()

    @wraps(function)
    def remembering(gram: Gram) -> T:
        if gram.matrix.dtype != object:
            return function(gram)
        if gram not in known:
            known[gram] = function(gram)
        return known[gram]

    return remembering


def kron_gram(first: Gram, second: Gram) -> Gram:
    """The Gram matrix of a Kronecker product, from those of its factors."""
    fits = magnitude(first.matrix) * magnitude(second.matrix) < 2**62
    kind = np.int64 if fits and object not in (first.matrix.dtype, second.matrix.dtype) else object
    matrix = np.kron(first.matrix.astype(kind), second.matrix.astype(kind))
    sums = np.kron(first.sums.astype(kind), second.sums.astype(kind))
    return _sealed(matrix, sums, first.k * second.k, first.scale * second.scale)


def _limb_bands(entries: Entries, bits: int, count: int) -> Iterator[list[Any]]:
    """For each band of rows, one matrix of doubles per limb: dense or sparse, whichever is quicker."""
    k, n = entries.shape
    weights = np.diff(entries.row_starts).astype(np.float64)
    sparse = _SPARSE_STEP_COST * float(weights @ weights) + _SPARSE_START_COST / count**2 < k * n * n
    width = _SPARSE_WIDTH * (len(entries) // k + 1) if sparse else n
    for top, height, part in entries.bands(max(1, _BAND_CELLS // (width * count))):
        places = (entries.rows[part] - top, entries.columns[part])
        limbs = _limbs(entries.values[part], bits, count)
        yield [_matrix((height, n), places, limb, sparse) for limb in limbs]


def _limbs(values: np.ndarray, bits: int, count: int) -> Iterator[np.ndarray]:
    """Signed digits in base 2**bits, the lowest first."""
    if count == 1:
        yield values.astype(np.float64)
        return
    signs, rest = np.where(values < 0, -1.0, 1.0), np.abs(values)
    at_once = 63 // bits  # a pass over Python's integers is slow, so each takes a whole machine word
    for first in range(0, count, at_once):
        is_last = first + at_once >= count
        word = (rest if is_last else rest & ((1 << bits * at_once) - 1)).astype(np.int64)
        for place in range(min(at_once, count - first)):
            yield signs * (word >> bits * place & (1 << bits) - 1)
        rest = rest if is_last else rest >> bits * at_once


def _matrix(shape: tuple[int, int], places: tuple[np.ndarray, ...], values: np.ndarray, sparse: bool) -> Any:
    if sparse:
        from scipy.sparse import csr_array

        return csr_array((values, places), shape=shape)
    matrix = np.zeros(shape)
    matrix[places] = values
    return matrix


def _integers(product: Any) -> np.ndarray:
    return (product if isinstance(product, np.ndarray) else product.toarray()).astype(np.int64)


def _join(places: np.ndarray, bits: int, check: Callable[[], None]) -> np.ndarray:
    """The sum of places[p]·2**(p·bits)."""
    if len(places) == 1:
        return places[0]
    if places.ndim == 3:  # row by row, so that few partial sums exist at once; the matrix is symmetric
        joined = np.zeros(places.shape[1:], dtype=object)
        for row in range(len(joined)):
            check()
            joined[row, row:] = joined[row:, row] = _join(places[:, row, row:], bits, check)
        return joined
    used = places.any(axis=0)
    total = places[-1][used].astype(object)
    for place in places[-2::-1]:
        total = (total << bits) + place[used].astype(object)
    joined = np.zeros(used.shape, dtype=object)
    joined[used] = total
    return joined


def _sealed(matrix: np.ndarray, sums: np.ndarray, k: int, scale: int) -> Gram:
    # For integer columns the largest diagonal entry bounds every entry and every sum.
    kind = np.int64 if magnitude(matrix.diagonal()) < 2**62 else object
    matrix, sums = matrix.astype(kind, copy=False), sums.astype(kind, copy=False)
    matrix.flags.writeable = sums.flags.writeable = False
    return Gram(matrix, sums, k, scale)
