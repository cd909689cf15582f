"""Exact sparse row reduction.

A *word* is the list of products of one vector with every worker's column and, under the key `TARGET`, with
the all-ones vector. It is kept without its zeros, and up to a factor. A *tableau* has one word for each
worker of a basis, which is zero at the rest of the basis. Words are shared, and never changed in place.
"""

from collections.abc import Container, Iterable
from math import gcd

import flint
import numpy as np

from worstcase.codes import Gram
from worstcase.solver.exact.values import pivot_columns
from worstcase.support.clock import Clock

TARGET = -1
Word = dict[int, int]
Tableau = dict[int, Word]


def first_tableau(gram: Gram) -> Tableau:
    """The tableau of the earliest basis. The rows of the Gram matrix span all words."""
    echelon, _, rank = flint.fmpz_mat(np.column_stack([gram.matrix, gram.sums]).tolist()).rref()
    keys = [*range(gram.n), TARGET]
    return {
        worker: primitive({key: int(entry) for at, key in enumerate(keys) if (entry := echelon[row, at])})
        for row, worker in enumerate(pivot_columns(echelon, rank))
    }


def primitive(word: Word) -> Word:
    common = gcd(*word.values())
    return word if common == 1 else {key: entry // common for key, entry in word.items()}


def without(word: Word, keys: Container[int]) -> Word:
    return {key: entry for key, entry in word.items() if key not in keys}


def support(word: Word) -> list[int]:
    return [key for key in word if key != TARGET]


def cancel(word: Word, pivot: Word, worker: int) -> Word:
    """``word`` plus the multiple of ``pivot`` that makes it zero at ``worker``."""
    if worker not in word:
        return word
    common = gcd(pivot[worker], word[worker])
    own, other = pivot[worker] // common, word[worker] // common
    if own < 0:
        own, other = -own, -other
    result = word.copy() if own == 1 else {key: own * entry for key, entry in word.items()}
    for key, entry in pivot.items():
        if total := result.get(key, 0) - other * entry:
            result[key] = total
        else:
            del result[key]
    return primitive(result)


def exchange(tableau: Tableau, leaving: int, entering: int) -> Tableau:
    pivot = tableau[leaving]
    others = {worker: cancel(word, pivot, entering) for worker, word in tableau.items() if worker != leaving}
    return others | {entering: pivot}


def avoiding(tableau: Tableau, used: Container[int], clock: Clock) -> Tableau:
    """A tableau whose basis has as few ``used`` workers as any."""
    for leaving in [worker for worker in tableau if worker in used]:
        clock.check()
        if unused := [worker for worker in support(tableau[leaving]) if worker not in used]:
            tableau = exchange(tableau, leaving, min(unused))
    return tableau


def confined(words: Iterable[Word], workers: Container[int]) -> list[Word]:
    """A basis of the combinations of independent ``words`` that are zero at all but ``workers``."""
    pending, found = list(words), []
    while pending:
        word = pending.pop()
        outsider = next((key for key in word if key != TARGET and key not in workers), None)
        if outsider is None:
            found.append(word)
        else:
            pending = [cancel(other, word, outsider) for other in pending]
    return found
