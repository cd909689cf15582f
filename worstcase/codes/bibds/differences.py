"""Difference families in the additive group of a finite field."""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from worstcase.codes.bibds.fields import factorize, field
from worstcase.codes.bibds.incidence import from_blocks
from worstcase.codes.entries import Entries

_SEARCH_STEPS = 300


def develop(q: int, block: tuple[int, ...], multipliers: range) -> Entries:
    """Every translate of g**i · block, for the field's generator g and each i in ``multipliers``."""
    gf = field(q)
    bases = gf.mul[gf.powers[list(multipliers)][:, None], np.array(block)]
    return from_blocks(q, gf.add[bases[:, None, :], np.arange(q)[:, None]].reshape(-1, len(block)))


def cosets(q: int, size: int, order: int, count: int) -> Entries:
    """Develop a block of cosets of the multiplicative subgroup of that order, with 0 if one is wanting.

    The block's differences are invariant under the subgroup and under −1, so they spread evenly as soon
    as the first ``count`` powers of the generator meet every coset of the group that those two generate.
    """
    by_coset = field(q).powers.reshape(order, -1).T.ravel().tolist()
    block = by_coset[:size] if size % order == 0 else [0, *by_coset[: size - 1]]
    return develop(q, tuple(block), range(count))


def is_residue_difference_set(p: int, size: int, order: int) -> bool:
    """Whether the subgroup of that order, with 0 if ``size`` is larger, is a difference set mod a prime."""
    if factorize(p) != {p: 1} or (p - 1) % order or size * (size - 1) % (p - 1):
        return False
    block = np.array(sorted({pow(x, (p - 1) // order, p) for x in range(size == order, p)}))
    counts = np.bincount(np.subtract.outer(block, block).ravel() % p, minlength=p)[1:]
    return bool(counts.min() == counts.max())


@cache
def steiner_family(q: int, size: int) -> tuple[tuple[int, ...], range] | None:
    """A block and multipliers that `develop` to a 2-(q, size, 1) design, if a short search finds them.

    With t = (q − 1)/(size·(size − 1)) multipliers g**(step·i), the logarithms of the block's differences,
    taken up to sign, must tile Z_((q−1)/2) with those of the multipliers. Wilson's condition is the case
    step = C(size, 2).
    """
    count, pairs = (q - 1) // (size * (size - 1)), comb(size, 2)
    for step in (step for step in range(pairs, 0, -1) if pairs % step == 0):
        multipliers = range(0, step * count, step)
        if block := _search(q, size, multipliers):
            return block, multipliers
    return None


def _search(q: int, size: int, multipliers: range) -> tuple[int, ...] | None:
    gf, half = field(q), (q - 1) // 2
    stack: list[tuple[int, ...]] = [(0, 1)]
    for _ in range(_SEARCH_STEPS):
        if not stack:
            break
        block = stack.pop()
        if len(block) == size:
            return block
        newcomers = np.arange(block[-1] + 1, q)
        grown = np.column_stack([np.tile(block, (len(newcomers), 1)), newcomers])
        first, second = np.array(list(combinations(range(len(block) + 1), 2))).T
        logs = gf.logs[gf.sub[grown[:, first], grown[:, second]]]
        covered = np.add.outer(logs, np.array(multipliers)).reshape(len(grown), len(first) * len(multipliers))
        distinct = np.diff(np.sort(covered % half, axis=1), axis=1).all(axis=1)
        stack.extend(map(tuple, grown[distinct][::-1].tolist()))
    return None
