"""Fractional repetition, cyclic and Bernoulli codes, and operations on any code."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from worstcase.codes.bibds import incidence
from worstcase.codes.entries import Entries
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import require_size
from worstcase.codes.numbers import Number, ratio_of, whole, whole_list
from worstcase.errors import InputError


def frc(n: int, k: int, l: int, r: int) -> Code:
    """The fractional repetition code: n/r groups of r workers, each group with l pieces of its own.

    >>> frc(6, 6, 2, 2)
    <Code frc(6,6,2,2): 6 workers, 6 pieces, load 2>
    """
    n, k, l, r = whole("n", n, 1), whole("k", k, 1), whole("l", l, 1), whole("r", r, 1)
    name = f"frc({n},{k},{l},{r})"
    if n % r or k % l or n // r != k // l:
        raise InputError(
            f"{name} is impossible, because n/r = {Fraction(n, r)} and k/l = {Fraction(k, l)} "
            "must be the same whole number of groups"
        )
    require_size(n, k, k * r, name)
    pieces = np.arange(k)[:, None]
    code = Code(Entries.ones((k, n), pieces, pieces // l * r + np.arange(r)), name=name)
    group = np.arange(n) // r
    if not np.array_equal(code.overlaps, l * np.equal.outer(group, group)):
        raise AssertionError(f"the construction of {name} did not give disjoint groups")
    return code


def cyclic(n: int, l: int | Iterable[int]) -> Code:
    """n workers and n pieces: worker j holds pieces j, …, j + l − 1 mod n, each with weight 1.

    With a list of offsets in place of ``l``, worker j holds piece j + d for each offset d.
    """
    n = whole("n", n, 1)
    require_size(n, n)
    if isinstance(l, Iterable):
        offsets = [offset % n for offset in whole_list("the offsets", l)]
        shown = str(offsets).replace(" ", "")
        if not offsets or len(set(offsets)) < len(offsets):
            raise InputError(f"the offsets must be distinct mod {n}, and there must be at least one")
    else:
        load = whole("l", l, 1)
        if load > n:
            raise InputError(f"a load of {load} is more than the {n} pieces")
        offsets, shown = list(range(load)), str(load)
    workers = np.arange(n)[:, None]
    code = Code(Entries.ones((n, n), (workers + offsets) % n, workers), name=f"cyclic({n},{shown})")
    if {*code.loads, *code.redundancy} != {len(offsets)}:
        raise AssertionError(f"the construction of {code.name} did not give a regular code")
    return code


def bernoulli(n: int, k: int, p: Number, seed: int = 0) -> Code:
    """Each of n workers holds each of k pieces with probability ``p``, independently."""
    n, k, seed, chance = whole("n", n, 1), whole("k", k, 1), whole("seed", seed), Fraction(*ratio_of(p))
    if not 0 <= chance <= 1:
        raise InputError(f"p is a probability, between 0 and 1, not {chance}")
    name = f"bernoulli({n},{k},{chance},seed={seed})"
    require_size(n, k, math.ceil(n * k * chance), name)
    pieces, workers = np.divmod(_successes(n * k, float(chance), seed), n)
    return Code(Entries.ones((k, n), pieces, workers), name=name)


def complement(code: Code) -> Code:
    """Each worker holds just the pieces that it did not. (n, k, l, lam) becomes (n, k, k−l, k−2l+lam)."""
    if not isinstance(code, Code) or not code.is_binary:
        raise InputError("only a code with entries 0 and 1 has a complement")
    name = f"complement({code.name})"
    require_size(code.n, code.k, code.n * code.k - code.nonzeros, name)
    return Code(incidence.complement(code._entries), name=name)


def transpose(code: Code) -> Code:
    """Exchange workers and pieces."""
    if not isinstance(code, Code):
        raise InputError("only a code has a transpose")
    return Code(code._entries.transposed(), name=f"transpose({code.name})")


def _successes(trials: int, chance: float, seed: int) -> np.ndarray:
    """Which trials succeed, drawn gap by gap so that the work follows the successes and not the trials."""
    if chance in (0, 1):
        return np.arange(trials if chance else 0)
    # NumPy keeps the streams of RandomState, unlike those of Generator, the same in every release.
    random = np.random.RandomState(np.random.PCG64(seed))
    batches = [np.array([-1])]
    while batches[-1][-1] < trials:
        with np.errstate(over="ignore"):
            gaps = np.log1p(-random.random_sample(min(trials, 1 << 16))) / math.log1p(-chance)
        batches.append(batches[-1][-1] + np.cumsum(np.minimum(gaps, trials).astype(np.int64) + 1))
    places = np.concatenate(batches[1:])
    return places[places < trials]
