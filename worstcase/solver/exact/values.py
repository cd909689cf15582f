"""The error and the decoder of one survivor set, in rational arithmetic."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from worstcase.codes import Gram

_PRIME = 2**31 - 1
_Solution = tuple[list[int], Any, flint.fmpz_mat]  # the weights are a flint.fmpq_mat


def complement(n: int, workers: Iterable[int]) -> list[int]:
    """The workers below ``n`` that are not among ``workers``."""
    is_left = np.ones(n, bool)
    is_left[np.fromiter(workers, int)] = False
    return np.flatnonzero(is_left).tolist()


def pivot_columns(echelon: flint.fmpz_mat | flint.nmod_mat, rank: int) -> list[int]:
    """Where each row of a matrix in echelon form starts."""
    pivots, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        pivots.append(column)
    return pivots


def _block(gram: Gram, rows: Sequence[int], columns: Sequence[int]) -> flint.fmpz_mat:
    entries = gram.matrix[list(rows)][:, list(columns)]
    return flint.fmpz_mat(len(rows), len(columns), entries.ravel().tolist())


def _sums(gram: Gram, workers: Sequence[int]) -> flint.fmpz_mat:
    return flint.fmpz_mat(len(workers), 1, gram.sums[list(workers)].tolist())


def _solve(gram: Gram, survivors: Sequence[int]) -> _Solution:
    """Independent survivors that suffice, their least-squares weights, and their column sums."""
    block, sums = _block(gram, survivors, survivors), _sums(gram, survivors)
    echelon, rank = flint.nmod_mat(block, _PRIME).rref()
    if rank == len(survivors):
        return list(survivors), block.solve(sums), sums

    def solve_on(pivots: list[int]) -> _Solution:
        chosen = [survivors[column] for column in pivots]
        return chosen, _block(gram, chosen, chosen).solve(_sums(gram, chosen)), _sums(gram, chosen)

    # The rank modulo a prime can be too low. Weights that meet every normal equation are optimal anyway.
    chosen, weights, chosen_sums = solve_on(pivot_columns(echelon, rank))
    numerators, denominator = weights.numer_denom()
    if _block(gram, survivors, chosen) * numerators == sums * denominator:
        return chosen, weights, chosen_sums
    exact_echelon, _, rank = block.rref()
    return solve_on(pivot_columns(exact_echelon, rank))


def survivor_error(gram: Gram, survivors: Sequence[int]) -> Fraction:
    """The normalised error when exactly ``survivors`` answer."""
    chosen, weights, sums = _solve(gram, survivors)
    if not chosen:
        return Fraction(1)
    explained = (sums.transpose() * weights)[0, 0]
    return 1 - Fraction(int(explained.p), int(explained.q) * gram.k)


def straggler_error(gram: Gram, stragglers: Iterable[int]) -> Fraction:
    """The normalised error when exactly ``stragglers`` do not answer."""
    return survivor_error(gram, complement(gram.n, stragglers))


def decoder(gram: Gram, stragglers: Iterable[int]) -> tuple[Fraction, ...]:
    """An optimal weight for each of the n workers: 0 for stragglers and for redundant survivors."""
    chosen, weights, _ = _solve(gram, complement(gram.n, stragglers))
    result = [Fraction(0)] * gram.n
    for worker, weight in zip(chosen, weights.entries(), strict=True):
        result[worker] = Fraction(int(weight.p) * gram.scale, int(weight.q))
    return tuple(result)


def modular_rank(gram: Gram) -> int:
    """A lower bound on the rank, which is almost always the rank."""
    return int(flint.nmod_mat(_block(gram, range(gram.n), range(gram.n)), _PRIME).rank())


def modular_rows(gram: Gram, prime: int) -> list[list[int]]:
    """A basis of the rows of the Gram matrix, modulo a prime."""
    echelon, rank = flint.nmod_mat(_block(gram, range(gram.n), range(gram.n)), prime).rref()
    return [list(map(int, row)) for row in echelon.tolist()[:rank]]


def closure(gram: Gram, workers: Sequence[int]) -> tuple[int, list[int]]:
    """The rank of ``workers``, and every worker in their span."""
    order = [*workers, *complement(gram.n, workers)]
    echelon, _, whole_rank = _block(gram, order, order).rref()
    rank = sum(pivot < len(workers) for pivot in pivot_columns(echelon, whole_rank))
    beyond = range(rank, whole_rank)
    return rank, [worker for at, worker in enumerate(order) if not any(echelon[row, at] for row in beyond)]


def exact_rank(gram: Gram) -> int:
    return int(_block(gram, range(gram.n), range(gram.n)).rank())
